package task

import "sync"

// Journal is the finished work of one scope that its Log has not yet collected. An
// entry is encoded only if the Log asks, so work that is superseded first costs
// nothing.
type Journal struct {
	// Before, if set, is called before the Log reads the state, and may hold it up.
	Before func()

	log     Log
	scope   string
	state   func() []Change
	mu      sync.Mutex
	entries []func() []Change
}

// NewJournal returns an empty Journal. If state is not nil, each commit starts with
// the changes that it returns, and it is called with the Journal locked.
func NewJournal(log Log, scope string, state func() []Change) *Journal {
	return &Journal{log: log, scope: scope, state: state}
}

// Add offers an entry to the Log. What it encodes must never change.
func (j *Journal) Add(entry func() []Change) error {
	if _, discards := j.log.(NoLog); discards {
		return nil
	}
	j.Locked(func() { j.entries = append(j.entries, entry) })
	return j.Offer()
}

// Offer tells the Log that the state has changed.
func (j *Journal) Offer() error { return j.log.Offer(j.scope, j.collect) }

// OfferAhead passes on to an EagerLog some changes of the state. It calls collect with the Journal locked.
func (j *Journal) OfferAhead(collect func(bytes int) []Change) {
	if eager, ok := j.log.(EagerLog); ok {
		eager.OfferAhead(func(bytes int) (changes []Change) {
			if j.Before != nil {
				j.Before()
			}
			j.Locked(func() { changes = collect(bytes) })
			return changes
		})
	}
}

// Locked keeps the Log from reading the state while it changes.
func (j *Journal) Locked(change func()) {
	j.mu.Lock()
	defer j.mu.Unlock()
	change()
}

// Supersede is Locked for a change that makes the waiting entries useless.
func (j *Journal) Supersede(change func()) {
	j.Locked(func() {
		change()
		j.entries = nil
	})
}

func (j *Journal) collect() (changes []Change) {
	if j.Before != nil {
		j.Before()
	}
	var entries []func() []Change
	j.Locked(func() {
		if entries, j.entries = j.entries, nil; j.state != nil {
			changes = j.state()
		}
	})
	for _, entry := range entries {
		changes = append(changes, entry()...)
	}
	return changes
}
