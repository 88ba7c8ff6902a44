package stage

import (
	"slices"
	"sort"

	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/reduce"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// threads is how far the machine of one dividend has got. Its remainder is that of the leaves
// plus what has ended. The zero value is no machine.
type threads[C any] struct {
	ended  *poly.Batch[C]
	leaves []poly.Batch[C] // each of one polynomial
}

// take adds the outcome of a task.
func (t *threads[C]) take(ring *poly.Ring[C], outcome reduce.Outcome[C]) {
	if ended := []poly.Batch[C]{stepOf(outcome, 0)}; t.ended == nil {
		t.ended = new(sumOf(ring, ended))
	} else if termsIn(ended) > 0 {
		t.ended = new(sumOf(ring, append(ended, *t.ended)))
	}
	if outcome.Last().Role == reduce.Unfinished {
		t.leaves = append(t.leaves, stepOf(outcome, len(outcome.Steps)-1))
	}
}

// next returns up to so many tasks for a machine. Once it has no leaves, it sets the outcome.
func (s *Division[C]) next(dividend int, t *threads[C], outcome *reduce.Outcome[C], parts int) (tasks []divisionTask[C]) {
	if leaves := t.leaves; termsIn(leaves) > 0 {
		t.leaves = nil
		return deal(dividend, leaves, parts)
	}
	if sum := t.ended; sum != nil {
		outcome.Table, outcome.Steps, *t = sum.Table, []reduce.Step[C]{{Poly: sum.Polys[0]}}, threads[C]{}
		if !s.ring.Domain.IsField() && !sum.Polys[0].IsZero() {
			tasks = append(tasks, lastPass[C]{ofDividend(dividend), *sum})
		}
	}
	return tasks
}

// handLeaves is the number of leaves whose step, by reducers of some hundred terms, takes
// about as long as a network trip.
const handLeaves = 128

// runsInAHand is how many runs of neighbouring leaves a task gets. Neighbours lead to the same
// monomials, so long runs merge early and stay in the cache. Several even out the work.
// Their ends are drawn from samplesInARun leaves each.
const runsInAHand, samplesInARun = 12, 32

// deal cuts all lists of leaves at the same monomials, and deals the runs out in turn. The task
// merges them, so no monomial of a step is expanded twice, and the coordinator reads few.
func deal[C any](dividend int, reached []poly.Batch[C], parts int) (tasks []divisionTask[C]) {
	parts = min(parts, (termsIn(reached)+handLeaves-1)/handLeaves)
	table, stride := reached[0].Table.Fork(), 1+termsIn(reached)/(parts*runsInAHand*samplesInARun)
	var samples, cuts []monomial.ID
	for _, batch := range reached {
		for leaves := range slices.Chunk(batch.Polys[0].Monomials, stride) {
			samples = append(samples, table.Import(batch.Table, leaves[0]))
		}
	}
	table.SortDescending(samples)
	for at := samplesInARun; at < len(samples); at += samplesInARun {
		cuts = append(cuts, samples[at])
	}
	hands := make([][]poly.Batch[C], parts)
	for _, batch := range reached {
		rest := batch.Polys[0]
		for k := 0; !rest.IsZero(); k++ {
			n := rest.Len()
			if k < len(cuts) {
				n = sort.Search(n, func(i int) bool { return table.Compare(table.Import(batch.Table, rest.Monomials[i]), cuts[k]) <= 0 })
			}
			if n > 0 {
				hands[k%parts] = append(hands[k%parts], poly.Batch[C]{Table: batch.Table, Polys: []poly.Poly[C]{rest.Terms(0, n)}})
			}
			rest = rest.Terms(n, rest.Len())
		}
	}
	for _, hand := range hands {
		if len(hand) > 0 {
			tasks = append(tasks, laterThreads[C]{ofDividend(dividend), hand, parts})
		}
	}
	return tasks
}

func isLater[C any](t divisionTask[C]) bool {
	_, later := t.(laterThreads[C])
	return later
}

func stepOf[C any](outcome reduce.Outcome[C], i int) poly.Batch[C] {
	return poly.Batch[C]{Table: outcome.Table, Polys: []poly.Poly[C]{outcome.Steps[i].Poly}}
}

func termsIn[C any](parts []poly.Batch[C]) (terms int) {
	for _, part := range parts {
		terms += part.Polys[0].Len()
	}
	return terms
}

// sumOf adds up batches of one polynomial each, on a table of its own.
func sumOf[C any](like *poly.Ring[C], parts []poly.Batch[C]) poly.Batch[C] {
	ring := like.Fork()
	return poly.Batch[C]{Table: ring.Table, Polys: []poly.Poly[C]{ring.Sum(ring.ImportAll(parts))}}
}

// progress returns what encodes the machines as they are now: for each, what has ended and its
// leaves. Saving each step's tasks would keep them all until the next commit.
func (s *Division[C]) progress(machines []threads[C]) func() []byte {
	machines = slices.Clone(machines)
	return func() []byte {
		ring := s.ring.Fork()
		batch := poly.Batch[C]{Table: ring.Table, Polys: make([]poly.Poly[C], 2*len(machines))}
		for i, t := range machines {
			if t.ended != nil {
				batch.Polys[2*i], batch.Polys[2*i+1] = ring.Import(t.ended.Table, t.ended.Polys)[0], ring.Sum(ring.ImportAll(t.leaves))
			}
		}
		return wire.Marshal(wire.EncodePolys(ring, batch))
	}
}

// restore is the inverse of progress. A record that does not fit is passed over.
func (s *Division[C]) restore(machines []threads[C], saved []byte) {
	var encoded wirepb.Polynomials
	if saved == nil || wire.Unmarshal(saved, &encoded) != nil {
		return
	}
	batch, err := wire.DecodePolys(s.ring, &encoded)
	for i := 0; err == nil && len(batch.Polys) == 2*len(machines) && i < len(machines); i++ {
		if both := batch.Polys[2*i:][:2]; !both[0].IsZero() || !both[1].IsZero() {
			machines[i] = threads[C]{&poly.Batch[C]{Table: batch.Table, Polys: both[:1]}, []poly.Batch[C]{{Table: batch.Table, Polys: both[1:]}}}
		}
	}
}
