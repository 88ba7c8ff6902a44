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
	bands  []band          // of the latest step, if that was dealt
	taken  int             // the outcomes of that step so far
}

// take adds the outcome of a task.
func (t *threads[C]) take(ring *poly.Ring[C], outcome reduce.Outcome[C]) {
	if t.taken < len(t.bands) {
		t.bands[t.taken].cost = float64(1 + outcome.Work + leafWork*int64(outcome.Last().Len()))
		t.taken++
	}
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
		return t.deal(dividend, leaves, parts)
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

// The ends of the hands are drawn from samplesInAHand leaves each, which places them within a hundredth.
const samplesInAHand = 128

// deal cuts all lists of leaves at the same monomials, into a band for each task. Neighbours lead to
// the same monomials, so few are reached twice. The task merges its parts of the lists, so no
// monomial of a step is expanded twice, and the coordinator reads few.
func (t *threads[C]) deal(dividend int, reached []poly.Batch[C], parts int) (tasks []divisionTask[C]) {
	parts = min(parts, (termsIn(reached)+handLeaves-1)/handLeaves)
	table, stride := reached[0].Table.Fork(), 1+termsIn(reached)/(parts*samplesInAHand)
	var samples []monomial.ID
	for _, batch := range reached {
		for leaves := range slices.Chunk(batch.Polys[0].Monomials, stride) {
			samples = append(samples, table.Import(batch.Table, leaves[len(leaves)/2]))
		}
	}
	table.SortDescending(samples)
	ends, dealt := evenEnds(t.bands, parts), make([]int, len(reached))
	t.bands, t.taken = nil, 0
	for _, end := range ends {
		var hand []poly.Batch[C]
		for i, batch := range reached {
			rest := batch.Polys[0].Terms(dealt[i], batch.Polys[0].Len())
			n := rest.Len()
			if at := int(end * float64(len(samples))); at < len(samples) {
				n = sort.Search(n, func(i int) bool { return table.Compare(table.Import(batch.Table, rest.Monomials[i]), samples[at]) <= 0 })
			}
			if dealt[i] += n; n > 0 {
				hand = append(hand, poly.Batch[C]{Table: batch.Table, Polys: []poly.Poly[C]{rest.Terms(0, n)}})
			}
		}
		if len(hand) > 0 {
			tasks, t.bands = append(tasks, laterThreads[C]{ofDividend(dividend), hand, parts, len(tasks)}), append(t.bands, band{end: end})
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
			machines[i] = threads[C]{ended: &poly.Batch[C]{Table: batch.Table, Polys: both[:1]}, leaves: []poly.Batch[C]{{Table: batch.Table, Polys: both[1:]}}}
		}
	}
}
