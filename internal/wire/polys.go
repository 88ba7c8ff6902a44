package wire

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"sync/atomic"

	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/wire/wirepb"
)

// AppendMonomials encodes monomials of a ring with the given rank.
func AppendMonomials(dst []byte, table *monomial.Table, rank int, monomials []monomial.ID) []byte {
	var exponents []int32
	for _, m := range monomials {
		exponents = table.Exponents(exponents[:0], m)
		for _, e := range exponents {
			dst = binary.AppendUvarint(dst, uint64(e))
		}
		if rank > 0 {
			dst = binary.AppendUvarint(dst, uint64(table.Component(m)))
		}
	}
	return dst
}

// ParseMonomials reads what AppendMonomials wrote, into a table.
func ParseMonomials(src []byte, table *monomial.Table, rank int) ([]monomial.ID, error) {
	n := table.Variables()
	var monomials []monomial.ID
	table.Reserve(len(src) / max(n, 1))
	for values := make([]int32, n+min(rank, 1), n+1); len(src) > 0; {
		for i := range values {
			if len(src) > 0 && src[0] < 0x80 {
				values[i], src = int32(src[0]), src[1:]
				continue
			}
			value, used := binary.Uvarint(src)
			if used <= 0 || value > monomial.MaxExponent {
				return nil, malformed("an exponent")
			}
			values[i], src = int32(value), src[used:]
		}
		component := int(values[:n+1][n])
		if component > rank {
			return nil, malformed("a component")
		}
		monomials = append(monomials, table.Intern(values[:n], component))
	}
	return monomials, nil
}

// EncodePolys encodes polynomials of a ring. It only reads the batch's table.
func EncodePolys[C any](ring *poly.Ring[C], batch poly.Batch[C]) *wirepb.Polynomials {
	var used []monomial.ID
	rank := make([]int32, batch.Table.Len()) // counted from 1
	for _, f := range batch.Polys {
		for _, m := range f.Monomials {
			if rank[m] == 0 {
				rank[m], used = 1, append(used, m)
			}
		}
	}
	batch.Table.SortDescending(used)
	return newEncodedList(ring, batch.Table, used, rank).Encode(batch.Polys)
}

// An EncodedList is monomials that are encoded once, for any number of batches. Those
// batches then hit a reader's Recent.
type EncodedList[C any] struct {
	domain  coeff.Domain[C]
	encoded []byte
	rank    []int32 // by monomial: its place, counted from 1
}

// EncodeList encodes monomials of the ring's table, which descend.
func EncodeList[C any](ring *poly.Ring[C], monomials []monomial.ID) *EncodedList[C] {
	return newEncodedList(ring, ring.Table, monomials, make([]int32, ring.Table.Len()))
}

func newEncodedList[C any](ring *poly.Ring[C], table *monomial.Table, monomials []monomial.ID, rank []int32) *EncodedList[C] {
	for i, m := range monomials {
		rank[m] = int32(i + 1)
	}
	return &EncodedList[C]{ring.Domain, AppendMonomials(nil, table, ring.Spec.Rank, monomials), rank}
}

// Holds reports whether all monomials of f are in the list.
func (l *EncodedList[C]) Holds(f poly.Poly[C]) bool {
	return !slices.ContainsFunc(f.Monomials, func(m monomial.ID) bool { return l.rank[m] == 0 })
}

// Encode encodes polynomials that the list holds.
func (l *EncodedList[C]) Encode(polys []poly.Poly[C]) *wirepb.Polynomials {
	encoded, rank := &wirepb.Polynomials{Monomials: l.encoded}, l.rank
	for _, f := range polys {
		var runs []byte
		for i, last := 0, int32(0); i < f.Len(); {
			start, first := i, rank[f.Monomials[i]]
			for i++; i < f.Len() && rank[f.Monomials[i]] == first+int32(i-start); i++ {
			}
			runs = binary.AppendUvarint(binary.AppendUvarint(runs, uint64(first-last-1)), uint64(i-start))
			last = rank[f.Monomials[i-1]]
		}
		coefficients := l.domain.AppendBinary(make([]byte, 0, 4*f.Len()), f.Coefficients)
		encoded.Polynomials = append(encoded.Polynomials, &wirepb.Polynomial{Runs: runs, Coefficients: coefficients})
	}
	return encoded
}

