package engine

import (
	"context"
	"slices"

	"staircase/internal/basis"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/reduce"
)

// interreduction is a run's last round. It keeps a minimal basis, and under a
// global order reduces the tails, which makes the basis unique.
type interreduction[C any] struct {
	run     *run[C]
	minimal []basis.Index
	tails   tailReduction[C]
}

func (s *interreduction[C]) reduce(ctx context.Context) (err error) {
	s.minimal = s.run.ascending()
	if s.run.basis.Ring.Spec.Order.Locality() == monomial.Global {
		s.tails, err = reduceTails(ctx, s.run, s.minimal)
	}
	return err
}

func (s *interreduction[C]) merge() {
	b := s.run.basis
	s.tails.apply(b)
	slices.Sort(s.minimal)
	for i := basis.Index(b.Len() - 1); i >= 0; i-- {
		if _, kept := slices.BinarySearch(s.minimal, i); !kept {
			b.SetState(i, basis.Forgotten)
		}
	}
}

// tailReduction is some elements with their tails reduced.
type tailReduction[C any] struct {
	elements []basis.Index
	batches  []poly.Batch[C]
}

// reduceTails reduces those of the elements that need it, in one matrix.
func reduceTails[C any](ctx context.Context, r *run[C], elements []basis.Index) (t tailReduction[C], err error) {
	b := r.basis
	plan := reduce.Plan{Table: b.Ring.Table.Fork(), TailsOnly: true}
	t.elements = reducible(b, elements)
	for _, i := range t.elements {
		plan.Rows = append(plan.Rows, reduce.Row{Lead: plan.Table.Import(b.Ring.Table, b.At(i).Lead()), Element: i})
	}
	if len(plan.Rows) == 0 {
		return t, nil
	}
	s := newMatrixStage(r, plan)
	method, err := s.survey(ctx, true)
	if err != nil {
		return t, err
	}
	t.batches, err = s.reduceRows(ctx, s.cut(method))
	return t, err
}

func (t tailReduction[C]) apply(b *basis.Basis[C]) {
	elements := t.elements
	for _, f := range b.Ring.ImportAll(t.batches) {
		b.Rewrite(elements[0], f)
		elements = elements[1:]
	}
}

// reducible returns the elements that have a reducible term in their tails.
func reducible[C any](b *basis.Basis[C], elements []basis.Index) (found []basis.Index) {
	const unknown, irreducible = 0, 1
	table := b.Ring.Table
	reducers := make([]basis.Index, table.Len()) // by monomial: its reducer + 2
	for _, i := range elements {
		tail := b.At(i).Tail()
		for j, m := range tail.Monomials {
			if reducers[m] == unknown {
				reducers[m] = b.Reducer(table, m) + 2
			}
			if reducers[m] != irreducible && reduce.Reduces(b.Ring.Domain, b.At(reducers[m]-2).LeadCoefficient(), tail.Coefficients[j]) {
				found = append(found, i)
				break
			}
		}
	}
	return found
}
