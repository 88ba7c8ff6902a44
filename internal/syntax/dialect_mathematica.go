package syntax

import (
	"staircase/internal/coeff"
	"staircase/internal/monomial"
)

var mathematica = &dialect{
	name:  "Mathematica",
	signs: signs("GroebnerBasis[|GroebnerBasis ["),
	show:  "InputForm[F]", ask: "GroebnerBasis[F, {x, y, z}]",

	prompt: newPattern(`^\s*In ?\[\d*\] ?:=`), output: newPattern(`^\s*(Out ?\[|During evaluation)`), cells: true,
	comments: [][2]string{{"(*", "*)"}}, quotes: `"`,
	ends: ";", byLine: true, assign: words("= :="), option: "->", equals: "==",
	preambles: words("Needs"),
	habits:    squareCalls | spacedProducts | indexedNames | lateValues, origin: 1,

	order: monomial.Lex,
	orders: map[string]monomial.Kind{
		"Lexicographic": monomial.Lex, "DegreeLexicographic": monomial.DegLex, "DegreeReverseLexicographic": monomial.DegRevLex,
	},
	domains: map[string]coeff.Base{"Rationals": coeff.BaseRationals, "Integers": coeff.BaseIntegers},
	bases:   map[string]verb{"GroebnerBasis": symbolicRing{eliminates: true, lastVariables: true}.basis},
	verbs: map[string]verb{
		"Expand": same, "ExpandAll": same, "Together": same, "FullSimplify": same, "Simplify": same, "Factor": same, "Flatten": gathered, "Join": joinedAll, "List": listing,
		"Rational": ofTwo(opDivide), "D": derivative(1), "Subscript": subscriptSymbol,
	},
	options:   map[string]role{"MonomialOrder": givesOrder, "Modulus": givesCharacteristic, "CoefficientDomain": givesDomain, "Method": choosesMethod},
	numbers:   words("I E Pi Degree GoldenRatio Infinity"),
	loops:     words("Do For While If Table Map Sum Product Module Block With Function Get"),
	harmless:  words("Print Echo Timing AbsoluteTiming Length Solve NSolve Reduce PolynomialReduce TableForm MatrixForm Column"),
	questions: words("FindInstance Eliminate Resultant Variables MonomialList ContourPlot* Plot*"),
	mutators:  words("AppendTo PrependTo Set"),
	clears:    words("Clear ClearAll Remove"),
}
