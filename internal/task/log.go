package task

// Log is where a run's state outlives its process: a map from keys to values
// that changes only by whole commits. The log owns the clock, so it decides
// when to commit; a run only says that it has something to save, and pays for
// encoding it when asked. Several goroutines may call a Log at once.
type Log interface {
	// Read visits, in key order, the records whose keys start with prefix, as they
	// stood at the last commit. A value is valid only during its visit.
	Read(prefix string, visit func(key string, value []byte) error) error
	// Offer says that the run named scope has finished work. Now or later, on any
	// goroutine, the log calls collect for the changes since that scope's last
	// collect, and commits them together, in order. It does so at the latest when
	// it is closed. A newer offer from a scope replaces one that is still waiting.
	// The error is that of an earlier commit that failed.
	Offer(scope string, collect func() []Change) error
}

// An EagerLog is a Log that writes ahead of its commits, which keeps the last one of a run small.
type EagerLog interface {
	// OfferAhead says that a waiting offer has changes that may go Ahead. While there is time to spare,
	// the log calls collect for about so many bytes of those, until it gets none. It never does so
	// during a commit, and a newer call may replace this one.
	OfferAhead(collect func(bytes int) []Change)
}

// Change is one write to a Log.
type Change struct {
	Key   string
	Value []byte
	// More continues Value, from where it lies. Neither may ever change.
	More [][]byte
	// Drop removes, instead, every record whose key starts with Key.
	Drop bool
	// Ahead says that the change means nothing until another of its commit refers to it. So it
	// may reach the disk earlier, and be there after a crash without the rest.
	Ahead bool
}

// NoLog is the Log that keeps nothing.
type NoLog struct{}

// Read finds no record.
func (NoLog) Read(string, func(string, []byte) error) error { return nil }

// Offer never collects.
func (NoLog) Offer(string, func() []Change) error { return nil }
