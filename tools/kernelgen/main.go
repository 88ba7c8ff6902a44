// Command kernelgen writes the assembly of internal/kernel. Each routine is
// described once and emitted for AVX2 and for AVX-512. The Go twins in that
// package say what the routines compute and why they cannot overflow.
package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A width is one instruction set.
type width struct {
	name  string
	lanes int // 64-bit lanes in a register
}

func (w width) wide() bool { return w.lanes == 8 }

func (w width) register() reg.VecVirtual {
	switch w.lanes {
	case 8:
		return ZMM()
	case 4:
		return YMM()
	default:
		return XMM()
	}
}

func (w width) broadcast(from Op) reg.VecVirtual {
	v := w.register()
	VPBROADCASTQ(from, v)
	return v
}

func (w width) move(from, to Op) {
	if w.wide() {
		VMOVDQU64(from, to)
	} else {
		VMOVDQU(from, to)
	}
}

func (w width) xor(ops ...Op) {
	if w.wide() {
		VPXORQ(ops...)
	} else {
		VPXOR(ops[0], ops[1], ops[2])
	}
}

func (w width) and(a, b, to Op) {
	if w.wide() {
		VPANDQ(a, b, to)
	} else {
		VPAND(a, b, to)
	}
}

// fold takes each lane from [0, 2*bound) to [0, bound), for bound <= 2^63.
func (w width) fold(v reg.VecVirtual, bound Op) {
	less := w.register()
	VPSUBQ(bound, v, less)
	if w.wide() {
		VPMINUQ(less, v, v)
	} else {
		VBLENDVPD(less, v, less, v)
	}
}

func parameter(name string) Mem {
	resolved, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return resolved.Addr
}

func pointerAt(m Mem) reg.GPVirtual {
	r := GP64()
	MOVQ(m, r)
	return r
}

// loop emits body once for each i in 0, step, ... below n, for n > 0.
func loop(n reg.Register, step int, body func(i reg.Register)) {
	i := GP64()
	XORQ(i, i)
	Label("loop")
	body(i)
	ADDQ(Imm(uint64(step)), i)
	CMPQ(i, n)
	JL(LabelRef("loop"))
}

// A shape is one way to add multiples of sparse rows to a block.
type shape struct {
	name   string
	lanes  int  // accumulators for each column
	rows   int  // added in one pass
	every  int  // products between two folds; 0 never folds
	packed bool // each bit is a lane of its own, over F_2
}

// multipliers widens each row's multipliers to 64 bits: into registers if they
// fit, else onto the stack.
func (w width) multipliers(s shape, bundle reg.Register) [][]Op {
	vectors := s.lanes / w.lanes
	spill := !w.wide() && s.rows*vectors > 8
	all := make([][]Op, s.rows)
	for row := range all {
		source := pointerAt(Mem{Base: bundle, Disp: 32 + 8*row})
		for v := range vectors {
			r := w.register()
			if s.packed {
				w.move(Mem{Base: source, Disp: 8 * w.lanes * v}, r)
			} else {
				VPMOVZXDQ(Mem{Base: source, Disp: 4 * w.lanes * v}, r)
			}
			var home Op = r
			if spill {
				home = AllocLocal(8 * w.lanes)
				w.move(r, home)
			}
			all[row] = append(all[row], home)
		}
	}
	return all
}

func (w width) scatter(s shape) {
	TEXT(s.name+w.name, 0, "func(acc *uint64, columns *uint32, n int, bundle *[8]*uint32, bound uint64)")
	Pragma("noescape")
	acc, columns := Load(Param("acc"), GP64()), Load(Param("columns"), GP64())
	n, bundle := Load(Param("n"), GP64()), Load(Param("bundle"), GP64())
	multipliers := w.multipliers(s, bundle)
	var bound reg.VecVirtual
	if s.every > 0 {
		bound = w.broadcast(parameter("bound"))
	}
	rows := make([]reg.Register, s.rows)
	for row := range rows {
		rows[row] = pointerAt(Mem{Base: bundle, Disp: 8 * row})
	}
	multiply, add, shift := VPMULUDQ, VPADDQ, uint64(7)
	if s.packed {
		multiply, add = VPMULLD, w.xor
	}
	if s.lanes == 8 {
		shift = 6
	}
	loop(n, 1, func(i reg.Register) {
		offset := GP64()
		MOVL(Mem{Base: columns, Index: i, Scale: 4}, offset.As32())
		SHLQ(Imm(shift), offset)
		coefficients := make([]reg.VecVirtual, s.rows)
		for row := range coefficients {
			coefficients[row] = w.register()
			VPBROADCASTD(Mem{Base: rows[row], Index: i, Scale: 4}, coefficients[row])
		}
		for v := range s.lanes / w.lanes {
			cell := Mem{Base: acc, Index: offset, Scale: 1, Disp: 8 * w.lanes * v}
			w.accumulate(cell, s.rows, s.every, bound, add, func(row int, product reg.VecVirtual) {
				multiply(multipliers[row][v], coefficients[row], product)
			})
		}
	})
	VZEROUPPER()
	RET()
}

// accumulate adds one product for each row to a vector in memory.
func (w width) accumulate(cell Mem, rows, every int, bound reg.VecVirtual, add func(...Op), product func(int, reg.VecVirtual)) {
	sum := w.register()
	for row := range rows {
		term := w.register()
		product(row, term)
		if row == 0 {
			add(cell, term, sum)
		} else {
			add(term, sum, sum)
		}
		if every > 0 && (row+1)%every == 0 {
			w.fold(sum, bound)
		}
	}
	w.move(sum, cell)
}

