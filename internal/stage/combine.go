package stage

import (
	"context"
	"math"

	"staircase/internal/kernel"
	"staircase/internal/matrix"
	"staircase/internal/task"
)

// A combination of the first rows of a matrix needs only the reducers that those reach. So the span
// of the remainders is found for one prefix of the rows after another. Each depends on the ranks
// of those before and not on the pool, so neither does the prefix with which a round ends.

// A prefix is some first rows of a matrix, whose span is sought.
type prefix struct {
	number   int
	rows     int
	most     int // the rank that it may have
	expected int // the rank that it is likely to add
}

// The first prefix has one in firstShare of the rows, and at least leastBlocks blocks of them. The
// next is twice as long, or four times after one that has added less than a block. Each ends in a
// block with zeros, so on the benchmarks finer steps spare no multiplication.
const firstShare, leastBlocks, mostPrefixes = 8, 4, 4

// combine reduces random combinations of the rows until they span all remainders, or until a prefix
// has a fall in degree that lets the round end. It returns the rows so spanned, which are none if the
// matrix does not repay that.
func (s *echelonStage[C]) combine(ctx context.Context, odds uint32) (rows int, err error) {
	all, lanes := len(s.plan.Rows), matrix.BlockRows(s.field)
	odds += uint32(math.Log2(mostPrefixes))
	p := prefix{rows: max(all/firstShare, leastBlocks*lanes), expected: s.run.ranks.expect(all)}
	for ; rows < all && s.echelon.Rank() < s.mostPivots() && !s.hasFallen(); p.number++ {
		if s.small || 3*p.rows > 2*all {
			p.rows = all
		}
		before := s.echelon.Rank()
		p.most = min(s.mostPivots(), before+p.rows-rows)
		if repays, err := s.span(ctx, p, odds); !repays || err != nil {
			return 0, err
		}
		rows, p.expected = p.rows, s.echelon.Rank()-before
		if p.rows *= 2; p.expected < lanes {
			p.rows *= 2
		}
	}
	return rows, nil
}

func (s *echelonStage[C]) mostPivots() int {
	if s.plan.MostPivots > 0 {
		return min(s.plan.MostPivots, len(s.plan.Rows))
	}
	return len(s.plan.Rows)
}

func (s *echelonStage[C]) hasFallen() bool {
	return s.plan.Degree > 0 && s.echelon.Rank() > 0 && s.echelon.LeastGrade() < s.plan.Degree
}

// largestCrowd bounds the blocks under way, for enoughZeros.
const largestCrowd = 1 << 16

// span finds that of a prefix, and reports whether combinations repay.
func (s *echelonStage[C]) span(ctx context.Context, p prefix, odds uint32) (bool, error) {
	stream := s.Stream(ctx, s.small)
	defer stream.Close()
	s.echelon.ForgetZeros()
	var blocks []matrix.CombinationsTask
	left, asked, awaited, crowd := p.most-s.echelon.Rank(), 0, 0, 1
	for s.echelon.Rank() < p.most && s.echelon.Zeros() < s.enoughZeros(odds, crowd) {
		// A second task for each slot keeps it busy while the coordinator eliminates.
		slots := s.run.Env.Pool.Slots()
		wanted := min(2*slots-1, largestCrowd)
		if s.small && asked == 0 {
			wanted = 1
		}
		for stream.Pending() < wanted && s.echelon.Rank()+awaited < p.most {
			block := matrix.CombinationsTask{
				Seed: s.run.Env.Seed, Stream: s.stream(mostPrefixes*len(blocks) + p.number), Omitted: len(s.plan.Rows) - p.rows,
				Narrow: s.narrow(slots, asked, left, p.expected), Insist: p.number > 0,
			}
			stream.Add(s.job(block))
			blocks, asked, awaited = append(blocks, block), asked+block.Rows(s.field), awaited+block.Rows(s.field)
		}
		crowd = max(crowd, stream.Pending())
		for taken := 0; taken == 0 || taken < max(rowsAtOnce, s.echelon.Rank()/4) && stream.Ready(); {
			i, result, err := stream.Next()
			if err != nil || len(result.Dense.Rows) == 0 {
				return false, err
			}
			s.note(ctx, blocks[i], result, stream.Origin(i))
			s.echelon.AddDense(result.Dense)
			taken, awaited = taken+len(result.Dense.Rows), awaited-len(result.Dense.Rows)
		}
		if err := s.eliminate(ctx); err != nil {
			return false, err
		}
	}
	return true, nil
}

// rowsAtOnce repay a pass over the pivots. With many more than a small share of those, a
// coordinator that lags would spend its time on rows beyond the rank.
const rowsAtOnce = 64

// narrowFrom is the bits of the least field in which half a block of zeros can end a round.
const narrowFrom = 8

// narrow reports whether the next block, after so many rows, belongs to a last wave for which
// one narrow block in each slot is likely to be enough. The prefix may add a rank of up to most.
func (s *echelonStage[C]) narrow(slots, asked, most, expected int) bool {
	wave := slots * kernel.NarrowLanes
	return s.field.Bits() > narrowFrom && (asked < wave && expected+2 <= wave || most-asked+asked%(2*wave) <= wave)
}

func (s *echelonStage[C]) eliminate(ctx context.Context) error {
	defer task.Spend(ctx, task.Echelon)()
	return s.echelon.Eliminate(ctx)
}

// enoughZeros returns how many combinations in a row must vanish.
//
// In a field of p elements, while d pivots are missing, one vanishes with chance p^-d, and k in a row do with
// chance at most the sum of p^-dk over all d, which is below 2p^-k. Blocks count in
// their order of arrival, which might favour those that vanish. Each is then the worst
// of a crowd, which multiplies the chance by at most its size for each block that the k
// combinations touch. A whole block divides it by 3^16 or more, far beyond largestCrowd.
func (s *echelonStage[C]) enoughZeros(odds uint32, crowd int) int {
	bits := s.field.Bits()
	lanes, k := matrix.CombinationsTask{Narrow: bits > narrowFrom}.Rows(s.field), 1
	for float64(k)*bits < float64(odds+1)+float64(2+(k-2)/lanes)*math.Log2(float64(crowd)) {
		k++
	}
	return k
}
