package monomial

import "iter"

// A Grid numbers what monomials can have in a few variables at a time, with each exponent cut down to
// some highest. Each such mesh of variables has points of its own, and a monomial lies on one of them.
type Grid struct {
	layout  *Layout
	words   []gridWord
	meshes  []mesh
	axes    []axis
	spacing uint32
	size    uint32
}

// A mesh is some variables of one word. If fields are bytes, the sum of their exponents times their steps is the
// top 16 bits of two products, one for the even bytes and one for the odd. Nothing carries into those, since
// eight exponents below 128 times steps up to mostPoints are below 2^16.
type mesh struct {
	even, odd uint64 // the steps, in the opposite order
	first     uint32 // of its points
}

// A gridWord is a word of a monomial, and the meshes up to some end lie in it or in earlier ones.
type gridWord struct {
	highest   uint64 // as fields
	word, end int
}

// An axis is one variable of a mesh.
type axis struct {
	variable, mesh int
	highest, step  uint32
}

const (
	// MostGridded bounds the variables of a Grid.
	MostGridded = 32
	// mostPoints bounds those of a mesh of several variables. A large basis has a bit set
	// for each, and more would leave the second cache.
	mostPoints = 64
)

// Points is room for those of one monomial.
type Points [MostGridded]uint32

// NewGrid returns the grid of some highest exponents, which fit the layout. The numbers of
// its points are multiples of spacing.
func NewGrid(l *Layout, highest []int32, spacing int) *Grid {
	g := &Grid{layout: l, spacing: uint32(spacing)}
	for v := 0; v < len(highest); {
		word, points := l.fields[v].word, uint32(1)
		if n := len(g.words); n == 0 || g.words[n-1].word != int(word) {
			g.words = append(g.words, gridWord{word: int(word)})
		}
		m, w := mesh{first: g.size}, &g.words[len(g.words)-1]
		for ; v < len(highest) && l.fields[v].word == word && (points == 1 || points*uint32(highest[v]+1) <= mostPoints || highest[v] == 0); v++ {
			if highest[v] == 0 {
				continue
			}
			shift := l.fields[v].shift
			w.highest |= uint64(highest[v]) << shift
			if step := uint64(points) << (48 - shift&^15); shift%16 != 0 {
				m.odd |= step
			} else {
				m.even |= step
			}
			g.axes = append(g.axes, axis{v, len(g.meshes), uint32(highest[v]), points})
			points *= uint32(highest[v] + 1)
		}
		if points > 1 || len(g.meshes) == 0 {
			g.meshes, g.size = append(g.meshes, m), g.size+points*g.spacing
		}
		w.end = len(g.meshes)
	}
	return g
}

// Size is the number of points times their spacing.
func (g *Grid) Size() int { return int(g.size) }

// Locate returns the point of a packed monomial in each mesh.
func (g *Grid) Locate(room *Points, l *Layout, m []uint64) []uint32 {
	points := room[:len(g.meshes)]
	if l == g.layout && l.width == 8 {
		g.locateBytes(points, m)
		return points
	}
	for i := range points {
		points[i] = g.meshes[i].first
	}
	for i := range g.axes {
		a := &g.axes[i]
		excess := l.Exponent(m, a.variable) - int32(a.highest)
		points[a.mesh] += (a.highest + uint32(excess&(excess>>31))) * a.step * g.spacing
	}
	return points
}

func (g *Grid) locateBytes(points []uint32, m []uint64) {
	const guard, bytes = 0x8080808080808080, 0x00ff00ff00ff00ff
	i, spacing := 0, g.spacing
	for _, x := range g.words {
		w, meshes, points := m[x.word], g.meshes[:x.end], points[:x.end]
		excess := (w | guard) - x.highest
		w -= excess & (excess&guard - excess&guard>>7)
		for even, odd := w&bytes, w>>8&bytes; uint(i) < uint(len(meshes)); i++ {
			points[i] = meshes[i].first + uint32((even*meshes[i].even+odd*meshes[i].odd)>>48)*spacing
		}
	}
}

// Steps yields the pairs of points of which the second has one more of one variable. If each point takes
// in the other as its pair comes, it ends with all those that divide it.
func (g *Grid) Steps() iter.Seq2[int, int] {
	return func(yield func(lower, higher int) bool) {
		for _, a := range g.axes {
			end, step := g.size, a.step*g.spacing
			if a.mesh+1 < len(g.meshes) {
				end = g.meshes[a.mesh+1].first
			}
			for block := g.meshes[a.mesh].first; block < end; block += step * (a.highest + 1) {
				for point := block + step; point < block+step*(a.highest+1); point += g.spacing {
					if !yield(int(point-step), int(point)) {
						return
					}
				}
			}
		}
	}
}
