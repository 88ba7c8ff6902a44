package syntax

import (
	"slices"
	"strings"

	"staircase/internal/monomial"
)

var maple = &dialect{
	name:  "Maple",
	signs: signs("plex(|tdeg(|lexdeg(|with(Groebner|with(grobner|gbasis(|Groebner[|Groebner:-|Basis(&grlex(|Basis(&wdeg("),
	show:  "lprint(F);", ask: "Basis(F, plex(x,y,z));",

	prompt: newPattern(`^\s*\[?>`), echoes: true,
	comments: [][2]string{{"#", "\n"}, {"(*", "*)"}}, quotes: "\"'`",
	ends: ";:", assign: words(":="), option: "=", equals: "=", member: ":-",
	modules: words("Groebner grobner PolynomialIdeals Ore_algebra"), preambles: words("with kernelopts interface infolevel unprotect protect quit"),
	prefixes: words("local"), lastValue: "%", load: "read", stop: newPattern("^((quit|done|stop)\\b|`(quit|done|stop)` *\\()"),
	habits: angleLists | spacedProducts | indexedNames | lateValues | braceSets | sequences | looseEnds, origin: 1,

	orders: map[string]monomial.Kind{"plex": monomial.Lex, "tdeg": monomial.DegRevLex},
	bases:  map[string]verb{"Basis": symbolicRing{}.basis, "gbasis": symbolicRing{}.basis},
	verbs: map[string]verb{
		"plex": ordering(monomial.Lex), "tdeg": ordering(monomial.DegRevLex), "grlex": ordering(monomial.DegLex),
		"wdeg": ordering(monomial.WeightedRevLex), "lexdeg": blockOrder, "prod": blockOrder,
		"PolynomialIdeal": polynomialIdeal, "Generators": asSet, "op": operands, "convert": converted, "map": mapped,
		"expand": same, "simplify": same, "factor": same, "normal": same, "diff": derivative(1),
		"lhs": side(0), "rhs": side(1), "subs": substitution, "eval": evaluation,
		"poly_algebra": polynomialAlgebra, "termorder": orderOfAlgebra, "MonomialOrder": orderOfAlgebra,
	},
	infixes:    map[string]verb{"union": joined},
	options:    map[string]role{"characteristic": givesCharacteristic, "method": choosesMethod, "output": choosesMethod},
	properties: words("characteristic variables parameters"),
	numbers:    words("I Pi infinity"),
	clears:     words("restart"),
	loops:      words("for while if do proc end seq read mod"),
	procedures: words("proc"), blocks: words("do if try use module"),
	harmless: words("print lprint printf nops time solve fsolve Is* Hilbert* Leading* degree indets NormalForm SPolynomial"),
	questions: words("solvable finite finduni gsolve is_finite is_solvable univpoly hilbert* NormalSet UnivariatePolynomial Suggest* Radical Solve Reduce normalf spoly leadmon leadterm resultant sort evalf " +
		"eliminate numer denom collect coeff* lcoeff tcoeff evalb has remove select factors gcd gcdex lcm rem quo divide discrim roots realroot allvalues " +
		"plot* implicitplot* display Ideal* Prim* Trailing* TestOrder InterReduce NumberOfSolutions RadicalMembership Matrix Vector"),
	mutators:   words("assign unassign alias macro"),
	fillers:    words("rem quo irem iquo prem divide gcd gcdex coeffs lcoeff tcoeff NormalForm Reduce normalf reduce"),
	optionless: words("subs eval lhs rhs"),
}

// polynomialIdeal is the verb of Maple's ideal: a list, whose entries know their characteristic.
func polynomialIdeal(r *paste, c call) value {
	r.arity(c, 0, MaxEntries, givesCharacteristic)
	all := listOf(c.at, r.flat(c.arguments)...)
	if c.options[givesCharacteristic].kind == nothing {
		return all
	}
	domain, _ := r.symbolicDomain(c)
	field := fieldRing(domain)
	for i, v := range all.items {
		r.checkMove(v, field)
		all.items[i] = r.polynomial(v)
		all.items[i].ring = field
	}
	return all
}

