// Package monomial owns monomials and their orders. A monomial is a small ID
// into a Table of packed exponent vectors. The package never sees a
// coefficient.
package monomial

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

// MaxExponent is the largest exponent that a variable can carry.
const MaxExponent = math.MaxInt32

// maxWeightSum bounds the absolute sum of a weight row, so that a weighted
// degree stays below 2^63.
const maxWeightSum = 1 << 32

// Kind names one block of an order. The values are stored in checkpoints.
type Kind uint8

// The kinds, with Singular's names for them.
const (
	Lex               Kind = iota + 1 // lp
	DegRevLex                         // dp
	DegLex                            // Dp
	WeightedRevLex                    // wp
	WeightedLex                       // Wp
	NegLex                            // ls
	NegDegRevLex                      // ds
	NegDegLex                         // Ds
	NegWeightedRevLex                 // ws
	NegWeightedLex                    // Ws
	WeightRow                         // a: compares, and uses up no variable
	Matrix                            // M
	ComponentDown                     // c: the first component is the largest
	ComponentUp                       // C: the last component is the largest
)

var kindNames = [...]string{"", "lp", "dp", "Dp", "wp", "Wp", "ls", "ds", "Ds", "ws", "Ws", "a", "M", "c", "C"}

// KindNamed returns the kind that Singular calls name.
func KindNamed(name string) (Kind, bool) {
	i := slices.Index(kindNames[:], name)
	return Kind(max(i, 0)), i > 0
}

func (k Kind) String() string {
	if k == 0 || int(k) >= len(kindNames) {
		return "unknown"
	}
	return kindNames[k]
}

// Weighted reports whether a block of this kind carries Weights.
func (k Kind) Weighted() bool {
	switch k {
	case WeightedRevLex, WeightedLex, NegWeightedRevLex, NegWeightedLex, WeightRow, Matrix:
		return true
	default:
		return false
	}
}

// Block orders the next Size variables. Size is 0 for WeightRow and for the
// components. Weights has one entry for each variable, or Size rows of Size
// entries for a Matrix.
type Block struct {
	Kind    Kind
	Size    int
	Weights []int32
}

// Order is a product of blocks: the first block that tells two monomials apart
// decides. Without a component block, ComponentUp comes last.
type Order []Block

// Uniform returns the order that is one unweighted block on n variables.
func Uniform(kind Kind, n int) Order { return Order{{Kind: kind, Size: n}} }

// Equal reports whether two orders are spelled alike.
func (o Order) Equal(p Order) bool {
	return slices.EqualFunc(o, p, func(a, b Block) bool {
		return a.Kind == b.Kind && a.Size == b.Size && slices.Equal(a.Weights, b.Weights)
	})
}

