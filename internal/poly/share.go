package poly

import (
	"math"
	"slices"

	"staircase/internal/coeff"
	"staircase/internal/monomial"
)

// shortestShared is the length up to which sharing a support costs more than it saves,
// as measured on the sparse benchmarks.
const shortestShared = 24

// leastDensity is the share of a padded tail that must not be zero, or more than 1
// where no tail is padded. Over F_q a bundle of four costs 0.4 of four single rows, and
// chance alone makes one coefficient in q zero. Over Z a bundle spares loads and stores but no
// products, and any share from 0.4 to 0.6 does about as well.
func (r *Ring[C]) leastDensity() float64 {
	if field := coeff.Packing(r.Domain); field != nil && r.Algebra == nil {
		return 0.4 * (1 - 0.7*math.Exp2(-field.Bits()))
	}
	if _, ok := any(r.Domain).(coeff.Integers); ok && r.Algebra == nil {
		return 0.45
	}
	return 2
}

// KeepDense takes off their one support the polynomials that do not repay it. If
// those are many, the tails may fall into several classes, and it leaves them all
// for Share.
func KeepDense[C any](r *Ring[C], polys []Padded[C]) []Padded[C] {
	density, terms, dense := r.leastDensity(), 0, 0
	repays := func(p *Padded[C], density float64) bool {
		return p.terms > shortestShared && float64(p.terms) >= density*float64(len(p.f.Coefficients))
	}
	for i := range polys {
		// Two classes of equal size would be at 0.5, which is 1.25 times the least.
		if terms += polys[i].terms; repays(&polys[i], 1.5*density) {
			dense += polys[i].terms
		}
	}
	for i := range polys {
		if 2*dense < terms || len(polys) == 1 || !repays(&polys[i], density) {
			polys[i] = polys[i].Poly().Padded()
		}
	}
	return polys
}

// Share finds the polynomials whose tails lie on nearly the same monomials, and
// moves them to a Support. It leaves alone those that have one.
func (r *Ring[C]) Share(polys []*Padded[C]) {
	polys = slices.DeleteFunc(slices.Clone(polys), func(p *Padded[C]) bool { return p.support != nil || p.terms <= shortestShared })
	if len(polys) < 2 || r.leastDensity() > 1 {
		return
	}
	slices.SortStableFunc(polys, func(p, q *Padded[C]) int { return q.terms - p.terms })
	marks := make([]int32, r.Table.Len())
	for _, c := range clusters(polys, marks) {
		if len(c.polys) > 1 {
			r.pad(c, marks)
		}
	}
}

type cluster[C any] struct {
	monomials []monomial.ID
	polys     []*Padded[C]
}

// clusters gives each monomial to the first cluster that uses it, and marks it with
// that cluster's number plus 1. A polynomial joins the one cluster that it overlaps.
func clusters[C any](polys []*Padded[C], owner []int32) (all []cluster[C]) {
	for _, p := range polys {
		tail, _ := p.Tail()
		home, fits := homeOf(tail, owner)
		if !fits {
			continue
		}
		if home == 0 {
			all = append(all, cluster[C]{})
			home = int32(len(all))
		}
		c := &all[home-1]
		c.polys = append(c.polys, p)
		for _, m := range tail {
			if owner[m] == 0 {
				owner[m], c.monomials = home, append(c.monomials, m)
			}
		}
	}
	return all
}

func homeOf(tail []monomial.ID, owner []int32) (home int32, fits bool) {
	owned := 0
	for _, m := range tail {
		if o := owner[m]; o != 0 {
			if home != 0 && o != home {
				return 0, false
			}
			home = o
			owned++
		}
	}
	return home, owned == 0 || 4*owned >= len(tail)
}

func (r *Ring[C]) pad(c cluster[C], position []int32) {
	r.Table.SortDescending(c.monomials)
	for at, m := range c.monomials {
		position[m] = int32(at)
	}
	support, density := NewSupport(r.Domain, c.monomials), r.leastDensity()
	for _, p := range c.polys {
		monomials, tail := p.Tail()
		start, coefficients := int(position[monomials[0]]), p.f.Coefficients
		length := len(c.monomials) - start
		if float64(len(tail)) < density*float64(length) {
			continue
		}
		if len(tail) < length {
			coefficients = slices.Repeat([]C{r.Domain.Zero()}, 1+length)
			coefficients[0] = p.LeadCoefficient()
			for j, m := range monomials {
				coefficients[1+int(position[m])-start] = tail[j]
			}
		}
		*p = support.Pad(p.Lead(), coefficients, p.terms)
	}
}
