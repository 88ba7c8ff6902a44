package stage

import (
	"fmt"
	"slices"

	"staircase/internal/matrix"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/task"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// A remainder is a polynomial that a task has returned. One that came encoded keeps its
// bytes, so that the coordinator can pass it on as it is.
type remainder[C any] struct {
	poly.Poly[C]
	table   *monomial.Table
	list    []byte // the encoded table
	encoded *wirepb.Polynomial
	from    task.WorkerID
	ready   *matrix.Pivot[C] // if the matrix with its table has made one
}

func remaindersOf[C any](table *monomial.Table, polys []poly.Poly[C]) []*remainder[C] {
	all := make([]*remainder[C], len(polys))
	for i, f := range polys {
		all[i] = &remainder[C]{Poly: f, table: table}
	}
	return all
}

func batchOf[C any](remainders []*remainder[C]) poly.Batch[C] {
	batch := poly.Batch[C]{Table: remainders[0].table}
	for _, r := range remainders {
		batch.Polys = append(batch.Polys, r.Poly)
	}
	return batch
}

// byTable cuts a list into runs that have one table.
func byTable[C any](remainders []*remainder[C]) (runs [][]*remainder[C]) {
	start := 0
	for i, r := range remainders {
		if i+1 == len(remainders) || remainders[i+1].table != r.table {
			runs, start = append(runs, remainders[start:i+1]), i+1
		}
	}
	return runs
}

func encodeRemainders[C any](ring *poly.Ring[C], remainders []*remainder[C]) *wirepb.PolynomialList {
	list := new(wirepb.PolynomialList)
	for _, run := range byTable(remainders) {
		if run[0].encoded == nil {
			list.Batches = append(list.Batches, wire.EncodePolys(ring, batchOf(run)))
			continue
		}
		batch := &wirepb.Polynomials{Monomials: run[0].list}
		for _, r := range run {
			batch.Polynomials = append(batch.Polynomials, r.encoded)
		}
		list.Batches = append(list.Batches, batch)
	}
	return list
}

// A remainderDecoder reads the polynomials of one Hermite form. Most stand on one list
// of monomials.
type remainderDecoder[C any] struct {
	ring   *poly.Ring[C]
	recent wire.Recent
}

func (d *remainderDecoder[C]) batch(encoded *wirepb.Polynomials) ([]*remainder[C], error) {
	if len(encoded.GetPolynomials()) == 0 {
		return nil, nil
	}
	recent := &d.recent
	if len(encoded.GetMonomials()) == 0 {
		recent = new(wire.Recent)
	}
	batch, err := wire.DecodeSimilarPolys(recent, d.ring, encoded)
	if err != nil {
		return nil, err
	}
	all := remaindersOf(batch.Table, batch.Polys)
	for i, r := range all {
		r.list, r.encoded = encoded.GetMonomials(), encoded.GetPolynomials()[i]
	}
	return all, nil
}

// list returns polynomials that are not zero.
func (d *remainderDecoder[C]) list(list *wirepb.PolynomialList) (all []*remainder[C], err error) {
	for _, encoded := range list.GetBatches() {
		batch, err := d.batch(encoded)
		if err != nil {
			return nil, err
		}
		all = append(all, batch...)
	}
	if slices.ContainsFunc(all, (*remainder[C]).IsZero) {
		return nil, fmt.Errorf("%w: a pivot or a leftover is zero", wire.ErrMalformed)
	}
	return all, nil
}

// normalised reports whether polynomials that are not zero can be pivots.
func (d *remainderDecoder[C]) normalised(pivots []*remainder[C]) bool {
	domain := d.ring.Domain
	return !slices.ContainsFunc(pivots, func(r *remainder[C]) bool { return !domain.IsOne(domain.Normaliser(r.LeadCoefficient())) })
}
