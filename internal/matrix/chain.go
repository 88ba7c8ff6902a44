package matrix

import (
	"math/bits"
	"slices"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/monomial"
)

// The chain criterion in full, for one column over a Euclidean domain. The pair set only asks
// about chains of three elements, whose middle one must divide the pair's term.
//
// Two elements whose leads both fall short of the column in one variable have a lower LCM, so
// their S-polynomial is somebody else's care. A chain of such steps shows that a multiple of its
// first element equals one of its last, but for lower terms, if each lead coefficient on the way
// divides theirs. Chains can be added. So it is enough if the GCD of what they need divides it.

// A link is an element that divides the column.
type link[C any] struct {
	lacks uint64 // a bit for each variable in which it falls short
	lead  C
}

// inMatrix stands among the variables of a link whose multiple is the pivot or a row.
const inMatrix = 1 << 63

// chains holds the links of a column.
type chains[C any] struct {
	basis     *basis.Basis[C]
	column    []uint64
	variables []int // of the column, by bit
	links     []link[C]
	// Room for one question.
	groups []uint64
	costly []link[C]
	needs  []C
}

// open starts on a column.
func (c *chains[C]) open(b *basis.Basis[C], table *monomial.Table, column monomial.ID) {
	c.basis, c.column, c.variables, c.links = b, table.Words(column), c.variables[:0], c.links[:0]
	for v := 0; v < table.Variables() && 1<<len(c.variables) < uint64(inMatrix); v++ {
		if table.Exponent(column, v) > 0 {
			c.variables = append(c.variables, v)
		}
	}
	for i := range b.SiftDivisors(table, column) {
		c.links = append(c.links, c.link(i))
	}
}

func (c *chains[C]) link(i basis.Index) link[C] {
	f, table := c.basis.At(i), c.basis.Ring.Table
	l, layout, lead := link[C]{lead: f.LeadCoefficient()}, table.Layout(), table.Words(f.Lead())
	for bit, v := range c.variables {
		l.lacks |= uint64(layout.Exponent(lead, v)-layout.Exponent(c.column, v)) >> 63 << bit
	}
	return l
}

// serve reports whether the chains that connect two sets of variables serve a coefficient.
func (c *chains[C]) serve(from, to uint64, coefficient C) bool {
	// Links that cost nothing join variables into groups. The first is that of the start.
	d := c.basis.Ring.Domain
	c.groups, c.costly = append(c.groups[:0], from), c.costly[:0]
	for _, l := range c.links {
		switch {
		case l.lacks&(l.lacks-1) == 0 || l.lacks&^c.groups[0] == 0:
		case !coeff.Divides(d, l.lead, coefficient):
			c.costly = append(c.costly, l)
		case c.join(l.lacks)&to != 0:
			return true
		}
	}
	return c.groups[0]&to != 0 || c.canLeave(coefficient) && d.Equal(c.need(to, coefficient), coefficient)
}

// connect reports whether there is any chain. Mostly there is none, which takes no arithmetic to see.
func (c *chains[C]) connect(from, to uint64) bool {
	for before := uint64(0); from&to == 0 && from != before; {
		before = from
		for _, l := range c.links {
			if l.lacks&from != 0 {
				from |= l.lacks
			}
		}
	}
	return from&to != 0
}

// canLeave reports whether the links out of the first group serve a coefficient. Every chain has one.
func (c *chains[C]) canLeave(coefficient C) bool {
	d, first := c.basis.Ring.Domain, c.groups[0]
	need := d.Zero()
	for _, l := range c.costly {
		if l.lacks&first != 0 && l.lacks&^first != 0 {
			if need = c.either(need, l.lead); coeff.Divides(d, need, coefficient) {
				return true
			}
		}
	}
	return false
}

// join makes one group of some variables, and returns the first group.
func (c *chains[C]) join(set uint64) uint64 {
	for i := len(c.groups) - 1; i > 0; i-- {
		if last := len(c.groups) - 1; c.groups[i]&set != 0 {
			set |= c.groups[i]
			c.groups[i], c.groups = c.groups[last], c.groups[:last]
		}
	}
	if c.groups[0]&set != 0 {
		c.groups[0] |= set
	} else {
		c.groups = append(c.groups, set)
	}
	return c.groups[0]
}

// byGroups replaces a set of variables by that of their groups.
func (c *chains[C]) byGroups(set uint64) (groups uint64) {
	for i := 0; set != 0; i++ {
		if i == len(c.groups) {
			c.groups = append(c.groups, set&-set)
		}
		if c.groups[i]&set != 0 {
			groups, set = groups|1<<i, set&^c.groups[i]
		}
	}
	return groups
}

