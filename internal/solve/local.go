package solve

func localRoute[C any](_ query[C]) (route[C], error) {

	return nil, nil
}
