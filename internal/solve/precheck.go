package solve

func precheckRoute[C any](_ query[C]) (route[C], error) {

	return nil, nil
}
