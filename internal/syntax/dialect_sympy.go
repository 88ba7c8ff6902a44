package syntax

import (
	"staircase/internal/coeff"
	"staircase/internal/monomial"
)

var sympy = &dialect{
	name:  "SymPy",
	signs: signs("groebner(|sympy|symbols(|GroebnerBasis(&domain=|GroebnerBasis(&order="),
	show:  "print(F)", ask: "groebner(F, x, y, z)",

	prompt:   newPattern(`^\s*(>>>|\.\.\.:? |In \[\d+\]:)`),
	output:   pythonOutput,
	comments: pythonComments, quotes: `"'`,
	ends: ";", byLine: true, assign: words("="), option: "=", equals: "==", member: ".",
	modules: words("sympy sp sym sy sm smp polys polytools groebnertools"), preambles: words("from import"), prefixes: words("time print assert"),
	habits: radixNumbers | braceSets | importsBind, mutators: pythonMutators, stop: pythonStop,

	order:   monomial.Lex,
	orders:  map[string]monomial.Kind{"lex": monomial.Lex, "grlex": monomial.DegLex, "grevlex": monomial.DegRevLex},
	domains: map[string]coeff.Base{"QQ": coeff.BaseRationals, "ZZ": coeff.BaseIntegers},
	bases:   map[string]verb{"groebner": symbolicRing{sorted: compareAsSymPy}.basis, "GroebnerBasis": symbolicRing{sorted: compareAsSymPy}.basis},
	verbs: map[string]verb{
		"symbols": newSymbols, "Symbol": newSymbols, "var": boundSymbols, "GF": finiteField, "FF": finiteField,
		"Eq": ofTwo(opMinus), "Rational": ofTwo(opDivide), "diff": derivative(1),
		"expand": same, "as_expr": same, "simplify": same, "factor": same, "S": same, "Integer": same, "list": same, "tuple": same,
		"Poly": withVariables, "poly": withVariables, "as_poly": withVariables, "cancel": same, "together": same, "ring": ringAndVariables, "sympify": spelledPolynomial, "parse_expr": spelledPolynomial,
	},
	options: map[string]role{
		"order": givesOrder, "gens": givesNames, "wrt": givesFirst, "rational": choosesMethod, "nonzero": choosesMethod,
		"modulus": givesCharacteristic, "domain": givesDomain, "method": choosesMethod, "field": choosesMethod, "polys": choosesMethod,
		"real": choosesMethod, "positive": choosesMethod, "integer": choosesMethod, "complex": choosesMethod,
		"negative": choosesMethod, "nonnegative": choosesMethod, "nonpositive": choosesMethod, "finite": choosesMethod, "commutative": holdsAnyway,
	},
	numbers:  words("I E pi oo GoldenRatio TribonacciConstant"),
	loops:    pythonLoops,
	harmless: words("print assert pprint display latex len type init_printing init_session solve " + pythonModules),
	questions: words("reduced solve* nonlinsolve linsolve nsolve roots nroots real_roots resultant discriminant div rem quo gcd* lcm* LT LM LC " +
		"degree* total_degree factor_list sqf* collect apart integrate limit series srepr is_* Matrix N plot*"),
}

// withVariables is a polynomial that names its variables. A call for a basis falls back on them.
func withVariables(r *paste, c call) value {
	if !r.arity(c, 1, MaxVariables, givesDomain) {
		return value{}
	}
	if domain, _ := r.symbolicDomain(c); domain.Modulus != nil {
		return r.refuse(c)
	}
	v := r.polynomial(c.arguments[0])
	v.items, r.ownVariables = r.symbolList(r.namesIn(c.arguments[1:]...), c.at).items, true
	return v
}

// ringAndVariables takes names, a domain and perhaps an order. Bases over ZZ are those over QQ.
func ringAndVariables(r *paste, c call) value {
	if !r.arity(c, 2, 3, givesOrder) || c.arguments[1].kind != aDomain {
		return r.refuse(c)
	}
	if len(c.arguments) == 3 {
		c.options[givesOrder] = c.arguments[2]
	}
	domain := c.arguments[1]
	if domain.domain.Base == coeff.BaseIntegers {
		domain = domainValue(c.at, coeff.Spec{Base: coeff.BaseRationals})
	}
	c.arguments = []value{domain, c.arguments[0]}
	ring := polynomialRing(r, c)
	return listOf(c.at, append([]value{ring}, r.generatorsOf(ring).items...)...)
}

// spelledPolynomial reads a string. Its names are symbols, whatever their values.
func spelledPolynomial(r *paste, c call) value {
	v := same(r, c)
	if v.kind != aString {
		return v
	}
	values, imported := r.values, r.importedAll
	r.values, r.importedAll = map[string]value{}, nil
	defer func() { r.values, r.importedAll = values, imported }()
	return same(r, call{token: c.token, arguments: r.spelled(v)})
}
