package strategy_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"staircase/internal/basis"
	"staircase/internal/choice"
	"staircase/internal/matrix"
	"staircase/internal/poly"
	"staircase/internal/strategy"
	"staircase/internal/task"
	"staircase/internal/testkit"
)

// Over the smallest fields dense systems leave the regular series in every degree.
func TestTheSeriesOfARegularSequenceHidesNoPivot(t *testing.T) {
	for seed := range uint64(120) {
		rng := rand.New(rand.NewPCG(seed, 11))
		n := 3 + rng.IntN(3)
		ring := testkit.PrimeRing([]uint32{2, 3, 5, 32003}[seed%4], testkit.Grevlex(n), n, 0)
		generators := testkit.Quadrics(rng, ring, n-1+rng.IntN(3), 1<<20)
		switch f := generators[0]; rng.IntN(4) {
		case 0:
			generators[0] = ring.Add(ring.Mul(f, generators[1].Terms(0, 1)), testkit.Sparse(rng, ring, 4, 3, 1<<20))
		case 1: // its highest form repeats another's
			generators = append(generators, ring.Add(f, testkit.Sparse(rng, ring, 3, 1, 1<<20)))
		}
		want, err := strategy.Run(t.Context(), task.Alone(1), ring, generators, choice.Options{Algorithm: choice.Slimgb})
		if got, _ := runF4(t, task.Alone(seed), ring, generators, false); err != nil || got != testkit.Text(want.Ring, want.Basis) {
			t.Fatalf("seed %d: %v\n%swant\n%s", seed, err, got, testkit.Text(want.Ring, want.Basis))
		}
	}
}

func TestARegularSequenceHasNoRoundBeyondItsLastLead(t *testing.T) {
	const n = 6
	ring := testkit.PrimeRing(2147483647, testkit.Grevlex(n), n, 0)
	generators := testkit.Quadrics(rand.New(rand.NewPCG(1, 2)), ring, n, 1<<40)
	rounds := func(generators []poly.Poly[uint32]) int {
		_, progress := runF4(t, task.Alone(1), ring, generators, false)
		return progress.Rounds
	}
	// There are leads in the degrees from 2 to n+1, and a last round reduces the tails.
	if regular, repeated := rounds(generators), rounds(append(generators, generators[0])); regular != n+1 || repeated != n+2 {
		t.Errorf("%d rounds, and %d with a generator twice", regular, repeated)
	}
}

// roundDegrees observes the degree of each round.
type roundDegrees struct {
	strategy.Observer[uint32]
	degrees []int64
}

func (*roundDegrees) Started(string, *basis.Basis[uint32])  {}
func (*roundDegrees) Finished(string, *basis.Basis[uint32]) {}

func (r *roundDegrees) Reduced(_ string, _ *basis.Basis[uint32], plan matrix.Plan, _ []poly.Poly[uint32]) {
	r.degrees = append(r.degrees, plan.Table.Degree(plan.Rows[0].Lead))
}

// Over F_3 the cheapest pairs often fall short, and the others must then follow, also after a resume.
func TestARoundOfKnownRankLeavesOutMostPairs(t *testing.T) {
	const n = 8
	repeats := 0
	for seed := range uint64(6) {
		ring, watch := testkit.PrimeRing([]uint32{32003, 3, 3}[seed%3], testkit.Grevlex(n), n, 0), new(roundDegrees)
		generators, env, log := testkit.Quadrics(rand.New(rand.NewPCG(seed, 2)), ring, n, 1<<20), task.Alone(1), new(testkit.Log)
		// A generator twice is no regular sequence.
		want, whole := runF4(t, env, ring, append(generators, generators[0]), false)
		env.Log = log
		got, err := strategy.Run(strategy.WithObserver[uint32](t.Context(), watch), env, ring, generators, choice.Options{})
		if err != nil || testkit.Text(got.Ring, got.Basis) != want {
			t.Fatalf("seed %d: another basis, or %v", seed, err)
		}
		if seed%3 == 0 && 6*got.Progress.PairsReduced > 5*whole.PairsReduced {
			t.Errorf("seed %d: %d pairs of %d", seed, got.Progress.PairsReduced, whole.PairsReduced)
		}
		if len(slices.Compact(slices.Clone(watch.degrees))) == len(watch.degrees) {
			continue
		}
		repeats++
		for commit := range log.History {
			env.Log = log.At(commit)
			if resumed, _ := runF4(t, env, ring, generators, false); resumed != want {
				t.Fatalf("seed %d: another basis from commit %d", seed, commit)
			}
		}
	}
	if repeats == 0 {
		t.Error("no degree took a second round")
	}
}

// sparseCubics are like Noonburg's: each has a variable times the squares of the others, that variable and 1.
func sparseCubics(rng *rand.Rand, ring *poly.Ring[uint32], p uint32) (cubics []poly.Poly[uint32]) {
	table := ring.Table
	for v := range table.Variables() {
		var f poly.Poly[uint32]
		for w := range table.Variables() {
			if w != v {
				f.Append(1, table.Mul(table.Power(v, 1), table.Power(w, 2)))
			}
		}
		f.Append(1+rng.Uint32N(p-1), table.Power(v, 1))
		f.Append(1+rng.Uint32N(p-1), table.Power(v, 0))
		cubics = append(cubics, ring.Collect(f))
	}
	return cubics
}

func TestAPilotLeavesOutTheRowsThatVanish(t *testing.T) {
	const n = 7
	for seed, p := range []uint32{32003, 2, 7} {
		ring := testkit.PrimeRing(p, testkit.Grevlex(n), n, 0)
		generators, env := sparseCubics(rand.New(rand.NewPCG(uint64(seed), 4)), ring, p), overTheWire(ring, 1)
		want, whole := runF4(t, task.Alone(1), ring, append(generators, generators[0]), true)
		got, piloted := runF4(t, env, ring, generators, seed == 1)
		if got != want {
			t.Fatalf("another basis modulo %d", p)
		}
		if seed == 0 && 2*piloted.PairsReduced > whole.PairsReduced {
			t.Errorf("%d pairs of %d", piloted.PairsReduced, whole.PairsReduced)
		}
	}
}
