package verify

import (
	"slices"

	"staircase/internal/poly"
)

// proveLocal compares lead terms, since division need not end under a local
// order. Let J be spanned by both lists together. If the basis has all lead terms
// of J, it is a standard basis of J; and if the generators' span has them too,
// it is J in the localisation.
func (a *algebra[C]) proveLocal(generators, basis []poly.Poly[C], elements []*element[C]) error {
	never := func(term[C]) bool { return false }
	own, err := a.homogenised(generators, never)
	if err != nil {
		return err
	}
	for _, g := range elements {
		if !a.covers(own, g.lead) {
			return a.witness("element %d is not in the span of the problem's generators: no member has its lead term %s", g.number, a.spell(g.Terms(0, 1)))
		}
	}
	for _, g := range own {
		if !a.covers(elements, g.lead) {
			return a.witness("it is not a standard basis: no lead term divides that of the member %s", a.spell(g.Poly))
		}
	}
	both, err := a.homogenised(slices.Concat(generators, basis), never)
	if err != nil {
		return err
	}
	for _, g := range both {
		if !a.covers(own, g.lead) {
			return a.witness("it spans more than the problem's generators: together they yield %s, whose lead term no member has", a.spell(g.Poly))
		}
	}
	return a.err()
}
