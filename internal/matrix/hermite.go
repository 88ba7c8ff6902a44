package matrix

import (
	"cmp"
	"context"
	"math"
	"slices"

	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/turn"
)

// Hermite is one task's steps towards the Hermite form of a matrix; over a field
// that is the echelon form. It starts from pivots that tasks share, and what it
// finds stays its own, so any number of them can work on one matrix.
type Hermite[C any] struct {
	*sweep[C]
	shared int           // the pivots below this are everybody's
	moved  []movedColumn // those with a pivot of its own
	limits Limits
	left   []poly.Poly[C]
	width  int // the rows of a sweep
	queue  []sum[C]
	held   []candidate[C] // until the pivots of their columns have left the queue
	// Room for one sweep.
	sums       []sum[C]
	swept      []poly.Poly[C]
	candidates []candidate[C]
}

type movedColumn struct {
	column monomial.ID
	before int32 // its reducer
}

// Limits end a task early. They count work and not time, so every repeat of the task
// ends at the same place.
type Limits struct {
	Work  int64 // in products of words, roughly
	Moves int   // new lead terms
	// Width is the rows that a sweep may take side by side, as an earlier task has found, or 0.
	Width int
}

// Steps is what a Hermite did with a list of items.
type Steps[C any] struct {
	Done  int // the items that it took, at least one
	Work  int64
	Width int // for the Limits of the next task
	// Pivots and Leftovers together stand for the items taken and for the pivots that
	// were replaced, with no higher lead monomials than those had.
	Pivots, Leftovers []poly.Poly[C]
	// Ready has the Pivots of an insertion once more.
	Ready []*Pivot[C]
}

// Hermite starts from some pivots, of which a later one replaces an earlier one with
// its lead. The lists of all calls on a matrix are beginnings of one list. The
// result serves one call of a method.
func (m *Matrix[C]) Hermite(pivots []*Pivot[C], limits Limits) *Hermite[C] {
	h := m.hermites.take(func() *Hermite[C] { return &Hermite[C]{sweep: m.newPivotSweep()} })
	if h.shared > len(pivots) {
		h.shared, h.pivots = 0, h.pivots[:0]
		copy(h.reducerOf, m.reducerOf)
	}
	for _, p := range pivots[h.shared:] {
		h.setPivot(p)
	}
	h.shared, h.limits, h.work, h.upToSign = len(pivots), limits, 0, true
	if h.width = min(limits.Width, SweepRows(m.Ring.Domain)); h.width <= 0 {
		h.width = m.firstWidth()
	}
	h.cells.width() // forgets the numbers of earlier tasks
	return h
}

func (h *Hermite[C]) spent() bool {
	return h.work >= h.limits.Work || len(h.pivots)-h.shared >= h.limits.Moves
}

// end gives the Hermite back to its matrix.
func (h *Hermite[C]) end(ctx context.Context, done int) (Steps[C], error) {
	steps := Steps[C]{Done: done, Work: h.work, Width: h.width, Leftovers: h.left}
	for _, c := range h.moved {
		p := h.pivots[int(h.reducerOf[c.column])-len(h.matrix.reducers)]
		steps.Pivots, steps.Ready = append(steps.Pivots, p.poly), append(steps.Ready, p)
		h.reducerOf[c.column] = c.before
	}
	clear(h.pivots[h.shared:])
	h.pivots, h.moved, h.left, h.queue, h.held = h.pivots[:h.shared], h.moved[:0], nil, h.queue[:0], h.held[:0]
	h.matrix.hermites.give(h)
	return steps, cmp.Or(ctx.Err(), coeff.Err(h.matrix.Ring.Domain))
}

// sweepSome returns the remainders of some rows, which load adds. They last until the next call.
func (h *Hermite[C]) sweepSome(rows int, load func(row int) (head poly.Poly[C])) []poly.Poly[C] {
	if rows == 0 {
		return nil
	}
	h.cells.open(rows)
	h.swept = h.swept[:0]
	for row := range rows {
		h.swept = append(h.swept, load(row))
	}
	h.cells.finish(h.swept, true)
	if suits := h.cells.width(); h.width == 0 || suits < h.width {
		h.width = suits
	}
	return h.swept
}

// InsertRows inserts the matrix's rows whose turns go from start up to end.
func (h *Hermite[C]) InsertRows(ctx context.Context, start, end int) (Steps[C], error) {
	if start < 0 || start >= end || end > len(h.matrix.rows) {
		return Steps[C]{}, ErrTask
	}
	turns := h.matrix.turns()[start:end]
	return h.insert(ctx, len(turns), func(row, item int) { h.loadMultiple(row, &h.matrix.rows[turns[item]]) })
}

