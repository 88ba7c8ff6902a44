package trace

import (
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"staircase/internal/basis"
	"staircase/internal/matrix"
	"staircase/internal/poly"
	"staircase/internal/reorder"
)

// A Recorder is the strategy.Observer of the runs that solve one problem over F_p.
type Recorder struct {
	// Padded gives each tail a place for every lower monomial of its round. Over a small field some
	// coefficients vanish by chance in any run.
	Padded bool
	// Forms says that the generators are HighestForms. The run then chooses reducers as if no element
	// were short, since they all stand for long ones. It must be on this process alone.
	Forms bool

	mu     sync.Mutex
	runs   map[string]*recordedRun // by scope
	spoilt bool
	terms  atomic.Int64
}

// A recordedRun is a run with all the rows of its rounds, and some coefficients.
type recordedRun struct {
	*run
	rounds []Round
	// heads has the start of each tail, as far as it can bear on a lead monomial.
	heads    [][]uint32
	learners sync.Pool

	polys    []poly.Poly[uint32] // until the heads are cut
	fall     int64               // the largest drop in grade from a row to a new lead
	finished bool
	padded   bool
	least    int // the basis's LeastLength
}

func (r *Recorder) find(scope string) *recordedRun {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.runs[scope]
}

// Started takes the generators of a fresh run.
func (r *Recorder) Started(scope string, b *basis.Basis[uint32]) {
	recorded := &recordedRun{run: &run{spec: b.Ring.Spec, supports: &Supports{Table: b.Ring.Table}, inputs: b.Len()}, padded: r.Padded}
	if r.Forms {
		b.LeastLength, recorded.least = basis.Long, basis.Long
	}
	generators := make([]poly.Poly[uint32], b.Len())
	for i := range generators {
		generators[i] = b.At(basis.Index(i)).Poly()
	}
	recorded.add(generators)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.runs == nil {
		r.runs = map[string]*recordedRun{}
	}
	r.runs[scope] = recorded
}

func (r *recordedRun) add(polys []poly.Poly[uint32]) (indices []int) {
	for _, f := range polys {
		indices, r.polys, r.lengths = append(indices, len(r.polys)), append(r.polys, f), append(r.lengths, max(f.Len(), r.least))
	}
	if r.padded {
		r.supports.addPadded(polys)
	} else {
		Add(r.supports, polys)
	}
	return indices
}

// Reduced takes a round's plan and its pivots, which descend and are about to join b.
func (r *Recorder) Reduced(scope string, b *basis.Basis[uint32], plan matrix.Plan, pivots []poly.Poly[uint32]) {
	recorded := r.find(scope)
	if recorded == nil || len(pivots) == 0 {
		return
	}
	for _, f := range pivots {
		r.terms.Add(int64(f.Len()))
	}
	var round Round
	for _, f := range b.Live() {
		round.live = append(round.live, int(f.Index))
	}
	results, table := recorded.add(pivots), b.Ring.Table.Fork()
	moved := func(rows []matrix.Row) []matrix.Row {
		rows = slices.Clone(rows)
		for i, row := range rows {
			rows[i].Lead = table.Import(plan.Table, row.Lead)
			recorded.fall = max(recorded.fall, plan.Table.Grade(row.Lead)-b.Ring.Table.Grade(pivots[len(pivots)-1].Lead()))
		}
		return rows
	}
	for i := range max(len(plan.Parts), 1) {
		part := plan
		if len(plan.Parts) > 0 {
			part = plan.Part(i)
		}
		round.matrices = append(round.matrices, &Matrix{table: table, rows: moved(part.Rows), reducers: moved(part.Pivots)})
	}
	round.matrices[0].results = results // learning deals them out
	recorded.rounds = append(recorded.rounds, round)
}

// Rewound forgets a run, whose elements are no longer numbered as they were shown.
func (r *Recorder) Rewound(scope string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.runs, scope)
	r.spoilt = true
}

// Terms is the number of terms in all the new elements so far.
func (r *Recorder) Terms() uint64 { return uint64(r.terms.Load()) }

// Spoilt reports whether a run has been forgotten.
func (r *Recorder) Spoilt() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.spoilt
}

