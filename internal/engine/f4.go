package engine

import (
	"context"
	"math"
	"slices"

	"staircase/internal/basis"
	"staircase/internal/coeff"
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
	rows   int
	pivots poly.Batch[C] // ascending
	chance bool          // the round stopped on vanishing combinations
}

func checkF4[C any](ring *poly.Ring[C]) error {
	if ring.Spec.Order.Locality() != monomial.Global {
		return &Refusal{"--algorithm f4 needs a global order, and " + ring.Spec.Order.String() + " is not one; use auto or buchberger"}
	}
	return nil
}

func newF4[C any](r *run[C]) strategy[C] {
	// Where the order follows the degree, least degree beats sugar, by far over Z.
	return &f4[C]{pairLoop: newPairLoop(r, pairs.Rules{Sugar: !r.basis.Ring.Table.Graded()})}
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
	s.rows = len(plan.Rows)
	if prime, ok := any(s).(*f4[uint32]); ok {
		if field, ok := prime.basis.Ring.Domain.(*coeff.Prime); ok {
			prime.pivots, s.chance, err = echelonForm(ctx, newMatrixStage(prime.run, plan), field)
			return err
		}
	}
	s.pivots, err = hermiteForm(ctx, newMatrixStage(s.run, plan))
	return err
}

// merge adds the pivots from the highest down, so that one whose lead term
// divides another's comes later and retires it.
func (s *f4[C]) merge() {
	for _, f := range slices.Backward(s.basis.Ring.Import(s.pivots.Table, s.pivots.Polys)) {
		s.add(f, s.batch.Degree)
	}
	s.pairs.Done()
	s.progress.PairsReduced += int64(len(s.batch.Pairs))
	s.progress.ZeroReductions += int64(max(min(s.rows, len(s.batch.Pairs))-len(s.pivots.Polys), 0))
	s.progress.Probable = s.progress.Probable || s.chance
	s.env.Logger.Debug("round", "degree", s.batch.Degree, "rows", s.rows, "new", len(s.pivots.Polys))
	s.pivots = poly.Batch[C]{}
}

// echelonForm returns the reduced echelon form of a matrix's remainders over F_p,
// and whether it is only probably the whole of it.
func echelonForm(ctx context.Context, s *matrixStage[uint32], field *coeff.Prime) (pivots poly.Batch[uint32], chance bool, err error) {
	env, rows := s.run.env, len(s.plan.Rows)
	method, err := s.survey(ctx, s.run.options.Exact)
	if err != nil {
		return pivots, false, err
	}
	echelon := reduce.NewEchelon(s.run.basis.Ring, field, env.Threads)
	if method != reduce.Combinations {
		batches, err := s.reduceRows(ctx, s.cut(method))
		if err != nil {
			return pivots, false, err
		}
		for _, batch := range batches {
			echelon.Add(batch)
		}
		pivots, err = echelon.Pivots(ctx)
		return pivots, false, err
	}
	enough := zerosNeeded(field.Modulus(), s.run.progress.Rounds)
	for next := 0; echelon.Rank() < rows && echelon.Zeros < enough; {
		count := min(env.Pool.Slots(), 1+(rows-echelon.Rank())/reduce.BlockRows(field))
		batches, err := s.combine(ctx, next, count)
		if err != nil {
			return pivots, false, err
		}
		for _, batch := range batches {
			echelon.Add(batch)
		}
		if err := echelon.Eliminate(ctx); err != nil {
			return pivots, false, err
		}
		next += count
	}
	pivots, err = echelon.Pivots(ctx)
	return pivots, echelon.Rank() < rows, err
}

// zerosNeeded is the number k of random combinations that must vanish in a row to
// end round r, counted from 0.
//
// While d pivots are missing, a uniform combination vanishes with chance p^-d. So
// the round ends early with chance at most the sum of p^-dk over all d, which is
// below 2p^-k. With p^k >= 2^42 (r+1)^2 these add up to less than 2^-40 over a
// run of any length.
func zerosNeeded(p uint32, r int) int {
	return int(math.Ceil((42 + 2*math.Log2(float64(r+1))) / math.Log2(float64(p))))
}

// hermiteForm returns the new pivots of a matrix over any domain. It works in
// waves. The first find most pivots; once those are shared, most rows vanish at
// the workers.
func hermiteForm[C any](ctx context.Context, s *matrixStage[C]) (poly.Batch[C], error) {
	matrix, err := s.coordinatorMatrix(ctx)
	if err != nil {
		return poly.Batch[C]{}, err
	}
	hermite, tasks := reduce.NewHermite(matrix), s.cut(reduce.RowByRow)
	for width := 1; len(tasks) > 0; {
		count := min(width*s.run.env.Pool.Slots(), len(tasks))
		batches, err := s.reduceRows(ctx, tasks[:count])
		if err != nil {
			return poly.Batch[C]{}, err
		}
		before := hermite.Changes()
		for _, batch := range batches {
			if err := hermite.Insert(ctx, batch.Polys); err != nil {
				return poly.Batch[C]{}, err
			}
		}
		if after := hermite.Changes(); after > before {
			s.share(func() poly.Batch[C] { return hermite.Between(before, after) })
			width = max(width/2, 1)
		} else {
			width *= 2
		}
		tasks = tasks[count:]
	}
	return hermite.Pivots(ctx)
}
