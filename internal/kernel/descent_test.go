package kernel

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomDescent has cells with terms, and reducers of every kind.
func randomDescent(rng *rand.Rand, columns int) *Descent {
	count, spread, top := 1+rng.IntN(7), 1+rng.IntN(30), []int32{1, 9, 1 << 30}[rng.IntN(3)]
	d := &Descent{
		Blocks: newBlocks(count, columns), ReducerOf: make([]int32, columns), Steps: make([]Step, 1, columns+1), MostGrowth: rng.Int64N(100 * int64(top)),
		Digits: make([]int32, (count+CarryRoom)*Limbs), Rests: make([]Rest, 0, 5),
	}
	d.Start(columns)
	d.Begun, d.Mirrored = rng.Uint32N(256), rng.Uint32N(256)
	var steps []Step
	for column := columns - 1; column >= 0; column-- {
		var tail []uint32
		var entries []int32
		for below := column - 1 - rng.IntN(spread); below >= 0; below -= 1 + rng.IntN(spread) {
			tail, entries = append(tail, uint32(below)), append(entries, []int32{top, -top, rng.Int32N(top)}[rng.IntN(3)])
		}
		if d.ReducerOf[column] = -1; rng.IntN(5) > 0 {
			lead := []int64{1, 1, 1, 2, 6, 7, ShortDivisor - 1, ShortDivisor}[rng.IntN(8)]
			d.ReducerOf[column], steps = int32(len(steps)), append(steps, NewStep(lead, tail, entries, int64(top)))
		}
		if rng.IntN(spread) == 0 {
			Mark(d, []uint32{uint32(column)})
			d.Due[column] = int32(rng.IntN(9) / 8)
			for range rng.IntN(9) {
				d.Blocks.Cell(rng.IntN(1+rng.IntN(count)), uint32(column))[rng.IntN(Limbs)] = (rng.Int64() - 1<<62) >> (4 + rng.IntN(58))
			}
		}
	}
	own := rng.IntN(len(steps) + 1)
	d.Steps, d.Pivots = append(d.Steps, steps[:own]...), steps[own:]
	return d
}

// stops lists all that a caller sees of a descent.
func stops(t *testing.T, d *Descent, set *routines, numbers int) (seen []string) {
	for more := true; more; {
		var column uint32
		if column, more = d.next(set, numbers); more {
			seen = append(seen, fmt.Sprint(column, d.Length, d.Digits))
			d.Begun |= 1 << (column % Limbs)
		}
		seen = append(seen, fmt.Sprint(d.Rests, d.Growth, d.Visits, d.Products, d.Longest, d.marked))
		d.Rests, d.marked = d.Rests[:0], d.marked+40*min(d.marked+1, 1)
	}
	for column := range d.ReducerOf {
		if !d.Blocks.blank(uint32(column)) || d.marks[column] != 0 {
			t.Fatalf("%s leaves something in column %d", set.name, column)
		}
	}
	return seen
}

func TestDescentsStopLikeTheirTwin(t *testing.T) {
	eachSet(t, func(t *testing.T, set *routines, rng *rand.Rand) {
		products := 0
		for trial := range uint64(300) {
			numbers, columns := []int{1, Limbs, Limbs}[trial%3], 1+rng.IntN(130)
			d, twin := randomDescent(rand.New(rand.NewPCG(trial, 3)), columns), randomDescent(rand.New(rand.NewPCG(trial, 3)), columns)
			if got, want := stops(t, d, set, numbers), stops(t, twin, &twins, numbers); !slices.Equal(got, want) {
				t.Fatalf("trial %d:\ngot  %q\nwant %q", trial, got, want)
			}
			products += d.Products
		}
		if products == 0 {
			t.Error("no step was taken")
		}
	})
}
