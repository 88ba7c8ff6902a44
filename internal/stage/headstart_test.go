package stage

import (
	"math/rand/v2"
	"slices"
	"testing"

	"staircase/internal/basis"
	"staircase/internal/choice"
	"staircase/internal/cluster"
	"staircase/internal/matrix"
	"staircase/internal/task"
	"staircase/internal/testkit"
)

// quinticPivots reduces the multiples of some quadrics that have degree 5.
func quinticPivots(t *testing.T, p uint32, env task.Env) (_ *Run[uint32], pivots string) {
	const variables = 10
	ring := testkit.PrimeRing(p, testkit.Grevlex(variables), variables, 0)
	r, err := Open(env, ring, choice.Options{Algorithm: choice.F4})
	if err != nil {
		t.Fatal(err)
	}
	own, plan := r.Basis.Ring, matrix.Plan{Table: ring.Table.Fork()}
	quadrics, err := matrix.SparseEchelon(t.Context(), ring, testkit.Quadrics(rand.New(rand.NewPCG(1, 2)), ring, variables, 1<<40))
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range own.Import(quadrics.Table, quadrics.Polys) {
		element, table := r.Basis.Append(f, 2, basis.Live), plan.Table
		for n := range variables * variables * variables {
			if a, b, c := n%variables, n/variables%variables, n/variables/variables; a <= b && b <= c {
				lead := table.Mul(table.Mul(table.Power(a, 1), table.Power(b, 1)), table.Mul(table.Power(c, 1), table.Import(own.Table, f.Lead())))
				plan.Rows = append(plan.Rows, matrix.Row{Lead: lead, Element: element})
			}
		}
	}
	r.Basis.Share(0)
	slices.SortStableFunc(plan.Rows, plan.CompareRows)
	found, err := NewPivots(t.Context(), r, plan)
	if err != nil {
		t.Fatal(err)
	}
	plain := found.Pivots[0].Plain()
	return r, testkit.Text(own, own.Import(plain.Table, plain.Polys))
}

func TestAHeadStartGivesThePivotsOfOneThread(t *testing.T) {
	for _, p := range []uint32{7, 2147483647} {
		env := task.Alone(1)
		alone, want := quinticPivots(t, p, env)
		env.Pool, env.Threads = cluster.NewPool(3, env.Logger), 3
		r, got := quinticPivots(t, p, env)
		if alone.firstMatrices != nil || r.firstMatrices == nil {
			t.Errorf("p=%d: threads should have a head start, and one thread none", p)
		}
		if got != want || want == "" {
			t.Errorf("p=%d: the pivots differ, or there are none", p)
		}
	}
}
