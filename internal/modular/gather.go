package modular

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"staircase/internal/coeff"
	"staircase/internal/modular/trace"
	"staircase/internal/poly"
	"staircase/internal/reorder"
	"staircase/internal/task"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

const (
	// firstPrimes may be under way before any is in. Later there are no more under way
	// than in, so a pool of any size starts at most twice the primes that are needed.
	firstPrimes = 16
	// pacePrimes must be in before their pace says anything: the very first lift many small elements.
	pacePrimes = 6
	// lagPrimes in a row may lift nothing where the pace is steady.
	lagPrimes = 2
	// taskTerms in all the replays of a task take about 10 ms, far more than its trip.
	taskTerms = 1 << 17
)

// gather takes in images, and lifts as they come, until the basis is whole or the vote
// or the trace has changed. Tasks that are under way by then are revoked.
func (l *lifting) gather(ctx context.Context, c *candidate) error {
	s := c.solver
	stream := task.NewStream[imageList](ctx, l.env.Pool, s.feed, false)
	defer stream.Close()
	// An attempt to lift that fails costs more the more primes there are. One for each so many
	// parts of the primes makes up a constant share of the last, and wastes at most one part.
	most, parts := 1, 16
	if s.trace != nil {
		if most = max(1, taskTerms/(1+s.trace.Terms())); most == 1 {
			parts = 128 // a prime costs far more than an attempt
		}
	}
	var outlook atomic.Pointer[outlook]
	for pending := 0; ; {
		outlook.Store(c.outlook())
		// A second task for each slot lets workers go on while the coordinator lifts.
		slots, have := l.env.Pool.Slots(), len(c.images)
		for size := min(most, 1+have/(16*slots)); stream.Pending() < 2*slots-1 && pending < max(firstPrimes, have); pending += size {
			primes := make([]uint32, size)
			for i := range primes {
				primes[i] = l.freshPrime()
			}
			request, before := l.imageTask(primes...), have+pending
			job := s.imageJob(sync.OnceValue(func() *wirepb.ImageTask {
				if s.trace != nil {
					request.Skipped = uint32(outlook.Load().lifted(before))
				}
				return request
			}))
			if job.Place.Reserve = &l.reserve; s.trace != nil {
				job.Place.Amend = func() []byte { return s.amend(outlook.Load().done) }
			}
			stream.Add(job)
		}
		job, list, err := stream.Next()
		if err == nil {
			pending -= len(list.tried)
			err = l.receive(ctx, c, list, stream.Origin(job))
		}
		if err == nil {
			err = l.pollWitnesses(ctx)
		}
		if err != nil || c.solver != s || l.leader() != c || l.favoured != c {
			return err
		}
		l.env.Report(l.figures("lifting"))
		if len(c.images) >= reserveImages/2 {
			l.reserve.Release() // numerators need it as much from now on
		}
		if len(c.images) > c.attempted+c.attempted/parts {
			if err := l.lift(ctx, c); err != nil || c.whole() {
				return err
			}
		}
	}
}

// An outlook is how far a number of primes has taken the lifting.
type outlook struct {
	milestone
	earlier  milestone // at about half as many primes
	elements int
	stalled  bool
}

// A milestone is a number of primes, and of the elements that they have lifted.
type milestone struct{ primes, done int }

func (c *candidate) outlook() *outlook {
	o := &outlook{milestone: milestone{len(c.images), c.lacking(0)}, elements: len(c.basis), stalled: len(c.images) > c.advanced+2+c.advanced/8}
	o.earlier.primes = o.primes / 2
	for o.earlier.done < o.done && c.basis[o.earlier.done].primes <= o.earlier.primes {
		o.earlier.done++
	}
	return o
}

// lifted guesses how many elements some more primes will lift, so that later ones need
// not bring those. An element that too many leave out holds up all that follow until new tasks
// have brought it. So the guess lags some primes behind the recent pace, takes three quarters of
// what is left at most, and stands still once the pace is lost.
func (o *outlook) lifted(primes int) int {
	ahead := primes - o.primes - lagPrimes - o.primes/16
	if o.stalled || ahead <= 0 || o.primes < pacePrimes {
		return o.done
	}
	gain := (o.done - o.earlier.done) * ahead / (o.primes - o.earlier.primes)
	return o.done + min(gain, (o.elements-o.done)*3/4)
}

func (l *lifting) imageTask(primes ...uint32) *wirepb.ImageTask {
	return &wirepb.ImageTask{Primes: primes, Convert: l.convert, Seed: l.env.Seed}
}

// receive counts and saves a finished task, once whatever is odd in it has been checked.
func (l *lifting) receive(ctx context.Context, c *candidate, list imageList, origin task.WorkerID) error {
	s := c.solver
	for _, p := range list.tried {
		if im := list.of(p); im != nil && im.shape == c.shape {
			c.strays = 0
			continue
		}
		if honest, err := l.dispute(ctx, s, p, list.of(p), origin); !honest {
			return err
		}
		if _, usable := modulo(l.problem, p); usable {
			c.strays++
		}
	}
	for _, im := range list.images {
		im.origin, im.sound = origin, origin == task.Coordinator
	}
	if err := l.finish(list); err != nil || s.trace == nil {
		return err
	}
	if c.strays >= mostStrays {
		return l.doubtTrace(ctx, c)
	}
	return nil
}

