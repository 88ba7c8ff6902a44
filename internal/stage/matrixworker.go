package stage

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"staircase/internal/basis"
	"staircase/internal/choice"
	"staircase/internal/coeff"
	"staircase/internal/engine"
	"staircase/internal/linalg"
	"staircase/internal/matrix"
	"staircase/internal/poly"
	"staircase/internal/task"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// plannedMatrix is where the tasks of one plan run: the coordinator or a replica.
// The first task builds the matrix, and the others share it.
type plannedMatrix[C any] struct {
	basis   *basis.Basis[C]
	builder *matrix.Builder[C]
	plan    matrix.Plan
	thin    bool // its rows need no matrix
	mu      sync.Mutex
	built   *matrix.Matrix[C]
}

func (s *plannedMatrix[C]) build(ctx context.Context) (m *matrix.Matrix[C], err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.built == nil {
		s.built, err = s.builder.Build(ctx, s.plan)
	}
	return s.built, err
}

func (s *plannedMatrix[C]) compute(ctx context.Context, t matrix.Task) (result matrix.Result[C], err error) {
	var m *matrix.Matrix[C]
	switch t := t.(type) {
	case matrix.RowsTask:
		done := false
		if s.thin {
			result.Remainders, done, err = s.builder.Divide(ctx, s.plan, t)
		}
		if done || err != nil {
			break
		}
		if m, err = s.build(ctx); err == nil {
			result.Remainders, err = m.ReduceRows(ctx, t)
		}
	case matrix.CombinationsTask:
		if s.thin && !t.Insist {
			break
		}
		if m, err = s.build(ctx); err == nil {
			result.Dense, err = m.Combine(ctx, t)
		}
	case matrix.PartTask:
		result, err = s.solvePart(ctx, t)
	case matrix.ProductTask:
		result.Dense.Rows, err = s.multiply(ctx, t.Product)
	}
	return result, cmp.Or(err, coeff.Err(s.basis.Ring.Domain))
}

// solvePart finds the new pivots of one part of the plan, here and now.
func (s *plannedMatrix[C]) solvePart(ctx context.Context, t matrix.PartTask) (result matrix.Result[C], err error) {
	if t.Part >= len(s.plan.Parts) {
		return result, matrix.ErrTask
	}
	if pivots, done, err := s.builder.UnitPivots(ctx, s.plan.Part(t.Part)); done || err != nil {
		return matrix.Result[C]{Remainders: pivots}, err
	}
	alone, err := engine.Open(task.Alone(t.Seed), s.basis, choice.Options{Exact: t.Exact})
	if err != nil {
		return result, err
	}
	part := newMatrixStage(&Run[C]{Run: alone, Matrices: s.builder.Threads(1)}, s.plan.Part(t.Part))
	found, err := part.newPivots(ctx, t.Odds)
	if err != nil {
		return result, err
	}
	// A table of their own lets the matrix go.
	compact, plain := s.basis.Ring.Fork(), found.Pivots[0].Plain()
	result.Remainders, result.Probable = poly.Batch[C]{Table: compact.Table, Polys: compact.Import(plain.Table, plain.Polys)}, found.Probable
	if part.built != nil {
		s.builder.Recycle(part.built)
	}
	return result, nil
}

// multiply returns the targets of a product, and leaves those of the task as they are.
func (s *plannedMatrix[C]) multiply(ctx context.Context, p linalg.Product) ([][]uint32, error) {
	defer task.Spend(ctx, task.Echelon)()
	field := s.builder.Field()
	if field == nil || !p.WellFormed(*field) {
		return nil, matrix.ErrTask
	}
	p.Targets = slices.Clone(p.Targets)
	for i, target := range p.Targets {
		p.Targets[i] = slices.Clone(target)
	}
	return p.Targets, field.Multiplier(1)(ctx, p)
}

// matrixWorker is a replica's side of the matrices.
type matrixWorker[C any] struct {
	basis   *basis.Basis[C]
	builder *matrix.Builder[C]
	planned *plannedMatrix[C]
	body    []byte // of its stage
}

func (w *matrixWorker[C]) Stage(body []byte, _ bool) (err error) {
	w.body = body
	w.planned, err = w.plan(body)
	return err
}

func (w *matrixWorker[C]) plan(body []byte) (*plannedMatrix[C], error) {
	var encoded wirepb.Plan
	if err := wire.Unmarshal(body, &encoded); err != nil {
		return nil, err
	}
	plan, err := wire.DecodePlan(w.basis, &encoded)
	if err != nil {
		return nil, err
	}
	return &plannedMatrix[C]{basis: w.basis, builder: w.builder, plan: plan, thin: w.builder.Thin(plan)}, nil
}

// Foresee implements engine.Foreseer. If it fails, the stage meets the same error.
func (w *matrixWorker[C]) Foresee(ctx context.Context, body []byte) func() error {
	planned, err := w.plan(body)
	if err != nil {
		return nil
	}
	m, err := planned.build(ctx)
	if err != nil {
		return nil
	}
	m.Prepare(ctx)
	return func() error {
		if !w.builder.Refill(m) {
			planned.built = nil
		}
		w.body, w.planned = body, planned
		return nil
	}
}

// EndStage implements engine.StageEnder.
func (w *matrixWorker[C]) EndStage() {
	if w.planned != nil {
		w.builder.Release(w.planned.built)
		w.planned = nil
	}
}

func (w *matrixWorker[C]) Do(ctx context.Context, body []byte) ([]byte, error) {
	t, err := wire.DecodeMatrixTask(body)
	if err != nil || w.planned == nil {
		return nil, cmp.Or(err, matrix.ErrTask)
	}
	result, err := w.planned.compute(ctx, t)
	if err != nil {
		return nil, err
	}
	defer task.Spend(ctx, task.Sending)()
	return wire.EncodeMatrixResult(w.basis.Ring, result), nil
}
