// Package poly owns rings and their polynomials, with plain arithmetic. A
// vector of a free module is a polynomial whose monomials carry a component.
// The package knows nothing of bases or of text.
package poly

import (
	"errors"
	"fmt"
	"slices"

	"staircase/internal/coeff"
	"staircase/internal/monomial"
)

// Spec names a ring or a free module over it, as a problem states it.
type Spec struct {
	Coefficients coeff.Spec
	Variables    []string
	Order        monomial.Order
	Rank         int // of the free module; 0 for the ring itself
}

// Check says why the spec names no ring, if it does not.
func (s Spec) Check() error {
	if err := s.Coefficients.Check(); err != nil {
		return err
	}
	if len(s.Variables) == 0 {
		return errors.New("the ring has no variable")
	}
	if s.Rank < 0 {
		return errors.New("the rank is negative")
	}
	seen := map[string]bool{}
	for _, name := range slices.Concat(s.Coefficients.Parameters, s.Variables) {
		if seen[name] {
			return fmt.Errorf("the name %s is declared twice", name)
		}
		seen[name] = true
	}
	return s.Order.Check(len(s.Variables))
}

// Ring is a Spec made ready for arithmetic. Its polynomials name their
// monomials in Table, so arithmetic in one Ring belongs to one goroutine, and
// whoever multiplies must look at Table.Err before trusting the outcome.
type Ring[C any] struct {
	Spec   Spec
	Domain coeff.Domain[C]
	Table  *monomial.Table
}

// NewRing returns the ring of a spec that has passed Check. Over Z/m the domain
// is Z.
func NewRing[C any](spec Spec, domain coeff.Domain[C]) *Ring[C] {
	return &Ring[C]{Spec: spec, Domain: domain, Table: monomial.NewTable(spec.Order, len(spec.Variables), spec.Rank > 0)}
}

// Fork returns the same ring with an empty table of its own.
func (r *Ring[C]) Fork() *Ring[C] { return r.On(r.Table.Fork()) }

// On returns the same ring with its monomials in a fork of its table.
func (r *Ring[C]) On(table *monomial.Table) *Ring[C] {
	fork := *r
	fork.Table = table
	return &fork
}

// Import rewrites polynomials whose monomials stand in source, a fork of this
// ring's table. The results share their coefficients with the arguments.
func (r *Ring[C]) Import(source *monomial.Table, polys []Poly[C]) []Poly[C] {
	if source == r.Table {
		return polys
	}
	translate := r.Table.Importer(source)
	imported := make([]Poly[C], len(polys))
	for i, f := range polys {
		imported[i] = Poly[C]{Monomials: translate.All(f.Monomials), Coefficients: f.Coefficients}
	}
	return imported
}

// Batch is a list of polynomials with the table of their monomials.
type Batch[C any] struct {
	Table *monomial.Table
	Polys []Poly[C]
}
