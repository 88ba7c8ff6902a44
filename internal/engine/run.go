package engine

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/reduce"
)

// A strategy is three choices: which pairs go next, how tasks reduce them, and
// how the results merge. The run holds its lock around every method but reduce,
// and reduce changes nothing that save or a task reads.
type strategy[C any] interface {
	// start takes the generators of a fresh run. None is zero.
	start(generators []poly.Poly[C])
	// next selects a round's work, and reports whether there is any.
	next() bool
	reduce(ctx context.Context) error
	merge()
	// save encodes the state as of the last merge, for restore, which gets it
	// after the basis.
	save() []byte
	restore(saved []byte) error
	// describe fills in the strategy's part of the figures.
	describe(p *Progress)
}

// A run is the one place where a basis changes.
type run[C any] struct {
	env      Env
	options  Options
	basis    *basis.Basis[C]
	feed     *basisFeed[C]
	matrices *reduce.Builder[C]
	strategy strategy[C]

	mu       sync.Mutex // held while the state changes, and while the Log reads it
	progress Progress
	finished bool
	journal  journal
}

// Result is a minimal basis, ascending by lead monomial. Its lead coefficients
// are normalised, and under a global order its tails are reduced.
type Result[C any] struct {
	Ring     *poly.Ring[C]
	Basis    []poly.Poly[C]
	Progress Progress
}

// Check says why the options make no sense for a ring, if they do not.
func Check[C any](ring *poly.Ring[C], options Options) error {
	algorithm := chooseAlgorithm(ring.Spec, options)
	switch {
	case options.Reducer != AutoReducer && algorithm != Buchberger:
		return &Refusal{fmt.Sprintf("--reducer belongs to --algorithm buchberger, not to %s", algorithm)}
	case options.Pairs != AllPairs && algorithm != Buchberger:
		return &Refusal{fmt.Sprintf("--pairs belongs to --algorithm buchberger, not to %s", algorithm)}
	case options.Signatures != Incremental && algorithm < F5:
		return &Refusal{fmt.Sprintf("--signatures belongs to the algorithms f5, f5e and ggv, not to %s", algorithm)}
	}
	switch algorithm {
	case Buchberger:
		return checkBuchberger(ring, options)
	case Slimgb:
		return checkSlimgb(ring, options)
	case F5, F5e, GGV:
		return checkSignature(ring, options)
	default:
		return checkF4(ring)
	}
}

func chooseAlgorithm(spec poly.Spec, options Options) Algorithm {
	switch {
	case options.Algorithm != AutoAlgorithm:
		return options.Algorithm
	case options.Reducer != AutoReducer || options.Pairs != AllPairs || spec.Order.Locality() != monomial.Global:
		return Buchberger
	case options.Signatures != Incremental:
		return F5e
	default:
		return F4
	}
}

// Run completes generators to a strong basis, or continues the run that the Log
// holds. It only reads the ring.
func Run[C any](ctx context.Context, env Env, ring *poly.Ring[C], generators []poly.Poly[C], options Options) (Result[C], error) {
	r, err := open(env, ring, generators, options)
	if err != nil {
		return Result[C]{}, err
	}
	return r.finish(ctx)
}

func (r *run[C]) finish(ctx context.Context) (Result[C], error) {
	for !r.finished {
		if err := r.round(ctx); err != nil {
			return Result[C]{}, err
		}
	}
	r.report()
	result := Result[C]{Ring: r.basis.Ring, Progress: r.progress}
	for _, i := range r.ascending() {
		result.Basis = append(result.Basis, r.basis.At(i).Poly)
	}
	return result, nil
}

// round is one turn of the loop: select, reduce, merge, commit. The last round
// reduces the tails.
func (r *run[C]) round(ctx context.Context) error {
	var more bool
	r.locked(func() { more = r.strategy.next() })
	r.report()
	var step interface {
		reduce(ctx context.Context) error
		merge()
	} = r.strategy
	if !more {
		step = &interreduction[C]{run: r}
	}
	if err := cmp.Or(ctx.Err(), step.reduce(ctx), coeff.Err(r.basis.Ring.Domain)); err != nil {
		return err
	}
	var err error
	r.locked(func() {
		step.merge()
		r.progress.Rounds++
		r.feed.endStage()
		r.finished, r.journal.tasks, r.journal.recalled = !more, nil, nil
		if err = cmp.Or(r.basis.Ring.Table.Err(), coeff.Err(r.basis.Ring.Domain)); err != nil {
			r.journal.void = true
		}
	})
	if err != nil {
		return err
	}
	return r.offer()
}

func open[C any](env Env, ring *poly.Ring[C], generators []poly.Poly[C], options Options) (*run[C], error) {
	if err := Check(ring, options); err != nil {
		return nil, err
	}
	state, err := readState(env)
	if err != nil {
		return nil, err
	}
	options.Algorithm = chooseAlgorithm(ring.Spec, options)
	if state != nil {
		options.Algorithm = Algorithm(state.GetAlgorithm())
	}
	b := basis.New(ring.Fork())
	r := &run[C]{env: env, options: options, basis: b, feed: newBasisFeed(b), matrices: reduce.NewBuilder(b).Threads(env.Threads), journal: journal{rounds: -1}}
	r.progress.Algorithm = options.Algorithm
	switch options.Algorithm {
	case Buchberger:
		r.strategy = newBuchberger(r)
	case Slimgb:
		r.strategy = newSlimgb(r)
	case F5, F5e, GGV:
		r.strategy = newSignature(r)
	default:
		r.strategy = newF4(r)
	}
	if state != nil {
		return r, r.restore(state)
	}
	generators = slices.DeleteFunc(slices.Clone(generators), poly.Poly[C].IsZero)
	r.strategy.start(b.Ring.Import(ring.Table, generators))
	return r, r.offer()
}

func (r *run[C]) locked(change func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change()
}

func (r *run[C]) report() {
	r.locked(func() {
		r.progress.Elements = len(r.basis.Live())
		r.strategy.describe(&r.progress)
	})
	r.env.Report(r.progress)
}

// ascending returns a minimal basis among the live elements, by lead monomial.
// Of elements with one lead term it takes the oldest.
func (r *run[C]) ascending() []basis.Index {
	b, table := r.basis, r.basis.Ring.Table
	var minimal, divisors []basis.Index
	for _, f := range b.Live() {
		c := b.At(f.Index).LeadCoefficient()
		divisors = b.Divisors(divisors[:0], table, f.Monomial)
		if !slices.ContainsFunc(divisors, func(i basis.Index) bool {
			g := b.At(i)
			tie := g.Lead() == f.Monomial && b.Ring.Domain.CompareNorm(g.LeadCoefficient(), c) == 0
			return coeff.Divides(b.Ring.Domain, g.LeadCoefficient(), c) && (!tie || i < f.Index)
		}) {
			minimal = append(minimal, f.Index)
		}
	}
	slices.SortFunc(minimal, func(i, j basis.Index) int { return table.Compare(b.At(i).Lead(), b.At(j).Lead()) })
	return minimal
}
