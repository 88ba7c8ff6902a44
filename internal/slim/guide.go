package slim

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/monomial"
)

// guide is the modular GECD of Galligo, Pottier and Traverso, section 6: an image of the
// computation shows which pairs are useless. It keeps the images of the elements from one
// job to the next, which saves time and changes no result.
type guide[C any] struct {
	mutex    sync.Mutex
	seed     uint64
	images   *image[C]
	elements map[basis.Index]elementImage
}

type elementImage struct {
	written basis.Version
	values  []coeff.Wide
}

// run keeps the rows whose images do not reduce to zero by the basis and the rows before
// them, and every row if there is no image.
func (g *guide[C]) run(ctx context.Context, b *basis.Basis[C], ring coeff.Fractions[C], job Job) (Result[C], error) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.images == nil || g.seed != job.Seed {
		field, at := ring.Specialise(job.Seed)
		g.seed, g.images, g.elements = job.Seed, &image[C]{Finite: field, at: at}, map[basis.Index]elementImage{}
	}
	all := make([]int, len(job.Rows))
	for i := range all {
		all[i] = i
	}
	if g.images.Finite == nil {
		return Result[C]{Useful: all}, nil
	}
	t := newBatch(ctx, b, g.images)
	t.load = func(f *reducer[C, coeff.Wide]) []coeff.Wide {
		known := g.elements[f.replaces]
		if written := b.At(f.replaces).Written; known.written != written {
			known = elementImage{written, g.images.Load(f.Coefficients)}
			g.elements[f.replaces] = known
		}
		return known.values
	}
	useful := independent(t, job.Rows, slices.Clone(all))
	if t.failed(); g.images.singular {
		g.images, useful = nil, all
	}
	return Result[C]{Useful: useful}, t.err
}

// independent filters the places of rows. A row may lean only on rows whose own
// representations will lie below its LCM, so it takes them by ascending LCM, and among
// equals the S-polynomials before the elements, whose leads reach theirs.
func independent[C any](t *batch[C, coeff.Wide], rows []Row, places []int) []int {
	lcms, costs := make([]monomial.ID, len(rows)), make([]int64, len(rows))
	for i, r := range rows {
		lcms[i], costs[i] = t.lcm(r), t.element(r.First).weight+t.element(r.Second).weight
		if r.First == r.Second {
			costs[i] += 1 << 62
		}
	}
	slices.SortStableFunc(places, func(i, j int) int {
		return cmp.Or(t.ring.Table.Compare(lcms[i], lcms[j]), cmp.Compare(costs[i], costs[j]))
	})
	pivots := map[monomial.ID]row[coeff.Wide]{}
	places = slices.DeleteFunc(places, func(i int) bool {
		for f := t.start(rows[i]); !f.isZero(); {
			m := f.monomials[0]
			if _, known := pivots[m]; !known {
				g := t.lightest(m)
				if g == nil {
					pivots[m] = row[coeff.Wide]{monomials: f.monomials, values: t.arithmetic.(*image[C]).monic(f.values)}
					return false
				}
				pivots[m] = t.multiple(g, m)
			}
			f = t.cancel(f, 0, pivots[m])
		}
		return true
	})
	slices.Sort(places)
	return places
}

// image is the arithmetic of the values of whole coefficients at a random point. Its
// reducers are monic.
type image[C any] struct {
	coeff.Finite[coeff.Wide]
	at func(C) coeff.Wide
	// singular says that a lead coefficient vanished, so that no result holds.
	singular bool
}

func (m *image[C]) Load(coefficients []C) []coeff.Wide {
	values := make([]coeff.Wide, len(coefficients))
	for i, c := range coefficients {
		values[i] = m.at(c)
	}
	return m.monic(values)
}

func (m *image[C]) monic(values []coeff.Wide) []coeff.Wide {
	if m.IsZero(values[0]) {
		m.singular = true
		return values
	}
	inverse, scaled := m.Normaliser(values[0]), make([]coeff.Wide, len(values))
	for i, c := range values {
		scaled[i] = m.Mul(inverse, c)
	}
	return scaled
}

func (m *image[C]) Cancel(c, _ coeff.Wide) (a, b coeff.Wide) { return m.One(), m.Neg(c) }
func (m *image[C]) Combine(_, x, b, y coeff.Wide) coeff.Wide { return m.Add(x, m.Mul(b, y)) }
func (m *image[C]) IsOne(a coeff.Wide) bool                  { return a == m.One() }
func (*image[C]) Store([]coeff.Wide) []C                     { panic("slim: an image has no preimage") }
func (*image[C]) Tidy([]coeff.Wide)                          {}
func (*image[C]) Size(coeff.Wide) int                        { return 1 }
