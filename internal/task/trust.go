package task

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"

	"staircase/internal/memory"
)

// WorkerID names a remote worker for as long as its coordinator lives.
type WorkerID uint64

// Coordinator stands for the process that owns the run. What it computes itself or
// reads from its Log is trusted.
const Coordinator WorkerID = 0

// Several is the origin of a result that was joined from those of several workers.
const Several = ^Coordinator

// Placement keeps a task from workers that are in doubt. If no worker is left that
// may take it, the coordinator runs it, even with no embedded threads.
type Placement struct {
	Avoid []WorkerID
	// Local keeps the task from every remote worker.
	Local bool
	// Pinned keeps the task from the coordinator while a worker may take it, and with
	// the first worker that gets it until its time limit.
	Pinned bool
	// Confirm has the task's result confirmed, as all are under AuditAll. The feed must
	// not grow while it is pending.
	Confirm bool
	// Late keeps the task back until a thread is free, since its request improves with time.
	Late bool
	// Pieces lets the result come in pieces, whose memory can go one by one.
	Pieces bool
	// Reserve, if not nil, has memory for those.
	Reserve *memory.Reserve
	// Amend, if set, lets a large result wait at its worker until the wave's owner is nearly ready for it.
	// What it then returns goes to the result's Parts.
	Amend func() []byte
}

// Blame names a worker that gave a wrong result, and sends it away for good.
func (e Env) Blame(worker WorkerID, reason string) {
	if e.Dismiss != nil && worker != Coordinator {
		e.Dismiss(worker, reason)
	}
}

// Audit says which remote results are checked.
type Audit uint8

// The values of --audit.
const (
	AuditAuto Audit = iota // wherever that is cheap
	AuditAll               // the pool has each result confirmed, and gives it as the Coordinator's
	AuditNone
)

// AuditNames spells the values of Audit.
var AuditNames = []string{"auto", "all", "none"}

func (a Audit) String() string { return AuditNames[a] }

// Set reads a flag's value.
func (a *Audit) Set(name string) error {
	i := slices.Index(AuditNames, name)
	if i < 0 {
		return errors.New("choose one of " + strings.Join(AuditNames, ", "))
	}
	*a = Audit(i)
	return nil
}

// Type names a flag's value in its help.
func (Audit) Type() string { return "NAME" }

// Check is a way to audit, under its name in the statistics file.
type Check string

// The checks.
const (
	Probes Check = "probes" // of a round of F4
	Repeat Check = "repeats"
	Primes Check = "primes" // of a lifting, against one another
	// Digests check replicas, and no result.
	Digests Check = "digests"
)

// ErrDamaged says that a Replica does not hold what it was sent.
var ErrDamaged = errors.New("its replica is damaged")

// Tally counts the outcomes of one Check.
type Tally struct {
	Passed int64 `json:"passed"`
	Failed int64 `json:"failed"`
}

// Audits is the ledger of a run's checks. A nil one is that of a run without remote
// workers, which checks nothing.
type Audits struct {
	Mode Audit

	mu      sync.Mutex
	tallies map[Check]Tally
	miss    float64
}

// Cheap reports whether it is for the algebra to check remote results, in the cheap
// ways that it has.
func (a *Audits) Cheap() bool { return a != nil && a.Mode == AuditAuto }

// Record notes a check, and a bound on the chance that it passed a wrong result.
func (a *Audits) Record(check Check, passed bool, miss float64) {
	if passed {
		a.Add(check, Tally{Passed: 1}, miss)
	} else {
		a.Add(check, Tally{Failed: 1}, 0)
	}
}

// Add is Record for several checks.
func (a *Audits) Add(check Check, more Tally, miss float64) {
	if a == nil {
		return
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.tallies == nil {
		a.tallies = map[Check]Tally{}
	}
	t := a.tallies[check]
	a.tallies[check], a.miss = Tally{t.Passed + more.Passed, t.Failed + more.Failed}, a.miss+miss
}

// Totals returns the checks so far, and the sum of their chances of a miss.
func (a *Audits) Totals() (tallies map[Check]Tally, miss float64) {
	a.mu.Lock()
	defer a.mu.Unlock()
	return maps.Clone(a.tallies), a.miss
}
