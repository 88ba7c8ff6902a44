package strategy

import (
	"context"
	"math"
	"slices"
	"sync"

	"staircase/internal/basis"
	"staircase/internal/choice"
	"staircase/internal/hilbert"
	"staircase/internal/matrix"
	"staircase/internal/monomial"
	"staircase/internal/pairs"
	"staircase/internal/poly"
	"staircase/internal/stage"
	"staircase/internal/wire"
)

// f4 is Faugère's F4 with the normal strategy. Select is his Sel, plan makes the list L,
// Reduce is his Reduction, and Merge calls Update for each new lead.
//
// It reduces the pairs of the least degree in one matrix. Both halves of a pair become rows; over
// a Euclidean domain the Hermite form of those holds the pair's S-polynomial and its GCD-polynomial
// alike. A round may end after its first rows: if they have its known rank, the others vanish, and if
// their degree falls, the others are far cheaper later on.
type f4[C any] struct {
	pairLoop[C]
	found    stage.Found[C]
	grading  func() *matrix.Grading
	planned  matrix.Plan      // of the rows that were reduced
	spare    []matrix.Row     // the others
	observer Observer[C]      // or nil
	regular  *hilbert.Regular // while the run is known to be that of a regular sequence
	lack     int              // the most pivots that the round can add, or 0 if that is unknown
	// shortfalls counts the rounds whose cheapest rows have not given all that the degree lacks.
	shortfalls uint32
	scouting   scouting
}

// splitRows is the number of rows from which a round looks for a grading. Three
// blocks of kernel.Lanes rows: parts of less would leave most lanes empty.
const splitRows = 48

func checkF4[C any](ring *poly.Ring[C]) error {
	if ring.Spec.Order.Locality() != monomial.Global {
		return choice.Refuse("%s needs a global order, and %s is not one; use auto or buchberger", choice.F4.Setting(), ring.Spec.Order)
	}
	return nil
}

// Where the order follows the degree, least degree beats sugar, by far over Z.
func f4Rules[C any](r *stage.Run[C]) pairs.Rules {
	return pairs.Rules{Sugar: !r.Basis.Ring.Table.Graded(), Hermite: r.Basis.Ring.Algebra == nil}
}

func newF4[C any](r *stage.Run[C]) *f4[C] {
	s := &f4[C]{pairLoop: newPairLoop(r, f4Rules(r))}
	s.grading = sync.OnceValue(func() *matrix.Grading { return matrix.NewGrading(r.Basis) })
	return s
}

// Where coefficients are not a field, a fall in degree leaves a few pairs, which mostly vanish.
// A matrix of their own would cost more than they do, and leave most workers idle. So a round
// of fewer than fewPairs, and of fewer than one for each elementsForAPair, takes up to two more
// degrees along, but only one that is new: the rows of a second would lack the pivots of the first,
// and reach three times the columns on katsura-10.
const fewPairs, elementsForAPair, mostWidenings = 80, 8, 2

func (s *f4[C]) Start(generators []poly.Poly[C]) {
	s.pairLoop.Start(generators)
	if ring := s.Basis.Ring; ring.Domain.IsField() && ring.Algebra == nil && ring.Spec.Rank == 0 {
		degrees := make([]uint32, len(generators))
		for i, f := range generators {
			degrees[i] = uint32(min(ring.Table.Degree(f.Lead()), math.MaxUint32))
		}
		s.regular = hilbert.NewRegular(ring.Table, degrees)
	}
}

// Counting standard monomials may take a hundredth of the time of a round: it tries
// leastCounted, and one more for each termsForACount in the basis. With a generator for each variable the
// counts fall again and the rounds grow, so for the sake of a pilot the first rounds, whose elements
// are short, may double their time with countsForAPair.
const leastCounted, termsForACount, countsForAPair = 1024, 16, 128

// lacksNothing reports whether the Hilbert series shows that the batch reduces to zero.
func (s *f4[C]) lacksNothing() (known bool) {
	if s.regular != nil {
		choose, budget := s.Basis.Chooser(), leastCounted+s.Basis.Terms()/termsForACount
		if len(s.regular.Degrees) >= s.Basis.Ring.Table.Variables() && s.Matrices.Pilots() {
			budget += countsForAPair * len(s.batch.Pairs)
		}
		reducible := func(table *monomial.Table, m monomial.ID) bool { return choose.In(table, m) != basis.None }
		s.lack, known = s.regular.Lack(s.batch.Degree, reducible, budget)
	}
	if !known {
		s.regular, s.lack = nil, 0
	}
	return known && s.lack == 0
}

