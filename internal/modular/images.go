package modular

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"
	"sync"

	"staircase/internal/modular/trace"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/task"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// An image is the monic reduced basis modulo a prime.
type image struct {
	*outline
	*residues
	prime uint32
	// vote says that it comes from a full run. One that only followed a trace says
	// nothing about the lead monomials.
	vote   bool
	origin task.WorkerID
	// sound says that this process has computed it.
	sound bool
}

// residues are those of an image, and of its copies in other tables.
type residues struct {
	tails [][]uint32 // by element; a residue may be zero
	// skipped is the number of elements whose tails are left out, since they are lifted or
	// were expected to need fewer primes.
	skipped int
}

// skip lets go of the first n tails.
func (r *residues) skip(n int) {
	r.skipped = max(r.skipped, n)
	clear(r.tails[:min(n, len(r.tails))])
}

func (r *residues) bytes() (n int) {
	for _, tail := range r.tails {
		n += 4 * len(tail)
	}
	return n
}

// An outline is the monomials of an image. Most images of a problem share one.
type outline struct {
	*trace.Supports
	shape   shape
	encoded func() []byte
}

// A shape is a digest of the lead monomials of a basis.
type shape [sha256.Size]byte

func newOutline(s *trace.Supports, rank int) *outline {
	leads := make([]monomial.ID, s.Len())
	for i := range leads {
		leads[i] = s.Lead(i)
	}
	return &outline{s, sha256.Sum256(wire.AppendMonomials(nil, s.Table, 1, leads)), sync.OnceValue(func() []byte { return wire.Marshal(s.Encode(rank)) })}
}

// newImage takes a monic basis, whose table nobody may change afterwards.
func newImage(p uint32, basis poly.Batch[uint32], rank int) *image {
	s := &trace.Supports{Table: basis.Table}
	// Degree by degree, as the rounds of a trace tend to. Then its images have the same supports.
	for rest := basis.Polys; len(rest) > 0; {
		n := 1
		for n < len(rest) && (!s.Table.Graded() || s.Table.Grade(rest[n].Lead()) == s.Table.Grade(rest[0].Lead())) {
			n++
		}
		trace.Add(s, rest[:n])
		rest = rest[n:]
	}
	im := &image{outline: newOutline(s, rank), residues: &residues{tails: make([][]uint32, s.Len())}, prime: p}
	for i, f := range basis.Polys {
		im.tails[i] = spread(s.Tail(i), f.Monomials[1:], f.Coefficients[1:])
	}
	return im
}

// spread returns the coefficients of some terms on a support that holds them all.
func spread(support, monomials []monomial.ID, coefficients []uint32) []uint32 {
	if len(monomials) == len(support) {
		return coefficients
	}
	laid := make([]uint32, len(support))
	trace.Lay(laid, support, monomials, coefficients)
	return laid
}

// same reports whether two images, either of which may be nil, are one basis.
func (im *image) same(other *image) bool {
	if im == nil || other == nil {
		return im == other
	}
	if im.shape != other.shape {
		return false
	}
	table := im.Table.Fork()
	a, b := im.On(table), other.On(table)
	for i := max(im.skipped, other.skipped); i < len(im.tails); i++ {
		support := union(table, a.Tail(i), b.Tail(i))
		if !slices.Equal(spread(support, a.Tail(i), im.tails[i]), spread(support, b.Tail(i), other.tails[i])) {
			return false
		}
	}
	return true
}

// union returns the monomials of two descending lists, descending. That is one of the
// lists if it holds the other.
func union(table *monomial.Table, a, b []monomial.ID) []monomial.ID {
	if len(a) < len(b) {
		a, b = b, a
	}
	if slices.Equal(a[len(a)-len(b):], b) {
		return a
	}
	rest := b
	for _, m := range a {
		if len(rest) > 0 && rest[0] == m {
			rest = rest[1:]
		}
	}
	if len(rest) == 0 {
		return a
	}
	all := slices.Concat(a, rest)
	table.SortDescending(all)
	return slices.Compact(all)
}

// An imageList is a finished task or a witness.
type imageList struct {
	tried   []uint32 // those without an image were of no use
	images  []*image
	witness *wirepb.WitnessRun // set if the one image is a witness
	trace   []byte             // that the witness has taught
}

func (list imageList) of(p uint32) *image {
	if at := slices.IndexFunc(list.images, func(im *image) bool { return im.prime == p }); at >= 0 {
		return list.images[at]
	}
	return nil
}

