package matrix

import (
	"staircase/internal/coeff"
	"staircase/internal/kernel"
	"staircase/internal/memory"
	"staircase/internal/monomial"
)

// A route is what the sweeps over Z need to know of each reducer of a matrix.
type route struct {
	steps      []kernel.Step // as for a kernel.Descent
	successors []successor   // or none
}

// findRoute works in the memory of an earlier one.
func (m *Matrix[C]) findRoute() *route {
	r := m.overZ.routes.take(func() *route { return new(route) })
	r.steps, r.successors = memory.Room(r.steps, 1+len(m.reducers)), m.findSuccessors(r.successors)
	for i := range m.reducers {
		if l := &m.reducers[i]; len(r.successors) == 0 || r.successors[i].common == 0 {
			r.steps[1+i] = stepOf(m.chunks.at(l.columns, int(l.length)), any(&m.sources[l.source]).(*source[coeff.Int]))
		} else {
			r.steps[1+i] = kernel.Step{}
		}
	}
	m.routed = r
	return r
}

// stepOf leaves long coefficients, and columns that are not kept, to the sweep.
func stepOf(columns []monomial.ID, s *source[coeff.Int]) kernel.Step {
	if lead, small := s.lead.Small(); small && len(s.digits.planes) == 1 {
		return kernel.NewStep(lead, columns, s.digits.planes[0], s.digits.top)
	}
	return kernel.Step{}
}

// integerSpares is the memory that goes from one matrix over Z to the next.
type integerSpares struct {
	limbs  spares[*limbs]
	routes spares[*route]
}

// keep takes the route of a matrix that is done with, or nil.
func (s *integerSpares) keep(r *route) {
	if r != nil {
		clear(r.steps)
		s.routes.give(r)
	}
}
