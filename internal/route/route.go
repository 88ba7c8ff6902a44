package route

import (
	"context"

	"staircase/internal/choice"
	"staircase/internal/coeff"
	"staircase/internal/engine"
	"staircase/internal/ideal"
	"staircase/internal/poly"
	"staircase/internal/strategy"
	"staircase/internal/task"
)

// A query asks for the reduced basis of generators. Routes only read its ring.
type query[C any] struct {
	ring       *poly.Ring[C]
	generators []poly.Poly[C]
	options    Options
	// recipe, unless it is plain, makes the ideal from the generators. Only chooseRoute
	// takes such a query.
	recipe ideal.Recipe
	// relations, if set, is where to put the basis of the relations of a quotient ring.
	relations *engine.Result[C]
	// tails, if set, lets a route answer with the lead terms alone, and put here what
	// makes the whole elements when somebody reads them.
	tails *lateTails[C]
}

// A way is one route to answer a query. It may ask further queries, each in a scope
// of its own.
type way[C any] func(ctx context.Context, env task.Env) (engine.Result[C], error)

// A router returns its route, or nil if the query is not for it, or a Refusal. It
// computes next to nothing, and always gives one query the same answer, so that a
// resumed run takes the same route.
type router[C any] func(q query[C]) (way[C], error)

// Side is one of the routes that compete for a query. Each must suit the problem.
type Side uint8

// The sides.
const (
	EitherSide   Side = iota
	DirectSide        // one run in the problem's own ring: Mora's algorithm under a local order
	LazardSide        // under a local order, by homogenising
	FlatSide          // with the parameters as variables
	ShortcutSide      // by substitution or at points, where auto races that
)

// complete answers a query.
func complete[C any](ctx context.Context, env task.Env, q query[C]) (engine.Result[C], error) {
	run, err := chooseRoute(q)
	if err != nil {
		return engine.Result[C]{}, err
	}
	return run(ctx, env)
}

func chooseRoute[C any](q query[C]) (way[C], error) {
	if !q.recipe.IsPlain() {
		return recipeRoute(q)
	}
	if side := q.options.Side; side != EitherSide && side != ShortcutSide {
		q.options.Side = EitherSide
		return []router[C]{DirectSide: directRoute[C], LazardSide: lazardRoute[C], FlatSide: flatRoute[C]}[side](q)
	}
	spec := q.ring.Spec.Coefficients
	if q.options.Arithmetic != choice.AutoArithmetic && !hasArithmetics(spec) {
		return nil, choice.Refuse("%s applies over QQ and function fields, not over %s", choice.ArithmeticOption, spec)
	}
	if q.options.DegreeLimit.Set {
		return limitedRoute(q)
	}
	for _, try := range []router[C]{eliminationRoute[C], localRoute[C], triangularRoute[C], parameterRoute[C], sugarRoute[C], rationalRoute[C], orderRoute[C], precheckRoute[C]} {
		if run, err := try(q); run != nil || err != nil {
			return run, err
		}
	}
	run, err := directRoute(q)
	if err != nil || q.tails == nil || !q.ring.Domain.IsField() {
		return run, err
	}
	return func(ctx context.Context, env task.Env) (engine.Result[C], error) {
		outcome, err := strategy.RunLazily(ctx, env, q.ring, q.generators, q.options.Options)
		*q.tails = lateTails[C]{whole: outcome.Whole}
		return outcome.Leads, err
	}, nil
}

// directRoute is one run of the engine in the query's own ring.
func directRoute[C any](q query[C]) (way[C], error) {
	if err := strategy.Check(q.ring, q.options.Options); err != nil {
		return nil, err
	}
	return func(ctx context.Context, env task.Env) (engine.Result[C], error) {
		return strategy.Run(ctx, env, q.ring, q.generators, q.options.Options)
	}, nil
}

func hasArithmetics(spec coeff.Spec) bool {
	return spec.Extension == coeff.FunctionField || spec.Base == coeff.BaseRationals && spec.Extension == coeff.NoExtension
}
