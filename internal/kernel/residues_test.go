package kernel

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"staircase/internal/memory"
)

func TestResiduesMatchBigIntegers(t *testing.T) {
	moduli := Residues{2147483647, 2147483629, 1073741827, 1518500279, 2, 3, 32003, 2147483587}
	const width, rows = 9, 40
	for number, set := range residueSets {
		for _, extreme := range []bool{false, true} {
			k, rng := NewPrimes(moduli), rand.New(rand.NewPCG(1, 2))
			k.set = set
			draw := func() (r Residues) {
				for lane, p := range moduli {
					if r[lane] = rng.Uint32N(p); extreme {
						r[lane] = p - 1
					}
				}
				return r
			}
			acc, columns := memory.Aligned[uint64](width*PrimeLanes), []uint32{7, 0, 3, 8}
			want := make([][PrimeLanes]big.Int, len(columns))
			for range rows {
				m, row := draw(), []Residues{draw(), draw(), draw(), draw()}
				AddResidues(k, acc, columns, row, &m)
				for i := range row {
					for lane := range moduli {
						want[i][lane].Add(&want[i][lane], big.NewInt(int64(m[lane])*int64(row[i][lane])))
					}
				}
			}
			var factors Factors
			c, got := draw(), make([]Residues, len(columns))
			k.Prepare(&factors, c)
			if !DrainResidues(k, got, acc, columns, &factors) {
				t.Errorf("set %d: the columns count as zero", number)
			}
			for i := range got {
				for lane, p := range moduli {
					w := &want[i][lane]
					if w.Mul(w, big.NewInt(int64(c[lane]))).Mod(w, big.NewInt(int64(p))); w.Int64() != int64(got[i][lane]) {
						t.Errorf("set %d, column %d, modulo %d: got %d, want %s", number, columns[i], p, got[i][lane], w)
					}
				}
			}
			if DrainResidues(k, got, acc, columns, &factors) {
				t.Errorf("set %d: a drain leaves something behind", number)
			}
		}
	}
}