func (w width) dense(name string, every int) {
	TEXT(name+w.name, NOSPLIT, "func(acc *uint64, n int, rows *[4]*uint32, factors *[4]uint64, bound uint64)")
	Pragma("noescape")
	acc, n := Load(Param("acc"), GP64()), Load(Param("n"), GP64())
	rowList, factorList := Load(Param("rows"), GP64()), Load(Param("factors"), GP64())
	bound := w.broadcast(parameter("bound"))
	var rows [4]reg.Register
	var factors [4]reg.VecVirtual
	for row := range rows {
		rows[row] = pointerAt(Mem{Base: rowList, Disp: 8 * row})
		factors[row] = w.broadcast(Mem{Base: factorList, Disp: 8 * row})
	}
	loop(n, w.lanes, func(i reg.Register) {
		w.accumulate(Mem{Base: acc, Index: i, Scale: 8}, 4, every, bound, VPADDQ, func(row int, product reg.VecVirtual) {
			VPMOVZXDQ(Mem{Base: rows[row], Index: i, Scale: 4}, product)
			VPMULUDQ(factors[row], product, product)
		})
	})
	VZEROUPPER()
	RET()
}

// shoup multiplies the low halves of x by a constant, into [0, 2p).
func (w width) shoup(x reg.VecVirtual, constant, quotient, p Op) reg.VecVirtual {
	q, r := w.register(), w.register()
	VPMULUDQ(quotient, x, q)
	VPSRLQ(Imm(32), q, q)
	VPMULUDQ(p, q, q)
	VPMULUDQ(constant, x, r)
	VPSUBQ(q, r, r)
	return r
}

// residue multiplies a sum by the factor that has the given constants.
func (w width) residue(sum reg.VecVirtual, c func(int) Op) reg.VecVirtual {
	high := w.register()
	VPSRLQ(Imm(32), sum, high)
	r := w.shoup(sum, c(2), c(3), c(0))
	VPADDQ(w.shoup(high, c(4), c(5), c(0)), r, r)
	w.fold(r, c(1))
	w.fold(r, c(0))
	return r
}

func (w width) drain() {
	TEXT("drain"+w.name, NOSPLIT, "func(dst *uint32, acc *uint64, n int, constants *[6]uint64) bool")
	Pragma("noescape")
	dst, acc := Load(Param("dst"), GP64()), Load(Param("acc"), GP64())
	n, list := Load(Param("n"), GP64()), Load(Param("constants"), GP64())
	var c [6]reg.VecVirtual // p, 2p, then the constant and its quotient for each half
	for k := range c {
		c[k] = w.broadcast(Mem{Base: list, Disp: 8 * k})
	}
	zero, seen := w.register(), YMM()
	VPSUBQ(c[0], c[0], zero)
	VPXOR(seen, seen, seen)
	loop(n, w.lanes, func(i reg.Register) {
		w.drainCell(Mem{Base: acc, Index: i, Scale: 8}, Mem{Base: dst, Index: i, Scale: 4}, c, zero, seen)
	})
	returnAny(seen)
}

// drainCell moves one vector of accumulators to target, and ors it into seen.
func (w width) drainCell(cell, target Mem, c [6]reg.VecVirtual, zero, seen reg.VecVirtual) {
	sum := w.register()
	w.move(cell, sum)
	w.move(zero, cell)
	r := w.residue(sum, func(k int) Op { return c[k] })
	packed := YMM()
	if w.wide() {
		VPMOVQD(r, packed)
		VMOVDQU(packed, target)
	} else {
		VPSHUFD(Imm(0x08), r, packed)
		VPERMQ(Imm(0x08), packed, packed)
		VMOVDQU(packed.AsX(), target)
	}
	VPOR(packed, seen, seen)
}

// returnAny returns whether any bit of seen is set.
func returnAny(seen reg.VecVirtual) {
	result := GP8()
	VPTEST(seen, seen)
	SETNE(result)
	Store(result, ReturnIndex(0))
	VZEROUPPER()
	RET()
}

func main() {
	ConstraintExpr("!purego")
	for _, w := range []width{{"AVX2", 4}, {"AVX512", 8}} {
		for _, form := range [][2]int{{1, 0}, {1, 1}, {4, 0}, {4, 2}, {4, 4}} {
			rows, every := form[0], form[1]
			w.scatter(shape{name: fmt.Sprintf("prime%dFold%d", rows, every), lanes: 16, rows: rows, every: every})
			if rows == 1 {
				w.scatter(shape{name: fmt.Sprintf("narrow1Fold%d", every), lanes: 8, rows: 1, every: every})
			}
		}
		for _, every := range []int{0, 2, 4} {
			w.dense(fmt.Sprintf("denseFold%d", every), every)
			w.tile(every)
		}
		w.stack(shape{name: "stack", lanes: 16})
		w.stack(shape{name: "narrowStack", lanes: 8})
		w.pack()
		w.product()
		w.widen()
		w.carry()
		w.drain()
		for _, rows := range []int{1, 4} {
			w.scatter(shape{name: fmt.Sprintf("bits%d", rows), lanes: 8, rows: rows, packed: true})
		}
	}
	gathers()
	ranks()
	survey()
	prefetch()
	byteFields()
	machines()
	integers()
	Generate()
}
