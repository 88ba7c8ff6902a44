package syntax

import (
	"slices"

	"staircase/internal/coeff"
	"staircase/internal/ideal"
	"staircase/internal/monomial"
)

var magma = &dialect{
	name:  "Magma",
	signs: signs("PolynomialRing&:=&>|PolynomialAlgebra|ideal<|ideal <|GroebnerBasis(&:=|Groebner(&:="),
	show:  "print Basis(I);", ask: "GroebnerBasis(I);",

	prompt:   newPattern(`^\s*(?i:magma ?)?>`),
	comments: [][2]string{{"//", "\n"}, {"/*", "*/"}}, quotes: `"`,
	ends: ";", assign: words(":="), option: ":=", equals: "=",
	preambles: words("Set* Unset* ResetMaximumMemoryUsage printf fprintf quit exit"), stop: newPattern(`^(quit|exit)\b`),
	prefixes: words("time print assert"), clears: words("clear delete"), load: "load",
	habits: angleCalls | radixNumbers | changesInPlace, origin: 1,

	order: monomial.Lex, generatorName: "w",
	orders: map[string]monomial.Kind{"lex": monomial.Lex, "glex": monomial.DegLex, "grevlex": monomial.DegRevLex, "grevlexw": monomial.WeightedRevLex},
	bases:  map[string]verb{"GroebnerBasis": basisInRing, "Groebner": basisInRing},
	verbs: map[string]verb{
		"RationalField": rationals, "Rationals": rationals, "IntegerRing": integers, "Integers": integers, "ResidueClassRing": integers,
		"GF": finiteField, "FiniteField": finiteField, "GaloisField": finiteField, "NumberField": numberField,
		"FunctionField": functionField, "RationalFunctionField": functionField, "FieldOfFractions": fractionField,
		"PolynomialRing": polynomialRing, "PolynomialAlgebra": polynomialRing, "BooleanPolynomialRing": booleanRing,
		"ideal": makeIdeal, "Ideal": makeIdeal, "Saturation": operating(ideal.Saturation), "IdealQuotient": magmaColon,
		"Derivative": magmaDerivative, "ColonIdeal": magmaColon, "EliminationIdeal": eliminationKeeping, "ChangeOrder": changeOrder, "ChangeRing": changeRing,
		"QuadraticField": quadraticField, "CyclotomicField": cyclotomicField, "AlgebraicClosure": rationals,
		"NextPrime": nearPrime(1, 1), "PreviousPrime": nearPrime(-1, 1), "Parent": ringOfValue, "Generic": ringOfValue, "Rank": numberOfVariables,
		"Append": appended, "FreeAlgebra": freeAlgebra, "Evaluate": evaluated, "AssignNames": renamed, "ext": extension, "JacobianIdeal": jacobianIdeal,
		"Basis": unindexedGenerators, "Generators": unindexedGenerators, "Name": generator,
	},
	infixes: map[string]verb{"cat": joined, "meet": operating(ideal.Intersection)},
	options: map[string]role{
		"Al": choosesMethod, "Faugere": choosesMethod, "Dense": choosesMethod, "Nthreads": choosesMethod, "Global": choosesMethod, "HFE": choosesMethod,
		"GlobalModular": choosesMethod, "PairsLimit": choosesMethod, "DynamicStrategy": choosesMethod,
		"ReversePairs": choosesMethod, "Homogenize": choosesMethod, "RemoveRedundant": choosesMethod, "ReduceInitial": choosesMethod,
	},
	loops:      words("for while repeat if function procedure func load eval where select mod div"),
	procedures: words("function procedure"),
	harmless:   words("print printf fprintf Set* assert GetMemoryUsage GetMaximumMemoryUsage Dimension Degree Basis SmallBasis NormalForm Leading* Is* Has* QuotientDimension Variety VarietySizeOverAlgebraicClosure HilbertSeries Cputime Realtime TotalDegree"),
	questions:  words("Easy* Universe Type Radical* PrimaryDecomposition Factorization Factorisation Resultant SPolynomial Coordinates Reduce GCD Gcd LCM Roots Coefficients Monomials Terms Discriminant Hilbert* UnivariateElimination*"),
}

// appended is the verb of a list with one more entry.
func appended(r *paste, c call) value {
	if !r.arity(c, 2, 2) {
		return value{}
	}
	c.arguments = []value{c.arguments[0], listOf(c.at, c.arguments[1])}
	return joined(r, c)
}

// unindexedGenerators lists those of an ideal. Magma replaces them whenever it needs a basis, so
// only their span is known.
func unindexedGenerators(r *paste, c call) value {
	v := same(r, c)
	if v.kind != anIdeal {
		return r.refuse(c)
	}
	return listOf(c.at, v)
}

// renamed is a ring with other names for its variables. It assigns to none of them.
func renamed(r *paste, c call) value {
	if !r.arity(c, 2, 2) || c.arguments[0].kind != aRing || c.arguments[0].ring.quotient != nil {
		return r.refuse(c)
	}
	spec, names := c.arguments[0].ring.spec, r.namesIn(c.arguments[1])
	if len(names) != max(1, len(spec.Variables)) {
		return r.refuse(c)
	}
	spec.Variables = names
	return r.ringValue(spec, c.at)
}

