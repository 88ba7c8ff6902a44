// Package crt owns Chinese remaindering and rational reconstruction. It knows numbers,
// and no polynomial.
package crt

import (
	"math"
	"math/big"
	"math/bits"
	"sync"

	"staircase/internal/coeff"
)

// Remainders solves Chinese remainder problems for one list of distinct primes.
//
// With M their product and y_i = x_i (M/p_i)^-1 modulo p_i, the solution is the
// sum of the y_i M/p_i, less the multiple of M that the sum of the y_i/p_i gives
// away. No long division is needed, and a factor can be put into the y_i for free.
type Remainders struct {
	fields      []*coeff.Prime
	inverses    []uint32 // of M/p_i modulo p_i
	reciprocals []float64
	root        *productNode
	digits      func() *digitTables
	firsts      sync.Map // by a number of primes: the *Remainders of the first so many
}

// A productNode covers a range of the primes. A leaf holds, word by word, its
// product divided by that of each pair of its primes.
type productNode struct {
	start, end  int
	product     *big.Int
	left, right *productNode
	cofactors   [][]uint64 // by word, then by pair
}

// leafPrimes is the size up to which a table beats a tree of products.
const leafPrimes = 64

// NewRemainders prepares for a list of primes that is not empty.
func NewRemainders(primes []uint32) *Remainders {
	r := &Remainders{root: newProductNode(primes, 0, len(primes))}
	for _, p := range primes {
		r.fields, r.reciprocals = append(r.fields, coeff.NewPrime(p)), append(r.reciprocals, 1/float64(p))
	}
	r.invert(r.root, big.NewInt(1))
	r.digits = sync.OnceValue(r.newDigitTables)
	return r
}

func newProductNode(primes []uint32, start, end int) *productNode {
	n := &productNode{start: start, end: end, product: big.NewInt(1)}
	if end-start > leafPrimes {
		middle := start + (end-start)/4*2
		n.left, n.right = newProductNode(primes, start, middle), newProductNode(primes, middle, end)
		n.product.Mul(n.left.product, n.right.product)
		return n
	}
	var pairs []*big.Int
	for i := start; i < end; i += 2 {
		pair := int64(primes[i])
		if i+1 < end {
			pair *= int64(primes[i+1])
		}
		pairs = append(pairs, big.NewInt(pair))
		n.product.Mul(n.product, pairs[len(pairs)-1])
	}
	n.cofactors = make([][]uint64, len(n.product.Bits()))
	for word := range n.cofactors {
		n.cofactors[word] = make([]uint64, len(pairs))
	}
	for i, pair := range pairs {
		for word, w := range pair.Quo(n.product, pair).Bits() {
			n.cofactors[word][i] = uint64(w)
		}
	}
	return n
}

// invert finds the inverses under a node, given the product of all other primes.
func (r *Remainders) invert(n *productNode, others *big.Int) {
	others.Mod(others, n.product)
	if n.left != nil {
		r.invert(n.left, new(big.Int).Mul(others, n.right.product))
		r.invert(n.right, new(big.Int).Mul(others, n.left.product))
		return
	}
	fields := r.fields[n.start:n.end]
	for _, field := range fields {
		cofactor := magnitudeModulo(others, field.Modulus())
		for _, other := range fields {
			if other != field {
				cofactor = field.Mul(cofactor, other.Modulus())
			}
		}
		r.inverses = append(r.inverses, field.Inverse(cofactor))
	}
}

// first returns the Remainders of the fewest first primes for which a number of so many bits is short.
func (r *Remainders) first(length int) *Remainders {
	n, sum := 0, 0.0
	for ; n < len(r.fields) && sum < float64(length+mostMargin); n++ {
		sum -= math.Log2(r.reciprocals[n])
	}
	if n == len(r.fields) || len(r.fields) > digitPrimes {
		return r
	}
	if known, ok := r.firsts.Load(n); ok {
		return known.(*Remainders)
	}
	primes := make([]uint32, n)
	for i := range primes {
		primes[i] = r.fields[i].Modulus()
	}
	few := NewRemainders(primes)
	r.firsts.Store(n, few)
	return few
}

// Modulus returns the product of the primes, which the caller must not change.
func (r *Remainders) Modulus() *big.Int { return r.root.product }

// A Combiner finds multiples of solutions by one factor, on one goroutine.
type Combiner struct {
	*Remainders
	weights, scaled []uint32
	sum, multiple   big.Int
}

// Times returns the Combiner for a factor that is not negative.
func (r *Remainders) Times(factor *big.Int) *Combiner {
	c := &Combiner{Remainders: r, weights: make([]uint32, len(r.fields)), scaled: make([]uint32, len(r.fields))}
	copy(c.weights, r.inverses)
	c.scale(factor)
	return c
}

// scale multiplies its factor by another.
func (c *Combiner) scale(factor *big.Int) {
	for i, field := range c.fields {
		c.weights[i] = field.Mul(c.weights[i], magnitudeModulo(factor, field.Modulus()))
	}
}

// Combine returns the number that is the factor times each residue, modulo its
// prime. Its size is at most half the modulus, but for a rounding error.
func (c *Combiner) Combine(residues []uint32) *big.Int {
	quotient := 0.0
	for i, field := range c.fields {
		y := field.Mul(residues[i], c.weights[i])
		c.scaled[i] = y
		quotient += float64(y) * c.reciprocals[i]
	}
	c.sumUnder(c.root, &c.sum)
	var rounded big.Int
	c.multiple.Mul(c.root.product, rounded.SetInt64(int64(math.Round(quotient))))
	return new(big.Int).Set(c.sum.Sub(&c.sum, &c.multiple))
}

// sumUnder sets sum to that of the y_i P/p_i, for the product P of a node.
func (c *Combiner) sumUnder(n *productNode, sum *big.Int) {
	if n.left != nil {
		var left, right big.Int
		c.sumUnder(n.left, &left)
		c.sumUnder(n.right, &right)
		sum.Add(sum.Mul(&left, n.right.product), left.Mul(&right, n.left.product))
		return
	}
	var buffer [leafPrimes / 2]uint64
	pairs := buffer[:0]
	for i := n.start; i < n.end; i += 2 {
		y := uint64(c.scaled[i])
		if i+1 < n.end {
			y = y*uint64(c.fields[i+1].Modulus()) + uint64(c.scaled[i+1])*uint64(c.fields[i].Modulus())
		}
		pairs = append(pairs, y)
	}
	words := sum.Bits()[:0]
	var low, middle uint64
	for _, cofactors := range n.cofactors {
		var word uint64
		word, low, middle = addProducts(pairs, cofactors, low, middle)
		words = append(words, big.Word(word))
	}
	sum.SetBits(append(words, big.Word(low), big.Word(middle)))
}

// addProducts adds the dot product of a and b to a number of two words.
func addProducts(a, b []uint64, low, middle uint64) (_, _, high uint64) {
	b = b[:len(a)]
	for i, x := range a {
		hi, lo := bits.Mul64(x, b[i])
		var carry uint64
		low, carry = bits.Add64(low, lo, 0)
		middle, carry = bits.Add64(middle, hi, carry)
		high, _ = bits.Add64(high, 0, carry)
	}
	return low, middle, high
}
