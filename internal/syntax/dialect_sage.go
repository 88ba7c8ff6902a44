package syntax

import (
	"staircase/internal/coeff"
	"staircase/internal/ideal"
	"staircase/internal/monomial"
)

var pythonComments = [][2]string{{"#", "\n"}, {`"""`, `"""`}, {"'''", "'''"}}

var pythonOutput = newPattern(`^\s*(Out\[|GroebnerBasis\()`)

var pythonStop = newPattern(`^(exit|quit|sys\.exit|os\._exit) *\(`)

var pythonLoops = words("for while if elif else def lambda with try class exec eval load attach")

var pythonMutators = words("pop append extend insert remove clear sort reverse discard update shuffle")

// pythonModules are those whose calls touch no polynomial.
const pythonModules = "sys os warnings logging plt"

var sage = &dialect{
	name:    "Sage",
	signs:   signs("sage:|.<|.groebner_basis|.ideal(|.Ideal(|.objgens(|.inject_variables(|PolynomialRing(&Ideal(|PolynomialRing(&.gens()"),
	banners: []string{"sage:"},
	show:    "print(list(I.gens()))", ask: "I.groebner_basis()",

	prompt:   newPattern(`^\s*(sage:|\.\.\.\.:|>>>|\.\.\. |In \[\d+\]:)`),
	output:   pythonOutput,
	comments: pythonComments, quotes: `"'`,
	ends: ";", byLine: true, assign: words("="), option: "=", equals: "==", member: ".",
	preambles: words("from import"), prefixes: words("time print assert"), enters: words("inject_variables"),
	habits: radixNumbers | braceSets | importsBind, mutators: pythonMutators, stop: pythonStop,

	order: monomial.DegRevLex, generatorName: "z#",
	orders: map[string]monomial.Kind{
		"lex": monomial.Lex, "degrevlex": monomial.DegRevLex, "deglex": monomial.DegLex, "neglex": monomial.NegLex,
		"negdegrevlex": monomial.NegDegRevLex, "negdeglex": monomial.NegDegLex, "wdegrevlex": monomial.WeightedRevLex, "wdeglex": monomial.WeightedLex,
		"lp": monomial.Lex, "dp": monomial.DegRevLex, "Dp": monomial.DegLex, "ls": monomial.NegLex, "ds": monomial.NegDegRevLex, "Ds": monomial.NegDegLex,
		"wp": monomial.WeightedRevLex, "Wp": monomial.WeightedLex, "negwdegrevlex": monomial.NegWeightedRevLex, "negwdeglex": monomial.NegWeightedLex,
	},
	graded:    map[string]monomial.Kind{"degneglex": monomial.NegLex},
	backwards: map[string]int32{"invlex": 1, "rp": 1},
	domains:   map[string]coeff.Base{"QQ": coeff.BaseRationals, "ZZ": coeff.BaseIntegers, "QQbar": coeff.BaseRationals, "AA": coeff.BaseRationals},
	bases:     map[string]verb{"groebner_basis": basisInRing},
	verbs: map[string]verb{
		"RationalField": rationals, "Rationals": rationals, "IntegerRing": integers, "Integers": integers, "Zmod": integers, "IntegerModRing": integers,
		"GF": finiteField, "FiniteField": finiteField, "NumberField": numberField, "FractionField": fractionField, "Frac": fractionField, "fraction_field": fractionField,
		"PolynomialRing": polynomialRing, "BooleanPolynomialRing": booleanRing, "change_ring": changeRing, "TermOrder": termOrder,
		"gens": generators, "gen": generator, "objgens": withGenerators, "inject_variables": useRing, "var": boundSymbols,
		"ideal": makeIdeal, "Ideal": makeIdeal, "saturation": withUnknown(operating(ideal.Saturation)), "quotient": operating(ideal.Quotient),
		"intersection": operating(ideal.Intersection), "elimination_ideal": operating(ideal.Elimination),
		"diff": derivative(1), "derivative": derivative(1), "expand": same, "list": same, "tuple": same, "Sequence": same, "Integer": same,
		"PolynomialSequence": same, "polygen": polynomialGenerators, "polygens": polynomialGenerators, "ring": ringOfValue, "parent": ringOfValue,
		"QuadraticField": quadraticField, "CyclotomicField": cyclotomicField, "next_prime": nearPrime(1, 1), "previous_prime": nearPrime(-1, 1),
		"one": constantOf(1), "zero": constantOf(0), "ngens": numberOfVariables, "jacobian_ideal": jacobianIdeal,
	},
	options: map[string]role{
		"order": givesOrder, "names": givesNames, "name": givesNames,
		"algorithm": choosesMethod, "prot": choosesMethod, "implementation": choosesMethod, "sparse": choosesMethod,
		"deg_bound": limitsDegree, "verbose": choosesMethod, "heuristic": choosesMethod, "red_tail": choosesMethod, "faugere": choosesMethod,
	},
	loops:     pythonLoops,
	harmless:  words("print assert show pretty_print latex len type set_verbose set_random_seed timeit view " + pythonModules),
	questions: words("factor solve gcd lcm dimension sorted"),
}

// polynomialGenerators returns the variable or the variables of a new ring.
func polynomialGenerators(r *paste, c call) value {
	if len(c.arguments) == 1 && c.options[givesNames].kind == nothing {
		c.arguments = append(c.arguments, value{kind: aString, at: c.at, name: "x"})
	}
	all := r.generatorsOf(polynomialRing(r, c))
	if c.text == "polygen" {
		return r.entry(all, 0, c.at)
	}
	return all
}

// jacobianIdeal is that of a polynomial's derivatives.
func jacobianIdeal(r *paste, c call) value {
	f := r.polynomial(same(r, c))
	if f.ring == nil {
		return r.refuse(c)
	}
	derivatives := listOf(c.at)
	for _, x := range r.symbolList(f.ring.spec.Variables, c.at).items {
		derivatives.items = append(derivatives.items, derivative(1)(r, call{token: c.token, arguments: []value{f, x}}))
	}
	return makeIdeal(r, call{token: c.token, arguments: []value{derivatives}})
}
