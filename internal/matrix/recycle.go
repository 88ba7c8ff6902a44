package matrix

import "staircase/internal/monomial"

// A space is the memory of a matrix that is done with. Fresh memory for each would be a
// quarter of the time of symbolic preprocessing, which every worker spends.
type space[C any] struct {
	columns, aside     *monomial.Table
	reducers, unsorted []multiple
	reducerOf          []int32
	chunks             chunks
	shifts             []monomial.Shift
	descent            monomial.Descent
	schedule           *schedule
	legacy             *legacy[C] // if all that is as the matrix left it
}

// Recycle lets a later matrix use the memory of m. Neither m nor its table can be
// used again.
func (b *Builder[C]) Recycle(m *Matrix[C]) { b.recycle(m, true) }

// Release is Recycle for a matrix, or nil, whose remainders may still be in use. Only
// those of combinations stand on a table of their own.
func (b *Builder[C]) Release(m *Matrix[C]) {
	if m != nil {
		b.recycle(m, m.scheduled != nil && !m.lent.Load())
	}
}

func (b *Builder[C]) recycle(m *Matrix[C], withTable bool) {
	m.scheduled.forget()
	// Near the limit the basis may need the memory first.
	if !b.fits(m.Ring.Table.Len() * (columnBytes + b.blockColumnBytes())) {
		*m = Matrix[C]{}
		b.overZ.limbs.take(func() *limbs { return nil })
		return
	}
	b.overZ.keep(m.routed)
	s := &space[C]{columns: m.Ring.Table.Fork(), aside: m.aside, reducers: m.reducers, unsorted: m.unsorted, reducerOf: m.reducerOf, chunks: m.chunks, shifts: m.shifts, descent: m.descent, schedule: m.scheduled}
	switch {
	case withTable:
		// Moving the table now makes a stray use of it fail, where it would else misread.
		*s.columns, *m.Ring.Table, s.legacy = *m.Ring.Table, monomial.Table{}, m.legacy
	case len(m.hermites.idle) > 0 && m.legacy != nil:
		s.columns, s.legacy = m.Ring.Table.Successor(), m.legacy // the pivots of a Hermite form are only read
	case len(m.hermites.idle) > 0:
		s.columns = m.Ring.Table.RoomyFork()
	}
	b.spent.give(s)
	*m = Matrix[C]{}
}

// start gives an expansion its matrix, in the space of an earlier one if there is any.
func (x *expansion[C]) start(plan Plan, mayInherit bool) {
	ring := x.basis.Ring
	s := x.spent.take(func() *space[C] { return nil })
	if s != nil {
		x.shifts = s.shifts
	}
	switch {
	case s == nil:
		x.matrix = &Matrix[C]{Ring: ring.Fork(), aside: ring.Table.Fork()}
	case mayInherit && x.suits(s, plan):
		x.matrix = &Matrix[C]{Ring: ring.On(s.columns), aside: s.aside, reducers: s.reducers, unsorted: s.unsorted, reducerOf: s.reducerOf, chunks: s.chunks, spent: s.schedule}
		x.inherit(s.legacy)
	default:
		x.matrix, x.spare = &Matrix[C]{
			Ring: ring.On(ring.Table.ForkOver(s.columns)), aside: ring.Table.ForkOver(s.aside),
			reducers: s.reducers[:0], unsorted: s.unsorted, reducerOf: s.reducerOf[:0], descent: s.descent, spent: s.schedule,
		}, s.chunks
	}
}
