package reduce

import (
	"staircase/internal/coeff"
	"staircase/internal/monomial"
)

// A schedule is the order in which a block over F_p meets a matrix's lines. It is
// the same for every block.
//
// Lines with one column list go in bundles of four. The end that all four share
// lies below the last one's lead, so it can wait for that one's multiplier and
// then be added in a single pass, at a quarter of the loads and stores.
type schedule struct {
	matrix   *Matrix[uint32]
	field    *coeff.Prime
	steps    []step        // the reducers, from the highest lead down
	rowSteps []step        // the rows, for random combinations
	free     []monomial.ID // the columns without a reducer, descending
	groups   int           // of four slots for multipliers; the first is scratch
	spares   spares[*block]
}

// A step adds one line, less the end that it leaves to a bundle.
type step struct {
	columns      []monomial.ID
	coefficients []uint32
	bundle       *bundle // the one that this step completes
	lead         [1]monomial.ID
	slot         int32
}

type bundle struct {
	columns      []monomial.ID
	coefficients [4][]uint32
}

func newSchedule(m *Matrix[uint32], field *coeff.Prime) *schedule {
	s := &schedule{matrix: m, field: field, groups: 1}
	reducers := make([]*line, 0, len(m.reducers))
	for column := len(m.reducerOf) - 1; column >= 0; column-- {
		if at := m.reducerOf[column]; at != none {
			reducers = append(reducers, &m.reducers[at])
		} else {
			s.free = append(s.free, monomial.ID(column))
		}
	}
	rows := make([]*line, len(m.rows))
	for i := range rows {
		rows[i] = &m.rows[i]
	}
	s.steps, s.rowSteps = s.arrange(reducers), s.arrange(rows)
	return s
}

func (s *schedule) arrange(lines []*line) []step {
	steps, byList := make([]step, len(lines)), make([][]*step, s.matrix.lists)
	for i, l := range lines {
		steps[i] = step{columns: l.columns, coefficients: s.matrix.sources[l.source].tail, lead: [1]monomial.ID{l.lead}}
		if l.list != none {
			byList[l.list] = append(byList[l.list], &steps[i])
		}
	}
	for _, members := range byList {
		if len(members) < 2 {
			continue
		}
		for ; len(members) > 1; members = members[min(len(members), 4):] {
			tie(members[:min(len(members), 4)], s.groups)
		}
		s.groups++
	}
	return steps
}

// tie makes a bundle of two to four steps. The missing ones get multiplier zero.
func tie(members []*step, group int) {
	b := &bundle{columns: members[0].columns}
	for _, st := range members {
		if len(st.columns) < len(b.columns) {
			b.columns = st.columns
		}
	}
	for i, st := range members {
		head := len(st.columns) - len(b.columns)
		b.coefficients[i] = st.coefficients[head:]
		st.columns, st.coefficients, st.slot = st.columns[:head], st.coefficients[:head], int32(4*group+i)
	}
	for i := len(members); i < 4; i++ {
		b.coefficients[i] = b.coefficients[0]
	}
	members[len(members)-1].bundle = b
}
