package kernel

import "unsafe"

// Over Z a cell is a list of signed 64-bit limbs that take products of digits without
// carrying. It holds one number, or Limbs numbers side by side: limb i of number j is then
// its word i*Limbs+j.
const (
	// Limbs is the number of words that a block keeps for each column. Longer cells continue
	// in further blocks.
	Limbs = 8
	// LimbBits is the distance between two limbs of a number.
	LimbBits = 26
	// MaxDigit bounds the size of the digits that Carry gives.
	MaxDigit = 1<<(LimbBits-1) + 1<<12
	// Terms is the number of products that one pass adds up.
	Terms = 8
)

// Blocks holds the cells of a row: the first word of each block. Nothing checks their bounds.
type Blocks []*int64

// Cell returns the words of a column in one block.
func (b Blocks) Cell(block int, column uint32) *[Limbs]int64 {
	return (*[Limbs]int64)(cell(b[block], 8*Limbs, column))
}

// Products is a sum of up to Terms sparse rows, each times a long factor. The rows end in the
// same columns. The zero value is empty.
type Products struct {
	terms   int
	ends    [Terms]*int32 // the last entry of each row
	factors [][Terms][Limbs]int32
}

// Len is the number of terms.
func (p *Products) Len() int { return p.terms }

// Blocks is the length of the longest factor.
func (p *Products) Blocks() int { return len(p.factors) }

// Clear makes the sum empty.
func (p *Products) Clear() { p.terms, p.factors = 0, p.factors[:0] }

// Add adds a term. Its row is not empty, and its factor is a whole number of blocks.
func (p *Products) Add(row, factor []int32) {
	term, blocks := p.terms, len(factor)/Limbs
	for k := len(p.factors); k < blocks; k++ {
		if k == cap(p.factors) {
			p.factors = append(p.factors, [Terms][Limbs]int32{})
		}
		p.factors = p.factors[:k+1]
		for t := range term {
			p.factors[k][t] = [Limbs]int32{}
		}
	}
	for k := range p.factors[:blocks] {
		p.factors[k][term] = [Limbs]int32(factor[k*Limbs:])
	}
	for k := blocks; k < len(p.factors); k++ {
		p.factors[k][term] = [Limbs]int32{}
	}
	p.ends[term], p.terms = &row[len(row)-1], term+1
}

// SubtractProducts subtracts a sum in some of its columns: all the listed ones but the last
// few. The caller keeps the limbs below 2^63.
func SubtractProducts[I ~uint32](p *Products, blocks Blocks, columns []I, but int) {
	p.subtract(best, blocks, first(columns[len(columns)-1:]), len(columns), but)
}

func (p *Products) subtract(r *routines, blocks Blocks, last *uint32, n, but int) {
	r.digits[p.terms-1](&blocks[:len(p.factors)][0], len(p.factors), last, 1-n, 1-but, &p.ends, &p.factors[0][0][0], Terms*Limbs, Limbs)
}

// SubtractPlanes is SubtractProducts for up to Terms planes of one row, times the digits of 1 or
// Limbs numbers. Plane j and digit i meet in limb i+j. The digits fill the blocks, and as many
// zeros as the last plane shifts them by come before them in memory. It only borrows p.
func SubtractPlanes[I ~uint32](p *Products, planes [][]int32, digits []int32, numbers int, blocks Blocks, columns []I, but int) {
	for j, plane := range planes {
		p.ends[j] = &plane[len(plane)-1]
	}
	best.digits[len(planes)-1](&blocks[0], len(digits)/Limbs, first(columns[len(columns)-1:]), 1-len(columns), 1-but, &p.ends, &digits[0], Limbs, -numbers)
}

// A digitsRoutine counts the entries from the last, which is 0, and takes those from start
// up to end. There is at least one, and one block. The steps lead from one
// factor to the next.
type digitsRoutine func(blocks **int64, count int, last *uint32, start, end int, ends *[Terms]*int32, factors *int32, blockStep, termStep int)

