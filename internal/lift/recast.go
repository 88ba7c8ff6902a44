package lift

import (
	"slices"

	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// A system is polynomials with the spec of their ring. It needs no domain, so its
// coefficients may be vectors of residues.
type system[C any] struct {
	spec poly.Spec
	poly.Batch[C]
}

func systemOf[C any](ring *poly.Ring[C], polys []poly.Poly[C]) system[C] {
	return system[C]{ring.Spec, poly.Batch[C]{Table: ring.Table, Polys: polys}}
}

// like returns the system's ring, over the domain of another.
func (s system[C]) like(other *poly.Ring[C]) *poly.Ring[C] {
	return &poly.Ring[C]{Spec: s.spec, Domain: other.Domain, Table: s.Table}
}

func newTable(spec poly.Spec) *monomial.Table {
	return monomial.NewTable(spec.Order, len(spec.Variables), spec.Rank > 0)
}

// recast moves polynomials to another ring and drops the zero ones. Edit rewrites
// the exponents of a term of polynomial i, and must keep its terms apart.
func (s system[C]) recast(spec poly.Spec, edit func(i int, exponents []int32) []int32) system[C] {
	table := newTable(spec)
	moved := system[C]{spec, poly.Batch[C]{Table: table}}
	var exponents []int32
	var places []int32 // by new monomial: its term in the present polynomial
	for i, f := range s.Polys {
		if f.IsZero() {
			continue
		}
		g := poly.Poly[C]{Monomials: make([]monomial.ID, f.Len()), Coefficients: make([]C, f.Len())}
		for j, m := range f.Monomials {
			exponents = edit(i, s.Table.Exponents(exponents[:0], m))
			g.Monomials[j] = table.Intern(exponents, s.Table.Component(m))
			places = append(places, make([]int32, table.Len()-len(places))...)
			places[g.Monomials[j]] = int32(j)
		}
		table.SortDescending(g.Monomials)
		for j, m := range g.Monomials {
			g.Coefficients[j] = f.Coefficients[places[m]]
		}
		moved.Polys = append(moved.Polys, g)
	}
	return moved
}

// in returns the system under another order.
func (s system[C]) in(order monomial.Order) system[C] {
	spec := s.spec
	spec.Order = order
	return s.recast(spec, func(_ int, exponents []int32) []int32 { return exponents })
}

// homogenised adds a last variable. The new order compares degrees, and then the
// old variables by the given order, so that setting the new variable to 1 takes a
// strong basis to a strong basis under that order.
func (s system[C]) homogenised(order monomial.Order) (system[C], error) {
	spec, name := s.spec, "h"
	for slices.Contains(spec.Variables, name) || slices.Contains(spec.Coefficients.Parameters, name) {
		name += "h"
	}
	spec.Variables = append(slices.Clone(spec.Variables), name)
	degree := monomial.Block{Kind: monomial.WeightRow, Weights: slices.Repeat([]int32{1}, len(spec.Variables))}
	spec.Order = slices.Concat(monomial.Order{degree}, order, monomial.Uniform(monomial.Lex, 1))
	degrees := make([]int64, len(s.Polys))
	for i, f := range s.Polys {
		for _, m := range f.Monomials {
			degrees[i] = max(degrees[i], s.Table.Degree(m))
		}
		if degrees[i] > monomial.MaxExponent {
			return s, monomial.ErrOverflow
		}
	}
	return s.recast(spec, func(i int, exponents []int32) []int32 {
		lack := int32(degrees[i])
		for _, e := range exponents {
			lack -= e
		}
		return append(exponents, lack)
	}), nil
}

// dehomogenised sets the last variable of a homogeneous system to 1.
func (s system[C]) dehomogenised(spec poly.Spec) system[C] {
	return s.recast(spec, func(_ int, exponents []int32) []int32 { return exponents[:len(exponents)-1] })
}

// Project moves polynomials without the eliminated variables to the ring of the
// others, under the order given.
func Project[C any](ring *poly.Ring[C], polys []poly.Poly[C], eliminated []int, order monomial.Order) (*poly.Ring[C], []poly.Poly[C]) {
	spec := ring.Spec
	spec.Variables, spec.Order = without(slices.Clone(spec.Variables), eliminated), order
	s := systemOf(ring, polys).recast(spec, func(_ int, exponents []int32) []int32 { return without(exponents, eliminated) })
	return s.like(ring), s.Polys
}

func without[T any](values []T, places []int) []T {
	kept := values[:0]
	for i, v := range values {
		if !slices.Contains(places, i) {
			kept = append(kept, v)
		}
	}
	return kept
}
