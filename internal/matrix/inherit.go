package matrix

import (
	"math"
	"slices"
	"sort"

	"staircase/internal/basis"
	"staircase/internal/monomial"
)

// Unless a problem is homogeneous, the matrix of one degree has most of the columns and
// reducers of the one before, and every worker would find them all again. So an expansion may
// start on the table and the multiples of the last matrix. It marks what its rows reach, looks
// up only what is new, and drops the rest. The outcome is the matrix of a fresh start.

// A legacy is what a matrix keeps for that, beside its table and its reducers.
type legacy[C any] struct {
	live    []basis.Lead // of the basis, at a version
	version basis.Version
	pivots  []monomial.ID // the columns whose reducers the plan has chosen
	sources []source[C]
	lists   []list
	sets    listSets[C]
}

const (
	// leastLegacy is the number of columns from which a matrix takes a millisecond to build.
	leastLegacy = 2048
	// A legacy is taken up if it has a third of the terms in a sample of the rows. Marking and
	// dropping a column costs about a third of finding it.
	sampledRows, sampledTerms, leastKnown = 8, 32, 3
)

// The marks of an inherited column.
const (
	reached  uint8 = 1 << iota
	renewed        // it has a reducer of this matrix
	doubtful       // the basis may now choose another reducer
)

// An inheritance is the legacy that an expansion has taken up.
type inheritance[C any] struct {
	marks   []uint8     // by inherited column; those come first in the table
	settled monomial.ID // the columns from here on are all doubtful
	sources []source[C] // which the inherited reducers name until they are reached
}

// standard reports whether the basis alone chooses the reducers of a plan.
func (p Plan) standard() bool { return p.Reducer == nil && p.Claim == nil && len(p.Columns) == 0 }

// bequeath leaves a legacy in a finished matrix, unless most of its chunks are waste.
func (x *expansion[C]) bequeath(plan Plan) {
	m, ring, stored := x.matrix, x.basis.Ring, 0
	for _, chunk := range m.chunks {
		stored += len(chunk)
	}
	if !plan.standard() || x.cramped || x.highestOnly || ring.Algebra != nil || !ring.Table.Graded() || stored > 2*x.stored ||
		m.Ring.Table.Len() < x.leastLegacy*max(1, len(x.basis.Live())/leastLegacy) {
		return
	}
	m.legacy = &legacy[C]{live: slices.Clone(x.basis.Live()), version: x.basis.Version(), sources: m.sources, lists: x.lists, sets: x.sets}
	for _, row := range plan.Pivots {
		column, _ := m.Ring.Table.Find(plan.Table, row.Lead)
		m.legacy.pivots = append(m.legacy.pivots, column)
	}
}

// suits reports whether a plan gains from the legacy in a space. It adds some of the plan's
// columns to the table.
func (b *Builder[C]) suits(s *space[C], plan Plan) bool {
	if s.legacy == nil || !plan.standard() || s.columns.Layout() != b.basis.Ring.Table.Layout() {
		return false
	}
	known, all, rows := 0, 0, min(sampledRows, len(plan.Rows))
	for i := range rows {
		row := plan.Rows[i*len(plan.Rows)/rows]
		f := b.basis.At(row.Element)
		tail, _ := f.Tail()
		sample := make([]monomial.ID, min(sampledTerms, len(tail)))
		for j := range sample {
			sample[j] = tail[j*len(tail)/len(sample)]
		}
		products := make([]monomial.ID, len(sample))
		s.columns.Shift(products, s.columns.Import(plan.Table, row.Lead), b.basis.Ring.Table, f.Lead(), sample)
		for _, column := range products {
			if all++; int(column) < len(s.reducerOf) {
				known++
			}
		}
	}
	return all > 0 && leastKnown*known >= all
}

