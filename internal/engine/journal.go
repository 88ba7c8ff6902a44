package engine

import (
	"fmt"
	"slices"
	"strings"

	"staircase/internal/basis"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// The keys of a run in its Log, behind its scope.
const (
	stateKey    = "state"
	deltaPrefix = "delta/" // then a serial number
	taskPrefix  = "task/"  // then a digest of the task
)

// journal is how far the Log has got. The run's lock guards it.
type journal struct {
	version basis.Version // of the basis in the log
	deltas  int
	terms   int  // in all deltas of the log, superseded ones included
	rounds  int  // in the log; -1 before the first commit
	void    bool // an overflow has spoilt the state, so the log keeps what it has

	tasks    []func() (key string, result []byte) // finished in this round, and not yet collected
	recalled map[string][]byte                    // finished before a resume, in the round that was cut short
}

func (r *run[C]) offer() error { return r.env.Log.Offer(r.env.Scope, r.collect) }

func (r *run[C]) saveTask(encode func() (string, []byte)) error {
	if _, discards := r.env.Log.(NoLog); discards {
		return nil
	}
	r.mu.Lock()
	r.journal.tasks = append(r.journal.tasks, encode)
	r.mu.Unlock()
	return r.offer()
}

// collect returns what takes the Log to the end of the last finished round, and
// the finished tasks of the present one.
func (r *run[C]) collect() []Change {
	r.mu.Lock()
	defer r.mu.Unlock()
	j, scope := &r.journal, r.env.Scope
	if j.void {
		return nil
	}
	var changes []Change
	if j.rounds != r.progress.Rounds || j.version != r.basis.Version() || r.finished {
		changes = append(r.collectBasis(), Change{Key: scope + taskPrefix, Drop: true}, Change{Key: scope + stateKey, Value: r.encodeState()})
		j.rounds = r.progress.Rounds
	}
	for _, encode := range j.tasks {
		key, result := encode()
		changes = append(changes, Change{Key: scope + taskPrefix + key, Value: result})
	}
	j.tasks = nil
	return changes
}

// collectBasis appends one delta. When most of the log is superseded it starts
// afresh, which keeps the log in proportion to the state.
func (r *run[C]) collectBasis() (changes []Change) {
	j, now := &r.journal, r.basis.Version()
	if j.terms > 2*r.basis.Terms()+1024 {
		changes = append(changes, Change{Key: r.env.Scope + deltaPrefix, Drop: true})
		j.version, j.deltas, j.terms = 0, 0, 0
	}
	if j.version == now {
		return changes
	}
	for i := range basis.Index(r.basis.Len()) {
		if e := r.basis.At(i); e.Written > j.version {
			j.terms += e.Len()
		}
	}
	key := fmt.Sprintf("%s%s%010d", r.env.Scope, deltaPrefix, j.deltas)
	changes = append(changes, Change{Key: key, Value: wire.Marshal(wire.EncodeDelta(r.basis, j.version, now))})
	j.version, j.deltas = now, j.deltas+1
	return changes
}

func (r *run[C]) encodeState() []byte {
	p := r.progress
	return wire.Marshal(&wirepb.RunState{
		Algorithm: uint32(p.Algorithm), Finished: r.finished, Probable: p.Probable, Rounds: uint64(p.Rounds),
		PairsReduced: uint64(p.PairsReduced), ZeroReductions: uint64(p.ZeroReductions), ThreadTasks: uint64(p.ThreadTasks),
		Deltas: uint32(r.journal.deltas), Strategy: r.strategy.save(),
	})
}

// readState returns the state of the run in a Log, or nil if it has none.
func readState(env Env) (state *wirepb.RunState, err error) {
	err = env.Log.Read(env.Scope+stateKey, func(key string, value []byte) error {
		if key != env.Scope+stateKey {
			return nil
		}
		state = new(wirepb.RunState)
		return wire.Unmarshal(value, state)
	})
	return state, err
}

// restore takes the run to a saved state.
func (r *run[C]) restore(state *wirepb.RunState) error {
	j, p, scope := &r.journal, &r.progress, r.env.Scope
	err := r.env.Log.Read(scope+deltaPrefix, func(_ string, value []byte) error {
		var delta wirepb.Delta
		if err := wire.Unmarshal(value, &delta); err != nil {
			return err
		}
		j.deltas, j.terms = j.deltas+1, j.terms+len(value)/8
		return wire.ApplyDelta(r.basis, &delta)
	})
	if err != nil {
		return err
	}
	if j.deltas != int(state.GetDeltas()) {
		return fmt.Errorf("%w: the basis has %d parts of %d", wire.ErrMalformed, j.deltas, state.GetDeltas())
	}
	r.finished, p.Probable, p.Rounds = state.GetFinished(), state.GetProbable(), int(state.GetRounds())
	p.PairsReduced, p.ZeroReductions, p.ThreadTasks = int64(state.GetPairsReduced()), int64(state.GetZeroReductions()), int64(state.GetThreadTasks())
	p.ResumedRounds, j.rounds, j.version, j.recalled = p.Rounds, p.Rounds, r.basis.Version(), map[string][]byte{}
	if err := r.strategy.restore(state.GetStrategy()); err != nil {
		return err
	}
	return r.env.Log.Read(scope+taskPrefix, func(key string, value []byte) error {
		j.recalled[strings.TrimPrefix(key, scope+taskPrefix)] = slices.Clone(value)
		return nil
	})
}
