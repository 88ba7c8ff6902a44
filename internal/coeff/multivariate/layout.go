package multivariate

// MaxExponent bounds the exponent of a parameter.
const MaxExponent = 1<<31 - 1

// layout packs exponents into words that compare as the lex order does. The top
// bit of each field is a guard that stays clear, so a sum of two monomials cannot
// carry into a neighbour, and a guard that is set shows an overflow or a borrow.
type layout struct {
	bits   uint
	stride int // words in a monomial
	guard  uint64
	fields []field
}

type field struct {
	word  int
	shift uint
}

// ladder returns the layouts for n variables, from the narrowest up to the one
// that holds MaxExponent.
func ladder(n int) []layout {
	var layouts []layout
	for perWord := min(max(n, 2), 16); ; perWord = (perWord + 1) / 2 {
		l := layout{bits: uint(64 / perWord), stride: (n + perWord - 1) / perWord}
		for i := range perWord {
			l.guard |= 1 << (uint(i+1)*l.bits - 1)
		}
		for i := range n {
			l.fields = append(l.fields, field{i / perWord, uint(perWord-1-i%perWord) * l.bits})
		}
		if layouts = append(layouts, l); perWord == 2 {
			return layouts
		}
	}
}

func (l *layout) limit() uint32 { return 1<<(l.bits-1) - 1 }

// monomial returns monomial i of a list.
func (l *layout) monomial(words []uint64, i int) []uint64 { return words[i*l.stride : (i+1)*l.stride] }

// unpack appends the exponents of a list of monomials, guards included.
func (l *layout) unpack(dst []uint32, words []uint64) []uint32 {
	mask := uint64(1)<<l.bits - 1
	for ; len(words) > 0; words = words[l.stride:] {
		for _, f := range l.fields {
			dst = append(dst, uint32(words[f.word]>>f.shift&mask))
		}
	}
	return dst
}

// pack is the inverse of unpack, for exponents up to the limit.
func (l *layout) pack(exponents []uint32) []uint64 {
	n := len(l.fields)
	words := make([]uint64, len(exponents)/n*l.stride)
	for m := words; len(m) > 0; m, exponents = m[l.stride:], exponents[n:] {
		for i, f := range l.fields {
			m[f.word] |= uint64(exponents[i]) << f.shift
		}
	}
	return words
}

// column appends the exponent of one variable in each of a list of monomials.
func (l *layout) column(dst []uint32, words []uint64, variable int) []uint32 {
	f, mask := l.fields[variable], uint64(l.limit())
	for i := f.word; i < len(words); i += l.stride {
		dst = append(dst, uint32(words[i]>>f.shift&mask))
	}
	return dst
}

// atLeast reports whether no field of x is below that of y.
func (l *layout) atLeast(x, y uint64) bool { return ((x|l.guard)-y)&l.guard == l.guard }

// extent returns the fieldwise least and greatest of a list of monomials.
func (l *layout) extent(words []uint64) (low, high []uint64) {
	both := make([]uint64, 2*l.stride)
	guard, down := l.guard, (l.bits-1)&63
	for w := range l.stride {
		least, greatest := words[w], words[w]
		for i := w; i < len(words); i += l.stride {
			x := words[i]
			above, below := ((x|guard)-greatest)&guard, ((least|guard)-x)&guard
			greatest ^= (x ^ greatest) & (above - above>>down)
			least ^= (x ^ least) & (below - below>>down)
		}
		both[w], both[l.stride+w] = least, greatest
	}
	return both[:l.stride], both[l.stride:]
}
