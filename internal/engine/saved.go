package engine

import (
	"fmt"
	"slices"
	"strings"

	"staircase/internal/basis"
	"staircase/internal/choice"
	"staircase/internal/task"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// The keys of a run in its Log, behind its scope.
const (
	stateKey    = "state"
	deltaPrefix = "delta/" // then a serial number
	taskPrefix  = "task/"  // then a digest of the task
)

// termBytes is the least that a term takes in a Log, over any but the smallest fields.
const termBytes = 4

// deltaTerms bound a delta, so that a Log can write a large basis without a copy of it all.
const deltaTerms = 2 << 20

// saved is how far the Log has got. The journal's lock guards it.
type saved struct {
	version basis.Version // of the basis in the log
	deltas  int
	terms   int  // in all deltas of the log, superseded ones included
	rounds  int  // in the log; -1 before the first commit
	void    bool // an overflow has spoilt the state, so the log keeps what it has

	stray []string // the keys, or their prefix, of deltas that went ahead of no commit

	found *wirepb.RunState  // in the log when the run was opened
	tasks map[string][]byte // finished before a resume, in the round that was cut short
}

// changes returns what takes the Log to the end of the last finished round.
func (r *Run[C]) changes() []task.Change {
	j, scope := &r.saved, r.Env.Scope
	if j.void || r.inDoubt() || j.rounds == r.Progress.Rounds && j.version == r.Basis.Version() && !r.finished {
		return nil
	}
	j.rounds = r.Progress.Rounds
	return append(r.collectBasis(), task.Change{Key: scope + taskPrefix, Drop: true}, task.Change{Key: scope + stateKey, Value: r.encodeState()})
}

// superseded reports whether most of the log is. It then starts afresh, which keeps it in
// proportion to the state: rewriting costs less than the dropped deltas did. The 1024 terms are
// about a page, below which nothing is gained.
func (r *Run[C]) superseded() bool { return r.saved.terms > 2*r.Basis.Terms()+1024 }

// collectBasis returns the deltas that the Log lacks.
func (r *Run[C]) collectBasis() (changes []task.Change) {
	j, now := &r.saved, r.Basis.Version()
	if r.superseded() {
		changes = append(changes, task.Change{Key: r.Env.Scope + deltaPrefix, Drop: true})
		j.version, j.deltas, j.terms = 0, 0, 0
	}
	for j.version < now {
		changes = append(changes, r.nextDelta(r.Basis.Span(j.version, now, deltaTerms))...)
	}
	return changes
}

// A run that has given up one in fleetingShare of its elements is likely to give up most: cyclic-9 makes
// 105 MB of them, and keeps 4.
const fleetingShare = 4

// ahead returns the next delta of so many bytes, if there is more than that and it is likely to last.
func (r *Run[C]) ahead(bytes int) []task.Change {
	j := &r.saved
	if j.void || r.inDoubt() || j.rounds == r.Progress.Rounds {
		return nil
	}
	if gone := r.Basis.Len() - len(r.Basis.Live()); r.superseded() || fleetingShare*gone > r.Basis.Len() {
		return nil
	}
	now := r.Basis.Version()
	if to := r.Basis.Span(j.version, now, 1+bytes/termBytes); to < now {
		return r.nextDelta(to)
	}
	return nil
}

// nextDelta takes the deltas up to a version. Those that the state does not count are not read, so
// they may go ahead.
func (r *Run[C]) nextDelta(to basis.Version) (changes []task.Change) {
	j := &r.saved
	for _, key := range j.stray {
		changes = append(changes, task.Change{Key: key, Drop: true, Ahead: true})
	}
	for _, f := range r.Basis.Delta(j.version, to).Polys.Polys {
		j.terms += f.Len()
	}
	key := fmt.Sprintf("%s%s%010d", r.Env.Scope, deltaPrefix, j.deltas)
	changes = append(changes, task.Change{Key: key, More: wire.EncodeDeltaParts(r.Basis, j.version, to), Ahead: true})
	j.version, j.deltas, j.stray = to, j.deltas+1, nil
	return changes
}

func (r *Run[C]) encodeState() []byte {
	p := r.Progress
	return wire.Marshal(&wirepb.RunState{
		Algorithm: uint32(p.Algorithm), Finished: r.finished, Probable: p.Probable, Rounds: uint64(p.Rounds),
		PairsReduced: uint64(p.PairsReduced), ZeroReductions: uint64(p.ZeroReductions), ThreadTasks: uint64(p.ThreadTasks),
		Deltas: uint32(r.saved.deltas), Strategy: r.strategy.Save(),
	})
}

// readState finds the state of the run in the Log, if it has one.
func (r *Run[C]) readState() error {
	return r.Env.Log.Read(r.Env.Scope+stateKey, func(key string, value []byte) error {
		if key != r.Env.Scope+stateKey {
			return nil
		}
		r.saved.found = new(wirepb.RunState)
		err := wire.Unmarshal(value, r.saved.found)
		r.Options.Algorithm = choice.Algorithm(r.saved.found.GetAlgorithm())
		return err
	})
}

// restore takes the run to a saved state.
func (r *Run[C]) restore(state *wirepb.RunState) error {
	j, p, scope := &r.saved, &r.Progress, r.Env.Scope
	err := r.Env.Log.Read(scope+deltaPrefix, func(key string, value []byte) error {
		if j.deltas == int(state.GetDeltas()) {
			j.stray = append(j.stray, key)
			return nil
		}
		j.deltas, j.terms = j.deltas+1, j.terms+len(value)/8
		return wire.ApplyDelta(r.Basis, value)
	})
	if err != nil {
		return err
	}
	if j.deltas != int(state.GetDeltas()) {
		return fmt.Errorf("%w: the basis has %d parts of %d", wire.ErrMalformed, j.deltas, state.GetDeltas())
	}
	r.finished, p.Probable, p.Rounds = state.GetFinished(), state.GetProbable(), int(state.GetRounds())
	p.PairsReduced, p.ZeroReductions, p.ThreadTasks = int64(state.GetPairsReduced()), int64(state.GetZeroReductions()), int64(state.GetThreadTasks())
	p.ResumedRounds, j.rounds, j.version, j.tasks = p.Rounds, p.Rounds, r.Basis.Version(), map[string][]byte{}
	if err := r.strategy.Restore(state.GetStrategy()); err != nil {
		return err
	}
	return r.Env.Log.Read(scope+taskPrefix, func(key string, value []byte) error {
		j.tasks[strings.TrimPrefix(key, scope+taskPrefix)] = slices.Clone(value)
		return nil
	})
}
