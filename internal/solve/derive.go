package solve

import (
	"context"
	"slices"

	"staircase/internal/engine"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// derive completes the generators by exact arithmetic in the ring's own order, and
// returns the normal forms of the targets with their derivation. Its given lines
// are the generators and then the targets.
func derive[C any](ctx context.Context, env engine.Env, ring *poly.Ring[C], generators, targets []poly.Poly[C]) (engine.Derivation[C], error) {
	return engine.Divide(ctx, env, ring, generators, targets, engine.Dividing{Complete: true, Track: true})
}

// membershipRing returns the ring in which to show that polynomials lie in an ideal.
// That does not depend on a global order, and grevlex is mostly the cheapest.
func membershipRing[C any](ring *poly.Ring[C]) *poly.Ring[C] {
	spec := ring.Spec
	if ring.Algebra != nil || spec.Order.Locality() != monomial.Global || ring.Table.Graded() {
		return ring
	}
	spec.Order = monomial.Uniform(monomial.DegRevLex, len(spec.Variables))
	return poly.NewRing(spec, ring.Domain)
}

// inOrderOf rewrites polynomials for a ring that differs at most in its order.
func inOrderOf[C any](to, from *poly.Ring[C], polys []poly.Poly[C]) []poly.Poly[C] {
	if to.Spec.Order.Equal(from.Spec.Order) {
		return to.Import(from.Table, polys)
	}
	polys = slices.Clone(polys)
	for i, f := range polys {
		polys[i] = to.Collect(mapMonomials(f, func(m monomial.ID) monomial.ID {
			return to.Table.Intern(from.Table.Exponents(nil, m), from.Table.Component(m))
		}))
	}
	return polys
}
