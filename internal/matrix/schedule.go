package matrix

import (
	"math/bits"
	"slices"
	"sort"
	"sync"

	"staircase/internal/kernel"
	"staircase/internal/linalg"
	"staircase/internal/memory"
	"staircase/internal/monomial"
)

// A schedule is the order in which a block meets a matrix's multiples. It is
// the same for every block. Each multiple has a slot for its multipliers, and what it
// adds to a column can wait until the block reaches that column. That buys two
// things.
//
// Multiples with one column list go in bundles of four. The end that all four share
// lies below the last one's lead, so it waits for that one's multiplier and is
// then added in one pass, at a quarter of the loads and stores. Where the kernel has
// stacks, small bundles leave the end that several of them share to a large one.
//
// The columns are cut into tiles whose accumulators fit the cache. What a long
// multiple adds to a later tile waits until that tile's turn.
type schedule struct {
	tiling
	course    // of all rows
	matrix    *frame
	field     *linalg.Field
	multiples []multiple // by slot
	bundles   []memberRange
	members   []int32 // their slots
	courses   courses
	room      []monomial.ID // while it is made
	combining way           // for combinations
	arranged  func()        // makes the passes, once
	leftTable func() leftTable
	spares    spares[*block]
}

// A memberRange is those of one bundle.
type memberRange struct{ start, end int32 }

// smallBundle is the size that every kernel takes.
const smallBundle = 4

// A tile is the work on a range of columns.
type tile struct {
	// combined and inherited come from rows and from reducers in earlier tiles.
	combined, inherited []pass
	// own has the passes of the tile's reducers, in the order of their slots.
	own      []pass
	reducers []int32 // their slots
}

// A pass adds a piece of one multiple or one bundle. The piece is counted from the end
// of the tail, where the multiples of a bundle agree.
type pass struct {
	slot   int32 // of the multiple, or of the bundle's last multiple
	bundle int32 // or none
	from   int32 // the piece starts this many entries before the end
	length int32
}

// A tiling says how a schedule is cut.
type tiling struct {
	tileBits uint // of the number of columns in a tile
	// shortestPass is the length below which a piece does not repay a pass of its own.
	shortestPass int
	// largeBundle is a multiple of smallBundle, if the kernel has stacks, or else 0.
	largeBundle int
}

// usualTiling gives a tile 0.5 to 4 MB of accumulators. Smaller tiles were slower: each further
// piece costs cache misses of its own. Stacks are fastest with no tiles at all.
func usualTiling(field *linalg.Field) tiling {
	block := field.Block(false, 0)
	if block.Stacks() {
		return tiling{tileBits: 31, largeBundle: kernel.StackRows}
	}
	return tiling{tileBits: uint(min(max(20-bits.Len(uint(block.Cell)), 8), 13)), shortestPass: 256}
}

func newSchedule(m *frame, field *linalg.Field, cut tiling) *schedule {
	s := &schedule{tiling: cut, matrix: m, field: field, combining: wholeWay(m.multiples), multiples: m.multiples}
	s.tiles = make([]tile, 1+(len(m.reducerOf)-1)>>cut.tileBits)
	if old := m.spent; old != nil {
		s.bundles, s.members, s.spares.idle = old.bundles[:0], old.members[:0], old.spares.idle
		for i, t := range old.tiles[:min(len(old.tiles), len(s.tiles))] {
			s.tiles[i] = tile{combined: t.combined[:0], inherited: t.inherited[:0], own: t.own[:0], reducers: t.reducers[:0]}
		}
		for _, b := range s.spares.idle {
			b.schedule = nil
		}
		m.spent = nil
	}
	s.leftTable, s.arranged = sync.OnceValue(s.newLeftTable), sync.OnceFunc(s.arrangeAll)
	for column, at := range slices.Backward(m.reducerOf) {
		if at == none {
			s.free = append(s.free, monomial.ID(column))
		}
	}
	return s
}

func (s *schedule) arrangeAll() {
	s.arrange(0, len(s.matrix.rows))
	s.arrange(len(s.matrix.rows), len(s.multiples))
	for slot := len(s.matrix.rows); slot < len(s.multiples); slot++ {
		t := s.tileOf(s.multiples[slot].lead)
		t.reducers = append(memory.Grow(t.reducers, 1), int32(slot))
	}
	var spare []pass
	for i := range s.tiles {
		spare = s.sortBySource(s.tiles[i].inherited, spare)
	}
}

// sortBySource lets the multiples of one element follow each other, while its
// coefficients are cached. It returns the room that it has used.
func (s *schedule) sortBySource(passes, room []pass) []pass {
	if len(passes) == 0 {
		return room
	}
	starts := make([]int32, s.matrix.sources+1)
	for _, p := range passes {
		starts[s.multiples[p.slot].source+1]++
	}
	for i := range len(starts) - 1 {
		starts[i+1] += starts[i]
	}
	room = append(room[:0], passes...)
	for _, p := range room {
		at := &starts[s.multiples[p.slot].source]
		passes[*at] = p
		*at++
	}
	return room
}