// inherit takes up a legacy, whose table and reducers the matrix has.
func (x *expansion[C]) inherit(l *legacy[C]) {
	table, own := x.matrix.Ring.Table, x.basis.Ring.Table
	x.marks, x.sources, x.lists, x.sets = make([]uint8, len(x.matrix.reducerOf)), l.sources, l.lists, l.sets
	for i := range x.lists {
		x.lists[i].reached, x.lists[i].earlier = x.lists[i].length, x.lists[i].filled
	}
	for _, column := range l.pivots {
		x.marks[column] = doubtful
	}
	// A lead that has come, gone or changed its tail bears on itself and on higher grades.
	least := int64(math.MaxInt64)
	for _, lead := range l.changedLeads(x.basis) {
		if column, found := table.Find(own, lead); found && int(column) < len(x.marks) {
			x.marks[column] = doubtful
		}
		least = min(least, own.Grade(lead))
	}
	x.settled = monomial.ID(sort.Search(len(x.marks), func(column int) bool { return table.Grade(monomial.ID(column)) > least }))
	x.reach(monomial.One)
}

func (l *legacy[C]) changedLeads(b *basis.Basis[C]) (leads []monomial.ID) {
	before := l.live
	for _, now := range b.Live() {
		for ; len(before) > 0 && before[0].Index < now.Index; before = before[1:] {
			leads = append(leads, before[0].Monomial)
		}
		if len(before) > 0 && before[0] == now && b.At(now.Index).Written <= l.version {
			before = before[1:]
		} else {
			leads = append(leads, now.Monomial)
		}
	}
	for _, gone := range before {
		leads = append(leads, gone.Monomial)
	}
	return leads
}

// reach has the inherited ones of some columns wait for their reducers, once.
func (x *expansion[C]) reach(columns ...monomial.ID) {
	marks := x.marks
	if len(marks) == 0 {
		return
	}
	for _, column := range columns {
		if int(column) < len(marks) && marks[column]&reached == 0 {
			marks[column] |= reached
			x.waiting = append(x.waiting, column)
		}
	}
}

// inheritedChoice returns the reducer of a column, or None, if that is known from before.
func (x *expansion[C]) inheritedChoice(column monomial.ID) (element basis.Index, known bool) {
	if column >= x.settled || x.marks[column]&doubtful != 0 {
		return basis.None, false
	}
	if at := x.matrix.reducerOf[column]; at != none {
		return x.sources[x.matrix.reducers[at].source].element, true
	}
	return basis.None, true
}

// replaceReducer makes a multiple of an element the reducer in the place of an inherited one,
// with the same columns if it can.
func (x *expansion[C]) replaceReducer(l *multiple, element basis.Index) {
	f, old := x.basis.At(element), &x.sources[l.source]
	monomials, _ := f.Tail()
	if old.top != f.Lead() || (l.list != none) != (f.Support() != nil) || len(monomials) != len(old.monomials) || len(monomials) == 0 || &monomials[0] != &old.monomials[0] {
		*l = x.multiple(l.lead, element)
		return
	}
	u := x.use(element)
	if l.source = u.source - 1; l.list != none {
		x.extend(l, u)
		return
	}
	x.stored += int(l.length)
	x.reach(x.matrix.chunks.at(l.columns, int(l.length))...)
}

// renumber sorts the columns, and drops the inherited ones that were not reached.
func (x *expansion[C]) renumber() (renamed []monomial.ID) {
	m := x.matrix
	if len(x.marks) == 0 {
		return m.Ring.Table.Renumber()
	}
	for column, mark := range x.marks {
		if mark&reached == 0 {
			m.reducerOf[column] = none
		}
	}
	for i := range x.lists {
		x.lists[i].filled = x.lists[i].reached
	}
	sorted := make([]monomial.ID, 0, len(x.marks))
	for column, mark := range x.marks {
		if mark&reached != 0 {
			sorted = append(sorted, monomial.ID(column))
		}
	}
	return m.Ring.Table.Merge(sorted, monomial.ID(len(x.marks)))
}
