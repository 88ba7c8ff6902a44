package engine

import (
	"context"
	"math"
	"slices"
	"sync"

	"staircase/internal/basis"
	"staircase/internal/monomial"
	"staircase/internal/pairs"
	"staircase/internal/poly"
	"staircase/internal/reduce"
)

// f4 reduces all pairs of the least degree in one matrix. Both halves of a pair
// become rows; over a Euclidean domain the Hermite form of those holds the pair's
// S-polynomial and its GCD-polynomial alike.
type f4[C any] struct {
	pairLoop[C]
	rows    int
	found   []matrixResult[C] // the new pivots of each matrix
	grading func() *reduce.Grading
}

// splitRows is the number of rows from which a round looks for a grading.
const splitRows = 48

func checkF4[C any](ring *poly.Ring[C]) error {
	if ring.Spec.Order.Locality() != monomial.Global {
		return &Refusal{"--algorithm f4 needs a global order, and " + ring.Spec.Order.String() + " is not one; use auto or buchberger"}
	}
	return nil
}

func newF4[C any](r *run[C]) strategy[C] {
	// Where the order follows the degree, least degree beats sugar, by far over Z.
	s := &f4[C]{pairLoop: newPairLoop(r, pairs.Rules{Sugar: !r.basis.Ring.Table.Graded()})}
	s.grading = sync.OnceValue(func() *reduce.Grading { return reduce.NewGrading(r.basis) })
	return s
}

func (s *f4[C]) next() bool { return s.take(math.MaxInt) }

func (s *f4[C]) plan() reduce.Plan {
	plan := reduce.Plan{Table: s.batch.Table}
	var elements []basis.Index
	for i, p := range s.batch.Pairs {
		elements = append(elements, p.First, p.Second)
		if i+1 == len(s.batch.Pairs) || s.batch.Pairs[i+1].LCM != p.LCM {
			reduce.AddColumn(&plan, s.basis, p.LCM, elements)
			elements = elements[:0]
		}
	}
	return plan
}

func (s *f4[C]) reduce(ctx context.Context) (err error) {
	plan := s.plan()
	if s.rows = len(plan.Rows); s.rows >= splitRows && s.grading() != nil {
		plan = s.grading().Split(plan)
	}
	stage, odds := newMatrixStage(s.run, plan), missOdds(s.progress.Rounds, len(plan.Parts))
	if len(plan.Parts) > 0 {
		s.found, err = stage.solveParts(ctx, odds)
		return err
	}
	s.found = make([]matrixResult[C], 1)
	s.found[0], err = newPivots(ctx, stage, odds)
	return err
}

// merge adds the pivots from the highest down, so that one whose lead term
// divides another's comes later and retires it.
func (s *f4[C]) merge() {
	ring := s.basis.Ring
	var batches []poly.Batch[C]
	for _, found := range s.found {
		batches, s.progress.Probable = append(batches, found.remainders), s.progress.Probable || found.probable
	}
	pivots := ring.ImportAll(batches)
	slices.SortStableFunc(pivots, func(f, g poly.Poly[C]) int { return ring.Table.Compare(g.Lead(), f.Lead()) })
	for _, f := range pivots {
		s.add(f, s.batch.Degree)
	}
	s.pairs.Done()
	s.progress.PairsReduced += int64(len(s.batch.Pairs))
	s.progress.ZeroReductions += int64(max(min(s.rows, len(s.batch.Pairs))-len(pivots), 0))
	s.env.Logger.Debug("round", "degree", s.batch.Degree, "rows", s.rows, "matrices", len(s.found), "new", len(pivots))
	s.found = nil
}
