package reduce

import (
	"slices"

	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// A leaf is a term that another task has reached. It stays in that one's table: a search for it
// in the divider's would cost a tenth of its step.
type leaf[C any] struct {
	coefficient C
	monomial    monomial.ID
	batch       int32 // whose table it stands in
}

// leavesOf returns the terms, descending, of the sum of batches of one polynomial. Some may be
// zero. The tables have one layout.
func (d *divider[C]) leavesOf(batches []poly.Batch[C]) []leaf[C] {
	// Runs of one list follow each other, and need no merging.
	var ends []int
	all := d.leaves[0][:0]
	for i, batch := range batches {
		f := batch.Polys[0]
		if n := len(all); n > 0 && !f.IsZero() && compare(batches, all[n-1], leaf[C]{monomial: f.Lead(), batch: int32(i)}) <= 0 {
			ends = append(ends, n)
		}
		all = slices.Grow(all, f.Len())
		for j, m := range f.Monomials {
			all = append(all, leaf[C]{f.Coefficients[j], m, int32(i)})
		}
	}
	merged := d.leaves[1]
	for ends = append(ends, len(all)); len(ends) > 1; all, merged = merged, all {
		start, next := 0, ends[:0]
		merged = slices.Grow(merged[:0], len(all))
		for pair := range slices.Chunk(ends, 2) {
			middle, end := pair[0], pair[len(pair)-1]
			merged = d.merge(merged, batches, all[start:middle], all[middle:end])
			start, next = end, append(next, len(merged))
		}
		ends = next
	}
	d.leaves = [2][]leaf[C]{all, merged}
	return all
}

func compare[C any](batches []poly.Batch[C], a, b leaf[C]) int {
	first, second := batches[a.batch].Table, batches[b.batch].Table
	return first.Layout().Compare(first.Words(a.monomial), second.Words(b.monomial))
}

// merge appends the sum of two lists.
func (d *divider[C]) merge(sum []leaf[C], batches []poly.Batch[C], f, g []leaf[C]) []leaf[C] {
	for len(f) > 0 && len(g) > 0 {
		switch c := compare(batches, f[0], g[0]); {
		case c > 0:
			sum, f = append(sum, f[0]), f[1:]
		case c < 0:
			sum, g = append(sum, g[0]), g[1:]
		default:
			sum = append(sum, leaf[C]{d.domain.Add(f[0].coefficient, g[0].coefficient), f[0].monomial, f[0].batch})
			f, g = f[1:], g[1:]
		}
	}
	return append(append(sum, f...), g...)
}

// inOneLayout returns the batches as they are, or their sum if some tables have widened their
// fields and others have not.
func inOneLayout[C any](like *poly.Ring[C], batches []poly.Batch[C]) []poly.Batch[C] {
	if !slices.ContainsFunc(batches, func(b poly.Batch[C]) bool { return b.Table.Layout() != batches[0].Table.Layout() }) {
		return batches
	}
	ring := like.Fork()
	return []poly.Batch[C]{{Table: ring.Table, Polys: []poly.Poly[C]{ring.Sum(ring.ImportAll(batches))}}}
}
