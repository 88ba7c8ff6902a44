package solve

func parameterRoute[C any](_ query[C]) (route[C], error) {

	return nil, nil
}
