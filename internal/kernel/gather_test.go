package kernel

import (
	"math/rand/v2"
	"testing"
)

func TestGatherMatchesPlainSums(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for number, routine := range gathers {
		for _, p := range []uint32{3, 1073741827, 2147483647} {
			for _, draw := range []func() uint32{func() uint32 { return rng.Uint32N(p) }, func() uint32 { return p - 1 }} {
				k, values := NewPrime(p, 1), make([]Vector, 9)
				for i := range len(values) * Lanes {
					values[i/Lanes][i%Lanes] = draw()
				}
				var sums, want [Lanes]uint64
				for lane := range sums {
					sums[lane], want[lane] = k.bound-1, uint64(p-1)
				}
				columns, coefficients := make([]uint32, 43), make([]uint32, 43)
				for i := range columns {
					columns[i], coefficients[i] = rng.Uint32N(9), draw()
					for lane, value := range values[columns[i]] {
						want[lane] = (want[lane] + uint64(value)*uint64(coefficients[i])) % uint64(p)
					}
				}
				routine(&sums[0], &values[0][0], &columns[0], &coefficients[0], len(columns), k.bound)
				for lane, sum := range sums {
					if sum >= k.bound || sum%uint64(p) != want[lane] {
						t.Errorf("routine %d modulo %d, lane %d: got %d, want %d", number, p, lane, sum, want[lane])
					}
				}
			}
		}
	}
}
