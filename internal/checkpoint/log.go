package checkpoint

import (
	"cmp"
	"errors"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"

	"staircase/internal/task"
)

// Policy says when a Log commits.
type Policy struct {
	// Every is the time from the start of the log, or of a commit, until the next
	// commit is due.
	Every time.Duration
	// Create makes the file at the first commit, if the log began without one.
	Create func() (*File, error)
	// Optional says that nobody asked for the checkpoint, so that its failure is
	// no reason to stop the run.
	Optional bool
	Logger   hclog.Logger
}

// Log is the task.Log of a checkpoint file. It commits on a goroutine of its
// own, so neither Offer nor Note ever waits for the disk or for a collect.
type Log struct {
	policy Policy
	watch  task.Stopwatch

	// committing is held from the first collect of a commit to its end. Only its
	// holder changes file.
	committing sync.Mutex

	// The file has readers or one writer. Readers go first, so that a visit may
	// call Read again.
	mu      sync.Mutex
	changed sync.Cond
	readers int
	writing bool
	file    *File
	summary Summary

	offers   map[string]offer
	offered  uint64
	progress task.Progress
	due      time.Time
	resting  func() bool
	ahead    *func(bytes int) []task.Change // set while goAhead runs
	timer    *time.Timer                    // set while a commit is scheduled or under way
	closed   bool
	// err ends all commits: what a failed one collected is lost, and later records
	// would build on it.
	err error
}

type offer struct {
	number  uint64
	collect func() []task.Change
}

// NewLog returns the log of a file, which it takes over. Without a file it is
// empty, and touches no disk before its first commit.
func NewLog(file *File, policy Policy) *Log {
	l := &Log{policy: policy, file: file, offers: map[string]offer{}, due: time.Now().Add(policy.Every)}
	l.changed.L = &l.mu
	if file != nil {
		l.summary, l.progress = file.Summary, file.Progress
	}
	return l
}

// Summary describes the last commit. Its Path is empty while there is no file.
func (l *Log) Summary() Summary {
	l.mu.Lock()
	defer l.mu.Unlock()
	summary := l.summary
	summary.Spent = l.watch.Times()[task.Commit]
	return summary
}

// Note takes the figures that the next commit will record.
func (l *Log) Note(progress task.Progress) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.progress = progress
}

// Read implements task.Log.
func (l *Log) Read(prefix string, visit func(key string, value []byte) error) error {
	l.mu.Lock()
	for l.writing {
		l.changed.Wait()
	}
	file := l.file
	l.readers++
	l.mu.Unlock()
	defer func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.readers--
		l.changed.Broadcast()
	}()
	if file == nil {
		return nil
	}
	var stopped error
	err := scan(file.handle, logPrefix+prefix, func(name, _, value []byte) error {
		stopped = visit(strings.TrimPrefix(string(name), logPrefix), value)
		return stopped
	})
	return cmp.Or(stopped, explain(file.Path, err))
}

// Offer implements task.Log.
func (l *Log) Offer(scope string, collect func() []task.Change) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.err == nil {
		l.offered++
		l.offers[scope] = offer{l.offered, collect}
		l.schedule()
	}
	if l.policy.Optional {
		return nil
	}
	return l.err
}

// schedule sets the timer for the next commit, if one is called for.
func (l *Log) schedule() {
	if l.timer != nil || l.closed || l.err != nil || len(l.offers) == 0 {
		return
	}
	l.timer = time.AfterFunc(time.Until(l.due), func() {
		if l.isDue() {
			if err := l.Commit(); err != nil && l.policy.Optional {
				l.policy.Logger.Warn("going on without a checkpoint", "cause", err)
			}
		}
		l.mu.Lock()
		defer l.mu.Unlock()
		l.timer = nil
		l.schedule()
	})
}

// isDue is false if another commit has begun since the timer was set.
func (l *Log) isDue() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return !time.Now().Before(l.due)
}

// Commit saves the waiting offers now.
func (l *Log) Commit() error { return l.commit(false) }

// Finish saves the waiting offers, and marks the run as finished.
func (l *Log) Finish() error { return l.commit(true) }

// Reopen lets a finished run take commits again, since it is asked for more.
func (l *Log) Reopen() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.summary.Finished = false
}

func (l *Log) commit(finished bool) error {
	l.committing.Lock()
	defer l.committing.Unlock()
	l.mu.Lock()
	// The figures are taken before the collects, so that they never claim work
	// that the records lack.
	state := State{Progress: l.progress, Finished: finished}
	offers := slices.SortedFunc(maps.Values(l.offers), func(a, b offer) int { return cmp.Compare(a.number, b.number) })
	clear(l.offers)
	l.due = time.Now().Add(l.policy.Every)
	news := l.file == nil || len(offers) > 0 || finished || state.Progress.Rounds > l.summary.Progress.Rounds
	// Reading a finished run again does not rewrite it.
	skip := !news || l.closed || l.err != nil || l.summary.Finished
	err := l.err
	l.mu.Unlock()
	if skip {
		return err
	}

	defer l.watch.Spend(task.Commit)()
	var changes []task.Change
	for _, o := range offers {
		changes = append(changes, o.collect()...)
	}
	return l.write(func(file *File) (*File, error) {
		if file == nil {
			if file, err = l.policy.Create(); err != nil {
				return nil, err
			}
		}
		if err := file.commit(changes, state); err != nil {
			return file, err
		}
		if err := file.compact(); err != nil {
			l.policy.Logger.Warn("cannot compact the checkpoint", "cause", err)
		}
		return file, nil
	})
}

// write lets change have the file to itself. The caller holds committing.
func (l *Log) write(change func(*File) (*File, error)) error {
	l.mu.Lock()
	for l.readers > 0 {
		l.changed.Wait()
	}
	l.writing = true
	l.mu.Unlock()

	file, err := change(l.file)

	l.mu.Lock()
	defer l.mu.Unlock()
	l.file, l.err, l.writing = file, cmp.Or(l.err, err), false
	if file != nil {
		l.summary = file.Summary
	}
	l.changed.Broadcast()
	return err
}

// Close commits the waiting offers and releases the file. It returns the error
// of any commit that failed.
func (l *Log) Close() error { return cmp.Or(l.Commit(), l.release(false)) }

// Abandon releases the file as a crash would, without a last commit.
func (l *Log) Abandon() error { return l.release(false) }

// Discard removes the file, if there is one, without a last commit.
func (l *Log) Discard() error { return l.release(true) }

func (l *Log) release(remove bool) error {
	l.mu.Lock()
	l.closed = true
	if l.timer != nil {
		l.timer.Stop()
	}
	l.mu.Unlock()
	l.committing.Lock()
	defer l.committing.Unlock()
	return l.write(func(file *File) (_ *File, err error) {
		if file == nil {
			return nil, nil
		}
		if remove {
			err = os.Remove(file.target)
		}
		return nil, errors.Join(err, file.Close())
	})
}
