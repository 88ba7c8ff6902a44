package reduce

import (
	"context"
	"math"
	"slices"

	"staircase/internal/basis"
	"staircase/internal/matrix"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// The reduction machines of Şurlea and Crăciun reduce each term of a polynomial in
// a thread of its own, by one fixed reducer for each monomial. That is linear, so
// the remainders of any parts add up to the classic remainder (their Theorem 22).
// A division with remainder is not linear: a thread stops at a monomial whose
// reducer has a lead coefficient other than 1, and leaves it to the LastPass.

// Threads names one of Count runs of consecutive terms of a dividend.
type Threads struct{ Dividend, Index, Count int }

func termsOf[C any](f poly.Poly[C], p Threads) poly.Poly[C] {
	return f.Terms(f.Len()*p.Index/p.Count, f.Len()*(p.Index+1)/p.Count)
}

// threadReducer is the selection strategy of the machines.
func (v *Division[C]) threadReducer(table *monomial.Table, m monomial.ID) basis.Index {
	i := v.basis.Reducer(table, m)
	if i != basis.None && v.FirstDivisor {
		i = slices.Min(v.basis.Divisors(nil, table, m))
	}
	if i == basis.None || !v.basis.Ring.Domain.IsOne(v.basis.At(i).LeadCoefficient()) {
		return basis.None
	}
	return i
}

// expand returns a dividend as a polynomial.
func (d *divider[C]) expand(dividend int) poly.Poly[C] {
	return d.terms.drain(d.load(d.Dividends[dividend]))
}

// The Work after which a machine's threads come back. Those that run apart take one step:
// if they drifted, leaves that one machine would merge would be expanded twice. Those
// that are all in one task go on for some milliseconds, which repays a network trip.
const (
	oneStep = 1
	// A short dividend ends within its first tasks.
	firstSteps = 1 << 10
	stretch    = 1 << 18
	toTheEnds  = math.MaxInt64 / 2
)

// Machine runs some threads of a dividend (Algorithm 23): all to their ends, or a part
// for its first steps. See advance for the outcome.
func (v *Division[C]) Machine(ctx context.Context, p Threads) (Outcome[C], error) {
	d := v.takeMachine(ctx, p.Index)
	if p.Count == 1 {
		return d.advance(d.expand(p.Dividend), toTheEnds)
	}
	var part poly.Poly[C]
	if x := d.Dividends[p.Dividend]; x.Kind == WholeElement { // whose other terms need no look
		table, f, _ := d.source(x.First)
		part = termsOf(f, p)
		for j, m := range part.Monomials {
			d.step(part.Coefficients[j], table, m)
		}
		part = d.terms.drain(poly.Poly[C]{})
	} else {
		part = termsOf(d.expand(p.Dividend), p)
	}
	return d.pause(d.advance(part, firstSteps))
}

// Advance runs the threads at some leaves, which are the sum of batches of one polynomial, for
// one step if other tasks have the dividend's other leaves, and else for a stretch. The table of its
// outcome is an Excerpt. The band is only a hint: tasks with one band meet the same monomials.
func (v *Division[C]) Advance(ctx context.Context, leaves []poly.Batch[C], band int, apart bool) (Outcome[C], error) {
	// One step meets mostly the monomials of the last, so a table serves many.
	d := v.takeMachine(ctx, band)
	leaves = inOneLayout(d.ring, leaves)
	for _, l := range d.leavesOf(leaves) {
		d.step(l.coefficient, leaves[l.batch].Table, l.monomial)
	}
	work := int64(stretch)
	if apart {
		work = oneStep
	}
	return d.pause(d.advance(d.terms.drain(poly.Poly[C]{}), work))
}

// pause keeps a divider for a later task, and gives its outcome a table of its own.
func (d *divider[C]) pause(outcome Outcome[C], err error) (Outcome[C], error) {
	if err != nil || d.err != nil {
		return outcome, err
	}
	var lists [][]monomial.ID
	for _, step := range outcome.Steps {
		lists = append(lists, step.Monomials)
	}
	outcome.Table = outcome.Table.Excerpt(lists...)
	d.mu.Lock()
	defer d.mu.Unlock()
	d.idle = append(d.idle, d)
	return outcome, nil
}

// takeMachine prefers the divider that has had a band before.
func (v *Division[C]) takeMachine(ctx context.Context, band int) (d *divider[C]) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if len(v.idle) == 0 {
		d = v.newDivider(ctx)
		d.ended = newTermHeap(d.ring)
		d.terms.unordered, d.ended.unordered = true, true
	} else {
		at := max(slices.IndexFunc(v.idle, func(d *divider[C]) bool { return d.band == band }), 0)
		d = v.idle[at]
		v.idle = slices.Delete(v.idle, at, at+1)
	}
	d.ctx, d.band, d.found = ctx, band, Outcome[C]{}
	return d
}

