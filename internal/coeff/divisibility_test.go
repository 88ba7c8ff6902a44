package coeff_test

import (
	"math/big"
	"testing"

	"staircase/internal/coeff"
)

func TestShortCutsOfIntegersAgreeWithBigOnes(t *testing.T) {
	var numbers []*big.Int
	for _, shift := range []uint{0, 1, 60, 61, 62, 64, 130} {
		for _, factor := range []int64{0, 1, -1, 3, -6, 35, 1<<62 - 1} {
			numbers = append(numbers, new(big.Int).Lsh(big.NewInt(factor), shift))
		}
	}
	z := coeff.Integers{}
	for _, x := range numbers {
		for _, y := range numbers {
			a, b := z.FromInt(x), z.FromInt(y)
			if got, want := z.GCD(a, b), new(big.Int).GCD(nil, nil, x, y); !z.Equal(got, z.FromInt(want)) {
				t.Errorf("the GCD of %v and %v is not %v", a, b, got)
			}
			if x.Sign() != 0 && coeff.Divides(z, a, b) != (new(big.Int).Rem(y, x).Sign() == 0) {
				t.Errorf("%v divides %v, or not, wrongly", a, b)
			}
		}
	}
}
