package lift

import (
	"context"
	"errors"
	"sync/atomic"

	"golang.org/x/sync/semaphore"

	"staircase/internal/coeff"
	"staircase/internal/engine"
	"staircase/internal/kernel"
	"staircase/internal/poly"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// An imageSite is where image tasks run: the coordinator or a replica. Its first task
// learns a trace, and the others replay it. A trace is far larger than the problem
// and takes as long to wait for as to learn, so it is never sent or saved.
type imageSite struct {
	problem Problem[coeff.Rat]
	learner *semaphore.Weighted // held while the trace is looked up or learnt
	trace   atomic.Pointer[trace]
}

func newImageSite(problem Problem[coeff.Rat]) *imageSite {
	return &imageSite{problem: problem, learner: semaphore.NewWeighted(1)}
}

// width is the number of primes in a task. Only F4 leaves a trace, and only where
// multiples of an element share its coefficients.
func (s *imageSite) width() int {
	if options := s.problem.Options; s.problem.Ring.Algebra == nil && options.Algorithm <= engine.F4 &&
		options.Reducer == engine.AutoReducer && options.Pairs == engine.AllPairs && options.Signatures == engine.Incremental {
		return kernel.PrimeLanes
	}
	return 1
}

func (s *imageSite) job(task *wirepb.ImageTask) engine.Job[*images] {
	return engine.Job[*images]{
		Compute: func(ctx context.Context) (*images, error) { return s.compute(ctx, task) },
		Request: func() []byte { return wire.Marshal(task) },
		Decode: func(data []byte) (*images, error) {
			var encoded wirepb.Images
			if err := wire.Unmarshal(data, &encoded); err != nil {
				return nil, err
			}
			return decodeImages(s.problem.Ring.Spec, &encoded, task.GetPrimes())
		},
	}
}

// compute returns images modulo some of a task's primes. Which ones depends on the
// site's trace, and has no bearing on the answer.
func (s *imageSite) compute(ctx context.Context, task *wirepb.ImageTask) (*images, error) {
	if s.width() > 1 {
		if im, err := s.byTrace(ctx, task); !errors.Is(err, errOffTrace) {
			return im, err
		}
	}
	for _, p := range task.GetPrimes() {
		problem, ok := modulo(s.problem, p)
		if !ok {
			continue
		}
		run := directly[uint32]
		if task.GetConvert() {
			run = byConversion[uint32]
		}
		result, err := run(ctx, engine.Alone(task.GetSeed()+uint64(p)), problem, byEngine[uint32](problem.Options))
		if err != nil {
			return nil, err
		}
		return fullImage(p, poly.Batch[uint32]{Table: result.Ring.Table, Polys: result.Basis}), nil
	}
	return &images{}, nil
}

// byTrace replays only a trace that gave the lead monomials which lead the vote, and
// forgets one that most primes do not follow.
func (s *imageSite) byTrace(ctx context.Context, task *wirepb.ImageTask) (*images, error) {
	if err := s.learner.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	t, seed := s.trace.Load(), task.GetSeed()+uint64(task.GetPrimes()[0])
	if t == nil || t.shape != shape(task.GetShape()) {
		defer s.learner.Release(1)
		t = &trace{convert: task.GetConvert(), programs: map[step]*program{}}
		im, err := t.run(ctx, s.problem, task.GetPrimes(), seed)
		if err == nil {
			s.trace.Store(t)
		}
		return im, err
	}
	s.learner.Release(1)
	im, err := t.run(ctx, s.problem, task.GetPrimes(), seed)
	if err == nil && (2*len(im.primes) < kernel.PrimeLanes || im.shape() != t.shape) {
		s.trace.CompareAndSwap(t, nil)
	}
	return im, err
}
