package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These repeat the constants of digits.go in package kernel.
const limbs, digitBits, mostTerms, carryRoom = 8, 26, 8, 2

// integers emits the routines for long integers.
func integers() {
	for _, w := range []width{{"AVX2", 4}, {"AVX512", 8}} {
		for terms := 1; terms <= mostTerms; terms++ {
			w.digits(terms)
		}
	}
	carryLimbs(1)
	carryLimbs(limbs)
	divideLanes()
}

// digits takes one register of each cell at a time, so that the factors stay in registers.
func (w width) digits(terms int) {
	TEXT(fmt.Sprintf("digits%d%s", terms, w.name), NOSPLIT, "func(blocks **int64, count int, last *uint32, start, end int, ends *[8]*int32, factors *int32, blockStep, termStep int)")
	Pragma("noescape")
	columns, block := Load(Param("last"), GP64()), AllocLocal(8)
	rows := make([]reg.Register, terms)
	for term := range rows {
		rows[term] = pointerAt(Mem{Base: pointerAt(parameter("ends")), Disp: 8 * term})
	}
	MOVQ(U32(0), block)
	Label("block")
	for lane := 0; lane < limbs; lane += w.lanes {
		at := pointerAt(block)
		acc := pointerAt(Mem{Base: pointerAt(parameter("blocks")), Index: at, Scale: 8})
		IMULQ(parameter("blockStep"), at)
		first := pointerAt(parameter("factors"))
		factors := make([]reg.VecVirtual, terms)
		for term := range factors {
			factors[term] = w.register()
			if term > 0 {
				ADDQ(parameter("termStep"), at)
			}
			VPMOVZXDQ(Mem{Base: first, Index: at, Scale: 4, Disp: 4 * lane}, factors[term])
		}
		i, end, entry := pointerAt(parameter("start")), pointerAt(parameter("end")), fmt.Sprint("entry", lane)
		Label(entry)
		offset, sum := GP64(), w.register()
		MOVL(Mem{Base: columns, Index: i, Scale: 4}, offset.As32())
		SHLQ(Imm(6), offset)
		for term, row := range rows {
			product := sum
			if term > 0 {
				product = w.register()
			}
			VPBROADCASTD(Mem{Base: row, Index: i, Scale: 4}, product)
			if VPMULDQ(factors[term], product, product); term > 0 {
				VPADDQ(product, sum, sum)
			}
		}
		cell, rest := Mem{Base: acc, Index: offset, Scale: 1, Disp: 8 * lane}, w.register()
		w.move(cell, rest)
		VPSUBQ(sum, rest, rest)
		w.move(rest, cell)
		INCQ(i)
		CMPQ(i, end)
		JL(LabelRef(entry))
	}
	next := pointerAt(block)
	INCQ(next)
	MOVQ(next, block)
	CMPQ(next, parameter("count"))
	JL(LabelRef("block"))
	VZEROUPPER()
	RET()
}

