package cluster

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"staircase/internal/cluster/clusterpb"
)

// A large result that may be amended is first only offered. The coordinator fetches it when the wave's
// owner is nearly ready for it, and can by then leave more out. The worker sends nothing in between, so
// to the schedule this is a payload that is slow to come.
const (
	// leastOffer bytes cost several times what the round trip does.
	leastOffer = 512 << 10
	// While the owner waits, another fetch starts at each fetchPatience, in case some are stuck.
	fetchPatience = 40 * time.Millisecond
	// longestHold is far below all that a schedule takes for a fault.
	longestHold = 2 * time.Second
)

// fetches is the offers of one wave. The pool's lock guards it.
type fetches struct {
	waiting  []chan struct{} // each is closed at its turn
	underWay int
	latest   time.Duration // when one began
}

// fetchAhead is the number of results that may be in or under way before their owner asks.
func fetchAhead() int { return max(2, runtime.GOMAXPROCS(0)/2) }

// grantFetches gives offers their turns. None waits for an owner that is busy with a task, or that
// may need the worker's stream for another wave.
func (w *wave) grantFetches() {
	f, elsewhere := &w.fetches, w.onOwner || !w.waiting && w.pool.sleepers > 0
	for len(f.waiting) > 0 && (w.err != nil || elsewhere || len(w.finished)+f.underWay < fetchAhead()) {
		w.grantFetch(0)
	}
}

func (w *wave) grantFetch(i int) {
	f := &w.fetches
	close(f.waiting[i])
	f.waiting, f.underWay, f.latest = slices.Delete(f.waiting, i, i+1), f.underWay+1, w.pool.clock.now()
}

// awaitFetch returns at an offer's turn. The caller must end that with endFetch.
func (w *wave) awaitFetch() {
	p, turn, start := w.pool, make(chan struct{}), time.Now()
	p.mu.Lock()
	w.fetches.waiting = append(w.fetches.waiting, turn)
	w.grantFetches()
	p.mu.Unlock()
	for {
		select {
		case <-turn:
			return
		case <-time.After(fetchPatience):
		}
		p.mu.Lock()
		w.grantFetches()
		at, stuck := slices.Index(w.fetches.waiting, turn), w.waiting && p.clock.now()-w.fetches.latest >= fetchPatience
		if at == 0 && stuck || at >= 0 && time.Since(start) >= longestHold {
			w.grantFetch(at)
		}
		p.mu.Unlock()
	}
}

func (w *wave) endFetch() {
	w.pool.mu.Lock()
	defer w.pool.mu.Unlock()
	w.fetches.underWay--
	w.grantFetches()
}

// fetch asks for an offered result at its turn, and returns the frame that brings it. The caller
// calls done once the result is delivered or lost.
func (w *peer) fetch(id leaseID) (_ *clusterpb.Frame, done func(), err error) {
	p, done := w.pool, func() {}
	var wave *wave
	p.event(func() {
		if l := w.member.wanted(id); l != nil {
			wave = p.waves[l.wave.id]
		}
	})
	if wave != nil {
		wave.awaitFetch()
		done = wave.endFetch
	}
	var job *job
	var amendment []byte
	p.event(func() { wave, job = p.enter(w.member, id) })
	if wave != nil {
		err = wave.within(func() {
			if amend := job.Placement().Amend; amend != nil {
				amendment = amend()
			}
		})
	}
	if err == nil {
		err = w.link.send(&clusterpb.Frame{Kind: &clusterpb.Frame_Fetch{Fetch: &clusterpb.Fetch{Wanted: wave != nil}}}, amendment)
	}
	if err != nil {
		return nil, done, err
	}
	frame, err := w.link.receiveHead()
	switch {
	case err != nil:
	case frame.GetLeave() != nil:
		err = errLeft
	case frame.Kind != nil:
		err = fmt.Errorf("%w: a message in place of a result that was offered", errMalformed)
	}
	return frame, done, err
}

// A fetchOrder is the coordinator's answer to an offer.
type fetchOrder struct {
	wanted    bool
	amendment []byte
}

// offer sends a result once it is fetched. Errors are dropped as in send.
func (s *session) offer(ctx context.Context, result *clusterpb.Result, parts func(amendment []byte) [][]byte) {
	defer s.link.holdSending()()
	if result.Offered = true; s.link.write(&clusterpb.Frame{Kind: &clusterpb.Frame_Result{Result: result}}, nil) != nil {
		return
	}
	select {
	case order := <-s.fetched:
		var payload [][]byte
		if order.wanted {
			payload = parts(order.amendment)
		}
		_ = s.link.write(new(clusterpb.Frame), payload)
	case <-ctx.Done():
	}
}

func (s *session) takeFetch(fetch *clusterpb.Fetch, amendment []byte) error {
	select {
	case s.fetched <- fetchOrder{fetch.GetWanted(), amendment}:
		return nil
	default:
		return fmt.Errorf("%w: a fetch without an offer", errMalformed)
	}
}
