package matrix

import (
	"context"
	"iter"
	"math/rand/v2"
	"slices"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/linalg"
	"staircase/internal/monomial"
)

// Grading is a weight for each variable and component under which all elements of
// a basis, and the relations of its algebra, are homogeneous. It is drawn at random
// from all such weights modulo a prime.
// Rows of different weights share no column, so their matrices can be built and
// reduced apart: each fits the cache, and each is a task. Sparse problems with
// many variables tend to have thousands of weights in one degree.
//
// No answer depends on it. Rows that it parted wrongly would meet as a pair.
type Grading struct {
	field   *coeff.Prime
	weights []uint32
}

const (
	// maxGraded bounds the unknowns of the linear system for the weights.
	maxGraded = 512
	// partRows is the number of rows that make a part worth a matrix of its own.
	partRows = 24
)

// NewGrading returns a grading of the elements of b, or nil if there is none. Later
// elements of the same run are homogeneous under it too.
func NewGrading[C any](b *basis.Basis[C]) *Grading {
	n := b.Ring.Table.Variables() + b.Ring.Spec.Rank
	if n > maxGraded {
		return nil
	}
	g, rng := &Grading{field: coeff.NewPrime(coeff.PrimeLimit - 1), weights: make([]uint32, n)}, rand.New(rand.NewPCG(1, 2))
	var equations []linalg.Pivot[uint32]
	g.solve(equations, rng)
	for table, monomials := range supportsToGrade(b) {
		for _, m := range monomials {
			if g.weight(table, m) == g.weight(table, monomials[0]) {
				continue
			}
			equations = append(equations, g.equation(equations, g.vector(table, monomials[0]), g.vector(table, m)))
			if len(equations) >= n {
				return nil
			}
			g.solve(equations, rng)
		}
	}
	return g
}

// supportsToGrade yields the lists of monomials that must each have one weight.
func supportsToGrade[C any](b *basis.Basis[C]) iter.Seq2[*monomial.Table, []monomial.ID] {
	return func(yield func(*monomial.Table, []monomial.ID) bool) {
		for i := range basis.Index(b.Len()) {
			if !yield(b.Ring.Table, b.At(i).Poly().Monomials) {
				return
			}
		}
		r := b.Ring.Fork()
		for j := 0; j < r.Table.Variables() && r.Algebra != nil; j++ {
			for i := range j {
				swapped := r.Multiple(r.Table.Power(j, 1), r.Table, r.Term(r.Domain.One(), r.Table.Power(i, 1)))
				if !yield(r.Table, swapped.Monomials) {
					return
				}
			}
		}
	}
}

func (g *Grading) vector(table *monomial.Table, m monomial.ID) []uint32 {
	v := make([]uint32, len(g.weights))
	for i := range table.Variables() {
		v[i] = g.field.Reduce(uint64(table.Exponent(m, i)))
	}
	if component := table.Component(m); component > 0 {
		v[table.Variables()+component-1] = 1
	}
	return v
}

func (g *Grading) weight(table *monomial.Table, m monomial.ID) (weight uint32) {
	if component := table.Component(m); component > 0 {
		weight = g.weights[table.Variables()+component-1]
	}
	// Each product is below 2^62, and so are the sums of the halves of all.
	layout, words, low, high := table.Layout(), table.Words(m), uint64(weight), uint64(0)
	for i, w := range g.weights[:table.Variables()] {
		product := uint64(layout.Exponent(words, i)) * uint64(w)
		low, high = low+product&(1<<31-1), high+product>>31
	}
	return g.field.Reduce(low + uint64(g.field.Reduce(high))<<31)
}

// equation returns a-b, reduced by the earlier equations and monic. The weights
// satisfy those and not this one, so something is left.
func (g *Grading) equation(earlier []linalg.Pivot[uint32], a, b []uint32) linalg.Pivot[uint32] {
	field := linalg.NewField(g.field)
	row := field.Pack(len(a), nil)
	for i := range a {
		row[i] = g.field.Sub(a[i], b[i])
	}
	field.Space(len(a)).Eliminate(context.Background(), row, earlier, nil)
	return linalg.Row{Lead: field.Normalise(row), Words: row}.Pivot()
}

// solve draws weights that satisfy the equations.
func (g *Grading) solve(equations []linalg.Pivot[uint32], rng *rand.Rand) {
	for i := range g.weights {
		g.weights[i] = rng.Uint32N(g.field.Modulus())
	}
	for _, e := range slices.Backward(equations) {
		sum := uint32(0)
		for i := e.At + 1; i < len(g.weights); i++ {
			sum = g.field.Reduce(uint64(sum) + uint64(e.Row[i])*uint64(g.weights[i]))
		}
		g.weights[e.At] = g.field.Neg(sum)
	}
}

// Split returns the plan cut into parts by weight. It returns it whole if one
// weight holds most rows, since the tasks of one matrix then spread better.
func (g *Grading) Split(p Plan) Plan {
	type class struct{ pivots, rows []Row }
	var classes []class
	numbers := map[uint32]int{}
	of := func(row Row) *class {
		weight := g.weight(p.Table, row.Lead)
		if _, known := numbers[weight]; !known {
			numbers[weight], classes = len(classes), append(classes, class{})
		}
		return &classes[numbers[weight]]
	}
	for _, row := range p.Rows {
		c := of(row)
		if c.rows = append(c.rows, row); 2*len(c.rows) > len(p.Rows) {
			return p
		}
	}
	for _, row := range p.Pivots {
		c := of(row)
		c.pivots = append(c.pivots, row)
	}
	split, closed := Plan{Table: p.Table}, 0
	for _, c := range classes {
		if len(c.rows) == 0 {
			continue
		}
		split.Pivots, split.Rows = append(split.Pivots, c.pivots...), append(split.Rows, c.rows...)
		if len(split.Rows)-closed >= partRows || len(split.Rows) == len(p.Rows) {
			split.Parts, closed = append(split.Parts, Part{len(split.Pivots), len(split.Rows)}), len(split.Rows)
		}
	}
	return split
}