// DecodePolys returns well-formed polynomials of a ring, on a fresh fork of its
// table. Of that table it reads only the layout.
func DecodePolys[C any](ring *poly.Ring[C], encoded *wirepb.Polynomials) (poly.Batch[C], error) {
	return DecodeSimilarPolys(new(Recent), ring, encoded)
}

// Recent is the two lists of monomials that were decoded last. The results of one stretch of a dense
// matrix all have the same list, and it takes longer to read than their coefficients.
type Recent struct {
	lists [2]atomic.Pointer[monomialList]
}

type monomialList struct {
	encoded   []byte
	table     *monomial.Table
	monomials []monomial.ID // descending
}

// DecodeSimilarPolys is DecodePolys for batches of one ring that may share their table,
// which nobody may then change.
func DecodeSimilarPolys[C any](recent *Recent, ring *poly.Ring[C], encoded *wirepb.Polynomials) (poly.Batch[C], error) {
	list, err := recent.decode(ring.Table, ring.Spec.Rank, encoded.GetMonomials())
	if err != nil {
		return poly.Batch[C]{}, err
	}
	return decodeTerms(ring, list, encoded)
}

func (r *Recent) decode(like *monomial.Table, rank int, encoded []byte) (list *monomialList, err error) {
	for i := range r.lists {
		if list = r.lists[i].Load(); list != nil && bytes.Equal(list.encoded, encoded) {
			return list, nil
		}
	}
	if list, err = decodeList(like.Fork(), rank, min(rank, 1), encoded); err == nil {
		r.lists[1].Store(r.lists[0].Swap(list))
	}
	return list, err
}

func decodeList(table *monomial.Table, rank, leastComponent int, encoded []byte) (*monomialList, error) {
	monomials, err := ParseMonomials(encoded, table, rank)
	if err != nil {
		return nil, err
	}
	for i, m := range monomials {
		if table.Component(m) < leastComponent || i > 0 && table.Compare(monomials[i-1], m) <= 0 {
			return nil, malformed("the list of monomials")
		}
	}
	return &monomialList{encoded, table, monomials}, nil
}

func decodeTerms[C any](ring *poly.Ring[C], list *monomialList, encoded *wirepb.Polynomials) (_ poly.Batch[C], err error) {
	batch := poly.Batch[C]{Table: list.table, Polys: make([]poly.Poly[C], len(encoded.GetPolynomials()))}
	for i, p := range encoded.GetPolynomials() {
		f := &batch.Polys[i]
		if f.Monomials, err = parseRuns(p.GetRuns(), list.monomials); err != nil {
			return batch, err
		}
		if f.Coefficients, err = ring.Domain.ParseBinary(p.GetCoefficients(), f.Len()); err != nil {
			return batch, fmt.Errorf("%w: %w", ErrMalformed, err)
		}
		if hasZero(ring, f.Coefficients) {
			return batch, malformed("a term with coefficient zero")
		}
	}
	return batch, nil
}

func hasZero[C any](ring *poly.Ring[C], coefficients []C) bool {
	if residues, ok := any(coefficients).([]uint32); ok {
		return slices.Contains(residues, 0)
	}
	return slices.ContainsFunc(coefficients, ring.Domain.IsZero)
}

func parseRuns(src []byte, list []monomial.ID) ([]monomial.ID, error) {
	var monomials []monomial.ID
	for len(src) > 0 {
		skip, used := binary.Uvarint(src)
		take, more := binary.Uvarint(src[max(used, 0):])
		if used <= 0 || more <= 0 || skip > uint64(len(list)) || take > uint64(len(list))-skip {
			return nil, malformed("the terms of a polynomial")
		}
		if run := list[skip : skip+take : skip+take]; monomials == nil {
			monomials = run
		} else {
			monomials = append(monomials, run...)
		}
		src, list = src[used+more:], list[skip+take:]
	}
	return monomials, nil
}
