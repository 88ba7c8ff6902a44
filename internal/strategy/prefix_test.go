package strategy_test

import (
	"slices"
	"strings"
	"testing"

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

// An exact run reduces all rows of each round, and is the twin.
func TestAFallInDegreeEndsARoundWhateverThePool(t *testing.T) {
	for _, p := range []uint32{11, 2147483647} {
		ring, generators := cyclic7(t, p)
		run := func(env task.Env, exact bool) (string, []int) {
			watch := new(roundRows)
			got, err := strategy.Run(strategy.WithObserver[uint32](t.Context(), watch), env, ring, generators, choice.Options{Exact: exact})
			if err != nil {
				t.Fatal(err)
			}
			return testkit.Text(got.Ring, got.Basis), watch.rows
		}
		want, whole := run(task.Alone(1), true)
		alone, rows := run(task.Alone(2), false)
		env := overTheWire(ring, 3)
		env.Audits = new(task.Audits)
		pooled, pooledRows := run(env, false)
		if alone != want || pooled != want || !slices.Equal(rows, pooledRows) {
			t.Fatalf("p=%d: same bases %v and %v; rounds of %v and of %v rows", p, alone == want, pooled == want, rows, pooledRows)
		}
		if dismissed := env.Pool.(*testkit.Remote).Dismissed; len(dismissed) > 0 {
			t.Errorf("p=%d: honest workers have failed an audit: %v", p, dismissed)
		}
		first := 0
		for first < len(rows)-1 && rows[first] == whole[first] {
			first++
		}
		if rows[first] >= whole[first] {
			t.Errorf("p=%d: no round has ended early: %v rows, and exactly %v", p, rows, whole)
		}
	}
}

func TestPairsLeftByAFallSurviveAResume(t *testing.T) {
	ring, generators := cyclic7(t, 32003)
	resumesAnywhere(t, ring, generators, false)
}
