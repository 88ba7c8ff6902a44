package monomial

import (
	"errors"
	"math/bits"
	"slices"
)

// ID names a monomial in one Table. Equal monomials have equal IDs.
type ID uint32

// One is the monomial 1 in every Table.
const One ID = 0

// ErrOverflow says that a product had an exponent above MaxExponent.
var ErrOverflow = errors.New("an exponent grew past 2147483647, the largest that Staircase can hold")

// Table interns the monomials of one ring or free module. It starts with
// narrow fields and repacks itself when an exponent outgrows them; IDs stay as
// they are. Its slices hold no pointers, so the collector never scans them.
//
// Any number of goroutines may read a Table that nobody adds to. A task adds
// its own monomials to a Fork.
type Table struct {
	layout  *Layout
	words   []uint64
	slots   []slot // open addressing, at most half full
	count   int
	scratch []uint64
	factor  []uint64
	err     error
}

// A slot holds the high half of a hash above ID+1. Zero is an empty slot.
type slot uint64

// NewTable returns a table for an order that has passed Check. The monomials of
// a module carry a component; multipliers have component 0.
func NewTable(order Order, variables int, module bool) *Table {
	return newTable(newLayout(order, variables, module))
}

func newTable(l *Layout) *Table {
	t := &Table{layout: l, slots: make([]slot, 32), scratch: make([]uint64, l.stride)}
	t.intern(t.scratch)
	return t
}

// Fork returns an empty table for the same ring. Import and Multiples carry
// monomials between the forks of one table.
func (t *Table) Fork() *Table { return newTable(t.layout) }

// Err returns ErrOverflow once any product has overflowed. Such a product comes
// back as One, so whoever multiplies must ask before trusting the outcome.
func (t *Table) Err() error { return t.err }

// Len is the number of monomials. IDs run from 0 to Len-1.
func (t *Table) Len() int { return t.count }

// Variables is the number of variables.
func (t *Table) Variables() int { return len(t.layout.fields) }

// Graded reports whether a larger Grade always means a larger monomial.
func (t *Table) Graded() bool { return t.layout.grading >= 0 }

// Layout describes Words. Adding a monomial may change it.
func (t *Table) Layout() *Layout { return t.layout }

// Words returns the packed monomial, to be read before the next one is added.
func (t *Table) Words(m ID) []uint64 {
	at := int(m) * t.layout.stride
	return t.words[at : at+t.layout.stride]
}

// Intern returns the monomial with these exponents, none of them negative.
func (t *Table) Intern(exponents []int32, component int) ID {
	for _, e := range exponents {
		for uint64(e) > t.layout.limit {
			t.widen()
		}
	}
	t.layout.pack(t.scratch, exponents, component)
	return t.intern(t.scratch)
}

// InternWords returns the monomial packed in the table's present Layout.
func (t *Table) InternWords(m []uint64) ID { return t.intern(m) }

// Power returns one variable raised to a power.
func (t *Table) Power(variable int, exponent int32) ID {
	exponents := make([]int32, t.Variables())
	exponents[variable] = exponent
	return t.Intern(exponents, 0)
}

// Unit returns the monomial 1 in a component.
func (t *Table) Unit(component int) ID { return t.Intern(nil, component) }

// Exponents appends the exponents of m to dst, in the order of declaration.
func (t *Table) Exponents(dst []int32, m ID) []int32 { return t.layout.unpack(dst, t.Words(m)) }

// Exponent returns the exponent of one variable in m.
func (t *Table) Exponent(m ID, variable int) int32 { return t.layout.Exponent(t.Words(m), variable) }

// Component returns the component of m, counted from 1, or 0 if it has none.
func (t *Table) Component(m ID) int { return t.layout.Component(t.Words(m)) }

// Degree returns the total degree of m.
func (t *Table) Degree(m ID) int64 { return t.layout.Degree(t.Words(m)) }

