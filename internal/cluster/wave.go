package cluster

import (
	"context"
	"sync"

	"staircase/internal/task"
)

// wave is the task.Wave of a Pool.
type wave struct {
	pool  *Pool
	queue *queue
	ctx   context.Context
	feed  task.Feed
	ended <-chan struct{} // the feed's
	// nested says that an embedded task opened the wave, and lends it its thread.
	nested  bool
	unwatch func() bool

	// busy counts the goroutines that are inside a task or the feed. It grows only
	// under the pool's lock, while the wave is among the pool's waves.
	busy sync.WaitGroup

	// Under the pool's lock.
	changed         sync.Cond
	records         int    // of the feed, when the owner last called
	jobs            []*job // for each task of the queue; nil once finished
	finished        []int  // and not returned yet
	added, returned int
	fetches         fetches
	err             error
	waiting         bool     // its owner sleeps in Next
	parked          *attempt // for its owner to run
	onOwner         bool     // its owner has an attempt, parked or running
}

// job is a task of a wave, or a part of one that was split.
type job struct {
	task.Task
	number int // among the wave's tasks
	needs  int // records of the feed

	// Under the pool's lock.
	whole  *job // of which this is a part
	parts  int  // that are unfinished
	failed []workerID
	dead   []string // the workers that died on it
	votes  []vote
}

// Open implements task.Pool. The feed's records set out for all workers at once, and
// later ones with the next call of Add or Next.
func (p *Pool) Open(ctx context.Context, feed task.Feed, small bool) task.Wave {
	w := &wave{pool: p, ctx: ctx, feed: feed, ended: feed.Ended(), nested: ctx.Value(insideKey{}) == p}
	w.changed.L = &p.mu
	err := ctx.Err()
	p.event(func() {
		w.queue = p.schedule.open(feed.ID(), small)
		p.waves[w.queue.id] = w
		if w.follow(); w.nested {
			p.own.slots++
		}
		if err != nil {
			w.end(err)
		}
	})
	w.unwatch = context.AfterFunc(ctx, func() {
		err := ctx.Err()
		p.event(func() { w.end(err) })
	})
	return w
}

// follow has the workers sent what the feed has gained.
func (w *wave) follow() {
	if n := w.feed.Len(); n > w.records && w.err == nil {
		if w.records = n; w.pool.schedule.travels(w.queue) {
			w.pool.wakePeers()
		}
	}
}

// horizon is the number of records that workers may be sent. Where results are
// compared, none may get beyond an unfinished task, so that honest repeats agree.
func (w *wave) horizon() int {
	n := w.records
	if w.pool.Audits.Mode == task.AuditAll {
		for _, q := range w.pool.schedule.waves {
			if q.feed == w.queue.feed && q.left > 0 {
				n = min(n, q.tasks[q.oldest].needs)
			}
		}
	}
	return n
}

func (w *wave) Add(t task.Task) {
	w.pool.event(func() {
		if w.follow(); w.err == nil {
			w.enqueue(&job{Task: t, number: w.added})
		}
		w.added++
	})
}

func (w *wave) enqueue(j *job) {
	j.needs, w.jobs = w.records, append(w.jobs, j)
	w.pool.schedule.add(w.queue, j.needs, j.Placement())
}

// split puts its parts in the place of task i, if it has any.
func (w *wave) split(i int) bool {
	whole := w.jobs[i]
	parts := whole.Split()
	if len(parts) == 0 {
		return false
	}
	w.pool.schedule.finish(w.queue, i)
	w.jobs[i], whole.parts = nil, len(parts)
	for _, part := range parts {
		w.enqueue(&job{Task: part, whole: whole})
	}
	return true
}

// conclude ends a lease whose task holds a result, and reports whether that was the
// first.
func (w *wave) conclude(worker *member, id leaseID) bool {
	p, l := w.pool, worker.wanted(id)
	if !p.schedule.settle(worker, id, true) {
		return false
	}
	j := w.jobs[l.task]
	w.jobs[l.task] = nil
	p.acquit(j)
	if p.Audits.Mode == task.AuditAll {
		p.wakePeers() // the horizon may have moved
	}
	for ; j.whole != nil; j = j.whole {
		if j.whole.parts--; j.whole.parts > 0 {
			return true
		}
	}
	w.finished = append(w.finished, j.number)
	w.changed.Signal()
	return true
}

// within calls a method of a task or of the feed, and leaves the wave, which the
// caller has entered. A panic there is the coordinator's own, and ends the wave.
func (w *wave) within(call func()) error {
	defer w.busy.Done()
	err := guard(w.pool.logger, func() error {
		call()
		return nil
	})
	if err != nil {
		w.pool.event(func() { w.end(err) })
	}
	return err
}

func (w *wave) Ready() bool {
	w.pool.mu.Lock()
	defer w.pool.mu.Unlock()
	w.follow()
	return len(w.finished) > 0 || w.err != nil
}

func (w *wave) Next() (int, error) {
	defer task.Spend(w.ctx, task.Waiting)()
	p := w.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	for w.follow(); ; {
		switch {
		case len(w.finished) > 0:
			i := w.finished[0]
			w.finished, w.returned = w.finished[1:], w.returned+1
			w.grantFetches()
			return i, nil
		case w.err != nil:
			return 0, w.err
		case w.returned == w.added:
			return 0, task.ErrNoTask
		case w.parked != nil:
			a := w.parked
			w.parked = nil
			w.grantFetches()
			p.mu.Unlock()
			p.execute(a)
			p.mu.Lock()
		default:
			w.sleep()
		}
	}
}

// sleep waits for a change. What is parked in other waves may hold the thread that
// this one needs, and their owner may be the very goroutine that sleeps.
func (w *wave) sleep() {
	p := w.pool
	for _, other := range p.waves {
		if !other.waiting {
			other.unpark()
		}
	}
	w.waiting = true
	p.sleepers++
	for _, other := range p.waves {
		other.grantFetches()
	}
	w.changed.Wait()
	p.sleepers--
	w.waiting = false
}

func (w *wave) unpark() {
	if a := w.parked; a != nil {
		w.parked, w.onOwner, a.onOwner = nil, false, false
		go w.pool.execute(a)
	}
}

func (w *wave) Close() {
	w.unwatch()
	w.pool.event(func() { w.end(context.Canceled) })
	w.busy.Wait()
}

// end takes the wave out of the pool, under its lock.
func (w *wave) end(err error) {
	p := w.pool
	if w.err != nil {
		return
	}
	w.err, w.jobs = err, nil
	delete(p.waves, w.queue.id)
	p.schedule.close(w.queue)
	if w.nested {
		p.own.slots--
	}
	if p.Audits.Mode == task.AuditAll {
		p.wakePeers()
	}
	w.unpark()
	w.grantFetches()
	w.changed.Signal()
}
