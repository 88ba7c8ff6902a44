package syntax

import (
	"slices"
	"strconv"

	"staircase/internal/coeff"
	"staircase/internal/ideal"
	"staircase/internal/monomial"
)

var macaulay2 = &dialect{
	name:    "Macaulay2",
	signs:   signs("QQ[|QQ [|ZZ[|ZZ [|ZZ/&[|ZZ /&[|QQ&[&ideal|GF&[&ideal|gens gb|gb ideal|groebnerBasis&ideal"),
	banners: []string{"GroebnerBasis[status"},
	show:    "toString flatten entries gens I", ask: "gens gb I",

	prompt: newPattern(`^\s*i+\d+ *:`), output: newPattern(`^\s*o+\d+ *[=:]`),
	comments: [][2]string{{"--", "\n"}, {"−−", "\n"}, {"––", "\n"}, {"-*", "*-"}, {"{*", "*}"}}, quotes: `"`,
	ends: ";", byLine: true, assign: words("= :="), option: "=>",
	preambles: words("needsPackage loadPackage installPackage debug restart gbTrace printWidth setRandomSeed viewHelp help end exit quit"),
	prefixes:  words("time elapsedTime"), enters: words("use"), clears: words("clearAll"), lastValue: "oo", stop: newPattern(`^(end|exit|quit)\b`),
	habits: prefixCalls | spacedProducts | subscriptNames | ringsBindNames | flatTowers,

	order:     monomial.DegRevLex,
	orders:    map[string]monomial.Kind{"Lex": monomial.Lex, "GRevLex": monomial.DegRevLex, "GLex": monomial.DegLex, "Weights": monomial.WeightRow},
	backwards: map[string]int32{"RevLex": -1},
	domains:   map[string]coeff.Base{"QQ": coeff.BaseRationals, "ZZ": coeff.BaseIntegers},
	bases:     map[string]verb{"gb": basisInRing, "groebnerBasis": basisInRing},
	verbs: map[string]verb{
		"GF": finiteField, "frac": fractionField, "toField": extensionField, "use": useRing, "Eliminate": eliminationOrder, "ProductOrder": same,
		"gens": generators, "generators": generators, "vars": variablesByNumber, "sub": changeRing, "substitute": changeRing,
		"ideal": makeIdeal, "monomialIdeal": makeIdeal, "matrix": matrixOfRows, "image": same, "saturate": operating(ideal.Saturation), "quotient": operating(ideal.Quotient),
		"intersect": operating(ideal.Intersection), "eliminate": operating(ideal.Elimination),
		"diff": derivative(0), "flatten": gathered, "entries": rowsOfMatrix, "first": firstEntry, "toList": same, "splice": same,
		"getSymbol": newSymbols, "ring": ringOfValue, "numgens": numberOfVariables, "promote": changeRing,
		"trim": otherGenerators, "mingens": otherGenerators, "nextPrime": nearPrime(1, 0),
	},
	options: map[string]role{
		"MonomialOrder": givesOrder, "Weights": givesWeights, "Degrees": givesDegrees, "Variable": givesNames, "DegreeLimit": limitsDegree,
		"Global": choosesMethod, "Hilbert": choosesMethod, "GBDegrees": choosesMethod, "MaxReductionCount": choosesMethod, `"MGBOptions"`: choosesMethod,
		"MonomialSize": choosesMethod, "Strategy": choosesMethod, "Algorithm": choosesMethod, "ChangeMatrix": choosesMethod, "Syzygies": choosesMethod,
	},
	loops: words("for while if apply scan table load needs input value"),
	harmless: words("print peek assert describe toString netList dim codim degree numgens betti res resolution leadTerm is* hilbert* transpose " +
		"toExternalString tex texMath class degrees numColumns numRows numcols numrows poincare regularity genus lead* gbSnapshot"),
	questions: words("radical decompose minimalPrimes primaryDecomposition associatedPrimes ass basis syz jacobian factor independentSets " +
		"noetherNormalization selectInSubring getChangeMatrix kernel ker coker cokernel minors det homogenize terms support sort rsort gcd lcm"),
}

// variablesByNumber lists those of a ring, or names some: a to z, A to Z, then x0 and so on.
func variablesByNumber(r *paste, c call) value {
	if len(c.arguments) == 1 && c.arguments[0].kind == aRing {
		return generators(r, c)
	}
	all := listOf(c.at)
	for _, v := range r.flat(c.arguments) {
		switch n := r.whole(v, "the number of a variable"); {
		case n < 0:
			return r.refuse(c)
		case n < len(alphabet):
			all.items = append(all.items, r.symbol(alphabet[n:n+1], c.at, nil))
		default:
			all.items = append(all.items, r.symbol("x"+strconv.Itoa(n-len(alphabet)), c.at, nil))
		}
	}
	return all
}

// matrixOfRows stands for an ideal if it has one row, and else for the module of its columns.
func matrixOfRows(r *paste, c call) value {
	if !r.arity(c, 1, 2) {
		return value{}
	}
	last := c.arguments[len(c.arguments)-1]
	rows := last.items
	if last.kind == aString {
		rows = r.spelledRows(last)
	}
	if len(rows) == 0 {
		return r.refuse(c)
	}
	c.arguments = append(c.arguments[:len(c.arguments)-1:len(c.arguments)-1], rows...)
	if r.latest == nil && r.ringLost == nil {
		r.notUnderstood(c.token, "a matrix before any ring")
	}
	v := makeIdeal(r, c)
	if v.ideal.columns = max(1, len(rows[0].items)); len(rows) == 1 || r.err != nil {
		return v
	}
	entries, columns := v.ideal.entries, v.ideal.columns
	uneven := func(row value) bool {
		return len(row.items) != columns || slices.ContainsFunc(row.items, func(v value) bool { return v.kind != aPolynomial })
	}
	if slices.ContainsFunc(rows, uneven) || len(entries) != len(rows)*columns {
		return r.refuse(c)
	}
	v.ideal = &binding{sort: sortIdeal, module: true, standard: true, columns: columns}
	for j := range columns {
		v.ideal.entries = append(v.ideal.entries, r.column(c.at, entries, columns, j))
	}
	return v
}

// rowsOfMatrix takes a matrix of one row.
func rowsOfMatrix(r *paste, c call) value {
	return listOf(c.at, listOf(c.at, r.flat([]value{generators(r, c)})...))
}

func firstEntry(r *paste, c call) value { return r.entry(same(r, c), r.origin, c.at) }
