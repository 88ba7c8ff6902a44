package matrix

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"staircase/internal/basis"
	"staircase/internal/linalg"
	"staircase/internal/memory"
	"staircase/internal/monomial"
	"staircase/internal/parallel"
	"staircase/internal/poly"
	"staircase/internal/task"
	"staircase/internal/turn"
)

// Builder makes the matrices of one basis, and keeps between them what it has
// learnt about the elements. It may make several at once.
type Builder[C any] struct {
	basis    *basis.Basis[C]
	field    *linalg.Field // nil unless the kernels serve the domain
	threads  int
	fits     func(bytes int) bool // that many more, within the memory limit
	spent    *spares[*space[C]]
	dividers *spares[*divider[C]]
	overZ    *integerSpares
	planes   *planeCache
	ranking  *monomial.Ranking // or nil
	// highestOnly cuts each element down to its highest form.
	highestOnly bool

	leastLegacy, leastDescended int // the constants, but for tests
}

// NewBuilder returns a Builder for b, whose elements have normalised lead
// coefficients.
func NewBuilder[C any](b *basis.Basis[C]) *Builder[C] {
	return &Builder[C]{
		basis: b, field: fieldOf(b.Ring.Domain), threads: 1, fits: memory.Fits, ranking: monomial.NewRanking(b.Ring.Table),
		spent: new(spares[*space[C]]), dividers: new(spares[*divider[C]]), overZ: new(integerSpares), planes: new(planeCache),
		leastLegacy: leastLegacy, leastDescended: leastDescended,
	}
}

// Threads returns the same Builder with up to n goroutines for each matrix.
func (b *Builder[C]) Threads(n int) *Builder[C] {
	wider := *b
	wider.threads = max(n, 1)
	return &wider
}

// Build is F4's symbolic preprocessing: each monomial that the rows can reach is
// expanded once, by one fixed reducer.
func (b *Builder[C]) Build(ctx context.Context, plan Plan) (*Matrix[C], error) {
	defer task.Spend(ctx, task.Symbolic)()
	starts, highest := b.starts(plan)
	x := b.newExpansion(plan, len(starts) == 0)
	var err error
	if len(starts) > 0 {
		err = x.descend(ctx, plan, starts, highest)
	} else {
		err = x.search(ctx, plan)
	}
	if err != nil {
		return nil, err
	}
	m := x.matrix
	clear(x.shifts[:cap(x.shifts)])
	m.shifts, m.lists = x.shifts, len(x.lists)
	if m.field = b.field; b.field != nil {
		m.schedule = sync.OnceValue(func() *schedule {
			m.scheduled, m.spent = newSchedule(m.frame(), b.field, usualTiling(b.field)), nil
			return m.scheduled
		})
	}
	m.surveyed, m.route, m.overZ = sync.OnceValue(m.survey), sync.OnceValue(m.findRoute), b.overZ
	m.turns = sync.OnceValue(m.findTurns)
	return m, nil
}

// search expands the columns as they turn up in a hash table, and then sorts them.
func (x *expansion[C]) search(ctx context.Context, plan Plan) error {
	m, table := x.matrix, x.matrix.Ring.Table
	column := func(lead monomial.ID) monomial.ID {
		column := table.Import(plan.Table, lead)
		x.reach(column)
		return column
	}
	for _, row := range plan.Pivots {
		x.addReducer(column(row.Lead), row.Element)
	}
	m.rows = make([]multiple, len(plan.Rows))
	for i, row := range plan.Rows {
		m.rows[i] = x.multiple(column(row.Lead), row.Element)
	}
	for _, lead := range plan.Columns {
		column(lead)
	}
	for next := monomial.ID(len(x.marks)); table.Err() == nil; x.findReducers() {
		if err := x.shiftAll(ctx); err != nil {
			return err
		}
		for ; int(next) < table.Len() && len(x.waiting) < columnsAtOnce; next++ {
			x.waiting = append(x.waiting, next)
		}
		if len(x.waiting) == 0 {
			break
		}
	}
	if err := cmp.Or(table.Err(), x.aside.Table.Err()); err != nil {
		return err
	}
	x.sortColumns()
	x.bequeath(plan)
	return nil
}

