package trace

import (
	"context"
	"slices"

	"staircase/internal/kernel"
	"staircase/internal/monomial"
	"staircase/internal/task"
)

// A program is a Matrix with no monomial left in it. A process makes it once.
type program struct {
	results   []int
	tailsOnly bool
	needs     []int // the elements that it reads
	width     int
	rows      []multiple
	reducers  []reducer     // from the highest lead down
	bundles   [][4]int32    // of reducers; a missing one repeats the first
	free      []monomial.ID // the columns without a reducer, descending
	isLead    []bool        // by column: some result starts there
	resultAt  map[monomial.ID]int
	tails     [][]monomial.ID // the columns of the results; one that the rows do not reach is Missing
}

// A reducer adds the start of its tail at once. The end that it shares with up to three
// others lies below the lead of the last of them, and is added for all in one pass.
type reducer struct {
	multiple
	own       int32 // the length of that start
	completes int32 // the bundle whose last reducer it is, or -1
}

// compile makes the programs of a run that it lacks. One that is not sound is nil.
func (r *run) compile(ctx context.Context) ([]*program, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.compiled < len(r.learnt) {
		defer task.Spend(ctx, task.Symbolic)()
	}
	if r.isOutput == nil {
		r.isOutput = make([]bool, r.supports.Len())
		for _, i := range r.outputs {
			r.isOutput[i] = true
		}
	}
	for x := new(expander); r.compiled < len(r.learnt); r.compiled++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		round := r.learnt[r.compiled]
		choose := r.chooser(round.live)
		for _, m := range round.matrices {
			var p *program
			if x.expand(r.supports, m, choose, monomial.Missing) && len(m.rows) == len(m.results) {
				p = newProgram(r.supports, m, &x.expansion)
			}
			r.programs = append(r.programs, p)
		}
	}
	return r.programs, nil
}

func newProgram(s *Supports, m *Matrix, x *expansion) *program {
	p := &program{
		results: m.results, tailsOnly: m.tailsOnly, width: x.table.Len(), rows: x.rows,
		isLead: make([]bool, x.table.Len()), resultAt: map[monomial.ID]int{},
	}
	needed := make([]bool, s.Len())
	for _, multiples := range [][]multiple{x.rows, x.reducers} {
		for _, l := range multiples {
			if !needed[l.element] {
				needed[l.element], p.needs = true, append(p.needs, int(l.element))
			}
		}
	}
	p.free = make([]monomial.ID, 0, p.width-len(x.reducers))
	for column, reducers := p.width-1, x.reducers; column >= 0; column-- {
		if len(reducers) > 0 && int(reducers[0].lead) == column {
			reducers = reducers[1:]
		} else {
			p.free = append(p.free, monomial.ID(column))
		}
	}
	p.bundle(x)
	find := func(term monomial.ID) monomial.ID {
		if column, found := x.table.Find(s.Table, term); found {
			return column
		}
		return monomial.Missing
	}
	lists := map[int32][]monomial.ID{}
	for k, i := range m.results {
		e := s.elements[i]
		lead := find(e.lead)
		if lead == monomial.Missing || p.isLead[lead] || m.tailsOnly && lead != p.rows[k].lead {
			return nil
		}
		list := lists[e.list]
		if list == nil {
			for _, term := range s.lists[e.list] {
				list = append(list, find(term))
			}
			lists[e.list] = list
		}
		p.isLead[lead], p.resultAt[lead], p.tails = true, k, append(p.tails, list[len(list)-int(e.length):])
	}
	return p
}

func (p *program) bundle(x *expansion) {
	p.reducers = make([]reducer, len(x.reducers))
	tie := func(members []int32) {
		bundle, common := [4]int32{members[0], members[0], members[0], members[0]}, p.reducers[members[0]].own
		for k, i := range members {
			bundle[k], common = i, min(common, p.reducers[i].own)
		}
		for _, i := range members {
			p.reducers[i].own -= common
		}
		p.reducers[members[len(members)-1]].completes, p.bundles = int32(len(p.bundles)), append(p.bundles, bundle)
	}
	open, counts := make([][4]int32, x.lists), make([]uint8, x.lists)
	for i, l := range x.reducers {
		if p.reducers[i] = (reducer{l, int32(len(l.columns)), -1}); l.list == alone {
			continue
		}
		open[l.list][counts[l.list]] = int32(i)
		if counts[l.list] = (counts[l.list] + 1) % 4; counts[l.list] == 0 {
			tie(open[l.list][:])
		}
	}
	for list, n := range counts {
		if n > 1 {
			tie(open[list][:n])
		}
	}
}

// replay fills in the tails of a matrix's results, which are zero.
func (p *program) replay(ctx context.Context, b *block, tails [][]uint32) error {
	b.reset(p.width, len(p.reducers))
	var strips []strip
	for rows := range slices.Chunk(p.rows, lanes) {
		if err := ctx.Err(); err != nil {
			return err
		}
		s := strip{height: len(rows)}
		for lane, row := range rows {
			if b.load(lane, row.columns, tails[row.element]); !p.tailsOnly {
				b.column(row.lead)[lane] = 1
			}
			s.pivots[lane] = row.lead
		}
		p.eliminate(b, tails)
		var ok bool
		if p.tailsOnly {
			b.take(&s, p.free)
			strips = append(strips, s)
		} else if strips, ok = b.extend(strips, len(rows), p.free, p.isLead); !ok {
			return ErrOffTrace
		}
	}
	if !p.tailsOnly {
		b.backSubstitute(strips, p.free)
	}
	for i := range strips {
		s := &strips[i]
		for lane, lead := range s.pivots[:s.height] {
			if k := p.resultAt[lead]; !Lay(tails[p.results[k]], p.tails[k], s.columns, s.rows[lane]) {
				return ErrOffTrace
			}
		}
	}
	return nil
}

// eliminate clears every column of the block that has a reducer.
func (p *program) eliminate(b *block, tails [][]uint32) {
	for i := range p.reducers {
		r := &p.reducers[i]
		if b.active[i] = b.kernel.Drain(b.vectors[i][:], b.column(r.lead), b.minusOne); b.active[i] {
			kernel.AddRow(&b.kernel, b.acc, r.columns[:r.own], tails[r.element], &b.vectors[i])
		}
		if r.completes < 0 {
			continue
		}
		var ends [4][]uint32
		multipliers, n, bundle := [4]*kernel.Vector{&b.zero, &b.zero, &b.zero, &b.zero}, 0, &p.bundles[r.completes]
		for k, j := range bundle {
			if b.active[j] && (k == 0 || j != bundle[0]) {
				member := &p.reducers[j]
				ends[n], multipliers[n] = tails[member.element][member.own:], &b.vectors[j]
				n++
			}
		}
		if n == 1 {
			kernel.AddRow(&b.kernel, b.acc, r.columns[r.own:], ends[0], multipliers[0])
		} else if n > 1 {
			for ; n < len(ends); n++ {
				ends[n] = ends[0]
			}
			kernel.AddRows(&b.kernel, b.acc, r.columns[r.own:], &ends, &multipliers)
		}
	}
}
