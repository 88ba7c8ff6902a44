package syntax

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"staircase/internal/monomial"
)

var orderBlock = newPattern(`^\s*(\w+)(?:\((\d{1,5})\))?\s*$`)

// orderOf reads the order of a ring with n variables. Blocks may lack sizes.
func (r *paste) orderOf(v value, n int) (order monomial.Order) {
	switch v.kind {
	case nothing:
		if r.order == 0 {
			r.fail(r.previous.at, "this call names no order", "write one, as in "+r.dialect.ask)
		}
		return monomial.Order{{Kind: r.order}}
	case anOrder:
		return v.order
	case aList:
		if r.has(squareCalls) {
			return r.matrixOrder(v, n)
		}
		return r.listedOrder(v, n)
	default:
	}
	if kind := r.graded[v.name]; kind != 0 {
		return monomial.Order{{Kind: monomial.WeightRow}, {Kind: kind}}
	}
	if sign := r.backwards[v.name]; sign != 0 {
		return monomial.Order{{Kind: monomial.Matrix, Weights: []int32{sign}}}
	}
	for part := range strings.SplitSeq(v.name, ",") {
		block := orderBlock().FindStringSubmatch(part)
		if block == nil || r.orders[block[1]] == 0 || r.orders[block[1]].Weighted() {
			r.notUnderstood(token{at: v.at}, strings.TrimSpace("the order "+shorten(v.name, 40)))
			return nil
		}
		size, _ := strconv.Atoi(block[2]) // without one it is 0
		order = append(order, monomial.Block{Kind: r.orders[block[1]], Size: size})
	}
	return order
}

// listedOrder reads Macaulay2's list of blocks. The variables that are left get grevlex.
func (r *paste) listedOrder(list value, n int) (order monomial.Order) {
	for _, v := range list.items {
		first := len(order)
		switch kind := r.orders[v.key]; {
		case r.options[v.key] == choosesMethod:
		case v.key == "Position" && v.name == "Up":
			order = append(order, monomial.Block{Kind: monomial.ComponentUp})
		case v.key == "Position" && v.name == "Down":
			order = append(order, monomial.Block{Kind: monomial.ComponentDown})
		case v.key == "" && v.kind == aPolynomial && v.name == "":
			order = append(order, monomial.Block{Kind: monomial.DegRevLex, Size: r.whole(v, "a block's size")})
		case v.key == "" && v.kind == aList:
			for _, size := range r.weights(v) {
				order = append(order, monomial.Block{Kind: monomial.DegRevLex, Size: int(size)})
			}
		case v.key == "" && v.kind == anOrder: // Eliminate, whose grevlex is that of the rest
			order = append(order, v.order[0])
		case v.key == "" && v.kind == aPolynomial && (v.name != "GLex" || len(order) == 0):
			order = append(order, r.settled(v.at, sized(r.orderOf(v, n), n), n)...)
		case kind == monomial.WeightRow && v.kind == aList:
			order = append(order, monomial.Block{Kind: kind, Weights: r.weights(v)})
		case kind == monomial.DegRevLex && v.kind == aList:
			weights := r.weights(v)
			order = append(order, monomial.Block{Kind: monomial.WeightedRevLex, Size: len(weights), Weights: weights})
		case kind != 0 && !kind.Weighted():
			order = append(order, monomial.Block{Kind: kind, Size: r.whole(v, "a block's size")})
		case r.backwards[v.key] != 0:
			order = append(order, r.fromLast(v.at, r.backwards[v.key], r.whole(v, "a block's size")))
		default:
			r.notUnderstood(token{at: v.at}, "this part of the order")
			return nil
		}
		for _, block := range order[first:] {
			n -= block.Size
		}
	}
	if n > 0 {
		order = append(order, monomial.Block{Kind: monomial.DegRevLex, Size: n})
	}
	return order
}

// maxMatrixOrder bounds the variables of an order that needs a matrix, whose check takes cubic time.
const maxMatrixOrder = 128

// fromLast returns the block that compares the exponents of n variables, from the last one.
func (r *paste) fromLast(at int, sign int32, n int) monomial.Block {
	if n < 1 || n > maxMatrixOrder || !r.room(n*n) {
		r.notUnderstood(token{at: at}, "this order on "+strconv.Itoa(n)+" variables")
		n = 1
	}
	block := monomial.Block{Kind: monomial.Matrix, Size: n, Weights: make([]int32, n*n)}
	for i := range n {
		block.Weights[i*n+n-1-i] = sign
	}
	return block
}

// settled completes an order whose weights depend on the number of variables, once there are some.
func (r *paste) settled(at int, order monomial.Order, n int) monomial.Order {
	if n > 0 && len(order) == 2 && order[0].Kind == monomial.WeightRow && order[0].Weights == nil && order[1].Kind == monomial.NegLex {
		return monomial.Order{{Kind: monomial.WeightRow, Weights: slices.Repeat([]int32{1}, n)}, order[1]}
	}
	if last := len(order) - 1; n > 0 && last >= 0 && order[last].Kind == monomial.Matrix && order[last].Size == 0 && len(order[last].Weights) == 1 {
		return append(order[:last:last], r.fromLast(at, order[last].Weights[0], n))
	}
	return order
}

