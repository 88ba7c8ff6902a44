package stage

import (
	"context"
	"math"

	"staircase/internal/linalg"
	"staircase/internal/matrix"
	"staircase/internal/poly"
	"staircase/internal/task"
)

// missOdds returns the b for which each of the matrices of round r, counted from
// 0, may miss a pivot with chance 2^-b. The round then fails with chance at most
// 2^-41/(r+1)^2, and these add up to less than 2^-40 over a run of any length.
func missOdds(r, matrices int) uint32 {
	return uint32(math.Ceil(41 + 2*math.Log2(float64(r+1)) + math.Log2(float64(max(matrices, 1)))))
}

// echelonStage is a matrix over a finite field, whose remainders go into an echelon form as they
// arrive, while the pool computes more.
type echelonStage[C any] struct {
	*matrixStage[C]
	field   *linalg.Field
	echelon *matrix.Echelon[C]
}

// echelonForm returns the reduced echelon form of a matrix's remainders.
func echelonForm[C any](ctx context.Context, m *matrixStage[C], odds uint32) (found Found[C], err error) {
	s := &echelonStage[C]{matrixStage: m, field: m.builder.Field()}
	s.echelon = matrix.NewEchelon(s.basis.Ring, s.field, s.shareProduct, s.run.Env.Threads)
	if !s.run.Options.Exact && !s.plan.Independent {
		found.Rows, err = s.combine(ctx, odds)
		found.Probable = s.echelon.Rank() < found.Rows
	}
	if err == nil && found.Rows == 0 {
		found.Rows, err = s.reduceEach(ctx)
	}
	if err != nil {
		return found, err
	}
	err = s.audit.check(ctx, func() error {
		defer task.Spend(ctx, task.Echelon)()
		pivots, err := s.echelon.Pivots(ctx)
		found.Pivots = []poly.PaddedBatch[C]{pivots}
		return err
	})
	return found, err
}

// reduceEach reduces the rows themselves, and returns how many. Dense ones go in stretches, since
// their rank is cheap to ask for.
func (s *echelonStage[C]) reduceEach(ctx context.Context) (rows int, _ error) {
	tasks := s.cut()
	end := len(tasks)
	if !s.small && !s.basis.Sparse() {
		end = max(end/firstShare, leastBlocks)
	}
	for start := 0; start < len(tasks) && (start == 0 || !s.mayEnd(rows)); start, end = end, 2*end {
		if 3*end > 2*len(tasks) {
			end = len(tasks)
		}
		batches, err := s.reduceRows(ctx, tasks[start:end])
		for _, batch := range batches {
			s.echelon.AddSparse(batch)
		}
		if rows = tasks[end-1].End; err == nil && end < len(tasks) {
			err = s.eliminate(ctx)
		}
		if err != nil {
			return 0, err
		}
	}
	return rows, nil
}

func (s *echelonStage[C]) mostPivots() int {
	if s.plan.MostPivots > 0 {
		return min(s.plan.MostPivots, len(s.plan.Rows))
	}
	return len(s.plan.Rows)
}

// mayEnd reports whether the rows so far have given the known rank or a fall in degree, or are
// a half that is enough.
func (s *echelonStage[C]) mayEnd(rows int) bool {
	rank := s.echelon.Rank()
	if s.plan.HalfAt > 0 && rank >= s.plan.HalfAt && 3*rows > len(s.plan.Rows) {
		return true
	}
	return rank >= s.mostPivots() || s.plan.Degree > 0 && rank > 0 && s.echelon.LeastGrade() < s.plan.Degree
}

func (s *echelonStage[C]) eliminate(ctx context.Context) error {
	defer task.Spend(ctx, task.Echelon)()
	return s.echelon.Eliminate(ctx)
}
