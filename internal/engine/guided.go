package engine

import (
	"context"

	"staircase/internal/basis"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// Useless is what a caller knows about homogeneous generators. Given the lead
// monomials of a basis that is complete below a degree, it reports whether nothing
// that the caller wants is left to find in that degree.
type Useless func(table *monomial.Table, leads []monomial.ID, degree int64) bool

// Holds asks about the live elements of a basis. A nil Useless never holds.
func Holds[C any](useless Useless, b *basis.Basis[C], degree int64) bool {
	if useless == nil {
		return false
	}
	leads := make([]monomial.ID, len(b.Live()))
	for i, f := range b.Live() {
		leads[i] = f.Monomial
	}
	return useless(b.Ring.Table, leads, degree)
}

// guided is F4 without the degrees that are known to be useless.
type guided[C any] struct {
	*f4[C]
	useless Useless
}

func (s guided[C]) next() bool {
	for s.f4.next() {
		if !Holds(s.useless, s.basis, s.batch.Degree) {
			return true
		}
		s.pairs.Done()
	}
	return false
}

// RunGuided is Run by F4, for homogeneous generators under a graded order.
func RunGuided[C any](ctx context.Context, env Env, ring *poly.Ring[C], generators []poly.Poly[C], exact bool, useless Useless) (Result[C], error) {
	r, err := open(env, ring, generators, Options{Algorithm: F4, Exact: exact})
	if err != nil {
		return Result[C]{}, err
	}
	r.locked(func() {
		if plain, ok := r.strategy.(*f4[C]); ok {
			r.strategy = guided[C]{plain, useless}
		}
	})
	return r.finish(ctx)
}

// Interreduce is Run for elements that are known to be a strong basis already. None
// is zero.
func Interreduce[C any](ctx context.Context, env Env, ring *poly.Ring[C], elements []poly.Poly[C]) (Result[C], error) {
	r, err := open(env, ring, nil, Options{Algorithm: F4})
	if err != nil {
		return Result[C]{}, err
	}
	r.locked(func() {
		if b := r.basis; b.Len() == 0 {
			for _, f := range b.Ring.Import(ring.Table, elements) {
				b.Append(b.Ring.Normalised(f), 0, basis.Live)
			}
		}
	})
	return r.finish(ctx)
}

// Minimal returns a minimal basis among the live elements, by lead monomial.
func Minimal[C any](b *basis.Basis[C]) []basis.Index { return (&run[C]{basis: b}).ascending() }
