package solve

import (
	"fmt"
	"math/big"

	"staircase/internal/coeff"
	"staircase/internal/poly"
)

// bind chooses the domain of a ring.
func bind(spec poly.Spec) (binding, error) {
	switch c := spec.Coefficients; {
	case c.Extension != coeff.NoExtension:
	case c.Base == coeff.BaseIntegers:
		return over(spec, coeff.Integers{})
	case c.Base == coeff.BaseRationals:
		return over(spec, coeff.Rationals{})
	case c.Modulus.Cmp(big.NewInt(coeff.PrimeLimit)) < 0:
		return over(spec, coeff.NewPrime(uint32(c.Modulus.Uint64())))
	}
	return nil, fmt.Errorf("coefficients in %s are not supported", spec.Coefficients)
}
