package matrix_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"staircase/internal/basis"
	"staircase/internal/matrix"
	"staircase/internal/poly"
	"staircase/internal/testkit"
)

// rankIn returns how many pivots of the whole remainders of some rows have a given degree.
func rankIn(t *testing.T, b *basis.Basis[uint32], plan matrix.Plan, degree int64) (rank int) {
	m, err := matrix.NewBuilder(b).Build(t.Context(), plan)
	if err != nil {
		t.Fatal(err)
	}
	ring := b.Ring.Fork()
	pivots, err := matrix.SparseEchelon(t.Context(), ring, slices.DeleteFunc(ring.Import(m.Ring.Table, m.PlainRemainders()), poly.Poly[uint32].IsZero))
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range pivots.Polys {
		if pivots.Table.Degree(f.Lead()) == degree {
			rank++
		}
	}
	return rank
}

func TestAPilotFindsRowsOfTheRankInTheirDegree(t *testing.T) {
	const n, degree = 5, 5
	spared := 0
	for seed := range uint64(30) {
		rng, ring := rand.New(rand.NewPCG(seed, 5)), testkit.PrimeRing([]uint32{2, 3, 32003}[seed%3], testkit.Grevlex(n), n, 0)
		b, plan := basis.New(ring), matrix.Plan{Table: ring.Table.Fork()}
		for b.Len() < 8 {
			if f := testkit.Sparse(rng, ring, []int{6, 60}[seed%2], 3, 1<<20); !f.IsZero() && ring.Table.Degree(f.Lead()) > 1 {
				b.Append(ring.Normalised(f), 0, basis.Live)
			}
		}
		b.Share(0)
		for range 60 {
			row := matrix.Row{Element: basis.Index(rng.IntN(b.Len()))}
			for row.Lead = plan.Table.Import(ring.Table, b.At(row.Element).Lead()); plan.Table.Degree(row.Lead) < degree; {
				row.Lead = plan.Table.Mul(row.Lead, plan.Table.Power(rng.IntN(n), 1))
			}
			plan.Rows = append(plan.Rows, row)
		}
		rank, builder := rankIn(t, b, plan, degree), matrix.NewBuilder(b)
		if seed%4 < 2 {
			builder.Descending()
		}
		if p, err := builder.AnyPilot(plan, rank+1, math.MaxInt64); err != nil || !p.Short || p.Needed != nil {
			t.Fatalf("seed %d: %+v beyond the rank (%v)", seed, p, err)
		}
		if p, err := builder.AnyPilot(plan, rank+1, 0); err != nil || p.Short || p.Needed != nil {
			t.Fatalf("seed %d: %+v with no budget (%v)", seed, p, err)
		}
		if rank == 0 {
			continue
		}
		p, err := builder.AnyPilot(plan, rank, math.MaxInt64)
		if err != nil || len(p.Needed) != rank || len(p.Needed)+len(p.Spare) != len(plan.Rows) || rankIn(t, b, matrix.Plan{Table: plan.Table, Rows: p.Needed}, degree) != rank {
			t.Fatalf("seed %d: %d rows and %d spare ones for the rank %d (%v)", seed, len(p.Needed), len(p.Spare), rank, err)
		}
		spared += len(p.Spare)
	}
	if spared < 300 {
		t.Errorf("only %d rows were spared", spared)
	}
}
