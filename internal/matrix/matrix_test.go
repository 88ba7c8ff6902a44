package matrix_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/linalg"
	"staircase/internal/matrix"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/testkit"
)

func matrixOf[C any](t rapid.TB, ring *poly.Ring[C], reducers, rows []poly.Poly[C], threads int) *matrix.Matrix[C] {
	b, plan := basis.New(ring), matrix.Plan{Table: ring.Table}
	for _, f := range slices.DeleteFunc(reducers, poly.Poly[C].IsZero) {
		b.Append(ring.Normalised(f), 0, basis.Live)
	}
	b.Share(0)
	for _, f := range slices.DeleteFunc(rows, poly.Poly[C].IsZero) {
		plan.Rows = append(plan.Rows, matrix.Row{Lead: f.Lead(), Element: b.Append(ring.Normalised(f), 1, basis.Input)})
	}
	// The last is built in the memory of one that was cut short, and the first keeps
	// few of its columns.
	ended, cancel := context.WithCancel(context.Background())
	cancel()
	var all []*matrix.Matrix[C]
	builder := matrix.NewBuilder(b).Threads(threads)
	for _, builder := range []*matrix.Builder[C]{matrix.NewBuilder(b).Threads(threads).Cramped(), builder, builder} {
		m, err := builder.Build(context.Background(), plan)
		if err != nil {
			t.Fatal(err)
		}
		if all = append(all, m); len(all) == 2 {
			_, _ = m.Combine(ended, matrix.CombinationsTask{Span: matrix.Span{End: 3}, Insist: true}) // it is meant to fail
			builder.Release(m)
		}
	}
	cramped, m := all[0], all[2]
	_, prime := any(ring.Domain).(*coeff.Prime)
	if prime && cramped.OnDemand() == 0 {
		t.Fatal("no columns are made on demand")
	}
	if !slices.EqualFunc(sameRemainders(t, cramped), m.PlainRemainders(), m.Ring.Equal) {
		t.Fatal("columns made on demand give other remainders")
	}
	return m
}

func sameRemainders[C any](t rapid.TB, m *matrix.Matrix[C]) []poly.Poly[C] {
	want := m.PlainRemainders()
	for _, how := range m.Ways() {
		m.Prefer(how)
		for _, end := range []int{min(len(want), 5), len(want)} { // few rows make a narrow block
			got, err := m.ReduceRows(context.Background(), matrix.RowsTask{End: end})
			if err != nil || !slices.EqualFunc(got.Polys, want[:end], m.Ring.Equal) {
				t.Fatalf("%d rows, in way %d, differ from the plain accumulator (%v)", end, how, err)
			}
		}
	}
	return want
}

