package poly

import "staircase/internal/monomial"

// Reordered rewrites a polynomial whose monomials stand in the table of a ring
// with the same variables and any order.
func (r *Ring[C]) Reordered(source *monomial.Table, f Poly[C]) Poly[C] {
	monomials := make([]monomial.ID, f.Len())
	for i, m := range f.Monomials {
		monomials[i] = r.Table.Import(source, m)
	}
	return r.Collect(Poly[C]{Monomials: monomials, Coefficients: f.Coefficients})
}
