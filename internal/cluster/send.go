package cluster

import (
	"context"
	"slices"

	"staircase/internal/cluster/clusterpb"
	"staircase/internal/task"
)

// keptFeeds is the number of replicas that a worker keeps, unless more are in use
// at once.
const keptFeeds = 4

// A step is the sender's next piece of work, which it does outside the lock. A wave
// is left before anything is written, so a worker that stops reading cannot hold up
// the end of one.
type step func() error

// post queues an order. The caller holds the pool's lock, which therefore never
// waits for the network.
func (w *peer) post(o order) {
	w.orders = append(w.orders, o)
	w.signal()
}

func (w *peer) signal() {
	select {
	case w.wake <- struct{}{}:
	default:
	}
}

func (w *peer) sendAll(ctx context.Context) error {
	for {
		w.pool.mu.Lock()
		next := w.nextStep()
		w.pool.mu.Unlock()
		if next != nil {
			if err := guard(w.pool.logger, next); err != nil {
				return err
			}
			continue
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-w.wake:
		}
	}
}

// nextStep puts orders ahead of records, and returns nil if there is nothing to do.
func (w *peer) nextStep() step {
	p := w.pool
	if p.peers[w.member.id] == nil {
		return nil
	}
	if len(w.orders) > 0 {
		o := w.orders[0]
		w.orders = w.orders[1:]
		return w.orderStep(o)
	}
	w.wantsLane = 0
	for _, q := range p.schedule.waves {
		if wave := p.waves[q.id]; w.member.has[q.feed] < wave.horizon() && p.schedule.feeds(w.member, q) {
			if next := w.recordStep(wave); next != nil {
				return next
			}
		}
	}
	if w.inLane {
		p.freeLane(w)
	}
	return nil
}

func (w *peer) orderStep(o order) step {
	if o.revoke {
		return func() error {
			return w.link.send(&clusterpb.Frame{Kind: &clusterpb.Frame_Revoke{Revoke: &clusterpb.Revoke{Lease: uint64(o.lease)}}})
		}
	}
	wave, job := w.pool.enter(w.member, o.lease)
	if wave == nil {
		return func() error {
			w.release(o.lease)
			return nil
		}
	}
	feed := wave.queue.feed
	w.use(wave)
	head := &clusterpb.Task{Lease: uint64(o.lease), Feed: feed, Version: uint64(w.member.has[feed])}
	if place := job.Placement(); w.pool.Audits.Mode != task.AuditAll && !place.Confirm { // which compare bytes
		head.Amendable = place.Amend != nil
	}
	return func() error {
		defer w.pool.sending.Spend(task.Sending)()
		var request []byte
		if err := wave.within(func() { request = job.Marshal() }); err != nil {
			return err
		}
		return w.link.send(&clusterpb.Frame{Kind: &clusterpb.Frame_Task{Task: head}}, request)
	}
}

// recordStep returns the next step towards the worker having a wave's records, or
// nil if it must wait.
func (w *peer) recordStep(wave *wave) step {
	p, feed := w.pool, wave.queue.feed
	w.use(wave)
	if unused, ok := w.evict(); ok {
		return func() error {
			return w.link.send(&clusterpb.Frame{Kind: &clusterpb.Frame_Forget{Forget: &clusterpb.Forget{Feed: unused}}})
		}
	}
	index := w.member.has[feed]
	if !wave.feed.Needs(index) {
		return func() error { return w.sendRecord(&parcel{feed: feed, index: index, users: 1}) }
	}
	// A record that is encoded again may be large too, and the lanes bound how many
	// of those there are at once.
	c := p.outbox.find(feed, index, w.stamps[feed])
	if c != nil && c.size >= largeRecord || c == nil && index < p.outbox.reached[feed] {
		if w.unapplied > readAhead {
			return nil
		}
		if !w.inLane {
			w.wantsLane = index + 1
			if p.freeLane(w); !w.inLane {
				return nil
			}
		}
	}
	c = p.outbox.take(feed, index, w.stamps[feed], p.schedule.now)
	if c.encoded {
		return func() error { return w.sendRecord(c) }
	}
	wave.busy.Add(1)
	return func() error {
		err := wave.within(func() { p.pack(c, wave.feed) })
		p.mu.Lock()
		c.encoded, c.size = err == nil, sizeOf(c.parts)
		now := err == nil && (c.size < largeRecord || w.inLane)
		if !now {
			p.giveBack(c)
		}
		p.mu.Unlock()
		if now {
			return w.sendRecord(c)
		}
		return err
	}
}

// sendRecord sends a parcel that the caller has taken, and gives it back.
func (w *peer) sendRecord(c *parcel) error {
	p, size := w.pool, sizeOf(c.parts)
	end := p.sending.Spend(task.Sending)
	record := &clusterpb.Record{Feed: c.feed, Index: uint64(c.index), Digest: c.digest}
	err := w.link.send(&clusterpb.Frame{Kind: &clusterpb.Frame_Record{Record: record}}, c.parts...)
	end()
	p.event(func() {
		w.stamps[c.feed] = max(w.stamps[c.feed], c.ended)
		if w.member.has[c.feed]++; size >= largeRecord {
			w.unapplied += int64(size)
		}
		p.giveBack(c)
		if w.inLane {
			// It asks again at once, so as to keep the lane unless another is ahead.
			w.wantsLane = c.index + 2
			p.freeLane(w)
		}
	})
	return err
}

// A heldFeed is one of which a worker has a replica.
type heldFeed struct {
	id    uint64
	ended <-chan struct{}
}

func (f heldFeed) hasEnded() bool {
	select {
	case <-f.ended:
		return true
	default:
		return false
	}
}

// use makes a wave's feed the worker's most recently used.
func (w *peer) use(wave *wave) {
	id := wave.queue.feed
	w.feeds = append(slices.DeleteFunc(w.feeds, func(f heldFeed) bool { return f.id == id }), heldFeed{id, wave.ended})
}

// evict removes a feed that is in no open wave, and has ended or is not among the most recent.
func (w *peer) evict() (feed uint64, ok bool) {
	for i, f := range w.feeds {
		if (i < len(w.feeds)-keptFeeds || f.hasEnded()) && !slices.ContainsFunc(w.pool.schedule.waves, func(q *queue) bool { return q.feed == f.id }) {
			w.feeds = slices.Delete(w.feeds, i, i+1)
			delete(w.member.has, f.id)
			delete(w.stamps, f.id)
			return f.id, true
		}
	}
	return 0, false
}
