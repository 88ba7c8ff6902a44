package monomial

import (
	"errors"
	"sync"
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
	hashes  []uint64
	slots   []slot // open addressing, by the top bits of the hash
	shift   uint
	highest int64 // the largest Grade in the table
	scratch []uint64
	err     error
	// unindexed is set if the slots are left to the first search, which seldom comes.
	unindexed *sync.Once
}

// NewTable returns a table for an order that has passed Check. The monomials of
// a module carry a component; multipliers have component 0.
func NewTable(order Order, variables int, module bool) *Table {
	return newTable(newLayout(order, variables, module))
}

func newTable(l *Layout) *Table { return (&Table{layout: l}).start() }

func (t *Table) start() *Table {
	t.scratch = newScratch(t.layout.stride)
	t.rehash(16)
	t.intern(t.scratch)
	return t
}

// newScratch takes whole cache lines. Each product is written there, and two tasks whose tables
// shared a line took half as long again.
func newScratch(words int) []uint64 { return make([]uint64, words, (words+7)&^7) }

// Fork returns an empty table for the same ring. Import and Multiples carry
// monomials between the forks of one table.
func (t *Table) Fork() *Table { return newTable(t.layout) }

// ForkOver is Fork in the memory of another table, which cannot be used again.
func (t *Table) ForkOver(spent *Table) *Table {
	fork := &Table{layout: t.layout, words: spent.words[:0], hashes: spent.hashes[:0], slots: spent.slots[:0]}
	*spent = Table{}
	return fork.start()
}

// RoomyFork is Fork with room for half as many monomials again as t has, though not for their index.
func (t *Table) RoomyFork() *Table {
	return (&Table{layout: t.layout, words: make([]uint64, 0, len(t.words)*3/2), hashes: make([]uint64, 0, len(t.hashes)*3/2)}).start()
}

// Successor returns a copy with room to grow. It takes the index, so t can still
// be a source of monomials, but none can be found in it or added to it.
func (t *Table) Successor() *Table {
	t.index()
	next := *t
	next.words, next.hashes = append(make([]uint64, 0, 2*len(t.words)), t.words...), append(make([]uint64, 0, 2*len(t.hashes)), t.hashes...)
	next.scratch, t.slots = newScratch(len(t.scratch)), nil
	return &next
}

// Err returns ErrOverflow once any product has overflowed. Such a product comes
// back as One, so whoever multiplies must ask before trusting the outcome.
func (t *Table) Err() error { return t.err }

// Len is the number of monomials. IDs run from 0 to Len-1.
func (t *Table) Len() int { return len(t.hashes) }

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
func (t *Table) Div(a, b ID) ID { return t.Quotient(t, a, t, b) }

// Quotient returns the monomial a of above divided by the monomial b of below, which
// must divide it.
func (t *Table) Quotient(above *Table, a ID, below *Table, b ID) ID {
	if above.layout != t.layout || below.layout != t.layout {
		above, a, below, b = t, t.Import(above, a), t, t.Import(below, b)
	}
	x, y := above.Words(a), below.Words(b)
	for i := range t.scratch {
		t.scratch[i] = x[i] - y[i]
	}
	return t.internHashed(t.scratch, above.hashes[a]-below.hashes[b])
}

// Import returns this table's ID for the monomial m of source.
func (t *Table) Import(source *Table, m ID) ID {
	if source.layout == t.layout {
		return t.internHashed(source.Words(m), source.hashes[m])
	}
	var buffer [32]int32
	return t.Intern(source.Exponents(buffer[:0], m), source.Component(m))
}

func (t *Table) widen() {
	narrow, words := t.layout, t.words
	t.layout = narrow.wider
	t.words, t.scratch = make([]uint64, t.Len()*t.layout.stride), newScratch(t.layout.stride)
	var exponents []int32
	for i := range t.Len() {
		m := words[i*narrow.stride : (i+1)*narrow.stride]
		exponents = narrow.unpack(exponents[:0], m)
		t.layout.pack(t.Words(ID(i)), exponents, narrow.Component(m))
	}
}
