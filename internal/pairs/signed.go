package pairs

import (
	"cmp"
	"slices"

	"staircase/internal/basis"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// Signature is a monomial times the unit vector of a generator.
type Signature struct {
	// Grade is the degree of the monomial times the generator, or 0 throughout if
	// signatures are not graded.
	Grade     int64
	Generator basis.Index
	Monomial  monomial.ID // in the table of its Signed set
}

// Criteria are the choices in which F5, F5E and GGV differ.
type Criteria struct {
	// Rewrite is F5's rewritable criterion: of the elements whose signatures divide
	// a pair's, only the latest counts. Without it the set keeps one pair for each
	// signature, and finds out after the reduction whether it was redundant.
	Rewrite bool
	// Learn adds the signature of each reduction to zero to the known syzygies.
	Learn bool
}

// Discarded counts what each signature criterion has removed.
type Discarded struct {
	NonMinimal int64 // pairs
	Rewritable int64 // pairs
	Redundant  int64 // reduced rows
}

// Signed is the pair set of the signature algorithms, over a field. It extends the
// live elements of a basis, which must be a Gröbner basis and stay as they are, by
// some generators. The live elements rank below every signature.
//
// Signatures compare by grade, then by generator, then in the ring's order.
type Signed[C any] struct {
	Discarded Discarded
	// Table holds the signatures, and the leads of rows.
	Table *monomial.Table

	basis      *basis.Basis[C]
	criteria   Criteria
	grading    *monomial.Table // nil if signatures are not graded
	least      monomial.ID     // the least variable
	generators map[basis.Index]*history
	earlier    []basis.Lead // the live elements, in Table

	signed  []*rule         // those that are not zero, in the order of arrival
	leads   *basis.Basis[C] // their lead monomials, for its divisor index
	byRatio []*rule         // the same, ascending by signature over lead

	waiting  []SignedRow
	finished *Signature // the start of the last window that was reduced
	window   window
	colon    []uint64
	divisors []basis.Index
}

// history is what is known about the signatures of one generator.
type history struct {
	grade    int64
	rules    []*rule  // ascending by signature
	syzygies []masked // beyond those that leads show
}

type masked struct {
	mask     monomial.Mask
	monomial monomial.ID
}

// A rule records what a signature was reduced to.
type rule struct {
	Signature
	mask    monomial.Mask
	element basis.Index // None for zero
	lead    masked
	fall    int64 // of the lead's grade below the signature's
	// ratio ranks signature over lead. Of two multiples with one lead, that with the
	// higher ratio has the higher signature.
	ratio int
	// multipliers generate the monomials whose multiples of this element have a
	// reducer of lower signature. Each stands for a pair. Their masks are those of
	// their products with the lead.
	multipliers []masked
}

// Grading returns a table whose Grade orders the monomials of a ring, components
// aside, before anything else does; or nil if there is none.
func Grading(spec poly.Spec) *monomial.Table {
	if table := monomial.NewTable(spec.Order, len(spec.Variables), false); table.Graded() {
		return table
	}
	return nil
}

// NewSigned returns the set for the elements of b from first up to end as
// generators. Graded signatures need a Grading or homogeneous generators; several
// generators need graded signatures.
func NewSigned[C any](b *basis.Basis[C], criteria Criteria, graded bool, first, end basis.Index) *Signed[C] {
	ring := b.Ring.Fork()
	s := &Signed[C]{Table: ring.Table, basis: b, criteria: criteria, leads: basis.New(ring), generators: map[basis.Index]*history{}}
	if graded {
		if s.grading = s.Table; !s.Table.Graded() {
			s.grading = cmp.Or(Grading(ring.Spec), s.Table)
		}
	}
	for v := range s.Table.Variables() {
		if x := s.Table.Power(v, 1); v == 0 || s.Table.Compare(x, s.least) < 0 {
			s.least = x
		}
	}
	for _, g := range b.Live() {
		g.Monomial = s.Table.Import(b.Ring.Table, g.Monomial)
		s.earlier = append(s.earlier, g)
	}
	for i := first; i < end; i++ {
		lead := s.Table.Import(b.Ring.Table, b.At(i).Lead())
		s.generators[i] = &history{grade: s.grade(lead)}
		s.waiting = append(s.waiting, SignedRow{Signature: s.Sign(i, monomial.One), Lead: lead, Element: i})
	}
	return s
}

// Len is the number of pairs that wait, before the criteria.
func (s *Signed[C]) Len() int { return len(s.waiting) }

// Elements is the number of signed elements.
func (s *Signed[C]) Elements() int { return len(s.signed) }

func (s *Signed[C]) grade(m monomial.ID) int64 {
	switch s.grading {
	case nil:
		return 0
	case s.Table:
		return s.Table.Grade(m)
	default:
		return s.grading.Grade(s.grading.Import(s.Table, m))
	}
}

// Sign returns the signature of a monomial of Table times one of the generators.
func (s *Signed[C]) Sign(generator basis.Index, m monomial.ID) Signature {
	return Signature{Grade: s.generators[generator].grade + s.grade(m), Generator: generator, Monomial: m}
}

// Compare returns the sign of a minus b.
func (s *Signed[C]) Compare(a, b Signature) int {
	if a.Grade != b.Grade || a.Generator != b.Generator {
		return cmp.Or(cmp.Compare(a.Grade, b.Grade), cmp.Compare(a.Generator, b.Generator))
	}
	return s.Table.Compare(a.Monomial, b.Monomial)
}

func (s *Signed[C]) masked(m monomial.ID) masked { return masked{s.Table.Mask(m), m} }

// multiple returns the row of a multiplier times the element of a rule.
func (s *Signed[C]) multiple(r *rule, multiplier monomial.ID) SignedRow {
	return SignedRow{
		Signature: s.Sign(r.Generator, s.Table.Mul(multiplier, r.Monomial)),
		Lead:      s.Table.Mul(multiplier, r.lead.monomial), Element: r.element,
	}
}

// Add records what a signature above all recorded ones was reduced to: a monic
// element that is not live, or None for zero. It forms the element's pairs.
func (s *Signed[C]) Add(signature Signature, element basis.Index) {
	h, r := s.generators[signature.Generator], &rule{Signature: signature, mask: s.Table.Mask(signature.Monomial), element: element}
	switch {
	case element == basis.None && s.criteria.Learn:
		h.syzygies = append(h.syzygies, masked{r.mask, r.Monomial})
	case element == basis.None:
		h.rules = append(h.rules, r)
	default:
		ring := s.leads.Ring
		r.lead = s.masked(s.Table.Import(s.basis.Ring.Table, s.basis.At(element).Lead()))
		r.fall = r.Grade - s.grade(r.lead.monomial)
		s.rank(r)
		s.formPairs(r)
		h.rules, s.signed = append(h.rules, r), append(s.signed, r)
		s.leads.Append(ring.Term(ring.Domain.One(), r.lead.monomial), 0, basis.Live)
	}
}

// rank gives a new rule its ratio. Equal quotients get equal ratios.
func (s *Signed[C]) rank(r *rule) {
	t := s.Table
	bare := func(r *rule) monomial.ID { return t.Div(r.lead.monomial, t.Unit(t.Component(r.lead.monomial))) }
	at, tie := slices.BinarySearchFunc(s.byRatio, r, func(a, b *rule) int {
		if a.fall != b.fall || a.Generator != b.Generator {
			return cmp.Or(cmp.Compare(a.fall, b.fall), cmp.Compare(a.Generator, b.Generator))
		}
		return t.Compare(t.Mul(a.Monomial, bare(b)), t.Mul(b.Monomial, bare(a)))
	})
	if r.ratio = at; !tie {
		s.byRatio = slices.Insert(s.byRatio, at, r)
		for _, other := range s.signed {
			if other.ratio >= at {
				other.ratio++
			}
		}
	}
}

// formPairs queues, of each pair of r, the half with the higher signature. Halves
// with equal signatures need nothing. A half that is a multiple of another half of
// the same element needs nothing either: whatever settles the signature of that
// one rewrites or covers this one.
func (s *Signed[C]) formPairs(r *rule) {
	for _, g := range s.earlier {
		s.extend(r, masked{g.Mask, g.Monomial})
	}
	for _, g := range s.signed {
		if g.ratio < r.ratio {
			s.extend(r, g.lead)
		} else if g.ratio > r.ratio && s.extend(g, r.lead) {
			s.push(g, g.multipliers[len(g.multipliers)-1].monomial)
		}
	}
	for _, u := range r.multipliers {
		s.push(r, u.monomial)
	}
}

// extend adds the multiplier that makes the lead of r divisible by another lead,
// unless it is a multiple of a known one.
func (s *Signed[C]) extend(r *rule, lead masked) bool {
	t, layout := s.Table, s.Table.Layout()
	own, other := t.Words(r.lead.monomial), t.Words(lead.monomial)
	if layout.Component(own) != layout.Component(other) {
		return false
	}
	s.colon = slices.Grow(s.colon[:0], len(own))[:len(own)]
	layout.Colon(s.colon, other, own)
	mask := r.lead.mask | lead.mask
	for _, u := range r.multipliers {
		if u.mask.Within(mask) && layout.Divides(t.Words(u.monomial), s.colon) {
			return false
		}
	}
	multiplier := t.Div(t.LCM(lead.monomial, r.lead.monomial), r.lead.monomial)
	r.multipliers = append(slices.DeleteFunc(r.multipliers, func(u masked) bool {
		return mask.Within(u.mask) && t.Divides(multiplier, u.monomial)
	}), masked{mask, multiplier})
	// With coprime leads the pair has the signature of a Koszul syzygy. Under one
	// generator the live elements show all of those.
	if multiplier == lead.monomial && len(s.generators) > 1 && s.basis.Ring.HasProductCriterion() {
		if signature := s.multiple(r, multiplier).Signature; !s.nonMinimal(signature) {
			h := s.generators[r.Generator]
			h.syzygies = append(h.syzygies, s.masked(signature.Monomial))
		}
	}
	return true
}

func (s *Signed[C]) push(r *rule, multiplier monomial.ID) {
	s.waiting = append(s.waiting, s.multiple(r, multiplier))
}

// nonMinimal reports whether a known syzygy has a signature that divides this one.
//
// For a generator f and an element g made from earlier ones, g*f - f*g is a syzygy.
// Its signature is lead(g) times that of f, provided that g is live or that its
// degree has not fallen below its signature's.
func (s *Signed[C]) nonMinimal(signature Signature) bool {
	m := s.masked(signature.Monomial)
	for _, z := range s.generators[signature.Generator].syzygies {
		if z.mask.Within(m.mask) && s.Table.Divides(z.monomial, m.monomial) {
			return true
		}
	}
	if !s.basis.Ring.HasProductCriterion() {
		return false
	}
	if len(s.generators) > 1 {
		s.divisors = s.leads.Divisors(s.divisors[:0], s.Table, m.monomial)
		for _, i := range s.divisors {
			if g := s.signed[i]; g.fall == 0 && g.Generator < signature.Generator {
				return true
			}
		}
	}
	return s.basis.Reducer(s.Table, m.monomial) != basis.None
}

// rewriter returns the row that stands for a signature: among the multiples that
// have it, the latest under F5's criterion, and else one with the least lead. Its
// element is None if that is a multiple of zero, or if there is no multiple.
func (s *Signed[C]) rewriter(signature Signature) SignedRow {
	t, mask, best := s.Table, s.Table.Mask(signature.Monomial), SignedRow{Signature: signature, Element: basis.None}
	for _, r := range slices.Backward(s.generators[signature.Generator].rules) {
		if !r.mask.Within(mask) || !t.Divides(r.Monomial, signature.Monomial) {
			continue
		}
		lead := t.Mul(t.Div(signature.Monomial, r.Monomial), r.lead.monomial)
		if best.Element == basis.None || t.Compare(lead, best.Lead) < 0 {
			best.Lead, best.Element = lead, r.element
		}
		if s.criteria.Rewrite {
			break
		}
	}
	return best
}
