package trace

import (
	"context"
	"slices"
	"sort"

	"staircase/internal/basis"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/reorder"
)

// Where the highest forms of the generators are a regular sequence, no degree falls in a run, and
// its rounds are those of a run on the forms alone (the generators are an H-basis). That is much
// shorter. Its trace becomes one for the generators once each tail has a place for every standard
// monomial of a lower degree. Such a trace is a sketch.

// HighestForms returns the problem of those. It fails unless there are as many as variables, which
// makes their regularity plain to see, and some term is left out.
func HighestForms[C any](problem reorder.Problem[C]) (_ reorder.Problem[C], ok bool) {
	table, generators := problem.Ring.Table, problem.Generators
	if !table.Graded() || problem.Ring.Spec.Rank > 0 || len(generators) != table.Variables() || slices.ContainsFunc(generators, poly.Poly[C].IsZero) {
		return problem, false
	}
	problem.Generators = nil
	for _, f := range generators {
		n := above(table, f.Monomials, table.Grade(f.Lead()))
		problem.Generators = append(problem.Generators, poly.Poly[C]{Monomials: f.Monomials[:n], Coefficients: f.Coefficients[:n]})
		ok = ok || n < f.Len()
	}
	return problem, ok
}

// above returns how many of some descending monomials have at least a grade.
func above(table *monomial.Table, list []monomial.ID, grade int64) int {
	return sort.Search(len(list), func(i int) bool { return table.Grade(list[i]) < grade })
}

// Sketch returns a trace for the generators whose HighestForms were recorded. It is nil if those are
// no regular sequence, or if its tails would have more than so many places.
func (r *Recording) Sketch(ctx context.Context, generators poly.Batch[uint32], places int) (*Trace, error) {
	recorded := r.runs[0]
	if !recorded.isFinite() {
		return nil, nil
	}
	forms, table := recorded.supports, recorded.supports.Table
	s, lower := &Supports{Table: table}, recorded.standardBelow(ctx, places)
	if lower == nil {
		return nil, ctx.Err()
	}
	inputs, importer := slices.Clone(generators.Polys), table.Importer(generators.Table)
	for i, f := range inputs {
		inputs[i].Monomials = importer.All(f.Monomials)
	}
	Add(s, inputs)
	for _, round := range recorded.rounds {
		var results []poly.Poly[uint32]
		for _, i := range round.matrices[0].results {
			rest := lower[above(table, lower, table.Grade(forms.Lead(i))):]
			if places -= len(forms.Tail(i)) + len(rest); places < 0 {
				return nil, nil
			}
			results = append(results, poly.Poly[uint32]{Monomials: slices.Concat([]monomial.ID{forms.Lead(i)}, forms.Tail(i), rest)})
		}
		Add(s, results)
	}
	t, err := r.LearnAll(ctx)
	if err == nil {
		t.runs[0].supports = s
	}
	return t, err
}

// isFinite reports whether a power of each variable is a lead.
func (r *run) isFinite() bool {
	table, powers := r.supports.Table, 0
	var exponents []int32
	for _, i := range r.outputs {
		exponents = table.Exponents(exponents[:0], r.supports.Lead(i))
		if len(slices.DeleteFunc(exponents, func(e int32) bool { return e == 0 })) == 1 {
			powers++
		}
	}
	return powers == table.Variables()
}

// standardBelow returns the standard monomials of a lower grade than some element, descending.
// It returns nil if there are more than so many, or if ctx ends.
func (r *run) standardBelow(ctx context.Context, most int) []monomial.ID {
	table, top := r.supports.Table, int64(0)
	for _, e := range r.supports.elements {
		top = max(top, table.Grade(e.lead))
	}
	aside, choose := table.Fork(), r.chooser(r.outputs)
	variables := make([]monomial.ID, table.Variables())
	for v := range variables {
		variables[v] = aside.Power(v, 1)
	}
	// Each knows its last variable, so that each multiple is made once.
	standard, last := []monomial.ID{monomial.One}, []int{0}
	for at := 0; at < len(standard); at++ {
		if len(standard) > most || aside.Err() != nil || ctx.Err() != nil {
			return nil
		}
		for v := last[at]; v < len(variables); v++ {
			if m := aside.Mul(standard[at], variables[v]); aside.Grade(m) < top && choose(aside, m) == basis.None {
				standard, last = append(standard, m), append(last, v)
			}
		}
	}
	standard = table.Importer(aside).All(standard)
	table.SortDescending(standard)
	return standard
}
