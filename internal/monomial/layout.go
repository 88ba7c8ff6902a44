package monomial

import (
	"math/bits"
	"slices"
)

// A Layout says how a monomial is packed into machine words. The words follow
// the order's criteria, so a comparison reads them from the left. A weighted
// degree or the component fills a word; exponents share words, in fields of 8,
// 16 or 32 bits whose top bit stays clear. That guard bit catches overflow in
// a product and borrows in a division, for a whole word at once.
//
// The methods work on bare words, for loops that would drown a Table in
// monomials that nobody keeps.
type Layout struct {
	width     uint
	stride    int
	limit     uint64   // the largest exponent that a field holds
	flip      []uint64 // xored in before words are compared
	guard     []uint64 // the guard bits of each word's fields
	fields    []field  // by variable
	runs      []run    // the words that hold exponents
	weights   []weightWord
	component int  // its word, or -1 in a ring
	grading   int  // the word of a first, positive weight row on all variables, or -1
	levels    int  // mask bits for each variable
	grevlex   bool // in a ring
	wider     *Layout
	hashing
}

type field struct {
	word  int32
	shift uint8
}

// A run is a word whose low fields hold count exponents. Over the whole
// layout, fields are numbered downwards in the order of comparison, and
// position is the number of this word's lowest field.
type run struct {
	word, count, position int
}

type weightWord struct {
	word, first int
	weights     []int64
	// uniform is the weight, if all are equal and cover exactly the runs given.
	uniform int64
	runs    []run
}

// newLayout returns the narrowest layout, linked to the wider ones.
func newLayout(order Order, variables int, module bool) *Layout {
	criteria := order.criteria()
	var wider *Layout
	for _, width := range []uint{32, 16, 8} {
		l := &Layout{width: width, limit: 1<<(width-1) - 1, fields: make([]field, variables), component: -1, grading: -1, wider: wider}
		l.levels = min(max(64/max(variables, 1), 1), 12)
		l.place(criteria, module)
		l.grevlex = !module && isGrevlex(criteria, variables)
		l.hashing = newHashing(variables, l.grading >= 0, module)
		wider = l
	}
	return wider
}

func (l *Layout) place(criteria []criterion, module bool) {
	position := len(l.fields)
	for len(criteria) > 0 {
		c, used := criteria[0], 1
		switch c.kind {
		case byWeight:
			if l.stride == 0 && len(c.weights) == len(l.fields) && slices.Min(c.weights) > 0 {
				l.grading = 0
			}
			l.weights = append(l.weights, weightWord{word: l.stride, first: c.variable, weights: c.weights})
			l.addWord(1<<63, 0)
		case byComponent:
			if module {
				l.component = l.stride
				l.addWord(allIf(c.reversed), 0)
			}
		case byVariable:
			for used < min(len(criteria), int(64/l.width)) && criteria[used].kind == byVariable {
				used++
			}
			position -= used
			l.addRun(criteria[:used], position)
		}
		criteria = criteria[used:]
	}
	for i := range l.weights {
		l.findUniform(&l.weights[i])
	}
}

func allIf(condition bool) uint64 {
	if condition {
		return ^uint64(0)
	}
	return 0
}

func (l *Layout) addWord(flip, guard uint64) {
	l.flip, l.guard = append(l.flip, flip), append(l.guard, guard)
	l.stride++
}

func (l *Layout) addRun(variables []criterion, position int) {
	var flip, guard uint64
	for i, c := range variables {
		shift := uint(len(variables)-1-i) * l.width
		l.fields[c.variable] = field{word: int32(l.stride), shift: uint8(shift)}
		guard |= (l.limit + 1) << shift
		flip |= allIf(c.reversed) & (l.limit << shift)
	}
	l.runs = append(l.runs, run{word: l.stride, count: len(variables), position: position})
	l.addWord(flip, guard)
}

func (l *Layout) findUniform(w *weightWord) {
	if len(w.weights) == 0 || slices.Min(w.weights) != slices.Max(w.weights) {
		return
	}
	touched := map[int]bool{}
	for _, f := range l.fields[w.first : w.first+len(w.weights)] {
		touched[int(f.word)] = true
	}
	var runs []run
	count := 0
	for _, r := range l.runs {
		if touched[r.word] {
			runs, count = append(runs, r), count+r.count
		}
	}
	if count == len(w.weights) {
		w.uniform, w.runs = w.weights[0], runs
	}
}

// Stride is the number of words in a monomial.
func (l *Layout) Stride() int { return l.stride }

// Exponent returns the exponent of one variable.
func (l *Layout) Exponent(m []uint64, variable int) int32 {
	f := l.fields[variable]
	return int32(m[f.word] >> (f.shift & 63) & l.limit)
}

// Component returns the component, counted from 1, or 0 outside a module.
func (l *Layout) Component(m []uint64) int {
	if l.component < 0 {
		return 0
	}
	return int(m[l.component])
}

// Compare returns the sign of a minus b in the order.
func (l *Layout) Compare(a, b []uint64) int {
	b = b[:len(a)]
	for i, x := range a {
		if y := b[i]; x != y {
			if x^l.flip[i] < y^l.flip[i] {
				return -1
			}
			return 1
		}
	}
	return 0
}

// Divides reports whether a divides b. Their components must agree.
func (l *Layout) Divides(a, b []uint64) bool {
	a, b = a[:len(l.guard)], b[:len(l.guard)]
	for i, g := range l.guard {
		if ((b[i]|g)-a[i])&g != g {
			return false
		}
	}
	return l.component < 0 || a[l.component] == b[l.component]
}

