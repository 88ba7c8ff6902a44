package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// gathers emits the product of a sparse row and a block of vectors.
func gathers() {
	for _, w := range []width{{"AVX2", 4}, {"AVX512", 8}} {
		w.gather()
	}
}

func (w width) gather() {
	TEXT("gather"+w.name, NOSPLIT, "func(sums *uint64, values, columns, coefficients *uint32, n int, bound uint64)")
	Pragma("noescape")
	target, values := Load(Param("sums"), GP64()), Load(Param("values"), GP64())
	columns, coefficients := Load(Param("columns"), GP64()), Load(Param("coefficients"), GP64())
	n, bound := Load(Param("n"), GP64()), w.broadcast(parameter("bound"))
	sums := make([]reg.VecVirtual, 16/w.lanes)
	for v := range sums {
		sums[v] = w.register()
		w.move(Mem{Base: target, Disp: 8 * w.lanes * v}, sums[v])
	}
	// Each sum waits for its own fold, so four products are added up and folded apart from it.
	for _, step := range []int{4, 1} {
		again, end := fmt.Sprint("by", step), fmt.Sprint("after", step)
		Label(again)
		CMPQ(n, Imm(uint64(step)))
		JL(LabelRef(end))
		for v, product := range w.gathered(values, columns, coefficients, step) {
			if step > 2 {
				w.fold(product, bound)
			}
			VPADDQ(product, sums[v], sums[v])
			w.fold(sums[v], bound)
		}
		ADDQ(Imm(uint64(4*step)), columns)
		ADDQ(Imm(uint64(4*step)), coefficients)
		SUBQ(Imm(uint64(step)), n)
		JMP(LabelRef(again))
		Label(end)
	}
	for v, sum := range sums {
		w.move(sum, Mem{Base: target, Disp: 8 * w.lanes * v})
	}
	VZEROUPPER()
	RET()
}

// gathered returns the sums of the products of the next n entries.
func (w width) gathered(values, columns, coefficients reg.Register, n int) []reg.VecVirtual {
	sums := make([]reg.VecVirtual, 16/w.lanes)
	for i := range n {
		offset, c := GP64(), w.register()
		MOVL(Mem{Base: columns, Disp: 4 * i}, offset.As32())
		SHLQ(Imm(6), offset)
		VPBROADCASTD(Mem{Base: coefficients, Disp: 4 * i}, c)
		for v := range sums {
			product := w.register()
			VPMOVZXDQ(Mem{Base: values, Index: offset, Scale: 1, Disp: 4 * w.lanes * v}, product)
			if VPMULUDQ(c, product, product); i == 0 {
				sums[v] = product
			} else {
				VPADDQ(product, sums[v], sums[v])
			}
		}
	}
	return sums
}
