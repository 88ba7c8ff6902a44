package monomial

// leastProbed products repay a pass of probes. A reduction machine, whose multiples are short, gains an eighth.
const leastProbed = 16

// Multiples sets dst[i] to the product of multiplier, from this table, and
// monomials[i], from source.
func (t *Table) Multiples(dst []ID, multiplier ID, source *Table, monomials []ID) {
	done := 0
	if source.layout == t.layout && len(monomials) >= leastProbed && max(t.highest, t.Grade(multiplier)+source.highest) < t.layout.exactBelow {
		done = t.probedMultiples(dst, multiplier, source, monomials)
	} else if source.layout == t.layout {
		done = t.packedMultiples(dst, t.Words(multiplier), t.hashes[multiplier], source, monomials)
	}
	for i := done; i < len(monomials); i++ {
		dst[i] = t.wideProduct(multiplier, t.Import(source, monomials[i]))
	}
}

// probedMultiples is packedMultiples for products that their hashes identify. Its cache misses overlap.
func (t *Table) probedMultiples(dst []ID, multiplier ID, source *Table, monomials []ID) int {
	t.index()
	for start := 0; start < len(monomials); start += probedAtOnce {
		end := min(start+probedAtOnce, len(monomials))
		if t.probe(dst[start:end], t.hashes[multiplier], source.hashes, monomials[start:end]) != 0 {
			continue
		}
		for i := start; i < end; i++ {
			if dst[i] == Missing && t.packedMultiples(dst[i:], t.Words(multiplier), t.hashes[multiplier], source, monomials[i:i+1]) == 0 {
				return i
			}
		}
	}
	return len(monomials)
}

// packedMultiples stops at the first product that overflows its fields, and
// returns the number that it has written.
func (t *Table) packedMultiples(dst []ID, factor []uint64, hash uint64, source *Table, monomials []ID) int {
	product := t.scratch
	factor, guard := factor[:len(product)], t.layout.guard[:len(product)]
	for i, m := range monomials {
		var overflow uint64
		for j, w := range source.words[int(m)*len(product):][:len(product)] {
			w += factor[j]
			product[j] = w
			overflow |= w & guard[j]
		}
		if overflow != 0 {
			return i
		}
		dst[i] = t.internHashed(product, hash+source.hashes[m])
	}
	return len(monomials)
}

// wideProduct multiplies, and widens the fields until the product fits.
func (t *Table) wideProduct(a, b ID) ID {
	var product [1]ID
	for t.packedMultiples(product[:], t.Words(a), t.hashes[a], t, []ID{b}) == 0 {
		if t.layout.wider == nil {
			t.err = ErrOverflow
			return One
		}
		t.widen()
	}
	return product[0]
}

// Missing stands for a product that Probe has left to Fill.
const Missing = ^ID(0)

// Shift is the multiple of a polynomial's monomials that takes its lead to a given
// monomial of the table. Probe and then Fill work it out, and add nothing to the
// table but the products.
type Shift struct {
	Products  []ID
	Top       ID
	Source    *Table // of Lead and Monomials
	Lead      ID
	Monomials []ID // none above Lead
}

// Shift is Probe and Fill in one go.
func (t *Table) Shift(products []ID, top ID, source *Table, lead ID, monomials []ID) {
	if s := (Shift{products, top, source, lead, monomials}); !t.Probe(&s) {
		t.Fill(&s)
	}
}

// Probe finds those products that the table has and that their hashes alone
// identify, and reports whether that is all of them. It changes nothing, so
// several goroutines may probe at once.
func (t *Table) Probe(s *Shift) bool {
	t.index()
	products := s.Products[:len(s.Monomials)]
	if t.layout.exactBelow <= t.highest {
		for i := range products {
			products[i] = Missing
		}
		return len(products) == 0
	}
	factor, least := t.hashes[s.Top]-s.Source.hashes[s.Lead], Missing
	for start := 0; start < len(products); start += probedAtOnce {
		end := min(start+probedAtOnce, len(products))
		least = min(least, t.probe(products[start:end], factor, s.Source.hashes, s.Monomials[start:end]))
	}
	return least != 0
}

