package lift

import (
	"context"
	"maps"
	"slices"
	"sync"

	"staircase/internal/engine"
	"staircase/internal/hilbert"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// A step is one run within a change of order. Its name is its scope in the Log.
type step string

const (
	directStep      step = "direct"
	grevlexStep     step = "grevlex"
	homogeneousStep step = "homogeneous"
	tailStep        step = "tails" // its input is a strong basis already
)

// steps computes for a change of order: with the engine, or along a trace.
type steps[C any] interface {
	// complete returns the reduced basis. It may skip the degrees that are useless.
	complete(ctx context.Context, name step, generators system[C], useless engine.Useless) (system[C], error)
	// fglm returns a part of the reduced basis under another order, if the
	// quotient is small enough.
	fglm(ctx context.Context, basis system[C], target poly.Spec, part Part) (_ system[C], ok bool, _ error)
}

// convert finds part of a reduced basis by way of grevlex.
func convert[C any](ctx context.Context, s steps[C], generators system[C], part Part) (system[C], error) {
	target := generators.spec
	basis, err := s.complete(ctx, grevlexStep, generators.in(monomial.Uniform(monomial.DegRevLex, len(target.Variables))), nil)
	if err != nil {
		return basis, err
	}
	field := target.Coefficients.IsField()
	if moved := basis.in(target.Order); field && sameLeads(basis, moved) {
		// The old standard monomials include the new ones, and both are bases of
		// the quotient.
		slices.SortFunc(moved.Polys, func(f, g poly.Poly[C]) int { return moved.Table.Compare(f.Lead(), g.Lead()) })
		return moved.selected(part), nil
	}
	if field {
		if changed, ok, err := s.fglm(ctx, basis, target, part); ok || err != nil {
			return changed, err
		}
	}
	homogeneous, err := basis.homogenised(target.Order)
	if err != nil {
		return basis, err
	}
	useless := func(*monomial.Table, []monomial.ID, int64) bool { return false }
	if field {
		useless = hilbertDriven(ctx, basis)
	}
	if part.First {
		useless = untilEliminant(part, useless)
	}
	if homogeneous, err = s.complete(ctx, homogeneousStep, homogeneous, useless); err != nil {
		return basis, err
	}
	basis, err = s.complete(ctx, tailStep, homogeneous.dehomogenised(target).selected(Part{Eliminated: part.Eliminated}), nil)
	return basis.selected(part), err
}

func (s system[C]) selected(part Part) system[C] {
	s.Polys = Select(part, s.Table, s.Polys)
	return s
}

func sameLeads[C any](a, b system[C]) bool {
	return shapeOf(a.Table, leadsOf(a.Polys)) == shapeOf(b.Table, leadsOf(b.Polys))
}

// hilbertDriven skips the degrees in which the lead monomials so far leave as many
// standard monomials as those of a grevlex basis do, once homogenised (Traverso,
// "Hilbert functions and the Buchberger algorithm"). The two Hilbert functions first
// differ where the numerators of their series do.
func hilbertDriven[C any](ctx context.Context, grevlex system[C]) engine.Useless {
	rank := grevlex.spec.Rank
	goal := sync.OnceValues(func() (hilbert.Series, error) { return hilbert.Of(ctx, grevlex.Table, rank, leadsOf(grevlex.Polys)) })
	var seen []monomial.ID
	var lacking int64 // the least degree in which seen lacks something
	return func(table *monomial.Table, leads []monomial.ID, degree int64) bool {
		if !slices.Equal(leads, seen) {
			want, err := goal()
			if err != nil {
				return false
			}
			have, err := hilbert.Of(ctx, table, rank, leads)
			if err != nil {
				return false
			}
			seen, lacking = leads, firstDifference(want.Numerator, have.Numerator)
		}
		return degree < lacking
	}
}

func firstDifference(f, g hilbert.Polynomial) int64 {
	first := int64(1<<63 - 1)
	for _, power := range slices.AppendSeq(slices.Collect(maps.Keys(f)), maps.Keys(g)) {
		if f[power].Big().Cmp(g[power].Big()) != 0 {
			first = min(first, power)
		}
	}
	return first
}

// untilEliminant skips all degrees after the first with an eliminant. A homogenised
// grevlex basis generates the homogenisation of the whole ideal, so that degree
// holds the least eliminant of all.
func untilEliminant(part Part, useless engine.Useless) engine.Useless {
	return func(table *monomial.Table, leads []monomial.ID, degree int64) bool {
		return slices.ContainsFunc(leads, func(m monomial.ID) bool { return table.Degree(m) < degree && part.holds(table, m) }) ||
			useless(table, leads, degree)
	}
}
