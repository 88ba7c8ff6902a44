package solve

import (
	"context"

	"staircase/internal/coeff"
	"staircase/internal/engine"
	"staircase/internal/lift"
)

func init() { replicaKinds[lift.ImageFeed] = lift.OpenImages }

func rationalRoute[C any](q query[C]) (route[C], error) {
	rational, ok := any(q).(query[coeff.Rat])
	if !ok {
		return nil, nil
	}
	if arithmetic := q.options.Arithmetic; arithmetic == engine.GCD || arithmetic == engine.GECD {
		return nil, &engine.Refusal{Reason: "--arithmetic " + arithmetic.String() + " is not supported"}
	}
	if q.options.Exact {
		return nil, nil
	}
	if err := engine.Check(q.ring, q.options.Options); err != nil {
		return nil, err
	}
	return any(modularRoute(rational)).(route[C]), nil
}

func modularRoute(q query[coeff.Rat]) route[coeff.Rat] {
	return func(ctx context.Context, env engine.Env) (engine.Result[coeff.Rat], error) {
		result, err := lift.Modular(ctx, env, lift.Problem[coeff.Rat]{Ring: q.ring, Generators: q.generators, Options: q.options.Options})
		if !q.options.anyScale {
			for i, f := range result.Basis {
				result.Basis[i] = result.Ring.Normalised(f)
			}
		}
		return result, err
	}
}