// matrixOrder reads a square matrix of weights.
func (r *paste) matrixOrder(matrix value, n int) monomial.Order {
	weights := r.weights(matrix)
	if len(weights) != n*n || n > maxMatrixOrder || slices.ContainsFunc(matrix.items, func(row value) bool { return row.kind == aList && len(row.items) != n }) {
		r.notUnderstood(token{at: matrix.at}, "this matrix as an order")
	}
	return monomial.Order{{Kind: monomial.Matrix, Size: n, Weights: weights}}
}

// weighted applies a ring's options to its order: the degrees of the variables weigh each block of
// grevlex, and rows of weights go before all.
func (r *paste) weighted(c call, order monomial.Order, n int) monomial.Order {
	if degrees := c.options[givesDegrees]; degrees.kind != nothing {
		firsts := listOf(degrees.at)
		for _, v := range degrees.items {
			if v.kind == aList && r.has(prefixCalls) { // of several degrees, Macaulay2 takes the first if it can
				v = r.entry(v, r.origin, v.at)
			}
			firsts.items = append(firsts.items, v)
		}
		weights := r.weights(firsts)
		if len(weights) != n || n == 0 || slices.Min(weights) < 1 {
			r.notUnderstood(token{at: degrees.at}, "a grading other than by one positive degree for each variable")
			return order
		}
		order = sized(order, n)
		for i, block := range order {
			size := min(max(block.Size, 0), len(weights))
			if block.Kind == monomial.DegRevLex {
				order[i].Kind, order[i].Weights = monomial.WeightedRevLex, weights[:size]
			}
			weights = weights[size:]
		}
	}
	rows := c.options[givesWeights]
	if rows.kind == nothing {
		return order
	}
	if len(rows.items) == 0 || rows.items[0].kind != aList {
		rows = listOf(rows.at, rows)
	}
	var first monomial.Order
	for _, row := range rows.items {
		first = append(first, monomial.Block{Kind: monomial.WeightRow, Weights: r.weights(row)})
	}
	return slices.Concat(first, order)
}

func (r *paste) weights(list value) (weights []int32) {
	for _, v := range r.flat([]value{list}) {
		weights = append(weights, int32(r.whole(v, "a weight")))
	}
	return weights
}

// termOrder takes the name of an order, and perhaps its weights or its size. Magma's "elim" has
// two blocks of grevlex.
func termOrder(r *paste, c call) value {
	if !r.arity(c, 1, 2) {
		return value{}
	}
	name, v := c.arguments[0], value{kind: anOrder, at: c.at}
	switch kind, last := r.orders[name.name], c.arguments[len(c.arguments)-1]; {
	case len(c.arguments) == 1:
		v.order = r.orderOf(name, 0)
	case name.name == "weight" && last.kind == aList:
		v.order = r.matrixOrder(last, int(math.Sqrt(float64(len(last.items)))))
	case name.name == "elim" && last.kind == aPolynomial:
		v.order = monomial.Order{{Kind: monomial.DegRevLex, Size: r.whole(last, "a block's size")}, {Kind: monomial.DegRevLex}}
	case kind.Weighted() && last.kind == aList:
		v.order = monomial.Order{{Kind: kind, Size: len(last.items), Weights: r.weights(last)}}
	case kind != 0 && !kind.Weighted() && last.kind == aPolynomial:
		v.order = monomial.Uniform(kind, r.whole(last, "a block's size"))
	default:
		r.notUnderstood(token{at: name.at}, "the order "+shorten(name.name, 40))
	}
	return v
}

// ordering returns the verb for an order that names its variables, such as plex(x,y). A weighted
// one also takes a list of numbers.
func ordering(kind monomial.Kind) verb {
	return func(r *paste, c call) value {
		r.arity(c, 1, MaxVariables)
		v, block := value{kind: anOrder, at: c.at}, monomial.Block{Kind: kind}
		for _, argument := range c.arguments {
			if kind.Weighted() && argument.kind == aList && len(argument.items) > 0 && !argument.items[0].x.symbols {
				block.Weights = r.weights(argument)
				continue
			}
			for _, name := range r.namesIn(r.inOrder(argument)...) {
				v.items = append(v.items, value{kind: aPolynomial, at: c.at, name: name})
			}
		}
		block.Size = len(v.items)
		v.order = monomial.Order{block}
		return v
	}
}

// blockOrder joins orders. A list of variables stands for a block of grevlex.
func blockOrder(r *paste, c call) value {
	v := value{kind: anOrder, at: c.at}
	for _, part := range c.arguments {
		if part.kind == aList {
			part = ordering(monomial.DegRevLex)(r, call{token: c.token, arguments: []value{part}})
		}
		if part.kind != anOrder || !r.room(len(part.order)+len(part.items)) {
			return r.refuse(c)
		}
		v.order, v.items = append(v.order, part.order...), append(v.items, part.items...)
	}
	return v
}

// eliminationOrder is Macaulay2's Eliminate n: the degree in the first n variables, then grevlex.
func eliminationOrder(r *paste, c call) value {
	if !r.arity(c, 1, 1) {
		return value{}
	}
	n := min(max(r.whole(r.entry(listOf(c.at, r.flat(c.arguments)...), r.origin, c.at), "the number of variables"), 0), MaxVariables+1)
	r.room(n)
	return value{kind: anOrder, at: c.at, order: monomial.Order{{Kind: monomial.WeightRow, Weights: slices.Repeat([]int32{1}, n)}, {Kind: monomial.DegRevLex}}}
}
