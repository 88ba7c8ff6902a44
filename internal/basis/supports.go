package basis

import (
	"slices"

	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// Import returns the polynomials of a batch in the ring of the basis.
func (b *Basis[C]) Import(batch poly.PaddedBatch[C]) []poly.Padded[C] {
	return b.Ring.ImportPadded(batch, b.support)
}

// recentSupports is how many supports are remembered. The elements of one round may
// come in several deltas, and their support with each.
const recentSupports = 64

func (b *Basis[C]) support(monomials []monomial.ID) *poly.Support[C] {
	for _, s := range b.supports {
		if slices.Equal(s.Monomials, monomials) {
			return s
		}
	}
	s := poly.NewSupport(b.Ring.Domain, monomials)
	b.supports = append(b.supports[max(len(b.supports)-recentSupports, 0):], s)
	return s
}

// Share lets the elements from first on share supports, within each run of one sugar.
// That changes what a matrix costs, and never what its rows reduce to. It is no new
// version, so replicas learn of it only for elements that they have yet to get.
func (b *Basis[C]) Share(first Index) {
	var run []*poly.Padded[C]
	for i := int(first); i < len(b.elements); i++ {
		e := &b.elements[i]
		if run = append(run, &e.Padded); i+1 == len(b.elements) || b.elements[i+1].Sugar != e.Sugar {
			b.Ring.Share(run)
			run = run[:0]
		}
	}
}

// Sharing is the terms of the live elements over the monomials that are stored for them.
func (b *Basis[C]) Sharing() float64 {
	if s := b.sharing.Load(); s != nil && s.version == b.Version() {
		return s.ratio
	}
	terms, stored, seen := 1, 1, map[*poly.Support[C]]bool{}
	for _, lead := range b.live {
		f := &b.elements[lead.Index]
		if terms += f.Len(); f.Support() == nil {
			stored += f.Len()
		} else if !seen[f.Support()] {
			seen[f.Support()], stored = true, stored+len(f.Support().Monomials)
		}
	}
	s := &sharing{b.Version(), float64(terms) / float64(stored)}
	b.sharing.Store(s)
	return s.ratio
}

// denseSharing is the Sharing from which a basis has dense remainders.
const denseSharing = 2

// Sparse reports whether few elements share their monomials.
func (b *Basis[C]) Sparse() bool { return b.Sharing() < denseSharing }

type sharing struct {
	version Version
	ratio   float64
}

// Reducible returns those of some elements that have a reducible term in their tails.
func (b *Basis[C]) Reducible(elements []Index) (found []Index) {
	const unknown, irreducible = 0, 1
	table, d, choose := b.Ring.Table, b.Ring.Domain, b.Chooser()
	reducers := make([]Index, table.Len()) // by monomial: its reducer + 2
	reducible := func(m monomial.ID) bool {
		if reducers[m] == unknown {
			reducers[m] = choose.In(table, m) + 2
		}
		return reducers[m] != irreducible
	}
	standard := map[*poly.Support[C]]int{} // how many monomials at its end have no reducer
	for _, i := range elements {
		monomials, tail := b.At(i).Tail()
		if s := b.At(i).Support(); s != nil {
			n := standard[s]
			for n < len(monomials) && !reducible(monomials[len(monomials)-1-n]) {
				n++
			}
			standard[s], monomials = n, monomials[:max(len(monomials)-n, 0)]
		}
		for j, m := range monomials {
			if reducible(m) && !d.IsZero(tail[j]) && coeff.Reduces(d, b.At(reducers[m]-2).LeadCoefficient(), tail[j]) {
				found = append(found, i)
				break
			}
		}
	}
	return found
}
