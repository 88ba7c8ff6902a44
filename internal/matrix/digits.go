package matrix

import (
	"maps"
	"math/big"
	"math/bits"
	"slices"
	"sync"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/kernel"
	"staircase/internal/memory"
)

// Over Z the matrices compute in signed digits of digitBits bits, the lowest
// first. A digit is at most kernel.MaxDigit in size, and a number has no zero digit on top.
const (
	digitBits = kernel.LimbBits
	halfDigit = 1 << (digitBits - 1)
)

// carry turns limbs below 2^63 - 2^38 in size into digits in [-2^25, 2^25), in place.
func carry(limbs []int64) []int64 {
	over := int64(0)
	for i, limb := range limbs {
		limb += over
		over = (limb + halfDigit) >> digitBits
		limbs[i] = limb - over<<digitBits
	}
	for over != 0 {
		limb := over
		over = (limb + halfDigit) >> digitBits
		limbs = append(limbs, limb-over<<digitBits)
	}
	for len(limbs) > 0 && limbs[len(limbs)-1] == 0 {
		limbs = limbs[:len(limbs)-1]
	}
	return limbs
}

// digitsOf returns the digits of a in the space of dst.
func digitsOf(dst []int64, a coeff.Int) []int64 {
	if small, ok := a.Small(); ok {
		return carry(append(dst[:0], small))
	}
	return digitsOfBig(dst, a.Big())
}

func digitsOfBig(dst []int64, n *big.Int) []int64 {
	sign, words := int64(n.Sign()), n.Bits()
	dst = slices.Grow(dst[:0], len(words)*64/digitBits+2)[:(n.BitLen()+digitBits)/digitBits+1]
	var held uint64 // the low bits that are still to come, and their count
	count, over := uint(0), int64(0)
	for i := range dst {
		piece := held
		if count >= digitBits {
			held, count = held>>digitBits, count-digitBits
		} else if held = 0; len(words) > 0 {
			piece |= uint64(words[0]) << (count & 63)
			held, count, words = uint64(words[0])>>((digitBits-count)&63), count+bits.UintSize-digitBits, words[1:]
		}
		limb := sign*int64(piece&(1<<digitBits-1)) + over
		over = (limb + halfDigit) >> digitBits
		dst[i] = limb - over<<digitBits
	}
	for len(dst) > 0 && dst[len(dst)-1] == 0 {
		dst = dst[:len(dst)-1]
	}
	return dst
}

func wordsFor(digits []int64) int { return len(digits)*digitBits/bits.UintSize + 1 }

// setDigits sets n to the value of digits, and reuses its space.
func setDigits(n *big.Int, digits []int64) *big.Int {
	sign := int64(1)
	if len(digits) > 0 && digits[len(digits)-1] < 0 {
		sign = -1
	}
	words := slices.Grow(n.Bits()[:0], wordsFor(digits))
	var held big.Word // the high bits that fill no word yet, and their count
	count, borrow := uint(0), int64(0)
	for _, digit := range digits {
		digit = sign*digit + borrow
		borrow = digit >> digitBits
		piece := big.Word(digit & (1<<digitBits - 1))
		held |= piece << (count & 63)
		if count += digitBits; count >= bits.UintSize {
			count -= bits.UintSize
			words, held = append(words, held), piece>>((digitBits-count)&63)
		}
	}
	if n.SetBits(append(words, held)); sign < 0 {
		n.Neg(n)
	}
	return n
}

func intOf(digits []int64) coeff.Int {
	switch len(digits) {
	case 0:
		return coeff.Int{}
	case 1:
		return coeff.NewInt(digits[0])
	case 2:
		return coeff.NewInt(digits[0] + digits[1]<<digitBits)
	case 3:
		if top := digits[2]; max(top, -top) < 1<<(62-2*digitBits) {
			return coeff.NewInt(digits[0] + digits[1]<<digitBits + top<<(2*digitBits))
		}
	}
	return coeff.AdoptInt(setDigits(new(big.Int).SetBits(make([]big.Word, 0, wordsFor(digits))), digits))
}

// digitPlanes is a row of integers cut into digits: plane j has digit j of each.
// The top plane holds whatever is left, up to 31 bits, so the usual row is one
// plane.
type digitPlanes struct {
	planes [][]int32
	top    int64 // bounds the top plane
	all    []int32
	first  [1][]int32 // spares the usual row an allocation
}

func newDigitPlanes(row []coeff.Int) *digitPlanes {
	p := new(digitPlanes)
	p.planes = p.first[:0]
	p.cut(row)
	return p
}

// growth bounds the sum of the largest digits of some planes that follow some others.
func (p *digitPlanes) growth(after, planes int) int64 {
	if after+planes < len(p.planes) {
		return int64(planes) * halfDigit
	}
	return int64(planes-1)*halfDigit + p.top
}

// cut replaces the row, in the space of the one before.
func (p *digitPlanes) cut(row []coeff.Int) {
	all, longest, seen := slices.Grow(p.all[:0], len(row))[:len(row)], 0, int64(0)
	for i, a := range row {
		value, small := a.Small()
		if all[i], seen = int32(value), max(seen, value, -value); !small {
			longest = max(longest, a.BitLen())
		}
	}
	longest = max(longest, bits.Len64(uint64(seen)))
	count := 1 + (max(longest-30, 0)+digitBits-1)/digitBits
	if p.all, p.top = all, seen; count == 1 {
		p.planes = append(p.planes[:0], all)
		return
	}
	p.top = 1<<(longest-(count-1)*digitBits) + 1
	p.planes, p.all = slices.Grow(p.planes[:0], count), memory.Reuse(all, count*len(row))
	for j := range count {
		p.planes = append(p.planes, p.all[j*len(row):(j+1)*len(row)])
	}
	var buffer [32]int64
	digits := buffer[:0]
	for i, a := range row {
		digits = digitsOf(digits, a)
		for j, digit := range digits {
			if j < count {
				p.all[j*len(row)+i] = int32(digit)
			} else {
				p.all[(count-1)*len(row)+i] += int32(digit << digitBits)
			}
		}
	}
}

// planeCache keeps the planes of the elements of a basis from one matrix to the next.
type planeCache struct {
	mu   sync.Mutex
	of   map[basis.Index]cachedPlanes
	most int // entries, before those of forgotten elements go
}

type cachedPlanes struct {
	tail   []coeff.Int
	planes *digitPlanes
}

// get returns the planes of an element's tail.
func (c *planeCache) get(element basis.Index, tail []coeff.Int, has func(basis.Index) bool) *digitPlanes {
	c.mu.Lock()
	defer c.mu.Unlock()
	if old := c.of[element]; len(tail) > 0 && len(old.tail) == len(tail) && &old.tail[0] == &tail[0] {
		return old.planes
	}
	if c.of == nil {
		c.of = map[basis.Index]cachedPlanes{}
	}
	if len(c.of) >= c.most {
		maps.DeleteFunc(c.of, func(i basis.Index, _ cachedPlanes) bool { return !has(i) })
		c.most = len(c.of) + len(c.of)/4
	}
	c.of[element] = cachedPlanes{tail, newDigitPlanes(tail)}
	return c.of[element].planes
}
