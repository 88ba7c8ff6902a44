package syntax

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"
	"strconv"

	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// AppendPoly appends f as the plain format spells it, without scaling it.
func AppendPoly[C any](dst []byte, ring *poly.Ring[C], f poly.Poly[C]) []byte {
	p := printer[C]{ring: ring, variables: ring.Spec.Variables, brackets: "[]"}
	return p.element(dst, f)
}

// A printer spells the elements of a ring. Any number of goroutines may share it.
type printer[C any] struct {
	ring      *poly.Ring[C]
	variables []string
	brackets  string     // around a vector
	spellings *spellings // nil if monomials are spelled as they come
}

// spellings holds "*x^2*y" for each monomial of a basis, which has few of them
// among many terms.
type spellings struct {
	text    []byte // ends in padding
	spans   []span // by ID
	longest int
}

type span struct{ start, end uint32 }

// padding lets the loop over F_p copy a fixed number of bytes, with no call.
const padding = 32

// spellAll fills the cache, unless it would outgrow its offsets.
func (p *printer[C]) spellAll(basis []poly.Poly[C]) {
	used := make([]bool, p.ring.Table.Len())
	for _, f := range basis {
		for _, m := range f.Monomials {
			used[m] = true
		}
	}
	s := &spellings{spans: make([]span, len(used))}
	for m := range used {
		if !used[m] {
			continue
		}
		start := len(s.text)
		if s.text = p.spell(s.text, monomial.ID(m)); len(s.text) >= 1<<31 {
			return
		}
		s.spans[m], s.longest = span{uint32(start), uint32(len(s.text))}, max(s.longest, len(s.text)-start)
	}
	s.text = append(s.text, make([]byte, padding)...)
	p.spellings = s
}

func (p *printer[C]) spell(dst []byte, m monomial.ID) []byte {
	if s := p.spellings; s != nil {
		return append(dst, s.text[s.spans[m].start:s.spans[m].end]...)
	}
	layout, words := p.ring.Table.Layout(), p.ring.Table.Words(m)
	for v, name := range p.variables {
		if e := layout.Exponent(words, v); e > 0 {
			if dst = append(append(dst, '*'), name...); e > 1 {
				dst = strconv.AppendInt(append(dst, '^'), int64(e), 10)
			}
		}
	}
	return dst
}

func (p *printer[C]) element(dst []byte, f poly.Poly[C]) []byte {
	if p.ring.Spec.Rank == 0 {
		return p.polynomial(dst, f)
	}
	table := p.ring.Table
	terms := make([]int, f.Len())
	for i := range terms {
		terms[i] = i
	}
	component := func(term int) int { return table.Component(f.Monomials[term]) }
	slices.SortStableFunc(terms, func(i, j int) int { return cmp.Compare(component(i), component(j)) })
	// A multiplier has no component, even in a module's ring.
	if !f.IsZero() && component(terms[len(terms)-1]) == 0 {
		return p.polynomial(dst, f)
	}
	dst = append(dst, p.brackets[0])
	var entry poly.Poly[C]
	for k := 1; k <= p.ring.Spec.Rank; k++ {
		entry.Monomials, entry.Coefficients = entry.Monomials[:0], entry.Coefficients[:0]
		for ; len(terms) > 0 && component(terms[0]) == k; terms = terms[1:] {
			entry.Append(f.Coefficients[terms[0]], f.Monomials[terms[0]])
		}
		dst = append(p.polynomial(dst, entry), ',')
	}
	dst[len(dst)-1] = p.brackets[1]
	return dst
}

func (p *printer[C]) polynomial(dst []byte, f poly.Poly[C]) []byte {
	if f.IsZero() {
		return append(dst, '0')
	}
	if field, ok := any(p.ring.Domain).(*coeff.Prime); ok && p.spellings != nil {
		dst = p.term(dst, f.LeadCoefficient(), f.Lead(), true)
		return p.spellings.appendPrimeTerms(dst, field.Modulus(), f.Monomials[1:], any(f.Coefficients[1:]).([]uint32))
	}
	for i, m := range f.Monomials {
		dst = p.term(dst, f.Coefficients[i], m, i == 0)
	}
	return dst
}

func (p *printer[C]) term(dst []byte, c C, m monomial.ID, first bool) []byte {
	if !first {
		dst = append(dst, '+')
	}
	digits := len(dst)
	if dst = p.ring.Domain.AppendText(dst, c); dst[digits] == '-' {
		if first {
			digits++
		} else {
			dst = append(dst[:digits-1], dst[digits:]...)
		}
	}
	end := len(dst)
	if dst = p.spell(dst, m); len(dst) > end && end == digits+1 && dst[digits] == '1' {
		dst = append(dst[:digits], dst[end+1:]...)
	}
	return dst
}

// appendPrimeTerms appends terms over F_p, each with its sign. Signs and
// lengths of residues are random, so it computes them without branches.
func (s *spellings) appendPrimeTerms(dst []byte, p uint32, monomials []monomial.ID, coefficients []uint32) []byte {
	const signAndDigits = 11
	n := len(dst)
	dst = slices.Grow(dst, len(monomials)*(signAndDigits+s.longest)+padding)
	out, text, spans := dst[:cap(dst)], s.text, s.spans
	for i, m := range monomials {
		c := coefficients[i]
		size := min(c, p-c)
		out[n] = '+' + 2*byte((p/2-c)>>31)
		n++
		at := spans[m]
		if size == 1 && at.end > at.start {
			at.start++
		} else {
			n += putDigits((*[16]byte)(out[n:]), size)
		}
		length := int(at.end - at.start)
		if *(*[padding]byte)(out[n:]) = [padding]byte(text[at.start:]); length > padding {
			copy(out[n:], text[at.start:at.end])
		}
		n += length
	}
	return out[:n]
}

// putDigits writes v, with 0 < v < 2^30, and returns the number of its digits.
func putDigits(out *[16]byte, v uint32) int {
	high, x := v/1e8, coeff.EightDigits(v%1e8)
	// high is at most 10.
	some, two := (high+15)>>4, (high+6)>>4
	out[0], out[1] = '0'+byte(high-9*two), '0'
	zeros := uint(bits.TrailingZeros64(x|uint64(some))) & 56
	n := (some + two) & 3
	binary.LittleEndian.PutUint64(out[n:], (x|coeff.ZeroDigits)>>zeros)
	return int(n) + 8 - int(zeros/8)
}
