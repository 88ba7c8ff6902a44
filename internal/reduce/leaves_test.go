package reduce

import (
	"math/rand/v2"
	"testing"

	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

func TestLeavesAreTheSumOfTheirBatches(t *testing.T) {
	spec := poly.Spec{Variables: []string{"x", "y"}, Order: monomial.Uniform(monomial.DegRevLex, 2)}
	rng, ring := rand.New(rand.NewPCG(1, 2)), poly.NewRing(spec, coeff.NewPrime(5))
	d := &divider[uint32]{domain: ring.Domain}
	for range 200 {
		var batches []poly.Batch[uint32]
		for range 1 + rng.IntN(6) {
			own, terms := ring.Fork(), poly.Poly[uint32]{}
			if rng.IntN(20) == 0 {
				own.Table.Power(0, 1000) // widens its fields
			}
			for range rng.IntN(30) {
				terms.Append(1+rng.Uint32N(4), own.Table.Intern([]int32{rng.Int32N(6), rng.Int32N(6)}, 0))
			}
			f := own.Collect(terms)
			cut := rng.IntN(f.Len() + 1)
			for _, run := range []poly.Poly[uint32]{f.Terms(0, cut), f.Terms(cut, f.Len())} {
				batches = append(batches, poly.Batch[uint32]{Table: own.Table, Polys: []poly.Poly[uint32]{run}})
			}
		}
		want, got := ring.Sum(ring.ImportAll(batches)), poly.Poly[uint32]{}
		batches = inOneLayout(ring, batches)
		for _, l := range d.leavesOf(batches) {
			if l.coefficient != 0 {
				got.Append(l.coefficient, ring.Table.Import(batches[l.batch].Table, l.monomial))
			}
		}
		if !ring.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}
