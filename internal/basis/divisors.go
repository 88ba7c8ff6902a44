package basis

import (
	"slices"

	"staircase/internal/monomial"
)

// divisorIndex is a trie over the variables that occur in each lead monomial. A
// search descends only along edges whose exponent the monomial reaches, so its
// cost follows the monomial's support and not the number of variables.
type divisorIndex struct {
	nodes   []node
	roots   map[int]int32 // by component
	removed int           // since the last rebuild; their paths are still there
}

type node struct {
	edges    []edge
	elements []Index // those whose lead monomial ends here
}

type edge struct {
	need     monomial.Mask // common to the masks of all monomials below
	variable int32
	exponent int32
	child    int32
}

// walk follows the path of a monomial, and makes what is missing of it.
func (x *divisorIndex) walk(table *monomial.Table, m monomial.ID) *node {
	if x.roots == nil {
		x.roots, x.nodes = map[int]int32{0: 0}, make([]node, 1)
	}
	at, known := x.roots[table.Component(m)]
	if !known {
		at, x.nodes = int32(len(x.nodes)), append(x.nodes, node{})
		x.roots[table.Component(m)] = at
	}
	mask := table.Mask(m)
	for v := range int32(table.Variables()) {
		exponent := table.Exponent(m, int(v))
		if exponent == 0 {
			continue
		}
		edges := x.nodes[at].edges
		i := slices.IndexFunc(edges, func(e edge) bool { return e.variable == v && e.exponent == exponent })
		if i < 0 {
			i, edges = len(edges), append(edges, edge{need: mask, variable: v, exponent: exponent, child: int32(len(x.nodes))})
			x.nodes = append(x.nodes, node{})
			x.nodes[at].edges = edges
		}
		edges[i].need &= mask
		at = edges[i].child
	}
	return &x.nodes[at]
}

func (x *divisorIndex) insert(table *monomial.Table, lead Lead) {
	n := x.walk(table, lead.Monomial)
	n.elements = append(n.elements, lead.Index)
}

func (x *divisorIndex) remove(table *monomial.Table, m monomial.ID, i Index) {
	n := x.walk(table, m)
	n.elements = slices.DeleteFunc(n.elements, func(j Index) bool { return j == i })
	x.removed++
}

func (x *divisorIndex) rebuild(table *monomial.Table, live []Lead) {
	*x = divisorIndex{}
	for _, lead := range live {
		x.insert(table, lead)
	}
}

func (x *divisorIndex) search(dst []Index, table *monomial.Table, m monomial.ID) []Index {
	layout, words := table.Layout(), table.Words(m)
	root, known := int32(0), len(x.nodes) > 0
	if component := layout.Component(words); component != 0 {
		root, known = x.roots[component]
	}
	if !known {
		return dst
	}
	absent := ^layout.Mask(words)
	var buffer [64]int32
	for stack := append(buffer[:0], root); len(stack) > 0; {
		n := &x.nodes[stack[len(stack)-1]]
		stack = stack[:len(stack)-1]
		for _, i := range n.elements {
			dst = append(dst, i)
		}
		for i := range n.edges {
			if e := &n.edges[i]; e.need&absent == 0 && layout.Exponent(words, int(e.variable)) >= e.exponent {
				stack = append(stack, e.child)
			}
		}
	}
	return dst
}
