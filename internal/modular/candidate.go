package modular

import (
	"math/big"
	"slices"

	"staircase/internal/coeff"
	"staircase/internal/crt"
	"staircase/internal/modular/trace"
	"staircase/internal/monomial"
)

// A candidate is the images of one shape, and as much of a basis over Q as they
// determine. Each element is lifted as soon as there are primes enough for it.
type candidate struct {
	shape  shape
	votes  int
	table  *monomial.Table
	images []*image
	// outlines are the different ones of the images, in the table. The latest was made
	// from source.
	outlines       []*outline
	source, latest *outline

	basis     []element
	attempted int // the number of images when lifting was last tried
	advanced  int // and when it last got further

	// settled elements have agreed with a witness, and images no longer keep their residues.
	settled int
	refuted int // witnesses that have disagreed with what was lifted

	solver    *solver
	recording *trace.Recording // of a witness, until it has taught
	lesson    *lesson
	strays    int // the latest primes, which did not follow the trace
}

// An element of the basis over Q is primitive over Z: its lead coefficient is the
// denominator of the Vector, which is nil until it is lifted.
type element struct {
	lead monomial.ID
	tail []monomial.ID
	*crt.Vector
	primes  int    // that it was lifted from
	witness uint32 // the prime of the latest that it agrees with
}

func newCandidate(table *monomial.Table, like *outline, s *solver) *candidate {
	c := &candidate{shape: like.shape, table: table, solver: s}
	for i := range like.Len() {
		c.basis = append(c.basis, element{lead: table.Import(like.Table, like.Lead(i))})
	}
	return c
}

// adopt returns an image with its monomials in the candidate's table.
func (c *candidate) adopt(im *image) *image {
	if im.outline != c.source {
		moved := &outline{Supports: im.On(c.table), shape: c.shape}
		if at := slices.IndexFunc(c.outlines, func(o *outline) bool { return o.Equal(moved.Supports) }); at >= 0 {
			moved = c.outlines[at]
		} else {
			c.outlines = append(c.outlines, moved)
		}
		c.source, c.latest = im.outline, moved
	}
	adopted := *im
	adopted.outline = c.latest
	return &adopted
}

// lacking returns the first element from one on that is not lifted, or their number.
func (c *candidate) lacking(from int) int {
	for from < len(c.basis) && c.basis[from].Vector != nil {
		from++
	}
	return from
}

func (c *candidate) whole() bool { return c.lacking(0) == len(c.basis) }

// guess returns a likely denominator of an element. Neighbours share most of theirs.
func (c *candidate) guess(i int) *big.Int {
	for _, f := range slices.Backward(c.basis[:i]) {
		if f.Vector != nil {
			return f.Denominator
		}
	}
	return big.NewInt(1)
}

// having returns the images that have the tail of an element, and so all later ones.
func (c *candidate) having(i int) []*image {
	return slices.DeleteFunc(slices.Clone(c.images), func(im *image) bool { return im.skipped > i })
}

// A tailImages is the tail of one element modulo several primes, on one support.
type tailImages struct {
	support  []monomial.ID
	residues [][]uint32 // by prime
}

// tailOf lays adopted images on the support of the latest, which most of them share,
// unless some have terms outside it.
func tailOf(images []*image, i int) tailImages {
	t := tailImages{images[len(images)-1].Tail(i), make([][]uint32, len(images))}
	for k := 0; k < len(images); k++ {
		var fits bool
		if t.residues[k], fits = images[k].tailOn(t.support, i); !fits {
			t.support, k = union(images[k].Table, t.support, images[k].Tail(i)), -1
		}
	}
	return t
}

// tailOn returns the residues of a tail on a support, if that has a place for each term.
func (im *image) tailOn(support []monomial.ID, i int) ([]uint32, bool) {
	own := im.Tail(i)
	if len(own) == len(support) && (len(own) == 0 || &own[0] == &support[0] || slices.Equal(own, support)) {
		return im.tails[i], true
	}
	laid := make([]uint32, len(support))
	return laid, trace.Lay(laid, support, own, im.tails[i])
}

// agrees reports whether element i is lifted, and is that of an adopted witness, or nil.
func (c *candidate) agrees(witness *image, i int) bool {
	f := &c.basis[i]
	if witness == nil || witness.shape != c.shape {
		return false
	}
	if f.Vector != nil && f.witness != witness.prime {
		if residues, fits := witness.tailOn(f.tail, i); fits && f.Agrees(coeff.NewPrime(witness.prime), residues) {
			f.witness = witness.prime
		}
	}
	return f.Vector != nil && f.witness == witness.prime
}

// agreeing returns how many of the first elements agree with a witness.
func (c *candidate) agreeing(witness *image) (n int) {
	for n < len(c.basis) && c.agrees(witness, n) {
		n++
	}
	return n
}

// forget has an element lifted again.
func (c *candidate) forget(i int) {
	c.basis[i], c.settled, c.attempted = element{lead: c.basis[i].lead}, min(c.settled, i), -1
}

// confirm compares the lifted basis with an image that took no part in the lifting, and
// forgets the elements that differ. It reports whether there are none, and whether there
// are more primes by now than each of them was lifted from.
func (c *candidate) confirm(witness *image, threads int) (agreed, hasty bool) {
	differs := make([]bool, len(c.basis))
	inParallel(threads, len(c.basis), func(i int) { differs[i] = !c.agrees(witness, i) })
	agreed, hasty = true, true
	for i := range c.basis {
		if differs[i] {
			agreed, hasty = false, hasty && c.basis[i].primes < len(c.images)
			c.forget(i)
		}
	}
	return agreed, hasty
}
