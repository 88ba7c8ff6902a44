package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"staircase/internal"
	"staircase/internal/cluster/clusterpb"
	"staircase/internal/task"
)

const (
	heartbeatInterval = time.Second
	// windDown is how long the tasks of a stream that has ended may take to notice.
	// The worker then goes on without them.
	windDown = 10 * time.Second
)

// session is a worker's end of one stream. Its replicas end with it, so that
// the coordinator always knows what a worker holds. Its reader never waits for a
// record to be applied or for a task.
type session struct {
	*Worker
	link     *link
	replicas map[uint64]*replica
	threads  chan struct{}   // holds a token for each task that runs
	queued   chan struct{}   // closed once the last task so far has left the queue
	alive    sync.WaitGroup  // its goroutines
	fetched  chan fetchOrder // for the one result that is on offer
	digests  atomic.Int64    // records that have matched theirs

	mu      sync.Mutex
	running map[uint64]context.CancelFunc   // by lease
	ahead   map[*replica]context.CancelFunc // of the work on spare threads
	watches map[*task.Stopwatch]bool        // of the work in hand
	times   task.Times                      // of the work that has ended
}

type replica struct {
	task.Replica
	// err is that of a record that could not be applied. It fails every task.
	err error
	// seasoned says that it has begun a task.
	seasoned atomic.Bool

	// Of the goroutine that reads the stream.
	records uint64
	applied chan struct{}   // closed once all records so far are applied
	tasks   *sync.WaitGroup // those that came after the last record
}

// work follows the coordinator's messages until the stream ends. When ctx ends it
// takes its leave, upon which the coordinator ends the stream.
func (w *Worker) work(ctx context.Context, stream stream, admitted func()) error {
	s := &session{
		Worker: w, link: &link{sending: make(chan struct{}, 1), stream: stream, traffic: new(traffic), trusting: true}, threads: make(chan struct{}, w.Threads),
		replicas: map[uint64]*replica{}, running: map[uint64]context.CancelFunc{}, watches: map[*task.Stopwatch]bool{},
		ahead: map[*replica]context.CancelFunc{}, fetched: make(chan fetchOrder, 1),
	}
	for w.instance == 0 {
		w.instance = rand.Uint64()
	}
	hello := &clusterpb.Hello{Protocol: Protocol, Source: internal.Source(), Instance: w.instance, Name: Printable(w.Name), Threads: uint32(w.Threads)}
	s.send(&clusterpb.Frame{Kind: &clusterpb.Frame_Hello{Hello: hello}})
	defer context.AfterFunc(ctx, func() { s.send(&clusterpb.Frame{Kind: &clusterpb.Frame_Leave{Leave: &clusterpb.Leave{}}}) })()
	ctx, cancel := context.WithCancel(ctx)
	defer s.wait()
	defer cancel()
	for {
		frame, payload, err := s.link.receive()
		if err != nil {
			return err
		}
		switch kind := frame.Kind.(type) {
		case *clusterpb.Frame_Welcome:
			admitted()
			go s.beat(ctx)
		case *clusterpb.Frame_Record:
			err = s.apply(ctx, kind.Record, payload)
		case *clusterpb.Frame_Task:
			err = s.start(ctx, kind.Task, payload)
		case *clusterpb.Frame_Revoke:
			s.revoke(kind.Revoke.GetLease())
		case *clusterpb.Frame_Fetch:
			err = s.takeFetch(kind.Fetch, payload)
		case *clusterpb.Frame_Forget:
			delete(s.replicas, kind.Forget.GetFeed())
		default:
			err = fmt.Errorf("%w: not a coordinator's message", errMalformed)
		}
		if err != nil {
			return err
		}
	}
}

func (s *session) wait() {
	ended := make(chan struct{})
	go func() {
		s.alive.Wait()
		close(ended)
	}()
	select {
	case <-ended:
	case <-time.After(windDown):
		s.Logger.Warn("a task does not end, and keeps its memory until this worker exits")
	}
}

// send drops its error: a stream that cannot be written to tells its reader why.
func (s *session) send(frame *clusterpb.Frame, payload ...[]byte) { _ = s.link.send(frame, payload...) }

func (s *session) beat(ctx context.Context) {
	ticker := time.NewTicker(heartbeatInterval)
	defer ticker.Stop()
	for ctx.Err() == nil {
		s.send(&clusterpb.Frame{Kind: &clusterpb.Frame_Heartbeat{Heartbeat: s.usage()}})
		select {
		case <-ctx.Done():
		case <-ticker.C:
		}
	}
}

func (s *session) usage() *clusterpb.Heartbeat {
	beat := &clusterpb.Heartbeat{CpuSeconds: s.CPUSeconds(), PeakMemory: s.PeakMemory(), Digests: s.digests.Load(), PhaseNanoseconds: make([]int64, task.Phases)}
	s.mu.Lock()
	defer s.mu.Unlock()
	times := s.times
	for watch := range s.watches {
		times.Add(watch.Times())
	}
	for phase, spent := range times {
		beat.PhaseNanoseconds[phase] = int64(spent)
	}
	return beat
}

// timed runs a step under guard, and charges to phase what it does not charge itself.
func (s *session) timed(phase task.Phase, step func(*task.Stopwatch) error) error {
	watch := new(task.Stopwatch)
	watch.Spend(phase)
	s.mu.Lock()
	s.watches[watch] = true
	s.mu.Unlock()
	err := guard(s.Logger, func() error { return step(watch) })
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.watches, watch)
	s.times.Add(watch.Times())
	return err
}

