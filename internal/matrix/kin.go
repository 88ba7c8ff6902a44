package matrix

import (
	"slices"
	"sort"

	"staircase/internal/monomial"
)

// A sweep pays for each reducer that any of its rows needs. The highest forms of a sparse system
// often have a grading that the whole lacks, such as the parities of all exponents. Rows of one
// weight then need the same reducers for a long way, and those of different weights hardly any.

// Rows are kin if a chain of multiples joins their leads within their degree, by the first kinTerms
// terms of each tail. Fewer than leastKin rows fill too few sweeps to gain.
const kinTerms, leastKin = 4, 24

// findTurns returns the numbers of the rows in the order of their insertion: each with its kin,
// and else as in the plan.
func (m *Matrix[C]) findTurns() []int32 {
	turns := consecutive[int32](0, len(m.rows))
	if len(m.rows) < leastKin || SweepRows(m.Ring.Domain) == 1 || !m.Ring.Table.Graded() {
		return turns
	}
	families := m.findFamilies()
	first, place := map[monomial.ID]int32{}, make([]int32, len(m.rows))
	for row, l := range m.rows {
		family := families.head(l.lead)
		if _, known := first[family]; !known {
			first[family] = int32(row)
		}
		place[row] = first[family]
	}
	slices.SortStableFunc(turns, func(a, b int32) int { return int(place[a] - place[b]) })
	return turns
}

// findFamilies looks at the degrees that have rows, and above.
func (m *Matrix[C]) findFamilies() families {
	table, lowest := m.Ring.Table, m.rows[0].lead
	floorOf := func(column monomial.ID) monomial.ID {
		return monomial.ID(sort.Search(int(column), func(c int) bool { return table.Grade(monomial.ID(c)) >= table.Grade(column) }))
	}
	for _, l := range m.rows {
		lowest = min(lowest, l.lead)
	}
	f := families{floor: floorOf(lowest)}
	f.parents = consecutive[monomial.ID](int(f.floor), table.Len()-int(f.floor))
	var room []monomial.ID
	var floor, ceiling monomial.ID // of the columns that are known to have one degree
	for _, l := range m.multiples {
		if l.lead < f.floor {
			break
		}
		if l.lead < floor || l.lead > ceiling {
			floor, ceiling = floorOf(l.lead), l.lead
		}
		l.length = min(l.length, kinTerms)
		for _, column := range m.columnsOf(&l, &room) {
			if column >= max(floor, f.floor) {
				f.parents[f.head(l.lead)-f.floor] = f.head(column)
			}
		}
	}
	return f
}

// families are disjoint sets of the columns from a floor up.
type families struct {
	floor   monomial.ID
	parents []monomial.ID
}

func (f families) head(column monomial.ID) monomial.ID {
	for f.parents[column-f.floor] != column {
		parent := &f.parents[column-f.floor]
		*parent = f.parents[*parent-f.floor]
		column = *parent
	}
	return column
}
