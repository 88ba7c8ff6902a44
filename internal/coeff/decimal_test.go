package coeff

import (
	"math/big"
	"math/rand"
	"testing"
)

func TestDecimalsAreThoseOfMathBig(t *testing.T) {
	check := func(n *big.Int) {
		t.Helper()
		if got, want := string(appendDecimal([]byte("0"), n)), "0"+n.String(); got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	}
	rng, one := rand.New(rand.NewSource(1)), big.NewInt(1)
	around := func(n *big.Int) {
		check(n)
		check(new(big.Int).Sub(n, one))
		check(new(big.Int).Neg(new(big.Int).Add(one, new(big.Int).Rand(rng, n))))
	}
	for bits := uint(1); bits < 64*(tableWords+2); bits += 1 + bits/1024*63 {
		around(new(big.Int).Lsh(one, bits))
	}
	for n := big.NewInt(10); n.BitLen() < 4096; n.Mul(n, big.NewInt(10)) {
		around(n)
	}
}

func TestOnlyAPrimitiveListIsItsOwnCanonicalMultiple(t *testing.T) {
	var q Rationals
	rng := rand.New(rand.NewSource(1))
	for range 2000 {
		values := []Rat{IntRat(NewInt([]int64{-2, 1, 4, 6}[rng.Intn(4)]))}
		for range rng.Intn(3) {
			values = append(values, NewRat(NewInt(rng.Int63n(9)-4), NewInt(1+rng.Int63n(5)/4)))
		}
		for i, n := range q.Primitive(values) {
			if got := q.Canonical(values); !q.Equal(got[i], IntRat(n)) {
				t.Fatalf("%v gives %v", values, got)
			}
		}
	}
}
