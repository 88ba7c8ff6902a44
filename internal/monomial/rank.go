package monomial

import (
	"math"
	"slices"
	"sync"

	"staircase/internal/kernel"
	"staircase/internal/memory"
)

// Under grevlex the monomials can be counted off. Let s(i) be the sum of the exponents of the
// variables 0 to i. The order compares s(n-1) first, then s(n-2), and so on, so the rank of a
// monomial, the number of smaller ones, is the sum of the binomials (s(i)+i choose i+1).
//
// A key holds the sums as digits, in four lanes of 16 bits. The key of a product is the sum of
// two keys, and a table for each lane gives its share of the rank. So the rank of a product
// takes four loads, and no search.

// A Ranking ranks the multiples of a table's monomials, up to some degree. Several goroutines
// may use it at once.
type Ranking struct {
	source    *Table
	digits    int        // in a lane
	radix     int        // above every degree
	places    []uint64   // by variable: what a unit of its sum adds to a key
	binomials [][]uint32 // by variable and sum; MaxUint32 if they are larger

	mu     sync.Mutex
	shares *kernel.RankShares // for the degrees below filled
	filled int
	keys   []uint64 // by monomial of the source; of no use from the degree radix on
}

const keyLanes, laneBits = 4, 16

// mostRanked variables leave a radix of 4. Under highestRadix every exponent fits the narrowest layout.
const mostRanked, highestRadix = 32, 128

// NewRanking returns nil unless the table is that of a ring with few variables under grevlex.
func NewRanking(source *Table) *Ranking {
	n := source.Variables()
	if !source.layout.grevlex || n == 0 || n > mostRanked {
		return nil
	}
	r := &Ranking{source: source, digits: (n + keyLanes - 1) / keyLanes, radix: highestRadix}
	for math.Pow(float64(r.radix), float64(r.digits)) > 1<<laneBits {
		r.radix--
	}
	for v := range n {
		place, binomials := uint64(1)<<(v/r.digits*laneBits), make([]uint32, r.radix)
		if v%r.digits > 0 {
			place = r.places[v-1] * uint64(r.radix)
		}
		for sum := 1; sum < r.radix; sum++ {
			step := uint64(1)
			if v > 0 {
				step = uint64(r.binomials[v-1][sum])
			}
			binomials[sum] = uint32(min(uint64(binomials[sum-1])+step, math.MaxUint32))
		}
		r.places, r.binomials = append(r.places, place), append(r.binomials, binomials)
	}
	return r
}

// isGrevlex reports whether criteria are the total degree and then the variables from the last, reversed.
func isGrevlex(criteria []criterion, variables int) bool {
	criteria = slices.DeleteFunc(slices.Clone(criteria), func(c criterion) bool { return c.kind == byComponent })
	if len(criteria) != variables+1 || criteria[0].kind != byWeight || !slices.Equal(criteria[0].weights, slices.Repeat([]int64{1}, variables)) {
		return false
	}
	for i, c := range criteria[1:] {
		if c.kind != byVariable || c.variable != variables-1-i || !c.reversed {
			return false
		}
	}
	return true
}

// Rank is the number of monomials below a given one.
type Rank uint32

// Rank returns that of a monomial of any fork of the source, unless its degree is too high for a
// key or the rank for its type.
func (r *Ranking) Rank(table *Table, m ID) (_ Rank, ok bool) {
	if table.Grade(m) >= int64(r.radix) {
		return 0, false
	}
	rank, sum, words := uint64(0), int32(0), table.Words(m)
	for v, binomials := range r.binomials {
		sum += table.layout.Exponent(words, v)
		rank += uint64(binomials[sum])
	}
	return Rank(rank), rank < math.MaxUint32
}

// Prepared reports whether a Descent has had the tables made.
func (r *Ranking) Prepared() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.shares != nil
}

// prepare returns the keys of all the source's monomials, and the shares up to a degree. What it
// has returned before stays as it is.
func (r *Ranking) prepare(degree int) ([]uint64, *kernel.RankShares) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.shares == nil {
		r.shares = new(kernel.RankShares)
	}
	for ; r.filled <= degree; r.filled++ {
		for first := 0; first < len(r.places); first += r.digits {
			r.fill(min(first+r.digits, len(r.places))-1, r.filled, 0, 0)
		}
	}
	r.keys = memory.Grow(r.keys, r.source.Len()-len(r.keys))
	for m := len(r.keys); m < r.source.Len(); m++ {
		key, sum, words := uint64(0), uint64(0), r.source.Words(ID(m))
		for v, place := range r.places {
			sum += uint64(r.source.layout.Exponent(words, v))
			key += sum * place
		}
		r.keys = append(r.keys, key)
	}
	return r.keys, r.shares
}

// fill enters the shares of one lane in which a variable has a given sum. Those after it have
// made a part of the key and of the share.
func (r *Ranking) fill(v, sum int, key uint64, share uint32) {
	key, share = key+uint64(sum)*r.places[v], share+r.binomials[v][sum]
	if lane := v / r.digits; v%r.digits == 0 {
		r.shares[lane][key>>(lane*laneBits)] = share
		return
	}
	for lower := range sum + 1 {
		r.fill(v-1, lower, key, share)
	}
}
