package stage

import (
	"context"

	"staircase/internal/matrix"
	"staircase/internal/task"
)

// Symbolic preprocessing hardly gains from threads. But the first stretch of rows reaches a small
// part of the matrix, and has half the rank. So it gets a matrix of its own, and the other threads
// combine its rows while one builds the whole. Remote workers would each build both.

// startAhead does that if it pays, and returns what ends it.
func (s *echelonStage[C]) startAhead(ctx context.Context, first matrix.Span) (end func()) {
	if !s.embedded() || s.run.Env.Pool.Slots() < 2 || s.thin || first.End == len(s.plan.Rows) || s.basis.Sparse() {
		return func() {}
	}
	if s.run.firstMatrices == nil {
		s.run.firstMatrices = matrix.NewBuilder(s.basis)
	}
	s.first = &plannedMatrix[C]{basis: s.basis, builder: s.run.firstMatrices, plan: s.plan.Prefix(first.End)}
	whole := s.UnsavedStream(ctx, false)
	whole.Add(task.Job[matrix.Result[C]]{Place: task.Placement{Local: true}, Compute: func(ctx context.Context) (matrix.Result[C], error) {
		if m, err := s.build(ctx); err == nil { // if not, a task meets the same error
			m.Prepare(ctx)
		}
		return matrix.Result[C]{}, nil
	}})
	return func() {
		whole.Close()
		s.first.builder.Release(s.first.built)
		s.first = nil
	}
}

// computeSoonest leaves it to the whole matrix to say that combinations do not repay.
func (s *matrixStage[C]) computeSoonest(ctx context.Context, t matrix.Task) (matrix.Result[C], error) {
	if block, ok := t.(matrix.CombinationsTask); ok && s.first != nil && block.End <= len(s.first.plan.Rows) {
		if result, err := s.first.compute(ctx, t); err != nil || len(result.Dense.Rows) > 0 {
			return result, err
		}
	}
	return s.compute(ctx, t)
}

// embedded reports whether all tasks run in this process.
func (s *matrixStage[C]) embedded() bool { return s.run.Env.Audits == nil }
