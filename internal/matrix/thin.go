package matrix

import (
	"context"
	"math/bits"
	"slices"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/kernel"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/task"
	"staircase/internal/turn"
)

// A matrix with few rows uses most reducers once, so storing and sorting its columns costs
// several times its arithmetic. Its rows are then divided side by side, from the highest
// monomial down, with no matrix. Each monomial has the reducer that it would have in the
// matrix, so the remainders are the same. One that cancels is never expanded.

// thinRows is the most rows of a thin plan, if no element shares a support. Multiples that share
// one share their columns and their passes of the kernel in a matrix, so each further term on a
// stored monomial counts as twice the rows. Over thirty dense and sparse runs, any bound from 32
// to 64 did about as well. The lanes must fit a word.
const thinRows = 40

// Thin reports whether Divide serves a plan faster than a matrix does.
func (b *Builder[C]) Thin(plan Plan) bool {
	ring := b.basis.Ring
	_, small := any(ring.Domain).(*coeff.Prime)
	return small && ring.Algebra == nil && plan.standard() && len(plan.Parts) == 0 && len(plan.Rows) <= thinRows &&
		float64(len(plan.Rows))*(2*b.basis.Sharing()-1) <= thinRows
}

// Divide is ReduceRows for a Thin plan, or for as few rows over Z. It is not done if an exponent outgrows its field,
// which only a matrix can widen, nor if the cells outgrow the cache, nor over Z if the lanes give up.
func (b *Builder[C]) Divide(ctx context.Context, plan Plan, t RowsTask) (_ poly.Batch[C], done bool, err error) {
	defer task.Spend(ctx, task.Rows)()
	if t.Start < 0 || t.Start > t.End || t.End > len(plan.Rows) {
		return poly.Batch[C]{}, false, ErrTask
	}
	if plan.Table.Layout() != b.basis.Ring.Table.Layout() || t.Start == t.End || t.End-t.Start > thinRows {
		return poly.Batch[C]{}, false, nil
	}
	d := b.dividers.take(func() *divider[C] { return &divider[C]{basis: b.basis, lanes: newLanes(b.basis.Ring.Domain)} })
	plan.Rows = plan.Rows[t.Start:t.End]
	batch, done := d.divide(ctx, plan)
	if done { // and so its cells are clear
		b.dividers.give(d)
	}
	return batch, done, ctx.Err()
}

// A divider has a lane of cells for each row, by the places of its queue.
type divider[C any] struct {
	basis  *basis.Basis[C]
	queue  monomial.Queue
	lanes  lanes[C]
	filled []uint64 // by place: the lanes that have been added to
	places []monomial.ID
}

// mostCells take 16 MB. Beyond them each lane misses the cache by itself, and a block is several
// times faster unless it has few rows.
const mostCells = 1 << 21

// workBetweenLooks is the work between two looks at the context, some 50 microseconds.
const workBetweenLooks = 1 << 13

func (d *divider[C]) divide(ctx context.Context, plan Plan) (_ poly.Batch[C], done bool) {
	batch := poly.Batch[C]{Table: plan.Table.Fork(), Polys: make([]poly.Poly[C], len(plan.Rows))}
	if !d.load(plan, batch) {
		return batch, false
	}
	layout, choose := plan.Table.Layout(), d.basis.Chooser()
	pivots := slices.SortedStableFunc(slices.Values(plan.Pivots), func(a, b Row) int { return plan.Table.Compare(a.Lead, b.Lead) })
	work := 0
	for place, more := d.queue.Pop(); more; place, more = d.queue.Pop() {
		if work += columnWork; work > workBetweenLooks {
			if work = 0; turn.Wait(ctx) != nil || len(plan.Rows) > kernel.NarrowLanes && len(plan.Rows)*d.queue.Places() > mostCells {
				return batch, false
			}
		}
		active := d.lanes.take(place, d.filled[place])
		if d.filled[place] = 0; active == 0 {
			continue
		}
		element, order := basis.None, 1
		for ; len(pivots) > 0 && order > 0; pivots = pivots[:len(pivots)-1] {
			last := pivots[len(pivots)-1]
			if order = layout.Compare(plan.Table.Words(last.Lead), d.queue.Top()); order < 0 {
				break
			} else if order == 0 {
				element = last.Element
			}
		}
		if element == basis.None {
			element = choose(layout, d.queue.Top())
		}
		if element == basis.None {
			for m := d.queue.InternTop(batch.Table); active != 0; active &= active - 1 {
				i := bits.TrailingZeros64(active)
				batch.Polys[i].Append(d.lanes.taken(i), m)
			}
			continue
		}
		f := d.basis.At(element)
		monomials, tail := f.Tail()
		if work += len(tail); !d.lanes.cancels(f.LeadCoefficient()) || !d.add(active, f.Lead(), monomials, tail) {
			return batch, false
		}
	}
	return batch, true
}

// load takes the rows in hand. The leads that are to stay go to the batch.
func (d *divider[C]) load(plan Plan, batch poly.Batch[C]) bool {
	d.queue.Reset(plan.Table, slices.MaxFunc(plan.Rows, func(a, b Row) int { return plan.Table.Compare(a.Lead, b.Lead) }).Lead)
	for i, row := range plan.Rows {
		f := d.basis.At(row.Element)
		monomials, tail := f.Tail()
		d.queue.SetTop(plan.Table, row.Lead)
		if d.lanes.open(i); plan.TailsOnly {
			batch.Polys[i].Append(f.LeadCoefficient(), d.queue.InternTop(batch.Table))
		} else if !d.add(1<<i, f.Lead(), []monomial.ID{f.Lead()}, f.Coefficients()[:1]) {
			return false
		}
		if !d.add(1<<i, f.Lead(), monomials, tail) {
			return false
		}
	}
	return true
}

// add adds to some lanes their factors times some terms of an element, whose lead goes to the
// queue's top.
func (d *divider[C]) add(active uint64, lead monomial.ID, monomials []monomial.ID, coefficients []C) bool {
	if len(d.places) < len(monomials) {
		d.places = make([]monomial.ID, 2*len(monomials))
	}
	places := d.places[:len(monomials)]
	if !d.queue.Shift(places, d.basis.Ring.Table, lead, monomials) {
		return false
	}
	if n := d.queue.Places(); n > len(d.filled) {
		d.filled = append(d.filled, make([]uint64, 2*n-len(d.filled))...)
	}
	filled := d.filled
	for _, place := range places {
		filled[place] |= active
	}
	return d.lanes.add(active, len(filled), places, coefficients)
}
