package modular

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"staircase/internal/choice"
	"staircase/internal/coeff"
	"staircase/internal/engine"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/reorder"
	"staircase/internal/stage"
	"staircase/internal/strategy"
	"staircase/internal/syntax"
	"staircase/internal/task"
	"staircase/internal/testkit"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

func openReplica(first []byte) (task.Replica, error) {
	var opening wirepb.Opening
	if err := wire.Unmarshal(first, &opening); err != nil {
		return nil, err
	}
	if opening.GetKind() == ImageFeed {
		return OpenImages(&opening)
	}
	spec, err := wire.DecodeSpec(opening.GetRing())
	if err != nil {
		return nil, err
	}
	return stage.NewReplica(primeRing(spec, uint32(spec.Coefficients.Modulus.Uint64()))), nil
}

func overTheWire(seed uint64) task.Env {
	env := task.Alone(seed)
	env.Pool, env.Threads = &testkit.Remote{Replicas: openReplica, Workers: 2}, 2
	return env
}

func liftedText(basis Basis) string {
	if basis.Ring == nil {
		return ""
	}
	var unpacking, whole strings.Builder
	result := basis.Result(2)
	err := errors.Join(basis.Write(&unpacking, basis.Ring, syntax.Style{Threads: 2}), syntax.Write(&whole, basis.Ring, result.Basis, syntax.Style{}))
	if err != nil || unpacking.String() != whole.String() {
		return fmt.Sprintf("Write gives %s and %v, for %s", &unpacking, err, &whole)
	}
	return monicText(result)
}

func monicText(result engine.Result[coeff.Rat]) string {
	for i, f := range result.Basis {
		result.Basis[i] = result.Ring.Normalised(f)
	}
	return testkit.Text(result.Ring, result.Basis)
}

func byFractions(ctx context.Context, env task.Env, ring *poly.Ring[coeff.Rat], generators []poly.Poly[coeff.Rat]) (engine.Result[coeff.Rat], error) {
	env.Pool = task.Inline{}
	return strategy.Run(ctx, env, ring, generators, choice.Options{Algorithm: choice.Slimgb})
}

func TestLiftingMatchesTheTwin(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(2, 3).Draw(t, "n")
		ring := testkit.RationalRing(testkit.GlobalOrder(t, n), n, rapid.SampledFrom([]int{0, 0, 0, 2}).Draw(t, "rank"))
		problem := reorder.Problem[coeff.Rat]{Ring: ring, Generators: testkit.Generators(t, ring, rapid.SampledFrom([]int64{5, 5, 5, 1 << 32}).Draw(t, "bound"))}
		basis, finished := testkit.Basis(ring, problem.Generators)
		if !finished {
			t.Skip("too large for the twin")
		}
		want := testkit.Text(ring, basis)
		for _, env := range []task.Env{task.Alone(1), overTheWire(2)} {
			if result, err := Modular(context.Background(), env, problem); err != nil || liftedText(result) != want || !result.Progress.Probable {
				t.Fatalf("lifted %v\n%swant\n%s", err, liftedText(result), want)
			}
		}
	})
}

// productOfPrimes multiplies the primes from one place of the stream of seed 7 up to another.
func productOfPrimes(start, end int) *big.Int {
	product, next := big.NewInt(1), Primes(7)
	for i := range end {
		if p := next(); i >= start {
			product.Mul(product, big.NewInt(int64(p)))
		}
	}
	return product
}

// Each problem changes modulo the divisors of %[1]d, though none of its coefficients
// vanishes there. The wrong answers are long, so lifting one outlasts a run of bad luck.
var trapped = []string{
	"x1+x2+x3, x1+(1+%[1]d)*x2+2*x3, x3^2-3^400*x2-1",                      // another lead monomial
	"x1*x2-3^400, x1*x2-3^400-%[1]d",                                       // the unit ideal, but only over Q
	"x1^2+x2+x3, x1^2+2*x2+(1+%[1]d)*x3, x3^3-x1*x3-7^250",                 // the same leads, and a term lost
	"x1^2-x2*x3, x1*x2+x3^2-5^270, x1*x2+(1+%[1]d)*x3^2+x1-x2, x2^3-x3+x1", // a lead lost in a later round
}

func stated(t *testing.T, order monomial.Order, text string) (reorder.Problem[coeff.Rat], string) {
	t.Helper()
	ring := testkit.RationalRing(order, 3, 0)
	generators, err := syntax.Polynomials(ring, "test", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	want, err := byFractions(t.Context(), task.Alone(0), ring, generators)
	if err != nil {
		t.Fatal(err)
	}
	return reorder.Problem[coeff.Rat]{Ring: ring, Generators: generators}, monicText(want)
}

func TestUnluckyPrimesAreOutvoted(t *testing.T) {
	outvoted := int64(0)
	for _, order := range []monomial.Order{testkit.Grevlex(3), monomial.Uniform(monomial.Lex, 3)} {
		for _, text := range trapped {
			for _, unlucky := range [][2]int{{0, 1}, {0, 2}, {0, 12}, {1, 2}, {1, 9}, {4, 6}} {
				problem, want := stated(t, order, fmt.Sprintf(text, productOfPrimes(unlucky[0], unlucky[1])))
				for _, env := range []task.Env{task.Alone(7), overTheWire(7)} {
					result, err := Modular(t.Context(), env, problem)
					if err != nil || liftedText(result) != want {
						t.Errorf("%s under %s with the primes %v unlucky: %v\n%.300s\nwant\n%.300s", text, order, unlucky, err, liftedText(result), want)
					}
					outvoted += result.Progress.Counts["unlucky_primes"]
				}
			}
		}
	}
	if outvoted == 0 {
		t.Error("no prime was found unlucky")
	}
}

// Modulo the unlucky primes this is the unit ideal, which spans any generators.
func TestLongCoefficientsNeedMoreVotes(t *testing.T) {
	problem, want := stated(t, testkit.Grevlex(3), fmt.Sprintf("x1*x2-1, x1*x2*(1+%d*3^100000*x3)", productOfPrimes(0, 3)))
	if result, err := Modular(t.Context(), task.Alone(7), problem); err != nil || liftedText(result) != want {
		t.Errorf("%v\n%swant\n%s", err, liftedText(result), want)
	}
}

func TestResumingKeepsTheSavedPrimes(t *testing.T) {
	ring := testkit.RationalRing(testkit.Grevlex(4), 4, 0)
	problem := reorder.Problem[coeff.Rat]{Ring: ring, Generators: testkit.Quadrics(rand.New(rand.NewPCG(1, 2)), ring, 4, 1<<30)}
	run := func(log *testkit.Log) (string, map[string]int64) {
		env := overTheWire(5)
		env.Log = log
		result, err := Modular(t.Context(), env, problem)
		if err != nil {
			t.Fatal(err)
		}
		return liftedText(result), result.Progress.Counts
	}
	log := new(testkit.Log)
	want, whole := run(log)
	saved := int64(0)
	for commit := range log.History {
		got, counts := run(log.At(commit))
		if got != want || counts["resumed_primes"] < saved || counts["primes"] > whole["primes"]+16 {
			t.Fatalf("after commit %d: same basis %v, %v, and before %d primes were saved", commit, got == want, counts, saved)
		}
		saved = counts["resumed_primes"]
	}
	if saved != whole["primes"] || saved < 24 {
		t.Errorf("%d primes were saved of %d", saved, whole["primes"])
	}
}
