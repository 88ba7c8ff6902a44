package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These repeat the constants of digits.go in package kernel.
const limbs, digitBits, mostTerms = 8, 26, 8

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
	descend(1)
	descend(limbs)
}

// digits keeps the factors in registers. With enough of those a pass takes several blocks, which
// share the loads of each entry.
func (w width) digits(terms int) {
	TEXT(fmt.Sprintf("digits%d%s", terms, w.name), NOSPLIT, "func(blocks **int64, count int, last *uint32, start, end int, ends *[8]*int32, factors *int32, blockStep, termStep int)")
	Pragma("noescape")
	p := digitsPass{width: w, columns: Load(Param("last"), GP64()), block: AllocLocal(8)}
	for term := range terms {
		p.rows = append(p.rows, pointerAt(Mem{Base: pointerAt(parameter("ends")), Disp: 8 * term}))
	}
	MOVQ(U32(0), p.block)
	span := 1
	if w.wide() {
		span = min(4, 24/terms, 11-terms)
	}
	for ; span > 0; span-- {
		again, narrower := fmt.Sprint("span", span), fmt.Sprint("below", span)
		Label(again)
		next := pointerAt(p.block)
		ADDQ(Imm(uint64(span)), next)
		CMPQ(next, parameter("count"))
		JG(LabelRef(narrower))
		for lane := 0; lane < limbs; lane += w.lanes {
			p.emit(span, lane)
		}
		ADDQ(Imm(uint64(span)), p.block)
		JMP(LabelRef(again))
		Label(narrower)
	}
	VZEROUPPER()
	RET()
}

// A digitsPass is the loop over the entries.
type digitsPass struct {
	width
	columns reg.Register
	rows    []reg.Register
	block   Mem // the first that is still to be done
}

// emit takes one register of each cell in some blocks.
func (p digitsPass) emit(span, lane int) {
	factors, cells := make([][]reg.VecVirtual, span), make([]reg.Register, span)
	for k := range span {
		at := pointerAt(p.block)
		ADDQ(Imm(uint64(k)), at)
		IMULQ(parameter("blockStep"), at)
		first := pointerAt(parameter("factors"))
		for term := range p.rows {
			if factors[k] = append(factors[k], p.register()); term > 0 {
				ADDQ(parameter("termStep"), at)
			}
			VPMOVZXDQ(Mem{Base: first, Index: at, Scale: 4, Disp: 4 * lane}, factors[k][term])
		}
	}
	blocks, at := pointerAt(parameter("blocks")), pointerAt(p.block)
	for k := range cells {
		cells[k] = pointerAt(Mem{Base: blocks, Index: at, Scale: 8, Disp: 8 * k})
	}
	i, entry := pointerAt(parameter("start")), fmt.Sprintf("entry%d_%d", span, lane)
	Label(entry)
	offset, sums := GP64(), make([]reg.VecVirtual, span)
	MOVL(Mem{Base: p.columns, Index: i, Scale: 4}, offset.As32())
	SHLQ(Imm(6), offset)
	for term, row := range p.rows {
		coefficient := p.register()
		VPBROADCASTD(Mem{Base: row, Index: i, Scale: 4}, coefficient)
		for k := range sums {
			product := p.register()
			if VPMULDQ(factors[k][term], coefficient, product); term > 0 {
				VPADDQ(product, sums[k], sums[k])
			} else {
				sums[k] = product
			}
		}
	}
	for k, sum := range sums {
		cell, rest := Mem{Base: cells[k], Index: offset, Scale: 1, Disp: 8 * lane}, p.register()
		p.move(cell, rest)
		VPSUBQ(sum, rest, rest)
		p.move(rest, cell)
	}
	INCQ(i)
	CMPQ(i, parameter("end"))
	JL(LabelRef(entry))
}

// A carrier emits Carry for one count of numbers. It needs the signed shift of AVX-512.
type carrier struct {
	numbers    int
	half, zero reg.VecVirtual
}

func broadcastWord(value uint64) reg.VecVirtual {
	v, word := ZMM(), GP64()
	MOVQ(U64(value), word)
	VPBROADCASTQ(word, v)
	return v
}

func newCarrier(numbers int) carrier {
	c := carrier{numbers, broadcastWord(1 << (digitBits - 1)), ZMM()}
	VPXORQ(c.half, c.half, c.zero)
	return c
}

