package trace

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"staircase/internal/coeff"
	"staircase/internal/poly"
	"staircase/internal/reorder"
	"staircase/internal/strategy"
	"staircase/internal/testkit"
)

// sketched returns a sketch as a worker gets it, or nil.
func sketched(ctx context.Context, problem reorder.Problem[uint32], places int) *Trace {
	forms, ok := HighestForms(problem)
	if !ok {
		return nil
	}
	recorder := &Recorder{Forms: true}
	solved(strategy.WithObserver[uint32](ctx, recorder), forms, false)
	t := must(recorder.Recording(teacher, false).Sketch(ctx, poly.Batch[uint32]{Table: problem.Ring.Table, Polys: problem.Generators}, places))
	if t == nil {
		return nil
	}
	return must(Decode(t.Encode()))
}

func TestASketchGivesTheBasis(t *testing.T) {
	sketches := 0
	testkit.Check(t, func(t *rapid.T) {
		n, seed := rapid.IntRange(2, 4).Draw(t, "n"), rapid.Uint64().Draw(t, "seed")
		order, ctx := testkit.GlobalOrder(t, n), context.Background()
		draw := func(p uint32) reorder.Problem[uint32] {
			problem, rng := reorder.Problem[uint32]{Ring: testkit.PrimeRing(p, order, n, 0)}, rand.New(rand.NewPCG(seed, 0))
			for range n {
				problem.Generators = append(problem.Generators, testkit.Sparse(rng, problem.Ring, 2+rng.IntN(40), 1+rng.IntN(3), 9))
			}
			return problem
		}
		sketch := sketched(ctx, draw(teacher), 1<<20)
		if sketch == nil {
			return
		}
		sketches++
		if got, err := replayed(ctx, sketch, draw(pupil)); err != nil || got != solved(ctx, draw(pupil), false) {
			t.Fatalf("%v\n%s", err, got)
		}
	})
	if sketches == 0 {
		t.Error("no problem had a sketch")
	}
}

func katsura(n int) string {
	system := []string{"x1-1"}
	for i := 2; i <= n; i++ {
		system[0] += fmt.Sprintf("+2*x%d", i)
	}
	for m := range n - 1 {
		f := fmt.Sprintf("-x%d", m+1)
		for i := m + 1 - n; i < n; i++ {
			f += fmt.Sprintf("+x%d*x%d", max(i, -i)+1, max(m-i, i-m)+1)
		}
		system = append(system, f)
	}
	return strings.Join(system, ",")
}

// The last forms are short. Were they preferred as reducers for that, the matrices would be far wider.
func TestASketchCostsWhatATraceDoes(t *testing.T) {
	problem := stated(teacher, testkit.Grevlex(9), 9, katsura(9))
	columns := func(trace *Trace) (n int) {
		must(trace.Direct(t.Context(), coeff.NewPrime(teacher), poly.Batch[uint32]{Table: problem.Ring.Table, Polys: problem.Generators}))
		for _, p := range trace.runs[0].programs {
			n += p.width
		}
		return n
	}
	if got, want := columns(sketched(t.Context(), problem, 1<<20)), columns(taught(t.Context(), problem, false)[0]); got > want+want/10 {
		t.Errorf("%d columns, where a full run leads to %d", got, want)
	}
}

func TestWhatHasNoSketch(t *testing.T) {
	for name, c := range map[string]struct {
		n, places int
		text      string
	}{
		"a degree falls":  {5, 1 << 20, cyclic(5)},
		"too few":         {3, 1 << 20, "x1^2+x2, x2^2+x3"},
		"too many":        {2, 1 << 20, "x1^2+x2, x2^2+x1, x1*x2+1"},
		"homogeneous":     {2, 1 << 20, "x1^2+x2^2, x1*x2"},
		"the unit ideal":  {2, 1 << 20, "x1^2+x2, 3"},
		"too many places": {6, 100, katsura(6)},
		"a long way down": {2, 1000, "x1^900+1, x2^900+x1"},
	} {
		if sketched(t.Context(), stated(teacher, testkit.Grevlex(c.n), c.n, c.text), c.places) != nil {
			t.Errorf("%s: there is one", name)
		}
	}
}