func digitsTwin(terms int) digitsRoutine {
	return func(blocks **int64, count int, last *uint32, start, end int, ends *[Terms]*int32, factors *int32, blockStep, termStep int) {
		columns := unsafe.Slice((*uint32)(unsafe.Add(unsafe.Pointer(last), 4*start)), end-start)
		for term := range terms {
			row := unsafe.Slice((*int32)(unsafe.Add(unsafe.Pointer(ends[term]), 4*start)), end-start)
			for k, block := range unsafe.Slice(blocks, count) {
				factor := (*[Limbs]int32)(unsafe.Add(unsafe.Pointer(factors), 4*(k*blockStep+term*termStep)))
				for i, column := range columns {
					sums, c := (*[Limbs]int64)(cell(block, 8*Limbs, column)), int64(row[i])
					for lane, digit := range factor {
						sums[lane] -= c * int64(digit)
					}
				}
			}
		}
	}
}

// CarryRoom is the number of blocks by which digits may be longer than their cell.
const CarryRoom = 2

// Carry moves a cell with 1 or Limbs numbers into digits, and returns their length without
// the zeros on top. It fills CarryRoom more blocks of digits than the cell has.
//
// Each limb passes its excess on twice, and all do so at once. From below 2^63 - 2^25, the
// first step leaves less than 2^37 + 2^25, and the second at most MaxDigit. That is less than
// 2^LimbBits, so a number has the sign of its top digit, and zero has none.
func Carry(digits []int32, blocks Blocks, column uint32, numbers int) int {
	return best.limbs[numbers/Limbs](&digits[:(len(blocks)+CarryRoom)*Limbs][0], &blocks[0], len(blocks), column)
}

// A limbsRoutine is Carry for one count of numbers.
type limbsRoutine func(digits *int32, blocks **int64, count int, column uint32) int

func limbsTwin(numbers int) limbsRoutine {
	split := func(limb int64) (digit, excess int64) {
		excess = (limb + 1<<(LimbBits-1)) >> LimbBits
		return limb - excess<<LimbBits, excess
	}
	return func(digits *int32, blocks **int64, count int, column uint32) (length int) {
		var excess [Limbs][2]int64
		all := unsafe.Slice(digits, (count+CarryRoom)*Limbs)
		for k := range count + CarryRoom {
			var limbs [Limbs]int64
			if k < count {
				cell := Blocks(unsafe.Slice(blocks, count)).Cell(k, column)
				limbs, *cell = *cell, limbs
			}
			for i, limb := range limbs {
				before := &excess[i&(numbers-1)]
				limb, once := split(limb)
				limb, twice := split(limb + before[0])
				if limb += before[1]; limb != 0 {
					length = k*Limbs + i + 1
				}
				all[k*Limbs+i], *before = int32(limb), [2]int64{once, twice}
			}
		}
		return length
	}
}

// ShortDivisor bounds the divisors of DivideLanes.
const ShortDivisor = 1 << 24

// DivideLanes divides Limbs numbers by a divisor from 2 up, in place. A block of zeros follows
// their digits. It leaves remainders above -divisor/2 and up to divisor/2, or the negatives of such
// in the lanes whose bits are in mirrored, and returns a bit for each that is not zero.
//
// Each step gives a digit of up to 2^25 + MaxDigit/2 + 1, whose excess goes to the digit above.
// The assembly divides in floating point: its dividend is below 2^50 and exact, half a unit
// keeps the quotient 2^-25 away from any integer, and its error is below 2^-26.
func DivideLanes(digits []int32, divisor int32, mirrored uint32, remainders *[Limbs]int32) uint32 {
	return best.divide(&digits[:len(digits)+Limbs][0], len(digits)/Limbs, divisor, mirrored, remainders)
}

type divideRoutine func(digits *int32, count int, divisor int32, mirrored uint32, remainders *[Limbs]int32) uint32

func divideTwin(digits *int32, count int, divisor int32, mirrored uint32, remainders *[Limbs]int32) (filled uint32) {
	all, d := unsafe.Slice(digits, (count+1)*Limbs), int64(divisor)
	for lane := range remainders {
		r := int64(0)
		for i := (count-1)*Limbs + lane; i >= 0; i -= Limbs {
			if r = r<<LimbBits + int64(all[i]); r == 0 {
				all[i] = 0
				continue
			}
			x := r + (d-1+int64(mirrored>>lane&1))/2
			q := x/d + x%d>>63
			excess := (q + 1<<(LimbBits-1)) >> LimbBits
			r, all[i] = r-q*d, int32(q-excess<<LimbBits)
			all[i+Limbs] += int32(excess)
		}
		if remainders[lane] = int32(r); r != 0 {
			filled |= 1 << lane
		}
	}
	return filled
}
