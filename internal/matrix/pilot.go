package matrix

import (
	"context"
	"slices"
	"sort"

	"staircase/internal/basis"
	"staircase/internal/task"
)

// Under a graded order, the highest form of a remainder depends only on those of the row and of its
// reducers. If the highest forms of some remainders are independent and as many as the rank of a
// round can be, then no other row is needed. In a sparse system a highest form is a small part
// of its element, so a pilot on these alone finds such rows for a fraction of their cost.

const (
	// A pilot is tried if it may spare half the rows, if these have leastPiloted terms, which take a
	// millisecond, and if their highest forms have at most one in pilotShare of them.
	leastPiloted, pilotShare = 1 << 13, 6
	// It gives up after pilotWork for each term of the rows, which is the least that they cost a sweep.
	pilotWork = columnWork
)

// A Piloting is what the highest forms say of the rows of a plan. The zero value says nothing.
type Piloting struct {
	// Needed are the first rows whose remainders have independent highest forms, if they
	// have the rank that was asked for. Spare are then the others.
	Needed, Spare []Row
	// Short says that all rows together have a lower rank in their own grade.
	Short bool
}

// Pilot looks for some rows of a given rank, where that repays. The plan has no pivots and
// rows of one grade.
func (b *Builder[C]) Pilot(ctx context.Context, plan Plan, rank int) (Piloting, error) {
	if len(plan.Rows) < 2*rank || !b.Pilots() {
		return Piloting{}, nil
	}
	terms, highest := 0, 0
	for _, row := range plan.Rows {
		f := b.basis.At(row.Element)
		terms, highest = terms+f.Len(), highest+b.highestForm(f)
	}
	if terms < leastPiloted || terms < pilotShare*highest {
		return Piloting{}, nil
	}
	return b.pilot(ctx, plan, rank, pilotWork*int64(terms))
}

// Pilots reports whether a pilot may serve the basis: it is sparse and not homogeneous, over a finite field.
func (b *Builder[C]) Pilots() bool {
	return b.field != nil && slices.ContainsFunc(b.basis.Live(), func(l basis.Lead) bool {
		monomials, _ := b.basis.At(l.Index).Tail()
		return len(monomials) > 0 && b.basis.Ring.Table.Grade(monomials[len(monomials)-1]) < b.basis.Ring.Table.Grade(l.Monomial)
	}) && b.basis.Sparse()
}

// highestForm returns the number of terms in an element's tail that have the grade of its lead.
func (b *Builder[C]) highestForm(f *basis.Element[C]) int {
	table := b.basis.Ring.Table
	monomials, _ := f.Tail()
	return sort.Search(len(monomials), func(i int) bool { return table.Grade(monomials[i]) < table.Grade(f.Lead()) })
}

func (b *Builder[C]) pilot(ctx context.Context, plan Plan, rank int, budget int64) (p Piloting, _ error) {
	forms := *b
	forms.highestOnly, forms.spent = true, new(spares[*space[C]])
	m, err := forms.Build(ctx, plan)
	if err != nil {
		return p, err
	}
	defer task.Spend(ctx, task.Selection)()
	s := m.newPivotSweep()
	for i, row := range plan.Rows {
		left, err := s.remainders(ctx, m.rows[i:i+1])
		if err != nil || s.work > budget {
			return Piloting{}, err
		}
		if left[0].IsZero() {
			p.Spare = append(p.Spare, row)
			continue
		}
		if p.Needed = append(p.Needed, row); len(p.Needed) == rank {
			p.Spare = append(p.Spare, plan.Rows[i+1:]...)
			return p, nil
		}
		s.setPivot(m.NewPivot(m.Ring.Normalised(left[0])))
	}
	return Piloting{Short: true}, nil
}
