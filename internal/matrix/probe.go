package matrix

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"staircase/internal/coeff"
	"staircase/internal/kernel"
	"staircase/internal/linalg"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// A Probe is Freivalds' test of some results of one matrix over a finite field. Reduction is
// linear, so a random combination of the results must equal the remainder of the same
// combination of what they claim to be remainders of. If any is wrong, one combination over
// a field of q elements agrees with chance 1/q.
type Probe struct {
	Seed   uint64 // of the weights, and unknown to those who gave the results
	Words  int    // the number of combinations
	Claims []Claim
}

// A Claim is a task whose result is in question.
type Claim struct {
	Number uint64 // tells its weights from those of the others
	Task   Task   // a RowsTask or a CombinationsTask
}

// ProbeWords returns the words with which a probe misses a wrong result with a chance of
// at most 2^-odds, and that chance.
func ProbeWords(field *linalg.Field, odds uint32) (words int, miss float64) {
	words = int(math.Ceil(float64(odds) / field.Bits()))
	return words, math.Exp2(-field.Bits() * float64(words))
}

// weights returns, for each word, an entry for each row of a claim's result.
func (p Probe) weights(field *linalg.Field, claim uint64, rows int) [][]uint32 {
	rng, weights := rand.New(rand.NewPCG(scramble(p.Seed, claim))), make([][]uint32, p.Words)
	for word := range weights {
		weights[word] = make([]uint32, rows*field.Width)
		field.Random(rng, weights[word])
	}
	return weights
}

// wordSums is a row for each word of a probe.
type wordSums [][]uint32

func (w wordSums) grow(field *linalg.Field, columns int) {
	for word, sum := range w {
		w[word] = append(sum, make([]uint32, field.Words(columns)-len(sum))...)
	}
}

// add adds a combination of some rows to each sum, in the columns that the rows stand for.
func (w wordSums) add(field *linalg.Field, columns []int32, rows, factors [][]uint32) {
	p, entries := linalg.Product{Sources: rows, Factors: factors, Starts: make([]int, len(rows))}, make([]uint32, len(columns)*field.Width)
	for _, sum := range w {
		field.Gather(entries, columns, sum)
		p.Targets = append(p.Targets, field.Pack(len(columns), entries))
	}
	_ = field.Multiplier(1)(context.Background(), p) // only the context can fail it
	for word, sum := range w {
		field.Scatter(sum, columns, field.Entries(p.Targets[word], len(columns)))
	}
}

// addLists is add for lists of entries. It copies only what does not start a row as it lies.
func (w wordSums) addLists(field *linalg.Field, columns []int32, lists, factors [][]uint32) {
	rows, whole := make([][]uint32, len(lists)), field.InPlace(len(columns))
	if whole > 0 {
		for i, entries := range lists {
			rows[i] = entries[:whole*field.Width]
		}
		w.add(field, columns[:whole], rows, factors)
	}
	for i, entries := range lists {
		rows[i] = field.Pack(len(columns)-whole, entries[whole*field.Width:])
	}
	w.add(field, columns[whole:], rows, factors)
}

// addEach adds one list of entries to each sum.
func (w wordSums) addEach(field *linalg.Field, columns []int32, lists [][]uint32) {
	for word := range w {
		w[word:word+1].addLists(field, columns, lists[word:word+1], [][]uint32{field.One()})
	}
}

func consecutive[I ~int32 | ~uint32](start, n int) []I {
	all := make([]I, n)
	for i := range all {
		all[i] = I(start + i)
	}
	return all
}

func places(monomials []monomial.ID) []int32 {
	all := make([]int32, len(monomials))
	for i, m := range monomials {
		all[i] = int32(m)
	}
	return all
}

// Claimed is the side of a probe that comes from the results. It takes them as they
// arrive, and keeps the sum of each source apart.
type Claimed[Source comparable] struct {
	field    *linalg.Field
	probe    Probe
	table    *monomial.Table
	from     *monomial.Table // of the latest result
	importer *monomial.Importer
	sources  []Source            // for each claim
	sums     map[Source]wordSums // by monomial
	position []int32             // by monomial and plus 1, for the sparse rows in hand
}

