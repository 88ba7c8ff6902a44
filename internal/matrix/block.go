package matrix

import (
	"context"
	"slices"
	"unsafe"

	"staircase/internal/kernel"
	"staircase/internal/linalg"
	"staircase/internal/memory"
	"staircase/internal/monomial"
)

// A block is the scratch space in which a schedule reduces one row in each lane.
// Between uses its accumulators are zero, but for those that a revoked task has left dirty.
type block struct {
	*schedule
	kernel      kernel.Block
	leads       []uint32
	tails       [][]uint32
	room        []monomial.ID
	dirty       int
	acc         []uint64
	left        []uint32 // room for the remainders
	multipliers []uint32 // by slot, and then one of zeros and a spare one
	spare       []uint32 // that last one
	lane        wordPoly // room for one remainder
	reached     frontier
	active      []bool   // by slot: some multiplier is not zero
	values      []uint32 // room for one column
	one         []uint32
	lead        [1]monomial.ID
	slots       [kernel.StackRows]int32 // room for the active members of a bundle
}

// BlockRows is the number of rows that one block reduces over a field.
func BlockRows(field *linalg.Field) int { return field.Block(false, 0).Lanes }

// takeBlock returns a block with at least so many lanes, or else a whole one. It is to be
// given back to the spares.
func (s *schedule) takeBlock(lanes int, how way) *block {
	m, slots := s.matrix, len(s.multiples)
	b := s.spares.take(func() *block { return new(block) })
	// A cell takes a product for each multiple at most.
	b.schedule, b.kernel, b.one = s, s.field.Block(lanes <= kernel.NarrowLanes, slots), s.field.One()
	b.leads, b.tails = m.entries()
	if how != bySchedule {
		slots = 0
	} else {
		s.arranged()
	}
	// Neither needs clearing, since each slot is written before it is read.
	if words := (slots + 2) * b.kernel.Multiplier; len(b.multipliers) < words {
		memory.Discard(b.multipliers)
		aligned := memory.Aligned[uint64](words * 5 / 8)
		b.multipliers = unsafe.Slice((*uint32)(unsafe.Pointer(&aligned[0])), 2*len(aligned))
	}
	b.active, b.values = memory.Room(b.active, slots), memory.Reuse(b.values, b.kernel.Values)
	clear(b.multiplier(int32(slots)))
	b.spare = b.multiplier(int32(slots + 1))
	clear(b.acc[:b.dirty])
	if b.dirty = b.kernel.Cell * len(m.reducerOf); len(b.acc) < b.dirty {
		memory.Discard(b.acc)
		b.acc = memory.Aligned[uint64](b.dirty * 5 / 4) // the next matrix tends to be larger
	}
	return b
}

func (b *block) multiplier(slot int32) []uint32 {
	return b.multipliers[int(slot)*b.kernel.Multiplier:][:b.kernel.Multiplier]
}

func (b *block) cell(column monomial.ID) []uint64 { return b.acc[int(column)*b.kernel.Cell:] }

func (b *block) leadEntry(l *multiple) []uint32 {
	return b.leads[int(l.source)*len(b.one):][:len(b.one)]
}

// addLead adds the lead term of a row times a multiplier, unless it is to stay.
func (b *block) addLead(l *multiple, multiplier []uint32) {
	if b.lead[0] = l.lead; !b.matrix.tailsOnly {
		kernel.AddTo(&b.kernel, b.acc, b.lead[:], b.leadEntry(l), multiplier)
	}
}

// addTail adds the tail of a multiple times a multiplier, and returns its columns.
func (b *block) addTail(l *multiple, multiplier []uint32) []monomial.ID {
	columns := b.matrix.columnsOf(l, 0, int(l.length), &b.room)
	kernel.AddTo(&b.kernel, b.acc, columns, b.tails[l.source], multiplier)
	return columns
}

// reduceRows returns the remainders of the rows from start up to end.
func (s *schedule) reduceRows(ctx context.Context, start, end int, how way) ([]wordPoly, error) {
	b := s.takeBlock(end-start, how)
	defer s.spares.give(b)
	dirty, unit := b.dirty, b.spare
	var remainders []wordPoly
	for rows := range slices.Chunk(s.matrix.rows[start:end], b.kernel.Lanes) {
		b.dirty = dirty
		heads := make([]wordPoly, len(rows))
		for lane := range rows {
			l := &rows[lane]
			clear(b.values)
			s.field.Set(b.values, lane, b.one)
			b.kernel.Prepare(unit, b.values)
			b.addTail(l, unit)
			if b.addLead(l, unit); s.matrix.tailsOnly {
				heads[lane] = wordPoly{[]monomial.ID{l.lead}, slices.Clone(b.leadEntry(l))}
			}
		}
		free, err := b.reduce(ctx, how, rows)
		if err != nil {
			return nil, err
		}
		remainders = append(remainders, b.unload(heads, free)...)
	}
	return remainders, nil
}

// combine returns the remainders of one block of random combinations of some rows.
func (s *schedule) combine(ctx context.Context, t CombinationsTask) (Dense, error) {
	rng := t.random()
	dense, err := s.combination(ctx, t.Rows(s.field), t.Span, t.picked(), func(_ int32, factors []uint32) { s.field.RandomRow(rng, factors) })
	left := s.leftTable()
	for i, column := range dense.Columns {
		dense.Columns[i] = left.own[column]
	}
	dense.Table = left.table
	return dense, err
}

