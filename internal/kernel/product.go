package kernel

import "unsafe"

// A Panel is some columns of some sources of a dense product, strip by strip. Its 256 kB stay in the
// second cache while all targets pass by, and a strip in the first.
type Panel [PanelStrips][PanelDepth][TileColumns]uint32

// The shape of a Panel.
const (
	PanelDepth  = 256
	PanelStrips = 8
)

// Set takes up to PanelStrips whole strips, and at least one, for the k-th source.
func (p *Panel) Set(k int, source []uint32) {
	best.pack(&p[:len(source)/TileColumns][0][k][0], &source[0], len(source)/TileColumns)
}

// A Multiplier adds panels to rows of residues.
type Multiplier struct {
	product   productRoutine
	every     int
	constants [7][8]uint64 // vectors of the Factor 1 and the bound
}

type productRoutine func(targets *[TileRows]*uint32, at int, factors, strip *uint32, depth, every int, constants *[7][8]uint64)

// Multiplier returns that of the prime.
func (k *Prime) Multiplier() *Multiplier {
	m := &Multiplier{product: k.set.product, every: k.every}
	for i, c := range append(k.Factor(1)[:], k.bound) {
		m.constants[i] = [8]uint64{c, c, c, c, c, c, c, c}
	}
	return m
}

// Add adds, to that strip of each target, the sum over k of factors[k][target] times the k-th
// source. There is at least one.
func (m *Multiplier) Add(targets *[TileRows]*uint32, factors [][TileRows]uint32, p *Panel, strip int) {
	m.product(targets, strip*TileColumns, &factors[0][0], &p[strip][:len(factors)][0][0], len(factors), m.every, &m.constants)
}

func packTwin(panel, source *uint32, strips int) {
	for s, piece := range unsafe.Slice((*[TileColumns]uint32)(unsafe.Pointer(source)), strips) {
		*(*[TileColumns]uint32)(cell(panel, unsafe.Sizeof(Panel{})/PanelStrips, uint32(s))) = piece
	}
}

func productTwin(targets *[TileRows]*uint32, at int, factors, strip *uint32, depth, every int, constants *[7][8]uint64) {
	sources, weights := unsafe.Slice((*[TileColumns]uint32)(unsafe.Pointer(strip)), depth), unsafe.Slice((*[TileRows]uint32)(unsafe.Pointer(factors)), depth)
	for row, target := range targets {
		residues, sums := unsafe.Slice(target, at+TileColumns)[at:], [TileColumns]uint64{}
		for k := range sources {
			limit, factor := uint64(0), uint64(weights[k][row])
			if (k+1)%every == 0 {
				limit = constants[6][0]
			}
			for i, c := range &sources[k] {
				sums[i] = fold(sums[i]+factor*uint64(c), limit)
			}
		}
		for i, sum := range sums {
			residues[i] = uint32((fold(sum, constants[6][0]) + uint64(residues[i])) % constants[0][0])
		}
	}
}