// NewClaimed returns a Claimed with no result yet, for monomials like those of a table.
func NewClaimed[Source comparable](field *linalg.Field, table *monomial.Table, seed uint64, words int) *Claimed[Source] {
	return &Claimed[Source]{field: field, probe: Probe{Seed: seed, Words: words}, table: table.Fork(), sums: map[Source]wordSums{}}
}

func (c *Claimed[Source]) claim(source Source, t Task, rows int) (weights [][]uint32) {
	number := uint64(len(c.sources))
	c.sources, c.probe.Claims = append(c.sources, source), append(c.probe.Claims, Claim{number, t})
	return c.probe.weights(c.field, number, rows)
}

// own returns some monomials in the Claimed's table.
func (c *Claimed[Source]) own(table *monomial.Table, monomials []monomial.ID) []monomial.ID {
	if table != c.from {
		c.from, c.importer = table, c.table.Importer(table)
	}
	return c.importer.All(monomials)
}

// sumsOf returns the sums of a source, with room for all monomials so far.
func (c *Claimed[Source]) sumsOf(source Source) wordSums {
	if c.sums[source] == nil {
		c.sums[source] = make(wordSums, c.probe.Words)
	}
	c.sums[source].grow(c.field, c.table.Len())
	return c.sums[source]
}

// AddCombinations takes the result of a task.
func (c *Claimed[Source]) AddCombinations(source Source, t CombinationsTask, result Dense) {
	weights, columns := c.claim(source, t, len(result.Rows)), places(c.own(result.Table, result.Columns))
	c.sumsOf(source).addLists(c.field, columns, result.Rows, weights)
}

// AddRows gives a Claimed the result of a task. With tailsOnly, as in its plan, the lead
// terms are the caller's to check.
func AddRows[Source comparable, C any](c *Claimed[Source], source Source, t RowsTask, result poly.Batch[C], tailsOnly bool) {
	rows := make([]wordPoly, len(result.Polys))
	for i, f := range result.Polys {
		if tailsOnly {
			f = f.Terms(1, f.Len())
		}
		if !f.IsZero() {
			rows[i] = wordPoly{c.own(result.Table, f.Monomials), coeff.Words(c.field.Field, f.Coefficients)}
		}
	}
	c.addSparse(source, rows, c.claim(source, t, len(rows)))
}

// addSparse makes a few rows at a time dense, on the columns that they use.
func (c *Claimed[Source]) addSparse(source Source, rows []wordPoly, weights [][]uint32) {
	c.position = append(c.position, make([]int32, c.table.Len()-len(c.position))...)
	for start := 0; start < len(rows); start += kernel.Lanes {
		few, width := rows[start:min(start+kernel.Lanes, len(rows))], c.field.Width
		var columns []int32
		at := make([][]int32, len(few))
		for i, f := range few {
			at[i] = make([]int32, len(f.monomials))
			for j, m := range f.monomials {
				if c.position[m] == 0 {
					columns = append(columns, int32(m))
					c.position[m] = int32(len(columns))
				}
				at[i][j] = c.position[m] - 1
			}
		}
		if len(columns) == 0 {
			continue
		}
		for _, m := range columns {
			c.position[m] = 0
		}
		dense, factors := make([][]uint32, len(few)), make([][]uint32, len(weights))
		for i, f := range few {
			dense[i] = c.field.Pack(len(columns), nil)
			c.field.Scatter(dense[i], at[i], f.entries)
		}
		for word := range factors {
			factors[word] = weights[word][start*width:][:len(few)*width]
		}
		c.sumsOf(source).add(c.field, columns, dense, factors)
	}
}

