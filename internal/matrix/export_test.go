package matrix

import (
	"context"
	"fmt"

	"staircase/internal/accumulator"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// PlainRemainders reduces all rows through the domain's interface.
func (m *Matrix[C]) PlainRemainders() (remainders []poly.Poly[C]) {
	s := m.newSweep()
	s.frontier = newFrontier(len(m.reducerOf))
	s.cells = oneRow[C]{s, newPlainAccumulator(s, accumulator.NewPlain(m.Ring.Domain))}
	remainders, _ = s.remainders(context.Background(), m.rows) // only the context can fail
	return remainders
}

// TiledRemainders reduces all rows in blocks, with tiles of a few columns, and
// also returns the number of bundles.
func TiledRemainders[C any](m *Matrix[C]) ([]poly.Poly[C], int, error) {
	s := newSchedule(m.frame(), m.field, tiling{tileBits: 4, shortestPass: 3, largeBundle: min(usualTiling(m.field).largeBundle, 2*smallBundle)})
	remainders, err := s.reduceRows(context.Background(), 0, len(m.rows), bySchedule)
	return polysOf[C](m.field, remainders), len(s.bundles), err
}

// Ways returns those in which the matrix can reduce rows.
func (m *Matrix[C]) Ways() []way {
	if m.field == nil {
		return []way{bySweeps}
	}
	return []way{bySweeps, byFrontier, byWalk, bySchedule}
}

// Prefer overrules the survey, for combinations too if the way serves them.
func (m *Matrix[C]) Prefer(how way) {
	if m.surveyed = func() survey { return survey{way: how} }; how >= byWalk {
		m.schedule().combining = how
	}
}

// Cramped returns a Builder that keeps only the first few columns.
func (b *Builder[C]) Cramped() *Builder[C] {
	b.fits = func(int) bool { return false }
	return b
}

// OnDemand is the number of reducers whose columns are not kept.
func (m *Matrix[C]) OnDemand() (n int) {
	for _, l := range m.reducers {
		if !l.columns.kept() {
			n++
		}
	}
	return n
}

// Heir returns a Builder whose smallest matrices leave a legacy.
func (b *Builder[C]) Heir() *Builder[C] {
	b.leastLegacy = 1
	return b.Searching()
}

// Searching returns a Builder that takes no descent.
func (b *Builder[C]) Searching() *Builder[C] {
	b.ranking = nil
	return b
}

// Descending returns a Builder that takes a descent for the smallest plans.
func (b *Builder[C]) Descending() *Builder[C] {
	b.leastDescended = 0
	return b
}

// Descends reports whether a plan gets a descent.
func (b *Builder[C]) Descends(plan Plan) bool {
	starts, _ := b.starts(plan)
	return len(starts) > 0
}

// AnyPilot is Pilot whether it repays or not.
func (b *Builder[C]) AnyPilot(plan Plan, rank int, budget int64) (Piloting, error) {
	return b.pilot(context.Background(), plan, rank, budget)
}

// CrampedAfter returns a Builder that finds no more memory once it has asked some times.
func (b *Builder[C]) CrampedAfter(times int) *Builder[C] {
	b.fits = func(int) bool {
		times--
		return times >= 0
	}
	return b
}

// Inherits reports whether the next matrix of a plan would take up a legacy.
func (b *Builder[C]) Inherits(plan Plan) bool {
	return len(b.spent.idle) > 0 && b.suits(b.spent.idle[len(b.spent.idle)-1], plan)
}

// Layout spells the columns, the rows and the reducer of each column.
func (m *Matrix[C]) Layout() (lines []string) {
	spell := func(l *multiple) string {
		s := &m.sources[l.source]
		return fmt.Sprint(s.element, l.lead, m.chunks.at(l.columns, int(l.length)), s.lead, s.tail, s.digits)
	}
	for column, at := range m.reducerOf {
		found, _ := m.Ring.Table.Find(m.Ring.Table, monomial.ID(column))
		if lines = append(lines, fmt.Sprint(m.Ring.Table.Exponents(nil, monomial.ID(column)), found)); at != none {
			lines = append(lines, spell(&m.reducers[at]))
		}
	}
	for i := range m.rows {
		lines = append(lines, spell(&m.rows[i]))
	}
	return append(lines, fmt.Sprint(len(m.reducers), m.Ring.Table.Len()))
}

// Successors is the number of reducers that can wait for another in a sweep over Z.
func (m *Matrix[C]) Successors() (n int) {
	for _, next := range m.route().successors {
		n += min(int(next.common), 1)
	}
	return n
}

// Turns returns the rows in the order of their insertion.
func (m *Matrix[C]) Turns() []int32 { return m.turns() }
