package solve

import (
	"fmt"

	"staircase/internal/coeff"
	"staircase/internal/engine"
	"staircase/internal/monomial"
)

// parameterRoute takes the queries over function fields and algebraic extensions.
func parameterRoute[C any](q query[C]) (route[C], error) {
	switch q.ring.Spec.Coefficients.Extension {
	case coeff.FunctionField:
		return functionFieldRoute(q)
	default:
		return nil, nil
	}
}

func functionFieldRoute[C any](q query[C]) (route[C], error) {
	return fractionFreeRoute(q)
}

// leavesAlgorithm reports whether no option asks for one algorithm or another.
func leavesAlgorithm(options engine.Options) bool {
	return options == engine.Options{Arithmetic: options.Arithmetic, Exact: options.Exact}
}

// fractionFreeRoute is one run over Q or a function field, in the query's own order.
// Unless the query names another algorithm it is slimgb, which forms no fractions.
func fractionFreeRoute[C any](q query[C]) (route[C], error) {
	options := &q.options.Options
	if leavesAlgorithm(*options) && q.ring.Spec.Order.Locality() == monomial.Global {
		options.Algorithm = engine.Slimgb
	}
	if options.Arithmetic != engine.AutoArithmetic && options.Algorithm != engine.Slimgb {
		return nil, &engine.Refusal{Reason: fmt.Sprintf(
			"--arithmetic %s belongs to --algorithm slimgb under a global order; leave it out to compute with fractions", options.Arithmetic)}
	}
	return directRoute(q)
}