// ProbeOf returns the probe of the results of some sources.
func (c *Claimed[Source]) ProbeOf(sources []Source) Probe {
	p := Probe{Seed: c.probe.Seed, Words: c.probe.Words}
	for i, source := range c.sources {
		if slices.Contains(sources, source) {
			p.Claims = append(p.Claims, c.probe.Claims[i])
		}
	}
	return p
}

// Sum returns what their probe must give.
func (c *Claimed[Source]) Sum(sources []Source) Dense {
	want := Dense{Table: c.table, Columns: consecutive[monomial.ID](0, c.table.Len())}
	c.table.SortDescending(want.Columns)
	sorted, ones := places(want.Columns), slices.Repeat(c.field.One(), len(sources))
	for word := range c.probe.Words {
		total := linalg.Product{Targets: [][]uint32{c.field.Pack(len(sorted), nil)}, Factors: [][]uint32{ones}, Starts: make([]int, len(sources))}
		for _, source := range sources {
			total.Sources = append(total.Sources, c.sumsOf(source)[word])
		}
		_ = c.field.Multiplier(1)(context.Background(), total) // only the context can fail it
		want.Rows = append(want.Rows, make([]uint32, len(sorted)*c.field.Width))
		c.field.Gather(want.Rows[word], sorted, total.Targets[0])
	}
	return want
}

// Probe returns the other side of a probe: a row for each word.
func (m *Matrix[C]) Probe(ctx context.Context, p Probe) (Dense, error) {
	if m.schedule == nil {
		return Dense{}, ErrTask
	}
	return m.schedule().probe(ctx, p)
}

func (s *schedule) probe(ctx context.Context, p Probe) (Dense, error) {
	factors, err := s.probeFactors(p)
	if err != nil {
		return Dense{}, err
	}
	got, width := Dense{Table: s.matrix.table, Columns: s.free}, s.field.Width
	for words := range slices.Chunk(factors, BlockRows(s.field)) {
		left, err := s.combination(ctx, len(words), Span{End: p.end()}, consecutive[int32](0, p.end()), func(row int32, values []uint32) {
			for lane, word := range words {
				s.field.Set(values, lane, s.field.At(word, int(row)))
			}
		})
		if err != nil {
			return Dense{}, err
		}
		for _, entries := range left.Rows {
			row, next := make([]uint32, len(s.free)*width), 0
			for i, column := range s.free {
				if next < len(left.Columns) && left.Columns[next] == column {
					copy(row[i*width:][:width], entries[next*width:])
					next++
				}
			}
			got.Rows = append(got.Rows, row)
		}
	}
	return got, nil
}

// end is that of the rows which the claims have used.
func (p Probe) end() (used int) {
	for _, claim := range p.Claims {
		switch t := claim.Task.(type) {
		case RowsTask:
			used = max(used, t.End)
		case CombinationsTask:
			used = max(used, t.End)
		}
	}
	return used
}

// probeFactors returns, for each word, the factor of each row of the matrix.
func (s *schedule) probeFactors(p Probe) (wordSums, error) {
	rows, sums := len(s.matrix.rows), make(wordSums, p.Words)
	sums.grow(s.field, rows)
	for _, claim := range p.Claims {
		switch t := claim.Task.(type) {
		case RowsTask:
			if !Span(t).within(rows) {
				return nil, ErrTask
			}
			sums.addEach(s.field, consecutive[int32](t.Start, t.End-t.Start), p.weights(s.field, claim.Number, t.End-t.Start))
		case CombinationsTask:
			if !t.within(rows) {
				return nil, ErrTask
			}
			picked := t.picked()
			if len(picked) == 0 {
				return nil, ErrTask
			}
			// The factors of the task are drawn again, in the order of combine.
			shape := s.field.Block(t.Narrow, 0).Shape
			drawn := make([]uint32, len(picked)*shape.Values)
			s.field.RandomRow(t.random(), drawn)
			sums.addLists(s.field, picked, s.field.Transposed(drawn, shape.Lanes, shape.Lanes), p.weights(s.field, claim.Number, shape.Lanes))
		default:
			return nil, ErrTask
		}
	}
	return sums, nil
}
