package modular

import (
	"cmp"
	"sync"

	"staircase/internal/task"
)

// A witnessLog is the Log as a full run sees it. A waiting offer holds on to all the run's memory,
// and would be written only to be dropped in the same commit. So once the image is saved, the
// offers are withdrawn.
type witnessLog struct {
	task.Log
	mu     sync.Mutex
	scopes map[string]bool
}

// withWitnessLog returns an Env with such a Log, and what withdraws its offers.
func withWitnessLog(env task.Env) (_ task.Env, withdraw func() error) {
	if _, discards := env.Log.(task.NoLog); discards {
		return env, func() error { return nil }
	}
	log := &witnessLog{Log: env.Log, scopes: map[string]bool{}}
	env.Log = log
	return env, log.withdraw
}

func (w *witnessLog) Offer(scope string, collect func() []task.Change) error {
	w.mu.Lock()
	w.scopes[scope] = true
	w.mu.Unlock()
	return w.Log.Offer(scope, collect)
}

// withdraw is for a run that has ended.
func (w *witnessLog) withdraw() (err error) {
	for scope := range w.scopes {
		err = cmp.Or(err, w.Log.Offer(scope, func() []task.Change { return nil }))
	}
	return err
}
