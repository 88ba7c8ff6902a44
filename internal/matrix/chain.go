package matrix

import (
	"slices"

	"staircase/internal/basis"
	"staircase/internal/coeff"
)

// unchained drops the elements whose rows in a column the chain criterion spares. Over a Euclidean
// domain the pivot often belongs to none of the column's pairs, so the pair set has not asked that.
//
// Let the lead coefficient of the pivot or of a better element divide that of f, and let their lead
// monomials have an LCM below the column. The row of f is then a multiple of the other's, but for a
// multiple of their S-polynomial, whose term properly divides that of each pair of f in the column.
func unchained[C any](b *basis.Basis[C], column []uint64, pivot basis.Index, elements []basis.Index) []basis.Index {
	table := b.Ring.Table
	chains := func(i, j basis.Index) bool {
		f, g := b.At(i), b.At(j)
		return g.State != basis.Input && !table.Layout().IsLCM(column, table.Words(f.Lead()), table.Words(g.Lead())) &&
			coeff.Divides(b.Ring.Domain, g.LeadCoefficient(), f.LeadCoefficient())
	}
	return slices.DeleteFunc(slices.Clone(elements), func(i basis.Index) bool {
		return b.At(i).State != basis.Input && i != pivot &&
			(chains(i, pivot) || slices.ContainsFunc(elements, func(j basis.Index) bool { return b.Better(j, i) && chains(i, j) }))
	})
}
