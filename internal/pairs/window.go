package pairs

import (
	"cmp"
	"slices"

	"staircase/internal/basis"
	"staircase/internal/monomial"
)

// SignedRow is a multiple of an element, with its signature.
type SignedRow struct {
	Signature
	Lead    monomial.ID // in the table of its Signed set
	Element basis.Index
}

// A window is the signatures of one round: an interval of one generator in which
// none divides another. So no result of the round can change what the criteria
// say about another of its rows.
//
// A result can form a pair whose signature still lies in the window. The higher
// half of that pair is the multiple of least signature with the result's lead, and
// Claim has made it a row already. One matrix therefore finishes the window, with
// the outcome of taking its signatures one at a time.
type window struct {
	start Signature
	rows  map[monomial.ID]bool // by the monomial of a signature
}

// beyond reports whether a signature is above the window with a given start: one
// grade, or without grades all that is below the least multiple of the start.
func (s *Signed[C]) beyond(start, signature Signature) bool {
	if s.grading != nil {
		return cmp.Or(cmp.Compare(signature.Grade, start.Grade), cmp.Compare(signature.Generator, start.Generator)) > 0
	}
	t := s.Table
	if t.Compare(signature.Monomial, start.Monomial) <= 0 {
		return false
	}
	common := t.GCD(signature.Monomial, start.Monomial) // dividing by it keeps the product below from overflowing
	return t.Compare(t.Div(signature.Monomial, common), t.Mul(t.Div(start.Monomial, common), s.least)) >= 0
}

// Finish says that all results of the window with a given start have been added.
func (s *Signed[C]) Finish(start Signature) { s.finished = &start }

// Select opens the window of the least pair that the criteria leave, and returns
// one row for each such pair in it, ascending. It returns none only if the
// generators are done.
func (s *Signed[C]) Select() (rows []SignedRow) {
	if s.finished != nil {
		s.waiting = slices.DeleteFunc(s.waiting, func(row SignedRow) bool { return !s.beyond(*s.finished, row.Signature) })
	}
	slices.SortFunc(s.waiting, func(a, b SignedRow) int {
		if a.Signature != b.Signature {
			return s.Compare(a.Signature, b.Signature)
		}
		return cmp.Or(s.Table.Compare(a.Lead, b.Lead), cmp.Compare(b.Element, a.Element))
	})
	s.window = window{rows: map[monomial.ID]bool{}}
	for len(s.waiting) > 0 && (len(rows) == 0 || !s.beyond(s.window.start, s.waiting[0].Signature)) {
		count := 1
		for count < len(s.waiting) && s.waiting[count].Signature == s.waiting[0].Signature {
			count++
		}
		if row, found := s.survivor(s.waiting[:count]); found {
			rows = append(rows, row)
			s.window.start, s.window.rows[row.Monomial] = rows[0].Signature, true
		}
		s.waiting = s.waiting[count:]
	}
	return rows
}

// survivor applies the criteria to the pairs of one signature.
func (s *Signed[C]) survivor(same []SignedRow) (row SignedRow, found bool) {
	row = same[0]
	if row.Element == row.Generator {
		return row, true
	}
	if s.nonMinimal(row.Signature) {
		s.Discarded.NonMinimal += int64(len(same))
		return row, false
	}
	s.Discarded.Rewritable += int64(len(same))
	if s.criteria.Rewrite {
		row = s.rewriter(row.Signature)
		if !slices.Contains(same, row) {
			return row, false
		}
	}
	s.Discarded.Rewritable--
	return row, true
}

// Claim returns the signed multiple that serves a column of the window's matrix,
// or one with the element None. A safe one is below the whole window, and may
// reduce every row. Any other is one more row of the window.
func (s *Signed[C]) Claim(columns *monomial.Table, column monomial.ID) (row SignedRow, safe bool) {
	none := SignedRow{Element: basis.None}
	if s.divisors = s.leads.Divisors(s.divisors[:0], columns, column); len(s.divisors) == 0 {
		return none, false
	}
	least := s.signed[slices.MinFunc(s.divisors, func(i, j basis.Index) int {
		return cmp.Or(cmp.Compare(s.signed[i].ratio, s.signed[j].ratio), cmp.Compare(j, i))
	})]
	row = s.multiple(least, s.Table.Div(s.Table.Import(columns, column), least.lead.monomial))
	switch {
	case s.Compare(row.Signature, s.window.start) < 0:
		return row, true
	case s.beyond(s.window.start, row.Signature) || s.window.rows[row.Monomial] || s.nonMinimal(row.Signature):
		return none, false
	}
	// If the rewriter has another lead, some other row will end with this one.
	if rewriter := s.rewriter(row.Signature); rewriter.Element != basis.None && rewriter.Lead == row.Lead {
		s.window.rows[row.Monomial] = true
		return rewriter, false
	}
	return none, false
}

// Redundant reports whether a row of the window, reduced to a given lead, has the
// signature and the lead of its rewriter. Ask before adding the result.
func (s *Signed[C]) Redundant(row SignedRow, lead monomial.ID) bool {
	if s.criteria.Rewrite {
		return false // a pair's row is the rewriter, and its lead was reducible
	}
	rewriter := s.rewriter(row.Signature)
	if rewriter.Element == basis.None || rewriter.Lead != lead {
		return false
	}
	s.Discarded.Redundant++
	return true
}
