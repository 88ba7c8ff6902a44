package modular

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"staircase/internal/choice"
	"staircase/internal/modular/trace"
	"staircase/internal/task"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

const (
	// mostStrays primes in a row that do not follow a trace show that its own prime was
	// the odd one: any other strays with a chance of about one in 2^30 for each lead.
	mostStrays = 2
	// mostTraces may fail before every prime gets a full run. By then chance is no cause.
	mostTraces = 3
	// smallRows is the number of rows in all rounds whose learning takes about as long
	// as a few network trips.
	smallRows = 500
)

// A lesson is how a trace came about, kept so that its tasks can be checked.
type lesson struct {
	recording      *trace.Recording
	rounds, learnt []trace.Round
	origins        []task.WorkerID

	// Or else one task has done it all.
	request *wirepb.ImageTask
	teacher task.WorkerID
	trace   []byte
}

// traceable reports whether a witness can teach a trace. Only F4 does, and only where
// the multiples of an element share its coefficients.
func (l *lifting) traceable() bool {
	o := l.problem.Options
	return l.failedTraces < mostTraces && l.problem.Ring.Algebra == nil && o.Algorithm <= choice.F4 &&
		o.Reducer == choice.AutoReducer && o.Pairs == choice.AllPairs && o.Signatures == choice.Incremental
}

// teach learns a trace from a candidate's recording, each round in a task.
func (l *lifting) teach(ctx context.Context, c *candidate) error {
	l.env.Report(l.figures("learning the trace"))
	s, rounds := newSolver(l.problem, c.recording, nil), c.recording.Rounds()
	taught := &lesson{recording: c.recording, rounds: rounds, learnt: make([]trace.Round, len(rounds)), origins: make([]task.WorkerID, len(rounds))}
	order, rows := make([]int, len(rounds)), 0
	for i, round := range rounds {
		order[i], rows = i, rows+round.Rows()
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(rounds[j].Rows(), rounds[i].Rows()) })
	stream := task.NewStream[trace.Round](ctx, l.env.Pool, s.feed, rows < smallRows)
	defer s.feed.End()
	defer stream.Close()
	for _, i := range order {
		stream.Add(s.learnJob(rounds[i]))
	}
	for stream.Pending() > 0 {
		job, learnt, err := stream.Next()
		if err != nil {
			return err
		}
		taught.learnt[order[job]], taught.origins[order[job]] = learnt, stream.Origin(job)
	}
	c.recording, c.lesson = nil, taught
	return l.setTrace(c, taught.recording.Trace(taught.learnt))
}

func (l *lifting) setTrace(c *candidate, t *trace.Trace) error {
	l.follow(c, t)
	return l.journal.saveTrace(t)
}

// follow gives a candidate its trace. The witness that taught it has a part in all that
// follows, and so checks nothing.
func (l *lifting) follow(c *candidate, t *trace.Trace) {
	c.solver, c.strays = newSolver(l.problem, nil, t), 0
	if l.witness != nil && l.witness.prime == t.Prime {
		l.retireWitness()
	}
}

// doubtTrace deals with a trace that primes do not follow. If a worker has spoilt it, it
// is mended. Otherwise it goes, and another witness must teach.
func (l *lifting) doubtTrace(ctx context.Context, c *candidate) error {
	taught, spoilt := c.lesson, false
	if c.lesson = nil; taught == nil {
		taught = new(lesson)
	}
	if taught.teacher != task.Coordinator {
		if mended, err := l.auditTeacher(ctx, c, taught); mended || err != nil {
			return err
		}
	}
	for i, origin := range taught.origins {
		if origin == task.Coordinator {
			continue
		}
		r := taught.recording
		learnt, err := r.Learn(ctx, taught.rounds[i])
		if err != nil {
			return err
		}
		if !bytes.Equal(wire.Marshal(r.EncodeRound(learnt)), wire.Marshal(r.EncodeRound(taught.learnt[i]))) {
			taught.learnt[i], spoilt = learnt, true
			if err := l.blame(origin, "its part of a trace is wrong"); err != nil {
				return err
			}
		}
	}
	if spoilt {
		return l.setTrace(c, taught.recording.Trace(taught.learnt))
	}
	l.env.Logger.Info("primes do not follow the trace, so its own was unlucky", "prime", c.solver.trace.Prime)
	c.solver = l.plain
	l.failedTraces++
	return l.journal.saveTrace(nil)
}

func (s *solver) learn(ctx context.Context, round trace.Round) (trace.Round, error) {
	defer task.Spend(ctx, task.Symbolic)()
	return s.recording.Learn(ctx, round)
}

func (s *solver) learnJob(round trace.Round) task.Job[trace.Round] {
	return task.Job[trace.Round]{
		Compute: func(ctx context.Context) (trace.Round, error) { return s.learn(ctx, round) },
		Request: func() []byte {
			return wire.Marshal(&wirepb.ModularTask{Kind: &wirepb.ModularTask_Learn{Learn: s.recording.EncodeRound(round)}})
		},
		Decode: func(data []byte) (trace.Round, error) {
			var encoded wirepb.TraceRound
			if err := wire.Unmarshal(data, &encoded); err != nil {
				return round, err
			}
			return s.recording.DecodeLearnt(round, &encoded)
		},
	}
}

func (s *solver) doLearn(ctx context.Context, request *wirepb.TraceRound) ([]byte, error) {
	round, err := s.recording.DecodeRound(request)
	if err == nil {
		round, err = s.learn(ctx, round)
	}
	if err != nil {
		return nil, err
	}
	return wire.Marshal(s.recording.EncodeRound(round)), nil
}
