package stage

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"staircase/internal/linalg"
	"staircase/internal/matrix"
	"staircase/internal/task"
	"staircase/internal/wire"
)

// errAudit says that a matrix has wrong results, and is to be reduced again.
var errAudit = errors.New("an audit has failed")

// An audit holds the remote results of one matrix over a finite field against probes. The auditor
// uses its own replica, symbolic preprocessing and kernels, so the audit covers all three.
type audit[C any] struct {
	*matrixStage[C]
	field   *linalg.Field
	round   int
	odds    uint32
	miss    float64
	claimed *matrix.Claimed[task.WorkerID]
	sources []task.WorkerID
	generic map[matrix.Span]map[task.WorkerID]int // how many random combinations of some rows each has given
	plain   bool                                  // some results are rows themselves

	// Set by the probes.
	digest   []byte
	doubters []task.WorkerID // whose probes disagree with the results
}

// newAudit returns nil if no result of the stage will need one.
func newAudit[C any](s *matrixStage[C]) *audit[C] {
	field, ledger := s.builder.Field(), s.run.Env.Audits
	if field == nil || !ledger.Cheap() && (!s.run.Recalls() || ledger != nil && ledger.Mode == task.AuditNone) {
		return nil
	}
	// A round has up to two probes, or one and the test of its auditor.
	a := &audit[C]{matrixStage: s, field: field, round: s.run.Progress.Rounds, odds: missOdds(s.run.Progress.Rounds, 2), generic: map[matrix.Span]map[task.WorkerID]int{}}
	words, miss := matrix.ProbeWords(field, a.odds)
	a.miss, a.claimed = miss, matrix.NewClaimed[task.WorkerID](field, s.basis.Ring.Table, rand.Uint64(), words)
	return a
}

// note takes a result of the stage.
func (s *matrixStage[C]) note(ctx context.Context, t matrix.Task, result matrix.Result[C], from task.WorkerID) {
	a := s.audit
	if from == task.Coordinator && s.run.Recalls() {
		from = task.Several // whoever gave it before the resume
	}
	if a == nil || from == task.Coordinator {
		return
	}
	defer task.Spend(ctx, task.Auditing)()
	if !slices.Contains(a.sources, from) {
		a.sources = append(a.sources, from)
	}
	switch t := t.(type) {
	case matrix.CombinationsTask:
		a.claimed.AddCombinations(from, t, result.Dense)
		if a.generic[t.Span] == nil {
			a.generic[t.Span] = map[task.WorkerID]int{}
		}
		if !t.Thinned {
			a.generic[t.Span][from] += len(result.Dense.Rows)
		}
	case matrix.RowsTask:
		a.plain = true
		matrix.AddRows(a.claimed, from, t, result.Remainders, s.plan.TailsOnly)
	}
}

// check audits the results so far, beside the caller's own last step. If it may, it leaves
// the verdict to the engine. Its error is errAudit if the results are wrong.
func (a *audit[C]) check(ctx context.Context, beside func() error) error {
	if a == nil || len(a.sources) == 0 {
		return beside()
	}
	r := a.run
	if a.small || slices.Contains(a.sources, task.Several) {
		if err := a.judge(ctx, a.matrixStage); err != nil {
			return err
		}
		return beside()
	}
	sum := sha256.Sum256(a.body())
	a.digest = sum[:]
	// The probes must set out while the matrix stands.
	var underWay sync.WaitGroup
	groups := a.groups()
	underWay.Add(len(groups))
	if r.CanDefer() && !r.wary {
		r.deferred, a.inDoubt = [2]*audit[C]{r.deferred[1], a}, true
		r.Defer(func(ctx context.Context) bool {
			passed := a.probe(ctx, groups, &underWay)
			r.Matrices.Release(a.built)
			if a.matrixStage = nil; passed {
				a.claimed = nil
			}
			return passed
		})
		defer underWay.Wait()
		return beside()
	}
	verdict := make(chan bool)
	go func() { verdict <- a.probe(task.WithStopwatch(ctx, nil), groups, &underWay) }()
	err := beside()
	defer task.Spend(ctx, task.Auditing)()
	if passed := <-verdict; err != nil || passed {
		return err
	}
	return a.judge(ctx, a.matrixStage)
}

// A group is the sources of one probe, and those of them that may not compute it.
type group struct{ sources, avoid []task.WorkerID }

// groups sees to it that a damaged replica cannot vouch for itself. Any worker may audit
// all results if the others have given enough random combinations of each span: a matrix that differs
// from theirs would agree with all of them only by the same odds as a probe's.
func (a *audit[C]) groups() []group {
	if others := a.fewestOfOthers(); float64(others)*a.field.Bits() >= float64(a.odds) {
		a.miss += math.Exp2(-a.field.Bits() * float64(others))
		return []group{{sources: a.sources}}
	}
	if len(a.sources) == 1 {
		return []group{{a.sources, a.sources}}
	}
	first, second := a.sources[:len(a.sources)/2], a.sources[len(a.sources)/2:]
	return []group{{first, first}, {second, second}}
}

// fewestOfOthers is the least number of combinations that a span keeps without those of one worker.
func (a *audit[C]) fewestOfOthers() int {
	var others []int
	for _, given := range a.generic {
		total, most := 0, 0
		for _, n := range given {
			total, most = total+n, max(most, n)
		}
		others = append(others, total-most)
	}
	if len(others) == 0 || a.plain {
		return 0
	}
	return slices.Min(others)
}