// probedAtOnce products can be named by a byte.
const probedAtOnce = 256

// probe returns the least next of the slots that it has met. Each pass looks one slot further
// for the products that have met another's. No pass branches on what it reads, so its cache
// misses overlap.
func (t *Table) probe(products []ID, factor uint64, hashes []uint64, monomials []ID) ID {
	var open [probedAtOnce]uint8
	slots, shift, least, n := t.slots, t.shift&63, Missing, uint(0)
	products = products[:len(monomials)]
	for i, m := range monomials {
		hash := factor + hashes[m]
		s := &slots[hash>>shift]
		products[i], least, open[uint8(n)] = s.next-1, min(least, s.next), uint8(i)
		n += s.isAnother(hash)
	}
	for step, wrap := uint64(1), uint64(len(slots)-1); n > 0; step++ {
		before := open[:n]
		n = 0
		for _, i := range before {
			hash := factor + hashes[monomials[i]]
			s := &slots[(hash>>shift+step)&wrap]
			products[i], least, open[uint8(n)] = s.next-1, min(least, s.next), i
			n += s.isAnother(hash)
		}
	}
	return least
}

// isAnother is 1 for a slot that holds another hash, and else 0.
func (s *slot) isAnother(hash uint64) uint {
	differs := s.hash ^ hash
	return uint((differs | -differs) & -uint64(s.next) >> 63)
}

// Look works out products that the table is known to have. It changes nothing, so
// several goroutines may look at once.
func (t *Table) Look(s *Shift) {
	if t.Probe(s) {
		return
	}
	if s.Source.layout != t.layout {
		aside := t.Fork()
		aside.Multiples(s.Products, aside.Quotient(t, s.Top, s.Source, s.Lead), s.Source, s.Monomials)
		for i, m := range s.Products[:len(s.Monomials)] {
			s.Products[i], _ = t.Find(aside, m)
		}
		return
	}
	var buffer [16]uint64
	top, lead := t.Words(s.Top), s.Source.Words(s.Lead)
	product, hash := append(buffer[:0], top...), t.hashes[s.Top]-s.Source.hashes[s.Lead]
	for i, m := range s.Monomials {
		for j, w := range s.Source.Words(m) {
			product[j] = top[j] - lead[j] + w
		}
		s.Products[i] = t.slotOf(product, hash+s.Source.hashes[m]).next - 1
	}
}

// Fill works out the products that Probe left Missing.
func (t *Table) Fill(s *Shift) {
	var buffer [16]uint64
	factor, layout := append(buffer[:0], t.Words(s.Top)...), t.layout
	if s.Source.layout == layout {
		for j, w := range s.Source.Words(s.Lead) {
			factor[j] -= w
		}
	}
	hash := t.hashes[s.Top] - s.Source.hashes[s.Lead]
	for i := 0; i < len(s.Monomials); i++ {
		start := i
		for i < len(s.Monomials) && s.Products[i] == Missing {
			i++
		}
		if start == i {
			continue
		}
		if s.Source.layout == layout && t.layout == layout {
			start += t.packedMultiples(s.Products[start:i], factor, hash, s.Source, s.Monomials[start:i])
		}
		if start < i {
			t.wideShift(s, start, i)
		}
	}
}

func (t *Table) wideShift(s *Shift, start, end int) {
	aside, products := t.Fork(), s.Products[start:end]
	aside.Multiples(products, aside.Quotient(t, s.Top, s.Source, s.Lead), s.Source, s.Monomials[start:end])
	for i, m := range products {
		products[i] = t.Import(aside, m)
	}
	if aside.err != nil {
		t.err = aside.err
	}
}