// An expansion is a matrix being built.
type expansion[C any] struct {
	*Builder[C]
	inheritance[C]
	matrix   *Matrix[C]
	claim    func(*monomial.Table, monomial.ID) (basis.Index, bool)
	reducer  func(*monomial.Table, monomial.ID) basis.Index
	aside    *poly.Ring[C]      // for multipliers, which are no columns
	columnOf *monomial.Importer // from aside
	uses     []use              // by element
	spare    chunks             // of an earlier matrix
	cramped  bool               // no more columns are kept
	passing  []monomial.ID      // room for those that are not
	lists    []list
	sets     listSets[C]
	stored   int           // the columns in chunks that this matrix needs
	waiting  []monomial.ID // the columns whose reducers are to be found
	batch    []monomial.ID // those of them in hand
	found    []basis.Index
	shifts   []monomial.Shift // the columns that multiples still wait for

	descending bool
	work       int // of a descent, since it has looked at the context
}

func (b *Builder[C]) newExpansion(plan Plan, mayInherit bool) *expansion[C] {
	ring := b.basis.Ring
	x := &expansion[C]{
		Builder: b, claim: plan.Claim, uses: make([]use, b.basis.Len()),
	}
	x.start(plan, mayInherit)
	m := x.matrix
	m.basis, m.tailsOnly, m.modulus = ring.Table, plan.TailsOnly, constantOf(b.basis)
	x.aside, x.columnOf = ring.On(m.aside), m.Ring.Table.Importer(m.aside)
	if plan.Reducer != nil {
		x.reducer, x.matrix.modulus = plan.Reducer, ring.Domain.Zero()
	} else {
		x.reducer = b.basis.Chooser().In
	}
	return x
}

// constantOf returns a constant whose multiples of all monomials have a strong
// standard representation, or zero.
func constantOf[C any](b *basis.Basis[C]) C {
	ring := b.Ring
	if ring.Domain.IsField() || ring.Spec.Rank > 0 {
		return ring.Domain.Zero()
	}
	if i := b.Reducer(ring.Table, monomial.One); i != basis.None {
		return b.At(i).LeadCoefficient()
	}
	return ring.Domain.Zero()
}

// columnsAtOnce is the number of columns that get their reducers in one go.
const columnsAtOnce = 2048

// findReducers gives reducers to some of the waiting columns.
func (x *expansion[C]) findReducers() {
	m, table := x.matrix, x.matrix.Ring.Table
	rest := max(len(x.waiting)-columnsAtOnce, 0)
	x.batch, x.waiting = append(x.batch[:0], x.waiting[rest:]...), x.waiting[:rest]
	x.found = memory.Reuse(x.found, len(x.batch))
	batch, found := x.batch, x.found
	x.shifts = slices.Grow(x.shifts, len(found))
	parallel.Ranges(x.threads, len(found), 128, func(start, end int) {
		for i := start; i < end; i++ {
			known := x.hasReducer(batch[i])
			if found[i] = basis.None; !known {
				found[i], known = x.inheritedChoice(batch[i])
			}
			if !known {
				found[i] = x.reducer(table, batch[i])
			}
		}
	})
	for i, element := range found {
		column, row := batch[i], false
		if x.hasReducer(column) {
			continue
		}
		if element == basis.None && x.claim != nil {
			element, row = x.claim(table, column)
		}
		switch {
		case row && element != basis.None:
			m.rows = append(m.rows, x.multiple(column, element))
		case element != basis.None:
			x.addReducer(column, element)
		case int(column) < len(x.marks):
			m.reducerOf[column] = none
		}
	}
}

