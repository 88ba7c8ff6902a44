package cluster

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"
	"unicode"

	"staircase/internal"
	"staircase/internal/cluster/clusterpb"
	"staircase/internal/task"
)

const (
	// MaxThreads bounds the threads of one process.
	MaxThreads = 1 << 14
	maxName    = 100
	// workingCPU is the CPU time, in seconds, that counts as a sign of work. The
	// heartbeats of an idle worker take a tenth of it within stuckAfter.
	workingCPU = 0.3
)

var (
	errOtherBuild = errors.New("another build")
	errLeft       = errors.New("the worker took its leave")
)

// peer is the coordinator's end of a remote worker.
type peer struct {
	pool      *Pool
	member    *member
	link      *link
	name      string
	joined    time.Time
	wake      chan struct{}
	drop      context.CancelCauseFunc
	laneTimer *time.Timer

	// Under the pool's lock.
	orders    []order
	feeds     []heldFeed        // that the worker holds, least recently used first
	stamps    map[uint64]uint64 // for each feed, when its last record was encoded
	unapplied int64             // bytes of large records
	inLane    bool
	wantsLane int // 0, or 1 more than the record that it waits to be sent
	figures   WorkerFigures
	times     task.Times
	workedCPU float64 // at its last sign of work
	digests   int64
}

// serve works with a remote worker until its stream breaks, it misbehaves or ctx
// ends. The caller then ends the stream.
func (p *Pool) serve(ctx context.Context, s stream, address string) error {
	session, drop := context.WithCancelCause(ctx)
	defer drop(nil)
	w := &peer{pool: p, link: &link{sending: make(chan struct{}, 1), stream: s, traffic: &p.traffic, large: true}, wake: make(chan struct{}, 1), drop: drop, joined: time.Now()}
	w.stamps = map[uint64]uint64{}
	w.laneTimer = time.AfterFunc(math.MaxInt64, func() { p.event(func() { p.freeLane(w) }) })
	defer w.laneTimer.Stop()
	w.link.moved = func() { w.laneTimer.Reset(laneStall) }
	hello, err := w.greet()
	if err == nil {
		w.name = Printable(hello.Name[:min(len(hello.Name), maxName)])
		w.figures = WorkerFigures{Name: w.name, Address: address}
		p.event(func() { err = p.admit(w, hello) })
	}
	if err != nil {
		p.logger.Warn("turned a worker away", "address", address, "cause", err)
		return err
	}
	p.logger.Info("worker joined", "worker", w.name, "threads", hello.Threads)

	go func() {
		err := w.link.send(&clusterpb.Frame{Kind: &clusterpb.Frame_Welcome{Welcome: &clusterpb.Welcome{}}})
		if err == nil {
			err = w.sendAll(session)
		}
		drop(err)
	}()
	go func() { drop(w.receiveAll()) }()
	<-session.Done()
	err = context.Cause(session)
	died := ctx.Err() == nil && isHangUp(err)
	var memory string
	p.event(func() {
		memory = w.lastMemory()
		p.remove(w, died)
	})
	switch {
	case ctx.Err() != nil || errors.Is(err, errDismissed):
	case died:
		p.logger.Warn("worker died or was cut off", "worker", w.name, "memory", memory)
	case errors.Is(err, errLeft):
		p.logger.Info("worker left", "worker", w.name)
	default:
		p.logger.Warn("dropped a worker", "worker", w.name, "cause", err)
	}
	return err
}

func (w *peer) greet() (*clusterpb.Hello, error) {
	frame, _, err := w.link.receive()
	if err != nil {
		return nil, err
	}
	hello := frame.GetHello()
	switch {
	case hello == nil:
		return nil, fmt.Errorf("%w: no greeting", errMalformed)
	case hello.Protocol != Protocol:
		return nil, fmt.Errorf("%w: the worker speaks version %d and the coordinator version %d; use the same release for both",
			errOtherBuild, hello.Protocol, Protocol)
	case hello.Source != internal.Source():
		return nil, fmt.Errorf("%w: the worker was built from source %.20s and the coordinator from %s; use the same release for both",
			errOtherBuild, Printable(hello.Source), internal.Source())
	case hello.Threads < 1 || hello.Threads > MaxThreads:
		return nil, fmt.Errorf("%w: a worker with %d threads", errMalformed, hello.Threads)
	case task.WorkerID(hello.Instance) == task.Coordinator:
		return nil, fmt.Errorf("%w: a worker without a number", errMalformed)
	}
	return hello, nil
}

func (p *Pool) admit(w *peer, hello *clusterpb.Hello) error {
	who := task.WorkerID(hello.Instance)
	if p.suspects[who] == nil {
		p.suspects[who] = &suspect{name: w.name}
	}
	if err := p.suspects[who].dismissal; err != nil {
		return err
	}
	w.member = p.schedule.join(who, remote, int(hello.Threads))
	p.peers[w.member.id] = w
	return nil
}

// remove takes a worker out of the pool, if it is still in.
func (p *Pool) remove(w *peer, died bool) {
	if p.peers[w.member.id] == nil {
		return
	}
	delete(p.peers, w.member.id)
	p.freeLane(w)
	p.departed.add(w.times, w.member.slots, w.joined)
	for _, l := range p.schedule.leave(w.member, died) {
		if wave := p.waves[l.wave.id]; wave != nil {
			wave.mourn(l.task, w)
		}
	}
	p.wakePeers()
}

