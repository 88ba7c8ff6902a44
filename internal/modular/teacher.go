package modular

import (
	"bytes"
	"context"

	"staircase/internal/choice"
	"staircase/internal/engine"
	"staircase/internal/modular/trace"
	"staircase/internal/poly"
	"staircase/internal/reorder"
	"staircase/internal/strategy"
	"staircase/internal/task"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// Two kinds of task give a whole trace: the teacher's, which is a full run, and the sketcher's, which
// makes a sketch.

// teacherRun is fullRun with a trace.
func teacherRun(ctx context.Context, problem reorder.Problem[uint32], p uint32, request *wirepb.ImageTask) (imageList, error) {
	list := imageList{tried: request.GetPrimes()}
	result, recording, err := recordedRun(ctx, problem, p, request)
	if recording == nil {
		return list, err
	}
	t, err := recording.LearnAll(ctx)
	if err != nil {
		return list, err
	}
	im := newImage(p, poly.Batch[uint32]{Table: result.Ring.Table, Polys: result.Basis}, problem.Ring.Spec.Rank)
	im.vote, list.images, list.witness, list.trace = true, []*image{im}, witnessRun(result.Progress, false), wire.Marshal(t.Encode())
	return list, nil
}

// sketcherRun gives no image, and a trace only if the problem has a sketch.
func sketcherRun(ctx context.Context, problem reorder.Problem[uint32], p uint32, request *wirepb.ImageTask) (imageList, error) {
	list := imageList{tried: request.GetPrimes()}
	forms, ok := trace.HighestForms(problem)
	if !ok {
		return list, nil
	}
	result, recording, err := recordedRun(ctx, forms, p, request)
	if recording == nil {
		return list, err
	}
	t, err := recording.Sketch(ctx, poly.Batch[uint32]{Table: problem.Ring.Table, Polys: problem.Generators}, int(request.GetTeachWithin()))
	if t != nil {
		list.witness, list.trace = witnessRun(result.Progress, false), wire.Marshal(t.Encode())
	}
	return list, err
}

// recordedRun returns no recording if the run is too long.
func recordedRun(ctx context.Context, problem reorder.Problem[uint32], p uint32, request *wirepb.ImageTask) (engine.Result[uint32], *trace.Recording, error) {
	recorder, env := &trace.Recorder{Forms: request.GetSketch()}, task.Alone(request.GetSeed()+uint64(p))
	bounded, giveUp := context.WithCancel(ctx)
	defer giveUp()
	env.Report = func(run task.Progress) {
		if recorder.Terms()*uint64(max(run.PairsLeft, teacherPairs))/teacherPairs > request.GetTeachWithin() {
			giveUp()
		}
	}
	result, err := reorder.Directly(strategy.WithObserver[uint32](bounded, recorder), env, problem, reorder.ByEngine[uint32](problem.Options))
	if err != nil && bounded.Err() != nil {
		return result, nil, ctx.Err()
	}
	if err != nil {
		return result, nil, err
	}
	return result, recorder.Recording(p, false), nil
}

// traceOf returns the trace that one task has taught, or nil if that is malformed.
func (l *lifting) traceOf(taught *lesson) (*trace.Trace, error) {
	var encoded wirepb.Trace
	var t *trace.Trace
	p, err := taught.request.GetPrimes()[0], wire.Unmarshal(taught.trace, &encoded)
	if err == nil {
		t, err = trace.Decode(&encoded)
	}
	if err != nil || t.Prime != p || !t.IsDirectIn(primeRing(l.ring.Spec, p)) {
		return nil, l.blame(taught.teacher, "its trace is malformed")
	}
	return t, nil
}

// outlineOf returns that of the images of a direct trace.
func (l *lifting) outlineOf(t *trace.Trace) *outline {
	supports, _ := t.Outputs(l.problem.Part)
	return newOutline(supports, l.ring.Spec.Rank)
}

// takeTeacher gives the candidate of a teacher's image its trace.
func (l *lifting) takeTeacher(ctx context.Context, teacher *sideWitness) error {
	if err := l.takeWitness(ctx, teacher); err != nil {
		return err
	}
	t, err := l.traceOf(teacher.lesson())
	if t == nil {
		return err
	}
	l.favoured.lesson = teacher.lesson()
	return l.setTrace(l.favoured, t)
}

// takeSketcher starts a candidate with a sketch, and no vote. The sketcher's figures stand for those of the
// first side witness, which has the same rounds.
func (l *lifting) takeSketcher(sketcher *sideWitness) error {
	l.sides[0].figures, l.progress.Algorithm = sketcher.list.witness, choice.F4
	t, err := l.traceOf(sketcher.lesson())
	if t == nil {
		return err
	}
	c := newCandidate(l.ring.Table, l.outlineOf(t), l.plain)
	c.lesson, l.favoured, l.candidates = sketcher.lesson(), c, append(l.candidates, c)
	if err := l.finish(imageList{tried: sketcher.list.tried}); err != nil { // so that its prime is never a witness's
		return err
	}
	return l.setTrace(c, t)
}

func (s *sideWitness) lesson() *lesson {
	return &lesson{request: s.request, teacher: s.origin, trace: s.list.trace}
}

// idleShare is how many times the terms of a witness the images of a sketch may have. A replay's
// time grows faster than its terms.
const idleShare = 1.25

// judgeSketch holds a candidate's sketch, if it has one, against the image of a full run.
func (l *lifting) judgeSketch(ctx context.Context, c *candidate, witness *image) error {
	if c == nil || c.lesson == nil || !c.lesson.request.GetSketch() || c.votes > 0 {
		return nil
	}
	if witness.shape != c.shape {
		return l.doubtTrace(ctx, c)
	}
	if o, _ := c.solver.outputs(); float64(o.Terms()) <= idleShare*float64(witness.Terms()) {
		return nil
	}
	c.solver, c.lesson = l.plain, nil
	return l.journal.saveTrace(nil)
}

// auditTeacher repeats the task that has taught a trace, and reports whether that has given a better one.
func (l *lifting) auditTeacher(ctx context.Context, c *candidate, taught *lesson) (mended bool, err error) {
	defer task.Spend(ctx, task.Auditing)()
	list, err := l.plain.images(ctx, taught.request)
	if err != nil || bytes.Equal(list.trace, taught.trace) {
		return false, err
	}
	if err := l.blame(taught.teacher, "its trace is wrong"); err != nil || list.trace == nil {
		return false, err
	}
	again := &lesson{request: taught.request, trace: list.trace}
	t, err := l.traceOf(again)
	if t == nil || l.outlineOf(t).shape != c.shape {
		return false, err
	}
	c.lesson = again
	return true, l.setTrace(c, t)
}
