package solve

import "staircase/internal/engine"

func rationalRoute[C any](q query[C]) (route[C], error) {
	if q.options.Arithmetic != engine.AutoArithmetic {
		return nil, &engine.Refusal{Reason: "--arithmetic " + q.options.Arithmetic.String() + " is not supported"}
	}
	return nil, nil
}