// combination returns the remainders of up to a block of combinations of rows that are picked
// from a span. It asks for the factors of one row after another.
func (s *schedule) combination(ctx context.Context, lanes int, rows Span, picked []int32, factors func(row int32, values []uint32)) (Dense, error) {
	b := s.takeBlock(lanes, s.combining)
	defer s.spares.give(b)
	if s.combining == bySchedule {
		clear(b.active)
	}
	for _, slot := range picked {
		l, multiplier := &s.multiples[slot], b.spare
		if s.combining == bySchedule {
			multiplier, b.active[slot] = b.multiplier(slot), true
		}
		factors(slot, b.values)
		b.kernel.Prepare(multiplier, b.values)
		if b.addLead(l, multiplier); s.combining != bySchedule {
			b.addTail(l, multiplier)
		}
	}
	var err error
	free := s.free
	if s.combining == bySchedule {
		c := s.courseOf(rows)
		free, err = c.free, b.eliminate(ctx, c, true)
	} else {
		err = b.walk(ctx)
	}
	if err != nil {
		return Dense{}, err
	}
	columns, values := b.filledUp(b.remainders(free))
	return Dense{Table: s.matrix.table, Columns: columns, Rows: s.field.Transposed(values, b.kernel.Lanes, lanes)}, nil
}

// reduce clears every column that has a reducer, and returns the others that some rows may
// have reached.
func (b *block) reduce(ctx context.Context, how way, rows []multiple) ([]monomial.ID, error) {
	switch how {
	case byFrontier:
		return b.follow(ctx, rows)
	case byWalk:
		return b.free, b.walk(ctx)
	default:
		return b.free, b.eliminate(ctx, &b.course, false)
	}
}

// reducersBetweenLooks at the context take 50 ms in the largest matrices.
const reducersBetweenLooks = 256

// walk adds one reducer after another, whole.
func (b *block) walk(ctx context.Context) error {
	for reducers := range slices.Chunk(b.multiples[len(b.matrix.rows):], reducersBetweenLooks) {
		if err := ctx.Err(); err != nil {
			return err
		}
		for i := range reducers {
			if l := &reducers[i]; b.kernel.Negate(b.spare, b.cell(l.lead)) {
				b.addTail(l, b.spare)
			}
		}
	}
	return nil
}

// eliminate goes by the passes of a course. If combined is set, it first
// adds the rows times their multipliers.
func (b *block) eliminate(ctx context.Context, c *course, combined bool) error {
	for i := range c.tiles {
		t := &c.tiles[i]
		if combined {
			b.run(t.combined)
		}
		b.run(t.inherited)
		own := t.own
		for j, slot := range t.reducers {
			if j%reducersBetweenLooks == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			n := 0
			for n < len(own) && own[n].slot < slot {
				n++
			}
			b.run(own[:n])
			own, b.active[slot] = own[n:], b.kernel.Negate(b.multiplier(slot), b.cell(b.multiples[slot].lead))
		}
		b.run(own)
	}
	return nil
}

// follow visits only the columns that some rows reach, and returns the free ones among them.
func (b *block) follow(ctx context.Context, rows []multiple) (free []monomial.ID, _ error) {
	m, reached := b.matrix, &b.reached
	if len(reached.columns) <= len(m.reducerOf) {
		*reached = newFrontier(len(b.acc) / b.kernel.Cell)
	}
	for i := range rows {
		reached.mark(m.columnsOf(&rows[i], 0, int(rows[i].length), &b.room))
		reached.mark([]monomial.ID{rows[i].lead})
	}
	for column, more := reached.next(); more; column, more = reached.next() {
		if at := m.reducerOf[column]; at == none {
			free = append(free, column)
		} else if l := &m.multiples[len(m.rows)+int(at)]; b.kernel.Negate(b.spare, b.cell(column)) {
			reached.mark(b.addTail(l, b.spare))
		}
	}
	return free, ctx.Err()
}

func (b *block) run(passes []pass) {
	for _, p := range passes {
		if p.bundle == none {
			if b.active[p.slot] {
				b.addOne(p.slot, p)
			}
			continue
		}
		slots := b.slots[:0]
		for _, slot := range b.membersOf(p) {
			if b.active[slot] {
				slots = append(slots, slot)
			}
		}
		switch {
		case len(slots) == 1:
			b.addOne(slots[0], p)
		case len(slots) > 1 && b.kernel.Stacks():
			for _, slot := range slots {
				b.kernel.Stack(b.coefficients(slot, p), b.multiplier(slot))
			}
			kernel.AddStack(&b.kernel, b.acc, b.columns(p))
		case len(slots) > 1:
			b.addFew(slots, p)
		}
	}
}

func (b *block) addOne(slot int32, p pass) {
	kernel.AddTo(&b.kernel, b.acc, b.columns(p), b.coefficients(slot, p), b.multiplier(slot))
}

// addFew fills a small bundle up with multipliers of zeros.
func (b *block) addFew(slots []int32, p pass) {
	for i := range smallBundle {
		slot, multiplier := slots[0], int32(len(b.multiples))
		if i < len(slots) {
			slot, multiplier = slots[i], slots[i]
		}
		b.kernel.Bundle(i, b.coefficients(slot, p), b.multiplier(multiplier))
	}
	kernel.AddBundle(&b.kernel, b.acc, b.columns(p))
}

// columns returns the columns of a pass.
func (b *block) columns(p pass) []monomial.ID {
	l := &b.multiples[p.slot]
	return b.matrix.columnsOf(l, int(l.length-p.from), int(p.length), &b.room)
}

// coefficients returns those of one multiple in a pass, and more.
func (b *block) coefficients(slot int32, p pass) []uint32 {
	tail := b.tails[b.multiples[slot].source]
	return tail[len(tail)-int(p.from)*len(b.one):]
}