// hasReducer does not count one that is only inherited.
func (x *expansion[C]) hasReducer(column monomial.ID) bool {
	if int(column) < len(x.marks) {
		return x.marks[column]&renewed != 0
	}
	return int(column) < len(x.matrix.reducerOf) && x.matrix.reducerOf[column] != none
}

// shiftAll looks up the columns of the waiting multiples. Most are in the table
// already, and threads can find those side by side; only new ones are added by one
// thread, between two batches.
func (x *expansion[C]) shiftAll(ctx context.Context) error {
	table := x.matrix.Ring.Table
	var complete []bool
	for shifts, work := x.shifts, workBetweenLooks; len(shifts) > 0; {
		if work += columnWork + len(shifts[0].Monomials); work > workBetweenLooks || x.threads > 1 {
			if work = 0; turn.Wait(ctx) != nil {
				break
			}
		}
		n := 1
		for terms := 0; x.threads > 1 && n < len(shifts) && terms < 4*table.Len(); n++ {
			terms += len(shifts[n].Monomials)
		}
		complete = append(complete[:0], make([]bool, n)...)
		x.lendProducts(shifts[:n])
		if n == 1 {
			complete[0] = table.Probe(&shifts[0])
		} else {
			some := shifts[:n] // shifts itself would go to the heap for each multiple
			parallel.Ranges(x.threads, n, 8, func(start, end int) {
				for i := start; i < end; i++ {
					complete[i] = table.Probe(&some[i])
				}
			})
		}
		for i := range n {
			if !complete[i] {
				table.Fill(&shifts[i])
			}
			x.reach(shifts[i].Products[:len(shifts[i].Monomials)]...)
		}
		shifts = shifts[n:]
	}
	x.shifts = x.shifts[:0]
	return ctx.Err()
}

func (x *expansion[C]) addReducer(column monomial.ID, element basis.Index) {
	m := x.matrix
	if int(column) < len(x.marks) {
		inherited := !x.hasReducer(column) && m.reducerOf[column] != none
		if x.marks[column] |= renewed; inherited {
			x.replaceReducer(&m.reducers[m.reducerOf[column]], element)
			return
		}
	}
	for len(m.reducerOf) <= int(column) {
		m.reducerOf = append(memory.Grow(m.reducerOf, 1), none)
	}
	m.reducerOf[column], m.reducers = int32(len(m.reducers)), append(memory.Grow(m.reducers, 1), x.multiple(column, element))
}

func (x *expansion[C]) sortColumns() {
	renamed := x.renumber()
	x.renameColumns(func(columns []monomial.ID) {
		for i, id := range columns {
			columns[i] = renamed[id]
		}
	})
	x.sortMultiples(renamed)
}

// sortMultiples renames the leads, and puts the reducers in the order in which rows meet them.
func (x *expansion[C]) sortMultiples(renamed []monomial.ID) {
	m := x.matrix
	found, rows := noReducers(m.Ring.Table.Len()), len(m.rows)
	for column, at := range m.reducerOf {
		if at != none {
			found[renamed[column]] = at
		}
	}
	all := memory.Room(m.unsorted, rows+len(m.reducers))[:rows]
	copy(all, m.rows)
	for i := range all {
		all[i].lead = renamed[all[i].lead]
	}
	for column, at := range slices.Backward(found) {
		if at != none {
			found[column], all = int32(len(all)-rows), append(all, m.reducers[at])
			all[len(all)-1].lead = monomial.ID(column)
		}
	}
	m.unsorted, m.reducerOf = m.reducers, found
	m.multiples, m.rows, m.reducers = all, all[:rows:rows], all[rows:]
}

func noReducers(columns int) []int32 { return withoutReducers(memory.Make[int32](columns)) }

func withoutReducers(reducerOf []int32) []int32 {
	for i := range reducerOf {
		reducerOf[i] = none
	}
	return reducerOf
}
