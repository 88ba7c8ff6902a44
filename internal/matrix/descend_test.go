package matrix_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/matrix"
	"staircase/internal/poly"
	"staircase/internal/testkit"
)

func descendsRightly[C any](t *testing.T, newRing func(variables int) *poly.Ring[C]) {
	descents, onDemand := 0, 0
	for seed := range uint64(18) {
		rng, b := rand.New(rand.NewPCG(seed, 3)), basis.New(newRing(1+int(seed%6)))
		if seed%5 == 4 {
			b.Ring.Table.Power(0, 1<<9) // wider fields, and a monomial with no rank
		}
		builder := matrix.NewBuilder(b).Threads(1 + int(seed%2)).Descending()
		for round := range 8 {
			for stir(rng, b); len(b.Live()) == 0; {
				stir(rng, b)
			}
			plan := randomPlan(rng, b)
			if plan.Pivots = append(plan.Pivots, plan.Rows[0]); builder.Descends(plan) {
				descents++
			}
			var all []*matrix.Matrix[C]
			for _, builder := range []*matrix.Builder[C]{builder, matrix.NewBuilder(b).Searching(), matrix.NewBuilder(b).Descending().CrampedAfter(1)} {
				m, err := builder.Build(t.Context(), plan)
				if err != nil {
					t.Fatal(err)
				}
				all = append(all, m)
			}
			got, want, cramped := all[0], all[1], all[2]
			if !slices.Equal(got.Layout(), want.Layout()) {
				t.Fatalf("seed %d, round %d: the matrix is not that of a search", seed, round)
			}
			if cramped.OnDemand() > 0 && b.Ring.Domain.IsField() {
				if onDemand++; !slices.EqualFunc(cramped.PlainRemainders(), want.PlainRemainders(), want.Ring.Equal) {
					t.Fatalf("seed %d, round %d: columns made on demand give other remainders", seed, round)
				}
			}
			builder.Recycle(got)
		}
	}
	if descents < 100 || onDemand < 20 && newRing(1).Domain.IsField() {
		t.Errorf("only %d descents, and %d with columns on demand", descents, onDemand)
	}
}

func TestADescentGivesTheMatrixOfASearch(t *testing.T) {
	t.Run("prime", func(t *testing.T) {
		descendsRightly(t, func(n int) *poly.Ring[uint32] { return testkit.PrimeRing(32003, testkit.Grevlex(n), n, 0) })
	})
	t.Run("integers", func(t *testing.T) {
		descendsRightly(t, func(n int) *poly.Ring[coeff.Int] { return testkit.IntegerRing(testkit.Grevlex(n), n, 0) })
	})
}
