package strategy_test

import (
	"math/rand/v2"
	"testing"

	"staircase/internal/poly"
	"staircase/internal/task"
	"staircase/internal/testkit"
)

// resumesPastDeltasAhead dies after each write, resumes, and dies and resumes once more.
func resumesPastDeltasAhead(t *testing.T, ring *poly.Ring[uint32], generators []poly.Poly[uint32]) {
	env := task.Alone(5)
	want, _ := runF4(t, env, ring, generators, false)
	run := func(log task.Log) {
		env.Log = log
		if got, _ := runF4(t, env, ring, generators, false); got != want {
			t.Fatalf("a resumed run of %d generators gives another basis", len(generators))
		}
	}
	first := &testkit.EagerLog{Every: 5, Bytes: 200}
	if run(first); first.Ahead < 4 {
		t.Errorf("only %d deltas of %d generators went ahead", first.Ahead, len(generators))
	}
	for write := 0; write < len(first.History); write += 1 + len(first.History)/24 {
		second := &testkit.EagerLog{Every: 2, Bytes: 4000}
		second.History = first.At(write).History
		run(second)
		run(second.At(len(second.History) / 2))
		run(second.At(len(second.History) - 1))
	}
}

// More generators than variables make degrees fall, and elements go that were written ahead.
func TestDeltasThatWentAheadSpoilNoResume(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	field := testkit.PrimeRing(32003, testkit.Grevlex(6), 6, 0)
	for count := 5; count <= 7; count++ {
		resumesPastDeltasAhead(t, field, testkit.Quadrics(rng, field, count, 1<<20))
	}
}
