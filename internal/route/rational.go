package route

import (
	"context"
	"sync/atomic"

	"staircase/internal/choice"
	"staircase/internal/coeff"
	"staircase/internal/engine"
	"staircase/internal/modular"
	"staircase/internal/poly"
	"staircase/internal/proof"
	"staircase/internal/race"
	"staircase/internal/reorder"
	"staircase/internal/strategy"
	"staircase/internal/task"
)

func init() {
	replicaKinds[modular.ImageFeed], replicaKinds[proof.Feed] = modular.OpenImages, proof.Open
}

// rationalRoute takes the queries over Q.
func rationalRoute[C any](q query[C]) (way[C], error) { return rationalPart(q, reorder.Part{}) }

func rationalPart[C any](q query[C], part reorder.Part) (way[C], error) {
	rational, ok := any(q).(query[coeff.Rat])
	if !ok {
		return nil, nil
	}
	var run way[coeff.Rat]
	var err error
	switch arithmetic := q.options.Arithmetic; {
	case arithmetic == choice.GCD || arithmetic == choice.GECD:
		run, err = reorderedPart(rational, part, fractionFreeRoute[coeff.Rat])
	case q.options.Exact && !reorder.Reorders(q.ring) && len(part.Eliminated) == 0 && !part.First && !part.Parametrise:
		run, err = provedRoute(rational)
	case q.options.Exact:
		run, err = reorderedPart(rational, part, provedRoute)
	default:
		run, err = modularRoute(rational, part)
	}
	return any(run).(way[C]), err
}

func modularRoute(q query[coeff.Rat], part reorder.Part) (way[coeff.Rat], error) {
	problem := q.lifted(part)
	problem.Options.Arithmetic = choice.AutoArithmetic // of each image
	if err := strategy.Check(q.ring, problem.Options); err != nil {
		return nil, err
	}
	return func(ctx context.Context, env task.Env) (engine.Result[coeff.Rat], error) {
		lifted, err := modular.Modular(ctx, env, problem)
		if q.tails != nil {
			*q.tails = lateTails[coeff.Rat]{whole: func() []poly.Poly[coeff.Rat] { return lifted.Result(env.Threads).Basis }, write: lifted.Write}
			return lifted.Leads(), err
		}
		return q.scaled(lifted.Result(env.Threads)), err
	}, nil
}

// scaled makes the elements of a result monic, unless any scale will do.
func (q query[C]) scaled(result engine.Result[C]) engine.Result[C] {
	for i := 0; i < len(result.Basis) && !q.options.anyScale; i++ {
		result.Basis[i] = result.Ring.Normalised(result.Basis[i])
	}
	return result
}

// provedRoute serves --exact in the query's own order. A proof of a lifted basis
// escapes the swell of intermediate coefficients, but homogenising can cost more than
// that, so unless the user has chosen it races against a run without primes.
func provedRoute(q query[coeff.Rat]) (way[coeff.Rat], error) {
	chosen := q.options.Arithmetic == choice.Modular
	q.options.Arithmetic = choice.AutoArithmetic
	plain, err := fractionFreeRoute(q)
	switch {
	case err != nil:
		return nil, err
	case q.ring.Algebra != nil && chosen:
		return nil, choice.Refuse("%s cannot prove a result of %s in a G-algebra; leave out %s", choice.ExactOption, choice.Modular.Setting(), choice.ArithmeticOption)
	case q.ring.Algebra != nil:
		return plain, nil
	}
	lifted := func(ctx context.Context, env task.Env) (engine.Result[coeff.Rat], error) {
		result, err := proof.Basis(ctx, env, q.lifted(reorder.Part{}), q.completer(fractionFreeRoute[coeff.Rat]))
		if err != nil {
			return result, err
		}
		return q.scaled(result), nil
	}
	if chosen {
		return lifted, nil
	}
	unlifted := func(ctx context.Context, env task.Env) (engine.Result[coeff.Rat], error) {
		return plain(ctx, env.Within("plain"))
	}
	if proof.IsHomogeneous(q.ring.Table, q.generators) {
		return func(ctx context.Context, env task.Env) (engine.Result[coeff.Rat], error) {
			result, _, err := race.Guarded(ctx, env, lifted, unlifted)
			return result, err
		}, nil
	}
	return func(ctx context.Context, env task.Env) (engine.Result[coeff.Rat], error) {
		// Homogenising has done no great harm once a run modulo a prime is through.
		var cleared atomic.Bool
		result, _, err := race.Cleared(ctx, env, &cleared, func(ctx context.Context, env task.Env) (engine.Result[coeff.Rat], error) {
			report := env.Report
			env.Report = func(p task.Progress) {
				cleared.Store(p.Counts["primes"] > 0)
				report(p)
			}
			return lifted(ctx, env)
		}, unlifted)
		return result, err
	}, nil
}
