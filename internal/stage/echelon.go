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
	if !s.run.Options.Exact {
		found.Rows, err = s.combine(ctx, odds)
		found.Probable = s.echelon.Rank() < found.Rows
	}
	if err == nil && found.Rows == 0 {
		var batches []poly.Batch[C]
		batches, err = s.reduceRows(ctx, s.cut())
		for _, batch := range batches {
			s.echelon.AddSparse(batch)
		}
		found.Rows = len(s.plan.Rows)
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
