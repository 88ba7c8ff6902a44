package solve

func orderRoute[C any](_ query[C]) (route[C], error) {

	return nil, nil
}
