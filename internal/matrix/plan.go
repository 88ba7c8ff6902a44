// Package matrix owns the matrices of F4: symbolic preprocessing, and rows reduced
// by reducers. It reads a basis and never changes it, and it never sees the pair set.
package matrix

import (
	"slices"

	"staircase/internal/basis"
	"staircase/internal/monomial"
)

// Row names the multiple of a basis element that has a given lead monomial.
type Row struct {
	Lead    monomial.ID // in the plan's table
	Element basis.Index
}

// Plan names the rows of one matrix. With the basis it fixes the whole matrix.
type Plan struct {
	Table *monomial.Table
	// Pivots are rows that serve as the reducers of their lead monomials.
	Pivots []Row
	// Rows are to be reduced.
	Rows []Row
	// TailsOnly leaves the lead term of each row as it is.
	TailsOnly bool
	// Parts, if there are any, cut the plan into matrices with no column in common.
	Parts []Part

	// The rest never travels.

	// MostPivots, unless it is 0, bounds the rank of the remainders.
	MostPivots int
	// Independent says that no combination of the rows vanishes.
	Independent bool
	// Degree, unless it is 0, lets the later rows go once the first have a pivot of a lower grade.
	Degree int64
	// HalfAt, unless it is 0, lets the last half go if the first has such a rank.
	HalfAt int

	// These serve reduction machines and signatures.

	// Columns are further monomials to expand.
	Columns []monomial.ID
	// Reducer, if set, picks the reducer of a monomial in the basis's stead.
	Reducer func(*monomial.Table, monomial.ID) basis.Index
	// Claim, if set, is asked about each column without a reducer. It may name an
	// element whose multiple there becomes a reducer, or one more row.
	Claim func(columns *monomial.Table, column monomial.ID) (element basis.Index, row bool)
}

// Part says where one part of a plan ends in its Pivots and its Rows.
type Part struct{ Pivots, Rows int }

// Part returns one part as a plan of its own.
func (p Plan) Part(i int) Plan {
	start, end := Part{}, p.Parts[i]
	if i > 0 {
		start = p.Parts[i-1]
	}
	return Plan{Table: p.Table, Pivots: p.Pivots[start.Pivots:end.Pivots], Rows: p.Rows[start.Rows:end.Rows]}
}

// A Planner adds the columns of pairs to plans.
type Planner[C any] struct {
	Basis  *basis.Basis[C]
	chains chains[C]
}

// AddColumn adds the multiples of some pairs of elements that share a lead monomial. If
// one of them reduces that monomial as far as any live element can, it becomes
// the pivot, which saves a row. The others are then its S-polynomials with them.
func (x *Planner[C]) AddColumn(p *Plan, lead monomial.ID, pairs []basis.Index) {
	b, d, elements := x.Basis, x.Basis.Ring.Domain, pairs
	if !b.Monic() {
		x.chains.open(b, p.Table, lead)
		elements = x.chains.unchainedPairs(pairs)
	}
	slices.Sort(elements)
	elements = slices.Compact(elements)
	pivot := basis.None
	for _, i := range elements {
		if b.At(i).State != basis.Input && (pivot == basis.None || b.Better(i, pivot)) {
			pivot = i
		}
	}
	if pivot != basis.None && !d.IsField() && !d.IsOne(b.At(pivot).LeadCoefficient()) {
		best := b.Chooser().In(p.Table, lead)
		if best != basis.None && d.CompareNorm(b.At(best).LeadCoefficient(), b.At(pivot).LeadCoefficient()) < 0 {
			pivot = best
		}
	}
	switch {
	case pivot == basis.None || d.IsField():
	case b.Monic():
		elements = unchainedMonic(b, p.Table.Words(lead), elements)
	default:
		if elements = x.chains.unchainedRows(pivot, elements); len(elements) == 0 {
			return
		}
	}
	if pivot != basis.None {
		p.Pivots = append(p.Pivots, Row{Lead: lead, Element: pivot})
	}
	for _, i := range elements {
		if i != pivot {
			p.Rows = append(p.Rows, Row{Lead: lead, Element: i})
		}
	}
}
