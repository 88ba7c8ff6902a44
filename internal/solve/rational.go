package solve

import (
	"context"

	"staircase/internal/coeff"
	"staircase/internal/engine"
	"staircase/internal/lift"
)

func init() { replicaKinds[lift.ImageFeed] = lift.OpenImages }

// rationalRoute takes the queries over Q.
func rationalRoute[C any](q query[C]) (route[C], error) { return rationalPart(q, lift.Part{}) }

func rationalPart[C any](q query[C], part lift.Part) (route[C], error) {
	rational, ok := any(q).(query[coeff.Rat])
	if !ok {
		return nil, nil
	}
	var run route[coeff.Rat]
	var err error
	switch arithmetic := q.options.Arithmetic; {
	case arithmetic == engine.GCD || arithmetic == engine.GECD:
		run, err = reorderedPart(rational, part, fractionFreeRoute[coeff.Rat])
	case q.options.Exact:
		run, err = reorderedPart(rational, part, provedRoute)
	default:
		run, err = modularRoute(rational, part)
	}
	return any(run).(route[C]), err
}

func modularRoute(q query[coeff.Rat], part lift.Part) (route[coeff.Rat], error) {
	problem := q.lifted(part)
	problem.Options.Arithmetic = engine.AutoArithmetic // of each image
	if err := engine.Check(q.ring, problem.Options); err != nil {
		return nil, err
	}
	return func(ctx context.Context, env engine.Env) (engine.Result[coeff.Rat], error) {
		result, err := lift.Modular(ctx, env, problem)
		if !q.options.anyScale {
			for i, f := range result.Basis {
				result.Basis[i] = result.Ring.Normalised(f)
			}
		}
		return result, err
	}, nil
}

// provedRoute serves --exact in the query's own order. A proof of a lifted basis
// escapes the swell of intermediate coefficients, but homogenising can cost more than
// that, so unless the user has chosen it races against a run without primes.
func provedRoute(q query[coeff.Rat]) (route[coeff.Rat], error) {
	chosen := q.options.Arithmetic == engine.Modular
	q.options.Arithmetic = engine.AutoArithmetic
	plain, err := fractionFreeRoute(q)
	switch {
	case err != nil:
		return nil, err
	case q.ring.Algebra != nil && chosen:
		return nil, &engine.Refusal{Reason: "--exact cannot prove a result of --arithmetic modular in a G-algebra; leave out --arithmetic"}
	case q.ring.Algebra != nil:
		return plain, nil
	}
	proof := func(ctx context.Context, env engine.Env) (engine.Result[coeff.Rat], error) {
		return lift.Prove(ctx, env, q.lifted(lift.Part{}), q.completer(fractionFreeRoute[coeff.Rat]))
	}
	if chosen {
		return proof, nil
	}
	return func(ctx context.Context, env engine.Env) (engine.Result[coeff.Rat], error) {
		result, _, err := lift.Race(ctx, env, func(ctx context.Context, env engine.Env) (engine.Result[coeff.Rat], error) {
			return plain(ctx, env.Within("plain"))
		}, proof)
		return result, err
	}, nil
}