// String spells the order as Singular does.
func (o Order) String() string {
	parts := make([]string, len(o))
	for i, b := range o {
		var arguments []string
		for _, w := range b.Weights {
			arguments = append(arguments, strconv.Itoa(int(w)))
		}
		if !b.Kind.Weighted() && b.Size > 0 && len(o) > 1 {
			arguments = []string{strconv.Itoa(b.Size)}
		}
		parts[i] = b.Kind.String()
		if len(arguments) > 0 {
			parts[i] += "(" + strings.Join(arguments, ",") + ")"
		}
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return "(" + strings.Join(parts, ",") + ")"
}

// Check says why o is not an order on n variables, if it is not.
func (o Order) Check(n int) error {
	covered, components := 0, 0
	for _, b := range o {
		if err := b.check(n - covered); err != nil {
			return fmt.Errorf("block %s: %w", b.Kind, err)
		}
		covered += b.Size
		if b.Kind == ComponentDown || b.Kind == ComponentUp {
			components++
		}
	}
	if components > 1 {
		return errors.New("the order has more than one of c and C")
	}
	if covered != n {
		return fmt.Errorf("the order covers %d variables, and the ring has %d", covered, n)
	}
	return nil
}

func (b Block) check(left int) error {
	if b.Kind < Lex || b.Kind > ComponentUp {
		return errors.New("no such kind of order")
	}
	sized := b.Kind != WeightRow && b.Kind != ComponentDown && b.Kind != ComponentUp
	if b.Size < 0 || sized != (b.Size > 0) {
		return fmt.Errorf("it cannot order %d variables", b.Size)
	}
	width, rows := b.Size, 0
	switch {
	case b.Kind == WeightRow:
		width, rows = len(b.Weights), 1
	case b.Kind == Matrix:
		rows = b.Size
	case b.Kind.Weighted():
		rows = 1
	}
	if width > left {
		return fmt.Errorf("it spans %d variables, and only %d are left", width, left)
	}
	if len(b.Weights) != rows*width {
		return fmt.Errorf("it has %d weights and needs %d", len(b.Weights), rows*width)
	}
	for row := range slices.Chunk(b.Weights, max(width, 1)) {
		sum := int64(0)
		for _, w := range row {
			sum += max(int64(w), -int64(w))
		}
		if sum >= maxWeightSum {
			return errors.New("the weights of one row must add up to less than 2^32")
		}
	}
	if b.Kind == Matrix && singular(b.Weights, b.Size) {
		return errors.New("the matrix is singular, so it does not tell all monomials apart")
	}
	return nil
}

// singular runs Bareiss elimination on an n by n matrix.
func singular(entries []int32, n int) bool {
	rows := make([][]*big.Int, n)
	for i, w := range entries {
		rows[i/n] = append(rows[i/n], big.NewInt(int64(w)))
	}
	previous := big.NewInt(1)
	for k := range n {
		at := slices.IndexFunc(rows[k:], func(row []*big.Int) bool { return row[k].Sign() != 0 })
		if at < 0 {
			return true
		}
		rows[k], rows[k+at] = rows[k+at], rows[k]
		for _, row := range rows[k+1:] {
			for j := k + 1; j < n; j++ {
				row[j].Mul(row[j], rows[k][k]).Sub(row[j], new(big.Int).Mul(row[k], rows[k][j])).Quo(row[j], previous)
			}
		}
		previous = rows[k][k]
	}
	return false
}

// A criterion is one step of a comparison: a weighted degree, one variable's
// exponent, or the component.
type criterion struct {
	kind     criterionKind
	variable int     // the variable, or the first one that has a weight
	weights  []int64 // of the variables from there on
	reversed bool    // the smaller value wins
}

type criterionKind uint8

const (
	byWeight criterionKind = iota
	byVariable
	byComponent
)

// criteria unfolds the order. Each variable and the component appear once.
func (o Order) criteria() []criterion {
	var all []criterion
	start, hasComponent := 0, false
	for _, b := range o {
		if b.Kind == ComponentDown || b.Kind == ComponentUp {
			all = append(all, criterion{kind: byComponent, reversed: b.Kind == ComponentDown})
			hasComponent = true
			continue
		}
		for _, row := range b.weightRows() {
			all = append(all, criterion{kind: byWeight, variable: start, weights: row})
		}
		for i := range b.Size {
			switch b.Kind {
			case DegRevLex, WeightedRevLex, NegDegRevLex, NegWeightedRevLex:
				all = append(all, criterion{kind: byVariable, variable: start + b.Size - 1 - i, reversed: true})
			default:
				all = append(all, criterion{kind: byVariable, variable: start + i, reversed: b.Kind == NegLex})
			}
		}
		start += b.Size
	}
	if !hasComponent {
		all = append(all, criterion{kind: byComponent})
	}
	return all
}

func (b Block) weightRows() [][]int64 {
	sign := int64(1)
	switch b.Kind {
	case Lex, NegLex:
		return nil
	case NegDegRevLex, NegDegLex, NegWeightedRevLex, NegWeightedLex:
		sign = -1
	default:
	}
	if !b.Kind.Weighted() {
		return [][]int64{slices.Repeat([]int64{sign}, b.Size)}
	}
	weights := make([]int64, len(b.Weights))
	for i, w := range b.Weights {
		weights[i] = sign * int64(w)
	}
	if b.Kind == Matrix {
		return slices.Collect(slices.Chunk(weights, b.Size))
	}
	return [][]int64{weights}
}

// Locality says on which side of 1 an order puts the variables.
type Locality uint8

// The three localities.
const (
	Global Locality = iota // every variable is above 1
	Local                  // every variable is below 1
	Mixed
)

// Locality classifies the order, which must have passed Check.
func (o Order) Locality() Locality {
	above := map[int]bool{}
	decide := func(variable int, up bool) {
		if _, done := above[variable]; !done {
			above[variable] = up
		}
	}
	for _, c := range o.criteria() {
		if c.kind == byVariable {
			decide(c.variable, !c.reversed)
		}
		for i, w := range c.weights {
			if w != 0 {
				decide(c.variable+i, w > 0)
			}
		}
	}
	global := 0
	for _, up := range above {
		if up {
			global++
		}
	}
	switch global {
	case len(above):
		return Global
	case 0:
		return Local
	default:
		return Mixed
	}
}
