package crt

import (
	"math/big"
	"math/bits"
	"sync"

	"staircase/internal/kernel"
	"staircase/internal/memory"
)

// For many solutions at once, the sum of the residues times fixed long numbers is a
// product of matrices. The kernel does it by tiles, with a solution in each column and the
// digits of one word in the rows. The multiple of the modulus that must go is two more
// terms of that sum, which is taken in two's complement.
const (
	// digitPrimes is the number up to which that beats a tree of products. The sums of their
	// digits stay below 2^56.
	digitPrimes = 128
	// leastBatch is the number of solutions that repay the digits of a new factor.
	leastBatch = 8
	batch      = kernel.TileColumns
	// splitBits is where the multiple is cut into its two terms.
	splitBits = 31
)

// digitTables is what a list of primes needs for digits. Each number has room for a sign.
type digitTables struct {
	cofactors [][]uint64  // of each prime
	negated   [2][]uint64 // the modulus, and that times 2^splitBits
}

func wordsOf(n *big.Int, count int) []uint64 {
	words := make([]uint64, count)
	for i, w := range new(big.Int).Mod(n, new(big.Int).Lsh(big.NewInt(1), uint(64*count))).Bits() {
		words[i] = uint64(w)
	}
	return words
}

func (r *Remainders) newDigitTables() *digitTables {
	t, count, n := new(digitTables), r.Modulus().BitLen()/64+1, new(big.Int)
	for _, field := range r.fields {
		t.cofactors = append(t.cofactors, wordsOf(n.Quo(r.Modulus(), big.NewInt(int64(field.Modulus()))), count))
	}
	t.negated[0] = wordsOf(n.Neg(r.Modulus()), count)
	t.negated[1] = wordsOf(n.Lsh(n, splitBits), count)
	return t
}

// A digitRoom is the memory of one fillByDigits. Its sums are zero between uses.
type digitRoom struct {
	sums    kernel.Tile
	carry   [batch]uint64
	words   [digitPrimes/2 + 1][batch]uint64
	panel   [digitPrimes + kernel.TileStep][batch]uint32 // the residues, and then the multiple
	factors [][kernel.TileRows]uint32                    // by word, then as in the panel
}

var digitRooms = sync.Pool{New: func() any { return new(digitRoom) }}

func digitsOf(word uint64) (digits [kernel.TileRows]uint32) {
	for i := range digits {
		digits[i] = uint32(word >> (kernel.DigitBits * i) & (1<<kernel.DigitBits - 1))
	}
	return digits
}

// setFactors gives each word a group of so many factors. A last group has each prime's
// number over the modulus, as a binary fraction.
func (c *Combiner) setFactors(room *digitRoom, depth int) (words int) {
	t, n := c.digits(), len(c.fields)
	words = len(t.negated[0])
	room.factors = memory.Reuse(room.factors, (words+1)*depth)
	for i, weight := range c.weights {
		carry := uint64(0)
		for j, word := range t.cofactors[i] {
			high, low := bits.Mul64(word, uint64(weight))
			low, carry = bits.Add64(low, carry, 0)
			room.factors[j*depth+i], carry = digitsOf(low), high+carry
		}
	}
	c.setFractions(room.factors[words*depth:])
	for i, number := range t.negated {
		for j, word := range number {
			room.factors[j*depth+n+i] = digitsOf(word)
		}
	}
	return words
}

func (c *Combiner) setFractions(factors [][kernel.TileRows]uint32) {
	for i, weight := range c.weights {
		fraction, _ := bits.Div64(uint64(weight), 0, uint64(c.fields[i].Modulus()))
		factors[i] = digitsOf(fraction)
	}
}

// panelFor returns a panel with room for n primes and the multiple.
func (room *digitRoom) panelFor(n int) [][batch]uint32 {
	return room.panel[:(n+1)/kernel.TileStep*kernel.TileStep+kernel.TileStep]
}

// load puts a batch of residues into a panel.
func load(panel [][batch]uint32, residues [][]uint32, start, end int) {
	for i, row := range residues {
		copy(panel[i][:], row[start:end])
		kernel.Prefetch(row[min(start+2*batch, end-1):min(start+3*batch, end)])
	}
}

// screenedBits is how near to a whole number a sum of fractions must be to pass. Each fraction is
// short by less than 2^-64, and is taken up to 2^32 times for each of digitPrimes.
const screenedBits = 24

// screen returns the first solution from start on that is plainly not short, or their number. It
// takes only their ratios to the modulus, which is one group of factors.
func (c *Combiner) screen(residues [][]uint32, start int) int {
	room, k, end := digitRooms.Get().(*digitRoom), kernel.NewExact(), len(residues[0])
	defer digitRooms.Put(room)
	panel := room.panelFor(len(c.fields))
	room.factors = memory.Reuse(room.factors, len(panel))
	for c.setFractions(room.factors); start < end; start += batch {
		load(panel, residues, start, end)
		clear(room.carry[:])
		k.AddTile(&room.sums, room.factors, panel)
		k.Carry(&room.words[0], &room.carry, &room.sums)
		for i, ratio := range room.words[0][:min(batch, end-start)] {
			if (ratio+1<<(64-screenedBits))>>(65-screenedBits) != 0 {
				return start + i
			}
		}
	}
	return end
}

// fillByDigits is fill on the kernel.
func (c *Combiner) fillByDigits(v *Vector, residues [][]uint32, start, end int) int {
	room, n, k := digitRooms.Get().(*digitRoom), len(c.fields), kernel.NewExact()
	defer digitRooms.Put(room)
	panel := room.panelFor(n)
	words := room.words[:c.setFactors(room, len(panel))]
	sum := func(word *[batch]uint64, group int) {
		k.AddTile(&room.sums, room.factors[group*len(panel):], panel)
		k.Carry(word, &room.carry, &room.sums)
	}
	for short := c.shortBits(); start < end; start += batch {
		load(panel, residues, start, end)
		clear(room.carry[:])
		sum(&words[0], len(words))
		for i, fraction := range &words[0] {
			nearest := room.carry[i] + fraction>>63
			panel[n][i], panel[n+1][i], room.carry[i] = uint32(nearest&(1<<splitBits-1)), uint32(nearest>>splitBits), 0
		}
		for j := range words {
			sum(&words[j], j)
		}
		for i := range min(batch, end-start) {
			if !v.set(start+i, words, i, short) {
				return start + i
			}
		}
	}
	return end
}

// set takes a numerator in two's complement from a column, and reports whether it has at
// most so many bits.
func (v *Vector) set(i int, words [][batch]uint64, column, short int) bool {
	column &= batch - 1
	sign, magnitude := uint64(int64(words[len(words)-1][column])>>63), v.magnitude(i)
	for j := range words[:len(magnitude)] {
		magnitude[j] = big.Word(words[j][column] ^ sign)
	}
	magnitude[0] += big.Word(sign & 1)
	excess := uint64(0)
	for j := 0; magnitude[j] == 0 && sign != 0; j++ { // the carry goes on
		if j+1 == len(magnitude) {
			return false
		}
		magnitude[j+1]++
	}
	for j := len(magnitude); j < len(words); j++ {
		excess |= words[j][column] ^ sign
	}
	v.setSign(i, big.Word(sign&1))
	return excess|uint64(magnitude[len(magnitude)-1])>>uint(short-64*(len(magnitude)-1)) == 0
}
