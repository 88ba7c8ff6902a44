// Package engine owns the round loop: select, reduce, merge, commit. It knows no one
// algorithm, reaches workers through a task.Pool and the disk through a task.Log, and
// never touches a socket or a file.
package engine

import (
	"cmp"
	"context"
	"slices"

	"staircase/internal/basis"
	"staircase/internal/choice"
	"staircase/internal/coeff"
	"staircase/internal/parallel"
	"staircase/internal/poly"
	"staircase/internal/task"
	"staircase/internal/turn"
)

// A Round is work that has been selected. Reduce changes nothing that a commit or a
// task reads, and Merge cannot fail.
type Round interface {
	Reduce(ctx context.Context) error
	Merge()
}

// A Strategy is three choices: which pairs go next, how tasks reduce them, and how
// the results merge. No commit reads the run during any method but Reduce.
type Strategy[C any] interface {
	// Start takes the generators of a fresh run. None is zero.
	Start(generators []poly.Poly[C])
	// Select picks a round's work, and reports whether there is any.
	Select() bool
	Round
	// Save encodes the state as of the last merge, for Restore, which gets it
	// after the basis.
	Save() []byte
	Restore(saved []byte) error
	// Describe fills in the strategy's part of the figures.
	Describe(p *task.Progress)
}

// A Run is the one place where a basis changes.
type Run[C any] struct {
	Env      task.Env
	Options  choice.Options
	Basis    *basis.Basis[C]
	Progress task.Progress
	// LastDegree, if set, ends Complete before the first round of a higher degree.
	LastDegree *int64

	strategy Strategy[C]
	finished bool
	feed     *basisFeed[C]
	journal  *task.Journal
	saved    saved

	deferrable context.Context // set during a Reduce that may defer its audit
	deferred   *doubt[C]       // of the round in hand
	doubted    *doubt[C]       // of the last merge
}

// Result is a minimal basis, ascending by lead monomial. Its lead coefficients
// are normalised, and under a global order its tails are reduced.
type Result[C any] struct {
	Ring     *poly.Ring[C]
	Basis    []poly.Poly[C]
	Progress task.Progress
}

// Outcome is a Result whose tails stay as the run has them until somebody needs them: taking
// them off their supports doubles their memory.
type Outcome[C any] struct {
	Leads Result[C] // with the lead terms alone
	Whole func() []poly.Poly[C]
}

// Result returns the whole elements. It is empty for the zero value.
func (o Outcome[C]) Result() Result[C] {
	if o.Whole != nil {
		o.Leads.Basis = o.Whole()
	}
	return o.Leads
}

// Open returns a run with an empty basis. If the Log holds a run, the algorithm in
// its Options is the one that was saved.
func Open[C any](env task.Env, b *basis.Basis[C], options choice.Options) (*Run[C], error) {
	r := &Run[C]{Env: env, Options: options, Basis: b, feed: newBasisFeed(b), saved: saved{rounds: -1}}
	r.journal = task.NewJournal(env.Log, env.Scope, r.changes)
	r.journal.Before = r.awaitVerdict
	err := r.readState()
	r.Progress.Algorithm = r.Options.Algorithm
	return r, err
}

// Start hands a strategy the generators, which stand in the ring of the basis, or the
// state that the Log holds.
func (r *Run[C]) Start(s Strategy[C], generators []poly.Poly[C]) error {
	if r.strategy = s; r.saved.found != nil {
		return r.restore(r.saved.found)
	}
	r.saved.stray = []string{r.Env.Scope + deltaPrefix}
	s.Start(slices.DeleteFunc(slices.Clone(generators), poly.Poly[C].IsZero))
	return r.journal.Offer()
}

// Complete runs rounds until the strategy has no work left.
func (r *Run[C]) Complete(ctx context.Context) error {
	for !r.finished {
		if r.selects(ctx) && (r.LastDegree == nil || r.Progress.Degree <= *r.LastDegree) {
			if err := r.round(ctx, r.strategy, false); err != nil {
				_, _ = r.settle(ctx) // so that only audited rounds are saved
				return err
			}
		} else if rewound, err := r.settle(ctx); !rewound || err != nil {
			return err
		}
	}
	return nil
}

// Finish is Complete and then a last round, which makes the basis unique.
func (r *Run[C]) Finish(ctx context.Context, last Round) (Outcome[C], error) {
	err := r.Complete(ctx)
	if err == nil && !r.finished {
		err = r.round(ctx, last, true)
	}
	if err != nil {
		return Outcome[C]{}, err
	}
	r.feed.End()
	r.Report()
	result, minimal := Result[C]{Ring: r.Basis.Ring, Progress: r.Progress}, r.Basis.Minimal()
	elements, threads := make([]poly.Padded[C], len(minimal)), r.Env.Threads
	for i, index := range minimal {
		elements[i] = r.Basis.At(index).Padded
		result.Basis = append(result.Basis, r.Basis.Ring.Term(elements[i].LeadCoefficient(), elements[i].Lead()))
	}
	return Outcome[C]{result, func() []poly.Poly[C] {
		whole := make([]poly.Poly[C], len(elements))
		parallel.Ranges(threads, len(whole), 256, func(start, end int) {
			for i := start; i < end; i++ {
				whole[i] = elements[i].Poly()
			}
		})
		return whole
	}}, nil
}

func (r *Run[C]) selects(ctx context.Context) (more bool) {
	defer task.Spend(ctx, task.Selection)()
	r.journal.Locked(func() {
		r.feed.changing.Lock()
		defer r.feed.changing.Unlock()
		more = r.strategy.Select()
	})
	r.Report()
	return more
}

func (r *Run[C]) round(ctx context.Context, work Round, last bool) error {
	stopped := turn.Wait(ctx)
	void, err := r.reduce(ctx, work)
	if err = cmp.Or(stopped, err, coeff.Err(r.Basis.Ring.Domain)); err != nil || void {
		r.dropDeferred()
		return err
	}
	defer task.Spend(ctx, task.Merge)()
	if err := r.merge(work, last); err != nil {
		return err
	}
	defer r.journal.OfferAhead(r.ahead)
	return r.journal.Offer()
}

func (r *Run[C]) merge(work Round, last bool) (err error) {
	r.journal.Supersede(func() {
		r.feed.changing.Lock()
		defer r.feed.changing.Unlock()
		r.mark()
		work.Merge()
		r.Progress.Rounds++
		r.feed.endStage()
		err = cmp.Or(r.Basis.Ring.Table.Err(), coeff.Err(r.Basis.Ring.Domain))
		r.finished, r.saved.tasks, r.saved.void = last, nil, err != nil
	})
	return err
}

// Report passes on the present figures.
func (r *Run[C]) Report() {
	r.journal.Locked(func() {
		r.Progress.Elements = len(r.Basis.Live())
		r.strategy.Describe(&r.Progress)
	})
	r.Env.Report(r.Progress)
}
