// Package route binds a problem to its coefficient domain and picks the route to
// its basis: one run of the engine, or several. Above this package no code has a
// type parameter.
package route

import (
	"context"
	"sync"

	"staircase/internal/choice"
	"staircase/internal/coeff"
	"staircase/internal/engine"
	"staircase/internal/ideal"
	"staircase/internal/poly"
	"staircase/internal/task"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// Options are the user's choices for one problem.
type Options struct {
	choice.Options
	// Eliminate names the variables to eliminate.
	Eliminate []string
	// First stops an elimination at its first eliminant.
	First       bool
	DegreeLimit choice.DegreeLimit
	// Solving asks for Solutions, and not for a basis.
	Solving choice.Solving
	// Side forces one side of a contest between routes, so that each can be checked alone.
	Side Side
	// anyScale lets a route over Q leave its elements primitive over Z, as they are
	// printed. Making them monic costs a GCD for each term.
	anyScale bool
	// unraced says that formerRaceRoute has seen the query.
	unraced bool
	// ownElements keeps the elements of a basis in another ring out of the reports.
	ownElements bool
	// These keep the query from triangularRoute and from sugarRoute.
	substituted, byDegree bool
}

// asksForPart reports whether the answer is less than the whole basis.
func (o Options) asksForPart() bool { return len(o.Eliminate) > 0 || o.First || o.DegreeLimit.Set }

// Problem is generators in a ring, whatever its domain.
type Problem interface {
	Spec() poly.Spec
	// Marshal encodes the problem. Equal problems give equal bytes.
	Marshal() []byte
	// Check returns an *choice.Refusal if the options make no sense for it.
	Check(options Options) error
	// Solve computes the reduced basis, or continues from what the Log holds.
	Solve(ctx context.Context, env task.Env, options Options) (Answer, error)
}

// problem is the one implementation of Problem.
type problem[C any] struct {
	ring       *poly.Ring[C]
	generators []poly.Poly[C] // as given, zero ones included
	// recipe, unless it is plain, makes the ideal from the generators, which then do not
	// generate it.
	recipe ideal.Recipe
}

func (p *problem[C]) Spec() poly.Spec { return p.ring.Spec }

func (p *problem[C]) Marshal() []byte { return wire.Marshal(p.encode()) }

func (p *problem[C]) encode() *wirepb.Problem {
	encoded := wire.EncodeProblem(p.ring, p.generators)
	if p.recipe.IsPlain() {
		return encoded
	}
	return wire.EncodeRecipe(p.recipe, encoded)
}

func (p *problem[C]) Check(options Options) error {
	if options.Solving.Wanted {
		return p.checkSolving(options)
	}
	_, err := chooseRoute(p.query(options))
	return err
}

func (p *problem[C]) Solve(ctx context.Context, env task.Env, options Options) (Answer, error) {
	options.anyScale = true
	q := p.query(options)
	tails := new(lateTails[C])
	if p.recipe.Relations > 0 && len(options.Eliminate) == 0 {
		q.relations = new(engine.Result[C])
	} else {
		q.tails = tails
	}
	result, err := complete(ctx, env, q)
	if err != nil {
		return nil, err
	}
	a := newAnswer(result)
	if tails.whole != nil {
		a.basis = sync.OnceValue(tails.whole)
		a.divisors, a.write = a.basis, tails.write
	}
	if q.relations != nil {
		return a.modulo(*q.relations), nil
	}
	return a, nil
}

// query states the problem for the engine, which takes Z/m as Z with m times each
// unit vector among the generators.
func (p *problem[C]) query(options Options) query[C] {
	ring := p.ring.Fork()
	q := query[C]{ring: ring, generators: ring.Import(p.ring.Table, p.generators), options: options, recipe: p.recipe}
	if m, ok := modulusOf(ring); ok {
		for component := min(ring.Spec.Rank, 1); component <= ring.Spec.Rank; component++ {
			q.generators = append(q.generators, ring.Term(m, ring.Table.Unit(component)))
		}
	}
	return q
}

// modulusOf returns the m of a ring over Z/m.
func modulusOf[C any](ring *poly.Ring[C]) (m C, ok bool) {
	if spec := ring.Spec.Coefficients; spec.Base == coeff.BaseIntegers && spec.Modulus != nil {
		return ring.Domain.FromInt(spec.Modulus), true
	}
	return m, false
}