// release frees the slot of a lease that brought no result.
func (w *peer) release(id leaseID) {
	w.pool.event(func() { w.pool.schedule.settle(w.member, id, false) })
}

func (w *peer) receiveAll() error {
	for {
		frame, err := w.link.receiveHead()
		if err != nil {
			return err
		}
		if result := frame.GetResult(); result != nil {
			err = w.receiveResult(frame, result)
		} else if _, err = w.link.receivePayload(frame); err == nil {
			err = w.note(frame)
		}
		if err != nil {
			return err
		}
	}
}

func (w *peer) note(frame *clusterpb.Frame) (err error) {
	switch kind := frame.Kind.(type) {
	case *clusterpb.Frame_Heartbeat:
		w.pool.event(func() { err = w.account(kind.Heartbeat) })
	case *clusterpb.Frame_Applied:
		w.pool.event(func() { w.unapplied -= int64(kind.Applied.GetBytes()) })
		w.signal()
	case *clusterpb.Frame_Leave:
		err = errLeft
	default:
		err = fmt.Errorf("%w: not a worker's message", errMalformed)
	}
	return err
}

// account takes a worker's own figures. They only grow, but may overtake each other.
func (w *peer) account(beat *clusterpb.Heartbeat) error {
	seconds := beat.GetCpuSeconds()
	if math.IsNaN(seconds) || math.IsInf(seconds, 0) || len(beat.GetPhaseNanoseconds()) > len(w.times) {
		return fmt.Errorf("%w: a worker's times", errMalformed)
	}
	w.figures.CPUSeconds, w.figures.Memory = max(w.figures.CPUSeconds, seconds), max(w.figures.Memory, beat.GetPeakMemory())
	for phase, spent := range beat.GetPhaseNanoseconds() {
		w.times[phase] = max(w.times[phase], time.Duration(spent))
	}
	if more := beat.GetDigests() - w.digests; more > 0 {
		w.digests += more
		w.pool.Audits.Add(task.Digests, task.Tally{Passed: more}, 0)
	}
	if seconds >= w.workedCPU+workingCPU {
		w.workedCPU, w.member.worked = seconds, w.pool.schedule.now
	}
	return nil
}

// receiveResult hands the worker its next task before it reads the payload, and
// leaves the decoding to another goroutine. Lease numbers are never used twice and
// a stream never outlives its coordinator, so the lease tells the wave.
func (w *peer) receiveResult(frame *clusterpb.Frame, result *clusterpb.Result) (err error) {
	p, id, fresh, receive := w.pool, leaseID(result.GetLease()), false, w.link.receiveWhole
	p.event(func() {
		if l := w.member.lease(id); l != nil && !l.answered {
			switch fresh = true; {
			case result.GetOutcome() != clusterpb.Outcome_OUTCOME_DONE:
			case l.revoked:
				receive = w.link.passOver
			case l.state().Pieces:
				reserve := l.state().Reserve
				receive = func(frame *clusterpb.Frame) ([][]byte, error) { return w.link.receivePieces(frame, reserve) }
			}
			p.schedule.answer(l)
		}
		err = w.account(result.GetUsage())
	})
	if err != nil {
		return err
	}
	done := func() {}
	defer func() { done() }()
	if result.GetOffered() {
		if frame, done, err = w.fetch(id); err != nil {
			return err
		}
	}
	pieces, err := receive(frame)
	if err != nil {
		return err
	}
	words := pieces[0][:min(len(pieces[0]), inlineSize)]
	p.event(func() {
		switch l, outcome := w.member.wanted(id), result.GetOutcome(); {
		case outcome == clusterpb.Outcome_OUTCOME_DAMAGED:
			w.damaged(Printable(string(words)))
		case !fresh:
			p.totals.StaleResults++
		case outcome == clusterpb.Outcome_OUTCOME_ABANDONED:
			p.schedule.settle(w.member, id, false)
		case l == nil:
			p.totals.StaleResults++
			p.schedule.settle(w.member, id, false)
		case outcome == clusterpb.Outcome_OUTCOME_FAILED:
			p.waves[l.wave.id].failed(l, w, Printable(string(words)))
		case outcome == clusterpb.Outcome_OUTCOME_DONE:
			wave, job := p.enter(w.member, id)
			go w.deliver(wave, job, id, pieces, done)
			done = func() {}
		default:
			err = fmt.Errorf("%w: a result without an outcome", errMalformed)
		}
	})
	return err
}

// deliver hands a result to the job of a wave that was entered for it.
func (w *peer) deliver(wave *wave, job *job, id leaseID, pieces [][]byte, done func()) {
	p, from := w.pool, w.member.who
	defer done()
	defer wave.busy.Done()
	defer p.sending.Spend(task.Sending)()
	if p.Audits.Mode == task.AuditAll || job.Placement().Confirm {
		if !w.confirmed(job, id, pieces) {
			return
		}
		from = task.Coordinator
	}
	if err := guard(p.logger, func() error { return job.Deliver(from, pieces...) }); err != nil {
		w.drop(fmt.Errorf("%w: %w", errMalformed, err))
		return
	}
	p.event(func() {
		if wave.conclude(w.member, id) {
			p.totals.RemoteTasks++
			w.figures.Tasks++
		}
	})
}

// Printable makes text from a peer or a file safe for a terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return '?'
	}, text)
}
