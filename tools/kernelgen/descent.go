package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These repeat descent.go in package kernel: its constants, the places of the fields in a Descent,
// and those in a Step and a Rest.
const floodAfter, window, marker = 6, 32, 0x80

const (
	atBlocks = 24 * iota
	atReducerOf
	atSteps
	atPivots
	atDue
	atDigits
	atRests
	atQuotients
	atMarks
	atLength
	sliceLength, sliceCapacity = 8, 16
)

const (
	atAbove = atLength + 8*(iota+1)
	atMarked
	atGrowth
	atMostGrowth
	atVisits
	atProducts
	atLongest
	atBegun
	atMirrored = atBegun + 4
)

const stepColumns, stepEntries, stepLength, stepTop, stepDivisor, stepShift = 0, 8, 16, 20, 24, 5

const restColumn, restFilled, restSize = 64, 68, 72

// A descent is the routine for cells of 1 or 8 numbers.
type descent struct {
	numbers   int
	state     reg.Register
	column    reg.GPVirtual
	zero      reg.VecVirtual
	carrier   carrier
	divisions divisions
}

func (d descent) field(at int) Mem          { return Mem{Base: d.state, Disp: at} }
func (d descent) load(at int) reg.GPVirtual { return pointerAt(d.field(at)) }

func copyOf(r reg.Register) reg.GPVirtual {
	twin := GP64()
	MOVQ(r, twin)
	return twin
}

func descend(numbers int) {
	TEXT(fmt.Sprintf("descend%dAVX512", numbers), NOSPLIT, "func(descent *int) int")
	Pragma("noescape")
	d := descent{numbers: numbers, state: Load(Param("descent"), GP64()), carrier: newCarrier(numbers)}
	if d.column, d.zero = d.load(atAbove), d.carrier.zero; numbers > 1 {
		d.divisions = newDivisions()
	}
	Label("next")
	guess := d.below()
	length := d.read(guess)
	step := d.step()
	growth := d.growth(step)
	factor, rest := d.divide(step, length)
	blocks := d.admit(step, length, growth)
	if numbers > 1 {
		ADDQ(rest, d.field(atRests+sliceLength))
	}
	d.subtract(step, factor, blocks)
	d.keep(length)
	Label("end")
	MOVQ(I32(-1), d.column)
	Label("stop")
	Store(d.column, ReturnIndex(0))
	VZEROUPPER()
	RET()
}

// below moves on to the next column, and guesses the one after that.
func (d descent) below() (guess reg.GPVirtual) {
	guess = GP64()
	CMPQ(d.field(atMarked), Imm(0))
	JL(LabelRef("flooded"))
	marks, base, mask, word := d.load(atMarks), copyOf(d.column), GP64(), YMM()
	look := func() {
		VMOVDQU(Mem{Base: marks, Index: base, Scale: 1}, word)
		VPMOVMSKB(word, mask.As32())
	}
	ANDQ(I8(-window), base)
	SUBQ(base, d.column)
	look()
	BZHIQ(d.column, mask, mask)
	JNZ(LabelRef("marked"))
	Label("window")
	VMOVDQU32(d.zero.AsY(), Mem{Base: marks, Index: base, Scale: 1})
	SUBQ(Imm(window), base)
	JL(LabelRef("end"))
	look()
	TESTQ(mask, mask)
	JZ(LabelRef("window"))
	Label("marked")
	BSRQ(mask, d.column)
	BTRQ(d.column, mask)
	ORQ(Imm(1), mask)
	BSRQ(mask, guess)
	ADDQ(base, d.column)
	ADDQ(base, guess)
	JMP(LabelRef("found"))
	Label("flooded")
	DECQ(d.column)
	JL(LabelRef("end"))
	MOVQ(d.column, guess)
	CMPQ(guess, Imm(1))
	ADCQ(I8(-1), guess) // one less, unless it is 0
	Label("found")
	return guess
}

// read carries the cell, unless it is blank, and goes on only with one that is neither zero nor due.
func (d descent) read(guess reg.GPVirtual) (length reg.GPVirtual) {
	blocks, count, offset, k := d.load(atBlocks), d.load(atBlocks+sliceLength), copyOf(d.column), GP64()
	SHLQ(Imm(6), offset)
	all, filled, some := ZMM(), K(), GP64()
	due := Mem{Base: d.load(atDue), Index: d.column, Scale: 4}
	VMOVDQA64(d.zero, all)
	MOVQ(count, k)
	Label("look")
	VPORQ(Mem{Base: pointerAt(Mem{Base: blocks, Index: k, Scale: 8, Disp: -8}), Index: offset, Scale: 1}, all, all)
	DECQ(k)
	JNZ(LabelRef("look"))
	VPTESTMQ(all, all, filled)
	KMOVW(filled, some.As32())
	ORL(due, some.As32())
	JZ(LabelRef("next"))
	d.prefetch(guess)
	length = d.carrier.carry(d.load(atDigits), blocks, count, offset)
	MOVQ(length, d.field(atLength))
	CMPQ(length, Imm(1))
	SBBQ(I8(-1), d.field(atVisits)) // one more, unless it is 0
	CMPL(due, Imm(0))
	JNE(LabelRef("stop"))
	TESTQ(length, length)
	JZ(LabelRef("next"))
	return length
}

