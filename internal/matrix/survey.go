package matrix

import (
	"math"

	"staircase/internal/monomial"
)

// The costs that a survey weighs, in nanoseconds, from profiles of the benchmarks
// over F_p. Only their ratios matter.
const (
	sweepEntry   = 2.5  // one entry in a sweep
	plainWord    = 5.0  // the same for each word of an element of a larger field
	heapWord     = 60.0 // and where each operation allocates
	blockEntry   = 2.0  // one entry in a block
	sharedEntry  = 0.8  // the same in a multiple with a list
	blockColumn  = 12.0
	sweepColumn  = 16.0  // a visit to a column in a sweep, in entries
	markedEntry  = 0.6   // what a frontier adds to an entry in a block
	markedColumn = 40.0  // and to a visit
	cellColumn   = 40.0  // fresh memory for a block
	setupColumn  = 100.0 // making a schedule and a block
	worthChance  = 200_000.0
)

// moreRemainders allows for an echelon form of all rows, where combinations give only the rank.
const moreRemainders = 1.5

// A way is how rows are reduced one by one.
type way uint8

const (
	bySweeps   way = iota // one sparse row at a time
	byFrontier            // a block at a time, on the columns that it reaches
	byWalk                // on all columns, a whole reducer at a time
	bySchedule            // on all columns, by bundles and tiles
)

// A survey says how the rows of a matrix are reduced fastest.
type survey struct {
	way way
	// combinations says that random combinations find the span faster still.
	combinations bool
}

// survey sweeps a few rows.
func (m *Matrix[C]) survey() (s survey) {
	if m.field == nil || len(m.rows) == 0 {
		return s
	}
	shape, sweepEntry := m.field.Block(false, 0).Shape, sweepEntry
	switch {
	case m.field.Degree > 1 && m.field.Width > 2:
		sweepEntry = heapWord * float64(m.field.Width)
	case m.field.Degree > 1 && !m.field.Binary():
		sweepEntry = plainWord * float64(2*m.field.Degree)
	case !m.field.SmallPrime():
		sweepEntry = plainWord * float64(max(m.field.Width, 2))
	}
	rows, lanes := float64(len(m.rows)), float64(shape.Lanes)
	pass := shape.Entry*blockCost(m.reducers) + shape.Column*blockColumn*float64(len(m.reducerOf))
	all := pass * (1 + (rows-1)/lanes)
	// Most rows vanish: take the rank to be a sixth of them, and a block on a prefix to cost 0.4
	// of a pass. Certainty is worth more than a small gain.
	random := (pass + 2*shape.Entry*blockCost(m.rows)) * (1.5 + 0.4*rows/6/lanes)
	columns := float64(len(m.reducerOf))
	s.way = wholeWay(m.multiples)
	least := all + setupColumn*columns
	if swept := m.followCost(1, sweepEntry, sweepColumn*sweepEntry, least); swept < least {
		s.way, least = bySweeps, swept
	}
	combined := math.Inf(1)
	if random+worthChance < all && !m.tailsOnly {
		combined = random + setupColumn*columns
	}
	// Rows that reach little often reach the same as their neighbours.
	if limit := min(least, combined/moreRemainders) - cellColumn*shape.Column*columns; limit > worthChance {
		if cost := m.followCost(shape.Lanes, markedEntry+shape.Entry*blockEntry, markedColumn+shape.Column*blockColumn, limit); cost < limit {
			s.way, least = byFrontier, cost
		}
	}
	s.combinations = combined < least
	return s
}

// A longMultiple has half a megabyte of cells.
const longMultiple = 4096

// wholeWay returns the way through all columns. Passes take memory for a multiplier of each
// multiple, and serve only those that are shared or long.
func wholeWay(multiples []multiple) way {
	served, all := 0, 0
	for i := range multiples {
		l := &multiples[i]
		if all += int(l.length); l.list != none || l.length >= longMultiple {
			served += int(l.length)
		}
	}
	if 4*served < all {
		return byWalk
	}
	return bySchedule
}

// blockCost does not depend on the order of the multiples.
func blockCost(multiples []multiple) float64 {
	shared, single := 0, 0
	for i := range multiples {
		if l := &multiples[i]; l.list != none {
			shared += int(l.length)
		} else {
			single += int(l.length)
		}
	}
	return sharedEntry*float64(shared) + blockEntry*float64(single)
}

// followCost estimates the time for all rows if they go so many at a time, and visit only the
// columns that they reach. It follows those of a sample without computing, and stops at a limit.
func (m *Matrix[C]) followCost(together int, entry, visit, limit float64) (cost float64) {
	groups := (len(m.rows) + together - 1) / together
	samples := min(max(len(m.rows)/32, 1), groups, 32)
	reached, weight := newFrontier(len(m.reducerOf)), float64(groups)/float64(samples)
	var room []monomial.ID
	reach := func(l *multiple) {
		reached.mark(m.columnsOf(l, &room))
		cost += weight * entry * float64(l.length)
	}
	for i := range samples {
		first := (2*i + 1) * groups / (2 * samples) * together
		for row := first; row < min(first+together, len(m.rows)); row++ {
			reached.mark([]monomial.ID{m.rows[row].lead})
			reach(&m.rows[row])
		}
		for column, more := reached.next(); more && cost < limit; column, more = reached.next() {
			if cost += weight * visit; m.reducerOf[column] != none {
				reach(&m.reducers[m.reducerOf[column]])
			}
		}
		if cost >= limit {
			break
		}
	}
	return cost
}
