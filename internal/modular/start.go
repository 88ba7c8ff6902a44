package modular

import (
	"context"
	"runtime/metrics"
	"slices"
	"sync/atomic"
	"time"

	"staircase/internal/modular/trace"
	"staircase/internal/reorder"
	"staircase/internal/task"
	"staircase/internal/wire/wirepb"
)

// A short run is no faster for being spread over remote workers: each repeats its symbolic
// preprocessing, and the coordinator must send them every round. So a lifting starts with a full
// run in each slot. The first, the teacher, also learns the trace. A sketcher tries to be sooner.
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
	// sketcherSlots is the least pool that gains by a sketcher. It must still make two full runs.
	sketcherSlots = 3
)

// Once images come, the coordinator is the narrowest place, and touching fresh memory a third of its
// work. So it touches some ahead, after joinPolls in which no worker has come.
const (
	joinPolls = 5
	warmPause = 2 * time.Millisecond
	// A lifting of that many primes or more takes about the memory of reserveImages.
	reserveImages = 24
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
	runs := &firstRuns{terms: terms}
	runs.teacher = l.startFirstRun(ctx, runs, terms, false)
	l.reserve.Expect(reserveImages * 4 * int(terms))
	l.fillSlots(ctx, runs)
	stopAll(runs.sketchers...)
	var err error
	switch teacher := runs.teacher; {
	case teacher.isFinished() && (teacher.err != nil || teacher.hasTaught()):
		err = l.takeTeacher(ctx, teacher)
	case slices.ContainsFunc(runs.sketchers, (*sideWitness).hasTaught):
		l.sides = append(l.sides, teacher)
		l.keepSides(2) // for their votes
		err = l.takeSketcher(runs.sketchers[0])
	default:
		stopAll(teacher)
		l.keepSides(1)
	}
	if l.reserve.Expect(l.reserveBytes()); err != nil || l.favoured == nil {
		return err
	}
	return l.pollWitnesses(ctx)
}

func (l *lifting) keepSides(n int) {
	n = min(n, len(l.sides))
	stopAll(l.sides[n:]...)
	l.sides = l.sides[:n]
}

func (l *lifting) reserveBytes() int {
	if l.favoured == nil || l.favoured.solver.trace == nil {
		return 0
	}
	o, _ := l.favoured.solver.outputs()
	return reserveImages * 4 * o.Terms()
}

// firstRuns is what is known of the first tasks while they run.
type firstRuns struct {
	terms     uint64
	teacher   *sideWitness
	sketchers []*sideWitness // one at most
	warming   bool
	began     atomic.Bool // one of them has
	local     atomic.Bool // one has run in this process
}

func (l *lifting) startFirstRun(ctx context.Context, runs *firstRuns, teachWithin uint64, sketch bool) *sideWitness {
	request := l.imageTask(l.freshPrime())
	request.TeachWithin, request.Sketch = teachWithin, sketch
	job := l.plain.imageJob(func() *wirepb.ImageTask {
		runs.began.Store(true)
		return request
	})
	compute := job.Compute
	job.Compute = func(ctx context.Context) (imageList, error) {
		runs.local.Store(true)
		return compute(ctx)
	}
	return l.runAside(ctx, request, job)
}

// fillSlots keeps a run in each slot, and two at least, until there is a trace or the teacher has ended
// or is late. It is late at the latest when it has taken thrice as long as another full run.
func (l *lifting) fillSlots(ctx context.Context, runs *firstRuns) {
	defer task.Spend(ctx, task.Waiting)()
	ticker := time.NewTicker(startPoll)
	defer ticker.Stop()
	_, sketchy := trace.HighestForms(l.problem)
	start, patience, filling, slots, calm := time.Now(), teacherPatience, true, 0, 0
	for !runs.teacher.isFinished() && !slices.ContainsFunc(runs.sketchers, (*sideWitness).hasTaught) && time.Since(start) < patience {
		if filling && slices.ContainsFunc(l.sides, (*sideWitness).isFinished) {
			filling, patience = false, min(patience, 3*time.Since(start)+10*startPoll)
		}
		for ; filling && slots < min(max(l.env.Pool.Slots(), 2), firstPrimes); slots++ {
			switch calm = 0; {
			case slots == 0: // the teacher's
			case slots+1 == sketcherSlots && sketchy:
				runs.sketchers = append(runs.sketchers, l.startFirstRun(ctx, runs, runs.terms, true))
			default:
				l.sides, l.hadSide = append(l.sides, l.startFirstRun(ctx, runs, 0, false)), true
			}
		}
		if !runs.began.Load() {
			start = time.Now()
		} else if calm++; calm == joinPolls && !runs.warming {
			runs.warming = true
			l.warming.Go(func() { l.warm(ctx, runs) })
		}
		select {
		case <-runs.teacher.finished.Done():
		case <-ticker.C:
		}
	}
}

// warm fills the reserve in the gaps of all other work, unless the coordinator has tasks of its own.
func (l *lifting) warm(ctx context.Context, runs *firstRuns) {
	for !runs.local.Load() && (othersWait() || l.reserve.Grow()) {
		select {
		case <-ctx.Done():
			return
		case <-time.After(warmPause):
		}
	}
}

// othersWait reports whether some goroutine waits for a processor.
func othersWait() bool {
	sample := []metrics.Sample{{Name: "/sched/goroutines/runnable:goroutines"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64() > 0
}