// parts returns a frame in parts that share the memory of the residues. It leaves out an
// outline that the reader knows, if that is not nil.
func (list imageList) parts(known *outline) [][]byte {
	head, parts := &wirepb.ImageList{Tried: list.tried, Witness: list.witness, Trace: list.trace}, make([][]byte, 1)
	last := known
	for _, im := range list.images {
		encoded := &wirepb.Image{Prime: im.prime, Vote: im.vote, Skipped: uint32(im.skipped)}
		if last == nil || im.outline != last && !bytes.Equal(im.encoded(), last.encoded()) {
			encoded.Supports, last = append([]byte{}, im.encoded()...), im.outline
		}
		head.Images = append(head.Images, encoded)
		for _, tail := range im.tails {
			parts = append(parts, bytesOf(tail))
		}
	}
	parts[0] = newFrame(head, 0)
	return parts
}

var errImages = fmt.Errorf("%w: images modulo primes", wire.ErrMalformed)

// inPieces copies a record piece by piece.
func inPieces(record []byte) (pieces [][]byte) {
	for piece := range slices.Chunk(record, 1<<18) {
		pieces = append(pieces, bytes.Clone(piece))
	}
	return pieces
}

// decodeImages keeps the pieces, whose memory goes as the elements are lifted. It checks no
// residue: any four bytes stand for one.
func (s *solver) decodeImages(pieces [][]byte) (imageList, error) {
	var head wirepb.ImageList
	data, err := openFrame(&head, pieces...)
	if err != nil {
		return imageList{}, err
	}
	list := imageList{tried: head.GetTried(), witness: head.GetWitness(), trace: head.GetTrace()}
	o := s.ownOutline()
	for _, encoded := range head.GetImages() {
		if encoded.Supports != nil {
			if o, err = s.decodeOutline(encoded.GetSupports()); err != nil {
				return list, err
			}
		}
		if o == nil || !slices.Contains(list.tried, encoded.GetPrime()) || list.of(encoded.GetPrime()) != nil {
			return list, errImages
		}
		im := &image{outline: o, prime: encoded.GetPrime(), vote: encoded.GetVote()}
		im.residues = &residues{tails: make([][]uint32, o.Len()), skipped: int(encoded.GetSkipped())}
		for i := im.skipped; i < len(im.tails); i++ {
			n := 4 * len(o.Tail(i))
			if n > data.left {
				return list, errImages
			}
			im.tails[i] = wordsOf[uint32](data.take(n))
		}
		list.images = append(list.images, im)
	}
	if data.left > 0 || list.witness != nil && list.trace == nil && len(list.images) != 1 {
		return list, errImages
	}
	return list, nil
}

func (s *solver) decodeOutline(data []byte) (*outline, error) {
	if o := s.recent.Load(); o != nil && bytes.Equal(o.encoded(), data) {
		return o, nil
	}
	var encoded wirepb.Supports
	if err := wire.Unmarshal(data, &encoded); err != nil {
		return nil, err
	}
	ring := s.problem.Ring
	supports, err := trace.DecodeSupports(ring.Table.Fork(), ring.Spec.Rank, &encoded)
	if err != nil {
		return nil, err
	}
	o := newOutline(supports, ring.Spec.Rank)
	o.encoded = func() []byte { return data }
	s.recent.Store(o)
	return o, nil
}

// decodeFormat1 reads a record of a checkpoint of format 1, in which several primes
// share one support.
func decodeFormat1(spec poly.Spec, data []byte) (imageList, error) {
	var record wirepb.ImageRecord
	if err := wire.Unmarshal(data, &record); err != nil {
		return imageList{}, err
	}
	list, encoded := imageList{tried: record.GetTried(), witness: record.GetWitness()}, record.GetImages()
	support, err := wire.DecodePolys(primeRing(spec, 2), encoded.GetSupport())
	if err != nil {
		return list, err
	}
	primes, terms := encoded.GetPrimes(), 0
	for _, f := range support.Polys {
		terms += f.Len()
	}
	if len(encoded.GetResidues()) != 4*terms*len(primes) || slices.ContainsFunc(support.Polys, poly.Poly[uint32].IsZero) ||
		list.witness != nil && len(primes) != 1 {
		return list, errImages
	}
	residues := wordsOf[uint32](encoded.GetResidues())
	for k, p := range primes {
		if !slices.Contains(list.tried, p) || list.of(p) != nil {
			return list, errImages
		}
		basis, at := poly.Batch[uint32]{Table: support.Table}, k
		for _, f := range support.Polys {
			f.Coefficients = make([]uint32, f.Len())
			for j := range f.Coefficients {
				f.Coefficients[j], at = residues[at], at+len(primes)
			}
			basis.Polys = append(basis.Polys, f)
		}
		im := newImage(p, basis, spec.Rank)
		im.vote = k == 0 && encoded.GetVote()
		list.images = append(list.images, im)
	}
	return list, nil
}
