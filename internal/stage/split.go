package stage

import (
	"slices"
	"sync"

	"staircase/internal/matrix"
	"staircase/internal/poly"
	"staircase/internal/reduce"
	"staircase/internal/slim"
	"staircase/internal/task"
)

// This file cuts the tasks that workers keep dying on. A block of random combinations is
// one pass of the kernel, and a whole division or a part of a graded matrix one item.

func (s *matrixStage[C]) split(whole matrix.Task) task.Split[matrix.Result[C]] {
	switch t := whole.(type) {
	case matrix.RowsTask:
		return task.Halves(t.End-t.Start, func(start, end int) task.Job[matrix.Result[C]] {
			return s.job(matrix.RowsTask{Start: t.Start + start, End: t.Start + end})
		}, func(first, second matrix.Result[C]) matrix.Result[C] {
			return matrix.Result[C]{Remainders: joinBatches(s.basis.Ring, first.Remainders, second.Remainders)}
		})
	case matrix.ProductTask:
		return task.Halves(len(t.Targets), func(start, end int) task.Job[matrix.Result[C]] {
			part := t
			part.Targets, part.Factors = t.Targets[start:end], t.Factors[start:end]
			return s.job(part)
		}, func(first, second matrix.Result[C]) matrix.Result[C] {
			first.Dense.Rows = slices.Concat(first.Dense.Rows, second.Dense.Rows)
			return first
		})
	}
	return nil
}

func joinBatches[C any](ring *poly.Ring[C], first, second poly.Batch[C]) poly.Batch[C] {
	if first.Table == second.Table {
		return poly.Batch[C]{Table: first.Table, Polys: slices.Concat(first.Polys, second.Polys)}
	}
	ring = ring.Fork()
	return poly.Batch[C]{Table: ring.Table, Polys: ring.ImportAll([]poly.Batch[C]{first, second})}
}

// split keeps the first half of the items. The merge lets the others wait, as it does after
// any task that ends early.
func (s *hermiteStage[C]) split(t hermiteTask[C], pivots []*remainder[C]) task.Split[hermiteResult[C]] {
	return task.FirstHalf(t.items.len(), func(n int) task.Job[hermiteResult[C]] {
		return s.job(hermiteTask[C]{t.pivots, t.items.first(n), t.moves, t.width}, pivots)
	})
}

// split gives what two tasks would, had the round been cut so.
func (s Slim[C]) split(whole slim.Job) task.Split[slim.Result[C]] {
	return task.Halves(len(whole.Rows), func(start, end int) task.Job[slim.Result[C]] {
		part := whole
		part.Rows = whole.Rows[start:end]
		return s.job(part)
	}, func(first, second slim.Result[C]) slim.Result[C] {
		joined := slim.Result[C]{Replaces: slices.Concat(first.Replaces, second.Replaces), Useful: slices.Clone(first.Useful)}
		for _, place := range second.Useful {
			joined.Useful = append(joined.Useful, len(whole.Rows)/2+place)
		}
		if len(joined.Replaces) > 0 {
			joined.Batch = joinBatches(s.ring, first.Batch, second.Batch)
		}
		return joined
	})
}

// split deals the threads of a machine's task into two.
func (s *Division[C]) split(whole divisionTask[C]) task.Split[reduce.Outcome[C]] {
	switch t := whole.(type) {
	case firstThreads[C]:
		return task.Halves(s.mostTerms(t.dividend())/t.parts, func(start, _ int) task.Job[reduce.Outcome[C]] {
			return s.job(firstThreads[C]{t.ofDividend, 2*t.part + min(start, 1), 2 * t.parts})
		}, s.joinThreads)
	case laterThreads[C]:
		sum := sync.OnceValue(func() poly.Batch[C] { return sumOf(s.ring, t.leaves) })
		return task.Halves(termsIn(t.leaves), func(start, _ int) task.Job[reduce.Outcome[C]] {
			leaves, half := sum().Polys[0], min(start, 1)
			part := leaves.Terms(leaves.Len()*half/2, leaves.Len()*(half+1)/2)
			return s.job(laterThreads[C]{t.ofDividend, []poly.Batch[C]{{Table: sum().Table, Polys: []poly.Poly[C]{part}}}, 2 * t.hands, t.band})
		}, s.joinThreads)
	}
	return nil
}

// joinThreads adds up the threads that have ended, and those that have not.
func (s *Division[C]) joinThreads(first, second reduce.Outcome[C]) reduce.Outcome[C] {
	ring := s.ring.Fork()
	joined := reduce.Outcome[C]{Table: ring.Table, Work: first.Work + second.Work}
	for _, role := range []reduce.Role{reduce.Remainder, reduce.Unfinished} {
		var parts []poly.Batch[C]
		for _, outcome := range []reduce.Outcome[C]{first, second} {
			for i, step := range outcome.Steps {
				if step.Role == role {
					parts = append(parts, stepOf(outcome, i))
				}
			}
		}
		if sum := ring.Sum(ring.ImportAll(parts)); role == reduce.Remainder || !sum.IsZero() {
			joined.Steps = append(joined.Steps, reduce.Step[C]{Poly: sum, Role: role})
		}
	}
	return joined
}
