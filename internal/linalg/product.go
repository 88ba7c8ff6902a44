package linalg

import (
	"context"
	"slices"
	"sort"
	"sync"

	"staircase/internal/kernel"
	"staircase/internal/parallel"
	"staircase/internal/turn"
)

// Product asks to add to each target a combination of the sources. All rows have one
// length, and no target is a source.
type Product struct {
	Targets, Sources [][]uint32
	// Factors has, for each target, a list with an entry for each source.
	Factors [][]uint32
	// Starts ascend. Each source is zero before that word.
	Starts []int
}

// Words is the length of the rows.
func (p Product) Words() int { return len(p.Targets[0]) }

// WellFormed reports whether the parts of a product fit each other and a field.
func (p Product) WellFormed(f Field) bool {
	if len(p.Targets) == 0 || p.Words()%f.Tile() != 0 || len(p.Factors) != len(p.Targets) || len(p.Starts) != len(p.Sources) {
		return false
	}
	other := func(length int) func([]uint32) bool { return func(row []uint32) bool { return len(row) != length } }
	return !slices.ContainsFunc(slices.Concat(p.Targets, p.Sources), other(p.Words())) && !slices.ContainsFunc(p.Factors, other(f.Width*len(p.Sources))) &&
		slices.IsSorted(p.Starts) && (len(p.Starts) == 0 || p.Starts[len(p.Starts)-1] < p.Words())
}

// Panel returns the part of a product in a range of words that starts and ends on
// whole tiles. It shares the rows, and leaves out the sources that are zero there.
func (p Product) Panel(from, to int) Product {
	n := sort.SearchInts(p.Starts, to)
	factors := n * len(p.Factors[0]) / max(len(p.Sources), 1)
	var panel Product
	for i, target := range p.Targets {
		panel.Targets, panel.Factors = append(panel.Targets, target[from:to]), append(panel.Factors, p.Factors[i][:factors])
	}
	for i, source := range p.Sources[:n] {
		panel.Sources, panel.Starts = append(panel.Sources, source[from:to]), append(panel.Starts, max(p.Starts[i]-from, 0))
	}
	return panel
}

// Multiplier carries out a Product with at least one target.
type Multiplier func(ctx context.Context, p Product) error

const (
	panelWords = kernel.PanelStrips * kernel.TileColumns
	// threadWork is the number of multiply-adds, about 20 µs, that repays waking a thread.
	threadWork = 1 << 20
)

// Multiplier returns the Multiplier that works here, on up to so many goroutines.
func (f Field) Multiplier(threads int) Multiplier {
	return func(ctx context.Context, p Product) error {
		if len(p.Sources) == 0 {
			return ctx.Err()
		}
		words, first, step := p.Words(), p.Starts[0]/f.Tile()*f.Tile(), panelWords*f.Width
		var add func(from, to int)
		switch {
		case f.bits:
			add = p.addBits
		case f.prime != nil:
			add = newTiledProduct(f, p).add
		default:
			add = newLaneProduct(f, p).add
		}
		busy := min(threads, len(p.Targets)*len(p.Sources)*words*f.Width/threadWork)
		parallel.Ranges(busy, words-first, step, func(start, end int) {
			for from := first + start; from < first+end && turn.Wait(ctx) == nil; from += step {
				add(from, min(from+step, first+end))
			}
		})
		return ctx.Err()
	}
}

func (p Product) addBits(from, to int) {
	sources := p.Sources[:sort.SearchInts(p.Starts, to)]
	for i, target := range p.Targets {
		for k, source := range sources {
			if p.Factors[i][k] != 0 {
				xor(target[from:to], source[from:to])
			}
		}
	}
}

// A tiledProduct has the factors in the kernel's order: by tile of targets, then by
// source. Zeros fill the last tile.
type tiledProduct struct {
	Product
	kernel  *kernel.Multiplier
	factors [][kernel.TileRows]uint32
}

func newTiledProduct(f Field, p Product) *tiledProduct {
	k := kernel.NewPrime(f.prime.Modulus(), kernel.PanelDepth)
	t := &tiledProduct{Product: p, kernel: k.Multiplier(), factors: make([][kernel.TileRows]uint32, (len(p.Targets)+kernel.TileRows-1)/kernel.TileRows*len(p.Sources))}
	for i, factors := range p.Factors {
		tile := t.factors[i/kernel.TileRows*len(p.Sources):]
		for k, c := range factors {
			tile[k][i%kernel.TileRows] = c
		}
	}
	return t
}

type panel struct {
	targets  [kernel.TileRows]*uint32
	_        [4]uint64 // so that the strips start on a cache line
	noTarget [panelWords]uint32
	kernel.Panel
}

var panels = sync.Pool{New: func() any { return new(panel) }}

// ahead is some words of the rows that are needed next.
type ahead struct {
	rows     [][]uint32
	from, to int
}

func (a *ahead) fetch(n int) {
	for ; n > 0 && len(a.rows) > 0 && a.from < a.to; n, a.rows = n-1, a.rows[1:] {
		kernel.Prefetch(a.rows[0][a.from:a.to])
	}
}

// add does the words in a range of at most panelWords.
func (t *tiledProduct) add(from, to int) {
	buffer := panels.Get().(*panel)
	defer panels.Put(buffer)
	strips, sources := (to-from)/kernel.TileColumns, t.Sources[:sort.SearchInts(t.Starts, to)]
	for first := 0; first < len(sources); first += kernel.PanelDepth {
		part := sources[first:min(first+kernel.PanelDepth, len(sources))]
		for k, source := range part {
			buffer.Set(k, source[from:to])
		}
		// A few targets wait longer for their sources than they compute, so the next panel is
		// fetched meanwhile.
		coming := ahead{sources[first+len(part):], from, to}
		if len(coming.rows) == 0 {
			coming = ahead{sources, to, min(to+panelWords, t.Words())}
		}
		coming.rows = coming.rows[:min(len(coming.rows), kernel.PanelDepth)]
		share := 1 + len(coming.rows)*kernel.TileRows/(len(t.Targets)*strips)
		for row := 0; row < len(t.Targets); row += kernel.TileRows {
			factors := t.factors[row/kernel.TileRows*len(t.Sources)+first:][:len(part)]
			for i := range buffer.targets {
				if buffer.targets[i] = &buffer.noTarget[0]; row+i < len(t.Targets) {
					buffer.targets[i] = &t.Targets[row+i][from:to][0]
				}
			}
			later := ahead{t.Targets[min(row+kernel.TileRows, len(t.Targets)):], from, to}
			for s := range strips {
				if coming.fetch(share); s < kernel.TileRows {
					later.fetch(1)
				}
				t.kernel.Add(&buffer.targets, factors, &buffer.Panel, s)
			}
		}
	}
	clear(buffer.targets[:])
}
