package modular

import (
	"bytes"
	"context"
	"slices"
	"sync/atomic"
	"time"

	"staircase/internal/memory"
	"staircase/internal/modular/trace"
	"staircase/internal/poly"
	"staircase/internal/reorder"
	"staircase/internal/strategy"
	"staircase/internal/task"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// A short run is no faster for being spread over remote workers: each repeats its symbolic
// preprocessing, and the coordinator must send them every round. So a lifting starts with a full
// run in each slot. The first, the teacher, also learns the trace.
const (
	// teacherTerms in its new elements end the teacher's run. That many take about half a second,
	// from which on spreading gains more than the other slots' primes are worth.
	teacherTerms = 1 << 21
	// With more than teacherPairs waiting, the terms count for as many times more. That foresees
	// a long run before its first long round.
	teacherPairs = 1 << 11
	// teacherPatience ends it whatever its terms, since it saves and shows nothing as it goes.
	teacherPatience = 5 * time.Second
	// startPoll is how often the slots are counted meanwhile: workers join as a run starts.
	startPoll = 10 * time.Millisecond
	// From then on the coordinator is the narrowest place, and touching fresh memory a third of
	// its work. So at each poll it touches reserveBlocks ahead. The longer the first runs take,
	// the larger their images: mostReserve is 24 of the largest.
	reserveBlocks = 2
	mostReserve   = 24 * 4 * teacherTerms
)

// mayStartSideBySide holds for a fresh lifting that may get remote workers, and whose way is known.
func (l *lifting) mayStartSideBySide() bool {
	p := l.problem
	return l.env.Audits != nil && len(l.tried) == 0 && !l.hasty && l.traceable() &&
		p.Parameter == reorder.NoParameter && !p.Part.Parametrise && !reorder.Reorders(p.Ring)
}

// startSideBySide leaves the lifting with a trace and side witnesses. If the teacher gives up
// or is late, it leaves one side witness, and the whole pool must make the first run.
func (l *lifting) startSideBySide(ctx context.Context, terms uint64) error {
	l.env.Report(l.figures("first primes"))
	request, runs := l.imageTask(l.freshPrime()), new(firstRuns)
	request.TeachWithin = terms
	teacher := l.runAside(ctx, runs.job(l.plain, request))
	l.fillSlots(ctx, teacher, runs)
	late := !teacher.isFinished()
	if stopAll(teacher); !late && teacher.err != nil {
		return teacher.err
	}
	if late || len(teacher.list.images) == 0 {
		kept := min(len(l.sides), 1)
		stopAll(l.sides[kept:]...)
		l.sides = l.sides[:kept]
		return nil
	}
	if err := l.takeWitness(ctx, teacher); err != nil {
		return err
	}
	if err := l.takeTrace(l.favoured, &lesson{request: request, teacher: teacher.origin, trace: teacher.list.trace}); err != nil {
		return err
	}
	return l.pollWitnesses(ctx)
}

// firstRuns is what is known of the first tasks while they run.
type firstRuns struct {
	began atomic.Bool // one of them has
	local atomic.Bool // one has run in this process
}

func (r *firstRuns) job(s *solver, request *wirepb.ImageTask) task.Job[imageList] {
	job := s.imageJob(func() *wirepb.ImageTask {
		r.began.Store(true)
		return request
	})
	compute := job.Compute
	job.Compute = func(ctx context.Context) (imageList, error) {
		r.local.Store(true)
		return compute(ctx)
	}
	return job
}

// fillSlots keeps a full run in each slot, and two at least, until the teacher has finished or is
// late. It is late at the latest when it has taken thrice as long as another.
func (l *lifting) fillSlots(ctx context.Context, teacher *sideWitness, runs *firstRuns) {
	defer task.Spend(ctx, task.Waiting)()
	ticker := time.NewTicker(startPoll)
	defer ticker.Stop()
	var reserve memory.Reserve
	defer reserve.Release()
	start, patience, filling, warming := time.Now(), teacherPatience, true, true
	for !teacher.isFinished() && time.Since(start) < patience {
		if filling && slices.ContainsFunc(l.sides, (*sideWitness).isFinished) {
			filling, patience = false, min(patience, 3*time.Since(start)+10*startPoll)
		}
		for filling && 1+len(l.sides) < min(max(l.env.Pool.Slots(), 2), firstPrimes) {
			l.sides, l.hadSide = append(l.sides, l.runAside(ctx, runs.job(l.plain, l.imageTask(l.freshPrime())))), true
		}
		if !runs.began.Load() {
			start = time.Now()
		}
		if warming && time.Since(start) > startPoll {
			warming = warm(&reserve, filling && !runs.local.Load())
		}
		select {
		case <-teacher.finished.Done():
		case <-ticker.C:
		}
	}
}

// warm adds to a reserve while the coordinator is idle, and reports whether to go on. At the end the
// memory is free for the images.
func warm(reserve *memory.Reserve, idle bool) bool {
	if !idle || reserve.Len() >= mostReserve {
		reserve.Release()
		return false
	}
	for range reserveBlocks {
		reserve.Grow()
	}
	return true
}

// takeTrace gives a candidate the trace of a teacher, unless that is malformed.
func (l *lifting) takeTrace(c *candidate, taught *lesson) error {
	var encoded wirepb.Trace
	var t *trace.Trace
	p, err := taught.request.GetPrimes()[0], wire.Unmarshal(taught.trace, &encoded)
	if err == nil {
		t, err = trace.Decode(&encoded)
	}
	if err != nil || t.Prime != p || !t.IsDirectIn(primeRing(l.ring.Spec, p)) {
		return l.blame(taught.teacher, "its trace is malformed")
	}
	c.lesson = taught
	return l.setTrace(c, t)
}

// auditTeacher repeats a teacher's task, and reports whether that has given a better trace.
func (l *lifting) auditTeacher(ctx context.Context, c *candidate, taught *lesson) (mended bool, err error) {
	defer task.Spend(ctx, task.Auditing)()
	list, err := l.plain.images(ctx, taught.request)
	if err != nil || bytes.Equal(list.trace, taught.trace) {
		return false, err
	}
	if err := l.blame(taught.teacher, "its trace is wrong"); err != nil || list.trace == nil || list.images[0].shape != c.shape {
		return false, err
	}
	return true, l.takeTrace(c, &lesson{request: taught.request, trace: list.trace})
}

// teacherRun is fullRun with a trace.
func teacherRun(ctx context.Context, problem reorder.Problem[uint32], p uint32, request *wirepb.ImageTask) (imageList, error) {
	list, recorder, env := imageList{tried: request.GetPrimes()}, new(trace.Recorder), task.Alone(request.GetSeed()+uint64(p))
	bounded, giveUp := context.WithCancel(ctx)
	defer giveUp()
	env.Report = func(run task.Progress) {
		if recorder.Terms()*uint64(max(run.PairsLeft, teacherPairs))/teacherPairs > request.GetTeachWithin() {
			giveUp()
		}
	}
	result, err := reorder.Directly(strategy.WithObserver[uint32](bounded, recorder), env, problem, reorder.ByEngine[uint32](problem.Options))
	if err != nil && bounded.Err() != nil {
		return list, ctx.Err()
	}
	if err != nil {
		return list, err
	}
	t, err := recorder.Recording(p, false).LearnAll(ctx)
	if err != nil {
		return list, err
	}
	im := newImage(p, poly.Batch[uint32]{Table: result.Ring.Table, Polys: result.Basis}, problem.Ring.Spec.Rank)
	im.vote, list.images, list.witness, list.trace = true, []*image{im}, witnessRun(result.Progress, false), wire.Marshal(t.Encode())
	return list, nil
}