// A round of known rank takes rowsForAPivot times as many rows, and moreRows. Random
// systems need less than half of that, and Katsura's up to 4.5 times the rank. If they fall short,
// the next takes one in secondShare of the others, and a third all.
const rowsForAPivot, moreRows, secondShare = 6, 16, 8

func (s *f4[C]) Select() bool {
	more := s.takeNext()
	for ; more && s.lacksNothing(); more = s.takeNext() {
		s.pairs.Done()
	}
	for range mostWidenings {
		if more && s.LastDegree == nil && !s.Basis.Ring.Domain.IsField() && len(s.batch.Pairs) < min(fewPairs, len(s.Basis.Live())/elementsForAPair) && s.hasFallen() {
			s.batch = s.pairs.Widen(s.batch)
		}
	}
	return more
}

// hasFallen reports whether an earlier round has had the degree of the batch.
func (s *f4[C]) hasFallen() bool {
	return slices.ContainsFunc(s.Basis.Live(), func(l basis.Lead) bool { return s.Basis.At(l.Index).Sugar >= s.batch.Degree })
}

func (s *f4[C]) plan() matrix.Plan {
	plan, planner := matrix.Plan{Table: s.batch.Table}, matrix.Planner[C]{Basis: s.Basis}
	var elements []basis.Index
	for i, p := range s.batch.Pairs {
		elements = append(elements, p.First, p.Second)
		if i+1 == len(s.batch.Pairs) || s.batch.Pairs[i+1].LCM != p.LCM {
			planner.AddColumn(&plan, p.LCM, elements)
			elements = elements[:0]
		}
	}
	return plan
}

// cheapest returns the rows of a plan that are likely to have its known rank, and the others.
func (s *f4[C]) cheapest(ctx context.Context, plan matrix.Plan) (matrix.Plan, []matrix.Row, error) {
	plan = matrix.ByMultiplier(plan, s.Basis)
	rows := plan.Rows
	switch pilot, err := s.Matrices.Pilot(ctx, plan, s.lack); {
	case err != nil || pilot.Short:
		return plan, nil, err
	case pilot.Needed != nil:
		plan.Rows, plan.Independent = pilot.Needed, true
		return plan, pilot.Spare, nil
	}
	if wanted := rowsForAPivot*s.lack + moreRows; s.shortfalls == 0 {
		plan = plan.Prefix(wanted)
	} else if s.shortfalls == 1 {
		plan = plan.Prefix(max(wanted, len(rows)/secondShare))
	}
	if s.Matrices.Field() == nil {
		slices.SortStableFunc(plan.Rows, plan.CompareRows) // as a Hermite form takes them
	}
	return plan, rows[len(plan.Rows):], nil
}

// A sparse matrix takes as long to build as five blocks do to pass it. Those exhaust
// fewSparseRows of the usual rank, so a fall in degree does not put them off to a matrix of their own.
const fewSparseRows = 512

func (s *f4[C]) Reduce(ctx context.Context) (err error) {
	plan := s.plan()
	if s.spare = nil; s.lack > 0 {
		if plan, s.spare, err = s.cheapest(ctx, plan); err != nil {
			return err
		}
	} else if rows := plan.Rows; s.LastDegree == nil && s.Basis.Ring.Table.Graded() && s.Matrices.Field() != nil {
		plan = s.scouting.shorten(plan, s.batch.Degree)
		s.spare = rows[len(plan.Rows):]
	}
	if len(plan.Rows) >= splitRows && s.grading() != nil {
		plan = s.grading().Split(plan)
	}
	if plan.MostPivots = s.lack; s.Basis.Ring.Table.Graded() && (len(plan.Rows) > fewSparseRows || !s.Basis.Sparse()) {
		plan.Degree = s.batch.Degree
	}
	s.observer = observerOf(ctx, s.Run)
	if s.found, err = stage.NewPivots(ctx, s.Run, plan); err == nil {
		s.planned, s.spare = plan.Prefix(s.found.Rows), slices.Concat(s.spare, plan.Rows[s.found.Rows:])
	}
	return err
}

