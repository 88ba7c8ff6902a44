package matrix_test

import (
	"slices"
	"testing"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/matrix"
	"staircase/internal/testkit"
)

// The column is xyz, and its pivot is element 0.
func TestChainedRowsAreLeftOut(t *testing.T) {
	type lead struct{ coefficient, x, y, z int32 }
	for name, c := range map[string]struct {
		leads []lead
		rows  []basis.Index
	}{
		"a lower LCM with the pivot":      {[]lead{{2, 1, 0, 0}, {4, 1, 1, 0}, {6, 0, 1, 1}}, []basis.Index{2}},
		"the pivot does not divide":       {[]lead{{2, 1, 0, 0}, {3, 1, 1, 0}, {6, 0, 1, 1}}, []basis.Index{1, 2}},
		"a lower LCM with a better row":   {[]lead{{2, 1, 0, 1}, {9, 1, 1, 0}, {3, 0, 1, 0}}, []basis.Index{2}},
		"one of two equal rows must stay": {[]lead{{2, 0, 0, 1}, {3, 1, 0, 0}, {3, 0, 1, 0}}, []basis.Index{1}},
	} {
		ring := testkit.IntegerRing(testkit.Grevlex(3), 3, 0)
		b, plan := basis.New(ring), matrix.Plan{Table: ring.Table}
		for _, l := range c.leads {
			b.Append(ring.Term(coeff.NewInt(int64(l.coefficient)), ring.Table.Intern([]int32{l.x, l.y, l.z}, 0)), 0, basis.Live)
		}
		matrix.AddColumn(&plan, b, ring.Table.Intern([]int32{1, 1, 1}, 0), []basis.Index{1, 2})
		if !slices.EqualFunc(plan.Rows, c.rows, func(r matrix.Row, i basis.Index) bool { return r.Element == i }) || plan.Pivots[0].Element != 0 {
			t.Errorf("%s: the rows are %v, and the pivots %v", name, plan.Rows, plan.Pivots)
		}
	}
}
