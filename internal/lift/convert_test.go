package lift

import (
	"context"
	"testing"

	"pgregory.net/rapid"

	"staircase/internal/engine"
	"staircase/internal/poly"
	"staircase/internal/twin"
)

// In a race the direct run wins on small problems, so this takes the conversion alone.
func conversionMatchesTheTwin[C any](t *rapid.T, ring *poly.Ring[C], part Part, ways map[string]int) {
	generators := twin.Generators(t, ring, 9)
	basis, finished := twin.Basis(ring, generators)
	if !finished || !Reorders(ring) {
		t.Skip("too large for the twin, or nothing to convert")
	}
	problem := Problem[C]{Ring: ring, Generators: generators, Part: part}
	result, err := byConversion(context.Background(), engine.Alone(1), problem, byEngine[C](engine.Options{}))
	if err != nil {
		t.Fatal(err)
	}
	if got, want := twin.Text(result.Ring, result.Basis), twin.Text(ring, Select(part, ring.Table, basis)); got != want {
		t.Fatalf("%s gave\n%swant\n%s", result.Progress.Phase, got, want)
	}
	ways[result.Progress.Phase]++
}

func TestChangeOfOrderMatchesTheTwin(t *testing.T) {
	ways := map[string]int{}
	twin.Check(t, func(t *rapid.T) {
		n, rank := rapid.IntRange(2, 4).Draw(t, "n"), rapid.SampledFrom([]int{0, 0, 0, 2}).Draw(t, "rank")
		order, part := twin.GlobalOrder(t, n), Part{}
		if rapid.Bool().Draw(t, "eliminate") {
			part = Part{Eliminated: []int{rapid.IntRange(0, n-1).Draw(t, "variable")}, First: rapid.Bool().Draw(t, "first")}
			order = EliminationOrder(part.Eliminated, n)
		}
		if p := rapid.SampledFrom([]uint32{0, 2, 32003, 2147483647}).Draw(t, "p"); p > 0 {
			conversionMatchesTheTwin(t, twin.PrimeRing(p, order, n, rank), part, ways)
		} else {
			part.First = false // over Z the least eliminant may have a larger lead coefficient
			conversionMatchesTheTwin(t, twin.IntegerRing(order, n, rank), part, ways)
		}
	})
	if len(ways) < 3 {
		t.Errorf("only these ways were taken: %v", ways)
	}
}
