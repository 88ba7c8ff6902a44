package checkpoint

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"os"
	"slices"
	"sync"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// Each record is a top-level bucket that holds a seal and the value in pieces.
// bbolt rewrites a whole leaf to change one entry, so large values side by side
// would be written again and again.
const (
	headerName  = "header"
	problemName = "problem"
	stateName   = "state"
	logPrefix   = "log/"

	pieceSize = 1 << 20
	// leastPiece keeps the unused end of a piece's last page below 6% on average.
	leastPiece = 16 << 10
	sealSize   = 12
	// recordOverhead allows for the half-empty page that may end a record.
	recordOverhead = 2048
)

var sealKey = []byte{0} // sorts before the pieces' four-byte numbers

// checksumStep is what package crc32 takes in one turn of its fastest loop.
const checksumStep = 3 * 1344

var nearPages = sync.Pool{New: func() any { return new([pageSize]byte) }}

// sealOf returns a value's length and the checksum of its name and bytes.
func sealOf(name []byte, parts ...[]byte) []byte {
	castagnoli := crc32.MakeTable(crc32.Castagnoli) // made once, at its first use
	sum, size := crc32.Checksum(name, castagnoli), 0
	// The checksum reads three stretches at once, which memory serves at half the speed of a copy.
	near := nearPages.Get().(*[pageSize]byte)
	defer nearPages.Put(near)
	for _, part := range parts {
		for size += len(part); len(part) > 0; {
			n := copy(near[:checksumStep], part)
			sum, part = crc32.Update(sum, castagnoli, near[:n]), part[n:]
		}
	}
	return le.AppendUint32(le.AppendUint64(nil, uint64(size)), sum)
}

// piecesOf cuts long parts into pieces where they lie, and gathers short ones.
func piecesOf(parts [][]byte) (pieces [][]byte) {
	for len(parts) > 0 {
		n, size := 0, 0
		for ; n < len(parts) && len(parts[n]) < leastPiece && size+len(parts[n]) <= pieceSize; n++ {
			size += len(parts[n])
		}
		run := parts[0]
		if n > 1 {
			run = bytes.Join(parts[:n], nil)
		}
		pieces, parts = slices.AppendSeq(pieces, slices.Chunk(run, pieceSize)), parts[max(n, 1):]
	}
	return pieces
}

// tally sums up a set of records.
type tally struct {
	digest uint64
	bytes  int64
}

// count adds a record to the tally, or with sign -1 takes it out. The state is
// left out, since it holds the digest.
func (t *tally) count(sign int64, name, seal []byte) {
	if string(name) == stateName {
		return
	}
	fingerprint := sha256.Sum256(slices.Concat(seal, name))
	t.digest += uint64(sign) * le.Uint64(fingerprint[:])
	t.bytes += sign * (int64(le.Uint64(seal)) + int64(len(name)) + recordOverhead)
}

// put writes a record, whose value is its parts joined. They must not change until the transaction ends.
func (t *tally) put(tx *bolt.Tx, key string, parts ...[]byte) error {
	name := []byte(key)
	b, err := tx.CreateBucket(name)
	if errors.Is(err, bolterrors.ErrBucketExists) {
		if err = t.remove(tx, name); err == nil {
			b, err = tx.CreateBucket(name)
		}
	}
	if err != nil {
		return err
	}
	seal := sealOf(name, parts...)
	t.count(1, name, seal)
	err = b.Put(sealKey, seal)
	for i, piece := range piecesOf(parts) {
		if err == nil {
			err = b.Put(binary.BigEndian.AppendUint32(nil, uint32(i)), piece)
		}
	}
	return err
}

func (t *tally) remove(tx *bolt.Tx, name []byte) error {
	seal := tx.Bucket(name).Get(sealKey)
	if len(seal) != sealSize {
		return damage("the record %q has no seal", name)
	}
	t.count(-1, name, seal)
	return tx.DeleteBucket(name)
}

// drop removes the records whose names start with prefix.
func (t *tally) drop(tx *bolt.Tx, prefix string) error {
	var names [][]byte
	cursor := tx.Cursor()
	for name, _ := cursor.Seek([]byte(prefix)); bytes.HasPrefix(name, []byte(prefix)); name, _ = cursor.Next() {
		names = append(names, bytes.Clone(name))
	}
	for _, name := range names {
		if err := t.remove(tx, name); err != nil {
			return err
		}
	}
	return nil
}

// scan checks and visits, in order, the records whose names start with prefix.
// A value is valid only during its visit.
func scan(file *os.File, prefix string, visit func(name, seal, value []byte) error) error {
	t, err := openTree(file)
	if err != nil {
		return err
	}
	var value []byte
	return t.each(&t.root, []byte(prefix), func(record entry) error {
		var seal []byte
		value = value[:0]
		err := t.each(record.bucket, nil, func(piece entry) error {
			switch {
			case piece.bucket != nil:
				return damage("the record %q holds a bucket", record.key)
			case seal != nil:
				value = append(value, piece.value...)
			case !bytes.Equal(piece.key, sealKey) || len(piece.value) != sealSize || le.Uint64(piece.value) > t.pages*pageSize:
				return damage("the record %q has no seal", record.key)
			default:
				seal = piece.value
				value = slices.Grow(value, int(le.Uint64(seal)))
			}
			return nil
		})
		if err != nil {
			return err
		}
		if !bytes.Equal(seal, sealOf(record.key, value)) {
			return damage("the record %q fails its checksum", record.key)
		}
		return visit(record.key, seal, value)
	})
}