// Grade returns the Layout's Grade of m.
func (t *Table) Grade(m ID) int64 { return t.layout.Grade(t.Words(m)) }

// Mask returns the divisibility mask of m.
func (t *Table) Mask(m ID) Mask { return t.layout.Mask(t.Words(m)) }

// Compare returns the sign of a minus b in the order.
func (t *Table) Compare(a, b ID) int { return t.layout.Compare(t.Words(a), t.Words(b)) }

// Divides reports whether a divides b within one component.
func (t *Table) Divides(a, b ID) bool { return t.layout.Divides(t.Words(a), t.Words(b)) }

// Coprime reports whether no variable occurs in both a and b.
func (t *Table) Coprime(a, b ID) bool { return t.layout.Coprime(t.Words(a), t.Words(b)) }

// LCM returns the least common multiple, in the component of b.
func (t *Table) LCM(a, b ID) ID {
	t.layout.LCM(t.scratch, t.Words(a), t.Words(b))
	return t.intern(t.scratch)
}

// GCD returns the greatest common divisor, without a component.
func (t *Table) GCD(a, b ID) ID {
	l, x, y := t.layout, t.Words(a), t.Words(b)
	clear(t.scratch)
	for _, r := range l.runs {
		t.scratch[r.word] = x[r.word] - l.excess(x[r.word], y[r.word], l.guard[r.word])
	}
	l.weigh(t.scratch)
	return t.intern(t.scratch)
}

// Mul returns a times b. At most one of them may have a component.
func (t *Table) Mul(a, b ID) ID {
	var product [1]ID
	t.Multiples(product[:], a, t, []ID{b})
	return product[0]
}

// Div returns a divided by b, which must divide it.
func (t *Table) Div(a, b ID) ID { return t.Quotient(a, t, b) }

// Quotient returns a divided by the monomial b of source, which must divide it.
func (t *Table) Quotient(a ID, source *Table, b ID) ID {
	if source.layout != t.layout {
		source, b = t, t.Import(source, b)
	}
	x, y := t.Words(a), source.Words(b)
	for i := range t.scratch {
		t.scratch[i] = x[i] - y[i]
	}
	return t.intern(t.scratch)
}

// Import returns this table's ID for the monomial m of source.
func (t *Table) Import(source *Table, m ID) ID {
	if source.layout == t.layout {
		return t.intern(source.Words(m))
	}
	var buffer [32]int32
	return t.Intern(source.Exponents(buffer[:0], m), source.Component(m))
}

// Multiples sets dst[i] to the product of multiplier, from this table, and
// monomials[i], from source.
func (t *Table) Multiples(dst []ID, multiplier ID, source *Table, monomials []ID) {
	done := 0
	if source.layout == t.layout {
		done = t.packedMultiples(dst, t.Words(multiplier), source, monomials)
	}
	for i := done; i < len(monomials); i++ {
		dst[i] = t.wideProduct(multiplier, t.Import(source, monomials[i]))
	}
}

// Shift is Multiples for the multiplier top/lead, where top is from this table
// and lead from source. It adds nothing to the table but the products.
func (t *Table) Shift(dst []ID, top ID, source *Table, lead ID, monomials []ID) {
	done := 0
	if source.layout == t.layout {
		t.factor = append(t.factor[:0], t.Words(top)...)
		for j, w := range source.Words(lead) {
			t.factor[j] -= w
		}
		done = t.packedMultiples(dst, t.factor, source, monomials)
	}
	if done == len(monomials) {
		return
	}
	aside, rest := t.Fork(), dst[done:len(monomials)]
	aside.Multiples(rest, aside.Quotient(aside.Import(t, top), source, lead), source, monomials[done:])
	for i, m := range rest {
		rest[i] = t.Import(aside, m)
	}
	if aside.err != nil {
		t.err = aside.err
	}
}

