package task

import (
	"context"
	"errors"
)

// Pool runs tasks on embedded and remote workers. Several goroutines may call
// it at once, and several waves may be open on one feed.
type Pool interface {
	// Slots is the number of tasks that could run at once just now, at least 1.
	// It sizes waves and has no bearing on any answer.
	Slots() int
	// Open starts a wave, which its caller must close. A small one cannot repay a
	// network trip, and stays with the embedded workers if there are any.
	// Otherwise the feed's records set out for all workers at once, so a wave may be
	// opened early just for that. Later ones follow at each Add, Ready and Next.
	Open(ctx context.Context, feed Feed, small bool) Wave
}

// Wave is a growing set of independent tasks on a feed. It belongs to one goroutine.
type Wave interface {
	// Add takes the next task; they are numbered from 0. The task sees at least the
	// records that the feed has now. It may start at once, or only during Next.
	Add(Task)
	// Next waits for a task that holds a result and was not returned yet. The wave
	// then lets go of that task. A task's own error ends the wave, as does the end
	// of its context; the results that were in by then still come first.
	Next() (task int, err error)
	// Ready reports that Next would return a result or a failure without waiting.
	Ready() bool
	// Close revokes the unfinished tasks. Afterwards the wave is inside no method of
	// its tasks or its feed, and calls none again. It may be called twice.
	Close()
}

// ErrNoTask is the error of Next on a wave that has returned all its tasks.
var ErrNoTask = errors.New("internal error: a wave was asked for more results than it has tasks")

// Task is a pure function of its feed's state, so it may run twice, anywhere,
// or late. It keeps the first result that it gets, from Run or from Deliver.
// Its methods may be called at the same time.
type Task interface {
	// Run computes the result in this process. It ends soon after ctx does.
	Run(ctx context.Context) error
	// Marshal returns what a Replica needs to compute the result.
	Marshal() []byte
	// Deliver takes what a Replica returned, and may keep the bytes. An error means
	// that they are malformed: the task is unchanged, and their sender is not to be
	// trusted. They come in one piece, unless the Placement allows more.
	Deliver(from WorkerID, result ...[]byte) error
	// Placement says where the task may run.
	Placement() Placement
	// Split returns smaller tasks to run in this one's place, or none. It holds a
	// result once they all do. Split and Placement must be quick.
	Split() []Task
	// Encoded returns the task's result as a Replica would have, if it can.
	Encoded() ([]byte, bool)
}

// Feed is the list of records from which a worker builds its replica. It may grow
// while waves are open. Its methods are called on any goroutine, but only while a
// wave is open on it.
type Feed interface {
	// ID tells this feed from every other, those of other processes included.
	ID() uint64
	// Len is the number of records.
	Len() int
	// Needs reports that record i is not one of those that have become empty.
	Needs(i int) bool
	// Record encodes record i, as parts that a Replica gets joined into one slice.
	// The parts are sent from where they lie, so a large block needs no copy; they
	// must never change, even after the wave. One call serves all workers; a late
	// joiner causes another. Record 0 opens the replica. A later
	// record that no task will need again is empty.
	Record(i int) [][]byte
	// Ended is closed once no further wave is expected, so that workers may let go of their
	// replicas. It may be read at any time.
	Ended() <-chan struct{}
}

// Replica is a worker's copy of the state behind a Feed.
type Replica interface {
	// Apply takes the next record, once the tasks that came before it have ended.
	// It may keep the bytes, which start at an address that is a multiple of 8, and
	// must not change them.
	Apply(record []byte) error
	// Do computes a marshalled task and returns its marshalled result. Several
	// calls may run at once. It ends soon after ctx does.
	Do(ctx context.Context, task []byte) ([]byte, error)
}

// A Preparer is a Replica that can put the wait for its next records to use.
type Preparer interface {
	// Prepare follows each Apply, and ends soon after ctx does.
	Prepare(ctx context.Context)
}

// An Amender is a Replica whose results can leave out what is no longer needed when they are sent.
type Amender interface {
	// DoParts takes the place of Do.
	DoParts(ctx context.Context, task []byte) (Parts, error)
}

// Parts returns a result in parts, which are sent from where they lie. The amendment is from the task's
// Placement. Without one the parts, joined, are what Do returns.
type Parts func(amendment []byte) [][]byte

// OpenReplica builds a Replica from record 0 of a feed.
type OpenReplica func(first []byte) (Replica, error)

// Inline is the Pool that runs each task on the caller's goroutine, during Next. It
// serves runs that are themselves part of a task.
type Inline struct{}

// Slots is 1.
func (Inline) Slots() int { return 1 }

// Open returns a wave that runs its tasks in order.
func (Inline) Open(ctx context.Context, _ Feed, _ bool) Wave { return &inlineWave{ctx: ctx} }

type inlineWave struct {
	ctx   context.Context
	tasks []Task
	next  int
}

func (w *inlineWave) Add(t Task)  { w.tasks = append(w.tasks, t) }
func (w *inlineWave) Ready() bool { return false }
func (w *inlineWave) Close()      { w.tasks = nil }

func (w *inlineWave) Next() (int, error) {
	i := w.next
	if i >= len(w.tasks) {
		return 0, ErrNoTask
	}
	if err := w.tasks[i].Run(w.ctx); err != nil {
		return 0, err
	}
	w.tasks[i], w.next = nil, i+1
	return i, nil
}
