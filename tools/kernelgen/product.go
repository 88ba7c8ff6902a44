package main

import (
	"fmt"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// stripBytes is the size of a strip of a panel, as in package kernel.
const stripBytes = 4 * tileColumns * 256

// pack emits the routine that cuts a piece of a source into the strips of a panel.
func (w width) pack() {
	TEXT("pack"+w.name, NOSPLIT, "func(panel, source *uint32, strips int)")
	Pragma("noescape")
	panel, source, strips := Load(Param("panel"), GP64()), Load(Param("source"), GP64()), Load(Param("strips"), GP64())
	Label("strip")
	for at := 0; at < 4*tileColumns; at += 8 * w.lanes {
		v := w.register()
		w.move(Mem{Base: source, Disp: at}, v)
		w.move(v, Mem{Base: panel, Disp: at})
	}
	ADDQ(U32(4*tileColumns), source)
	ADDQ(U32(stripBytes), panel)
	DECQ(strips)
	JG(LabelRef("strip"))
	VZEROUPPER()
	RET()
}

// product emits the routine that adds a strip to a tile of residues. The even and the odd columns
// of a vector have a register each, so nothing need be widened.
func (w width) product() {
	TEXT("product"+w.name, NOSPLIT, fmt.Sprintf("func(targets *[%d]*uint32, at int, factors, strip *uint32, depth, every int, constants *[7][8]uint64)", tileRows))
	Pragma("noescape")
	rows := tileRows * w.lanes / 8
	for row := 0; row < tileRows; row += rows {
		for column := 0; column < tileColumns; column += 4 * w.lanes {
			w.subproduct(row, rows, column)
		}
	}
	VZEROUPPER()
	RET()
}

// subproduct does some rows and two vectors of residues.
func (w width) subproduct(firstRow, rows, firstColumn int) {
	constants, held := Load(Param("constants"), GP64()), make([][]reg.VecVirtual, rows)
	constant := func(k int) Op { return Mem{Base: constants, Disp: 64 * k} }
	target := func(row int) Mem {
		return Mem{Base: pointerAt(Mem{Base: pointerAt(parameter("targets")), Disp: 8 * (firstRow + row)}), Index: pointerAt(parameter("at")), Scale: 4, Disp: 4 * firstColumn}
	}
	for row := range held {
		for v, start := 0, target(row); v < 2; v++ {
			even, odd := w.register(), w.register()
			w.move(start.Offset(8*w.lanes*v), even)
			VPSRLQ(Imm(32), even, odd)
			VPSLLQ(Imm(32), even, even)
			VPSRLQ(Imm(32), even, even)
			held[row] = append(held[row], even, odd)
		}
	}
	factors, strip := Load(Param("factors"), GP64()), Load(Param("strip"), GP64())
	w.folding(fmt.Sprintf("rows%dcolumns%d", firstRow, firstColumn), slices.Concat(held...), constant(6), func() {
		var source []reg.VecVirtual
		for v := range 2 {
			even, odd, from := w.register(), w.register(), Mem{Base: strip, Disp: 4*firstColumn + 8*w.lanes*v}
			w.move(from, even)
			VMOVSHDUP(from, odd)
			source = append(source, even, odd)
		}
		for row, sums := range held {
			w.addTimes(sums, source, Mem{Base: factors, Disp: 4 * (firstRow + row)})
		}
		ADDQ(U32(4*tileColumns), strip)
		ADDQ(Imm(4*tileRows), factors)
	})
	for row, sums := range held {
		for v, start := 0, target(row); v < 2; v++ {
			even, odd := w.residue(sums[2*v], constant), w.residue(sums[2*v+1], constant)
			VPSLLQ(Imm(32), odd, odd)
			VPADDQ(odd, even, even)
			w.move(even, start.Offset(8*w.lanes*v))
		}
	}
}

// folding emits a step for each of the parameter depth. It folds the sums after every so many,
// and after the last.
func (w width) folding(name string, sums []reg.VecVirtual, bound Op, step func()) {
	depth := Load(Param("depth"), GP64())
	Label(name)
	count := Load(Param("every"), GP64())
	CMPQ(count, depth)
	CMOVQGT(depth, count)
	SUBQ(count, depth)
	Label(name + "step")
	step()
	DECQ(count)
	JG(LabelRef(name + "step"))
	for _, sum := range sums {
		w.fold(sum, bound)
	}
	TESTQ(depth, depth)
	JG(LabelRef(name))
}

// addTimes adds each vector times one word to its sum.
func (w width) addTimes(sums, vectors []reg.VecVirtual, word Mem) {
	factor := w.register()
	VPBROADCASTD(word, factor)
	for v, sum := range sums {
		term := w.register()
		VPMULUDQ(vectors[v], factor, term)
		VPADDQ(term, sum, sum)
	}
}