func echelonText(t rapid.TB, ring *poly.Ring[uint32], eliminate bool, sparse []poly.Batch[uint32], dense []matrix.Dense) string {
	field := linalg.NewField(ring.Domain.(*coeff.Prime))
	e := matrix.NewEchelon(ring, &field, field.Multiplier(2), 2)
	for i := range len(sparse) + len(dense) {
		if i < len(sparse) {
			e.AddSparse(sparse[i])
		} else {
			e.AddDense(dense[i-len(sparse)])
		}
		if eliminate {
			if err := e.Eliminate(context.Background()); err != nil {
				t.Fatal(err)
			}
		}
	}
	pivots, err := e.Pivots(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	return testkit.Text(ring.On(pivots.Table), pivots.Plain().Polys)
}

func TestEveryMethodOverPrimeFieldsAgrees(t *testing.T) {
	ctx := context.Background()
	for i, p := range []uint32{2, 3, 32003, 1073741827, 2147483647} {
		order := testkit.Grevlex(10)
		if i == 2 { // its first weight row is zero, so hashes do not identify monomials
			order = slices.Concat(monomial.Order{{Kind: monomial.WeightRow, Weights: make([]int32, 10)}}, order)
		}
		rng, ring := rand.New(rand.NewPCG(uint64(p), 1)), testkit.PrimeRing(p, order, 10, 0)
		spare := ring.Fork()
		echelon, err := matrix.SparseEchelon(ctx, spare, spare.Import(ring.Table, testkit.Quadrics(rng, ring, 14, 1<<40)))
		if err != nil {
			t.Fatal(err)
		}
		reducers, rows := ring.Import(echelon.Table, echelon.Polys), make([]poly.Poly[uint32], 37)
		for i := range rows {
			rows[i] = testkit.Sparse(rng, ring, 1+3*i, 4, 1<<40)
		}
		m := matrixOf(t, ring, reducers, append(rows, rows[3], reducers[0]), 1+i%2)
		want := sameRemainders(t, m)
		tiled, bundles, err := matrix.TiledRemainders(m)
		if err != nil || bundles == 0 || !slices.EqualFunc(tiled, want, m.Ring.Equal) {
			t.Fatalf("p=%d: %d bundles in small tiles give other remainders (%v)", p, bundles, err)
		}

		spare = ring.Fork()
		if echelon, err = matrix.SparseEchelon(ctx, spare, slices.DeleteFunc(spare.Import(m.Ring.Table, want), poly.Poly[uint32].IsZero)); err != nil {
			t.Fatal(err)
		}
		var random []matrix.Dense
		for stream := range uint64(24) {
			rows := []matrix.Span{{End: 3}, {Start: 3, End: 20}, {Start: 20, End: len(want)}}[stream/8]
			task := matrix.CombinationsTask{Span: rows, Seed: 9, Stream: stream, Narrow: stream%2 == 0, Thinned: stream >= 16, Insist: true}
			var both [2]matrix.Dense
			for i := range both {
				m.Prefer(m.Ways()[2+i])
				if both[i], err = m.Combine(ctx, task); err != nil {
					t.Fatal(err)
				}
			}
			if !slices.Equal(both[0].Columns, both[1].Columns) || !slices.EqualFunc(both[0].Rows, both[1].Rows, slices.Equal) {
				t.Fatalf("p=%d: a course and a walk differ on %+v", p, task)
			}
			random = append(random, both[1])
		}
		// The second batch brings columns that the first has not.
		first, second := poly.Batch[uint32]{Table: m.Ring.Table, Polys: want[:3]}, poly.Batch[uint32]{Table: m.Ring.Table, Polys: want[3:]}
		both := []poly.Batch[uint32]{first, second}
		for _, got := range []string{echelonText(t, ring, true, both, nil), echelonText(t, ring, false, both, nil), echelonText(t, ring, true, nil, random)} {
			if got != testkit.Text(spare, echelon.Polys) {
				t.Fatalf("p=%d: the echelon forms differ", p)
			}
		}
	}
}

// An exchange with a reducer needs its whole tail.
func TestHermiteFormsAreTheSameWithColumnsOnDemand(t *testing.T) {
	rng, ring := rand.New(rand.NewPCG(4, 4)), testkit.IntegerRing(testkit.Grevlex(4), 4, 0)
	b, plan := basis.New(ring), matrix.Plan{Table: ring.Table}
	b.Append(ring.Add(ring.Term(coeff.NewInt(6), ring.Table.Power(0, 3)), testkit.Sparse(rng, ring, 9, 2, 5)), 0, basis.Live)
	for degree := range int32(60) {
		lead := ring.Table.Intern([]int32{3, degree % 4, degree / 4 % 4, degree / 16}, 0)
		plan.Rows = append(plan.Rows, matrix.Row{Lead: lead, Element: b.Append(ring.Term(coeff.NewInt(4), lead), 0, basis.Input)})
	}
	var forms []matrix.Steps[coeff.Int]
	for i, builder := range []*matrix.Builder[coeff.Int]{matrix.NewBuilder(b), matrix.NewBuilder(b).Cramped()} {
		m, err := builder.Build(t.Context(), plan)
		if err != nil || (m.OnDemand() > 0) != (i == 1) {
			t.Fatal("the wrong matrix has its columns", err)
		}
		steps, err := m.Hermite(nil, matrix.Limits{Work: 1 << 40, Moves: 100}).InsertRows(t.Context(), 59, 60)
		if forms = append(forms, steps); err != nil || len(steps.Pivots) == 0 {
			t.Fatal("no exchange", err)
		}
	}
	if !slices.EqualFunc(forms[0].Pivots, forms[1].Pivots, ring.Equal) {
		t.Error("the pivots differ")
	}
}
