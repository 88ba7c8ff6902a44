package engine

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/pairs"
	"staircase/internal/poly"
	"staircase/internal/reduce"
)

// Dividing says how Divide finds normal forms.
type Dividing struct {
	Reducer Reducer
	// Complete first completes the divisors, by Buchberger's algorithm.
	Complete bool
	// FirstDivisor takes the divisors in the order given, and not the best one.
	FirstDivisor bool
	// Track fills in the parts of the lines. The classic reducer alone finds them.
	Track bool
}

// Divide returns the normal forms of the dividends as the Results of a Derivation,
// whose given lines are the divisors and then the dividends. In a result's
// cofactors its own dividend has a unit, which is 1 under a global order, and the
// other dividends have 0. Divide only reads the ring, and saves nothing.
func Divide[C any](ctx context.Context, env Env, ring *poly.Ring[C], divisors, dividends []poly.Poly[C], how Dividing) (Derivation[C], error) {
	s, h, err := openTracked(env, ring, slices.Concat(divisors, dividends), how)
	if err != nil {
		return Derivation[C]{}, err
	}
	if how.Complete {
		s.queue(h, len(divisors))
		if err := s.complete(ctx); err != nil {
			return Derivation[C]{}, err
		}
	} else {
		for line, f := range h.Lines[:len(divisors)] {
			if !f.IsZero() {
				h.name(s.basis.Append(h.Ring.Normalised(f.Poly), h.Ring.Grade(f.Poly), basis.Live), line)
			}
		}
	}
	plan, results := reduce.DivisionPlan{FirstDivisor: how.FirstDivisor, Track: how.Track}, make([]int, len(dividends))
	if !how.Track && !how.FirstDivisor {
		plan.Corner = reduce.HighestCorner(s.basis)
	}
	var places []int
	for at := range dividends {
		results[at] = len(divisors) + at
		if f := h.Lines[results[at]].Poly; !f.IsZero() {
			i := s.basis.Append(f, h.Ring.Grade(f), basis.Input)
			h.name(i, results[at])
			plan.Dividends, places = append(plan.Dividends, reduce.Dividend{Kind: reduce.WholeElement, First: i, Second: i}), append(places, at)
		}
	}
	stage := newDivisionStage(s.run, plan)
	// Remote workers may not have joined yet, and their slots not be counted.
	outcomes, err := stage.normalForms(ctx, max(env.Pool.Slots(), env.Threads))
	if err != nil {
		return Derivation[C]{}, err
	}
	for i, outcome := range outcomes {
		results[places[i]] = h.record(outcome, false) + len(outcome.Steps) - 1
	}
	s.progress.ThreadTasks += stage.threadTasks
	s.progress.Rounds++
	s.report()
	return h.derivation(results), cmp.Or(h.Ring.Table.Err(), coeff.Err(h.Ring.Domain))
}

// FindMonomials spends a budget of Work on completing the generators. The Results
// are the elements with one term that it has found by then. It only reads the ring.
func FindMonomials[C any](ctx context.Context, ring *poly.Ring[C], generators []poly.Poly[C], budget int64, track bool) (Derivation[C], error) {
	s, h, err := openTracked(Alone(0), ring, generators, Dividing{Track: track})
	if err != nil {
		return Derivation[C]{}, err
	}
	s.plan.Budget = budget
	s.queue(h, len(generators))
	if err := s.complete(ctx); err != nil && !errors.Is(err, reduce.ErrBudget) {
		return Derivation[C]{}, err
	}
	var results []int
	for _, l := range s.basis.Live() {
		if f := s.basis.At(l.Index); f.Len() == 1 && track {
			results = append(results, h.lineOf(l.Index))
		} else if f.Len() == 1 {
			results, h.Lines = append(results, len(h.Lines)), append(h.Lines, Line[C]{Poly: f.Poly})
		}
	}
	return h.derivation(results), nil
}

// openTracked returns a run with an empty basis that saves nothing, since a history
// is in no checkpoint, and a history of the given polynomials.
func openTracked[C any](env Env, ring *poly.Ring[C], given []poly.Poly[C], how Dividing) (*buchberger[C], *history[C], error) {
	env.Log = NoLog{}
	r, err := open(env, ring, nil, Options{Algorithm: Buchberger, Reducer: how.Reducer})
	if err != nil {
		return nil, nil, err
	}
	s, h := newSBBA(r), newHistory(r.basis, r.basis.Ring.Import(ring.Table, given))
	if r.strategy = s; how.Track {
		s.history, s.plan.Track = h, true
	}
	return s, h, nil
}

// queue starts a completion from the first lines of a history.
func (s *buchberger[C]) queue(h *history[C], lines int) {
	for line, f := range h.Lines[:lines] {
		if !f.IsZero() {
			i := s.basis.Append(f.Poly, h.Ring.Grade(f.Poly), basis.Input)
			s.pairs.Push(pairs.Pair{First: i, Second: i, Kind: pairs.Generator})
			h.name(i, line)
		}
	}
}

// complete runs rounds until no pair is left. The last round of a whole run has no
// place here: its matrix keeps no history, and normal forms do not need it.
func (s *buchberger[C]) complete(ctx context.Context) error {
	for budget := s.plan.Budget; s.next(); s.progress.Rounds++ {
		s.report()
		if budget > 0 {
			if s.plan.Budget = (budget - s.work) / int64(len(s.plan.Dividends)); s.plan.Budget <= 0 {
				return reduce.ErrBudget
			}
		}
		if err := s.reduce(ctx); err != nil {
			return err
		}
		s.merge()
		s.feed.endStage()
		if err := cmp.Or(ctx.Err(), s.basis.Ring.Table.Err(), coeff.Err(s.basis.Ring.Domain)); err != nil {
			return err
		}
	}
	return nil
}
