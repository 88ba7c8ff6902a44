package matrix

import (
	"slices"

	"staircase/internal/coeff"
	"staircase/internal/kernel"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// integerRows is the rows of a sweep over Z. Quotients grow to thousands of bits while
// stored coefficients stay short, so a cell is a list of limbs that take products
// of digits without carrying. Only the cell under the pivot is carried. A vector holds one
// limb of eight rows, or eight limbs of one row.
//
// A limb stays below kernel.MaxDigit times the growth: the sum of the largest digits of all
// planes that were taken since the limbs were last carried. They are carried before the growth
// passes maxGrowth.
type integerRows struct {
	*sweep[coeff.Int]
	*limbs                            // during a sweep
	rows    int                       // 1 or kernel.Limbs
	ceiling int                       // no later product reaches this column
	tops    [kernel.Limbs]monomial.ID // by row: its first column
	longest int                       // product since width was asked

	// The numbers in hand are laid out like a cell, after the padding and before a block of zeros.
	padded   []int32
	length   int // without the zeros on top
	products kernel.Products
	rests    [kernel.Limbs]int32
}

const (
	maxGrowth = (1<<63 - 1<<digitBits) / kernel.MaxDigit
	// padding is the most by which a pass shifts the numbers in hand.
	padding = (kernel.Terms - 1) * kernel.Limbs
	// productsForAWork are products of a vector.
	productsForAWork = 3
)

// Rows go side by side unless their products are long, counted in products of digits. Above
// longProduct one row fills the vectors as well, and pays for no lane that is shorter or idle. Above
// shortProduct, and mostLimbs in all columns, eight times the cells would leave the cache.
const shortProduct, longProduct, mostLimbs = 4, 32, 1 << 18

// SweepRows is the most rows that a sweep can take.
func SweepRows[C any](domain coeff.Domain[C]) int {
	if _, ok := any(domain).(coeff.Integers); ok {
		return kernel.Limbs
	}
	return 1
}

// firstWidth is the rows of a sweep before any has shown how long the products are, or 0 if that
// should be found out. They go side by side if the matrix is small and its rows are short.
func (m *Matrix[C]) firstWidth() int {
	if SweepRows(m.Ring.Domain) == 1 || longProduct*len(m.reducerOf) > mostLimbs ||
		slices.ContainsFunc(m.rows, func(l multiple) bool { return len(m.sources[l.source].digits.planes) > 1 }) {
		return 0
	}
	return kernel.Limbs
}

func (a *integerRows) width() int {
	longest := a.longest
	if a.longest = 0; longest > longProduct || longest > shortProduct && longest*len(a.reducerOf) > mostLimbs {
		return 1
	}
	return kernel.Limbs
}

func (a *integerRows) open(rows int) {
	if rows > 1 {
		a.rows = kernel.Limbs
	}
}

func (a *integerRows) start() {
	a.limbs, a.ceiling = a.matrix.overZ.limbs.take(newLimbs), len(a.reducerOf)
	a.tops = [kernel.Limbs]monomial.ID{}
	a.Start(a.ceiling)
	a.use(1, a.ceiling)
}

// room returns the digits of the numbers in hand, in some blocks and the one after those.
func (a *integerRows) room(blocks int) []int32 {
	if lack := padding + (blocks+1)*kernel.Limbs - len(a.padded); lack > 0 {
		a.padded = append(a.padded, make([]int32, lack)...)
	}
	return a.padded[padding:][:(blocks+1)*kernel.Limbs]
}

func blocksFor(words int) int { return (words + kernel.Limbs - 1) / kernel.Limbs }

// nextInHand takes the next cell in hand that the kernel cannot reduce.
func (a *integerRows) nextInHand(rows []poly.Poly[coeff.Int]) (monomial.ID, bool) {
	blocks := len(a.Blocks) + kernel.CarryRoom
	if digits := a.room(blocks); len(digits) != len(a.Digits) || &digits[0] != &a.Digits[0] {
		a.Digits = digits // seldom, since writing a pointer is dear during a collection
	}
	a.noteLeads(rows)
	column, more := a.Next(a.rows)
	if len(a.Rests) > 0 {
		a.takeRests(rows)
	}
	*(*[kernel.Limbs]int32)(a.Digits[blocks*kernel.Limbs:]) = [kernel.Limbs]int32{}
	a.length, a.ceiling = a.Length, int(column)
	return monomial.ID(column), more
}

func (a *integerRows) add(row int, factor coeff.Int, columns []monomial.ID, s *source[coeff.Int]) {
	if len(columns) == 0 || factor.Sign() == 0 {
		return
	}
	if a.limbs == nil {
		a.start()
	}
	a.tops[row], a.one.digits = max(a.tops[row], columns[0]), digitsOf(a.one.digits, factor)
	a.length = (len(a.one.digits)-1)*a.rows + row + 1
	digits := a.room(blocksFor(a.length))
	clear(digits)
	for i, digit := range a.one.digits {
		digits[i*a.rows+row] = int32(-digit)
	}
	a.count(columns, s.digits)
	a.subtract(columns, s.digits)
}

// count adds the work for the numbers in hand times a row. It takes no notice of bundles, which
// a worker that is short of memory does without.
func (a *integerRows) count(columns []monomial.ID, row *digitPlanes) {
	planes := len(row.planes)
	a.Products += len(columns) * planes * blocksFor(a.length+(min(planes, kernel.Terms)-1)*a.rows)
}

// subtract subtracts the numbers in hand times a row.
func (a *integerRows) subtract(columns []monomial.ID, row *digitPlanes) {
	if len(row.planes) == 1 { // by far the commonest case
		blocks := blocksFor(a.length)
		a.grow(row.top)
		a.reach(columns, blocks)
		kernel.SubtractPlanes(&a.products, row.planes, a.padded[padding:][:blocks*kernel.Limbs], a.rows, a.Blocks, columns, 0)
		return
	}
	for from := 0; from < len(row.planes); from += kernel.Terms {
		planes := row.planes[from:min(from+kernel.Terms, len(row.planes))]
		a.grow(row.growth(from, len(planes)))
		a.subtractPlanes(columns, planes, from, 0)
	}
}

// subtractPlanes takes a few planes that follow some others, in all columns but the last few.
func (a *integerRows) subtractPlanes(columns []monomial.ID, planes [][]int32, after, but int) {
	block, blocks := after*a.rows/kernel.Limbs, blocksFor(a.length+(len(planes)-1)*a.rows)
	digits := a.room(blocks)[:blocks*kernel.Limbs]
	clear(digits[a.length:])
	a.reach(columns[:len(columns)-but], block+blocks)
	kernel.SubtractPlanes(&a.products, planes, digits, a.rows, a.Blocks[block:], columns, but)
}

// reach prepares some blocks of some columns for products.
func (a *integerRows) reach(columns []monomial.ID, blocks int) {
	if blocks > len(a.Blocks) {
		a.use(blocks, a.ceiling)
	}
	kernel.Mark(&a.Descent, columns)
}

// grow comes before a row is taken.
func (a *integerRows) grow(growth int64) {
	if a.Growth += growth; a.Growth > maxGrowth {
		a.carryAll()
		a.Growth = growth + 1
	}
}

// carryAll leaves a digit in each limb, and no bundle with a term.
func (a *integerRows) carryAll() {
	for _, b := range a.bundles {
		a.advance(b, 0)
	}
	var digits []int32
	for column := range a.Ahead {
		digits = slices.Grow(digits[:0], (len(a.Blocks)+kernel.CarryRoom)*kernel.Limbs)
		length := kernel.Carry(digits, a.Blocks, column, a.rows)
		a.use(blocksFor(length), a.ceiling)
		for k := range blocksFor(length) {
			d := (*[kernel.Limbs]int32)(digits[k*kernel.Limbs : (k+1)*kernel.Limbs])
			c := a.Blocks.Cell(k, column)
			c[0], c[1], c[2], c[3] = int64(d[0]), int64(d[1]), int64(d[2]), int64(d[3])
			c[4], c[5], c[6], c[7] = int64(d[4]), int64(d[5]), int64(d[6]), int64(d[7])
		}
	}
}

func (a *integerRows) finish(heads []poly.Poly[coeff.Int], reduce bool) {
	if a.limbs != nil {
		rows := a.found[:len(heads)]
		for row, head := range heads {
			if restart(&rows[row], head); !head.IsZero() {
				a.tops[row] = head.Lead()
			}
		}
		a.descend(rows, reduce)
		for row, f := range rows {
			heads[row] = settled(f, a.mirrors(f))
		}
		a.Blocks, a.one.lent = a.Blocks[:0], 0
		a.matrix.overZ.limbs.give(a.limbs)
	}
	a.limbs, a.rows = nil, 1
}

// descend visits the columns from the highest down.
func (a *integerRows) descend(rows []poly.Poly[coeff.Int], reduce bool) {
	route := a.matrix.route()
	a.ReducerOf, a.Steps, a.Pivots, a.MostGrowth = a.reducerOf, route.steps, a.steps, maxGrowth
	if !reduce || a.matrix.modulus != (coeff.Int{}) {
		a.MostGrowth = -1
	}
	for column, more := a.nextInHand(rows); more; column, more = a.nextInHand(rows) {
		b := a.takeDue(column)
		at := a.reducerOf[column]
		if at == none || !reduce {
			a.keep(rows, column)
			continue
		}
		columns, s := a.reducer(at)
		if d, _ := s.lead.Small(); a.length > 0 && (d != 1 || a.matrix.modulus != coeff.Int{}) {
			a.divide(rows, column, s.lead)
		}
		var next successor
		if own := a.matrix.reducerOf[column]; own != none && len(route.successors) > 0 {
			next = route.successors[own]
		}
		if planes := len(s.digits.planes); a.length > 0 && len(columns) > 0 {
			a.Longest = max(a.Longest, a.length*planes)
			a.count(columns, s.digits)
			if b == nil && next.common == 0 || at != a.matrix.reducerOf[column] || planes > kernel.Terms/2 {
				a.subtract(columns, s.digits)
			} else {
				b = a.join(b, columns, s.digits)
			}
		}
		if b != nil {
			a.postpone(b, next)
		}
	}
	a.longest, a.work = max(a.longest, a.Longest/a.rows), a.work+int64(a.Visits*columnWork+a.Products/productsForAWork)
	a.ReducerOf, a.Steps, a.Pivots = nil, nil, nil
}