// property reads the name of an option among generators, and a bracket before it.
func (r *paste) property() (key string, bracket token) {
	start := r.mark()
	if r.accept('(') {
		bracket = r.previous
	}
	if slices.Contains(r.properties, r.token.text) && r.peek().text == r.option {
		return r.key(), bracket
	}
	r.rewind(start)
	return "", token{}
}

// unassigns follows x := 'x', and reports whether a value is of that kind.
func (r *paste) unassigns(t target, v value) bool {
	if !r.has(angleLists) || v.kind != aString || v.name != t.text || r.lexer.byteAt(v.at) != '\'' {
		return false
	}
	// A polynomial that held the name may have been copied while the name had a value.
	if _, bound := r.values[t.text]; bound && r.symbols[t.text] != nil {
		r.forget(t, r.text.errorAt(t.at, "the value that "+t.text+" had after its use could change the problem", r.mend()))
	} else {
		r.unbind(t.text)
	}
	return true
}

// operands is the verb of op: the entries of a list or a basis, as a sequence.
func operands(r *paste, c call) value {
	v := same(r, c)
	switch {
	case v.kind == anIdeal:
		v = listOf(c.at, v)
	case v.kind == aPolynomial && v.name != "" && !strings.Contains(v.name, "["):
		return v
	case v.kind != aList:
		return r.refuse(c)
	}
	v.sequence = true
	return v
}

func asSet(r *paste, c call) value {
	v := same(r, c)
	v.unordered = v.kind == aList
	return v
}

// converted makes a list of a set, or a set of a list.
func converted(r *paste, c call) value {
	if !r.arity(c, 2, 2) || c.arguments[0].kind != aList || c.arguments[1].name != "list" && c.arguments[1].name != "set" {
		return r.refuse(c)
	}
	v := c.arguments[0]
	v.set = c.arguments[1].name == "set"
	v.unordered = v.unordered || v.set && !r.keepsOrder(v.items)
	return v
}

// mapped takes a list, and a function that only changes how its entries are written.
func mapped(r *paste, c call) value {
	if !r.arity(c, 2, 2) || c.arguments[1].kind != aList {
		return r.refuse(c)
	}
	switch function := r.lexer.content[c.end:max(c.end, c.arguments[1].at)]; strings.Trim(strings.ReplaceAll(function, " ", ""), "(),\n") {
	case "expand", "simplify", "factor", "normal":
		return c.arguments[1]
	case "lhs-rhs":
		return r.eachPolynomial(c, c.arguments[1], func(v value) value { v.equation = nil; return v })
	}
	return r.refuse(c)
}

// substitution takes equations, which apply in turn, and last a value. Those of a list or a set apply at once.
func substitution(r *paste, c call) value {
	if c.arguments = r.opened(c.arguments, isSequence); !r.arity(c, 2, MaxEntries) {
		return value{}
	}
	last := len(c.arguments) - 1
	v := c.arguments[last]
	for _, rules := range c.arguments[:last] {
		by := map[string]expression{}
		for _, rule := range r.flat([]value{rules}) {
			name, replacement := r.ruleOf(rule)
			if _, twice := by[name]; name == "" || twice {
				return r.refuse(c)
			}
			r.checkUnassigned(name)
			by[name] = replacement
		}
		v = r.eachPolynomial(c, v, func(v value) value { return r.substituted(c, v, by) })
	}
	return v
}

// evaluation takes a value, and perhaps equations.
func evaluation(r *paste, c call) value {
	if !r.arity(c, 1, 2) || len(c.arguments) == 1 {
		return same(r, c)
	}
	slices.Reverse(c.arguments)
	return substitution(r, c)
}

// polynomialAlgebra stands for its coefficients. An order names the variables again.
func polynomialAlgebra(r *paste, c call) value {
	r.arity(c, 1, MaxVariables, givesCharacteristic)
	r.namesIn(c.arguments...)
	domain, _ := r.symbolicDomain(c)
	return domainValue(c.at, domain)
}

func orderOfAlgebra(r *paste, c call) value {
	if !r.arity(c, 2, 2) || c.arguments[0].kind != aDomain || c.arguments[1].kind != anOrder {
		return r.refuse(c)
	}
	c.arguments[1].domain = c.arguments[0].domain
	return c.arguments[1]
}
