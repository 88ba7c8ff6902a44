package solve

import (
	"context"
	"slices"
	"strings"
	"time"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/engine"
	"staircase/internal/lift"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// localRoute serves local and mixed orders. Mora's algorithm ignores all that lies
// away from the origin, but its degrees can rise for very long. A global basis of
// the homogenised generators has neither trait, and nothing cheap tells which will
// be faster, so they race. They agree on the lead terms, and no more is promised.
func localRoute[C any](q query[C]) (route[C], error) {
	if q.ring.Spec.Order.Locality() == monomial.Global {
		return nil, nil
	}
	mora, err := directRoute(q)
	if err != nil {
		return nil, err
	}
	lazard, err := lazardRoute(q)
	switch {
	case err != nil || lazard != nil && q.options.Arithmetic != engine.AutoArithmetic:
		return lazard, err
	case q.options.Arithmetic != engine.AutoArithmetic:
		return nil, &engine.Refusal{Reason: "--arithmetic needs homogenised generators here, and their degree is too large"}
	case lazard == nil:
		return mora, nil
	}
	favourite, outsider := lazard, mora
	if q.options.Algorithm == engine.Buchberger {
		favourite, outsider = mora, afterHeadStart(lazard)
	}
	return func(ctx context.Context, env engine.Env) (engine.Result[C], error) {
		result, _, err := lift.Race(ctx, env, lift.Contestant[engine.Result[C]](favourite), lift.Contestant[engine.Result[C]](outsider))
		return result, err
	}, nil
}

// moraHeadStart is how long Buchberger's algorithm keeps to Mora's normal form alone.
const moraHeadStart = time.Second

func afterHeadStart[C any](run route[C]) route[C] {
	return func(ctx context.Context, env engine.Env) (engine.Result[C], error) {
		select {
		case <-ctx.Done():
			return engine.Result[C]{}, ctx.Err()
		case <-time.After(moraHeadStart):
			return run(ctx, env)
		}
	}
}

// lazardRoute homogenises with a new variable, and orders by degree and then as the
// query does. With that variable set to 1, a basis there is a standard basis here
// (Lazard). There is no route if an exponent would be too large.
func lazardRoute[C any](q query[C]) (route[C], error) {
	spec, table := q.ring.Spec, q.ring.Table
	n := len(spec.Variables)
	spec.Variables = append(slices.Clone(spec.Variables), strings.Join(slices.Concat(spec.Variables, spec.Coefficients.Parameters), "")+"h")
	degree := monomial.Block{Kind: monomial.WeightRow, Weights: slices.Repeat([]int32{1}, n+1)}
	spec.Order = slices.Concat(monomial.Order{degree}, spec.Order, monomial.Uniform(monomial.Lex, 1))
	homogeneous := query[C]{ring: poly.NewRing(spec, q.ring.Domain), options: q.options}
	for _, f := range q.generators {
		if f.IsZero() {
			continue
		}
		top := q.ring.Grade(f)
		if top > monomial.MaxExponent {
			return nil, nil
		}
		homogeneous.generators = append(homogeneous.generators, mapMonomials(f, func(m monomial.ID) monomial.ID {
			return homogeneous.ring.Table.Intern(append(table.Exponents(nil, m), int32(top-table.Degree(m))), table.Component(m))
		}))
	}
	global, err := chooseRoute(homogeneous)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context, env engine.Env) (engine.Result[C], error) {
		result, err := global(ctx, env.Within("lazard"))
		if err != nil {
			return result, err
		}
		ring, from := q.ring.Fork(), result.Ring.Table
		var exponents []int32
		var elements []poly.Poly[C]
		for _, f := range result.Basis {
			elements = append(elements, mapMonomials(f, func(m monomial.ID) monomial.ID {
				exponents = from.Exponents(exponents[:0], m)
				return ring.Table.Intern(exponents[:n], from.Component(m))
			}))
		}
		return engine.Result[C]{Ring: ring, Basis: minimalAmong(ring, elements), Progress: result.Progress}, nil
	}, nil
}

// mapMonomials returns f with the images of its monomials, in the same order.
func mapMonomials[C any](f poly.Poly[C], image func(monomial.ID) monomial.ID) poly.Poly[C] {
	images := make([]monomial.ID, f.Len())
	for i, m := range f.Monomials {
		images[i] = image(m)
	}
	return poly.Poly[C]{Monomials: images, Coefficients: f.Coefficients}
}

// minimalAmong returns one element for each minimal lead term, ascending.
func minimalAmong[C any](ring *poly.Ring[C], elements []poly.Poly[C]) (minimal []poly.Poly[C]) {
	b := basis.New(ring)
	for _, f := range elements {
		if !slices.ContainsFunc(b.Divisors(nil, ring.Table, f.Lead()), func(i basis.Index) bool {
			return coeff.Divides(ring.Domain, b.At(i).LeadCoefficient(), f.LeadCoefficient())
		}) {
			b.RetireMultiples(b.Append(f, 0, basis.Live))
		}
	}
	for _, l := range b.Live() {
		minimal = append(minimal, b.At(l.Index).Poly)
	}
	slices.SortFunc(minimal, func(f, g poly.Poly[C]) int { return ring.Table.Compare(f.Lead(), g.Lead()) })
	return minimal
}