// advance lets all threads take each step together until the task has done some work, and leaves on one monomial go on as
// one: apart, their number would grow exponentially with the depth. The first step of the
// outcome is the sum of the threads that have ended. If some have not, their leaves
// follow as Unfinished.
func (d *divider[C]) advance(leaves poly.Poly[C], work int64) (Outcome[C], error) {
	for ; !leaves.IsZero() && !d.failed() && d.found.Work < work; leaves = d.terms.drain(poly.Poly[C]{}) {
		for j, m := range leaves.Monomials {
			d.step(leaves.Coefficients[j], d.ring.Table, m)
		}
	}
	if d.emit(d.ended.drain(poly.Poly[C]{}), Remainder); !leaves.IsZero() {
		d.emit(leaves, Unfinished)
	}
	return d.outcome()
}

// step substitutes for one leaf, or ends its thread.
func (d *divider[C]) step(c C, table *monomial.Table, m monomial.ID) {
	if d.failed() {
		return
	}
	if i := d.threadReducer(table, m); i != basis.None {
		d.divideIn(i, c, table, m)
	} else {
		d.ended.add(d.domain.One(), d.ring.Term(c, d.ring.Table.Import(table, m)))
	}
}

// A threadGraph has a vertex for each monomial that a thread of some dividend can
// reach, and edges to its substitution. That is F4's matrix.
type threadGraph[C any] struct {
	matrix    *matrix.Matrix[C]
	dividends []poly.Poly[C] // in its columns
}

// CachedMachine is Machine with each monomial expanded once, for all threads of
// all dividends (Algorithm 24). Coefficients flow down the graph.
func (v *Division[C]) CachedMachine(ctx context.Context, p Threads) (Outcome[C], error) {
	g, err := v.threadGraph(ctx)
	if err != nil {
		return Outcome[C]{}, err
	}
	return Outcome[C]{Table: g.matrix.Ring.Table, Steps: []Step[C]{{Poly: g.matrix.Remainder(termsOf(g.dividends[p.Dividend], p))}}}, nil
}

// threadGraph builds the graph for the first task that asks.
func (v *Division[C]) threadGraph(ctx context.Context) (*threadGraph[C], error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.graph != nil {
		return v.graph, nil
	}
	d := v.newDivider(ctx)
	var expanded []poly.Poly[C]
	for i := range v.Dividends {
		expanded = append(expanded, d.expand(i))
	}
	if _, err := d.outcome(); err != nil {
		return nil, err
	}
	roots := d.ring.Fork()
	plan, batch := matrix.Plan{Table: roots.Table, Reducer: v.threadReducer}, poly.Batch[C]{Table: roots.Table, Polys: roots.Import(d.ring.Table, expanded)}
	for m := range monomial.ID(roots.Table.Len()) {
		plan.Columns = append(plan.Columns, m)
	}
	built, err := v.builder.Build(ctx, plan)
	if err != nil {
		return nil, err
	}
	dividends, _ := built.Adopt(batch) // all its monomials are columns
	v.graph = &threadGraph[C]{matrix: built, dividends: dividends}
	return v.graph, nil
}
