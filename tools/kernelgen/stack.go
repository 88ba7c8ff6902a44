package main

import (
	"fmt"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// stackMultiplier is the bytes of a row's multipliers.
const stackMultiplier = 16 * 8

// rowsAhead is how many bytes of each row are fetched before their turn.
const rowsAhead = 256

// A stack is the registers of a routine that adds many rows with one column list.
type stack struct {
	width
	shape
	acc, columns, n, i reg.Register
	bound              reg.VecVirtual
}

// stack emits such a routine. It holds the cells of a few columns in half the registers
// while all rows pass by.
func (w width) stack(s shape) {
	TEXT(s.name+w.name, NOSPLIT, "func(acc *uint64, columns *uint32, n int, rows **uint32, multipliers *uint64, depth, every int, bound uint64)")
	Pragma("noescape")
	k := stack{width: w, shape: s, acc: Load(Param("acc"), GP64()), columns: Load(Param("columns"), GP64()), n: Load(Param("n"), GP64()), i: GP64()}
	k.bound = w.broadcast(parameter("bound"))
	XORQ(k.i, k.i)
	k.sweep(w.lanes)
	k.sweep(1)
	VZEROUPPER()
	RET()
}

// sweep goes on for as long as so many columns are left.
func (k stack) sweep(together int) {
	again, done, next := fmt.Sprint("columns", together), fmt.Sprint("done", together), GP64()
	Label(again)
	LEAQ(Mem{Base: k.i, Disp: together}, next)
	CMPQ(next, k.n)
	JG(LabelRef(done))
	if together > 1 {
		k.fetchCells(together)
	}
	vectors := k.shape.lanes / k.width.lanes
	for first := 0; first < vectors; first += 2 {
		k.add(together, first, min(2, vectors))
	}
	ADDQ(Imm(uint64(together)), k.i)
	JMP(LabelRef(again))
	Label(done)
}

// cell returns the place of the cell of an entry.
func (k stack) cell(i reg.Register, entry int) Mem {
	offset := GP64()
	MOVL(Mem{Base: k.columns, Index: i, Scale: 4, Disp: 4 * entry}, offset.As32())
	SHLQ(Imm(6+uint64(k.shape.lanes/16)), offset)
	return Mem{Base: k.acc, Index: offset, Scale: 1}
}

// fetchCells asks for those that come after the next, or for the last.
func (k stack) fetchCells(together int) {
	ahead, last := GP64(), GP64()
	LEAQ(Mem{Base: k.i, Disp: 2 * together}, ahead)
	LEAQ(Mem{Base: k.n, Disp: -together}, last)
	CMPQ(ahead, last)
	CMOVQGT(last, ahead)
	for entry := range together {
		cell := k.cell(ahead, entry)
		for line := 0; line < 8*k.shape.lanes; line += 64 {
			PREFETCHT0(cell.Offset(line))
		}
	}
}

// add adds all rows to some vectors of some cells.
func (k stack) add(together, first, vectors int) {
	w, held := k.width, make([][]reg.VecVirtual, together)
	at := func(v int) int { return 8 * w.lanes * (first + v) }
	for entry := range held {
		cell := k.cell(k.i, entry)
		for v := range vectors {
			held[entry] = append(held[entry], w.register())
			w.move(cell.Offset(at(v)), held[entry][v])
		}
	}
	rows, multipliers := Load(Param("rows"), GP64()), Load(Param("multipliers"), GP64())
	w.folding(fmt.Sprintf("columns%dvector%d", together, first), slices.Concat(held...), k.bound, func() {
		row, factors := Mem{Base: pointerAt(Mem{Base: rows}), Index: k.i, Scale: 4}, make([]reg.VecVirtual, vectors)
		if together > 1 && first == 0 {
			PREFETCHT0(row.Offset(rowsAhead))
		}
		for v := range factors {
			factors[v] = w.register()
			w.move(Mem{Base: multipliers, Disp: at(v)}, factors[v])
		}
		for entry, sums := range held {
			w.addTimes(sums, factors, row.Offset(4*entry))
		}
		ADDQ(Imm(8), rows)
		ADDQ(U32(stackMultiplier), multipliers)
	})
	for entry, sums := range held {
		cell := k.cell(k.i, entry)
		for v, sum := range sums {
			w.move(sum, cell.Offset(at(v)))
		}
	}
}
