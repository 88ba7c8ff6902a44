package matrix

import (
	"context"
	"slices"
	"sort"

	"staircase/internal/coeff"
	"staircase/internal/linalg"
	"staircase/internal/monomial"
	"staircase/internal/parallel"
	"staircase/internal/poly"
)

// Echelon merges the remainders of one matrix over a finite field. It gathers rows, and
// eliminates on dense or on sparse ones as their shape suggests.
type Echelon[C any] struct {
	*linalg.Echelon // of the rows up to the last Eliminate
	denseColumns
	ring    *poly.Ring[C] // on a table of the monomials seen so far
	threads int

	source   *monomial.Table // of the latest rows
	importer *monomial.Importer
	waiting  []wordPoly // zero rows and coefficients included
}

// NewEchelon returns an empty Echelon. What it does not leave to the Multiplier, it
// does on up to the given number of goroutines.
func NewEchelon[C any](ring *poly.Ring[C], field *linalg.Field, multiply linalg.Multiplier, threads int) *Echelon[C] {
	return &Echelon[C]{Echelon: linalg.NewEchelon(*field, multiply), denseColumns: denseColumns{field: field}, ring: ring.Fork(), threads: threads}
}

func (e *Echelon[C]) own(table *monomial.Table, monomials []monomial.ID) []monomial.ID {
	if table != e.source {
		e.source, e.importer = table, e.ring.Table.Importer(table)
	}
	return e.importer.All(monomials)
}

// AddSparse takes more rows.
func (e *Echelon[C]) AddSparse(batch poly.Batch[C]) {
	for _, f := range batch.Polys {
		if !f.IsZero() {
			e.waiting = append(e.waiting, wordPoly{e.own(batch.Table, f.Monomials), coeff.Words(e.field.Field, f.Coefficients)})
		}
	}
}

// AddDense takes more rows, which an Eliminate must follow.
func (e *Echelon[C]) AddDense(dense Dense) {
	columns := e.own(dense.Table, dense.Columns)
	for _, row := range dense.Rows {
		e.waiting = append(e.waiting, wordPoly{columns, row})
	}
}

// rowsAtOnce bounds the dense rows beside the pivots, unless the rank is so large that
// they count for little. Most rows of an exact round vanish.
const rowsAtOnce = 128

// Eliminate brings Rank and Zeros up to date, on dense rows.
func (e *Echelon[C]) Eliminate(ctx context.Context) error {
	e.layOut()
	for len(e.waiting) > 0 {
		rows := make([][]uint32, min(len(e.waiting), max(rowsAtOnce, e.Rank()/2)))
		for i := range rows {
			rows[i] = e.spread(e.waiting[i].monomials, e.waiting[i].entries)
		}
		clear(e.waiting[:len(rows)])
		e.waiting = e.waiting[len(rows):]
		if err := e.Add(ctx, rows); err != nil {
			return err
		}
	}
	return nil
}

// LeastGrade is that of the lowest lead, of which there is one, as of the last Eliminate.
func (e *Echelon[C]) LeastGrade() int64 { return e.ring.Table.Grade(e.columns[e.LastLead()]) }

// layOut gives a position to every monomial seen, and moves the pivots if some
// are new.
func (e *Echelon[C]) layOut() {
	table, old := e.ring.Table, e.columns
	if len(old) == table.Len() {
		return
	}
	e.columns, e.position = make([]monomial.ID, table.Len()), make([]int32, table.Len())
	for i := range e.columns {
		e.columns[i] = monomial.ID(i)
	}
	table.SortDescending(e.columns)
	for at, m := range e.columns {
		e.position[m] = int32(at)
	}
	places := make([]int32, len(old))
	for i, m := range old {
		places[i] = e.position[m]
	}
	e.Move(len(e.columns), places)
}

// Pivots returns the reduced echelon form of all rows, ascending.
func (e *Echelon[C]) Pivots(ctx context.Context) (poly.PaddedBatch[C], error) {
	terms := 0
	for _, f := range e.waiting {
		terms += len(f.monomials)
	}
	if e.Rank() == 0 && terms*denseBelow < len(e.waiting)*e.ring.Table.Len() {
		pivots, err := SparseEchelon(ctx, e.ring, polysOf[C](e.field, e.waiting))
		return pivots.Padded(), err
	}
	batch := poly.PaddedBatch[C]{Table: e.ring.Table}
	if err := e.Eliminate(ctx); err != nil {
		return batch, err
	}
	rows, err := e.Rows(ctx)
	if err == nil {
		batch.Polys = e.padded(rows)
		slices.Reverse(batch.Polys)
	}
	return batch, err
}

// padded leaves the rows of a dense form as they are, on the columns that are no
// leads. That spares the coordinator every pass over their monomials.
func (e *Echelon[C]) padded(rows []linalg.Row) []poly.Padded[C] {
	runs, monomials := e.tailColumns(rows)
	support, polys := poly.NewSupport(e.ring.Domain, monomials), make([]poly.Padded[C], len(rows))
	width, one := e.field.Width, e.field.One()
	parallel.Ranges(e.threads, len(rows), 16, func(start, end int) {
		for i, row := range rows[start:end] {
			entries := e.field.Entries(row.Words, len(e.columns))
			first := (len(entries) - len(trimZeros(entries[(row.Lead+1)*width:]))) / width
			tail := runs[sort.Search(len(runs), func(r int) bool { return runs[r].end > first }):]
			length := 1
			for _, r := range tail {
				length += r.end - max(r.start, first)
			}
			// A row that loses little moves up within its own memory.
			kept := entries[:0]
			if 8*length < 7*len(e.columns) {
				kept = make([]uint32, 0, length*width)
			}
			kept = append(kept, one...)
			for _, r := range tail {
				kept = append(kept, entries[max(r.start, first)*width:r.end*width]...)
			}
			polys[start+i], rows[start+i].Words = support.Pad(e.columns[row.Lead], coeff.FromWords[C](e.field.Field, kept), e.field.Count(kept)), nil
		}
	})
	return poly.KeepDense(e.ring, polys)
}

func trimZeros(entries []uint32) []uint32 {
	for len(entries) > 0 && entries[0] == 0 {
		entries = entries[1:]
	}
	return entries
}

type run struct{ start, end int }

// tailColumns returns the columns that some tail uses, as runs and as monomials.
func (e *Echelon[C]) tailColumns(rows []linalg.Row) (runs []run, monomials []monomial.ID) {
	above := 0 // the rows whose leads lie before the column
	for column, m := range e.columns {
		if above < len(rows) && rows[above].Lead == column {
			above++
			continue
		}
		if !slices.ContainsFunc(rows[:above], func(row linalg.Row) bool { return !linalg.IsZero(e.field.At(row.Words, column)) }) {
			continue
		}
		if n := len(runs); n == 0 || runs[n-1].end < column {
			runs = append(runs, run{start: column})
		}
		runs[len(runs)-1].end, monomials = column+1, append(monomials, m)
	}
	return runs, monomials
}
