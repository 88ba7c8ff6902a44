package matrix

import (
	"staircase/internal/kernel"
	"staircase/internal/memory"
	"staircase/internal/monomial"
)

// Over Z the cells of a large matrix fit no cache, so the time goes by the passes over them.
// Reducers with one column list can share a pass. The end that a reducer has in common with
// the next one on its list lies below that one's lead, so it can wait for that one's quotient.

// A successor is the next reducer on the list of another.
type successor struct {
	lead   monomial.ID
	common int32 // the length of its tail, or 0 if nothing should wait for it
}

// leastCommon is the length, times the planes, from which waiting repays its cost. Shorter reducers
// are left to the kernel's descent. On katsura-8 it hardly matters from 64 to 200.
const leastCommon = 128

// findSuccessors returns them by reducer.
func (m *Matrix[C]) findSuccessors(room []successor) []successor {
	if m.lists == 0 {
		return room[:0]
	}
	successors, next := memory.Reuse(room, len(m.reducers)), make([]successor, m.lists)
	for i := len(m.reducers) - 1; i >= 0; i-- {
		if l := &m.reducers[i]; l.list != none && l.columns.kept() && int(l.length)*len(m.sources[l.source].digits.planes) >= leastCommon {
			successors[i], next[l.list] = next[l.list], successor{l.lead, l.length}
		}
	}
	return successors
}

// A bundle is multiples of some reducers on one list, as far as they are still to be subtracted.
type bundle struct {
	kernel.Products
	columns []monomial.ID
	number  int32 // from 1
}

// advance subtracts a bundle in all its columns but the last few.
func (a *integerRows) advance(b *bundle, but int) {
	if n := len(b.columns) - but; n > 0 {
		a.reach(b.columns[:n], b.Blocks())
		kernel.SubtractProducts(&b.Products, a.Blocks, b.columns, but)
		b.columns = b.columns[n:]
	}
	if but == 0 {
		b.Clear()
	}
}

// join subtracts the number in hand times a reducer, as a part of a bundle or of a new one.
func (a *integerRows) join(b *bundle, columns []monomial.ID, row *digitPlanes) *bundle {
	if a.grow(row.growth(0, len(row.planes))); b == nil {
		b = a.newBundle()
	}
	if b.Len()+len(row.planes) > kernel.Terms {
		a.advance(b, 0)
	}
	if b.Len() == 0 {
		b.columns = columns
	} else if len(columns) > len(b.columns) {
		a.subtractPlanes(columns, row.planes, 0, len(b.columns))
	}
	a.advance(b, len(columns))
	for j, plane := range row.planes {
		b.Add(plane, a.padded[padding-j*a.rows:][:blocksFor(a.length+j*a.rows)*kernel.Limbs])
	}
	return b
}

// postpone lets a bundle wait for the successor of a reducer, if there is one.
func (a *integerRows) postpone(b *bundle, next successor) {
	if b.Len() == kernel.Terms {
		next.common = 0
	}
	if a.advance(b, int(next.common)); b.Len() == 0 {
		a.idle = append(a.idle, b)
		return
	}
	a.single[0], a.Due[next.lead] = next.lead, b.number
	kernel.Mark(&a.Descent, a.single[:])
}

func (a *integerRows) newBundle() *bundle {
	if len(a.idle) == 0 {
		a.bundles = append(a.bundles, &bundle{number: int32(len(a.bundles) + 1)})
		return a.bundles[len(a.bundles)-1]
	}
	b := a.idle[len(a.idle)-1]
	a.idle = a.idle[:len(a.idle)-1]
	return b
}

// takeDue returns the bundle that waits in a column, or nil.
func (a *integerRows) takeDue(column monomial.ID) *bundle {
	number := a.Due[column]
	if number == 0 {
		return nil
	}
	a.Due[column] = 0
	return a.bundles[number-1]
}
