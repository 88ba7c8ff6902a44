package reduce

import (
	"sort"

	"staircase/internal/monomial"
)

// A sorter remembers the order of the monomials that it has sorted. One step of a machine meets
// mostly those of the steps before, and each of its tasks nearly all of them, so sorting them
// anew would cost each task what it costs one alone.
type sorter struct {
	known  []monomial.ID // descending
	listed []bool        // by monomial: it is among those
	fresh  []monomial.ID
	room   []monomial.ID
}

// mostIdle bounds the known monomials for each that is to be sorted. Passing over that many takes
// about as long as sorting one.
const mostIdle = 16

// sort puts monomials in descending order. They are those that are true in a set.
func (s *sorter) sort(table *monomial.Table, monomials []monomial.ID, set []bool) {
	if len(s.known) > mostIdle*len(monomials) {
		kept := s.known[:0]
		for _, m := range s.known {
			if s.listed[m] = set[m]; set[m] {
				kept = append(kept, m)
			}
		}
		s.known = kept
	}
	s.listed, s.fresh = append(s.listed, make([]bool, len(set)-len(s.listed))...), s.fresh[:0]
	for _, m := range monomials {
		if !s.listed[m] {
			s.listed[m], s.fresh = true, append(s.fresh, m)
		}
	}
	s.learn(table)
	for at, known := 0, s.known; at < len(monomials); known = known[1:] {
		monomials[at] = known[0]
		at += count(set[known[0]])
	}
}

// count needs no branch.
func count(holds bool) (n int) {
	if holds {
		n = 1
	}
	return n
}

// learn merges the fresh monomials into the known ones. It gallops, since they are mostly few.
func (s *sorter) learn(table *monomial.Table) {
	if len(s.fresh) == 0 {
		return
	}
	table.SortDescending(s.fresh)
	merged, rest := s.room[:0], s.known
	for _, m := range s.fresh {
		below := func(i int) bool { return table.Compare(rest[i], m) < 0 }
		start, end := 0, 1
		for ; end <= len(rest) && !below(end-1); end *= 2 {
			start = end
		}
		n := start + sort.Search(min(end-1, len(rest))-start, func(i int) bool { return below(start + i) })
		merged, rest = append(append(merged, rest[:n]...), m), rest[n:]
	}
	merged = append(merged, rest...)
	s.known, s.room = merged, s.known
}