// packedMultiples stops at the first product that overflows its fields, and
// returns the number that it has written.
func (t *Table) packedMultiples(dst []ID, factor []uint64, source *Table, monomials []ID) int {
	product := t.scratch
	factor, guard := factor[:len(product)], t.layout.guard[:len(product)]
	for i, m := range monomials {
		other := source.words[int(m)*len(product):][:len(product)]
		var overflow, h uint64
		for j, w := range other {
			w += factor[j]
			product[j] = w
			overflow |= w & guard[j]
			h = mix(h, w)
		}
		if overflow != 0 {
			return i
		}
		dst[i] = t.internHashed(product, h)
	}
	return len(monomials)
}

// wideProduct multiplies, and widens the fields until the product fits.
func (t *Table) wideProduct(a, b ID) ID {
	var product [1]ID
	for t.packedMultiples(product[:], t.Words(a), t, []ID{b}) == 0 {
		if t.layout.wider == nil {
			t.err = ErrOverflow
			return One
		}
		t.widen()
	}
	return product[0]
}

func (t *Table) widen() {
	narrow, words, count := t.layout, t.words, t.count
	t.layout, t.words, t.count = narrow.wider, nil, 0
	t.scratch = make([]uint64, t.layout.stride)
	clear(t.slots)
	var exponents []int32
	for i := range count {
		m := words[i*narrow.stride : (i+1)*narrow.stride]
		exponents = narrow.unpack(exponents[:0], m)
		t.layout.pack(t.scratch, exponents, narrow.Component(m))
		t.intern(t.scratch)
	}
}

func mix(h, w uint64) uint64 {
	hi, lo := bits.Mul64(h^w^0x243f6a8885a308d3, 0x9e3779b97f4a7c15)
	return hi ^ lo
}

func hash(m []uint64) (h uint64) {
	for _, w := range m {
		h = mix(h, w)
	}
	return h
}

func (t *Table) intern(m []uint64) ID { return t.internHashed(m, hash(m)) }

// Find returns this table's ID for the monomial m of source, if it has one. It
// changes nothing.
func (t *Table) Find(source *Table, m ID) (ID, bool) {
	words := source.Words(m)
	if source.layout != t.layout {
		exponents := source.Exponents(nil, m)
		if uint64(slices.Max(exponents)) > t.layout.limit {
			return One, false
		}
		words = make([]uint64, t.layout.stride)
		t.layout.pack(words, exponents, source.Component(m))
	}
	s := t.slots[t.probe(words, hash(words)>>32)]
	return ID(s) - 1, s != 0
}

// probe returns the slot that holds m, or the empty one where it belongs.
func (t *Table) probe(m []uint64, tag uint64) uint64 {
	wrap := uint64(len(t.slots) - 1)
	at := tag & wrap
next:
	for ; t.slots[at] != 0; at = (at + 1) & wrap {
		s := t.slots[at]
		if uint64(s>>32) != tag {
			continue
		}
		for j, w := range t.words[int(ID(s)-1)*len(m):][:len(m)] {
			if w != m[j] {
				continue next
			}
		}
		break
	}
	return at
}

func (t *Table) internHashed(m []uint64, h uint64) ID {
	tag := h >> 32
	at := t.probe(m, tag)
	if s := t.slots[at]; s != 0 {
		return ID(s) - 1
	}
	if len(t.words)+len(m) > cap(t.words) {
		t.words = append(make([]uint64, 0, 2*len(t.words)+16*len(m)), t.words...)
	}
	t.words = append(t.words, m...)
	t.count++
	t.slots[at] = slot(tag<<32 | uint64(t.count))
	if 2*t.count > len(t.slots) {
		t.grow()
	}
	return ID(t.count - 1)
}

func (t *Table) grow() {
	slots := make([]slot, 2*len(t.slots))
	wrap := uint64(len(slots) - 1)
	for _, s := range t.slots {
		if s == 0 {
			continue
		}
		at := uint64(s>>32) & wrap
		for slots[at] != 0 {
			at = (at + 1) & wrap
		}
		slots[at] = s
	}
	t.slots = slots
}
