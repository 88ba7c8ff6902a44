package checkpoint

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
	"io"
	"os"
)

// bbolt writes the file, and this file reads it. bbolt trusts its pages, so on
// damage it can fault, loop or panic on a goroutine of its own, and it cannot
// read a file that another process holds. The constants are those of its format,
// version 2.
const (
	pageSize    = 4096
	boltMagic   = 0xED0CDAED
	boltVersion = 2
	noFreelist  = ^uint64(0)

	pageHeader   = 16
	elementSize  = 16
	metaSize     = 64
	bucketHeader = 16
	branchPage   = 1
	leafPage     = 2
	bucketEntry  = 1
	maxDepth     = 64
)

var le = binary.LittleEndian

// tree is one pass over the last commit in a file. It checks each page that it
// reads for all that bbolt assumes.
type tree struct {
	file  *os.File
	root  bucket
	pages uint64
	seen  map[uint64]bool
}

// bucket is a sorted map that has its own pages, or lies inline in its parent's.
type bucket struct {
	page   uint64
	inline []byte
}

// entry is a key with its value, which may be a bucket.
type entry struct {
	key, value []byte
	bucket     *bucket
	child      uint64 // in a branch page
}

func damage(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrDamaged, fmt.Sprintf(format, args...))
}

// openTree finds the newer of the file's two meta pages that are intact.
func openTree(file *os.File) (*tree, error) {
	var newest []byte
	recognised := false
	for i := range int64(2) {
		meta := make([]byte, metaSize)
		if _, err := file.ReadAt(meta, i*pageSize+pageHeader); err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		recognised = recognised || le.Uint32(meta) == boltMagic
		sum := fnv.New64a()
		_, _ = sum.Write(meta[:56]) // a hash takes everything
		intact := le.Uint32(meta) == boltMagic && le.Uint32(meta[4:]) == boltVersion && le.Uint64(meta[56:]) == sum.Sum64()
		if intact && (newest == nil || le.Uint64(meta[48:]) > le.Uint64(newest[48:])) {
			newest = meta
		}
	}
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, err
	case !recognised:
		return nil, ErrNotCheckpoint
	case newest == nil:
		return nil, damage("neither meta page is intact")
	case le.Uint32(newest[8:]) != pageSize || le.Uint64(newest[32:]) != noFreelist:
		return nil, damage("it holds no commit of this program")
	case le.Uint64(newest[40:]) > uint64(info.Size())/pageSize:
		return nil, damage("the file is cut short")
	}
	return &tree{file: file, root: bucket{page: le.Uint64(newest[16:])}, pages: le.Uint64(newest[40:]), seen: map[uint64]bool{}}, nil
}

// page reads a page with its overflow. No page is reachable twice, which rules
// out cycles.
func (t *tree) page(id uint64) ([]byte, error) {
	if id < 2 || id >= t.pages {
		return nil, damage("page %d lies outside the file", id)
	}
	page := make([]byte, pageSize)
	if _, err := t.file.ReadAt(page, int64(id)*pageSize); err != nil {
		return nil, err
	}
	count := 1 + uint64(le.Uint32(page[12:]))
	if le.Uint64(page) != id || id+count > t.pages {
		return nil, damage("page %d has a bad header", id)
	}
	for i := id; i < id+count; i++ {
		if t.seen[i] {
			return nil, damage("page %d is used twice", i)
		}
		t.seen[i] = true
	}
	page = append(page, make([]byte, (count-1)*pageSize)...)
	_, err := t.file.ReadAt(page[pageSize:], int64(id+1)*pageSize)
	return page, err
}

// entries decodes a page.
func entries(page []byte) (list []entry, leaf bool, err error) {
	if len(page) < pageHeader {
		return nil, false, damage("a page is too short")
	}
	kind, count := le.Uint16(page[8:]), int(le.Uint16(page[10:]))
	leaf = kind == leafPage
	if !leaf && (kind != branchPage || count == 0) || pageHeader+count*elementSize > len(page) {
		return nil, false, damage("a page has a bad header")
	}
	list = make([]entry, count)
	for i := range list {
		e, element := &list[i], page[pageHeader+i*elementSize:]
		field := func(k int) uint64 { return uint64(le.Uint32(element[4*k:])) }
		flags, at, keySize, valueSize := field(0), field(1), field(2), field(3)
		if !leaf {
			flags, at, keySize, valueSize, e.child = 0, field(0), field(1), 0, le.Uint64(element[8:])
		}
		if flags > bucketEntry || keySize == 0 || at+keySize+valueSize > uint64(len(element)) || flags == bucketEntry && valueSize < bucketHeader {
			return nil, false, damage("a page has a bad entry")
		}
		e.key, e.value = element[at:][:keySize], element[at+keySize:][:valueSize]
		if flags == bucketEntry {
			e.bucket = &bucket{page: le.Uint64(e.value), inline: e.value[bucketHeader:]}
		}
		if i > 0 && bytes.Compare(list[i-1].key, e.key) >= 0 {
			return nil, false, damage("a page's keys are out of order")
		}
	}
	return list, leaf, nil
}

// each visits, in order, the entries of a bucket whose keys start with prefix.
func (t *tree) each(b *bucket, prefix []byte, visit func(entry) error) error {
	if b == nil {
		return damage("a value stands in place of a bucket")
	}
	// The keys under a node start with first and stay below limit, where given.
	var descend func(node bucket, first, limit []byte, depth int) error
	descend = func(node bucket, first, limit []byte, depth int) (err error) {
		page := node.inline
		if node.page != 0 {
			if page, err = t.page(node.page); err != nil {
				return err
			}
		}
		list, leaf, err := entries(page)
		if err != nil {
			return err
		}
		if depth > maxDepth || !leaf && node.page == 0 ||
			first != nil && (len(list) == 0 || !bytes.Equal(list[0].key, first)) ||
			limit != nil && bytes.Compare(list[len(list)-1].key, limit) >= 0 {
			return damage("page %d does not fit its parent", node.page)
		}
		for i, e := range list {
			next := limit
			if i+1 < len(list) {
				next = list[i+1].key
			}
			matches := bytes.HasPrefix(e.key, prefix)
			switch {
			case leaf && matches:
				err = visit(e)
			case !leaf && (matches || bytes.Compare(e.key, prefix) < 0 && (next == nil || bytes.Compare(prefix, next) < 0)):
				err = descend(bucket{page: e.child}, e.key, next, depth+1)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	return descend(*b, nil, nil, 0)
}
