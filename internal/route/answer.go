package route

import (
	"context"
	"fmt"
	"io"
	"slices"

	"staircase/internal/engine"
	"staircase/internal/hilbert"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/strategy"
	"staircase/internal/syntax"
	"staircase/internal/task"
)

// Answer is a reduced basis. Its methods only read it.
type Answer interface {
	Spec() poly.Spec
	Len() int
	// Element returns the multiple of an element that Write prints.
	Element(i int) Element
	Progress() task.Progress
	Write(w io.Writer, style syntax.Style) error
	// CheckFormat says why a format cannot hold the answer, if it cannot.
	CheckFormat(format syntax.Format) error
	// Series returns the Hilbert series of the lead ideal.
	Series(ctx context.Context) (hilbert.Series, error)
	// NormalForms reads polynomials in the answer's ring, and divides them by it.
	NormalForms(ctx context.Context, env task.Env, polynomials []string) ([]Element, error)
}

type answer[C any] struct {
	result engine.Result[C] // whose elements may lack their tails
	basis  func() []poly.Poly[C]
	// divisors are the basis and the elements that are zero over Z/m.
	divisors func() []poly.Poly[C]
	// whole is the answer in the polynomial ring, if this one is in a quotient ring.
	whole *answer[C]
	write func(io.Writer, *poly.Ring[C], syntax.Style) error // as in lateTails
}

// lateTails makes the whole elements of an answer that has only its lead terms.
type lateTails[C any] struct {
	whole func() []poly.Poly[C]
	// write, if set, prints them without making them all.
	write func(io.Writer, *poly.Ring[C], syntax.Style) error
}

func newAnswer[C any](result engine.Result[C]) answer[C] {
	divisors := result.Basis
	if m, ok := modulusOf(result.Ring); ok {
		result.Basis = slices.DeleteFunc(slices.Clone(result.Basis), func(f poly.Poly[C]) bool {
			return result.Ring.Domain.Equal(f.LeadCoefficient(), m)
		})
	}
	result.Progress.Elements = len(result.Basis)
	return answer[C]{result: result, basis: func() []poly.Poly[C] { return result.Basis }, divisors: func() []poly.Poly[C] { return divisors }}
}

func (a answer[C]) Spec() poly.Spec         { return a.result.Ring.Spec }
func (a answer[C]) Len() int                { return len(a.result.Basis) }
func (a answer[C]) Progress() task.Progress { return a.result.Progress }

func (a answer[C]) Element(i int) Element {
	f := a.basis()[i]
	f.Coefficients = a.result.Ring.Domain.Canonical(f.Coefficients)
	return element[C]{a.result.Ring, f}
}

func (a answer[C]) Write(w io.Writer, style syntax.Style) error {
	if a.whole != nil && style.Format != syntax.Plain {
		return a.whole.Write(w, style) // the other formats declare the polynomial ring
	}
	if style.Lead {
		return syntax.Write(w, a.result.Ring, a.result.Basis, style)
	}
	if a.write != nil {
		return a.write(w, a.result.Ring, style)
	}
	return syntax.Write(w, a.result.Ring, a.basis(), style)
}

func (a answer[C]) CheckFormat(format syntax.Format) error {
	return CheckFormat(format, a.Spec(), a.result.Ring.Algebra == nil)
}

// CheckFormat says why a format cannot hold a basis in a ring, if it cannot.
func CheckFormat(format syntax.Format, spec poly.Spec, commutes bool) error {
	if err := format.Check(spec); err != nil || commutes {
		return err
	}
	return format.CheckAlgebra()
}

func (a answer[C]) Series(ctx context.Context) (hilbert.Series, error) {
	if a.whole != nil {
		return a.whole.Series(ctx)
	}
	leads := make([]monomial.ID, a.Len())
	for i, f := range a.result.Basis {
		leads[i] = f.Lead()
	}
	return hilbert.Of(ctx, a.result.Ring.Table, a.Spec().Rank, leads)
}

func (a answer[C]) NormalForms(ctx context.Context, env task.Env, polynomials []string) ([]Element, error) {
	ring := a.result.Ring.Fork()
	dividends, err := readAll(ring, "polynomial", polynomials)
	if err != nil {
		return nil, err
	}
	forms, err := normalForms(ctx, env, ring, ring.Import(a.result.Ring.Table, a.divisors()), dividends, strategy.Dividing{})
	return elementsOf(ring, forms), err
}

// readAll reads polynomials, which errors call by a kind and their number.
func readAll[C any](ring *poly.Ring[C], kind string, texts []string) (polys []poly.Poly[C], err error) {
	polys = make([]poly.Poly[C], len(texts))
	for i, text := range texts {
		if polys[i], err = syntax.Polynomial(ring, fmt.Sprintf("<%s %d>", kind, i+1), text); err != nil {
			return nil, err
		}
	}
	return polys, nil
}

// normalForms returns the remainders in the ring of its arguments.
func normalForms[C any](ctx context.Context, env task.Env, ring *poly.Ring[C], divisors, dividends []poly.Poly[C], how strategy.Dividing) (remainders []poly.Poly[C], err error) {
	d, err := strategy.Divide(ctx, env, ring, divisors, dividends, how)
	if err != nil {
		return nil, err
	}
	for _, combination := range d.Results {
		remainders = append(remainders, d.Combinations[combination].Poly)
	}
	return ring.Import(d.Ring.Table, remainders), nil
}