// Insert inserts polynomials in the matrix's columns.
func (h *Hermite[C]) Insert(ctx context.Context, polys []poly.Poly[C]) (Steps[C], error) {
	return h.insert(ctx, len(polys), func(row, item int) { h.load(row, polys[item]) })
}

func (h *Hermite[C]) move(p *Pivot[C]) {
	if before := h.reducerOf[p.poly.Lead()]; int(before) < len(h.matrix.reducers)+h.shared {
		h.moved = append(h.moved, movedColumn{p.poly.Lead(), before})
	}
	h.setPivot(p)
}

// ReduceTails reduces the tails of some of the shared pivots, which are reduced by the
// matrix's own reducers already. The Pivots of its Steps have one polynomial for each
// item taken, which is zero if there was nothing to reduce.
func (h *Hermite[C]) ReduceTails(ctx context.Context, numbers []int) (Steps[C], error) {
	if slices.ContainsFunc(numbers, func(n int) bool { return n < 0 || n >= h.shared }) {
		return Steps[C]{}, ErrTask
	}
	var reduced []poly.Poly[C]
	var due []int
	for len(reduced) < len(numbers) && (len(reduced) == 0 || !h.spent()) && turn.Wait(ctx) == nil {
		for due = due[:0]; len(reduced) < len(numbers) && len(due) < max(h.width, 1); reduced = append(reduced, poly.Poly[C]{}) {
			f := h.pivots[numbers[len(reduced)]].poly
			if h.work += int64(f.Len()); h.reducible(f.Tail(), len(h.matrix.reducers)) {
				due = append(due, len(reduced))
			}
		}
		for row, f := range h.sweepSome(len(due), func(row int) poly.Poly[C] { return h.loadSum(row, h.tailOf(h.pivots[numbers[due[row]]])) }) {
			reduced[due[row]] = f
		}
	}
	steps, err := h.end(ctx, len(reduced))
	steps.Pivots = reduced
	return steps, err
}

// reducible reports whether a reducer, from the given one on, reduces a term of f.
func (h *Hermite[C]) reducible(f poly.Poly[C], from int) bool {
	for i, c := range f.Monomials {
		if at := h.reducerOf[c]; int(at) >= from {
			if _, s := h.reducer(at); coeff.Reduces(h.matrix.Ring.Domain, s.lead, f.Coefficients[i]) {
				return true
			}
		}
	}
	return false
}

// RemainderColumns lists, descending, the columns in which a remainder can have a term: those
// with no reducer, or with one that is not monic.
func (m *Matrix[C]) RemainderColumns() (columns []monomial.ID) {
	for column, at := range slices.Backward(m.reducerOf) {
		if m.Ring.Spec.Rank > 0 && m.Ring.Table.Component(monomial.ID(column)) == 0 {
			continue // every table holds 1, which is no monomial of a module
		}
		if at == none || !m.Ring.Domain.IsOne(m.sources[m.reducers[at].source].lead) {
			columns = append(columns, monomial.ID(column))
		}
	}
	return columns
}

// SparseEchelon returns the reduced echelon form of rows over a field, ascending.
// It renumbers the ring's table, which must hold the rows' monomials only.
func SparseEchelon[C any](ctx context.Context, ring *poly.Ring[C], rows []poly.Poly[C]) (poly.Batch[C], error) {
	renamed := ring.Table.Renumber()
	for _, f := range rows {
		for i, id := range f.Monomials {
			f.Monomials[i] = renamed[id]
		}
	}
	// Short rows first: they make the sparsest pivots.
	slices.SortStableFunc(rows, func(f, g poly.Poly[C]) int {
		return cmp.Or(cmp.Compare(f.Lead(), g.Lead()), cmp.Compare(f.Len(), g.Len()))
	})
	m := &Matrix[C]{Ring: ring, reducerOf: noReducers(len(renamed)), modulus: ring.Domain.Zero()}
	h := m.Hermite(nil, Limits{Work: math.MaxInt64, Moves: math.MaxInt})
	for _, f := range rows {
		if err := turn.Wait(ctx); err != nil {
			return poly.Batch[C]{}, err
		}
		if f = h.remainder(f); !f.IsZero() {
			h.setPivot(m.NewPivot(ring.Normalised(f)))
		}
	}
	batch := poly.Batch[C]{Table: ring.Table, Polys: make([]poly.Poly[C], 0, len(h.pivots))}
	for _, at := range h.reducerOf {
		if at == none || ctx.Err() != nil {
			continue
		}
		f := h.pivots[at].poly
		if h.reducible(f.Tail(), 0) {
			f = h.behind(f.Terms(0, 1), f.Tail())
			h.pivots[at] = m.NewPivot(f)
		}
		batch.Polys = append(batch.Polys, f)
	}
	return batch, ctx.Err()
}
