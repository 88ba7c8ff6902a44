package stage

import (
	"context"

	"staircase/internal/matrix"
	"staircase/internal/poly"
	"staircase/internal/task"
)

// Found is what the first rows of a plan add to its reducers.
type Found[C any] struct {
	Pivots []poly.PaddedBatch[C] // of each part, ascending
	// Rows is all of the plan's, unless fewer have given its MostPivots, its HalfAt or a pivot below its Degree.
	Rows int
	// Probable says that some pivot of those rows may be missing.
	Probable bool
}

// NewPivots reduces the rows of a plan.
func NewPivots[C any](ctx context.Context, r *Run[C], plan matrix.Plan) (found Found[C], err error) {
	odds := missOdds(r.Progress.Rounds, len(plan.Parts))
	err = audited(ctx, r, plan, func(s *matrixStage[C]) (err error) {
		if len(plan.Parts) > 0 {
			found, err = s.solveParts(ctx, odds)
			return err
		}
		found, err = s.newPivots(ctx, odds)
		if !s.inDoubt {
			r.Matrices.Release(s.built)
		}
		if err == nil {
			r.ranks.note(len(plan.Rows), len(found.Pivots[0].Polys))
		}
		return err
	})
	return found, err
}

// newPivots reduces the rows of one matrix.
func (s *matrixStage[C]) newPivots(ctx context.Context, odds uint32) (Found[C], error) {
	if s.builder.Field() != nil {
		return echelonForm(ctx, s, odds)
	}
	plain, err := hermiteForm(ctx, s.run, s.plan, s.build)
	return Found[C]{Pivots: []poly.PaddedBatch[C]{plain.Padded()}, Rows: len(s.plan.Rows)}, err
}

// solveParts makes a task of each part of the plan.
func (s *matrixStage[C]) solveParts(ctx context.Context, odds uint32) (Found[C], error) {
	jobs := make([]task.Job[matrix.Result[C]], len(s.plan.Parts))
	for i := range jobs {
		jobs[i] = s.job(matrix.PartTask{Part: i, Odds: odds, Exact: s.run.Options.Exact, Seed: s.run.Env.Seed + s.stream(i) + 1})
	}
	found := Found[C]{Rows: len(s.plan.Rows)}
	results, err := s.Wave(ctx, jobs, len(jobs) < 4)
	for _, result := range results {
		found.Pivots, found.Probable = append(found.Pivots, result.Remainders.Padded()), found.Probable || result.Probable
	}
	return found, err
}

// Remainders returns the remainder of each row of a plan, in order.
func Remainders[C any](ctx context.Context, r *Run[C], plan matrix.Plan) (batches []poly.Batch[C], err error) {
	err = audited(ctx, r, plan, func(s *matrixStage[C]) (err error) {
		if batches, err = s.reduceRows(ctx, s.cut()); err != nil {
			return err
		}
		return s.audit.check(ctx, func() error { return nil })
	})
	return batches, err
}

// RemaindersIn is Remainders for a plan whose matrix the coordinator has built. They
// stand in its columns.
func RemaindersIn[C any](ctx context.Context, r *Run[C], plan matrix.Plan, m *matrix.Matrix[C]) ([]poly.Poly[C], error) {
	s := newMatrixStage(r, plan)
	s.built, s.adopter, s.thin = m, m, false
	batches, err := s.reduceRows(ctx, s.cut())
	return m.Ring.ImportAll(batches), err
}
