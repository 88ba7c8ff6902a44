package strategy_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hashicorp/go-hclog"

	"staircase/internal/basis"
	"staircase/internal/choice"
	"staircase/internal/example"
	"staircase/internal/matrix"
	"staircase/internal/poly"
	"staircase/internal/strategy"
	"staircase/internal/syntax"
	"staircase/internal/task"
	"staircase/internal/testkit"
)

// roundRows observes how many rows each round has reduced.
type roundRows struct {
	roundDegrees
	rows []int
}

func (r *roundRows) Reduced(_ string, _ *basis.Basis[uint32], plan matrix.Plan, _ []poly.Poly[uint32]) {
	r.rows = append(r.rows, len(plan.Rows))
}

func cyclic7(t *testing.T, p uint32) (*poly.Ring[uint32], []poly.Poly[uint32]) {
	ring := testkit.PrimeRing(p, testkit.Grevlex(7), 7, 0)
	system, _ := example.Named("cyclic-7")
	generators, err := syntax.Polynomials(ring, "cyclic-7", []byte(strings.Join(system.Polynomials, ",")))
	if err != nil {
		t.Fatal(err)
	}
	return ring, generators
}

func TestAFallInDegreeEndsARoundWhateverThePool(t *testing.T) {
	for _, c := range []struct {
		p     uint32
		exact bool
	}{{11, false}, {2147483647, false}, {32003, true}} {
		ring, generators := cyclic7(t, c.p)
		run := func(env task.Env, algorithm choice.Algorithm) (string, *roundRows) {
			watch := new(roundRows)
			got, err := strategy.Run(strategy.WithObserver[uint32](t.Context(), watch), env, ring, generators, choice.Options{Algorithm: algorithm, Exact: c.exact})
			if err != nil || c.exact && got.Progress.Probable {
				t.Fatalf("%+v: %v, or a chance was taken", c, err)
			}
			return testkit.Text(got.Ring, got.Basis), watch
		}
		want, _ := run(task.Alone(1), choice.F5e)
		var log strings.Builder
		single := task.Alone(2)
		single.Logger = hclog.New(&hclog.LoggerOptions{Output: &log, Level: hclog.Debug})
		alone, rounds := run(single, choice.F4)
		env := overTheWire(ring, 3)
		env.Audits = new(task.Audits)
		pooled, pooledRounds := run(env, choice.F4)
		if alone != want || pooled != want || !slices.Equal(rounds.rows, pooledRounds.rows) {
			t.Fatalf("%+v: same bases %v and %v; rounds of %v and of %v rows", c, alone == want, pooled == want, rounds.rows, pooledRounds.rows)
		}
		if dismissed := env.Pool.(*testkit.Remote).Dismissed; len(dismissed) > 0 {
			t.Errorf("%+v: honest workers have failed an audit: %v", c, dismissed)
		}
		if !regexp.MustCompile(`degree=1\d .* returned=[1-9]`).MatchString(log.String()) {
			t.Errorf("%+v: no round has ended early: %v rows", c, rounds.rows)
		}
	}
}

func TestPairsLeftByAFallSurviveAResume(t *testing.T) {
	ring, generators := cyclic7(t, 32003)
	resumesAnywhere(t, ring, generators, false)
}

func TestScoutingTheNextDegreeChangesNoBasis(t *testing.T) {
	ring, generators := cyclic7(t, 32003)
	want, usual := runF4(t, task.Alone(1), ring, generators, false)
	strategy.ScoutFrom(t, 1)
	for _, exact := range []bool{false, true} {
		if got, scouted := runF4(t, task.Alone(2), ring, generators, exact); got != want || scouted.Rounds <= usual.Rounds {
			t.Errorf("exact %v: same basis %v, in %d rounds where %d are usual", exact, got == want, scouted.Rounds, usual.Rounds)
		}
	}
	resumesAnywhere(t, ring, generators, false)
}