// need returns the GCD, over the chains from the first group to some variables, of the LCM of a
// coefficient and their leads.
func (c *chains[C]) need(to uint64, coefficient C) C {
	d, across := c.basis.Ring.Domain, c.costly[:0]
	for _, l := range c.costly {
		if l.lacks = c.byGroups(l.lacks); l.lacks&(l.lacks-1) != 0 {
			across = append(across, l)
		}
	}
	to, c.needs = c.byGroups(to), append(c.needs[:0], coefficient)
	for range c.groups[1:] {
		c.needs = append(c.needs, d.Zero())
	}
	for gains := true; gains; {
		gains = false
		for _, l := range across {
			if need := c.least(l.lacks); !d.IsZero(need) && c.offer(l.lacks, coeff.LCM(d, need, l.lead)) {
				gains = true
			}
		}
	}
	return c.least(to)
}

func (c *chains[C]) least(groups uint64) C {
	need := c.basis.Ring.Domain.Zero()
	for ; groups != 0; groups &= groups - 1 {
		need = c.either(need, c.needs[bits.TrailingZeros64(groups)])
	}
	return need
}

// either returns the GCD of two needs. Zero stands for no chain, which a domain's GCD may not take.
func (c *chains[C]) either(a, b C) C {
	switch d := c.basis.Ring.Domain; {
	case d.IsZero(a):
		return b
	case d.IsZero(b):
		return a
	default:
		return coeff.GCD(d, a, b)
	}
}

func (c *chains[C]) offer(groups uint64, need C) (gains bool) {
	for d := c.basis.Ring.Domain; groups != 0; groups &= groups - 1 {
		if old := &c.needs[bits.TrailingZeros64(groups)]; d.IsZero(*old) || !coeff.Divides(d, *old, need) {
			*old, gains = c.either(*old, need), true
		}
	}
	return gains
}

// unchainedPairs keeps those of a list of pairs whose S- or GCD-polynomial is needed.
func (c *chains[C]) unchainedPairs(pairs []basis.Index) []basis.Index {
	d, kept := c.basis.Ring.Domain, pairs[:0]
	spared := func(i, j basis.Index) bool {
		if c.basis.At(i).State == basis.Input {
			return false
		}
		f, g := c.link(i), c.link(j)
		if !c.connect(f.lacks, g.lacks) {
			return false
		}
		gcd := coeff.GCD(d, f.lead, g.lead)
		return c.serve(f.lacks, g.lacks, d.Mul(f.lead, coeff.Quotient(d, g.lead, gcd))) &&
			slices.ContainsFunc(c.links, func(l link[C]) bool { return coeff.Divides(d, l.lead, gcd) })
	}
	for pair := range slices.Chunk(pairs, 2) {
		if !spared(pair[0], pair[1]) {
			kept = append(kept, pair...)
		}
	}
	return kept
}

// unchainedRows keeps, ascending, the elements whose rows do not follow from the pivot and from
// the rows of better ones.
func (c *chains[C]) unchainedRows(pivot basis.Index, elements []basis.Index) []basis.Index {
	b, kept := c.basis, elements[:0]
	take := func(l link[C]) { c.links = append(c.links, link[C]{l.lacks | inMatrix, l.lead}) }
	take(c.link(pivot))
	slices.SortFunc(elements, func(i, j basis.Index) int {
		if b.Better(i, j) {
			return -1
		}
		return 1
	})
	for _, i := range elements {
		if b.At(i).State == basis.Input {
			kept = append(kept, i)
		} else if l := c.link(i); i != pivot && (!c.connect(inMatrix, l.lacks) || !c.serve(inMatrix, l.lacks, l.lead)) {
			take(l)
			kept = append(kept, i)
		}
	}
	slices.Sort(kept)
	return kept
}

// unchainedMonic is unchainedRows for a monic basis, where longer chains do not repay the search.
// A row goes if it has a lower LCM with a better element of its column.
func unchainedMonic[C any](b *basis.Basis[C], column []uint64, elements []basis.Index) []basis.Index {
	table := b.Ring.Table
	return slices.DeleteFunc(slices.Clone(elements), func(i basis.Index) bool {
		return b.At(i).State != basis.Input && slices.ContainsFunc(elements, func(j basis.Index) bool {
			return b.At(j).State != basis.Input && !table.Layout().IsLCM(column, table.Words(b.At(i).Lead()), table.Words(b.At(j).Lead())) && b.Better(j, i)
		})
	})
}
