package strategy_test

import (
	"math/rand/v2"
	"testing"

	"staircase/internal/poly"
	"staircase/internal/task"
	"staircase/internal/testkit"
)

// resumesPastDeltasAhead dies after each write, resumes, and dies and resumes once more.
func resumesPastDeltasAhead[C any](t *testing.T, ring *poly.Ring[C], generators []poly.Poly[C]) {
	env := task.Alone(5)
	want, _ := runF4(t, env, ring, generators, false)
	run := func(log task.Log) {
		env.Log = log
		if got, _ := runF4(t, env, ring, generators, false); got != want {
			t.Fatalf("over %s a resumed run gives another basis", ring.Spec.Coefficients)
		}
	}
	first := &testkit.EagerLog{Every: 5, Bytes: 600}
	if run(first); first.Ahead < 10 {
		t.Fatalf("only %d deltas went ahead", first.Ahead)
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
	field, integers := testkit.PrimeRing(32003, testkit.Grevlex(6), 6, 0), testkit.IntegerRing(testkit.Grevlex(4), 4, 0)
	for count := 5; count <= 7; count++ {
		resumesPastDeltasAhead(t, field, testkit.Quadrics(rng, field, count, 1<<20))
	}
	resumesPastDeltasAhead(t, integers, testkit.Quadrics(rng, integers, 4, 2))
}
