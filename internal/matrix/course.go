package matrix

import (
	"slices"
	"sync"

	"staircase/internal/monomial"
)

// A course is the part of a schedule that some rows can reach. The first rows of a large matrix
// reach a tenth of it, and a block would else spend as long on empty cells as on them.
type course struct {
	tiles []tile        // from the highest columns down
	free  []monomial.ID // the columns without a reducer, descending
}

// courses keeps the latest few.
type courses struct {
	mu   sync.Mutex
	kept []keptCourse
}

type keptCourse struct {
	rows Span
	get  func() *course
}

// keptCourses serve the stretch in hand and the next.
const keptCourses = 2

// courseOf returns a course for combinations of some rows. The last rows reach nearly all.
func (s *schedule) courseOf(rows Span) *course {
	if rows.End == len(s.matrix.rows) {
		return &s.course
	}
	c := &s.courses
	c.mu.Lock()
	at := slices.IndexFunc(c.kept, func(k keptCourse) bool { return k.rows == rows })
	if at < 0 {
		c.kept = append(c.kept[max(len(c.kept)+1-keptCourses, 0):], keptCourse{rows, sync.OnceValue(func() *course { return s.newCourse(rows) })})
		at = len(c.kept) - 1
	}
	get := c.kept[at].get
	c.mu.Unlock()
	return get()
}

func (s *schedule) newCourse(rows Span) *course {
	slots, columns := s.reach(rows)
	reached := func(slot int32) bool { return slots[slot] }
	needed := func(passes []pass) []pass {
		return where(passes, func(p pass) bool {
			if p.bundle == none {
				return slots[p.slot]
			}
			return slices.ContainsFunc(s.membersOf(p), reached)
		})
	}
	c := &course{free: where(s.free, func(column monomial.ID) bool { return columns[column] })}
	for _, t := range s.tiles {
		c.tiles = append(c.tiles, tile{
			combined: needed(t.combined), inherited: needed(t.inherited), own: needed(t.own),
			reducers: where(t.reducers, reached),
		})
	}
	return c
}

// reach returns the multiples and the columns that some rows lead to.
func (s *schedule) reach(rows Span) (slots, columns []bool) {
	m := s.matrix
	slots, columns = make([]bool, len(s.multiples)), make([]bool, len(m.reducerOf))
	marked := make([]int32, m.lists) // from the end of each list
	var room []monomial.ID
	take := func(slot int) {
		l := &s.multiples[slot]
		fresh := l.length
		if l.list != none {
			fresh, marked[l.list] = l.length-marked[l.list], max(marked[l.list], l.length)
		}
		if slots[slot], columns[l.lead] = true, true; fresh > 0 {
			for _, column := range m.columnsOf(l, 0, int(fresh), &room) {
				columns[column] = true
			}
		}
	}
	for slot := rows.Start; slot < rows.End; slot++ {
		take(slot)
	}
	for slot := len(m.rows); slot < len(s.multiples); slot++ {
		if columns[s.multiples[slot].lead] {
			take(slot)
		}
	}
	return slots, columns
}

// where returns the values that pass a test, in no more memory than they need.
func where[T any](values []T, passes func(T) bool) []T {
	n := 0
	for _, v := range values {
		if passes(v) {
			n++
		}
	}
	kept := make([]T, 0, n)
	for _, v := range values {
		if passes(v) {
			kept = append(kept, v)
		}
	}
	return kept
}
