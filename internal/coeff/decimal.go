package coeff

import (
	"encoding/binary"
	"math/big"
	"math/bits"
	"slices"
	"sync"
)

// A number is spelled in groups of 16 digits. Group j is the sum of its words times group j of
// their powers of 2^64, and a carry. Unlike the steps of repeated division those products do not
// wait for each other. Each is below 2^118, so two words hold the sum of 512.
const (
	groupDigits = 16
	groupBase   = 1e16
	// tableWords is the length up to which that beats the subdivision of math/big.
	tableWords = 256
)

// A powerGroup is one group of the powers of 2^64, from the first that is long enough to have it.
type powerGroup struct {
	first  int
	values []uint64
}

// powerTables[k] serves up to 2^k words, so that short numbers do not pay for a large table.
var powerTables = func() (tables []func() []powerGroup) {
	for words := 1; words <= tableWords; words *= 2 {
		tables = append(tables, sync.OnceValue(func() []powerGroup { return newPowerTable(words) }))
	}
	return tables
}()

// newPowerTable goes up to 2^(64*words), so it has all the groups of a number below that.
func newPowerTable(words int) (table []powerGroup) {
	power := []uint64{1}
	for k := 0; k <= words; k++ {
		carry := uint64(0)
		for j, group := range power {
			if j == len(table) {
				table = append(table, powerGroup{k, make([]uint64, 0, words+1-k)})
			}
			table[j].values = append(table[j].values, group)
			carry, power[j] = bits.Div64(group, carry, groupBase)
		}
		for ; carry > 0; carry /= groupBase {
			power = append(power, carry%groupBase)
		}
	}
	return table
}

// appendDecimal is n.Append(dst, 10) for a number that is not zero, with no garbage.
func appendDecimal(dst []byte, n *big.Int) []byte {
	words := n.Bits()
	if len(words) > tableWords || bits.UintSize != 64 {
		return n.Append(dst, 10)
	}
	if n.Sign() < 0 {
		dst = append(dst, '-')
	}
	groups := n.BitLen()*30103/(100000*groupDigits) + 1 // log10(2) is just below 0.30103
	start, end := len(dst), len(dst)+groups*groupDigits
	dst = slices.Grow(dst, end-start)[:end]
	var carryHigh, carryLow uint64
	for j, powers := range powerTables[bits.Len(uint(len(words)-1))]()[:groups] {
		high, low := dotProduct(words[min(powers.first, len(words)):], powers.values)
		low, over := bits.Add64(low, carryLow, 0)
		high += carryHigh + over
		var group uint64
		carryHigh = high / groupBase
		carryLow, group = bits.Div64(high%groupBase, low, groupBase)
		text := dst[end-(j+1)*groupDigits:][:groupDigits]
		binary.LittleEndian.PutUint64(text, EightDigits(uint32(group/1e8))|ZeroDigits)
		binary.LittleEndian.PutUint64(text[8:], EightDigits(uint32(group%1e8))|ZeroDigits)
	}
	for first := start; ; first += 8 {
		if digits := binary.LittleEndian.Uint64(dst[first:]) ^ ZeroDigits; digits != 0 {
			return append(dst[:start], dst[first+bits.TrailingZeros64(digits)/8:]...)
		}
	}
}

// dotProduct is too short of registers when it is inlined.
//
//go:noinline
func dotProduct(a []big.Word, b []uint64) (high, low uint64) {
	for i, x := range b[:len(a)] {
		hi, lo := bits.Mul64(x, uint64(a[i]))
		var carry uint64
		low, carry = bits.Add64(low, lo, 0)
		high, _ = bits.Add64(high, hi, carry)
	}
	return high, low
}

// ZeroDigits is "00000000" as a word.
const ZeroDigits = 0x3030303030303030

// EightDigits returns the digits of v < 10^8, one in each byte and the highest in the lowest.
// It splits them in halves three times, side by side in one word.
func EightDigits(v uint32) uint64 {
	x := uint64(v/1e4) | uint64(v%1e4)<<32
	hundreds := x * 10486 >> 20 & 0x0000007f0000007f
	x = hundreds | (x-100*hundreds)<<16
	tens := x * 103 >> 10 & 0x000f000f000f000f
	return tens | (x-10*tens)<<8
}
