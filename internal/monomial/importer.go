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
	for i, m := range monomials {
		if im.known[m] == 0 {
			im.known[m] = im.target.Import(im.source, m) + 1
		}
		imported[i] = im.known[m] - 1
	}
	return imported
}
