package stage

import (
	"cmp"
	"context"

	"staircase/internal/choice"
	"staircase/internal/matrix"
	"staircase/internal/poly"
	"staircase/internal/reduce"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// A divisionTask is some of the work on one dividend of a plan.
type divisionTask[C any] interface {
	dividend() int
	compute(ctx context.Context, s plannedDivision[C]) (reduce.Outcome[C], error)
	encode(ring *poly.Ring[C]) *wirepb.DivisionTask
}

type ofDividend int

func (i ofDividend) dividend() int { return int(i) }

// wholeDivision finds the normal form.
type wholeDivision[C any] struct{ ofDividend }

func (t wholeDivision[C]) compute(ctx context.Context, s plannedDivision[C]) (reduce.Outcome[C], error) {
	if !s.threaded(t.dividend()) {
		return s.Classic(ctx, t.dividend())
	}
	outcome, err := s.threads(ctx, reduce.Threads{Dividend: t.dividend(), Count: 1})
	if err != nil || s.ring.Domain.IsField() {
		return outcome, err
	}
	last, err := s.LastPass(ctx, outcome.Table, outcome.Last().Poly)
	last.Work += outcome.Work
	return last, err
}

func (t wholeDivision[C]) encode(*poly.Ring[C]) *wirepb.DivisionTask {
	return &wirepb.DivisionTask{Dividend: uint32(t.ofDividend)}
}

// firstThreads starts the threads of one run of terms.
type firstThreads[C any] struct {
	ofDividend
	part, parts int
}

func (t firstThreads[C]) compute(ctx context.Context, s plannedDivision[C]) (reduce.Outcome[C], error) {
	return s.threads(ctx, reduce.Threads{Dividend: t.dividend(), Index: t.part, Count: t.parts})
}

func (t firstThreads[C]) encode(*poly.Ring[C]) *wirepb.DivisionTask {
	return &wirepb.DivisionTask{Dividend: uint32(t.ofDividend), Part: uint32(t.part), Parts: uint32(t.parts)}
}

// laterThreads takes threads on from the leaves that they have reached.
type laterThreads[C any] struct {
	ofDividend
	leaves []poly.Batch[C] // each of one polynomial
	hands  int             // that the dividend's leaves were dealt into
	band   int             // its number among those; it never travels
}

func (t laterThreads[C]) compute(ctx context.Context, s plannedDivision[C]) (reduce.Outcome[C], error) {
	return s.Advance(ctx, t.leaves, t.band, t.hands > 1)
}

func (t laterThreads[C]) encode(ring *poly.Ring[C]) *wirepb.DivisionTask {
	return &wirepb.DivisionTask{Dividend: uint32(t.ofDividend), Parts: uint32(t.hands), Leaves: wire.EncodePolys(ring, sumOf(ring, t.leaves))}
}

// lastPass finishes the sum of all threads.
type lastPass[C any] struct {
	ofDividend
	sum poly.Batch[C]
}

func (t lastPass[C]) compute(ctx context.Context, s plannedDivision[C]) (reduce.Outcome[C], error) {
	return s.LastPass(ctx, t.sum.Table, t.sum.Polys[0])
}

func (t lastPass[C]) encode(ring *poly.Ring[C]) *wirepb.DivisionTask {
	return &wirepb.DivisionTask{Dividend: uint32(t.ofDividend), Sum: wire.EncodePolys(ring, t.sum)}
}

func (s plannedDivision[C]) decodeTask(body []byte) (divisionTask[C], error) {
	var encoded wirepb.DivisionTask
	if err := wire.Unmarshal(body, &encoded); err != nil {
		return nil, err
	}
	i, part, parts := ofDividend(encoded.GetDividend()), int(encoded.GetPart()), int(encoded.GetParts())
	if s.Division == nil || i.dividend() >= len(s.Dividends) || part >= max(parts, 1) {
		return nil, matrix.ErrTask
	}
	one := func(encoded *wirepb.Polynomials) (poly.Batch[C], error) {
		batch, err := wire.DecodePolys(s.ring, encoded)
		if err != nil || len(batch.Polys) != 1 {
			return batch, cmp.Or(err, matrix.ErrTask)
		}
		return batch, nil
	}
	switch {
	case encoded.GetSum() != nil:
		sum, err := one(encoded.GetSum())
		return lastPass[C]{i, sum}, err
	case encoded.GetLeaves() != nil && s.reducer == choice.Machine:
		leaves, err := one(encoded.GetLeaves())
		return laterThreads[C]{i, []poly.Batch[C]{leaves}, parts, 0}, err
	case encoded.GetLeaves() != nil || parts > 0 && !s.threaded(i.dividend()):
		return nil, matrix.ErrTask
	case parts > 0:
		return firstThreads[C]{i, part, parts}, nil
	default:
		return wholeDivision[C]{i}, nil
	}
}