// carryLimbs needs the signed shift of AVX-512.
func carryLimbs(numbers int) {
	TEXT(fmt.Sprintf("limbs%dAVX512", numbers), NOSPLIT, "func(digits *int32, blocks **int64, count int, column uint32) int")
	Pragma("noescape")
	digits, blocks := Load(Param("digits"), GP64()), Load(Param("blocks"), GP64())
	count, offset, at, length, word := Load(Param("count"), GP64()), GP64(), GP64(), GP64(), GP64()
	MOVL(parameter("column"), offset.As32())
	SHLQ(Imm(6), offset)
	XORQ(at, at)
	XORQ(length, length)
	MOVQ(U32(1<<(digitBits-1)), word)
	half, zero, before := ZMM(), ZMM(), [2]reg.VecVirtual{ZMM(), ZMM()}
	VPBROADCASTQ(word, half)
	for _, v := range []reg.VecVirtual{zero, before[0], before[1]} {
		VPXORQ(half, half, v)
	}
	carry := func(limb reg.VecVirtual) {
		for _, earlier := range before {
			excess, moved := ZMM(), ZMM()
			VPADDQ(half, limb, excess)
			VPSRAQ(Imm(digitBits), excess, excess)
			VPSLLQ(Imm(digitBits), excess, moved)
			VPSUBQ(moved, limb, limb)
			if numbers == 1 {
				VALIGNQ(Imm(limbs-1), earlier, excess, earlier)
			}
			VPADDQ(earlier, limb, limb)
			VMOVDQA64(excess, earlier)
		}
		packed, filled, top := YMM(), K(), GP64()
		VPMOVQD(limb, packed)
		VMOVDQU(packed, Mem{Base: digits, Index: at, Scale: 4})
		VPTESTMQ(limb, limb, filled)
		KMOVW(filled, top.As32())
		BSRQ(top, top)
		LEAQ(Mem{Base: at, Index: top, Scale: 1, Disp: 1}, top)
		CMOVQNE(top, length)
		ADDQ(Imm(limbs), at)
	}
	Label("block")
	cell, limb := Mem{Base: pointerAt(Mem{Base: blocks, Index: at, Scale: 1}), Index: offset, Scale: 1}, ZMM()
	VMOVDQU64(cell, limb)
	VMOVDQU64(zero, cell)
	carry(limb)
	DECQ(count)
	JNZ(LabelRef("block"))
	for range carryRoom {
		VMOVDQA64(zero, limb)
		carry(limb)
	}
	Store(length, ReturnIndex(0))
	VZEROUPPER()
	RET()
}

// divideLanes is a long division in floating point, from the top digit down.
func divideLanes() {
	TEXT("divideAVX512", NOSPLIT, "func(digits *int32, count int, divisor int32, remainders *[8]int32) uint32")
	Pragma("noescape")
	digits, at, word := Load(Param("digits"), GP64()), Load(Param("count"), GP64()), GP64()
	constant := func(x float64) reg.VecVirtual {
		v := ZMM()
		MOVQ(U64(math.Float64bits(x)), word)
		VPBROADCASTQ(word, v)
		return v
	}
	base, inverse, bias := constant(1<<digitBits), constant(1), constant(0.5)
	divisor, rest, above, half, short := ZMM(), ZMM(), YMM(), YMM(), YMM()
	MOVL(parameter("divisor"), word.As32())
	VPBROADCASTD(word.As32(), short)
	VCVTDQ2PD(short, divisor)
	VDIVPD(divisor, inverse, inverse)
	DECL(word.As32())
	SHRL(Imm(1), word.As32())
	VPBROADCASTD(word.As32(), short)
	VCVTDQ2PD(short, rest)
	VADDPD(rest, bias, bias)
	MOVL(U32(1<<(digitBits-1)), word.As32())
	VPBROADCASTD(word.As32(), half)
	VPXORQ(rest, rest, rest)
	VPXORD(half, half, above)
	SHLQ(Imm(5), at)
	Label("digit")
	digit, quotient, low, excess := ZMM(), ZMM(), YMM(), YMM()
	VCVTDQ2PD(Mem{Base: digits, Index: at, Scale: 1, Disp: -4 * limbs}, digit)
	VFMADD213PD(digit, base, rest)
	VADDPD(bias, rest, quotient)
	VMULPD(inverse, quotient, quotient)
	VRNDSCALEPD(Imm(9), quotient, quotient) // down
	VFNMADD231PD(divisor, quotient, rest)
	VCVTTPD2DQ(quotient, low)
	VPADDD(half, low, excess)
	VPSRAD(Imm(digitBits), excess, excess)
	VPADDD(excess, above, above)
	VMOVDQU32(above, Mem{Base: digits, Index: at, Scale: 1})
	VPSLLD(Imm(digitBits), excess, excess)
	VPSUBD(excess, low, above)
	SUBQ(Imm(4*limbs), at)
	JNZ(LabelRef("digit"))
	VMOVDQU32(above, Mem{Base: digits})
	filled := K()
	VCVTTPD2DQ(rest, short)
	VMOVDQU32(short, Mem{Base: pointerAt(parameter("remainders"))})
	VPTESTMD(short, short, filled)
	KMOVW(filled, word.As32())
	Store(word.As32(), ReturnIndex(0))
	VZEROUPPER()
	RET()
}
