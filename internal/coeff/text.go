package coeff

import (
	"slices"
	"strconv"
)

// AppendTerm spells one term of a polynomial in parameters: its number, over
// base, and the powers of the named parameters. Any term but the first gets a sign.
func AppendTerm[C any](dst []byte, base Domain[C], first bool, number C, names []string, exponents []uint32) []byte {
	start := len(dst)
	dst = base.AppendText(dst, number)
	text := string(dst[start:])
	joined := text != "1" && text != "-1"
	if !joined && slices.Max(exponents) > 0 {
		dst = dst[:len(dst)-1]
	}
	if !first && text[0] != '-' {
		dst = slices.Insert(dst, start, '+')
	}
	for i, e := range exponents {
		if e == 0 {
			continue
		}
		if joined {
			dst = append(dst, '*')
		}
		dst, joined = append(dst, names[i]...), true
		if e > 1 {
			dst = strconv.AppendUint(append(dst, '^'), uint64(e), 10)
		}
	}
	return dst
}
