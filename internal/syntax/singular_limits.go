package syntax

import (
	"fmt"
	"strconv"
	"strings"

	"staircase/internal/choice"
	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// reservedInSingular are the names that no variable can have there: its reservedNameList(), and
// those that have a value when it starts.
var reservedInSingular = words(`
	ASSUME Current ERROR GCD IN LIB NF RETURN Standard TRACE Top _ alias align and apply attrib bareiss basering betti bigint
	bigintmat bracket branchTo break breakpoint char char_series charstr chinrem cleardenom close coef coeffs continue contract
	convhull cring dbprint def defined deg degBound degree delete denominator det diff dim div division dump echo eliminate else
	envelope eval example execute exit export exportto extgcd facstd factmodd factorize farey fetch fglm fglmquot find finduni for
	forif freemodule fres frwalk gcd gen getdump help highcorner hilb homog hres ideal if imap impart importfrom indepSet insert int
	interpolation interred intersect intmat intvec jacob janet jet kbase keepring kernel kill killattrib koszul kres laguerre lead
	leadcoef leadexp leadmonom lift liftstd link list listvar load lres ludecomp luinverse lusolve map matrix maxideal memory minbase
	minor minpoly minres mod module modulo monitor monomial mpresmat mres mstd mult multBound multiplicity nameof names nc_algebra
	ncalgebra ncols newline newstruct noether not npars nres nrows number numerator nvars open oppose opposite option or ord ordstr
	package pagewidth par parameter pardeg parstr pause poly polyBucket preimage prime primefactors print printlevel proc prune
	pyobject qhweight qrds qring quit quote quotient random rank read reduce regularity repart reservedName reservedNameList
	resolution restart resultant return rightstd ring ring_list ringlist rtimer rvar sba setring short simplex simplify size slimgb
	smatrix sortvec sqrfree sres status std string subst system syz tensor test timer trace transpose twostd type typeof univariate
	uressolve vandermonde var variables varstr vdim vector verbose voice waitall waitfirst wedge weight while whileif write
	Float QQ ZZ crossprod create_ring datetime fprintf groebner hilbRing max min par2varRing printf qslimgb quot quotient1 quotient2
	quotient3 quotient4 quotient5 quotientList res sprintf stdfglm stdhilb weightKB`)

// singularExponent is the largest exponent that Singular takes in any ring. Past it, that of a
// variable needs a bound in the order, and that of a parameter may wrap around unnoticed.
const singularExponent = 1<<15 - 1

var longExponent = newPattern(`\^(\d{5,})`)

// checkExponents returns the largest exponent of a variable, if the format has to declare it.
func checkExponents[C any](format Format, ring *poly.Ring[C], basis []poly.Poly[C]) (largest int32, err error) {
	if format != Singular {
		return 0, nil
	}
	var exponents []int32
	var text []byte
	seen, extension := make([]bool, ring.Table.Len()), ring.Spec.Coefficients.Extension
	for _, f := range basis {
		for i, m := range f.Monomials {
			if !seen[m] {
				seen[m], exponents = true, ring.Table.Exponents(exponents[:0], m)
				for _, e := range exponents {
					largest = max(largest, e)
				}
			}
			if extension == coeff.NoExtension {
				continue
			}
			text = ring.Domain.AppendText(text[:0], f.Coefficients[i])
			for _, power := range longExponent().FindAllSubmatch(text, -1) {
				// The t of k[t] is a variable there.
				if e, _ := strconv.ParseInt(string(power[1]), 10, 32); extension == coeff.PolynomialRing {
					largest = max(largest, int32(e))
				} else if e > singularExponent {
					return 0, choice.Refuse("a parameter has the exponent %s, and Singular is safe only up to %d; choose another format", power[1], singularExponent)
				}
			}
		}
	}
	return largest, nil
}

// singularOrder spells an order, with a bound on exponents if the usual one may be too small.
func singularOrder(order monomial.Order, largest int32) string {
	if largest <= singularExponent {
		return order.String()
	}
	blocks := order.String()
	if len(order) > 1 {
		blocks = strings.TrimSuffix(strings.TrimPrefix(blocks, "("), ")")
	}
	return fmt.Sprintf("(%s,L(%d))", blocks, largest)
}
