package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// primeLanes is the number of primes that the routines of this file serve at once.
const primeLanes = 8

// residues emits the routines whose lanes are primes.
func residues() {
	for _, w := range []width{{"AVX2", 4}, {"AVX512", 8}} {
		w.addResidues()
		w.drainResidues()
	}
}

// cellAt returns the accumulators of the i-th column in a list.
func cellAt(acc, columns, i reg.Register) Mem {
	offset := GP64()
	MOVL(Mem{Base: columns, Index: i, Scale: 4}, offset.As32())
	SHLQ(Imm(6), offset)
	return Mem{Base: acc, Index: offset, Scale: 1}
}

func (w width) addResidues() {
	TEXT("addResidues"+w.name, NOSPLIT, "func(acc *uint64, columns *uint32, n int, row, m *[8]uint32, bounds *[8]uint64)")
	Pragma("noescape")
	acc, columns, n := Load(Param("acc"), GP64()), Load(Param("columns"), GP64()), Load(Param("n"), GP64())
	row, m, boundList := Load(Param("row"), GP64()), Load(Param("m"), GP64()), Load(Param("bounds"), GP64())
	var multipliers, bounds []reg.VecVirtual
	for lane := 0; lane < primeLanes; lane += w.lanes {
		multiplier, bound := w.register(), w.register()
		VPMOVZXDQ(Mem{Base: m, Disp: 4 * lane}, multiplier)
		w.move(Mem{Base: boundList, Disp: 8 * lane}, bound)
		multipliers, bounds = append(multipliers, multiplier), append(bounds, bound)
	}
	loop(n, 1, func(i reg.Register) {
		cell := cellAt(acc, columns, i)
		for v := range multipliers {
			sum := w.register()
			VPMOVZXDQ(Mem{Base: row, Disp: 4 * w.lanes * v}, sum)
			VPMULUDQ(multipliers[v], sum, sum)
			VPADDQ(cell.Offset(8*w.lanes*v), sum, sum)
			w.fold(sum, bounds[v])
			w.move(sum, cell.Offset(8*w.lanes*v))
		}
		ADDQ(Imm(4*primeLanes), row)
	})
	VZEROUPPER()
	RET()
}

func (w width) drainResidues() {
	TEXT("drainResidues"+w.name, NOSPLIT, "func(dst *[8]uint32, acc *uint64, columns *uint32, n int, constants *[6][8]uint64) bool")
	Pragma("noescape")
	dst, acc, columns := Load(Param("dst"), GP64()), Load(Param("acc"), GP64()), Load(Param("columns"), GP64())
	n, list := Load(Param("n"), GP64()), Load(Param("constants"), GP64())
	seen := YMM()
	VPXOR(seen, seen, seen)
	loop(n, 1, func(i reg.Register) {
		cell := cellAt(acc, columns, i)
		for lane := 0; lane < primeLanes; lane += w.lanes {
			var c [6]reg.VecVirtual
			for k := range c {
				c[k] = w.register()
				w.move(Mem{Base: list, Disp: 8 * (primeLanes*k + lane)}, c[k])
			}
			zero := w.register()
			VPSUBQ(c[0], c[0], zero)
			w.drainCell(cell.Offset(8*lane), Mem{Base: dst, Disp: 4 * lane}, c, zero, seen)
		}
		ADDQ(Imm(4*primeLanes), dst)
	})
	returnAny(seen)
}
