package solve

import (
	"context"

	"staircase/internal/engine"
	"staircase/internal/lift"
	"staircase/internal/poly"
)

// orderRoute takes the queries under a global order that does not follow the degree.
func orderRoute[C any](q query[C]) (route[C], error) {
	if !lift.Reorders(q.ring) {
		return nil, nil
	}
	return reordered(q, sameOrderRoute[C])
}

// sameOrderRoute is the routes that come after a change of order.
func sameOrderRoute[C any](q query[C]) (route[C], error) {
	if run, err := precheckRoute(q); run != nil || err != nil {
		return run, err
	}
	return directRoute(q)
}

// reordered answers a query by way of grevlex where that may be faster. Direct must
// have a route for every query under a global order, in that order.
func reordered[C any](q query[C], direct router[C]) (route[C], error) {
	return reorderedPart(q, lift.Part{}, direct)
}

func reorderedPart[C any](q query[C], part lift.Part, direct router[C]) (route[C], error) {
	if _, err := direct(q); err != nil {
		return nil, err
	}
	q.options.anyScale = false
	return func(ctx context.Context, env engine.Env) (engine.Result[C], error) {
		return lift.Reorder(ctx, env, q.lifted(part), q.completer(direct))
	}, nil
}

func (q query[C]) lifted(part lift.Part) lift.Problem[C] {
	return lift.Problem[C]{Ring: q.ring, Generators: q.generators, Options: q.options.Options, Part: part}
}

// completer answers other queries with this one's options.
func (q query[C]) completer(choose router[C]) lift.Completer[C] {
	return func(ctx context.Context, env engine.Env, ring *poly.Ring[C], generators []poly.Poly[C]) (engine.Result[C], error) {
		run, err := choose(query[C]{ring: ring, generators: generators, options: q.options})
		if err != nil {
			return engine.Result[C]{}, err
		}
		return run(ctx, env)
	}
}
