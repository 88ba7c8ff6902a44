package checkpoint

import (
	"slices"
	"strings"
	"time"

	"staircase/internal/task"
)

// aheadBytes is the size of a transaction that goes ahead of its commit. bbolt copies all that
// a transaction writes, and the copies of such small ones reuse each other's memory.
const aheadBytes = 16 << 20

// restBytes is that of one while the run rests. It may have to go on at any time.
const restBytes = aheadBytes / 2

// The log asks at each restPoll whether the run rests, and writes once it has at calmLooks in a row. After
// a short rest it would be in the run's way, and often with elements that no commit will need.
const restPoll, calmLooks = 20 * time.Millisecond, 4

// WriteAheadWhen lets the log write ahead of its commits whenever resting says so. An optional
// checkpoint has no last commit to keep small, and stays as it is.
func (l *Log) WriteAheadWhen(resting func() bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.policy.Optional {
		l.resting = resting
	}
}

// OfferAhead implements task.EagerLog. It takes effect under WriteAheadWhen.
func (l *Log) OfferAhead(collect func(bytes int) []task.Change) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.resting == nil {
		return
	}
	if l.ahead == nil {
		go l.goAhead(l.resting)
	}
	l.ahead = &collect
}

// goAhead writes what is offered whenever the run rests, and ends when there is no more.
func (l *Log) goAhead(resting func() bool) {
	for calm := 0; ; {
		if calm++; !resting() {
			calm = 0
		}
		if !l.stepAhead(calm >= calmLooks) {
			return
		}
		if start := time.Now(); calm < calmLooks {
			// On a busy processor the look comes late, and just when the run has begun to wait.
			if time.Sleep(restPoll); time.Since(start) > restPoll*3/2 {
				calm = 0
			}
		}
	}
}

func (l *Log) stepAhead(resting bool) (more bool) {
	l.committing.Lock()
	defer l.committing.Unlock()
	l.mu.Lock()
	collect, wanted := l.ahead, l.file != nil && l.err == nil && !l.closed && len(l.offers) > 0 && !l.summary.Finished
	l.mu.Unlock()
	if wanted && !resting {
		return true
	}
	if wanted {
		if changes := (*collect)(restBytes); len(changes) > 0 {
			defer l.watch.Spend(task.Commit)()
			_ = l.write(func(file *File) (*File, error) { return file, file.applyAhead(changes) }) // the next offer reports a failure
			return true
		}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.ahead == collect {
		l.ahead = nil
	}
	return l.ahead != nil
}

// transactions cuts a commit into those that may go ahead, and the last.
func transactions(changes []task.Change) (ahead [][]task.Change, last []task.Change) {
	var open []task.Change
	size := 0
	for _, change := range changes {
		if !change.Ahead || slices.ContainsFunc(last, func(earlier task.Change) bool { return touches(earlier, change) || touches(change, earlier) }) {
			last = append(last, change)
			continue
		}
		open, size = append(open, change), size+len(change.Value)
		for _, part := range change.More {
			size += len(part)
		}
		if size >= aheadBytes {
			ahead, open, size = append(ahead, open), nil, 0
		}
	}
	return ahead, append(open, last...)
}

// touches reports whether a change writes or drops the key of another.
func touches(change, other task.Change) bool {
	return change.Key == other.Key || change.Drop && strings.HasPrefix(other.Key, change.Key)
}
