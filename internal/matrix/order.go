package matrix

import (
	"slices"

	"staircase/internal/basis"
	"staircase/internal/monomial"
)

// The first rows of a plan reach only some of its reducers, and in a good order they have most of
// its rank. Rows that ascend by lead reach only the columns below. Where leads are those of a
// regular sequence it is better still to ascend by multiplier: products of standard monomials
// with the last variables tend to be standard or leads.

// ByMultiplier returns the plan whose rows are those of p and its pivots, with the least multipliers
// first. It leaves all reducers to the basis, and drops the rows that are reducers themselves.
func ByMultiplier[C any](p Plan, b *basis.Basis[C]) Plan {
	type keyed struct {
		Row
		multiplier monomial.ID
	}
	table, choose := p.Table.Fork(), b.Chooser()
	all := make([]keyed, 0, len(p.Rows)+len(p.Pivots))
	for _, row := range slices.Concat(p.Rows, p.Pivots) {
		if row.Element != choose.In(p.Table, row.Lead) {
			all = append(all, keyed{row, table.Quotient(p.Table, row.Lead, b.Ring.Table, b.At(row.Element).Lead())})
		}
	}
	rank := table.Renumber()
	slices.SortStableFunc(all, func(a, b keyed) int {
		if a.multiplier == b.multiplier {
			return p.Table.Compare(a.Lead, b.Lead)
		}
		return int(rank[a.multiplier]) - int(rank[b.multiplier])
	})
	sorted := Plan{Table: p.Table, Rows: make([]Row, len(all))}
	for i := range all {
		sorted.Rows[i] = all[i].Row
	}
	return sorted
}

// CompareRows orders rows by their leads.
func (p Plan) CompareRows(a, b Row) int { return p.Table.Compare(a.Lead, b.Lead) }

// Highest returns a row with the highest lead.
func (p Plan) Highest() Row { return slices.MaxFunc(p.Rows, p.CompareRows) }

// Prefix returns the plan of the first n rows, which have the same remainders in it. The plan has
// no parts, unless n is all.
func (p Plan) Prefix(n int) Plan {
	if n < len(p.Rows) {
		p.Rows = p.Rows[:n]
		highest := p.Highest()
		p.Pivots = slices.DeleteFunc(slices.Clone(p.Pivots), func(pivot Row) bool { return p.CompareRows(pivot, highest) > 0 })
	}
	return p
}