// unreduced returns the pairs of the batch that have a half among the spare rows.
func (s *f4[C]) unreduced() (left []pairs.Pair) {
	spare := make(map[matrix.Row]bool, len(s.spare))
	for _, row := range s.spare {
		spare[row] = true
	}
	for _, p := range s.batch.Pairs {
		if spare[matrix.Row{Lead: p.LCM, Element: p.First}] || spare[matrix.Row{Lead: p.LCM, Element: p.Second}] {
			left = append(left, p.Pair)
		}
	}
	return left
}

// putBack has some unreduced pairs wait again and counts them, unless the round has given its known rank.
func (s *f4[C]) putBack(left []pairs.Pair, rank int) int {
	if s.shortfalls++; len(left) == 0 || rank >= s.lack {
		s.shortfalls = 0
	}
	if s.lack > 0 && rank >= s.lack {
		return 0
	}
	for _, p := range left {
		s.pairs.Push(p)
	}
	return len(left)
}

// Merge adds the pivots from the highest down, so that one whose lead term
// divides another's comes later and retires it.
func (s *f4[C]) Merge() {
	ring := s.Basis.Ring
	s.Progress.Probable = s.Progress.Probable || s.found.Probable
	var pivots []poly.Padded[C]
	for _, batch := range s.found.Pivots {
		pivots = append(pivots, s.Basis.Import(batch)...)
	}
	slices.SortStableFunc(pivots, func(f, g poly.Padded[C]) int { return ring.Table.Compare(g.Lead(), f.Lead()) })
	if s.observer != nil {
		s.observer.Reduced(s.Env.Scope, s.Basis, s.planned, poly.PaddedBatch[C]{Polys: pivots}.Plain().Polys)
	}
	fell := len(pivots) > 0 && ring.Table.Grade(pivots[len(pivots)-1].Lead()) < s.batch.Degree
	if fell {
		s.regular = nil
	}
	s.scouting = s.scouting.after(s.batch.Degree, fell, s.planned.HalfAt > 0 && len(s.spare) > 0)
	first := basis.Index(s.Basis.Len())
	for _, f := range pivots {
		s.addPadded(f, s.batch.Degree)
	}
	s.Basis.Share(first)
	left := s.unreduced()
	rows, reduced, returned := len(s.planned.Rows), len(s.batch.Pairs)-len(left), s.putBack(left, len(pivots))
	s.pairs.Done()
	s.Progress.PairsReduced += int64(reduced)
	s.Progress.ZeroReductions += int64(max(min(rows, reduced)-len(pivots), 0))
	s.Env.Logger.Debug("round", "degree", s.batch.Degree, "rows", rows, "matrices", len(s.found.Pivots), "new", len(pivots), "returned", returned)
	s.found = stage.Found[C]{}
}

func (s *f4[C]) Save() []byte {
	state := wire.F4State{Scouting: wire.Scouting(s.scouting)}
	if s.regular != nil {
		state.Regular, state.Shortfalls = s.regular.Degrees, s.shortfalls
	}
	return wire.MarshalF4(s.pairs, state)
}

// Restore also serves checkpoints that hold no supports.
func (s *f4[C]) Restore(saved []byte) error {
	s.Basis.Share(0)
	return s.restore(saved)
}

func (s *f4[C]) restore(saved []byte) error {
	state, err := wire.UnmarshalF4(s.pairs, s.Basis, saved)
	if s.regular, s.shortfalls, s.scouting = nil, state.Shortfalls, scouting(state.Scouting); len(state.Regular) > 0 {
		s.regular = hilbert.NewRegular(s.Basis.Ring.Table, state.Regular)
	}
	return err
}

// Rewind implements engine.Rewinder.
func (s *f4[C]) Rewind(saved []byte) error {
	if s.observer != nil {
		s.observer.Rewound(s.Env.Scope)
	}
	s.pairLoop, s.found = newPairLoop(s.Run, f4Rules(s.Run)), stage.Found[C]{}
	return s.restore(saved)
}
