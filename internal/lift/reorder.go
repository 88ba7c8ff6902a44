package lift

import (
	"context"

	"staircase/internal/coeff"
	"staircase/internal/engine"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// A Completer computes a reduced basis in the ring's own order.
type Completer[C any] func(ctx context.Context, env engine.Env, ring *poly.Ring[C], generators []poly.Poly[C]) (engine.Result[C], error)

func byEngine[C any](options engine.Options) Completer[C] {
	return func(ctx context.Context, env engine.Env, ring *poly.Ring[C], generators []poly.Poly[C]) (engine.Result[C], error) {
		return engine.Run(ctx, env, ring, generators, options)
	}
}

// Reorders reports whether a way through grevlex is worth trying in a ring.
func Reorders[C any](ring *poly.Ring[C]) bool {
	return !ring.Table.Graded() && ring.Algebra == nil && len(ring.Spec.Variables) > 1 && ring.Spec.Order.Locality() == monomial.Global
}

// Reorder solves a problem under any global order. If that does not follow the
// degree, the way through grevlex is nearly always the faster by far. But generators
// that are close to a basis as they stand can be hopeless in grevlex, so it races
// against a direct run.
func Reorder[C any](ctx context.Context, env engine.Env, problem Problem[C], complete Completer[C]) (engine.Result[C], error) {
	result, _, err := reorder(ctx, env, problem, complete)
	return result, err
}

func reorder[C any](ctx context.Context, env engine.Env, problem Problem[C], complete Completer[C]) (result engine.Result[C], converted bool, err error) {
	if !Reorders(problem.Ring) {
		result, err = directly(ctx, env, problem, complete)
		return result, false, err
	}
	result, converted, err = Race(ctx, env,
		func(ctx context.Context, env engine.Env) (engine.Result[C], error) {
			return byConversion(ctx, env, problem, complete)
		},
		func(ctx context.Context, env engine.Env) (engine.Result[C], error) {
			return directly(ctx, env.Within(string(directStep)), problem, complete)
		})
	if err == nil && !converted {
		result.Progress.Phase = "by a direct run"
	}
	return result, converted, err
}

func directly[C any](ctx context.Context, env engine.Env, problem Problem[C], complete Completer[C]) (engine.Result[C], error) {
	result, err := complete(ctx, env, problem.Ring, problem.Generators)
	if err == nil {
		result.Basis = Select(problem.Part, result.Ring.Table, result.Basis)
	}
	return result, err
}

func byConversion[C any](ctx context.Context, env engine.Env, problem Problem[C], complete Completer[C]) (engine.Result[C], error) {
	s := &engineSteps[C]{env: env, ring: problem.Ring, exact: problem.Options.Exact, plain: complete, way: "from grevlex"}
	basis, err := convert(ctx, s, systemOf(problem.Ring, problem.Generators), problem.Part)
	s.progress.Phase, s.progress.Elements = s.way, len(basis.Polys)
	return engine.Result[C]{Ring: basis.like(problem.Ring), Basis: basis.Polys, Progress: s.progress}, err
}

// engineSteps runs each step on the pool, in a scope of its own.
type engineSteps[C any] struct {
	env      engine.Env
	ring     *poly.Ring[C]
	exact    bool
	plain    Completer[C]
	progress engine.Progress // of the grevlex step, with the work of the later ones
	way      string
}

func (s *engineSteps[C]) complete(ctx context.Context, name step, generators system[C], useless engine.Useless) (_ system[C], err error) {
	env, ring := s.env.Within(string(name)), generators.like(s.ring)
	total := func(p engine.Progress) engine.Progress {
		if p.Phase = string(name); name != grevlexStep {
			p.Algorithm, p.Arithmetic, p.Counts = s.progress.Algorithm, s.progress.Arithmetic, s.progress.Counts
		}
		return plus(p, s.progress)
	}
	env.Report = func(p engine.Progress) { s.env.Report(total(p)) }
	var result engine.Result[C]
	switch c := ring.Spec.Coefficients; {
	case name == tailStep:
		s.way = "from grevlex, degree by degree"
		result, err = engine.Interreduce(ctx, env, ring, generators.Polys)
	case name == homogeneousStep && c.Extension != coeff.FunctionField && (c.Base != coeff.BaseRationals || !c.IsField()):
		// Where there are fractions, avoiding them gains more than skipping degrees.
		result, err = engine.RunGuided(ctx, env, ring, generators.Polys, s.exact, useless)
	default:
		result, err = s.plain(ctx, env, ring, generators.Polys)
	}
	if err != nil {
		return generators, err
	}
	s.progress = total(result.Progress)
	return systemOf(result.Ring, result.Basis), nil
}

func (s *engineSteps[C]) fglm(ctx context.Context, basis system[C], target poly.Spec, part Part) (system[C], bool, error) {
	s.way, s.progress.Phase = "from grevlex by FGLM", "changing the order"
	s.env.Report(s.progress)
	return fglm(ctx, basis.like(s.ring), basis.Polys, target, part)
}
