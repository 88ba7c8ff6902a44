package engine

import (
	"cmp"
	"context"
	"slices"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/pairs"
	"staircase/internal/poly"
	"staircase/internal/slim"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

const (
	// slimBatch bounds the pairs of a round.
	slimBatch = 256
	// slimTaskWeight is the weighted length of the rows that repays a task of its own.
	slimTaskWeight = 4096
)

// slimgb is Brickenstein's strategy: the pairs of least sugar are reduced together, and
// a shorter polynomial with the lead monomial of an element takes its place. The sugar
// of an element is its own degree: sugar inherited through reductions runs ahead under
// lex, and delays the very pairs that would shrink the basis.
//
// In the fraction-free arithmetics the elements are whole and primitive, until a last
// round reduces their tails and makes them monic.
type slimgb[C any] struct {
	pairLoop[C]
	site       *slim.Site[C]
	arithmetic slim.Arithmetic
	guided     bool

	kind    slim.Kind // of the present round
	rows    []slim.Row
	useful  int
	results []slim.Result[C]

	exchanges, skipped int64
}

func checkSlimgb[C any](ring *poly.Ring[C], _ Options) error {
	switch spec := ring.Spec; {
	case !spec.Coefficients.IsField():
		return &Refusal{"--algorithm slimgb needs a field, and " + spec.Coefficients.String() + " is not one; use auto, f4 or buchberger"}
	case spec.Order.Locality() != monomial.Global:
		return &Refusal{"--algorithm slimgb needs a global order, and " + spec.Order.String() + " is not one; use auto or buchberger"}
	}
	return nil
}

func newSlimgb[C any](r *run[C]) strategy[C] {
	s := &slimgb[C]{site: slim.NewSite(r.basis)}
	ring := r.basis.Ring
	rules := pairs.Rules{Sugar: true}
	if ring.HasProductCriterion() {
		rules.Useless = s.extendedProductCriterion
	}
	s.pairLoop = newPairLoop(r, rules)
	if _, whole := ring.Domain.(coeff.Fractions[C]); !whole {
		return s
	}
	s.arithmetic, r.progress.Arithmetic = slim.Primitive, GCD
	if polynomial := ring.Spec.Coefficients.Extension == coeff.FunctionField; r.options.Arithmetic == GECD || r.options.Arithmetic != GCD && polynomial {
		s.arithmetic, r.progress.Arithmetic, s.guided = slim.ExplicitDivisors, GECD, !r.options.Exact
		if polynomial {
			s.arithmetic = slim.PartiallyFactored
		}
	}
	return s
}

// extendedProductCriterion is the product criterion for two elements after the greatest
// monomial that divides all their terms is taken out.
func (s *slimgb[C]) extendedProductCriterion(first, second basis.Index) bool {
	table, f, g := s.basis.Ring.Table, s.basis.At(first), s.basis.At(second)
	if table.Coprime(f.Lead(), g.Lead()) {
		return true
	}
	for v := range table.Variables() {
		common := min(table.Exponent(f.Lead(), v), table.Exponent(g.Lead(), v))
		below := func(m monomial.ID) bool { return table.Exponent(m, v) < common }
		if common > 0 && (slices.ContainsFunc(f.Monomials, below) || slices.ContainsFunc(g.Monomials, below)) {
			return false
		}
	}
	return true
}

func (s *slimgb[C]) start(generators []poly.Poly[C]) {
	ring := s.basis.Ring
	for _, f := range generators {
		if s.arithmetic != slim.Monic {
			f.Coefficients = ring.Domain.Canonical(f.Coefficients)
		}
		s.queue(f)
	}
}

// queue leaves a polynomial to be reduced when its sugar comes up.
func (s *slimgb[C]) queue(f poly.Poly[C]) {
	i := s.basis.Append(f, s.basis.Ring.Grade(f), basis.Input)
	s.pairs.Push(pairs.Pair{First: i, Second: i, Kind: pairs.Generator})
}

func (s *slimgb[C]) next() bool {
	s.kind, s.rows = slim.Reduce, nil
	if s.take(slimBatch) {
		for _, p := range s.batch.Pairs {
			s.rows = append(s.rows, slim.Row{First: p.First, Second: p.Second})
		}
		return true
	}
	live := s.ascending()
	untidy := reducible(s.basis, live)
	for _, i := range live {
		if !s.basis.Ring.Domain.IsOne(s.basis.At(i).LeadCoefficient()) || slices.Contains(untidy, i) {
			s.kind, s.rows = slim.Tails, append(s.rows, slim.Row{First: i, Second: i})
		}
	}
	return len(s.rows) > 0
}

func (s *slimgb[C]) reduce(ctx context.Context) error {
	ring := s.basis.Ring
	stage := newStage(s.run, slimgbMethod, func() []byte { return nil }, func(result slim.Result[C]) []byte {
		return encodeSlimResult(ring, result)
	})
	rows := s.rows
	if s.guided && s.kind == slim.Reduce {
		results, err := stage.wave(ctx, []Job[slim.Result[C]]{s.job(slim.Guide, rows)}, true)
		if err != nil {
			return err
		}
		rows = nil
		for _, place := range results[0].Useful {
			rows = append(rows, s.rows[place])
		}
	}
	s.useful, s.results = len(rows), nil
	if len(rows) == 0 {
		return nil
	}
	var weight int64
	for _, row := range rows {
		weight += slim.Weight(ring, ring.Table, s.basis.At(row.First).Poly) + slim.Weight(ring, ring.Table, s.basis.At(row.Second).Poly)
	}
	// Rows reduce each other only within a task, so there are no more tasks than workers.
	tasks := int(min(int64(s.env.Pool.Slots()), 1+weight/slimTaskWeight))
	var jobs []Job[slim.Result[C]]
	for part := range slices.Chunk(rows, (len(rows)+tasks-1)/tasks) {
		jobs = append(jobs, s.job(s.kind, part))
	}
	var err error
	s.results, err = stage.wave(ctx, jobs, weight < slimTaskWeight)
	return err
}

func (s *slimgb[C]) job(kind slim.Kind, rows []slim.Row) Job[slim.Result[C]] {
	job := slim.Job{Kind: kind, Arithmetic: s.arithmetic, Rows: rows, Seed: s.env.Seed}
	return Job[slim.Result[C]]{
		Compute: func(ctx context.Context) (slim.Result[C], error) { return s.site.Run(ctx, job) },
		Request: func() []byte { return encodeSlimJob(job) },
		Decode:  func(data []byte) (slim.Result[C], error) { return decodeSlimResult(s.site, s.basis.Ring, job, data) },
	}
}

// merge goes up the lead monomials, the lightest polynomial first. Tasks do not see each
// other's results, so what an earlier one has made reducible, a second replacement of one
// element included, goes back into the queue.
func (s *slimgb[C]) merge() {
	type found struct {
		poly.Poly[C]
		replaces basis.Index
		weight   int64
	}
	b, ring := s.basis, s.basis.Ring
	var all []found
	for _, result := range s.results {
		for i, f := range ring.Import(result.Table, result.Polys) {
			all = append(all, found{f, result.Replaces[i], slim.Weight(ring, ring.Table, f)})
		}
	}
	slices.SortStableFunc(all, func(f, g found) int {
		return cmp.Or(ring.Table.Compare(f.Lead(), g.Lead()), cmp.Compare(f.weight, g.weight))
	})
	remainders := 0
	for i, f := range all {
		if f.replaces == basis.None {
			remainders++
		}
		switch {
		case f.replaces != basis.None && (i == 0 || all[i-1].replaces != f.replaces):
			if b.Rewrite(f.replaces, f.Poly); s.kind == slim.Reduce {
				s.exchanges++
			}
		case f.replaces != basis.None || b.Reducer(ring.Table, f.Lead()) != basis.None:
			s.queue(f.Poly)
		default:
			s.add(f.Poly, ring.Grade(f.Poly))
		}
	}
	s.pairs.Done()
	if s.kind == slim.Reduce {
		s.skipped += int64(len(s.rows) - s.useful)
		s.progress.PairsReduced += int64(s.useful)
		s.progress.ZeroReductions += int64(max(s.useful-remainders, 0))
		s.progress.Probable = s.progress.Probable || s.useful < len(s.rows)
	}
	s.env.Logger.Debug("round", "degree", s.batch.Degree, "rows", len(s.rows), "useful", s.useful, "new", remainders)
	s.results = nil
}

func (s *slimgb[C]) describe(p *Progress) {
	s.pairLoop.describe(p)
	p.Counts["exchanges"], p.Counts["pairs_skipped"] = s.exchanges, s.skipped
}

func (s *slimgb[C]) save() []byte {
	return wire.Marshal(&wirepb.SlimState{Pairs: wire.EncodePairs(s.pairs), Exchanges: uint64(s.exchanges), Skipped: uint64(s.skipped)})
}

func (s *slimgb[C]) restore(saved []byte) error {
	var state wirepb.SlimState
	if err := wire.Unmarshal(saved, &state); err != nil {
		return err
	}
	s.exchanges, s.skipped = int64(state.GetExchanges()), int64(state.GetSkipped())
	return wire.RestorePairs(s.pairs, s.basis, state.GetPairs())
}
