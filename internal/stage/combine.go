package stage

import (
	"context"
	"math"
	"slices"

	"staircase/internal/kernel"
	"staircase/internal/matrix"
	"staircase/internal/task"
)

// A combination of the first rows of a matrix needs only the reducers that those reach. So the rows are
// cut into stretches, and one after another is exhausted. Each depends on the ranks of those before and not on
// the pool, so neither does the stretch with which a round ends.

// A stretch is some rows whose combinations are asked for until they add nothing.
type stretch[C any] struct {
	*echelonStage[C]
	rows     matrix.Span
	expected int // the rank that it is likely to add
	tasks    *task.Stream[matrix.Result[C]]
	blocks   []matrix.CombinationsTask
	// The combinations that have been asked for, and those of them that are still to come.
	asked, awaited int
	// waning says that some have vanished.
	waning bool
}

// The first stretch has one in firstShare of the rows, and at least leastBlocks blocks of them. The
// next ends twice as far on, or four times after one that has added less than a block. Each takes a
// block with zeros, so on the benchmarks finer steps spare no multiplication.
const firstShare, leastBlocks, mostStretches = 8, 4, 4

// span leaves no short rest.
func (s *echelonStage[C]) span(start, end int) matrix.Span {
	if all := len(s.plan.Rows); s.small || 3*end > 2*all {
		end = all
	}
	return matrix.Span{Start: start, End: end}
}

func (s *echelonStage[C]) newStretch(ctx context.Context, rows matrix.Span, expected int) *stretch[C] {
	return &stretch[C]{echelonStage: s, rows: rows, expected: expected, tasks: s.Stream(ctx, s.small)}
}

func (p *stretch[C]) close() {
	if p != nil {
		p.tasks.Close()
	}
}

// combine reduces random combinations of the rows until they span all remainders, or until a stretch
// has a fall in degree that lets the round end. It returns the rows so spanned, which are none if the
// matrix does not repay that.
func (s *echelonStage[C]) combine(ctx context.Context, odds uint32) (rows int, err error) {
	all, lanes := len(s.plan.Rows), matrix.BlockRows(s.field)
	first := s.span(0, max(all/firstShare, leastBlocks*lanes))
	defer s.startAhead(ctx, first)()
	p := s.newStretch(ctx, first, s.run.ranks.expect(all))
	var next *stretch[C]
	defer func() {
		p.close()
		next.close()
	}()
	// Without a wave of the next stretch in hand, the pool and the coordinator would wait for
	// each other at each step.
	lookAhead := func() {
		if slots, end := s.run.Env.Pool.Slots(), p.rows.End; s.underWay() > 2 && next == nil && end < all {
			next = s.newStretch(ctx, s.span(end, 2*end), p.expected)
			next.ask(slots, min(next.rows.Len(), s.mostPivots()-s.echelon.Rank()-p.awaited))
		}
	}
	for {
		before := s.echelon.Rank()
		if repays, err := p.exhaust(ctx, min(s.mostPivots(), before+p.rows.Len()), odds+uint32(math.Log2(mostStretches)), lookAhead); !repays || err != nil {
			return 0, err
		}
		if rows = p.rows.End; rows == all || s.mayEnd(rows) {
			return rows, nil
		}
		gain, further := s.echelon.Rank()-before, s.span(rows, 2*rows)
		if gain < lanes {
			further = s.span(rows, 4*rows)
		}
		if p.close(); next == nil || next.rows != further {
			next.close()
			next = s.newStretch(ctx, further, gain)
		}
		p, next = next, nil
		if p.expected = gain; p.rows.End == all && s.plan.MostPivots > 0 {
			p.expected = s.mostPivots() - s.echelon.Rank()
		}
	}
}

// underWay is the number of blocks that keep the pool busy. A remote slot needs a second while the
// coordinator eliminates. An embedded one does the eliminating, and a second would often be in vain.
func (s *echelonStage[C]) underWay() int {
	if s.embedded() {
		return s.run.Env.Pool.Slots()
	}
	return 2*s.run.Env.Pool.Slots() - 1
}

// largestCrowd bounds the blocks under way, for enoughZeros.
const largestCrowd = 1 << 16

