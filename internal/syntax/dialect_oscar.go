package syntax

import (
	"slices"

	"staircase/internal/coeff"
	"staircase/internal/ideal"
	"staircase/internal/monomial"
)

var oscar = &dialect{
	name:    "OSCAR",
	signs:   signs("julia>|using Oscar|polynomial_ring(|groebner_basis(|groebner_basis_|standard_basis("),
	banners: []string{"julia>", "using Oscar", "Oscar.groebner_basis"},
	show:    "println(join(gens(I), \", \"))", ask: "groebner_basis(I)",

	prompt:   newPattern(`^\s*julia>`),
	comments: [][2]string{{"#=", "=#"}, {"#", "\n"}}, quotes: `"`,
	ends: ";", byLine: true, assign: words("="), option: "=", member: ".",
	modules: words("Oscar AlgebraicSolving"), preambles: words("using import"), prefixes: words("@time @btime @elapsed @timed @show @assert @test const global"),
	habits: quotedNames | slashFractions | ringTuples | rowLines | radixNumbers, origin: 1, stop: newPattern(`^exit\(`),

	order: monomial.DegRevLex, generatorName: "o",
	orders:  map[string]monomial.Kind{"degrevlex": monomial.DegRevLex},
	domains: map[string]coeff.Base{"QQ": coeff.BaseRationals, "ZZ": coeff.BaseIntegers},
	bases: map[string]verb{
		"groebner_basis": basisInRing, "standard_basis": basisInRing, "groebner_basis_f4": basisInRing,
		"groebner_basis_modular": basisInRing, "groebner_basis_hilbert_driven": basisInRing,
		"groebner_basis_with_transformation_matrix": withUnknown(basisInRing), "standard_basis_with_transformation_matrix": withUnknown(basisInRing),
	},
	verbs: map[string]verb{
		"GF": finiteField, "fraction_field": fractionField, "polynomial_ring": polynomialRing, "PolynomialRing": polynomialRing,
		"rational_function_field": functionField, "graded_polynomial_ring": gradedRing, "GradedPolynomialRing": gradedRing,
		"lex": ordering(monomial.Lex), "degrevlex": ordering(monomial.DegRevLex), "deglex": ordering(monomial.DegLex),
		"neglex": ordering(monomial.NegLex), "negdegrevlex": ordering(monomial.NegDegRevLex), "negdeglex": ordering(monomial.NegDegLex),
		"wdegrevlex": ordering(monomial.WeightedRevLex), "wdeglex": ordering(monomial.WeightedLex),
		"gens": generators, "gen": generator, "base_ring": ringOfValue, "parent": ringOfValue,
		"ideal": makeIdeal, "Ideal": makeIdeal, "saturation": operating(ideal.Saturation), "quotient": operating(ideal.Quotient),
		"intersect": operating(ideal.Intersection), "eliminate": operating(ideal.Elimination), "derivative": derivative(1), "collect": same, "elements": same,
		"FractionField": fractionField, "RationalFunctionField": functionField, "fpField": finiteField, "finite_field": withGenerator(finiteField),
		"number_field": withGenerator(numberField), "quadratic_field": withGenerator(quadraticField), "cyclotomic_field": withGenerator(cyclotomicField),
		"residue_ring": withUnknown(residueRing), "next_prime": nearPrime(1, 1), "@polynomial_ring": boundRing, "grade": grade,
		"default_ordering": defaultOrdering, "invlex": backwardsOrdering, "matrix_ordering": matrixOrdering, "weight_ordering": weightOrdering,
		"negwdegrevlex": ordering(monomial.NegWeightedRevLex), "negwdeglex": ordering(monomial.NegWeightedLex),
		"one": constantOf(1), "zero": constantOf(0), "vcat": gathered, "nvars": numberOfVariables, "ngens": numberOfVariables,
	},
	options: map[string]role{
		"ordering": givesOrder, "destination_ordering": givesOrder, "weights": givesDegrees, "certify": choosesMethod, "initial_hts": choosesMethod,
		"internal_ordering": choosesMethod, "cached": choosesMethod, "complete_reduction": choosesMethod,
		"algorithm": choosesMethod, "info_level": choosesMethod, "nr_thrds": choosesMethod, "la_option": choosesMethod,
	},
	loops:     words("for while if function let begin include"),
	harmless:  words("print println display show length dim degree default_ordering is_* leading_* vdim normal_form vector_space_dim* typeof"),
	questions: words("radical primary_decomposition minimal_primes reduce* ideal_membership factor hilbert_*"),
}

// gradedRing takes the arguments of a polynomial ring, and perhaps weights, which its order follows.
func gradedRing(r *paste, c call) value {
	if len(c.arguments) == 3 && c.arguments[2].kind == aList {
		c.arguments, c.options[givesDegrees] = c.arguments[:2], c.arguments[2]
	}
	return polynomialRing(r, c)
}

// grade makes such a ring from another.
func grade(r *paste, c call) value {
	if !r.arity(c, 1, 2) || c.arguments[0].kind != aRing {
		return r.refuse(c)
	}
	spec := c.arguments[0].ring.spec
	c.arguments = slices.Concat([]value{domainValue(c.at, spec.Coefficients), r.symbolList(spec.Variables, c.at)}, c.arguments[1:])
	return gradedRing(r, c)
}

// boundRing is a polynomial ring that assigns its variables to their names.
func boundRing(r *paste, c call) value {
	if tuple := polynomialRing(r, c); r.err == nil {
		return useRing(r, call{token: c.token, arguments: tuple.items[:1]})
	}
	return value{}
}

func residueRing(r *paste, c call) value {
	if !r.arity(c, 2, 2) || c.arguments[0].kind != aDomain || c.arguments[0].domain.String() != "ZZ" {
		return r.refuse(c)
	}
	return integers(r, call{token: c.token, arguments: c.arguments[1:]})
}

func defaultOrdering(r *paste, c call) value {
	v := same(r, c)
	if v.kind != aRing {
		return r.refuse(c)
	}
	spec := v.ring.spec
	return value{kind: anOrder, at: c.at, items: r.symbolList(spec.Variables, c.at).items, order: sized(spec.Order, len(spec.Variables))}
}

func backwardsOrdering(r *paste, c call) value {
	v := ordering(monomial.Lex)(r, c)
	v.order = monomial.Order{r.fromLast(c.at, 1, len(v.items))}
	return v
}

// matrixOrdering takes variables and a square matrix.
func matrixOrdering(r *paste, c call) value {
	if !r.arity(c, 2, 2) {
		return value{}
	}
	v := ordering(monomial.Lex)(r, call{token: c.token, arguments: c.arguments[:1]})
	v.order = r.matrixOrder(c.arguments[1], len(v.items))
	return v
}

// weightOrdering takes weights, and the order that breaks their ties.
func weightOrdering(r *paste, c call) value {
	if !r.arity(c, 2, 2) || c.arguments[0].kind != aList || c.arguments[1].kind != anOrder {
		return r.refuse(c)
	}
	v := c.arguments[1]
	v.order = slices.Concat(monomial.Order{{Kind: monomial.WeightRow, Weights: r.weights(c.arguments[0])}}, v.order)
	return v
}