// extension takes Q or a prime field, and a minimal polynomial or the degree of a finite field.
func extension(r *paste, c call) value {
	if !r.arity(c, 2, 2) || c.arguments[0].kind != aDomain || c.arguments[0].domain.Extension != coeff.NoExtension || !c.arguments[0].domain.IsField() {
		return r.refuse(c)
	}
	spec, f := *c.arguments[0].domain, r.polynomial(c.arguments[1])
	if spec.Modulus == nil {
		return numberField(r, call{token: c.token, arguments: []value{f}})
	}
	if !f.x.symbols {
		return finiteField(r, call{token: c.token, arguments: []value{r.numberValue(c.at, spec.Modulus), f}})
	}
	names := r.symbolsIn([]expression{f.x})
	if r.checkMove(f, fieldRing(spec)); len(names) != 1 || r.err != nil {
		return r.refuse(c)
	}
	spec.Extension, spec.Parameters, spec.Minimal = coeff.Algebraic, []string{r.generatorName}, r.rationalCoefficients(f.x, names[0])
	r.check(c.at, spec.Check)
	return domainValue(c.at, spec)
}

// variableOf returns a variable of a polynomial's ring, given itself or by its number.
func (r *paste) variableOf(f, v value) value {
	if f.ring == nil || v.kind != aPolynomial || v.x.symbols {
		return v
	}
	return r.entry(r.generatorsOf(value{kind: aRing, at: v.at, ring: f.ring}), r.whole(v, "the number of a variable"), v.at)
}

func magmaDerivative(r *paste, c call) value {
	if len(c.arguments) == 2 {
		c.arguments[1] = r.variableOf(c.arguments[0], c.arguments[1])
	}
	return derivative(1)(r, c)
}

// evaluated takes a polynomial, and then one variable and its value, or the values of all.
func evaluated(r *paste, c call) value {
	if !r.arity(c, 2, 3) || c.arguments[0].kind != aPolynomial || c.arguments[0].ring == nil || c.arguments[0].ring.quotient != nil {
		return r.refuse(c)
	}
	f, values := c.arguments[0], r.flat(c.arguments[len(c.arguments)-1:])
	names, ring := f.ring.spec.Variables, (*declaredRing)(nil)
	if len(c.arguments) == 3 {
		names, ring = []string{r.variableOf(f, c.arguments[1]).name}, f.ring
	}
	if len(names) != len(values) || len(names) == 0 || !slices.Contains(f.ring.spec.Variables, names[0]) {
		return r.refuse(c)
	}
	by := map[string]expression{}
	for i, v := range values {
		by[names[i]], ring = r.polynomial(v).x, r.laterRing(v, ring)
	}
	v := r.substituted(c, f, by)
	v.ring = fieldRing(f.ring.spec.Coefficients)
	if ring != nil && ring.at < 0 && ring.spec.Coefficients.Extension == coeff.NoExtension && v.ring.spec.Coefficients.Modulus != nil {
		return v
	}
	if ring != nil {
		r.checkMove(v, ring)
		v.ring = ring
	}
	return v
}

// freeAlgebra refuses without the usual advice, since no list of generators would help.
func freeAlgebra(r *paste, c call) value {
	r.failWith(r.text.errorAt(c.at, c.text+" makes a free algebra, in which Staircase computes no bases", ""), true)
	return value{}
}

// magmaColon is the quotient by an ideal, and the saturation by a polynomial.
func magmaColon(r *paste, c call) value {
	if len(c.arguments) == 2 && c.arguments[1].kind == anIdeal {
		return operating(ideal.Quotient)(r, c)
	}
	return operating(ideal.Saturation)(r, c)
}

// eliminationKeeping takes an ideal, and the number of first variables to eliminate or the set of those to keep.
func eliminationKeeping(r *paste, c call) value {
	if !r.arity(c, 2, 2) || c.arguments[0].kind != anIdeal {
		return r.refuse(c)
	}
	names := c.arguments[0].ring.spec.Variables
	if kept := c.arguments[1]; kept.kind == aList {
		names = without(names, r.namesIn(kept))
	} else if k := r.whole(kept, "the number of variables"); k >= 0 && k <= len(names) {
		names = names[:k]
	} else {
		return r.refuse(c)
	}
	c.arguments = []value{c.arguments[0], r.symbolList(names, c.at)}
	return operating(ideal.Elimination)(r, c)
}

// changeOrder moves an ideal to a ring with the same variables, which is given or has a given order.
func changeOrder(r *paste, c call) value {
	if !r.arity(c, 2, 3) || c.arguments[0].kind != anIdeal || c.arguments[0].ring.quotient != nil {
		return r.refuse(c)
	}
	i, to := c.arguments[0], c.arguments[1]
	if to.kind != aRing {
		spec := i.ring.spec
		spec.Order = termOrder(r, call{token: c.token, arguments: c.arguments[1:]}).order
		to = r.ringValue(spec, c.at)
	}
	if !slices.Equal(to.ring.spec.Variables, i.ring.spec.Variables) {
		return r.refuse(c)
	}
	return makeIdeal(r, call{token: c.token, arguments: []value{to, i}})
}