// carry uses up the count.
func (c carrier) carry(digits, blocks, count, offset reg.Register) (length reg.GPVirtual) {
	at, before := GP64(), [2]reg.VecVirtual{ZMM(), ZMM()}
	length = GP64()
	XORQ(at, at)
	XORQ(length, length)
	for _, v := range before {
		VMOVDQA64(c.zero, v)
	}
	pass := func(limb, earlier reg.VecVirtual) {
		excess, moved := ZMM(), ZMM()
		VPADDQ(c.half, limb, excess)
		VPSRAQ(Imm(digitBits), excess, excess)
		VPSLLQ(Imm(digitBits), excess, moved)
		VPSUBQ(moved, limb, limb)
		if c.numbers == 1 {
			VALIGNQ(Imm(limbs-1), earlier, excess, earlier)
		}
		VPADDQ(earlier, limb, limb)
		VMOVDQA64(excess, earlier)
	}
	put := func(limb reg.VecVirtual) {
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
	VMOVDQU64(c.zero, cell)
	pass(limb, before[0])
	pass(limb, before[1])
	put(limb)
	DECQ(count)
	JNZ(LabelRef("block"))
	// The two further blocks start as zeros, so a first pass only hands them the excess.
	if c.numbers == 1 {
		VALIGNQ(Imm(limbs-1), before[0], c.zero, before[0])
	}
	pass(before[0], before[1])
	if put(before[0]); c.numbers == 1 {
		VMOVDQU32(c.zero.AsY(), Mem{Base: digits, Index: at, Scale: 4})
	} else {
		put(before[1])
	}
	return length
}

func carryLimbs(numbers int) {
	TEXT(fmt.Sprintf("limbs%dAVX512", numbers), NOSPLIT, "func(digits *int32, blocks **int64, count int, column uint32) int")
	Pragma("noescape")
	offset := GP64()
	MOVL(parameter("column"), offset.As32())
	SHLQ(Imm(6), offset)
	length := newCarrier(numbers).carry(Load(Param("digits"), GP64()), Load(Param("blocks"), GP64()), Load(Param("count"), GP64()), offset)
	Store(length, ReturnIndex(0))
	VZEROUPPER()
	RET()
}

// divisions emits DivideLanes: a long division in floating point, from the top digit down.
type divisions struct{ base, one, bias, half reg.VecVirtual }

func newDivisions() divisions {
	constant := func(x float64) reg.VecVirtual { return broadcastWord(math.Float64bits(x)) }
	return divisions{constant(1 << digitBits), constant(1), constant(0.5), broadcastWord(1<<(digitBits-1) | 1<<(32+digitBits-1))}
}

// divide uses up the count of blocks. It returns the remainders, and a bit for each that is not zero.
func (d divisions) divide(digits, quotients, at reg.Register, by, mirrored Mem) (remainders reg.VecVirtual, filled reg.GPVirtual) {
	divisor, inverse, bias, rest, above, short, word := ZMM(), ZMM(), ZMM(), ZMM(), YMM(), YMM(), GP64()
	MOVL(by, word.As32())
	VPBROADCASTD(word.As32(), short)
	VCVTDQ2PD(short, divisor)
	VDIVPD(divisor, d.one, inverse)
	lanes, minusOne := K(), YMM()
	MOVL(mirrored, word.As32())
	NOTL(word.As32())
	KMOVW(word.As32(), lanes)
	VMOVDQA32(short, minusOne)
	VPTERNLOGD(Imm(0xff), minusOne, minusOne, minusOne)
	VPADDD(minusOne, short, lanes, short)
	VPSRLD(Imm(1), short, short)
	VCVTDQ2PD(short, rest)
	VADDPD(rest, d.bias, bias)
	VPXORQ(rest, rest, rest)
	VPXORD(short, short, above)
	SHLQ(Imm(5), at)
	Label("digit")
	digit, quotient, low, excess := ZMM(), ZMM(), YMM(), YMM()
	VCVTDQ2PD(Mem{Base: digits, Index: at, Scale: 1, Disp: -4 * limbs}, digit)
	VFMADD213PD(digit, d.base, rest)
	VADDPD(bias, rest, quotient)
	VMULPD(inverse, quotient, quotient)
	VRNDSCALEPD(Imm(9), quotient, quotient) // down
	VFNMADD231PD(divisor, quotient, rest)
	VCVTTPD2DQ(quotient, low)
	VPADDD(d.half.AsY(), low, excess)
	VPSRAD(Imm(digitBits), excess, excess)
	VPADDD(excess, above, above)
	VMOVDQU32(above, Mem{Base: quotients, Index: at, Scale: 1})
	VPSLLD(Imm(digitBits), excess, excess)
	VPSUBD(excess, low, above)
	SUBQ(Imm(4*limbs), at)
	JNZ(LabelRef("digit"))
	VMOVDQU32(above, Mem{Base: quotients})
	VCVTTPD2DQ(rest, short)
	VPTESTMD(short, short, lanes)
	KMOVW(lanes, word.As32())
	return short, word
}

func divideLanes() {
	TEXT("divideAVX512", NOSPLIT, "func(digits *int32, count int, divisor int32, mirrored uint32, remainders *[8]int32) uint32")
	Pragma("noescape")
	digits := Load(Param("digits"), GP64())
	remainders, filled := newDivisions().divide(digits, digits, Load(Param("count"), GP64()), parameter("divisor"), parameter("mirrored"))
	VMOVDQU32(remainders, Mem{Base: pointerAt(parameter("remainders"))})
	Store(filled.As32(), ReturnIndex(0))
	VZEROUPPER()
	RET()
}
