package stage

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"staircase/internal/engine"
	"staircase/internal/matrix"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/task"
	"staircase/internal/wire"
)

// matrixStage is the coordinator's side of one matrix.
type matrixStage[C any] struct {
	*engine.Stage[C, matrix.Result[C]]
	plannedMatrix[C]
	run *Run[C]
	// small says that the whole matrix takes no longer than a few network trips.
	small   bool
	recent  wire.Recent
	body    func() []byte
	highest func() matrix.Row
	audit   *audit[C] // or nil
	// inDoubt says that the audit outlasts the round, and lets go of the matrix.
	inDoubt bool
	// first is the matrix of the first stretch of rows, if that has a head start.
	first *plannedMatrix[C]
	// adopter is the coordinator's own matrix, if results must stand in its columns.
	adopter *matrix.Matrix[C]
}

// smallMatrix bounds the rows of a small matrix times the terms of its plan. With its
// reducers such a matrix takes about a millisecond.
const smallMatrix = 1 << 17

func newMatrixStage[C any](r *Run[C], plan matrix.Plan) *matrixStage[C] {
	ring, terms := r.Basis.Ring, 0
	for _, row := range slices.Concat(plan.Pivots, plan.Rows) {
		terms += r.Basis.At(row.Element).Len()
	}
	body := sync.OnceValue(func() []byte { return wire.Marshal(wire.EncodePlan(plan, ring.Spec.Rank)) })
	encode := func(result matrix.Result[C]) []byte { return wire.EncodeMatrixResult(ring, result) }
	small, thin := terms*len(plan.Rows) < smallMatrix, r.Matrices.Thin(plan)
	return &matrixStage[C]{
		Stage: engine.NewForeseenStage(r.Run, matrixFamily, body, encode, !small && !thin && len(plan.Parts) == 0), run: r, body: body, small: small,
		highest:       sync.OnceValue(plan.Highest),
		plannedMatrix: plannedMatrix[C]{basis: r.Basis, builder: r.Matrices, plan: plan, thin: thin},
	}
}

func (s *matrixStage[C]) job(t matrix.Task) task.Job[matrix.Result[C]] {
	return task.Job[matrix.Result[C]]{
		Place: task.Placement{Confirm: s.audit != nil && !probed(t)}, Split: s.split(t),
		Compute: func(ctx context.Context) (matrix.Result[C], error) { return s.computeSoonest(ctx, t) },
		Request: func() []byte { return wire.EncodeMatrixTask(t) },
		Decode: func(data []byte) (matrix.Result[C], error) {
			result, err := wire.DecodeMatrixResult(&s.recent, s.basis.Ring, data)
			if err == nil && !s.fits(t, &result) {
				err = fmt.Errorf("%w: the result does not fit its task", wire.ErrMalformed)
			}
			return result, err
		},
	}
}

// fits checks the shape of a result, and takes it to the adopter's columns.
func (s *matrixStage[C]) fits(t matrix.Task, result *matrix.Result[C]) bool {
	d := s.basis.Ring.Domain
	switch t := t.(type) {
	case matrix.RowsTask:
		return s.adopt(&result.Remainders, s.plan.Rows[t.Start:t.End])
	case matrix.CombinationsTask:
		dense, field := result.Dense, s.builder.Field()
		holds := func(entries []uint32) bool {
			_, valid := field.Survey(entries)
			return valid
		}
		return len(dense.Rows) == 0 || dense.Table != nil && hasShape(dense.Rows, t.Rows(field), len(dense.Columns)*field.Width, holds) &&
			(len(dense.Columns) == 0 || s.compare(dense.Table, dense.Columns[0], s.highest()) <= 0)
	case matrix.PartTask:
		return (!result.Probable || !t.Exact) && !slices.ContainsFunc(result.Remainders.Polys, func(f poly.Poly[C]) bool {
			return f.IsZero() || !d.IsOne(d.Normaliser(f.LeadCoefficient()))
		})
	case matrix.ProductTask:
		return hasShape(result.Dense.Rows, len(t.Targets), t.Words(), s.builder.Field().Holds)
	}
	return false
}

func hasShape(rows [][]uint32, count, length int, holds func([]uint32) bool) bool {
	return len(rows) == count && !slices.ContainsFunc(rows, func(row []uint32) bool { return len(row) != length || !holds(row) })
}

// adopt reports whether no remainder starts above its row, and whether rows whose
// tails were reduced have kept their leads.
func (s *matrixStage[C]) adopt(batch *poly.Batch[C], rows []matrix.Row) (fits bool) {
	if len(batch.Polys) != len(rows) {
		return false
	}
	for i, f := range batch.Polys {
		c := -1
		if !f.IsZero() {
			c = s.compare(batch.Table, f.Lead(), rows[i])
		}
		if c > 0 || s.plan.TailsOnly && (c < 0 || !s.basis.Ring.Domain.IsZero(s.leadChange(f, rows[i]))) {
			return false
		}
	}
	if s.adopter == nil {
		return true
	}
	batch.Polys, fits = s.adopter.Adopt(*batch)
	batch.Table = s.adopter.Ring.Table
	return fits
}

// leadChange is what a reduction of its tail has done to a row's lead coefficient.
func (s *matrixStage[C]) leadChange(f poly.Poly[C], row matrix.Row) C {
	d := s.basis.Ring.Domain
	return d.Add(f.LeadCoefficient(), d.Neg(s.basis.At(row.Element).LeadCoefficient()))
}

// compare compares a monomial of any table with the lead of a row.
func (s *matrixStage[C]) compare(table *monomial.Table, m monomial.ID, row matrix.Row) int {
	both := table.Fork()
	return both.Compare(both.Import(table, m), both.Import(s.plan.Table, row.Lead))
}

// stream numbers the random choices of a task within the run.
func (s *matrixStage[C]) stream(task int) uint64 {
	return uint64(s.run.Progress.Rounds)<<32 | uint64(task)
}

// mostTasks bounds the tasks that the rows of one matrix are cut into. It is enough
// for a pool of a hundred threads, and keeps their cost in messages out of sight.
const mostTasks = 256

// fewestSweeps is about the least number of tasks, for which rows give up sharing a sweep.
const fewestSweeps = 8

// cut divides the rows into tasks. The cut does not depend on the workers, so a
// resumed round finds its saved tasks again.
func (s *matrixStage[C]) cut() (tasks []matrix.RowsTask) {
	rows := len(s.plan.Rows)
	unit := min(matrix.SweepRows(s.basis.Ring.Domain), 1+rows/fewestSweeps)
	if field := s.builder.Field(); field != nil {
		unit = matrix.BlockRows(field)
	}
	size := unit * (1 + rows/unit/mostTasks)
	if s.thin {
		size = rows
	}
	for start := 0; start < rows; start += size {
		tasks = append(tasks, matrix.RowsTask{Start: start, End: min(start+size, rows)})
	}
	return tasks
}

func (s *matrixStage[C]) reduceRows(ctx context.Context, tasks []matrix.RowsTask) ([]poly.Batch[C], error) {
	jobs := make([]task.Job[matrix.Result[C]], len(tasks))
	for i, t := range tasks {
		jobs[i] = s.job(t)
	}
	stream := s.Stream(ctx, s.small)
	results, err := stream.Gather(jobs, func(i int, result matrix.Result[C]) { s.note(ctx, tasks[i], result, stream.Origin(i)) })
	batches := make([]poly.Batch[C], len(results))
	for i, result := range results {
		batches[i] = result.Remainders
	}
	return batches, err
}
