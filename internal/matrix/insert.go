package matrix

import (
	"context"
	"slices"

	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/turn"
)

// Most rows vanish, so several are swept side by side. One that does not may need further
// sweeps. Those wait in a queue, and go along with the next rows.

// A sum waits for a sweep. It is u times a tail, or a whole polynomial if there is no pivot, plus
// v times the tail of a reducer.
type sum[C any] struct {
	// head, unless it is zero, goes before the remainder, and that becomes the pivot of its column.
	head    poly.Poly[C]
	whole   poly.Poly[C]
	u, v    C
	tail    *Pivot[C]
	reducer int32 // or none
}

// A candidate is a remainder that may become a pivot.
type candidate[C any] struct {
	poly.Poly[C]
	seen int // it is reduced by the reducers and pivots below this
}

// tailOf is the sum that reduces the tail of a pivot.
func (h *Hermite[C]) tailOf(p *Pivot[C]) sum[C] {
	return sum[C]{head: p.poly.Terms(0, 1), u: h.matrix.Ring.Domain.One(), tail: p, reducer: none}
}

func (h *Hermite[C]) loadSum(row int, s sum[C]) (head poly.Poly[C]) {
	if s.tail == nil {
		h.load(row, s.whole)
		return head
	}
	h.cells.add(row, s.u, s.tail.poly.Monomials[1:], &s.tail.source)
	if s.reducer != none {
		columns, coefficients := h.reducer(s.reducer)
		h.cells.add(row, s.v, columns, coefficients)
	}
	return s.head
}

// insert takes items until the limits are reached, and sees them to their end. Sweeps may be
// so long that the new pivots should not wait for that. The rest is then left over.
func (h *Hermite[C]) insert(ctx context.Context, items int, load func(row, item int)) (Steps[C], error) {
	done, late := 0, false
	for turn.Wait(ctx) == nil {
		width := max(h.width, 1)
		h.sums = append(h.sums[:0], h.queue[:min(len(h.queue), width)]...)
		sums, fresh := h.sums, 0
		if done == 0 || !h.spent() {
			fresh = max(min(width-len(h.queue)-len(h.held), items-done), 0)
		}
		if h.queue = slices.Delete(h.queue, 0, len(sums)); len(sums)+fresh == 0 {
			break
		}
		h.candidates = append(h.candidates[:0], h.held...)
		seen, candidates := len(h.matrix.reducers)+len(h.pivots), h.candidates
		for row, f := range h.sweepSome(len(sums)+fresh, func(row int) (head poly.Poly[C]) {
			if row < len(sums) {
				return h.loadSum(row, sums[row])
			}
			load(row, done+row-len(sums))
			return head
		}) {
			if row < len(sums) && !sums[row].head.IsZero() {
				h.move(h.matrix.NewPivot(f))
			} else if !f.IsZero() {
				candidates = append(candidates, candidate[C]{f, seen})
			}
		}
		done, h.candidates, h.held = done+fresh, candidates, h.held[:0]
		for _, f := range candidates {
			if late {
				h.left = append(h.left, f.Poly)
			} else {
				h.place(f)
			}
		}
		if late = h.work/2 >= h.limits.Work; late {
			h.leaveSums()
		}
	}
	return h.end(ctx, done)
}

// leaveSums makes leftovers of the sums that are no pivots.
func (h *Hermite[C]) leaveSums() {
	h.queue = slices.DeleteFunc(h.queue, func(s sum[C]) bool {
		f := [1]poly.Poly[C]{s.whole}
		if s.head.IsZero() && s.tail != nil {
			h.loadSum(0, s)
			h.cells.finish(f[:], false)
		}
		if !f[0].IsZero() {
			h.left = append(h.left, f[0])
		}
		return s.head.IsZero()
	})
}

// awaited reports whether the next pivot of a column is in the queue.
func (h *Hermite[C]) awaited(column monomial.ID) bool {
	return slices.ContainsFunc(h.queue, func(s sum[C]) bool { return !s.head.IsZero() && s.head.Lead() == column })
}

// place makes a remainder a pivot. Where it stands under one, it makes the exchange of
// Eder, Pfister and Popescu, Lemma 26: the GCD-polynomial becomes the pivot, and the
// S-polynomial goes on.
func (h *Hermite[C]) place(c candidate[C]) {
	f, ring, d := c.Poly, h.matrix.Ring, h.matrix.Ring.Domain
	if h.awaited(f.Lead()) {
		h.held = append(h.held, c)
		return
	}
	if c.seen < len(h.matrix.reducers)+len(h.pivots) && h.reducible(f, c.seen) {
		h.queue = append(h.queue, sum[C]{whole: f})
		return
	}
	under, p := h.reducerOf[f.Lead()], h.matrix.NewPivot(f)
	if under == none {
		h.moveNormalised(p)
		return
	}
	_, g := h.reducer(under)
	gcd, u, v := d.Bezout(f.LeadCoefficient(), g.lead)
	if d.IsZero(v) {
		h.moveNormalised(p)
	} else {
		h.queue = append(h.queue, sum[C]{head: ring.Term(gcd, f.Lead()), u: u, tail: p, v: v, reducer: under})
	}
	h.queue = append(h.queue, sum[C]{u: coeff.Quotient(d, g.lead, gcd), tail: p, v: d.Neg(coeff.Quotient(d, f.LeadCoefficient(), gcd)), reducer: under})
}

// moveNormalised makes a pivot of a remainder times a unit. That may need another sweep: over Z,
// half a lead coefficient is a remainder and its negative is not.
func (h *Hermite[C]) moveNormalised(p *Pivot[C]) {
	if ring := h.matrix.Ring; !ring.Domain.IsOne(ring.Domain.Normaliser(p.poly.LeadCoefficient())) {
		if p = h.matrix.NewPivot(ring.Normalised(p.poly)); h.reducible(p.poly.Tail(), 0) {
			h.queue = append(h.queue, h.tailOf(p))
			return
		}
	}
	h.move(p)
}
