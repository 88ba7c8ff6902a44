package stage

import (
	"context"

	"staircase/internal/matrix"
	"staircase/internal/poly"
	"staircase/internal/task"
	"staircase/internal/wire/wirepb"
)

// hermiteWork ends each task of a Hermite form. It takes a few milliseconds: long against
// the cost of a task, and short against a round.
const hermiteWork = 4 << 20

// hermiteItems is the work of one task: a rowRange, leftovers or tails.
type hermiteItems[C any] interface {
	len() int
	first(n int) hermiteItems[C]
	phase() task.Phase
	take(ctx context.Context, x *hermiteMatrix[C], h *matrix.Hermite[C]) (matrix.Steps[C], error)
	encode(ring *poly.Ring[C], request *wirepb.HermiteTask)
}

type (
	// rowRange is rows of the plan, to insert.
	rowRange[C any] struct{ start, end int }
	// leftovers is polynomials to insert.
	leftovers[C any] []*remainder[C]
	// tails is the numbers of pivots, to be reduced by the others.
	tails[C any] []int
)

func (r rowRange[C]) len() int  { return r.end - r.start }
func (l leftovers[C]) len() int { return len(l) }
func (t tails[C]) len() int     { return len(t) }

func (r rowRange[C]) first(n int) hermiteItems[C]  { return rowRange[C]{r.start, r.start + n} }
func (l leftovers[C]) first(n int) hermiteItems[C] { return l[:n] }
func (t tails[C]) first(n int) hermiteItems[C]     { return t[:n] }

func (rowRange[C]) phase() task.Phase  { return task.Rows }
func (leftovers[C]) phase() task.Phase { return task.Echelon }
func (tails[C]) phase() task.Phase     { return task.Echelon }

func (r rowRange[C]) take(ctx context.Context, _ *hermiteMatrix[C], h *matrix.Hermite[C]) (matrix.Steps[C], error) {
	return h.InsertRows(ctx, r.start, r.end)
}

func (l leftovers[C]) take(ctx context.Context, x *hermiteMatrix[C], h *matrix.Hermite[C]) (_ matrix.Steps[C], err error) {
	polys := make([]poly.Poly[C], len(l))
	for i, r := range l {
		if polys[i], err = x.adopt(r); err != nil {
			return matrix.Steps[C]{}, err
		}
	}
	return h.Insert(ctx, polys)
}

func (t tails[C]) take(ctx context.Context, _ *hermiteMatrix[C], h *matrix.Hermite[C]) (matrix.Steps[C], error) {
	return h.ReduceTails(ctx, t)
}

func (r rowRange[C]) message() *wirepb.RowRange {
	return &wirepb.RowRange{Start: uint32(r.start), End: uint32(r.end)}
}

func (r rowRange[C]) encode(_ *poly.Ring[C], request *wirepb.HermiteTask) {
	request.Items = &wirepb.HermiteTask_Rows{Rows: r.message()}
}

func (l leftovers[C]) encode(ring *poly.Ring[C], request *wirepb.HermiteTask) {
	request.Items = &wirepb.HermiteTask_Leftovers{Leftovers: encodeRemainders(ring, l)}
}

func (t tails[C]) encode(_ *poly.Ring[C], request *wirepb.HermiteTask) {
	numbers := make([]uint32, len(t))
	for i, n := range t {
		numbers[i] = uint32(n)
	}
	request.Items = &wirepb.HermiteTask_Tails{Tails: &wirepb.PivotNumbers{Numbers: numbers}}
}

func decodeItems[C any](d *remainderDecoder[C], request *wirepb.HermiteTask) (hermiteItems[C], error) {
	switch items := request.GetItems().(type) {
	case *wirepb.HermiteTask_Rows:
		return rowRange[C]{int(items.Rows.GetStart()), int(items.Rows.GetEnd())}, nil
	case *wirepb.HermiteTask_Leftovers:
		all, err := d.list(items.Leftovers)
		return leftovers[C](all), err
	case *wirepb.HermiteTask_Tails:
		var numbers tails[C]
		for _, n := range items.Tails.GetNumbers() {
			numbers = append(numbers, int(n))
		}
		return numbers, nil
	default:
		return nil, matrix.ErrTask
	}
}

// A hermiteTask is a function of its items and of the first pivots of the stage.
type hermiteTask[C any] struct {
	pivots int
	items  hermiteItems[C]
	// moves new lead terms end it. A task that goes on finding pivots keeps them from the
	// others, whose work on the same columns is then wasted.
	moves int
	width int // as in matrix.Limits
}

// hermiteResult is matrix.Steps, with its pivots and then its leftovers in one list.
type hermiteResult[C any] struct {
	found                  []*remainder[C]
	done, leftovers, width int
	work                   int64
}