func (d descent) number(column reg.Register) reg.GPVirtual {
	at := GP64()
	MOVLQSX(Mem{Base: d.load(atReducerOf), Index: column, Scale: 4}, at)
	INCQ(at)
	return at
}

// prefetch asks for the start of a column's reducer, unless that is a pivot.
func (d descent) prefetch(column reg.Register) {
	step, none := d.number(column), GP64()
	XORQ(none, none)
	CMPQ(step, d.field(atSteps+sliceLength))
	CMOVQGE(none, step)
	SHLQ(Imm(stepShift), step)
	ADDQ(d.field(atSteps), step)
	columns, entries := pointerAt(Mem{Base: step, Disp: stepColumns}), pointerAt(Mem{Base: step, Disp: stepEntries})
	TESTQ(columns, columns)
	CMOVQEQ(step, columns) // a page that is not mapped would cost a walk of the tables
	CMOVQEQ(step, entries)
	for _, line := range []int{0, 64} {
		PREFETCHT0(Mem{Base: columns, Disp: line})
		PREFETCHT0(Mem{Base: entries, Disp: line})
	}
}

func (d descent) step() reg.GPVirtual {
	step, steps := d.number(d.column), d.load(atSteps)
	TESTQ(step, step)
	JZ(LabelRef("keep"))
	pivot := copyOf(step)
	SUBQ(d.field(atSteps+sliceLength), pivot)
	CMOVQGE(pivot, step)
	CMOVQGE(d.field(atPivots), steps)
	SHLQ(Imm(stepShift), step)
	ADDQ(steps, step)
	return step
}

// growth returns what it would be after a step, or stops if that is too much.
func (d descent) growth(step reg.Register) reg.GPVirtual {
	growth := GP64()
	MOVL(Mem{Base: step, Disp: stepTop}, growth.As32())
	ADDQ(d.field(atGrowth), growth)
	CMPQ(growth, d.field(atMostGrowth))
	JG(LabelRef("stop"))
	return growth
}

// prepareRest writes a Rest behind the last, or stops if it could not be taken.
func (d descent) prepareRest(values reg.VecVirtual, filled reg.GPVirtual) {
	at, early := d.load(atRests+sliceLength), GP32()
	CMPQ(at, d.field(atRests+sliceCapacity))
	JGE(LabelRef("stop"))
	MOVL(d.field(atBegun), early)
	NOTL(early)
	TESTL(early, filled.As32())
	JNZ(LabelRef("stop"))
	IMUL3Q(Imm(restSize), at, at)
	ADDQ(d.field(atRests), at)
	VMOVDQU64(values, Mem{Base: at})
	MOVL(d.column.As32(), Mem{Base: at, Disp: restColumn})
	MOVL(filled.As32(), Mem{Base: at, Disp: restFilled})
}

// keep sees to a column that has no reducer.
func (d descent) keep(length reg.Register) {
	if Label("keep"); d.numbers == 1 {
		JMP(LabelRef("stop"))
		return
	}
	CMPQ(length, Imm(2*limbs))
	JG(LabelRef("stop"))
	digits, low, high, lanes, filled := d.load(atDigits), ZMM(), ZMM(), K(), GP64()
	VPMOVSXDQ(Mem{Base: digits}, low)
	VPMOVSXDQ(Mem{Base: digits, Disp: 4 * limbs}, high)
	VPSLLQ(Imm(digitBits), high, high)
	VPADDQ(high, low, low)
	VPTESTMQ(low, low, lanes)
	KMOVW(lanes, filled.As32())
	d.prepareRest(low, filled)
	Label("kept")
	INCQ(d.field(atRests + sliceLength))
	JMP(LabelRef("next"))
}

