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
	count := n.BitLen()/digitBits + 1
	dst = slices.Grow(dst[:0], count)[:count]
	spread(dst, 1, count, n)
	for len(dst) > 0 && dst[len(dst)-1] == 0 {
		dst = dst[:len(dst)-1]
	}
	return dst
}

// spread writes a number as some digits, a stride apart. The last takes what is left, which is below
// 2^30. As in Booth's recoding each digit is its own bits, with a sign, plus the bit below them, so
// none waits for a carry.
func spread[D int32 | int64](dst []D, stride, count int, n *big.Int) {
	sign, words := int64(n.Sign()), n.Bits()
	from := func(bit uint) uint64 {
		at, held := bit/bits.UintSize, uint64(0)
		if at+1 < uint(len(words)) {
			held = uint64(words[at+1]) << 1 << (bits.UintSize - 1 - bit%bits.UintSize)
		}
		if at < uint(len(words)) {
			held |= uint64(words[at]) >> (bit % bits.UintSize)
		}
		return held
	}
	window, at := from(0)<<1, 0
	for bit := uint(digitBits - 1); count > 1; count-- {
		dst[at] = D(sign * ((int64(window)<<(63-digitBits)>>(63-digitBits) + 1) >> 1))
		window, at, bit = from(bit), at+stride, bit+digitBits
	}
	dst[at] = D(sign * int64((window+1)>>1))
}

// setDigits sets n to the value of digits, and reuses its space.
func setDigits(n *big.Int, digits []int64) *big.Int {
	sign := int64(1)
	if len(digits) > 0 && digits[len(digits)-1] < 0 {
		sign = -1
	}
	words := slices.Grow(n.Bits()[:0], len(digits)*digitBits/bits.UintSize+1)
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

// smallOf returns the value of digits if it is plain that an Int needs no heap for it.
func smallOf(digits []int64) (value int64, small bool) {
	switch len(digits) {
	case 0:
		return 0, true
	case 1:
		return digits[0], true
	case 2:
		return digits[0] + digits[1]<<digitBits, true
	case 3:
		top := digits[2]
		return digits[0] + digits[1]<<digitBits + top<<(2*digitBits), max(top, -top) < 1<<(62-2*digitBits)
	}
	return 0, false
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
			longest = max(longest, a.Big().BitLen())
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
	for i, a := range row {
		if value, small := a.Small(); !small {
			spread(p.all[i:], len(row), min(count, a.Big().BitLen()/digitBits+1), a.Big())
		} else if value != 0 {
			spreadWord(p.all[i:], len(row), value)
		}
	}
}

// spreadWord is spread for a small number, in the zeros of as many planes as there are.
func spreadWord(dst []int32, stride int, value int64) {
	at := 0
	for ; at+stride < len(dst) && value != 0; at += stride {
		over := (value + halfDigit) >> digitBits
		dst[at], value = int32(value-over<<digitBits), over
	}
	dst[at] = int32(value)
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
