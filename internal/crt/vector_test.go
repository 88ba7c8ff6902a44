package crt

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"staircase/internal/coeff"
)

func TestVectorsComeBackAndWrongPrimesAreNamed(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for _, count := range []int{1, 2, 6, 7, 12, 13, 31, digitPrimes, digitPrimes + 1} {
		var primes []uint32
		for p := uint32(1<<31 - 1); len(primes) <= count; p -= 2 { // the largest give the largest sums
			if big.NewInt(int64(p)).ProbablyPrime(0) {
				primes = append(primes, p)
			}
		}
		remainders := NewRemainders(primes[:count])
		for _, n := range []int{0, 1, leastBatch, 2*batch + 3} {
			bits := max(remainders.shortBits()/2-40, 3)
			denominator, want := randomNumber(rng, bits), make([]*big.Rat, n)
			least, residues := big.NewInt(1), make([][]uint32, len(primes))
			for i := range want {
				// Few fractions have the factor 3, so that the samples miss it.
				want[i] = new(big.Rat).SetFrac(randomNumber(rng, bits), denominator)
				want[i].Mul(want[i], big.NewRat(rng.Int64N(3)-1, 1+2*int64(i%50/49)))
				least.Mul(least, new(big.Rat).Mul(want[i], new(big.Rat).SetInt(least)).Denom())
				for k, p := range primes {
					field := coeff.NewPrime(p)
					residues[k] = append(residues[k], field.Mul(field.FromInt(want[i].Num()), field.Inverse(field.FromInt(want[i].Denom()))))
				}
			}
			v, wrong := remainders.Lift(t.Context(), residues[:count], big.NewInt(10))
			if v == nil || v.Denominator.Cmp(least) != 0 {
				t.Fatalf("%d primes, %d fractions: %v, wrong primes %v", count, n, v, wrong)
			}
			for i := range want {
				if got := new(big.Rat).SetFrac(v.Numerator(new(big.Int), i), v.Denominator); got.Cmp(want[i]) != 0 {
					t.Fatalf("%d primes: %s came back as %s", count, want[i], got)
				}
			}
			check := coeff.NewPrime(primes[count])
			if !v.Agrees(check, residues[count]) {
				t.Errorf("%d primes, %d fractions: a fresh prime disagrees", count, n)
			}
			if n == 0 || count < 6 {
				continue
			}
			residues[count][n/2]++
			residues[2][n/2]++
			agrees := v.Agrees(check, residues[count])
			if v, wrong = remainders.Lift(t.Context(), residues[:count], big.NewInt(1)); agrees || v != nil || !slices.Equal(wrong, primes[2:3]) {
				t.Errorf("%d primes, %d fractions: after damage, agreement %v and wrong primes %v", count, n, agrees, wrong)
			}
		}
	}
}

// The samples miss the long numerator, which is a power of two so that its low words tell nothing.
func TestNumeratorsTakeOnlyThePrimesThatTheyNeed(t *testing.T) {
	var primes []uint32
	for p := uint32(1<<31 - 1); len(primes) < 40; p -= 2 {
		if big.NewInt(int64(p)).ProbablyPrime(0) {
			primes = append(primes, p)
		}
	}
	rng, remainders := rand.New(rand.NewPCG(4, 4)), NewRemainders(primes)
	for long, stride := range map[uint]int{0: 6, 900: 19} {
		denominator, want, residues := randomNumber(rng, 300), make([]*big.Rat, leastSampled), make([][]uint32, len(primes))
		for i := range want {
			if want[i] = new(big.Rat).SetFrac(randomNumber(rng, 300), denominator); i == 1 {
				want[i].SetFrac(new(big.Int).Lsh(big.NewInt(1), long), denominator)
			}
			for k, p := range primes {
				field := coeff.NewPrime(p)
				residues[k] = append(residues[k], field.Mul(field.FromInt(want[i].Num()), field.Inverse(field.FromInt(want[i].Denom()))))
			}
		}
		v, _ := remainders.Lift(t.Context(), residues, big.NewInt(1))
		if v == nil || v.Stride != stride {
			t.Fatalf("with 2^%d there is no vector of %d words each", long, stride)
		}
		for i := range want {
			if got := new(big.Rat).SetFrac(v.Numerator(new(big.Int), i), v.Denominator); got.Cmp(want[i]) != 0 {
				t.Fatalf("%s came back as %s", want[i], got)
			}
		}
	}
}

func TestTheScreenStopsAtEachFractionThatIsNotWhole(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	var primes []uint32
	for p := uint32(1<<31 - 1); len(primes) < digitPrimes; p -= 2 {
		if big.NewInt(int64(p)).ProbablyPrime(0) {
			primes = append(primes, p)
		}
	}
	for _, count := range []int{4, 19, digitPrimes} {
		remainders, residues := NewRemainders(primes[:count]), make([][]uint32, count)
		broken := []int{0, batch - 1, batch, 2*batch + 1}
		for i := range 3*batch - 5 {
			numerator, denominator := randomNumber(rng, remainders.shortBits()-4), uint32(7)
			if numerator.Mul(numerator, big.NewInt(int64(1-2*rng.IntN(2)))); slices.Contains(broken, i) {
				numerator, denominator = big.NewInt(1), 21
			}
			for k, field := range remainders.fields {
				residues[k] = append(residues[k], field.Mul(field.FromInt(numerator), field.Inverse(denominator)))
			}
		}
		var found []int
		for c, at := remainders.Times(big.NewInt(7)), -1; at < len(residues[0]); found = append(found, at) {
			at = c.screen(residues, at+1)
		}
		if want := slices.Concat(broken, []int{len(residues[0])}); !slices.Equal(found, want) {
			t.Errorf("%d primes: stopped at %v, not %v", count, found, want)
		}
	}
}
