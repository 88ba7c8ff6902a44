package trace

import (
	"cmp"
	"context"
	"slices"

	"staircase/internal/coeff"
	"staircase/internal/kernel"
	"staircase/internal/memory"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/reorder"
	"staircase/internal/strategy"
	"staircase/internal/task"
)

// Outputs returns the supports of what Direct gives for a part of the basis, and their
// numbers for it. It is for a trace that does not go through grevlex.
func (t *Trace) Outputs(part reorder.Part) (*Supports, []int) {
	r := t.run(reorder.DirectStep)
	if r == nil {
		return nil, nil
	}
	numbered := make([]poly.Poly[int], len(r.outputs))
	for k, i := range r.outputs {
		numbered[k].Append(i, r.supports.Lead(i))
	}
	var outputs []int
	for _, f := range reorder.Select(part, r.supports.Table, numbered) {
		outputs = append(outputs, f.LeadCoefficient())
	}
	return r.supports.Select(outputs), outputs
}

// Direct replays a trace that does not go through grevlex. It returns the coefficients
// of the tails of the basis, by the numbers of its elements.
func (t *Trace) Direct(ctx context.Context, field *coeff.Prime, generators poly.Batch[uint32]) ([][]uint32, error) {
	return t.run(reorder.DirectStep).replay(ctx, field, generators)
}

// Converted replays a trace that goes through grevlex. FGLM is done afresh: its work is
// dense, and leaves nothing to learn.
func (t *Trace) Converted(ctx context.Context, problem reorder.Problem[uint32], field *coeff.Prime) (poly.Batch[uint32], error) {
	basis, err := reorder.Convert(ctx, steps{t, field}, poly.SystemOf(problem.Ring, problem.Generators), problem.Part)
	return basis.Batch, err
}

// Terms is the number of terms in all the elements, a measure of a replay's least cost.
func (t *Trace) Terms() (n int) {
	for _, r := range t.runs {
		n += r.supports.Terms()
	}
	return n
}

func (t *Trace) run(step reorder.Step) *run {
	if at := slices.IndexFunc(t.runs, func(r *run) bool { return r.step == step }); at >= 0 {
		return t.runs[at]
	}
	return nil
}

// steps is reorder.Steps along a trace.
type steps struct {
	trace *Trace
	field *coeff.Prime
}

func (s steps) Complete(ctx context.Context, name reorder.Step, generators poly.System[uint32], _ strategy.Useless) (poly.System[uint32], error) {
	r := s.trace.run(name)
	tails, err := r.replay(ctx, s.field, generators.Batch)
	if err != nil {
		return generators, err
	}
	generators.Batch = poly.Batch[uint32]{Table: r.supports.Table}
	for _, i := range r.outputs {
		f := poly.Poly[uint32]{Monomials: make([]monomial.ID, 0, 1+len(tails[i])), Coefficients: make([]uint32, 0, 1+len(tails[i]))}
		f.Append(1, r.supports.Lead(i))
		for j, m := range r.supports.Tail(i) {
			if tails[i][j] != 0 {
				f.Append(tails[i][j], m)
			}
		}
		generators.Polys = append(generators.Polys, f)
	}
	return generators, nil
}

func (s steps) FGLM(ctx context.Context, basis poly.System[uint32], target poly.Spec, part reorder.Part) (poly.System[uint32], bool, error) {
	return reorder.FGLM(ctx, task.Alone(uint64(s.field.Modulus())), &poly.Ring[uint32]{Spec: basis.Spec, Domain: s.field, Table: basis.Table}, basis.Polys, target, part)
}

func (r *run) replay(ctx context.Context, field *coeff.Prime, generators poly.Batch[uint32]) ([][]uint32, error) {
	if r == nil {
		return nil, ErrOffTrace
	}
	defer task.Spend(ctx, task.Rows)()
	tails := make([][]uint32, r.supports.Len()) // nil until known
	if !r.loadInputs(tails, field, generators) {
		return nil, ErrOffTrace
	}
	programs, err := r.compile(ctx)
	if err != nil || slices.Contains(programs, nil) {
		return nil, cmp.Or(err, ErrOffTrace)
	}
	b := r.takeBlock()
	b.setPrime(field.Modulus())
	clear(b.passing)
	passing := b.passing
	for _, p := range programs {
		if !r.prepare(p, tails, &passing) {
			return nil, ErrOffTrace
		}
		if err := p.replay(ctx, b, tails); err != nil {
			return nil, err
		}
	}
	r.giveBlock(b)
	for i := range tails {
		if !r.isOutput[i] {
			tails[i] = nil
		}
	}
	if slices.ContainsFunc(r.outputs, func(i int) bool { return tails[i] == nil }) {
		return nil, ErrOffTrace
	}
	return tails, nil
}

// takeBlock returns a block with room for each of the programs.
func (r *run) takeBlock() *block {
	r.mu.Lock()
	defer r.mu.Unlock()
	if n := len(r.idle); n > 0 {
		b := r.idle[n-1]
		r.idle = r.idle[:n-1]
		return b
	}
	b, columns, reducers, free, passing := new(block), 0, 0, 0, 0
	for _, p := range r.programs {
		columns, reducers, free = max(columns, p.width), max(reducers, len(p.reducers)), max(free, len(p.free))
		passing += r.terms(p.results, false)
	}
	b.reset(columns, reducers)
	b.passing, b.drained = memory.Make[uint32](passing), memory.Make[kernel.Vector](free)
	return b
}

func (r *run) giveBlock(b *block) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.idle = append(r.idle, b)
}

func (r *run) loadInputs(tails [][]uint32, field *coeff.Prime, generators poly.Batch[uint32]) bool {
	s, polys := r.supports, slices.DeleteFunc(slices.Clone(generators.Polys), poly.Poly[uint32].IsZero)
	if len(polys) != r.inputs {
		return false
	}
	known := make([]monomial.ID, generators.Table.Len()) // by monomial: its ID in the run + 1
	for i, f := range polys {
		monomials, coefficients, inverse := make([]monomial.ID, f.Len()), make([]uint32, f.Len()), field.Inverse(f.LeadCoefficient())
		for j, m := range f.Monomials {
			if known[m] == 0 {
				id, found := s.Table.Find(generators.Table, m)
				if !found {
					return false
				}
				known[m] = id + 1
			}
			monomials[j], coefficients[j] = known[m]-1, field.Mul(f.Coefficients[j], inverse)
		}
		tails[i] = make([]uint32, s.elements[i].length)
		if monomials[0] != s.Lead(i) || !Lay(tails[i], s.Tail(i), monomials[1:], coefficients[1:]) {
			return false
		}
	}
	return true
}

// terms counts the places in the tails of those elements that are outputs, or that are not.
func (r *run) terms(elements []int, outputs bool) (n int) {
	for _, i := range elements {
		if r.isOutput[i] == outputs {
			n += int(r.supports.elements[i].length)
		}
	}
	return n
}

// prepare makes room for the results of a matrix, and reports whether they are new and
// all that it reads is known. Those that are no outputs take theirs from passing.
func (r *run) prepare(p *program, tails [][]uint32, passing *[]uint32) bool {
	if slices.ContainsFunc(p.needs, func(i int) bool { return tails[i] == nil }) {
		return false
	}
	lasting := make([]uint32, r.terms(p.results, true))
	for _, i := range p.results {
		if tails[i] != nil {
			return false
		}
		space, n := passing, r.supports.elements[i].length
		if r.isOutput[i] {
			space = &lasting
		}
		tails[i], *space = (*space)[:n:n], (*space)[n:]
	}
	return true
}