// excess returns max(a-b, 0) in each field of a word.
func (l *Layout) excess(a, b, guard uint64) uint64 {
	d := (a | guard) - b
	kept := d & guard
	return d & (kept - kept>>((l.width-1)&63))
}

// Colon sets q to lcm(a, b) / b, and returns its total degree. It leaves out
// the weighted degrees and the component: q is good for Divides, Mask and
// equality among such quotients, and not for Compare.
func (l *Layout) Colon(q, a, b []uint64) int64 {
	q, a, b = q[:len(l.guard)], a[:len(l.guard)], b[:len(l.guard)]
	degree := int64(0)
	for i, g := range l.guard {
		q[i] = l.excess(a[i], b[i], g)
		degree += l.sum(q[i])
	}
	return degree
}

// LCM sets m to the least common multiple of a and b, in b's component.
func (l *Layout) LCM(m, a, b []uint64) {
	for i, g := range l.guard {
		m[i] = b[i] + l.excess(a[i], b[i], g)
	}
	l.weigh(m)
}

// IsLCM reports whether m is the least common multiple of a and b.
func (l *Layout) IsLCM(m, a, b []uint64) bool {
	for _, r := range l.runs {
		if i := r.word; m[i] != b[i]+l.excess(a[i], b[i], l.guard[i]) {
			return false
		}
	}
	return true
}

// Coprime reports whether no variable occurs in both a and b.
func (l *Layout) Coprime(a, b []uint64) bool {
	for _, r := range l.runs {
		if i := r.word; l.excess(a[i], b[i], l.guard[i]) != a[i] {
			return false
		}
	}
	return true
}

// sum adds up the fields of a word.
func (l *Layout) sum(w uint64) int64 {
	switch l.width {
	case 8:
		const even = 0x00ff00ff00ff00ff
		return int64((w&even + w>>8&even) * 0x0001000100010001 >> 48)
	case 16:
		const even = 0x0000ffff0000ffff
		w = w&even + w>>16&even
	}
	return int64(w&0xffffffff + w>>32)
}

// Degree returns the total degree.
func (l *Layout) Degree(m []uint64) int64 {
	degree := int64(0)
	for _, r := range l.runs {
		degree += l.sum(m[r.word])
	}
	return degree
}

// Grade returns the degree by which work is scheduled: the order's own
// weighted degree if it starts with one, else the total degree.
func (l *Layout) Grade(m []uint64) int64 {
	if l.grading >= 0 {
		return int64(m[l.grading])
	}
	return l.Degree(m)
}

// weigh fills in the weighted degrees from the exponents.
func (l *Layout) weigh(m []uint64) {
	for i := range l.weights {
		w := &l.weights[i]
		total := int64(0)
		if w.runs != nil {
			for _, r := range w.runs {
				total += l.sum(m[r.word])
			}
			total *= w.uniform
		} else {
			for j, weight := range w.weights {
				total += weight * int64(l.Exponent(m, w.first+j))
			}
		}
		m[w.word] = uint64(total)
	}
}

// Mask summarises a monomial so that a divisor's mask is a subset of its
// multiple's. It does not depend on the width of the layout.
type Mask uint64

// Within reports whether the monomial of m may divide the monomial of n.
func (m Mask) Within(n Mask) bool { return m&^n == 0 }

// ExactMasks reports whether each variable has a mask bit of its own. Then the
// mask of a single variable is Within the masks of its multiples and no others.
func (l *Layout) ExactMasks() bool { return len(l.fields) <= 64 }

// MaskLevels is the highest exponent of which a mask tells whether a variable reaches it.
func (l *Layout) MaskLevels() int32 {
	if !l.ExactMasks() {
		return 0
	}
	return int32(l.levels)
}

// Mask has a bit for each variable and level that its exponent reaches.
func (l *Layout) Mask(m []uint64) Mask {
	var mask uint64
	for _, r := range l.runs {
		w, guard := m[r.word], l.guard[r.word]
		ones := guard >> ((l.width - 1) & 63)
		for level, at := 1, r.position; level <= l.levels; level, at = level+1, at+len(l.fields) {
			reached := ((w | guard) - ones*uint64(level)) & guard
			if l.levels > 4 && reached == 0 { // with few levels the branch costs more than it saves
				break
			}
			mask |= bits.RotateLeft64(l.gather(reached), at)
		}
	}
	return Mask(mask)
}

// gather moves a word's guard bits to its low end.
func (l *Layout) gather(guards uint64) uint64 {
	switch l.width {
	case 8:
		return (guards >> 7) * 0x0102040810204080 >> 56
	case 16:
		return (guards >> 15) * 0x1000200040008000 >> 60
	default:
		return guards>>31&1 | guards>>63<<1
	}
}

// pack writes a monomial whose exponents fit the fields.
func (l *Layout) pack(m []uint64, exponents []int32, component int) {
	clear(m)
	for v, e := range exponents {
		f := l.fields[v]
		m[f.word] |= uint64(e) << f.shift
	}
	if l.component >= 0 {
		m[l.component] = uint64(component)
	}
	l.weigh(m)
}

// unpack appends the exponents to dst.
func (l *Layout) unpack(dst []int32, m []uint64) []int32 {
	for v := range l.fields {
		dst = append(dst, l.Exponent(m, v))
	}
	return dst
}
