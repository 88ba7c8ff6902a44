// Package wire owns the one encoding of rings, polynomials, deltas and plans,
// for the network and the disk alike. It decides nothing, and checks the shape
// of all that it reads.
package wire

import (
	"errors"
	"fmt"
	"math"
	"math/big"

	"google.golang.org/protobuf/proto"

	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/wire/wirepb"
)

// ErrMalformed is the cause of every error of this package.
var ErrMalformed = errors.New("malformed data")

func malformed(what string) error { return fmt.Errorf("%w: %s", ErrMalformed, what) }

// Marshal encodes a message, always to the same bytes.
func Marshal(m proto.Message) []byte {
	data, err := proto.MarshalOptions{Deterministic: true}.Marshal(m)
	if err != nil {
		panic(fmt.Sprintf("wire: a message of ours does not encode: %v", err))
	}
	return data
}

// Unmarshal decodes a message.
func Unmarshal(data []byte, m proto.Message) error {
	if err := proto.Unmarshal(data, m); err != nil {
		return fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	return nil
}

// EncodeRing encodes a ring.
func EncodeRing[C any](ring *poly.Ring[C]) *wirepb.Ring {
	s, c := ring.Spec, ring.Spec.Coefficients
	r := &wirepb.Ring{Base: uint32(c.Base), Extension: uint32(c.Extension), Parameters: c.Parameters, Variables: s.Variables, Rank: uint32(s.Rank)}
	if c.Modulus != nil {
		r.Modulus = c.Modulus.String()
	}
	for _, a := range c.Minimal {
		r.MinimalPolynomial = append(r.MinimalPolynomial, a.RatString())
	}
	for _, b := range s.Order {
		r.Order = append(r.Order, &wirepb.OrderBlock{Kind: uint32(b.Kind), Size: uint32(b.Size), Weights: b.Weights})
	}
	if ring.Algebra != nil {
		r.Relations = EncodePolys(ring, ring.Algebra.Relations())
	}
	return r
}

// DecodeSpec returns the checked spec of an encoded ring.
func DecodeSpec(r *wirepb.Ring) (poly.Spec, error) {
	s := poly.Spec{Variables: r.GetVariables(), Rank: int(r.GetRank())}
	c := coeff.Spec{Base: coeff.Base(min(r.GetBase(), math.MaxUint8)), Extension: coeff.Extension(min(r.GetExtension(), math.MaxUint8)), Parameters: r.GetParameters()}
	if text := r.GetModulus(); text != "" {
		var ok bool
		if c.Modulus, ok = new(big.Int).SetString(text, 10); !ok {
			return s, malformed("the modulus")
		}
	}
	for _, text := range r.GetMinimalPolynomial() {
		a, ok := new(big.Rat).SetString(text)
		if !ok {
			return s, malformed("the minimal polynomial")
		}
		c.Minimal = append(c.Minimal, a)
	}
	s.Coefficients = c
	for _, b := range r.GetOrder() {
		s.Order = append(s.Order, monomial.Block{Kind: monomial.Kind(min(b.GetKind(), math.MaxUint8)), Size: int(b.GetSize()), Weights: b.GetWeights()})
	}
	if err := s.Check(); err != nil {
		return s, fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	return s, nil
}

// DecodeRelations gives a ring that was made from DecodeSpec its Algebra, if the
// encoded ring has one.
func DecodeRelations[C any](ring *poly.Ring[C], r *wirepb.Ring) error {
	if r.GetRelations() == nil {
		return nil
	}
	list, err := decodeList(ring.Table.Fork(), ring.Spec.Rank, 0, r.GetRelations().GetMonomials())
	if err != nil {
		return err
	}
	relations, err := decodeTerms(ring, list, r.GetRelations())
	if err != nil {
		return err
	}
	if ring.Algebra, err = poly.NewAlgebra(ring, relations); err != nil {
		return fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	return nil
}