// Finished takes the reduced basis. A last round reduces each tail that has a place for
// a reducible term, even if that is zero modulo this prime.
func (r *Recorder) Finished(scope string, b *basis.Basis[uint32]) {
	recorded := r.find(scope)
	if recorded == nil {
		return
	}
	s, m, round := recorded.supports, &Matrix{table: b.Ring.Table, tailsOnly: true}, Round{}
	known, standard := make([]bool, s.Table.Len()), make([]int, len(s.lists)) // by list: the end that is standard
	var reduced []poly.Poly[uint32]
	for _, i := range b.Minimal() {
		tail, clean := s.Tail(int(i)), &standard[s.elements[i].list]
		for ; *clean < len(tail); *clean++ {
			term := tail[len(tail)-1-*clean]
			if known[term] = known[term] || b.Reducer(s.Table, term) == basis.None; !known[term] {
				break
			}
		}
		output := int(i)
		if round.live = append(round.live, output); *clean < len(tail) {
			output = s.Len() + len(reduced)
			m.rows, reduced = append(m.rows, matrix.Row{Lead: s.Lead(int(i)), Element: i}), append(reduced, b.At(i).Poly())
		}
		recorded.outputs = append(recorded.outputs, output)
	}
	if m.results = recorded.add(reduced); len(reduced) > 0 {
		round.matrices = []*Matrix{m}
		recorded.rounds = append(recorded.rounds, round)
	}
	recorded.finished = true
}

// cutHeads keeps the coefficients that learning reads. Under a graded order a term
// that lies further below its lead than any round has fallen bears on no new lead.
func (r *recordedRun) cutHeads() {
	table := r.supports.Table
	for i, f := range r.polys {
		support, tail := r.supports.Tail(i), f.Tail()
		if floor := table.Grade(f.Lead()) - r.fall; table.Graded() {
			support, tail.Monomials = support[:above(table, support, floor)], tail.Monomials[:above(table, tail.Monomials, floor)]
		}
		head := make([]uint32, len(support))
		Lay(head, support, tail.Monomials, tail.Coefficients)
		r.heads = append(r.heads, head)
	}
	r.polys = nil
}

// A Recording is the runs that solved a problem, from which a Trace is learnt.
type Recording struct {
	Prime   uint32
	convert bool
	runs    []*recordedRun
}

// Recording returns the finished runs of the way that gave the answer. A run that was
// resumed is not among them, and then no trace that needs it is followed.
func (r *Recorder) Recording(prime uint32, converted bool) *Recording {
	recording := &Recording{Prime: prime, convert: converted}
	for scope, recorded := range r.runs {
		recorded.step = reorder.Step(path.Base(strings.TrimSuffix(scope, "/")))
		if !slices.Contains([]reorder.Step{reorder.GrevlexStep, reorder.HomogeneousStep, reorder.TailStep}, recorded.step) {
			recorded.step = reorder.DirectStep
		}
		if recorded.finished && (recorded.step != reorder.DirectStep) == converted {
			recorded.cutHeads()
			recording.runs = append(recording.runs, recorded)
		}
	}
	slices.SortFunc(recording.runs, func(a, b *recordedRun) int { return strings.Compare(string(a.step), string(b.step)) })
	return recording
}

// Rounds lists the rounds to learn, which are independent.
func (r *Recording) Rounds() (rounds []Round) {
	for i, recorded := range r.runs {
		for _, round := range recorded.rounds {
			round.run = i
			rounds = append(rounds, round)
		}
	}
	return rounds
}

// Trace puts together what Learn has made of each of the Rounds.
func (r *Recording) Trace(learnt []Round) *Trace {
	t := &Trace{Prime: r.Prime, Convert: r.convert}
	for _, recorded := range r.runs {
		t.runs = append(t.runs, &run{
			step: recorded.step, spec: recorded.spec, supports: recorded.supports, inputs: recorded.inputs,
			lengths: recorded.lengths, outputs: recorded.outputs,
		})
	}
	for _, round := range learnt {
		t.runs[round.run].learnt = append(t.runs[round.run].learnt, round)
	}
	return t
}