// A leftTable has the free columns alone. Remainders on it do not keep the matrix alive.
type leftTable struct {
	table *monomial.Table
	own   []monomial.ID // by column
	// usual is those that rows might reach, but for 1, which is no monomial of a module.
	usual []monomial.ID
}

func (s *schedule) newLeftTable() leftTable {
	columns := s.matrix.table
	left, highest := leftTable{table: columns.Fork(), own: make([]monomial.ID, columns.Len())}, monomial.One
	for i := range s.matrix.rows {
		highest = max(highest, s.matrix.rows[i].lead)
	}
	left.usual = where(s.free, func(column monomial.ID) bool { return monomial.One < column && column <= highest })
	left.table.Reserve(len(s.free))
	for _, column := range s.free {
		left.own[column] = left.table.Import(columns, column)
	}
	return left
}

func (s *schedule) membersOf(p pass) []int32 {
	members := s.bundles[p.bundle]
	return s.members[members.start:members.end]
}

func (s *schedule) tileOf(column monomial.ID) *tile {
	return &s.tiles[len(s.tiles)-1-int(column>>s.tileBits)]
}

// A tying puts the multiples in a range of slots into bundles of one size.
type tying struct {
	shared    []int32 // by slot: the length left to its bundle
	completes []int32 // by slot: the bundle whose last multiple it is, plus 1
}

// tie bundles the multiples of each list as they come. The last bundle of a list may be short.
func (s *schedule) tie(start, end, size, least int) tying {
	t := tying{make([]int32, end-start), make([]int32, end-start)}
	earlier, open := make([]int32, end-start), make([]struct{ last, count int32 }, s.matrix.lists)
	closeList := func(list int32) {
		o, first := &open[list], len(s.members)
		s.members = slices.Grow(s.members, int(o.count))[:first+int(o.count)]
		slots, common := s.members[first:], s.multiples[o.last].length
		for i, slot := len(slots)-1, o.last; i >= 0; i, slot = i-1, earlier[int(slot)-start] {
			slots[i], common = slot, min(common, s.multiples[slot].length)
		}
		for _, slot := range slots {
			t.shared[int(slot)-start] = common
		}
		s.bundles = append(s.bundles, memberRange{int32(first), int32(len(s.members))})
		t.completes[int(o.last)-start], o.count = int32(len(s.bundles)), 0
	}
	for slot := start; slot < end; slot++ {
		if list := s.multiples[slot].list; list != none {
			o := &open[list]
			if earlier[slot-start], o.last, o.count = o.last, int32(slot), o.count+1; int(o.count) == size {
				closeList(list)
			}
		}
	}
	for list, o := range open {
		if int(o.count) >= least {
			closeList(int32(list))
		}
	}
	return t
}

// arrange makes the passes of the multiples in a range of slots.
func (s *schedule) arrange(start, end int) {
	tyings := []tying{s.tie(start, end, smallBundle, 2)}
	if s.largeBundle > smallBundle {
		tyings = slices.Insert(tyings, 0, s.tie(start, end, s.largeBundle, smallBundle+1))
	}
	for slot := start; slot < end; slot++ {
		length, taken := s.multiples[slot].length, int32(0)
		for _, t := range tyings {
			common := max(t.shared[slot-start], taken)
			if bundle := t.completes[slot-start] - 1; bundle != none {
				s.place(pass{slot: int32(slot), bundle: bundle, from: common, length: common - taken})
			}
			taken = common
		}
		s.place(pass{slot: int32(slot), bundle: none, from: length, length: length - taken})
	}
}

// place cuts a pass into pieces for the tiles. A piece may run on into later
// tiles, since adding early is always right.
func (s *schedule) place(p pass) {
	l := &s.multiples[p.slot]
	for p.length > 0 {
		column := func(i int) monomial.ID { return s.matrix.columnsOf(l, int(l.length-p.from)+i, 1, &s.room)[0] }
		t, piece, length := &s.tiles[0], p, int(p.length)
		if len(s.tiles) > 1 {
			t = s.tileOf(column(0))
		}
		if len(s.tiles) > 1 && length >= 2*s.shortestPass {
			floor := column(s.shortestPass-1) >> s.tileBits << s.tileBits
			if n := sort.Search(length, func(i int) bool { return column(i) < floor }); length-n >= s.shortestPass {
				piece.length = int32(n)
			}
		}
		switch {
		case int(p.slot) < len(s.matrix.rows):
			t.combined = append(t.combined, piece)
		case t == s.tileOf(l.lead):
			t.own = append(memory.Grow(t.own, 1), piece)
		default:
			t.inherited = append(t.inherited, piece)
		}
		p.from, p.length = p.from-piece.length, p.length-piece.length
	}
}
