package matrix

import (
	"cmp"
	"context"
	"slices"

	"staircase/internal/basis"
	"staircase/internal/memory"
	"staircase/internal/monomial"
	"staircase/internal/parallel"
	"staircase/internal/turn"
)

// Where monomials have ranks, the columns are expanded from the highest down, with a bit for each
// monomial below the rows. That takes no hash table and no sort, and neighbouring columns reach
// neighbouring bits. The outcome is the matrix that a search gives.

// A descent is taken if the rows of a plan have leastDescended terms, which repay the tables of a
// ranking, and one for each ranksForATerm monomials below them. Those cost about as much to pass
// over as one term does in a search. Up to mostRanks the bits take 64 MB.
const leastDescended, ranksForATerm, mostRanks = 1 << 12, 256, 1 << 28

// Once those tables exist, leastRedescended terms will do where rows are swept. The last rounds
// over Z have a few rows with a large matrix.
const leastRedescended = 1 << 7

// A start is a row or a pivot of a plan.
type start struct {
	rank    monomial.Rank
	element basis.Index
	row     int32 // negative for a pivot
}

// starts returns the rows and the pivots of a plan in the opposite order of their turns, and the highest lead. There
// are none unless a descent serves the plan.
func (b *Builder[C]) starts(plan Plan) (all []start, highest monomial.ID) {
	if b.ranking == nil || !plan.standard() || b.basis.Ring.Algebra != nil {
		return nil, 0
	}
	rows, terms, top := slices.Concat(plan.Pivots, plan.Rows), 0, monomial.Rank(0)
	for _, row := range rows {
		terms += b.basis.At(row.Element).Len()
	}
	if terms < b.leastDescended && (b.field != nil || terms < leastRedescended || !b.ranking.Prepared()) {
		return nil, 0
	}
	all = make([]start, len(rows))
	for i, row := range rows {
		rank, ranked := b.ranking.Rank(plan.Table, row.Lead)
		if !ranked || int(rank) > min(ranksForATerm*terms, mostRanks) {
			return nil, 0
		}
		if all[i] = (start{rank, row.Element, int32(i - len(plan.Pivots))}); rank >= top {
			top, highest = rank, row.Lead
		}
	}
	if !b.fits(monomial.DescentBytes(top)) {
		return nil, 0
	}
	slices.SortFunc(all, func(a, b start) int {
		return cmp.Compare(int64(a.rank)<<32-int64(a.row), int64(b.rank)<<32-int64(b.row))
	})
	return all, highest
}

func (x *expansion[C]) descend(ctx context.Context, plan Plan, starts []start, highest monomial.ID) error {
	m, table, d := x.matrix, x.matrix.Ring.Table, &x.matrix.descent
	d.Start(x.ranking, table, plan.Table, highest)
	for _, s := range starts {
		d.Add(s.rank)
	}
	x.descending, x.work = true, workBetweenLooks
	rows := len(plan.Rows)
	all := memory.Room(m.reducers, rows)
	for column, rank, more := d.Next(); more; column, rank, more = d.Next() {
		if x.work += columnWork; x.work > workBetweenLooks {
			if x.work = 0; turn.Wait(ctx) != nil {
				return ctx.Err()
			}
		}
		element := basis.None
		for ; len(starts) > 0 && starts[len(starts)-1].rank == rank; starts = starts[:len(starts)-1] {
			if s := starts[len(starts)-1]; s.row < 0 {
				element = s.element
			} else {
				all[s.row] = x.multiple(column, s.element)
			}
		}
		if element == basis.None {
			element = x.reducer(table, column)
		}
		if len(all) == cap(all) {
			all = memory.Grow(all, 1)
		}
		if element != basis.None {
			all = append(all, x.multiple(column, element))
		}
	}
	d.Finish()
	x.renameColumns(d.Rename)
	m.multiples, m.rows, m.reducers = all, all[:rows:rows], all[rows:]
	m.reducerOf = withoutReducers(memory.Room(m.reducerOf, table.Len()))
	for i := range all {
		if all[i].lead = d.Final(all[i].lead); i >= rows {
			m.reducerOf[all[i].lead] = int32(i - rows)
		}
	}
	return nil
}

// renameColumns renames those of all multiples.
func (x *expansion[C]) renameColumns(rename func([]monomial.ID)) {
	chunks := x.matrix.chunks
	x.clearUnfilled()
	parallel.Ranges(x.threads, len(chunks), 4, func(start, end int) {
		for _, chunk := range chunks[start:end] {
			rename(chunk)
		}
	})
}
