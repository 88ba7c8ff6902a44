package linalg

import (
	"context"
	"slices"
)

// Row is a monic row and its first column that is not zero.
type Row struct {
	Lead  int
	Words []uint32
}

// Echelon is Gauss-Jordan elimination on rows that come a few at a time. All its work
// is in products: rows are kept in groups, each in reduced echelon form and reduced by
// the older ones, so one product reduces any rows by a whole group.
type Echelon struct {
	field    Field
	multiply Multiplier
	groups   [][]Row // each ascends by lead
	rank     int
	zeros    int
	spare    [][]uint32 // rows that a transform has left
}

// NewEchelon returns an Echelon of no rows.
func NewEchelon(field Field, multiply Multiplier) *Echelon {
	return &Echelon{field: field, multiply: multiply}
}

// Rank is the rank of the rows so far.
func (e *Echelon) Rank() int { return e.rank }

// Zeros is the number of rows that have vanished since the last that did not.
func (e *Echelon) Zeros() int { return e.zeros }

// ForgetZeros starts that count again.
func (e *Echelon) ForgetZeros() { e.zeros = 0 }

// LastLead is the last column that is a lead, or 0.
func (e *Echelon) LastLead() (last int) {
	for _, group := range e.groups {
		last = max(last, group[len(group)-1].Lead)
	}
	return last
}

// largeGroup is the size from which a group joins the oldest at once. A product of
// that depth spends under a tenth of its time on loading and reducing its targets, and
// little is left for Rows to do while the pool waits.
const largeGroup = 96

// Add takes over some rows. After an error the Echelon is of no use.
func (e *Echelon) Add(ctx context.Context, rows [][]uint32) error {
	for _, group := range e.groups {
		if err := e.reduce(ctx, rows, group); err != nil {
			return err
		}
	}
	group, err := e.echelon(ctx, rows)
	if err != nil || len(group) == 0 {
		return err
	}
	e.groups, e.rank = append(e.groups, group), e.rank+len(group)
	return e.joinWhile(ctx, func(older, newer int) bool { return newer >= min(older, max(largeGroup, older/8)) })
}

// Rows returns the reduced echelon form, ascending by lead.
func (e *Echelon) Rows(ctx context.Context) ([]Row, error) {
	if err := e.joinWhile(ctx, func(int, int) bool { return true }); err != nil || len(e.groups) == 0 {
		return nil, err
	}
	return e.groups[0], nil
}

// Move takes the rows to more columns, where their own keep their order.
func (e *Echelon) Move(columns int, places []int32) {
	e.spare = nil
	// New columns tend to be high ones, and the columns below them all are copied in one go.
	together, width := len(places), e.field.Width
	for !e.field.bits && together > 0 && int(places[together-1]) == columns-len(places)+together-1 {
		together--
	}
	for _, group := range e.groups {
		for i, row := range group {
			entries, first := e.field.Entries(row.Words, len(places)), min(row.Lead, together)
			group[i] = Row{int(places[row.Lead]), make([]uint32, e.field.Words(columns))}
			e.field.Scatter(group[i].Words, places[first:together], entries[first*width:])
			if together < len(places) {
				copy(group[i].Words[int(places[together])*width:], entries[together*width:])
			}
		}
	}
}

func (e *Echelon) joinWhile(ctx context.Context, due func(older, newer int) bool) (err error) {
	for n := len(e.groups); n > 1 && err == nil && due(len(e.groups[n-2]), len(e.groups[n-1])); n-- {
		e.groups[n-2], err = e.join(ctx, e.groups[n-2], e.groups[n-1])
		e.groups = e.groups[:n-1]
	}
	return err
}

// echelon makes a group of rows, by halves.
func (e *Echelon) echelon(ctx context.Context, rows [][]uint32) ([]Row, error) {
	switch len(rows) {
	case 0:
		return nil, nil
	case 1:
		if lead := e.field.Normalise(rows[0]); lead >= 0 {
			e.zeros = 0
			return []Row{{lead, rows[0]}}, nil
		}
		e.zeros++
		return nil, nil
	}
	if group, err := e.transformed(ctx, rows); group != nil || err != nil {
		return group, err
	}
	half := len(rows) / 2
	older, err := e.echelon(ctx, rows[:half])
	if err == nil {
		err = e.reduce(ctx, rows[half:], older)
	}
	if err != nil {
		return nil, err
	}
	newer, err := e.echelon(ctx, rows[half:])
	if err != nil {
		return nil, err
	}
	return e.join(ctx, older, newer)
}

// join makes one group of two, of which the newer is reduced by the older. An older
// row keeps its lead, since it is zero at each newer lead before that.
func (e *Echelon) join(ctx context.Context, older, newer []Row) ([]Row, error) {
	rows := make([][]uint32, len(older))
	for i, row := range older {
		rows[i] = row.Words
	}
	err := e.reduce(ctx, rows, newer)
	joined := slices.Concat(older, newer)
	slices.SortFunc(joined, func(a, b Row) int { return a.Lead - b.Lead })
	return joined, err
}

// reduce clears the leads of a group in some rows.
func (e *Echelon) reduce(ctx context.Context, rows [][]uint32, group []Row) error {
	var p Product
	var leads []int32
	for _, source := range group {
		if slices.ContainsFunc(rows, func(row []uint32) bool { return !IsZero(e.field.At(row, source.Lead)) }) {
			p.Sources, p.Starts, leads = append(p.Sources, source.Words), append(p.Starts, e.field.Word(source.Lead)), append(leads, int32(source.Lead))
		}
	}
	if len(leads) == 0 {
		return nil
	}
	size := len(leads) * e.field.Width
	room := make([]uint32, len(rows)*size)
	for _, row := range rows {
		factors := room[len(p.Targets)*size:][:size]
		if e.field.Gather(factors, leads, row); !IsZero(factors) {
			p.Targets, p.Factors = append(p.Targets, row), append(p.Factors, factors)
		}
	}
	e.field.Negate(room[:len(p.Targets)*size])
	return e.multiply(ctx, p)
}
