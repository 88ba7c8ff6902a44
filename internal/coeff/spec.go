package coeff

import (
	"errors"
	"fmt"
	"math/big"
	"strings"
)

// Base is the ring of plain numbers under a domain. The values are stored in
// checkpoints.
type Base uint8

// The bases.
const (
	BaseIntegers  Base = iota + 1 // Z, or Z/m if there is a Modulus
	BaseRationals                 // Q
	BasePrime                     // F_p, with p as the Modulus
)

// Extension says how parameters extend a base field k. The values are stored
// in checkpoints.
type Extension uint8

// The extensions.
const (
	NoExtension    Extension = iota
	FunctionField            // k(a,b,...)
	Algebraic                // k[a] modulo Minimal
	PolynomialRing           // k[t]
)

// Spec names a domain, as a problem states it.
type Spec struct {
	Base       Base
	Modulus    *big.Int // nil over Z and Q
	Extension  Extension
	Parameters []string
	Minimal    []*big.Rat // coefficients of the minimal polynomial, the constant first
}

// IsField reports whether the domain is a field. Z/m never counts as one.
func (s Spec) IsField() bool { return s.Base != BaseIntegers && s.Extension != PolynomialRing }

// Check says why the spec names no domain, if it does not. Whether a minimal
// polynomial is irreducible is left to the domain's constructor.
func (s Spec) Check() error {
	switch s.Base {
	case BaseIntegers:
		if s.Modulus != nil && s.Modulus.Cmp(big.NewInt(2)) < 0 {
			return fmt.Errorf("the modulus %s is below 2", s.Modulus)
		}
		if s.Extension != NoExtension {
			return errors.New("parameters need a field under them, and the integers are not one")
		}
	case BaseRationals:
		if s.Modulus != nil {
			return errors.New("the rationals take no modulus")
		}
	case BasePrime:
		if s.Modulus == nil || !s.Modulus.ProbablyPrime(8) {
			return fmt.Errorf("the characteristic %[1]s is not prime; for the integers modulo %[1]s write (integer,%[1]s)", s.Modulus)
		}
	default:
		return errors.New("unknown kind of coefficients")
	}
	return s.checkExtension()
}

func (s Spec) checkExtension() error {
	n := len(s.Parameters)
	switch {
	case s.Extension > PolynomialRing:
		return errors.New("unknown kind of extension")
	case (s.Extension == NoExtension) != (n == 0):
		return errors.New("parameters and an extension go together")
	case s.Extension == Algebraic && n != 1:
		return fmt.Errorf("a minimal polynomial needs exactly one parameter, and the ring has %d", n)
	case s.Extension == PolynomialRing && n != 1:
		return fmt.Errorf("polynomial coefficients form a Euclidean domain in one variable only, not in %d", n)
	case s.Extension == Algebraic && len(s.Minimal) < 2:
		return errors.New("the minimal polynomial is constant")
	case s.Extension != Algebraic && len(s.Minimal) > 0:
		return errors.New("only an algebraic extension has a minimal polynomial")
	}
	return nil
}

// String spells the domain for messages: ZZ, ZZ/12, QQ(a,b), GF(7)[t].
func (s Spec) String() string {
	name := "QQ"
	switch {
	case s.Base == BasePrime:
		name = "GF(" + s.Modulus.String() + ")"
	case s.Base == BaseIntegers && s.Modulus != nil:
		name = "ZZ/" + s.Modulus.String()
	case s.Base == BaseIntegers:
		name = "ZZ"
	}
	parameters := strings.Join(s.Parameters, ",")
	switch s.Extension {
	case FunctionField:
		return name + "(" + parameters + ")"
	case Algebraic:
		return name + "[" + parameters + "]/minpoly"
	case PolynomialRing:
		return name + "[" + parameters + "]"
	default:
		return name
	}
}
