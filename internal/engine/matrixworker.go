package engine

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/poly"
	"staircase/internal/reduce"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// matrixSite is where the tasks of one plan run: the coordinator or a replica.
// The first task builds the matrix, and the others share it.
type matrixSite[C any] struct {
	basis   *basis.Basis[C]
	builder *reduce.Builder[C]
	plan    reduce.Plan
	mu      sync.Mutex
	built   *reduce.Matrix[C]
}

func (s *matrixSite[C]) matrix(ctx context.Context) (m *reduce.Matrix[C], err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.built == nil {
		s.built, err = s.builder.Build(ctx, s.plan)
	}
	return s.built, err
}

// matrixResult is the remainders that a task asked for, or its survey.
type matrixResult[C any] struct {
	remainders poly.Batch[C]
	method     reduce.Method
	entries    int
	probable   bool
}

// solvePart finds the new pivots of one part of the plan, here and now.
func (s *matrixSite[C]) solvePart(ctx context.Context, task *wirepb.MatrixTask) (matrixResult[C], error) {
	if int(task.GetPart()) > len(s.plan.Parts) {
		return matrixResult[C]{}, reduce.ErrTask
	}
	alone := &run[C]{
		env: Alone(task.GetSeed() + task.GetStream() + 1), options: Options{Exact: task.GetExact()},
		basis: s.basis, feed: newBasisFeed(s.basis), matrices: s.builder.Threads(1),
	}
	part := newMatrixStage(alone, s.plan.Part(int(task.GetPart())-1))
	result, err := newPivots(ctx, part, task.GetOdds())
	if err != nil {
		return result, err
	}
	// A table of their own lets the matrix go.
	compact := s.basis.Ring.Fork()
	result.remainders = poly.Batch[C]{Table: compact.Table, Polys: compact.ImportAll([]poly.Batch[C]{result.remainders})}
	s.builder.Recycle(part.built)
	return result, coeff.Err(compact.Domain)
}

func (s *matrixSite[C]) compute(ctx context.Context, task *wirepb.MatrixTask) (result matrixResult[C], err error) {
	if task.GetPart() > 0 {
		return s.solvePart(ctx, task)
	}
	m, err := s.matrix(ctx)
	switch {
	case err != nil:
		return result, err
	case task.GetSurvey():
		result.method, result.entries = m.Survey(task.GetExact()), m.Entries()
	case reduce.Method(task.GetMethod()) == reduce.Combinations:
		result.remainders, err = m.Combine(ctx, task.GetSeed(), task.GetStream())
	default:
		result.remainders, err = m.ReduceRows(ctx, reduce.Method(task.GetMethod()), int(task.GetStart()), int(task.GetEnd()))
	}
	if err == nil {
		err = coeff.Err(m.Ring.Domain)
	}
	return result, err
}

func encodeMatrixResult[C any](ring *poly.Ring[C], result matrixResult[C]) []byte {
	encoded := &wirepb.MatrixResult{Method: uint32(result.method), Entries: uint64(result.entries), Probable: result.probable}
	if result.remainders.Table != nil {
		encoded.Remainders = wire.EncodePolys(ring, result.remainders)
	}
	return wire.Marshal(encoded)
}

// matrixWorker is a replica's side of the matrices.
type matrixWorker[C any] struct {
	basis   *basis.Basis[C]
	builder *reduce.Builder[C]
	site    *matrixSite[C]
}

func newMatrixWorker[C any](b *basis.Basis[C]) worker {
	return &matrixWorker[C]{basis: b, builder: reduce.NewBuilder(b)}
}

func (w *matrixWorker[C]) stage(body []byte, amends bool) error {
	if amends {
		return w.setPivots(body)
	}
	var encoded wirepb.Plan
	if err := wire.Unmarshal(body, &encoded); err != nil {
		return err
	}
	plan, err := wire.DecodePlan(w.basis, &encoded)
	if err == nil {
		w.site = &matrixSite[C]{basis: w.basis, builder: w.builder, plan: plan}
	}
	return err
}

func (w *matrixWorker[C]) setPivots(body []byte) error {
	var encoded wirepb.Polynomials
	if err := wire.Unmarshal(body, &encoded); err != nil {
		return err
	}
	batch, err := wire.DecodePolys(w.basis.Ring, &encoded)
	if err != nil || w.site == nil {
		return fmt.Errorf("%w: shared pivots", wire.ErrMalformed)
	}
	m, err := w.site.matrix(context.Background())
	if err != nil {
		return err
	}
	pivots, fits := m.Adopt(batch)
	if !fits || slices.ContainsFunc(pivots, poly.Poly[C].IsZero) {
		return fmt.Errorf("%w: shared pivots", wire.ErrMalformed)
	}
	for _, f := range pivots {
		m.SetPivot(f)
	}
	return nil
}

func (w *matrixWorker[C]) do(ctx context.Context, body []byte) ([]byte, error) {
	var task wirepb.MatrixTask
	if err := wire.Unmarshal(body, &task); err != nil {
		return nil, err
	}
	if w.site == nil {
		return nil, reduce.ErrTask
	}
	result, err := w.site.compute(ctx, &task)
	if err != nil {
		return nil, err
	}
	return encodeMatrixResult(w.basis.Ring, result), nil
}
