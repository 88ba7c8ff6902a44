package stage

import (
	"context"
	"fmt"
	"math"
	"slices"

	"staircase/internal/engine"
	"staircase/internal/matrix"
	"staircase/internal/poly"
	"staircase/internal/task"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// hermiteStage is the coordinator's side of a Hermite form. It does no arithmetic.
//
// Each task inserts some rows into the pivots that it sees, as if it were alone. The
// first new pivot to arrive in a column stands. Any other is a leftover, which goes out
// again to meet it. So the pivots, the leftovers and the rows that wait always span the
// same lattice, and the end is its one reduced Hermite form, whatever the order of arrival.
type hermiteStage[C any] struct {
	*engine.Stage[C, hermiteResult[C]]
	remainderDecoder[C]
	plan   matrix.Plan
	pool   task.Pool
	here   hermiteMatrix[C]
	pivots *pivotSet[C]
	shared int // the version that the feed has

	rows      []rowRange[C] // that wait, ascending
	leftovers leftovers[C]
	unreduced []*pivotColumn
	window    int                    // bounds the running tasks
	running   map[int]hermiteTask[C] // by job
	width     int                    // the least that any task has reported, or 0
	// The work for one item in the latest result of each kind.
	rowWork, leftoverWork, tailWork int64
}

// smallHermite bounds the rows times the terms of the basis in a round that takes no longer
// than a few network trips.
const smallHermite = 1 << 18

// hermiteForm returns the new pivots of a plan over any domain, ascending. Embedded
// workers get the plan's matrix from build.
func hermiteForm[C any](ctx context.Context, r *Run[C], plan matrix.Plan, build func(context.Context) (*matrix.Matrix[C], error)) (poly.Batch[C], error) {
	ring := r.Basis.Ring
	body := func() []byte { return wire.Marshal(wire.EncodePlan(plan, ring.Spec.Rank)) }
	s := &hermiteStage[C]{
		remainderDecoder: remainderDecoder[C]{ring: ring}, plan: plan, pool: r.Env.Pool,
		here: hermiteMatrix[C]{build: build}, pivots: newPivotSet[C](ring.Table.Fork()), running: map[int]hermiteTask[C]{}, window: math.MaxInt32,
	}
	s.Stage = engine.NewStage(r.Run, hermiteFamily, body, s.here.encode)
	small := len(plan.Rows)*r.Basis.Terms() < smallHermite
	partial, saved := s.Partial()
	if !s.restore(saved) {
		s.putBack(rowRange[C]{0, len(plan.Rows)})
	}
	stream := s.UnsavedStream(ctx, small)
	defer stream.Close()
	for jobs := 0; ; {
		for ; stream.Pending() < s.slots(); jobs++ {
			items := s.nextItems()
			if items == nil {
				break
			}
			s.running[jobs] = hermiteTask[C]{s.share(), items, settleEvery * s.patience(), s.width}
			stream.Add(s.job(s.running[jobs], s.pivots.all))
		}
		if stream.Pending() == 0 {
			return s.result(), disown(r, s.here.vet(s.pivots.current()))
		}
		job, result, err := stream.Next()
		if err == nil {
			attribute(result.found, stream.Origin(job))
			s.merge(job, result)
		}
		if _, discards := r.Env.Log.(task.NoLog); err == nil && !discards {
			err = partial.Save(s.progress())
		}
		if err != nil {
			return poly.Batch[C]{}, disown(r, err)
		}
	}
}

func (s *hermiteStage[C]) slots() int { return min(s.pool.Slots(), s.window) }

// Tails are reduced, which keeps coefficients small, after settleEvery new lead terms, or
// after one for each settleShare pivots if that is more. On cyclic-7 twice as many cost a
// sixth more time.
const settleEvery, settleShare = 8, 4

// patience doubles both while tasks run side by side: each lot of pivots then costs a round
// trip, and each reduced tail goes to every worker.
func (s *hermiteStage[C]) patience() int { return min(s.slots(), 2) }

// nextItems returns the most urgent work, or nil.
func (s *hermiteStage[C]) nextItems() hermiteItems[C] {
	if s.tailsDue() {
		s.unreduced = append(s.unreduced, s.pivots.takeUnreduced()...)
	}
	switch {
	case len(s.leftovers) > 0 && s.leftoversDue():
		n := min(s.itemsFor(s.leftoverWork, s.rowWork), len(s.leftovers))
		items := s.leftovers[:n:n]
		s.leftovers = s.leftovers[n:]
		return items
	case len(s.unreduced) > 0:
		items := make(tails[C], min(s.itemsFor(s.tailWork, s.rowWork), max(s.evenShare(len(s.unreduced)), s.itemsFor(s.tailWork, s.rowWork)/2), len(s.unreduced)))
		for i := range items {
			items[i] = s.unreduced[i].number
		}
		s.unreduced = s.unreduced[len(items):]
		return items
	case len(s.rows) > 0:
		return s.nextRows()
	default:
		return nil
	}
}

// lastRows for each slot go out from the highest down if each fills a task. High rows tend to
// take longest, and should not keep the pool waiting at the end.
const lastRows = 3

func (s *hermiteStage[C]) nextRows() rowRange[C] {
	first, waiting := &s.rows[0], 0
	for _, r := range s.rows {
		waiting += r.len()
	}
	if last := &s.rows[len(s.rows)-1]; s.slots() > 1 && waiting <= lastRows*s.slots() && s.rowWork > hermiteWork/2 {
		if last.end--; last.len() == 0 {
			s.rows = s.rows[:len(s.rows)-1]
		}
		return rowRange[C]{last.end, last.end + 1}
	}
	items := *first
	if s.slots() > 1 {
		items.end = first.start + min(s.itemsFor(s.rowWork, 0), s.evenShare(waiting), first.len())
	}
	if first.start = items.end; first.len() == 0 {
		s.rows = s.rows[1:]
	}
	return items
}

// leftoversDue reports whether leftovers go before tails and rows. They tend to meet in the
// same columns, so one task takes them at a time, unless each nearly fills a task or nothing else waits.
func (s *hermiteStage[C]) leftoversDue() bool {
	if s.slots() == 1 {
		return len(s.unreduced) == 0
	}
	return !s.insertsLeftovers() || s.itemsFor(s.leftoverWork, s.rowWork) <= 2 || len(s.rows)+len(s.unreduced) == 0
}

func (s *hermiteStage[C]) insertsLeftovers() bool {
	for _, t := range s.running {
		if _, ok := t.items.(leftovers[C]); ok {
			return true
		}
	}
	return false
}

func (s *hermiteStage[C]) tailsDue() bool {
	return s.pivots.moves >= s.patience()*max(settleEvery, len(s.pivots.columns)/settleShare) ||
		len(s.rows)+len(s.leftovers)+len(s.unreduced) == 0 && !s.insertsLeftovers()
}

// itemsFor returns the number of items that fill a task, from the work for one, or else
// from a guess at it.
func (s *hermiteStage[C]) itemsFor(work, guess int64) int {
	if work == 0 {
		work = guess
	}
	if work == 0 {
		return 1
	}
	width := int64(max(s.width, 1))
	rows := hermiteWork / work
	return int(max(rows/width, 1) * width)
}

func (s *hermiteStage[C]) evenShare(items int) int {
	slots := s.slots()
	return (items + slots - 1) / slots
}

// putBack makes rows wait.
func (s *hermiteStage[C]) putBack(rows rowRange[C]) {
	if rows.len() > 0 {
		at, _ := slices.BinarySearchFunc(s.rows, rows, func(a, b rowRange[C]) int { return a.start - b.start })
		s.rows = slices.Insert(s.rows, at, rows)
	}
}

// share gives the workers the pivots that they lack, and returns the version.
func (s *hermiteStage[C]) share() int {
	if fresh := s.pivots.all[s.shared:]; len(fresh) > 0 {
		s.here.add(fresh)
		s.Amend(func() []byte { return wire.Marshal(encodeRemainders(s.ring, fresh)) })
	}
	s.shared = s.pivots.version()
	return s.shared
}

// merge takes a result, and lets the items wait that its task did not get to.
func (s *hermiteStage[C]) merge(job int, result hermiteResult[C]) {
	t, found, work := s.running[job], result.found, 1+result.work/int64(result.done)
	delete(s.running, job)
	if s.width == 0 || 0 < result.width && result.width < s.width {
		s.width = result.width
	}
	if _, reduces := t.items.(tails[C]); !reduces && s.narrows(found) && s.pivots.moved > t.pivots {
		found, result = nil, hermiteResult[C]{}
	}
	switch items := t.items.(type) {
	case rowRange[C]:
		s.rowWork = work
		s.putBack(rowRange[C]{items.start + result.done, items.end})
	case leftovers[C]:
		s.leftoverWork, s.leftovers = work, slices.Concat(items[result.done:], s.leftovers)
	case tails[C]:
		s.tailWork = work
		s.mergeTails(items, found, t.pivots)
		return
	}
	pivots := len(found) - result.leftovers
	for i, r := range found {
		if i >= pivots || !s.pivots.move(r, t.pivots) {
			s.leftovers = append(s.leftovers, r)
		}
	}
}

// narrows sets the window after an insertion, and reports whether coefficients have swollen.
// Pivots from tasks that did not see each other are not reduced by each other. That does no
// harm while coefficients are short, but long ones then double in length again and again:
// cyclic-7 does not end. So tasks take turns, with the growth of one thread, and start side
// by side again as rows vanish. A swollen result that has missed a pivot is thrown away.
func (s *hermiteStage[C]) narrows(found []*remainder[C]) bool {
	d := s.ring.Domain
	short := 2 * d.Size(d.Neg(d.One())) // in a finite field nothing is longer than -1
	swollen := slices.ContainsFunc(found, func(r *remainder[C]) bool {
		return slices.ContainsFunc(r.Coefficients, func(c C) bool { return d.Size(c) > short })
	})
	if swollen {
		s.window = 1
	} else if len(s.running) < s.window {
		s.window = 2 * min(s.window, s.pool.Slots())
	}
	return swollen
}

func (s *hermiteStage[C]) mergeTails(items tails[C], found []*remainder[C], seen int) {
	var again []*pivotColumn
	for i, number := range items {
		if i < len(found) {
			s.pivots.settle(number, found[i], seen)
		} else {
			again = append(again, s.pivots.column(number))
		}
	}
	s.unreduced = append(again, s.unreduced...)
}

func (s *hermiteStage[C]) result() poly.Batch[C] {
	var batches []poly.Batch[C]
	for _, run := range byTable(s.pivots.current()) {
		batches = append(batches, batchOf(run))
	}
	if len(batches) == 1 {
		return batches[0]
	}
	ring := s.ring.Fork()
	return poly.Batch[C]{Table: ring.Table, Polys: ring.ImportAll(batches)}
}

func (s *hermiteStage[C]) job(t hermiteTask[C], pivots []*remainder[C]) task.Job[hermiteResult[C]] {
	return task.Job[hermiteResult[C]]{
		Split:   s.split(t, pivots),
		Compute: func(ctx context.Context) (hermiteResult[C], error) { return s.here.compute(ctx, t) },
		Request: func() []byte {
			request := &wirepb.HermiteTask{Pivots: uint32(t.pivots), Moves: uint32(t.moves), Width: uint32(t.width)}
			t.items.encode(s.ring, request)
			return wire.Marshal(request)
		},
		Decode: func(data []byte) (hermiteResult[C], error) { return s.decode(data, t.items, pivots) },
	}
}

func (s *hermiteStage[C]) decode(data []byte, items hermiteItems[C], pivots []*remainder[C]) (result hermiteResult[C], err error) {
	var encoded wirepb.HermiteResult
	if err := wire.Unmarshal(data, &encoded); err != nil {
		return result, err
	}
	if result.found, err = s.batch(encoded.GetPolynomials()); err != nil {
		return result, err
	}
	result.done, result.leftovers, result.work = int(encoded.GetDone()), int(encoded.GetLeftovers()), int64(min(encoded.GetWork(), 1<<62))
	result.width = int(min(encoded.GetWidth(), 1<<8))
	fits := 0 < result.done && result.done <= items.len() && 0 <= result.leftovers && result.leftovers <= len(result.found)
	if numbers, ok := items.(tails[C]); fits && ok {
		fits = s.keepsLeads(result, numbers, pivots)
	} else if fits {
		fits = s.bounded(result)
	}
	if !fits {
		return result, fmt.Errorf("%w: the result does not fit its task", wire.ErrMalformed)
	}
	return result, nil
}

// keepsLeads reports whether pivots whose tails were reduced have kept their lead terms.
func (s *hermiteStage[C]) keepsLeads(result hermiteResult[C], numbers tails[C], pivots []*remainder[C]) bool {
	if len(result.found) != result.done {
		return false
	}
	for i, f := range result.found {
		if old := pivots[numbers[i]]; !f.IsZero() && (!s.ring.Domain.Equal(f.LeadCoefficient(), old.LeadCoefficient()) ||
			!slices.Equal(f.table.Words(f.Lead()), old.table.Words(old.Lead()))) {
			return false
		}
	}
	return true
}

// bounded reports whether no polynomial is zero or starts above the plan's last row, and
// whether the pivots are normalised.
func (s *hermiteStage[C]) bounded(result hermiteResult[C]) bool {
	if len(result.found) == 0 {
		return true
	}
	leads := s.ring.Table.Fork()
	highest := leads.Import(s.plan.Table, s.plan.Rows[len(s.plan.Rows)-1].Lead)
	return !slices.ContainsFunc(result.found, func(f *remainder[C]) bool {
		return f.IsZero() || leads.Compare(leads.Import(f.table, f.Lead()), highest) > 0
	}) && s.normalised(result.found[:len(result.found)-result.leftovers])
}
