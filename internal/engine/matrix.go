package engine

import (
	"context"
	"fmt"
	"slices"

	"staircase/internal/coeff"
	"staircase/internal/poly"
	"staircase/internal/reduce"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// matrixStage is the coordinator's side of one matrix.
type matrixStage[C any] struct {
	*stage[C, matrixResult[C]]
	matrixSite[C]
	entries int
	recent  wire.Recent
	// adopter is the coordinator's own matrix, if results must stand in its columns.
	adopter *reduce.Matrix[C]
}

func newMatrixStage[C any](r *run[C], plan reduce.Plan) *matrixStage[C] {
	ring := r.basis.Ring
	body := func() []byte { return wire.Marshal(wire.EncodePlan(plan, ring.Spec.Rank)) }
	encode := func(result matrixResult[C]) []byte { return encodeMatrixResult(ring, result) }
	return &matrixStage[C]{stage: newStage(r, matrixMethod, body, encode), matrixSite: matrixSite[C]{basis: r.basis, builder: r.matrices, plan: plan}}
}

// coordinatorMatrix builds the matrix here. Later results come in its columns.
func (s *matrixStage[C]) coordinatorMatrix(ctx context.Context) (m *reduce.Matrix[C], err error) {
	if s.adopter, err = s.matrix(ctx); err == nil {
		s.entries = s.adopter.Entries()
	}
	return s.adopter, err
}

// share gives new pivots to the remote workers. The embedded ones see them in
// the coordinator's matrix.
func (s *matrixStage[C]) share(pivots func() poly.Batch[C]) {
	s.amend(func() []byte { return wire.Marshal(wire.EncodePolys(s.run.basis.Ring, pivots())) })
}

// small reports whether the whole matrix takes no longer than a few network trips.
func (s *matrixStage[C]) small() bool { return s.entries*len(s.plan.Rows) < 1<<20 }

func (s *matrixStage[C]) job(task *wirepb.MatrixTask, remainders int) Job[matrixResult[C]] {
	return Job[matrixResult[C]]{
		Compute: func(ctx context.Context) (matrixResult[C], error) { return s.compute(ctx, task) },
		Request: func() []byte { return wire.Marshal(task) },
		Decode:  func(data []byte) (matrixResult[C], error) { return s.decode(data, task, remainders) },
	}
}

func (s *matrixStage[C]) decode(data []byte, task *wirepb.MatrixTask, remainders int) (result matrixResult[C], err error) {
	var encoded wirepb.MatrixResult
	if err := wire.Unmarshal(data, &encoded); err != nil {
		return result, err
	}
	if result.remainders, err = wire.DecodeSimilarPolys(&s.recent, s.run.basis.Ring, encoded.GetRemainders()); err != nil {
		return result, err
	}
	result.method, result.entries = reduce.Method(encoded.GetMethod()), int(min(encoded.GetEntries(), 1<<36))
	fits := len(result.remainders.Polys) == remainders && encoded.GetMethod() <= uint32(reduce.Combinations) &&
		(result.method != reduce.Combinations || !task.GetExact()) &&
		(remainders == 0 || s.bounded(result.remainders, task))
	if result.probable = encoded.GetProbable(); task.GetPart() > 0 {
		fits = (!result.probable || !task.GetExact()) && !slices.ContainsFunc(result.remainders.Polys, func(f poly.Poly[C]) bool {
			d := s.run.basis.Ring.Domain
			return f.IsZero() || !d.IsOne(d.Normaliser(f.LeadCoefficient()))
		})
	}
	if fits && s.adopter != nil {
		result.remainders.Polys, fits = s.adopter.Adopt(result.remainders)
		result.remainders.Table = s.adopter.Ring.Table
	}
	if !fits {
		return result, fmt.Errorf("%w: the result does not fit its task", wire.ErrMalformed)
	}
	return result, nil
}

// bounded reports whether no remainder starts above its row, and whether rows
// whose tails were reduced have kept their leads.
func (s *matrixStage[C]) bounded(batch poly.Batch[C], task *wirepb.MatrixTask) bool {
	leads := batch.Table.Fork()
	for i, f := range batch.Polys {
		row := s.plan.Rows[len(s.plan.Rows)-1]
		if reduce.Method(task.GetMethod()) != reduce.Combinations {
			row = s.plan.Rows[int(task.GetStart())+i]
		}
		c := -1
		if !f.IsZero() {
			c = leads.Compare(leads.Import(batch.Table, f.Lead()), leads.Import(s.plan.Table, row.Lead))
		}
		if c > 0 || c < 0 && s.plan.TailsOnly {
			return false
		}
	}
	return true
}

// solveParts makes a task of each part of the plan.
func (s *matrixStage[C]) solveParts(ctx context.Context, odds uint32) ([]matrixResult[C], error) {
	jobs := make([]Job[matrixResult[C]], len(s.plan.Parts))
	for i := range jobs {
		jobs[i] = s.job(&wirepb.MatrixTask{Part: uint32(i + 1), Odds: odds, Exact: s.run.options.Exact, Seed: s.run.env.Seed, Stream: s.stream(i)}, 0)
	}
	return s.wave(ctx, jobs, len(jobs) < 4)
}

// stream numbers the random choices of a task within the run.
func (s *matrixStage[C]) stream(task int) uint64 {
	return uint64(s.run.progress.Rounds)<<32 | uint64(task)
}

// survey asks a worker how the rows are best reduced.
func (s *matrixStage[C]) survey(ctx context.Context, exact bool) (reduce.Method, error) {
	task := &wirepb.MatrixTask{Survey: true, Exact: exact || s.plan.TailsOnly}
	results, err := s.wave(ctx, []Job[matrixResult[C]]{s.job(task, 0)}, true)
	if err != nil {
		return 0, err
	}
	s.entries = results[0].entries
	return results[0].method, nil
}

// mostTasks bounds the tasks that the rows of one matrix are cut into.
const mostTasks = 256

// cut divides the rows into tasks. The cut does not depend on the workers, so a
// resumed round finds its saved tasks again.
func (s *matrixStage[C]) cut(method reduce.Method) []*wirepb.MatrixTask {
	rows, unit := len(s.plan.Rows), 1
	if field, ok := any(s.run.basis.Ring.Domain).(*coeff.Prime); ok {
		unit = reduce.BlockRows(field)
	}
	size := unit * (1 + rows/unit/mostTasks)
	var tasks []*wirepb.MatrixTask
	for start := 0; start < rows; start += size {
		tasks = append(tasks, &wirepb.MatrixTask{Method: uint32(method), Start: uint32(start), End: uint32(min(start+size, rows))})
	}
	return tasks
}

func (s *matrixStage[C]) reduceRows(ctx context.Context, tasks []*wirepb.MatrixTask) ([]poly.Batch[C], error) {
	jobs := make([]Job[matrixResult[C]], len(tasks))
	for i, task := range tasks {
		jobs[i] = s.job(task, int(task.GetEnd()-task.GetStart()))
	}
	return s.remainders(ctx, jobs)
}

// combine runs count blocks of random combinations, numbered from first.
func (s *matrixStage[C]) combine(ctx context.Context, first, count int) ([]poly.Batch[C], error) {
	jobs, lanes := make([]Job[matrixResult[C]], count), reduce.BlockRows(any(s.run.basis.Ring.Domain).(*coeff.Prime))
	for i := range jobs {
		jobs[i] = s.job(&wirepb.MatrixTask{Method: uint32(reduce.Combinations), Seed: s.run.env.Seed, Stream: s.stream(first + i)}, lanes)
	}
	return s.remainders(ctx, jobs)
}

func (s *matrixStage[C]) remainders(ctx context.Context, jobs []Job[matrixResult[C]]) ([]poly.Batch[C], error) {
	results, err := s.wave(ctx, jobs, s.small())
	batches := make([]poly.Batch[C], len(results))
	for i, result := range results {
		batches[i] = result.remainders
	}
	return batches, err
}
