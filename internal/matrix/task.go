package matrix

import (
	"context"
	"encoding/binary"
	"errors"
	"math/rand/v2"

	"staircase/internal/linalg"
	"staircase/internal/poly"
	"staircase/internal/task"
)

// Task is one of the kinds of task of a round of F4.
type Task interface{ matrixTask() }

// A Span is the rows from Start up to End.
type Span struct{ Start, End int }

// Len is their number.
func (s Span) Len() int { return s.End - s.Start }

func (s Span) within(rows int) bool { return 0 <= s.Start && s.Start <= s.End && s.End <= rows }

// RowsTask asks for the remainders of some rows.
type RowsTask Span

// CombinationsTask asks for the remainders of a block of combinations of some rows, with
// independent and uniform factors drawn from the two seeds.
type CombinationsTask struct {
	Seed, Stream uint64
	Span
	// Narrow asks for half the rows, which is sooner done. Only odd small primes have such blocks.
	Narrow bool
	// Thinned takes only one in thinning of the rows, by turns as the streams go.
	Thinned bool
	// Insist asks for them even if the rows themselves would be reduced sooner.
	Insist bool
}

// PartTask asks for the new pivots of one of the Parts of a plan. Unless it is Exact, it
// may miss one with chance 2^-Odds.
type PartTask struct {
	Part  int
	Odds  uint32
	Exact bool
	Seed  uint64
}

// ProductTask asks for the targets of a panel of a product in an echelon form.
type ProductTask struct{ linalg.Product }

func (RowsTask) matrixTask()         {}
func (CombinationsTask) matrixTask() {}
func (PartTask) matrixTask()         {}
func (ProductTask) matrixTask()      {}

// Result answers a Task.
type Result[C any] struct {
	// Remainders answer a RowsTask or a PartTask.
	Remainders poly.Batch[C]
	// Probable says that a PartTask has ended on vanishing combinations.
	Probable bool
	// Dense answers a ProductTask, or a CombinationsTask unless the matrix does not
	// repay that.
	Dense Dense
}

// ErrTask says that a task does not fit its matrix.
var ErrTask = errors.New("the task does not fit the matrix")

// ReduceRows returns a remainder for each row of a task, zeros included.
func (m *Matrix[C]) ReduceRows(ctx context.Context, t RowsTask) (batch poly.Batch[C], err error) {
	defer task.Spend(ctx, task.Rows)()
	m.lent.Store(true)
	batch.Table = m.Ring.Table
	switch {
	case !Span(t).within(len(m.rows)):
		err = ErrTask
	case m.surveyed().way != bySweeps:
		var rows []wordPoly
		rows, err = m.schedule().reduceRows(ctx, t.Start, t.End, m.surveyed().way)
		batch.Polys = polysOf[C](m.field, rows)
	default:
		batch.Polys, err = m.sweepRows(ctx, t.Start, t.End)
	}
	return batch, err
}

// Combine computes a task over a finite field. It returns no rows if the matrix does not
// repay that.
func (m *Matrix[C]) Combine(ctx context.Context, t CombinationsTask) (Dense, error) {
	defer task.Spend(ctx, task.Rows)()
	switch {
	case m.schedule == nil || m.tailsOnly || !t.within(len(m.rows)):
		return Dense{}, ErrTask
	case !t.Insist && !m.surveyed().combinations:
		return Dense{}, nil
	}
	return m.schedule().combine(ctx, t)
}

// Combining all rows of a stretch is up to a third of a block's work. Fewer than one in thinning
// would spare little more, and leave the bundles of rows too small.
const thinning = 4

// picked returns the rows that the task combines.
func (t CombinationsTask) picked() []int32 {
	if !t.Thinned {
		return consecutive[int32](t.Start, t.Len())
	}
	var rows []int32
	for row := t.Start + int(t.Stream%thinning); row < t.End; row += thinning {
		rows = append(rows, int32(row))
	}
	return rows
}

// Rows is the number of rows that the task gives over a field.
func (t CombinationsTask) Rows(field *linalg.Field) int { return field.Block(t.Narrow, 0).Lanes }

// random is the source of the task's factors.
func (t CombinationsTask) random() *rand.Rand {
	return rand.New(rand.NewPCG(scramble(t.Seed, t.Stream, uint64(t.Start), uint64(t.End))))
}

// scramble turns up to four seeds that differ in a few bits into unrelated ones.
func scramble(seeds ...uint64) (uint64, uint64) {
	var key [32]byte
	for i, seed := range seeds {
		binary.LittleEndian.PutUint64(key[8*i:], seed)
	}
	rng := rand.NewChaCha8(key)
	return rng.Uint64(), rng.Uint64()
}