// divide returns the digits of the quotients, and changes the length to theirs. It also returns 1
// if it has prepared a Rest that counts, and else 0.
func (d descent) divide(step, length reg.GPVirtual) (factor, rest reg.GPVirtual) {
	factor, rest = d.load(atDigits), GP64()
	divisor := Mem{Base: step, Disp: stepDivisor}
	XORQ(rest, rest)
	if CMPL(divisor, Imm(1)); d.numbers == 1 {
		JNE(LabelRef("stop"))
		return factor, rest
	}
	JE(LabelRef("divided"))
	JL(LabelRef("stop"))
	ADDQ(Imm(limbs-1), length)
	SHRQ(Imm(3), length)
	quotients, values := d.load(atQuotients), ZMM()
	remainders, filled := d.divisions.divide(factor, quotients, copyOf(length), divisor, d.field(atMirrored))
	VPMOVSXDQ(remainders, values)
	d.prepareRest(values, filled)
	TESTL(filled.As32(), filled.As32())
	SETNE(rest.As8())
	MOVQ(quotients, factor)
	SHLQ(Imm(3), length)
	Label("shorter")
	digit, lanes := YMM(), K()
	VMOVDQU(Mem{Base: factor, Index: length, Scale: 4, Disp: -4 * limbs}, digit)
	VPTESTMD(digit, digit, lanes)
	KORTESTW(lanes, lanes)
	JNZ(LabelRef("divided"))
	SUBQ(Imm(limbs), length)
	JNZ(LabelRef("shorter"))
	JMP(LabelRef("kept"))
	Label("divided")
	return factor, rest
}

// admit stops unless a step keeps within all bounds. It counts the step, and returns its blocks.
func (d descent) admit(step, length, growth reg.GPVirtual) (blocks reg.GPVirtual) {
	blocks = GP64()
	n, marked, most := GP64(), d.load(atMarked), GP64()
	LEAQ(Mem{Base: length, Disp: limbs - 1}, blocks)
	SHRQ(Imm(3), blocks)
	CMPQ(blocks, d.field(atBlocks+sliceLength))
	JG(LabelRef("stop"))
	MOVL(Mem{Base: step, Disp: stepLength}, n.As32())
	TESTQ(marked, marked)
	JL(LabelRef("admitted"))
	ADDQ(n, marked)
	IMUL3Q(Imm(floodAfter), d.column, most)
	CMPQ(marked, most)
	JG(LabelRef("stop"))
	MOVQ(marked, d.field(atMarked))
	Label("admitted")
	MOVQ(growth, d.field(atGrowth))
	IMULQ(blocks, n)
	ADDQ(n, d.field(atProducts))
	CMPQ(length, d.field(atLongest))
	CMOVQLT(d.field(atLongest), length)
	MOVQ(length, d.field(atLongest))
	return blocks
}

// subtract takes the blocks from the last down, up to widestSpan in a pass. The marks go with a
// pass of one.
func (d descent) subtract(step, factor, left reg.GPVirtual) {
	const widestSpan = 4
	pass := func(name string, span int, marks reg.Register) {
		SUBQ(Imm(uint64(span)), left)
		factors, cells, at, blocks := make([]reg.VecVirtual, span), make([]reg.Register, span), copyOf(left), d.load(atBlocks)
		SHLQ(Imm(5), at)
		for k := range span {
			factors[k] = ZMM()
			VPMOVZXDQ(Mem{Base: factor, Index: at, Scale: 1, Disp: 4 * limbs * k}, factors[k])
			VPSUBD(factors[k], d.zero, factors[k])
			cells[k] = pointerAt(Mem{Base: blocks, Index: left, Scale: 8, Disp: 8 * k})
		}
		i, columns, entries := GP64(), pointerAt(Mem{Base: step, Disp: stepColumns}), pointerAt(Mem{Base: step, Disp: stepEntries})
		MOVL(Mem{Base: step, Disp: stepLength}, i.As32())
		LEAQ(Mem{Base: columns, Index: i, Scale: 4}, columns)
		LEAQ(Mem{Base: entries, Index: i, Scale: 4}, entries)
		NEGQ(i)
		Label(name)
		offset, entry := GP64(), ZMM()
		if MOVL(Mem{Base: columns, Index: i, Scale: 4}, offset.As32()); marks != nil {
			MOVB(U8(marker), Mem{Base: marks, Index: offset, Scale: 1})
		}
		SHLQ(Imm(6), offset)
		VPBROADCASTD(Mem{Base: entries, Index: i, Scale: 4}, entry)
		for k := range span {
			cell, sum := Mem{Base: cells[k], Index: offset, Scale: 1}, ZMM()
			VPMULDQ(factors[k], entry, sum)
			VPADDQ(cell, sum, sum)
			VMOVDQU64(sum, cell)
		}
		INCQ(i)
		JNZ(LabelRef(name))
		TESTQ(left, left)
		JZ(LabelRef("next"))
	}
	CMPQ(d.field(atMarked), Imm(0))
	JL(LabelRef("span1"))
	pass("marking", 1, d.load(atMarks))
	for span := 1; span <= widestSpan; span++ {
		if Label(fmt.Sprint("span", span)); span < widestSpan {
			CMPQ(left, Imm(uint64(span)))
			JG(LabelRef(fmt.Sprint("span", span+1)))
		}
		pass(fmt.Sprint("entry", span), span, nil)
	}
	JMP(LabelRef("span1"))
}