// apply has a record applied once the records and tasks before it have ended.
func (s *session) apply(ctx context.Context, record *clusterpb.Record, payload []byte) error {
	r := s.replicas[record.GetFeed()]
	if r == nil {
		r = &replica{applied: make(chan struct{}), tasks: new(sync.WaitGroup)}
		close(r.applied)
		s.replicas[record.GetFeed()] = r
	}
	if record.GetIndex() != r.records {
		return fmt.Errorf("%w: record %d where %d is due", errMalformed, record.GetIndex(), r.records)
	}
	before, earlier, applied := r.applied, r.tasks, make(chan struct{})
	r.records, r.applied, r.tasks = r.records+1, applied, new(sync.WaitGroup)
	s.alive.Go(func() {
		<-before
		earlier.Wait()
		if r.err == nil && ctx.Err() == nil {
			r.err = s.timed(task.Sending, func(watch *task.Stopwatch) error {
				return s.take(task.WithStopwatch(ctx, watch), r, record.GetIndex(), payload)
			})
			r.err = cmp.Or(s.checkRecord(record.GetIndex(), payload, record.GetDigest()), r.err)
		}
		close(applied)
		if len(payload) >= largeRecord {
			s.send(&clusterpb.Frame{Kind: &clusterpb.Frame_Applied{Applied: &clusterpb.Applied{Bytes: uint64(len(payload))}}})
		}
	})
	return nil
}

func (s *session) take(ctx context.Context, r *replica, index uint64, record []byte) (err error) {
	if index == 0 {
		r.Replica, err = s.Open(record)
		return err
	}
	err = r.Apply(record)
	// A worker that a matrix has killed comes back new. It must then die with a task in
	// hand, or its deaths would count against none.
	if preparer, ok := r.Replica.(task.Preparer); ok && err == nil && r.seasoned.Load() {
		s.prepare(ctx, r, preparer)
	}
	return err
}

// prepare works ahead on a spare thread, until a task needs that. No lease covers this work, so
// nothing else would end it when its side of a race has lost the turn.
func (s *session) prepare(ctx context.Context, r *replica, preparer task.Preparer) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s.mu.Lock()
	select {
	case s.threads <- struct{}{}:
		s.ahead[r] = cancel
		s.mu.Unlock()
	default: // the tasks of other feeds have all threads
		s.mu.Unlock()
		return
	}
	defer func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.ahead, r)
		<-s.threads
	}()
	preparer.Prepare(ctx)
}

func (s *session) revoke(lease uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if cancel := s.running[lease]; cancel != nil {
		cancel()
	}
}

// start queues a task behind the records so far, and for a thread.
func (s *session) start(session context.Context, head *clusterpb.Task, payload []byte) error {
	r, lease := s.replicas[head.GetFeed()], head.GetLease()
	if r == nil || r.records != head.GetVersion() {
		return fmt.Errorf("%w: a task for a version of the basis that was not sent", errMalformed)
	}
	ctx, cancel := context.WithCancel(session)
	s.mu.Lock()
	s.running[lease] = cancel
	s.mu.Unlock()
	applied, tasks, before, queued := r.applied, r.tasks, s.queued, make(chan struct{})
	s.queued = queued
	tasks.Add(1)
	s.alive.Go(func() {
		defer cancel()
		result, answer := &clusterpb.Result{Lease: lease, Outcome: clusterpb.Outcome_OUTCOME_ABANDONED}, plain(nil)
		turn := await(ctx, before) && await(ctx, applied) && s.takeThread(ctx)
		if close(queued); turn {
			result.Outcome, answer = s.do(ctx, r, payload)
			<-s.threads
		}
		s.mu.Lock()
		delete(s.running, lease)
		s.mu.Unlock()
		tasks.Done()
		if session.Err() != nil {
			return
		}
		result.Usage = s.usage()
		if whole := answer(nil); head.GetAmendable() && sizeOf(whole) >= leastOffer {
			s.offer(session, result, answer)
		} else {
			s.send(&clusterpb.Frame{Kind: &clusterpb.Frame_Result{Result: result}}, whole...)
		}
	})
	return nil
}

// await waits for a channel to close, unless it is nil.
func await(ctx context.Context, closed chan struct{}) bool {
	if closed != nil {
		select {
		case <-closed:
		case <-ctx.Done():
		}
	}
	return ctx.Err() == nil
}

func (s *session) takeThread(ctx context.Context) bool {
	s.mu.Lock()
	select {
	case s.threads <- struct{}{}:
		s.mu.Unlock()
		return true
	default:
	}
	for _, cancel := range s.ahead {
		cancel()
	}
	s.mu.Unlock()
	select {
	case s.threads <- struct{}{}:
		return true
	case <-ctx.Done():
		return false
	}
}

// plain is a result that no amendment changes.
func plain(result []byte) task.Parts { return func([]byte) [][]byte { return [][]byte{result} } }

func (s *session) do(ctx context.Context, r *replica, request []byte) (clusterpb.Outcome, task.Parts) {
	var parts task.Parts
	err := r.err
	if r.seasoned.Store(true); err == nil {
		err = s.timed(task.Other, func(watch *task.Stopwatch) (err error) {
			if amender, ok := r.Replica.(task.Amender); ok {
				parts, err = amender.DoParts(task.WithStopwatch(ctx, watch), request)
				return err
			}
			result, err := r.Do(task.WithStopwatch(ctx, watch), request)
			parts = plain(result)
			return err
		})
	}
	switch {
	case ctx.Err() != nil:
		return clusterpb.Outcome_OUTCOME_ABANDONED, plain(nil)
	case errors.Is(err, task.ErrDamaged):
		return clusterpb.Outcome_OUTCOME_DAMAGED, plain([]byte(err.Error()))
	case err != nil:
		return clusterpb.Outcome_OUTCOME_FAILED, plain([]byte(err.Error()))
	default:
		return clusterpb.Outcome_OUTCOME_DONE, parts
	}
}
