package gecd

// power is a systematic factor, by its place in the list, with an exponent above 0.
type power struct{ factor, exponent int }

// powers is a product of systematic factors, ascending by their places.
type powers []power

// merged applies op to the two exponents of each factor.
func merged(a, b powers, op func(x, y int) int) powers {
	var result powers
	for len(a) > 0 || len(b) > 0 {
		var p power
		switch {
		case len(b) == 0 || len(a) > 0 && a[0].factor < b[0].factor:
			p, a = power{a[0].factor, op(a[0].exponent, 0)}, a[1:]
		case len(a) == 0 || b[0].factor < a[0].factor:
			p, b = power{b[0].factor, op(0, b[0].exponent)}, b[1:]
		default:
			p, a, b = power{a[0].factor, op(a[0].exponent, b[0].exponent)}, a[1:], b[1:]
		}
		if p.exponent > 0 {
			if result == nil {
				result = make(powers, 0, 1+len(a)+len(b))
			}
			result = append(result, p)
		}
	}
	return result
}

func (a powers) times(b powers) powers {
	switch {
	case len(a) == 0:
		return b
	case len(b) == 0:
		return a
	default:
		return merged(a, b, func(x, y int) int { return x + y })
	}
}

func (a powers) over(b powers) powers {
	if len(b) == 0 {
		return a
	}
	return merged(a, b, func(x, y int) int { return x - y })
}

// meet is the plain GECD.
func (a powers) meet(b powers) powers { return merged(a, b, func(x, y int) int { return min(x, y) }) }
