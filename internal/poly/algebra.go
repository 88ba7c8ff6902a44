package poly

import (
	"errors"

	"staircase/internal/monomial"
)

// Algebra is the multiplication of a G-algebra. Forks of a ring share it, on
// any goroutine.
type Algebra[C any] struct {
	relations Batch[C]
}

// NewAlgebra returns the algebra on the variables of the commutative ring r in
// which x_j*x_i = c_ij*x_i*x_j + d_ij for i < j. The relations list c_ij and then
// d_ij for each such pair, in the order (1,2), (1,3), ..., (2,3), ...
func NewAlgebra[C any](*Ring[C], Batch[C]) (*Algebra[C], error) {
	return nil, errors.New("G-algebras are not supported")
}

// Relations returns what NewAlgebra was given.
func (a *Algebra[C]) Relations() Batch[C] { return a.relations }

func (*Algebra[C]) multiple(*Ring[C], monomial.ID, *monomial.Table, Poly[C]) Poly[C] {
	panic("poly: no Algebra can be constructed")
}
