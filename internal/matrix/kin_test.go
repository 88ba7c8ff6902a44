package matrix_test

import (
	"slices"
	"testing"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/matrix"
	"staircase/internal/monomial"
	"staircase/internal/testkit"
)

// The highest forms x^2+y^2 and x^2+2*y^2 keep the parity of x, and the rows take turns in it.
func TestRowsGoWithTheirKin(t *testing.T) {
	ring := testkit.IntegerRing(testkit.Grevlex(2), 2, 0)
	power := func(x, y int32) monomial.ID { return ring.Table.Intern([]int32{x, y}, 0) }
	b, plan := basis.New(ring), matrix.Plan{Table: ring.Table}
	for i, state := range []basis.State{basis.Live, basis.Input} {
		f := ring.Term(coeff.NewInt(1), power(2, 0))
		f.Append(coeff.NewInt(int64(1+i)), power(0, 2))
		f.Append(coeff.NewInt(1), power(1, 0))
		b.Append(f, 0, state)
	}
	const rows = 30
	var want []int32
	for i := range int32(rows) {
		plan.Rows, want = append(plan.Rows, matrix.Row{Lead: power(2+i, rows-i), Element: 1}), append(want, 2*i%rows+2*i/rows)
	}
	for _, builder := range []*matrix.Builder[coeff.Int]{matrix.NewBuilder(b), matrix.NewBuilder(b).Cramped()} {
		m, err := builder.Build(t.Context(), plan)
		if err != nil {
			t.Fatal(err)
		}
		if got := m.Turns(); !slices.Equal(got, want) {
			t.Errorf("the rows go in the order %v", got)
		}
	}
}