// imageJob asks for its request only when the task starts.
func (s *solver) imageJob(request func() *wirepb.ImageTask) task.Job[imageList] {
	return task.Job[imageList]{
		Place:   task.Placement{Late: s.trace != nil},
		Split:   s.splitImages(request),
		Compute: func(ctx context.Context) (imageList, error) { return s.images(ctx, request()) },
		Request: func() []byte {
			return wire.Marshal(&wirepb.ModularTask{Kind: &wirepb.ModularTask_Images{Images: request()}})
		},
		DecodePieces: func(pieces [][]byte) (imageList, error) {
			list, err := s.decodeImages(pieces)
			if err == nil && !s.answers(list, request()) {
				err = errImages
			}
			return list, err
		},
	}
}

// answers reports whether a list has the form that a request calls for.
func (s *solver) answers(list imageList, request *wirepb.ImageTask) bool {
	teaches := request.GetTeachWithin() > 0 && len(list.images) > 0
	if request.GetSketch() {
		if teaches = list.trace != nil; len(list.images) > 0 {
			return false
		}
	}
	return slices.Equal(list.tried, request.GetPrimes()) && (list.witness != nil) == teaches && (list.trace != nil) == teaches &&
		!slices.ContainsFunc(list.images, func(im *image) bool {
			return im.vote != (s.trace == nil) || im.skipped < int(request.GetSkipped()) ||
				im.skipped > max(int(request.GetSkipped()), int(s.amended.Load()))
		})
}

// amend returns the amendment that leaves out so many elements.
func (s *solver) amend(lifted int) []byte {
	for most := s.amended.Load(); most < int64(lifted) && !s.amended.CompareAndSwap(most, int64(lifted)); {
		most = s.amended.Load()
	}
	return binary.AppendUvarint(nil, uint64(lifted))
}

func (s *solver) splitImages(request func() *wirepb.ImageTask) task.Split[imageList] {
	return func() ([]task.Job[imageList], func([]imageList) imageList) {
		whole := request()
		split := task.Halves(len(whole.GetPrimes()), func(start, end int) task.Job[imageList] {
			part := &wirepb.ImageTask{Primes: whole.GetPrimes()[start:end], Convert: whole.GetConvert(), Seed: whole.GetSeed(), Skipped: whole.GetSkipped()}
			return s.imageJob(func() *wirepb.ImageTask { return part })
		}, func(first, second imageList) imageList {
			return imageList{tried: whole.GetPrimes(), images: slices.Concat(first.images, second.images)}
		})
		if split == nil {
			return nil, nil
		}
		return split()
	}
}

// doImages takes as an amendment the number of elements that are lifted by then.
func (s *solver) doImages(ctx context.Context, request *wirepb.ImageTask) (task.Parts, error) {
	if slices.ContainsFunc(request.GetPrimes(), func(p uint32) bool { return !isImagePrime(p) }) {
		return nil, fmt.Errorf("%w: a task of images", wire.ErrMalformed)
	}
	list, err := s.images(ctx, request)
	if err != nil {
		return nil, err
	}
	return func(amendment []byte) [][]byte {
		lifted, _ := binary.Uvarint(amendment)
		for _, im := range list.images {
			im.skip(int(min(lifted, uint64(len(im.tails)))))
		}
		return list.parts(s.ownOutline())
	}, nil
}

// images leaves out the primes that divide a coefficient or do not follow the trace.
func (s *solver) images(ctx context.Context, request *wirepb.ImageTask) (imageList, error) {
	list := imageList{tried: request.GetPrimes()}
	for _, p := range request.GetPrimes() {
		problem, ok := modulo(s.problem, p)
		if !ok {
			continue
		}
		var im *image
		var err error
		switch {
		case request.GetSketch():
			return sketcherRun(ctx, problem, p, request)
		case request.GetTeachWithin() > 0:
			return teacherRun(ctx, problem, p, request)
		case problem.Parameter != reorder.NoParameter:
			im, err = interpolated(ctx, problem, s.trace, p, request.GetSeed())
		case s.trace != nil:
			im, err = s.replay(ctx, problem, p)
		default:
			im, err = fullRun(ctx, problem, p, request)
		}
		if err == nil {
			im.skip(int(request.GetSkipped()))
			list.images = append(list.images, im)
		} else if !errors.Is(err, trace.ErrOffTrace) {
			return list, err
		}
	}
	return list, nil
}

func (s *solver) replay(ctx context.Context, problem reorder.Problem[uint32], p uint32) (*image, error) {
	field := coeff.NewPrime(p)
	if s.trace.Convert {
		basis, err := s.trace.Converted(ctx, problem, field)
		if err != nil {
			return nil, err
		}
		return newImage(p, basis, problem.Ring.Spec.Rank), nil
	}
	tails, err := s.trace.Direct(ctx, field, poly.Batch[uint32]{Table: problem.Ring.Table, Polys: problem.Generators})
	if err != nil {
		return nil, err
	}
	o, elements := s.outputs()
	im := &image{outline: o, residues: new(residues), prime: p}
	for _, i := range elements {
		im.tails = append(im.tails, tails[i])
	}
	return im, nil
}

func fullRun(ctx context.Context, problem reorder.Problem[uint32], p uint32, request *wirepb.ImageTask) (*image, error) {
	result, err := reorder.SameWay(ctx, task.Alone(request.GetSeed()+uint64(p)), problem, reorder.ByEngine[uint32](problem.Options), request.GetConvert())
	if err != nil {
		return nil, err
	}
	im := newImage(p, poly.Batch[uint32]{Table: result.Ring.Table, Polys: result.Basis}, problem.Ring.Spec.Rank)
	im.vote = true
	return im, nil
}
