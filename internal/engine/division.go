package engine

import (
	"cmp"
	"context"
	"fmt"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/poly"
	"staircase/internal/reduce"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// A divisionTask is the normal form of a dividend, one part of its threads if
// Count is not zero, or the last pass over their sum if that has a table.
type divisionTask[C any] struct {
	reduce.Threads
	sum poly.Batch[C]
}

// divisionSite is where the tasks of one plan run: the coordinator or a replica.
type divisionSite[C any] struct {
	*reduce.Division[C]
	ring    *poly.Ring[C]
	reducer Reducer
}

// threaded reports whether a machine reduces a dividend. Only the classic reducer
// keeps a lead term or records quotients.
func (s divisionSite[C]) threaded(dividend int) bool {
	kind := s.Dividends[dividend].Kind
	return (s.reducer == Machine || s.reducer == Cached) && !s.Track && (kind == reduce.SPolynomial || kind == reduce.WholeElement)
}

func (s divisionSite[C]) compute(ctx context.Context, task divisionTask[C]) (reduce.Outcome[C], error) {
	switch {
	case task.sum.Table != nil:
		return s.LastPass(ctx, task.sum.Table, task.sum.Polys[0])
	case !s.threaded(task.Dividend):
		return s.Classic(ctx, task.Dividend)
	case task.Count > 0:
		return s.threads(ctx, task.Threads)
	}
	outcome, err := s.threads(ctx, reduce.Threads{Dividend: task.Dividend, Count: 1})
	if err != nil || s.ring.Domain.IsField() {
		return outcome, err
	}
	return s.LastPass(ctx, outcome.Table, outcome.Last().Poly)
}

func (s divisionSite[C]) threads(ctx context.Context, part reduce.Threads) (reduce.Outcome[C], error) {
	if s.reducer == Machine {
		return s.Machine(ctx, part)
	}
	outcome, err := s.CachedMachine(ctx, part)
	return outcome, cmp.Or(err, coeff.Err(s.ring.Domain))
}

// divisionStage is the coordinator's side of a round of normal forms.
type divisionStage[C any] struct {
	*stage[C, reduce.Outcome[C]]
	divisionSite[C]
	threadTasks int64
}

func newDivisionStage[C any](r *run[C], plan reduce.DivisionPlan) *divisionStage[C] {
	site := divisionSite[C]{Division: reduce.NewDivision(r.basis, r.matrices, plan), ring: r.basis.Ring, reducer: r.options.Reducer}
	body := func() []byte {
		encoded := wire.EncodeDivision(plan)
		encoded.Reducer = uint32(site.reducer)
		return wire.Marshal(encoded)
	}
	encode := func(outcome reduce.Outcome[C]) []byte { return wire.Marshal(wire.EncodeOutcome(site.ring, outcome)) }
	return &divisionStage[C]{stage: newStage(r, buchbergerMethod, body, encode), divisionSite: site}
}

// normalForms returns the outcome of each dividend. If there are fewer dividends
// than slots, a machine spreads the threads of each over several tasks.
func (s *divisionStage[C]) normalForms(ctx context.Context, slots int) ([]reduce.Outcome[C], error) {
	var tasks, lastPasses []divisionTask[C]
	for i := range s.Dividends {
		tasks = append(tasks, s.cut(i, (slots+len(s.Dividends)-1)/len(s.Dividends))...)
	}
	results, err := s.runTasks(ctx, tasks)
	if err != nil {
		return nil, err
	}
	outcomes := make([]reduce.Outcome[C], len(s.Dividends))
	for at := 0; at < len(tasks); at += max(tasks[at].Count, 1) {
		task := tasks[at]
		if outcomes[task.Dividend] = results[at]; task.Count == 0 {
			continue
		}
		s.threadTasks += int64(task.Count)
		sum := s.sum(results[at : at+task.Count])
		outcomes[task.Dividend] = reduce.Outcome[C]{Table: sum.Table, Steps: []reduce.Step[C]{{Poly: sum.Polys[0]}}}
		if !s.ring.Domain.IsField() && !sum.Polys[0].IsZero() {
			lastPasses = append(lastPasses, divisionTask[C]{Threads: reduce.Threads{Dividend: task.Dividend}, sum: sum})
		}
	}
	if results, err = s.runTasks(ctx, lastPasses); err != nil {
		return nil, err
	}
	for i, task := range lastPasses {
		outcomes[task.Dividend] = results[i]
	}
	return outcomes, nil
}

// cut returns the tasks of one dividend: up to a given number of parts.
func (s *divisionStage[C]) cut(dividend, parts int) (tasks []divisionTask[C]) {
	x, b := s.Dividends[dividend], s.run.basis
	if parts = min(parts, max(b.At(x.First).Len(), b.At(x.Second).Len())); parts < 2 || !s.threaded(dividend) {
		return []divisionTask[C]{{Threads: reduce.Threads{Dividend: dividend}}}
	}
	for i := range parts {
		tasks = append(tasks, divisionTask[C]{Threads: reduce.Threads{Dividend: dividend, Index: i, Count: parts}})
	}
	return tasks
}

func (s *divisionStage[C]) sum(parts []reduce.Outcome[C]) poly.Batch[C] {
	var batches []poly.Batch[C]
	for _, part := range parts {
		batches = append(batches, poly.Batch[C]{Table: part.Table, Polys: []poly.Poly[C]{part.Last().Poly}})
	}
	ring := s.ring.Fork()
	return poly.Batch[C]{Table: ring.Table, Polys: []poly.Poly[C]{ring.Sum(ring.ImportAll(batches))}}
}

// smallBasis is the number of terms below which a round of a completion takes no
// longer than a few network trips.
const smallBasis = 2000

func (s *divisionStage[C]) runTasks(ctx context.Context, tasks []divisionTask[C]) ([]reduce.Outcome[C], error) {
	jobs := make([]Job[reduce.Outcome[C]], len(tasks))
	for i, task := range tasks {
		jobs[i] = Job[reduce.Outcome[C]]{
			Compute: func(ctx context.Context) (reduce.Outcome[C], error) { return s.compute(ctx, task) },
			Request: func() []byte {
				encoded := &wirepb.DivisionTask{Dividend: uint32(task.Dividend), Part: uint32(task.Index), Parts: uint32(task.Count)}
				if task.sum.Table != nil {
					encoded.Sum = wire.EncodePolys(s.ring, task.sum)
				}
				return wire.Marshal(encoded)
			},
			Decode: func(data []byte) (reduce.Outcome[C], error) { return s.decode(data, s.Dividends[task.Dividend]) },
		}
	}
	return s.wave(ctx, jobs, s.Completing && s.run.basis.Terms() < smallBasis)
}

func (s *divisionStage[C]) decode(data []byte, x reduce.Dividend) (outcome reduce.Outcome[C], err error) {
	var encoded wirepb.DivisionResult
	if err := wire.Unmarshal(data, &encoded); err != nil {
		return outcome, err
	}
	if outcome, err = wire.DecodeOutcome(s.run.basis, &encoded); err == nil && !s.fits(outcome, x) {
		err = fmt.Errorf("%w: the result does not fit its task", wire.ErrMalformed)
	}
	return outcome, err
}

// fits reports whether no step starts above its dividend, and whether a lead
// monomial that was to stay has done so.
func (s *divisionStage[C]) fits(outcome reduce.Outcome[C], x reduce.Dividend) bool {
	b, table := s.run.basis, outcome.Table
	top := table.LCM(table.Import(b.Ring.Table, b.At(x.First).Lead()), table.Import(b.Ring.Table, b.At(x.Second).Lead()))
	for _, step := range outcome.Steps {
		if !step.IsZero() && table.Compare(step.Lead(), top) > 0 {
			return false
		}
	}
	last := outcome.Last()
	return x.Kind != reduce.TailOfElement && x.Kind != reduce.GCDPolynomial || !last.IsZero() && last.Lead() == top
}

// divisionWorker is a replica's side of the normal forms.
type divisionWorker[C any] struct {
	basis   *basis.Basis[C]
	builder *reduce.Builder[C]
	site    divisionSite[C]
}

func newBuchbergerWorker[C any](b *basis.Basis[C]) worker {
	return &divisionWorker[C]{basis: b, builder: reduce.NewBuilder(b)}
}

func (w *divisionWorker[C]) stage(body []byte, _ bool) error {
	var encoded wirepb.Division
	if err := wire.Unmarshal(body, &encoded); err != nil {
		return err
	}
	plan, err := wire.DecodeDivision(w.basis, &encoded)
	reducer := Reducer(encoded.GetReducer())
	if err == nil {
		err = checkBuchberger(w.basis.Ring, Options{Reducer: reducer})
	}
	if err == nil {
		w.site = divisionSite[C]{Division: reduce.NewDivision(w.basis, w.builder, plan), ring: w.basis.Ring, reducer: reducer}
	}
	return err
}

func (w *divisionWorker[C]) do(ctx context.Context, body []byte) ([]byte, error) {
	var encoded wirepb.DivisionTask
	if err := wire.Unmarshal(body, &encoded); err != nil {
		return nil, err
	}
	task := divisionTask[C]{Threads: reduce.Threads{Dividend: int(encoded.GetDividend()), Index: int(encoded.GetPart()), Count: int(encoded.GetParts())}}
	if w.site.Division == nil || task.Dividend >= len(w.site.Dividends) || task.Index >= max(task.Count, 1) {
		return nil, reduce.ErrTask
	}
	if encoded.GetSum() != nil {
		var err error
		if task.sum, err = wire.DecodePolys(w.basis.Ring, encoded.GetSum()); err != nil || len(task.sum.Polys) != 1 {
			return nil, cmp.Or(err, reduce.ErrTask)
		}
	}
	outcome, err := w.site.compute(ctx, task)
	if err != nil {
		return nil, err
	}
	return wire.Marshal(wire.EncodeOutcome(w.basis.Ring, outcome)), nil
}
