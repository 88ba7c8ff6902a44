package testkit

import (
	"context"
	"maps"
	"slices"
	"strings"
	"sync"

	"staircase/internal/task"
)

// Remote is a Pool that takes every task and result through its encoding. Its
// workers take turns, and each catches up with a feed only when its turn comes.
type Remote struct {
	Replicas task.OpenReplica
	Workers  int
	// Tasks counts the tasks that were run.
	Tasks int
	// Tamper, if set, sees each result on its way, and returns what arrives.
	Tamper func(from task.WorkerID, result []byte) []byte
	// Splits is how often each task and then each of its parts is split, as if workers had
	// died on it. Split counts the tasks that were.
	Splits, Split int
	// Prepared has the time that workers have spent between records.
	Prepared task.Stopwatch
	// Dismissed lists the workers that were sent away.
	Dismissed []task.WorkerID

	mu       sync.Mutex
	replicas map[[2]uint64]*follower
}

type follower struct {
	task.Replica
	records int
}

// Slots is the number of workers.
func (p *Remote) Slots() int { return p.Workers }

// Open returns a wave that runs the latest of its tasks first.
func (p *Remote) Open(ctx context.Context, feed task.Feed, _ bool) task.Wave {
	return &remoteWave{pool: p, ctx: ctx, feed: feed}
}

type remoteWave struct {
	pool    *Remote
	ctx     context.Context
	feed    task.Feed
	tasks   []task.Task
	numbers []int
	added   int
}

func (w *remoteWave) Ready() bool { return false }
func (w *remoteWave) Close()      { w.tasks = nil }

func (w *remoteWave) Add(t task.Task) {
	w.tasks, w.numbers, w.added = append(w.tasks, t), append(w.numbers, w.added), w.added+1
}

func (w *remoteWave) Next() (int, error) {
	last := len(w.tasks) - 1
	if last < 0 {
		return 0, task.ErrNoTask
	}
	t, number := w.tasks[last], w.numbers[last]
	w.tasks, w.numbers = slices.Delete(w.tasks, last, last+1), w.numbers[:last]
	return number, w.runParts(t, w.pool.Splits)
}

func (w *remoteWave) runParts(t task.Task, splits int) error {
	var parts []task.Task
	if splits > 0 {
		parts = t.Split()
	}
	if len(parts) == 0 {
		return w.pool.run(w.ctx, w.feed, t)
	}
	w.pool.mu.Lock()
	w.pool.Split++
	w.pool.mu.Unlock()
	for _, part := range parts {
		if err := w.runParts(part, splits-1); err != nil {
			return err
		}
	}
	return nil
}

// run gives a task to the next worker that may take it. Worker i has the ID i+1.
func (p *Remote) run(ctx context.Context, feed task.Feed, t task.Task) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.Tasks++
	for k := range p.Workers {
		worker, place := (p.Tasks+k)%p.Workers, t.Placement()
		id := task.WorkerID(worker + 1)
		if place.Local || slices.Contains(place.Avoid, id) || slices.Contains(p.Dismissed, id) {
			continue
		}
		replica, err := p.follow(feed, worker)
		if err != nil {
			return err
		}
		result, err := replica.Do(ctx, t.Marshal())
		if err != nil {
			return err
		}
		if p.Tamper != nil {
			result = p.Tamper(id, result)
		}
		return t.Deliver(id, piecesFor(t, result)...)
	}
	return t.Run(ctx)
}

// Dismiss serves as task.Env.Dismiss.
func (p *Remote) Dismiss(worker task.WorkerID, _ string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.Dismissed = append(p.Dismissed, worker)
}

func (p *Remote) follow(feed task.Feed, worker int) (task.Replica, error) {
	key := [2]uint64{feed.ID(), uint64(worker)}
	if p.replicas == nil {
		p.replicas = map[[2]uint64]*follower{}
	}
	if p.replicas[key] == nil {
		replica, err := p.Replicas(slices.Concat(feed.Record(0)...))
		if err != nil {
			return nil, err
		}
		p.replicas[key] = &follower{replica, 1}
	}
	f := p.replicas[key]
	for ; f.records < feed.Len(); f.records++ {
		if err := f.Apply(slices.Concat(feed.Record(f.records)...)); err != nil {
			return nil, err
		}
		// The first worker never prepares, like one that is new.
		if preparer, ok := f.Replica.(task.Preparer); ok && worker > 0 {
			preparer.Prepare(task.WithStopwatch(context.Background(), &p.Prepared))
		}
	}
	return f, nil
}

// Log is an task.Log that commits each offer at once. The zero value is empty.
type Log struct {
	// History has the records as each commit left them.
	History []map[string][]byte

	mu sync.Mutex
}

// At returns a Log as it stood after one commit, as if the run had died there.
func (l *Log) At(commit int) *Log { return &Log{History: l.History[commit : commit+1 : commit+1]} }

func (l *Log) latest() map[string][]byte {
	if len(l.History) == 0 {
		return map[string][]byte{}
	}
	return l.History[len(l.History)-1]
}

// Read visits the records of the last commit.
func (l *Log) Read(prefix string, visit func(string, []byte) error) error {
	l.mu.Lock()
	records := l.latest()
	l.mu.Unlock()
	for _, key := range slices.Sorted(maps.Keys(records)) {
		if !strings.HasPrefix(key, prefix) {
			continue
		}
		if err := visit(key, records[key]); err != nil {
			return err
		}
	}
	return nil
}

// Offer commits.
func (l *Log) Offer(_ string, collect func() []task.Change) error {
	changes := collect()
	l.mu.Lock()
	defer l.mu.Unlock()
	records := maps.Clone(l.latest())
	for _, change := range changes {
		if change.Drop {
			maps.DeleteFunc(records, func(key string, _ []byte) bool { return strings.HasPrefix(key, change.Key) })
		} else {
			records[change.Key] = slices.Concat(change.Value, slices.Concat(change.More...))
		}
	}
	l.History = append(l.History, records)
	return nil
}

// An EagerLog is a Log that commits only Every so many offers. In between it takes all that may go
// ahead, in pieces of so many Bytes, each of which joins the History.
type EagerLog struct {
	Log
	Every, Bytes int
	// Ahead counts those pieces.
	Ahead  int
	offers int
}

// Offer commits, or leaves that to a later offer.
func (l *EagerLog) Offer(scope string, collect func() []task.Change) error {
	if l.offers++; l.offers%l.Every != 0 {
		return nil
	}
	return l.Log.Offer(scope, collect)
}

// OfferAhead implements task.EagerLog.
func (l *EagerLog) OfferAhead(collect func(int) []task.Change) {
	for changes := collect(l.Bytes); changes != nil; changes = collect(l.Bytes) {
		l.Ahead++
		_ = l.Log.Offer("", func() []task.Change { return changes }) // it never fails
	}
}

// piecesFor cuts a result at odd places, if its task allows that.
func piecesFor(t task.Task, result []byte) [][]byte {
	if !t.Placement().Pieces || len(result) == 0 {
		return [][]byte{result}
	}
	return slices.Collect(slices.Chunk(result, 1+len(result)/7))
}
