package stage

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"staircase/internal/basis"
	"staircase/internal/matrix"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/task"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// hermiteMatrix is where the tasks of one Hermite form run: the coordinator or a
// replica. It is built by the first of them, so a coordinator that has no embedded
// worker never holds a matrix.
type hermiteMatrix[C any] struct {
	build func(context.Context) (*matrix.Matrix[C], error)

	arriving sync.Mutex
	arrived  []*remainder[C] // the pivots of the stage

	building sync.Mutex
	built    *matrix.Matrix[C]
	pivots   []*matrix.Pivot[C] // as far as a task has needed them

	listing      sync.Once
	usual        *wire.EncodedList[C] // of the columns that a remainder can have
	usualColumns int

	adopting sync.Mutex
	foreign  *monomial.Table // of the latest polynomial from elsewhere
	columns  []monomial.ID   // by monomial of that table: its column + 1, or 0 if not yet asked
}

// adopt writes a polynomial in the columns of the matrix, which has been built.
func (x *hermiteMatrix[C]) adopt(r *remainder[C]) (poly.Poly[C], error) {
	table := x.built.Ring.Table
	if r.table == table {
		return r.Poly, nil
	}
	x.adopting.Lock()
	defer x.adopting.Unlock()
	if r.table != x.foreign {
		x.foreign, x.columns = r.table, make([]monomial.ID, r.table.Len())
	}
	f := poly.Poly[C]{Monomials: make([]monomial.ID, r.Len()), Coefficients: r.Coefficients}
	for i, m := range r.Monomials {
		if x.columns[m] == 0 {
			column, found := table.Find(r.table, m)
			if !found {
				return f, strayError{r.from}
			}
			x.columns[m] = column + 1
		}
		f.Monomials[i] = x.columns[m] - 1
	}
	return f, nil
}

func (x *hermiteMatrix[C]) add(pivots []*remainder[C]) {
	x.arriving.Lock()
	defer x.arriving.Unlock()
	x.arrived = append(x.arrived, pivots...)
}

// upTo returns the matrix and its first pivots.
func (x *hermiteMatrix[C]) upTo(ctx context.Context, pivots int) (_ *matrix.Matrix[C], _ []*matrix.Pivot[C], err error) {
	x.arriving.Lock()
	arrived := x.arrived
	x.arriving.Unlock()
	if pivots > len(arrived) {
		return nil, nil, matrix.ErrTask
	}
	x.building.Lock()
	defer x.building.Unlock()
	if x.built == nil {
		if x.built, err = x.build(ctx); err != nil {
			return nil, nil, err
		}
	}
	for len(x.pivots) < pivots {
		r := arrived[len(x.pivots)]
		if r.ready != nil {
			x.pivots = append(x.pivots, r.ready)
			continue
		}
		f, err := x.adopt(r)
		if err != nil {
			return nil, nil, err
		}
		x.pivots = append(x.pivots, x.built.NewPivot(f))
	}
	return x.built, x.pivots[:pivots], nil
}

func (x *hermiteMatrix[C]) compute(ctx context.Context, t hermiteTask[C]) (hermiteResult[C], error) {
	m, pivots, err := x.upTo(ctx, t.pivots)
	if err != nil {
		return hermiteResult[C]{}, err
	}
	defer task.Spend(ctx, t.items.phase())()
	steps, err := t.items.take(ctx, x, m.Hermite(pivots, matrix.Limits{Work: hermiteWork, Moves: t.moves, Width: t.width}))
	found := remaindersOf(m.Ring.Table, append(steps.Pivots, steps.Leftovers...))
	for i, p := range steps.Ready {
		found[i].ready = p
	}
	return hermiteResult[C]{found: found, done: steps.Done, leftovers: len(steps.Leftovers), width: steps.Width, work: steps.Work}, err
}

// hermiteWorker is a replica's side of the Hermite forms.
type hermiteWorker[C any] struct {
	basis   *basis.Basis[C]
	builder *matrix.Builder[C]
	matrix  *hermiteMatrix[C]
	decoder *remainderDecoder[C]
}

func (w *hermiteWorker[C]) Stage(body []byte, amends bool) error {
	if amends {
		return w.addPivots(body)
	}
	var encoded wirepb.Plan
	if err := wire.Unmarshal(body, &encoded); err != nil {
		return err
	}
	plan, err := wire.DecodePlan(w.basis, &encoded)
	if err != nil {
		return err
	}
	x := &hermiteMatrix[C]{build: func(ctx context.Context) (*matrix.Matrix[C], error) { return w.builder.Build(ctx, plan) }}
	w.matrix, w.decoder = x, &remainderDecoder[C]{ring: w.basis.Ring}
	return nil
}

// EndStage implements engine.StageEnder.
func (w *hermiteWorker[C]) EndStage() {
	if w.matrix != nil {
		if w.matrix.built != nil {
			w.builder.Recycle(w.matrix.built) // its results have been encoded
		}
		w.matrix, w.decoder = nil, nil
	}
}

func (w *hermiteWorker[C]) addPivots(body []byte) error {
	if w.matrix == nil {
		return matrix.ErrTask
	}
	var list wirepb.PolynomialList
	if err := wire.Unmarshal(body, &list); err != nil {
		return err
	}
	pivots, err := w.decoder.list(&list)
	if err != nil {
		return err
	}
	if !w.decoder.normalised(pivots) {
		return fmt.Errorf("%w: shared pivots", wire.ErrMalformed)
	}
	w.matrix.add(pivots)
	return nil
}

func (w *hermiteWorker[C]) Do(ctx context.Context, body []byte) ([]byte, error) {
	var request wirepb.HermiteTask
	if err := wire.Unmarshal(body, &request); err != nil {
		return nil, err
	}
	if w.matrix == nil {
		return nil, matrix.ErrTask
	}
	items, err := decodeItems(w.decoder, &request)
	if err != nil {
		return nil, err
	}
	result, err := w.matrix.compute(ctx, hermiteTask[C]{int(request.GetPivots()), items, int(request.GetMoves()), int(request.GetWidth())})
	if err != nil {
		return nil, err
	}
	return w.matrix.encode(result), nil
}

// encode gives the same bytes at the coordinator and at every worker, so that audits can
// compare them. The matrix has been built.
func (x *hermiteMatrix[C]) encode(result hermiteResult[C]) []byte {
	return wire.Marshal(&wirepb.HermiteResult{
		Done: uint32(result.done), Width: uint32(result.width), Work: uint64(result.work), Leftovers: uint32(result.leftovers), Polynomials: x.encodeFound(result.found),
	})
}

// listShare is how many times longer than a result the usual list may be. Comparing a list
// with the one before is more than that much faster than reading it.
const listShare = 16

// encodeFound writes polynomials on the usual list where it can.
func (x *hermiteMatrix[C]) encodeFound(found []*remainder[C]) *wirepb.Polynomials {
	if len(found) == 0 {
		return nil
	}
	batch, terms := batchOf(found), 0
	for _, f := range batch.Polys {
		terms += f.Len()
	}
	x.listing.Do(func() {
		columns := x.built.RemainderColumns()
		x.usualColumns, x.usual = len(columns), wire.EncodeList(x.built.Ring, columns)
	})
	if batch.Table == x.built.Ring.Table && x.usualColumns <= listShare*terms &&
		!slices.ContainsFunc(batch.Polys, func(f poly.Poly[C]) bool { return !x.usual.Holds(f) }) {
		return x.usual.Encode(batch.Polys)
	}
	return wire.EncodePolys(x.built.Ring, batch)
}
