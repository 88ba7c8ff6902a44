package trace

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"staircase/internal/choice"
	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/reorder"
	"staircase/internal/strategy"
	"staircase/internal/syntax"
	"staircase/internal/task"
	"staircase/internal/testkit"
)

const teacher, pupil = 2147483647, 1073741827

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func stated(p uint32, order monomial.Order, n int, text string) reorder.Problem[uint32] {
	ring := testkit.PrimeRing(p, order, n, 0)
	return reorder.Problem[uint32]{Ring: ring, Generators: must(syntax.Polynomials(ring, "test", []byte(text)))}
}

func solved(ctx context.Context, problem reorder.Problem[uint32], convert bool) string {
	run := reorder.Directly[uint32]
	if convert {
		run = reorder.ByConversion[uint32]
	}
	result := must(run(ctx, task.Alone(1), problem, reorder.ByEngine[uint32](choice.Options{})))
	return testkit.Text(result.Ring, result.Basis)
}

// taught returns the trace as it is learnt in one process, and with everything encoded.
func taught(ctx context.Context, problem reorder.Problem[uint32], convert bool) []*Trace {
	recorder := new(Recorder)
	solved(strategy.WithObserver[uint32](ctx, recorder), problem, convert)
	recording := recorder.Recording(teacher, convert)
	replica := must(DecodeRecording(recording.Encode()))
	var here, there []Round
	for _, round := range recording.Rounds() {
		here = append(here, must(recording.Learn(ctx, round)))
		learnt := must(replica.Learn(ctx, must(replica.DecodeRound(recording.EncodeRound(round)))))
		there = append(there, must(recording.DecodeLearnt(round, replica.EncodeRound(learnt))))
	}
	return []*Trace{recording.Trace(here), must(Decode(recording.Trace(there).Encode()))}
}

func replayed(ctx context.Context, t *Trace, problem reorder.Problem[uint32]) (string, error) {
	field := coeff.NewPrime(pupil)
	if t.Convert {
		basis, err := t.Converted(ctx, problem, field)
		return testkit.Text(problem.Ring.On(basis.Table), basis.Polys), err
	}
	basis, err := steps{t, field}.Complete(ctx, reorder.DirectStep, poly.SystemOf(problem.Ring, problem.Generators), nil)
	return testkit.Text(problem.Ring.On(basis.Table), basis.Polys), err
}

func cyclic(n int) string {
	var system []string
	for d := 1; d <= n; d++ {
		var terms []string
		for i := range n {
			var factors []string
			for j := range d {
				factors = append(factors, fmt.Sprintf("x%d", (i+j)%n+1))
			}
			terms = append(terms, strings.Join(factors, "*"))
		}
		system = append(system, strings.Join(terms, "+"))
	}
	return strings.Join(system, ",") + "-1"
}

// A lifting would get its answer without any trace, only slowly. So this is also where it
// shows if F4 comes to choose its reducers in a way that learning does not.
func TestAnotherPrimeFollowsTheTrace(t *testing.T) {
	var dense []string
	for i := 1; i <= 8; i++ {
		dense = append(dense, fmt.Sprintf("(x1+%[1]d*x2+x3-x4+x5+%[1]d^2*x6-x7+x8+1)*(x1-x2+%[1]d^3*x3+x4+2*x5+x6+%[1]d*x7-x8)+x%[1]d^2-%[1]d", i))
	}
	for name, c := range map[string]struct {
		n       int
		order   monomial.Order
		text    string
		convert bool
	}{
		"dense":       {8, testkit.Grevlex(8), strings.Join(dense, ","), false},
		"degree fall": {6, testkit.Grevlex(6), cyclic(6), false},
		"early end":   {7, testkit.Grevlex(7), cyclic(7), false},
		"in parts":    {7, testkit.Grevlex(7), cyclic(6) + "+1-x7^6", false},
		"unit ideal":  {2, testkit.Grevlex(2), "x1*x2-1, x1^2, x2^3-x1", false},
		"lex":         {3, monomial.Uniform(monomial.Lex, 3), "x1^2+x2*x3-2, x2^2+x1*x3-3, x1*x2+x3^2-5", false},
		"FGLM":        {5, monomial.Uniform(monomial.Lex, 5), cyclic(5), true},
		"homogenised": {4, monomial.Uniform(monomial.Lex, 4), "x1^2+x2*x3-2*x4, x2^2+x1*x3-3, x1*x2+x3^2-5*x4", true},
	} {
		problem := stated(pupil, c.order, c.n, c.text)
		want := solved(t.Context(), problem, c.convert)
		for i, trace := range taught(t.Context(), stated(teacher, c.order, c.n, c.text), c.convert) {
			if got, err := replayed(t.Context(), trace, problem); err != nil || got != want {
				t.Errorf("%s, trace %d: %v\n%.200s\nwant\n%.200s", name, i, err, got, want)
			}
		}
	}
}

func TestAPrimeThatBehavesOtherwiseIsRefused(t *testing.T) {
	for _, text := range []string{
		fmt.Sprintf("x1+x2+x3, x1+(1+%d)*x2+2*x3", pupil),       // a lead vanishes
		fmt.Sprintf("x1^2+x2+x3, x1^2+2*x2+(1+%d)*x3", teacher), // a term has no place
	} {
		for _, trace := range taught(t.Context(), stated(teacher, testkit.Grevlex(3), 3, text), false) {
			if got, err := replayed(t.Context(), trace, stated(pupil, testkit.Grevlex(3), 3, text)); !errors.Is(err, ErrOffTrace) {
				t.Errorf("%s gives %v, %s", text, err, got)
			}
		}
	}
}

func TestTermsAreLaidOnTheirPlaces(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		var support, monomials []monomial.ID
		var coefficients, want []uint32
		fits, rare := true, 2+rng.IntN(100)
		for m := monomial.ID(rng.IntN(200)); m > 0; m-- {
			c, placed := rng.Uint32N(5), rng.IntN(4*rare) > 0
			if rng.IntN(rare) > 0 {
				monomials, coefficients = append(monomials, m), append(coefficients, c)
			} else {
				c = 0
			}
			if fits = fits && (placed || c == 0); placed {
				support, want = append(support, m), append(want, c)
			}
		}
		got := make([]uint32, len(support))
		if Lay(got, support, monomials, coefficients) != fits || fits && !slices.Equal(got, want) {
			t.Fatalf("%v with %v on %v gives %v", monomials, coefficients, support, got)
		}
	}
}