// ask adds blocks until so many are under way, or until they could give a rank of most more.
func (p *stretch[C]) ask(wanted, most int) {
	for slots := p.run.Env.Pool.Slots(); p.tasks.Pending() < min(wanted, largestCrowd) && p.awaited < most; {
		block := matrix.CombinationsTask{
			Seed: p.run.Env.Seed, Stream: p.stream(len(p.blocks)), Span: p.rows,
			Narrow: p.narrow(slots, most-p.awaited), Thinned: p.thinned(slots, most-p.awaited),
		}
		p.tasks.Add(p.job(block))
		p.blocks, p.asked, p.awaited = append(p.blocks, block), p.asked+block.Rows(p.field), p.awaited+block.Rows(p.field)
	}
}

// exhaust takes the rank up to most at the highest, and reports whether combinations repay. It
// calls meanwhile whenever more results have come.
func (p *stretch[C]) exhaust(ctx context.Context, most int, odds uint32, meanwhile func()) (bool, error) {
	p.echelon.ForgetZeros()
	before := p.echelon.Rank()
	for crowd := 1; p.echelon.Rank() < most && p.echelon.Zeros() < p.enoughZeros(odds, crowd); {
		wanted := p.underWay()
		if p.small && p.asked == 0 {
			wanted = 1
		}
		p.ask(wanted, most-p.echelon.Rank())
		crowd = max(crowd, p.tasks.Pending())
		taken, err := p.take(ctx)
		if err != nil || taken == nil {
			return false, err
		}
		meanwhile()
		if err := p.eliminate(ctx); err != nil {
			return false, err
		}
		p.waning = p.echelon.Rank()-before < p.asked-p.awaited
		if slices.ContainsFunc(taken, func(t matrix.CombinationsTask) bool { return t.Thinned }) {
			p.echelon.ForgetZeros() // they say nothing of the other rows
		}
	}
	return true, nil
}

// take waits for a result, and hands it to the echelon form with some that are ready. It returns
// their tasks, or none unless combinations repay.
func (p *stretch[C]) take(ctx context.Context) (blocks []matrix.CombinationsTask, _ error) {
	for taken := 0; taken == 0 || taken < max(rowsAtOnce, p.echelon.Rank()/4) && p.tasks.Ready(); {
		i, result, err := p.tasks.Next()
		rows := len(result.Dense.Rows)
		if err != nil || rows == 0 {
			return nil, err
		}
		p.note(ctx, p.blocks[i], result, p.tasks.Origin(i))
		p.echelon.AddDense(result.Dense)
		blocks, taken, p.awaited = append(blocks, p.blocks[i]), taken+rows, p.awaited-rows
	}
	return blocks, nil
}

// rowsAtOnce repay a pass over the pivots. With many more than a small share of those, a
// coordinator that lags would spend its time on rows beyond the rank.
const rowsAtOnce = 64

// narrowFrom is the bits of the least field in which half a block of zeros can end a round.
const narrowFrom = 8

// narrow reports whether the next block belongs to a last wave for which one narrow block in each
// slot is likely to be enough. No more than left further rows are of any use.
func (p *stretch[C]) narrow(slots, left int) bool {
	wave := slots * kernel.NarrowLanes
	return p.field.Bits() > narrowFrom && (p.waning || p.asked < wave && p.expected+2 <= wave || left+p.asked%(2*wave) <= wave || left <= kernel.NarrowLanes)
}

// Thinned blocks cannot end a stretch, so they cost it a narrow block at the end, and a pool a wave.
// That repays in a stretch of leastThinned blocks of rows, once its rank has filled
// blocksBeforeThinning, and wavesBeforeThinning for each further remote slot, or one for an embedded one.
const leastThinned, blocksBeforeThinning, wavesBeforeThinning = 16, 2, 8

// thinned reports whether the next block should take only some of the rows.
func (p *stretch[C]) thinned(slots, left int) bool {
	lanes := matrix.BlockRows(p.field)
	waves := wavesBeforeThinning
	if p.embedded() {
		waves = 1
	}
	return !p.waning && p.rows.Len() >= leastThinned*lanes && left > 2*slots*lanes && len(p.blocks) >= blocksBeforeThinning+waves*(slots-1)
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
