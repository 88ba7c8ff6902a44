package monomial

// Importer carries monomials from one table to another, and looks each up once.
type Importer struct {
	target, source *Table
	known          []ID // ID+1 in the target, by ID in the source
}

// Importer returns an Importer from source.
func (t *Table) Importer(source *Table) *Importer {
	return &Importer{target: t, source: source}
}

// All returns the target's IDs for the monomials, in a new slice.
func (im *Importer) All(monomials []ID) []ID { return im.Into(make([]ID, len(monomials)), monomials) }

// Into is All, in a slice of the same length as monomials.
func (im *Importer) Into(imported, monomials []ID) []ID {
	im.known = append(im.known, make([]ID, im.source.Len()-len(im.known))...)
	if n := min(len(monomials), im.source.Len()); n > 2*im.target.Len() {
		im.target.Reserve(n) // most must be new, and growing by steps would leave as much again behind
	}
	for i, m := range monomials {
		if im.known[m] == 0 {
			im.known[m] = im.target.Import(im.source, m) + 1
		}
		imported[i] = im.known[m] - 1
	}
	return imported
}

// Excerpt returns a table of One and copies of some monomials, which it renames in place. It
// costs no search, and serves only as a source: nothing can be added to it or found in it.
func (t *Table) Excerpt(lists ...[]ID) *Table {
	n := 1
	for _, list := range lists {
		n += len(list)
	}
	e := &Table{layout: t.layout, highest: t.highest, err: t.err}
	stride, renamed, next := t.layout.stride, make([]ID, t.Len()), One+1
	words, hashes := make([]uint64, n*stride), make([]uint64, n)
	for _, list := range lists {
		for i, m := range list {
			if m != One && renamed[m] == One {
				for j, w := range t.Words(m) {
					words[int(next)*stride+j] = w
				}
				renamed[m], hashes[next], next = next, t.hashes[m], next+1
			}
			list[i] = renamed[m]
		}
	}
	e.words, e.hashes = words, hashes[:next]
	return e
}