// probe has the pool compute the probes, and reports whether all agree with the results.
func (a *audit[C]) probe(ctx context.Context, groups []group, underWay *sync.WaitGroup) bool {
	stream := a.Aside(task.WithStopwatch(ctx, nil), probeFamily)
	defer stream.Close()
	rank, probes, wants := a.basis.Ring.Spec.Rank, make([]matrix.Probe, len(groups)), make([][]byte, len(groups))
	for i, g := range groups {
		probes[i] = a.claimed.ProbeOf(g.sources)
		setOut := sync.OnceFunc(underWay.Done)
		defer setOut()
		stream.Add(task.Job[[]byte]{
			Place: task.Placement{Avoid: g.avoid, Pinned: true},
			Compute: func(ctx context.Context) (got []byte, err error) {
				a.WhileCurrent(func() {
					setOut()
					got, err = a.fingerprint(ctx, probes[i])
				})
				return got, err
			},
			Request: func() []byte {
				defer setOut()
				return wire.EncodeProbe(a.digest, probes[i])
			},
			Decode: func(got []byte) ([]byte, error) { return got, nil },
		})
	}
	for i, g := range groups {
		wants[i] = wire.Fingerprint(a.claimed.Sum(g.sources), rank)
	}
	for range groups {
		i, got, err := stream.Next()
		if err != nil || len(got) == 0 {
			return false
		}
		passed := bytes.Equal(got, wants[i])
		if a.run.Env.Audits.Record(task.Probes, passed, a.miss); !passed {
			a.doubters = append(a.doubters, stream.Origin(i))
			return false
		}
	}
	return true
}

// judge probes the results at the coordinator, on the matrix of a stage with the same plan,
// and sends away those who have erred: the sources of wrong results, or else the auditors.
func (a *audit[C]) judge(ctx context.Context, on *matrixStage[C]) error {
	defer task.Spend(ctx, task.Auditing)()
	env, round := on.run.Env, on.run.Progress.Rounds+1
	var wrong []task.WorkerID
	// Halving finds one culprit among n sources in 2 log n probes.
	var search func(sources []task.WorkerID) error
	search = func(sources []task.WorkerID) error {
		got, err := on.fingerprint(ctx, a.claimed.ProbeOf(sources))
		switch {
		case err != nil || bytes.Equal(got, wire.Fingerprint(a.claimed.Sum(sources), on.basis.Ring.Spec.Rank)):
			return err
		case len(sources) == 1:
			wrong = append(wrong, sources[0])
			return nil
		}
		return errors.Join(search(sources[:len(sources)/2]), search(sources[len(sources)/2:]))
	}
	if err := search(a.sources); err != nil {
		return err
	}
	if len(a.doubters) == 0 || len(wrong) == 0 {
		env.Audits.Record(task.Probes, len(wrong) == 0, a.miss)
	}
	if len(wrong) == 0 {
		for _, worker := range a.doubters {
			env.Blame(worker, fmt.Sprintf("its probe of round %d is wrong", round))
		}
		return nil
	}
	for _, worker := range wrong {
		env.Blame(worker, fmt.Sprintf("its rows of round %d fail their probe", round))
	}
	on.run.Disown()
	return errAudit
}

// audited calls reduce on a new stage of a plan until the results stand.
func audited[C any](ctx context.Context, r *Run[C], plan matrix.Plan, reduce func(*matrixStage[C]) error) error {
	r.wary = false
	for {
		s := newMatrixStage(r, plan)
		s.audit = newAudit(s)
		if err := s.retry(ctx); err != nil {
			return err
		}
		if err := reduce(s); !errors.Is(err, errAudit) {
			return err
		}
	}
}

// retry takes up the audit for which the engine has taken this stage's round back. It finds
// who erred, and has the round wait for its verdict this time.
func (s *matrixStage[C]) retry(ctx context.Context) error {
	at := slices.IndexFunc(s.run.deferred[:], func(a *audit[C]) bool { return a != nil && a.round == s.run.Progress.Rounds })
	if at < 0 {
		return nil
	}
	a := s.run.deferred[at]
	s.run.deferred, s.run.wary = [2]*audit[C]{}, true
	if sum := sha256.Sum256(s.body()); len(a.doubters) == 0 || !bytes.Equal(sum[:], a.digest) {
		return nil
	}
	if err := a.judge(ctx, s); !errors.Is(err, errAudit) {
		return err
	}
	return nil
}

// fingerprint computes a probe.
func (s *plannedMatrix[C]) fingerprint(ctx context.Context, p matrix.Probe) ([]byte, error) {
	defer task.Spend(ctx, task.Auditing)()
	m, err := s.build(ctx)
	if err != nil {
		return nil, err
	}
	got, err := m.Probe(ctx, p)
	if err != nil {
		return nil, err
	}
	return wire.Fingerprint(got, s.basis.Ring.Spec.Rank), nil
}

// probeWorker is a replica's side of the audits.
type probeWorker[C any] struct{ matrices *matrixWorker[C] }

func (probeWorker[C]) Stage([]byte, bool) error { return matrix.ErrTask }

func (w probeWorker[C]) Do(ctx context.Context, body []byte) ([]byte, error) {
	plan, p, err := wire.DecodeProbe(body)
	if err != nil || w.matrices.planned == nil {
		return nil, err
	}
	if sum := sha256.Sum256(w.matrices.body); !bytes.Equal(sum[:], plan) {
		return nil, nil
	}
	return w.matrices.planned.fingerprint(ctx, p)
}

// probed reports whether probes cover a kind of task. The others are repeated.
func probed(t matrix.Task) bool {
	switch t.(type) {
	case matrix.RowsTask, matrix.CombinationsTask:
		return true
	}
	return false
}
