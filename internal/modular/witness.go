package modular

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"staircase/internal/engine"
	"staircase/internal/modular/trace"
	"staircase/internal/poly"
	"staircase/internal/reorder"
	"staircase/internal/strategy"
	"staircase/internal/task"
	"staircase/internal/wire/wirepb"
)

// A sideWitness is a full run in a single task. Every lifting needs a second witness,
// and a run of a size that is worth lifting spreads badly, so that one goes on beside
// all other work.
type sideWitness struct {
	request  *wirepb.ImageTask
	finished context.Context
	stop     context.CancelFunc
	figures  *wirepb.WitnessRun // for a task that brings none, or nil
	// These are set once it has finished.
	list   imageList
	origin task.WorkerID
	err    error
}

// startSideWitness starts one for a whole lifting, if the pool has a slot to spare.
func (l *lifting) startSideWitness(ctx context.Context) {
	if l.hadSide || l.env.Pool.Slots() < 2 {
		return
	}
	request := l.imageTask(l.freshPrime())
	job := l.plain.imageJob(func() *wirepb.ImageTask { return request })
	job.Place.Pinned = true // if it is late, the whole pool repeats it
	l.sides, l.hadSide = append(l.sides, l.runAside(ctx, request, job)), true
}

func (l *lifting) runAside(ctx context.Context, request *wirepb.ImageTask, job task.Job[imageList]) *sideWitness {
	job.Place.Reserve = &l.reserve
	finished, finish := context.WithCancel(context.Background())
	ctx, stop := context.WithCancel(ctx)
	side, stream := &sideWitness{request: request, finished: finished, stop: stop}, task.NewStream[imageList](ctx, l.env.Pool, l.plain.feed, false)
	stream.Add(job)
	go func() {
		defer finish()
		defer stream.Close()
		if _, side.list, side.err = stream.Next(); side.err == nil {
			side.origin = stream.Origin(0)
		}
	}()
	return side
}

func (s *sideWitness) isFinished() bool { return s.finished.Err() != nil }

func (s *sideWitness) hasTaught() bool { return s.isFinished() && s.err == nil && s.list.trace != nil }

func stopAll(sides ...*sideWitness) {
	for _, side := range sides {
		side.stop()
	}
	for _, side := range sides {
		<-side.finished.Done()
	}
}

// pollWitnesses takes in the side witnesses that have finished.
func (l *lifting) pollWitnesses(ctx context.Context) error {
	for {
		at := slices.IndexFunc(l.sides, (*sideWitness).isFinished)
		if at < 0 {
			return nil
		}
		side := l.sides[at]
		l.sides = slices.Delete(l.sides, at, at+1)
		if err := l.takeWitness(ctx, side); err != nil {
			return err
		}
	}
}

func (l *lifting) takeWitness(ctx context.Context, side *sideWitness) error {
	if side.stop(); side.err != nil {
		return side.err
	}
	list := imageList{tried: side.list.tried, images: side.list.images}
	for _, im := range list.images {
		leader := l.leader()
		if leader != nil && im.shape != leader.shape {
			if honest, err := l.dispute(ctx, l.plain, im.prime, im, side.origin); !honest {
				return err
			}
			if err := l.doubtVotes(ctx, leader); err != nil {
				return err
			}
		}
		if err := l.judgeSketch(ctx, leader, im); err != nil {
			return err
		}
		im.origin, im.sound = side.origin, side.origin == task.Coordinator
		list.witness = cmp.Or(side.list.witness, side.figures, &wirepb.WitnessRun{Algorithm: uint32(l.progress.Algorithm), Converted: l.convert})
	}
	return l.finish(list)
}

// nextWitness gets a witness by a side task or on the whole pool, whichever is first.
func (l *lifting) nextWitness(ctx context.Context) error {
	if len(l.sides) == 0 {
		return l.callWitness(ctx)
	}
	if !slices.ContainsFunc(l.sides, (*sideWitness).isFinished) {
		attempt, cancel := context.WithCancel(ctx)
		defer cancel()
		defer context.AfterFunc(l.sides[0].finished, cancel)()
		if err := l.callWitness(attempt); err == nil || !l.sides[0].isFinished() {
			return err
		}
	}
	return l.pollWitnesses(ctx)
}

// solveWitness races the ways to an order for the first prime alone.
func (l *lifting) solveWitness(ctx context.Context, env task.Env, problem reorder.Problem[uint32]) (_ engine.Result[uint32], converted bool, _ error) {
	complete := reorder.ByEngine[uint32](problem.Options)
	if l.favoured == nil {
		return reorder.EitherWay(ctx, env, problem, complete)
	}
	result, err := reorder.SameWay(ctx, env, problem, complete, l.convert)
	return result, l.convert, err
}

// callWitness makes a full run modulo a fresh prime, spread over the whole pool. It
// records the run, in case a trace is wanted.
func (l *lifting) callWitness(ctx context.Context) (err error) {
	p, resumed := l.unfinished, l.unfinished != 0
	if l.unfinished = 0; !resumed {
		p = l.freshPrime()
	}
	list := imageList{tried: []uint32{p}}
	problem, ok := modulo(l.problem, p)
	if !ok {
		return l.finish(list)
	}
	env, withdraw := withWitnessLog(l.env.Within(fmt.Sprintf("%s%d", witnessPrefix, p)))
	defer func() {
		if err == nil {
			err = withdraw()
		}
	}()
	recorder, observed := new(trace.Recorder), ctx
	env.Seed += uint64(p)
	env.Report = func(run task.Progress) {
		// Workers may join at any time. With a change of order the way is not known yet.
		if len(l.candidates) == 0 && !reorder.Reorders(problem.Ring) {
			l.startSideWitness(ctx)
		}
		figures := l.figures(fmt.Sprintf("modulo %d", p)).Plus(run)
		figures.Algorithm, figures.Degree, figures.Elements, figures.PairsLeft = run.Algorithm, run.Degree, run.Elements, run.PairsLeft
		l.env.Report(figures)
	}
	recorded := l.traceable() && (l.favoured == nil || l.favoured.solver.trace == nil || l.leader() != l.favoured)
	if problem.Parameter != reorder.NoParameter {
		return l.interpolateWitness(ctx, env, problem, p, recorded)
	}
	if recorded {
		observed = strategy.WithObserver[uint32](ctx, recorder)
	}
	result, converted, err := l.solveWitness(observed, env, problem)
	if err != nil {
		return err
	}
	run := result.Progress
	l.progress.ResumedRounds += run.ResumedRounds
	l.progress.ThreadTasks += run.ThreadTasks
	im := newImage(p, poly.Batch[uint32]{Table: result.Ring.Table, Polys: result.Basis}, problem.Ring.Spec.Rank)
	im.vote, list.images, list.witness = true, []*image{im}, witnessRun(run, converted)
	if err = l.finish(list); recorded && run.ResumedRounds == 0 && !recorder.Spoilt() {
		l.favoured.recording = recorder.Recording(p, converted)
	}
	return err
}

func witnessRun(run task.Progress, converted bool) *wirepb.WitnessRun {
	return &wirepb.WitnessRun{
		Algorithm: uint32(run.Algorithm), Converted: converted, Rounds: uint64(run.Rounds),
		PairsReduced: uint64(run.PairsReduced), ZeroReductions: uint64(run.ZeroReductions),
	}
}
