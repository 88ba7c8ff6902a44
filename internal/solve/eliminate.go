package solve

import "staircase/internal/engine"

func eliminationRoute[C any](q query[C]) (route[C], error) {
	if len(q.options.Eliminate) > 0 || q.options.First {
		return nil, &engine.Refusal{Reason: "--eliminate is not supported"}
	}
	return nil, nil
}
