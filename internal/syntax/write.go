package syntax

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"staircase/internal/choice"
	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// Format is a way to print a basis. It serves as a flag's value.
type Format uint8

// The formats.
const (
	Plain Format = iota
	Singular
	Msolve
	Macaulay2
	JSON
)

// FormatNames are the names that Set takes, in the order of the formats.
var FormatNames = []string{"plain", "singular", "msolve", "macaulay2", "json"}

func (f Format) String() string { return FormatNames[f] }

// Set picks a format by its name.
func (f *Format) Set(name string) error {
	i := slices.Index(FormatNames, strings.ToLower(name))
	if i < 0 {
		return fmt.Errorf("there is no format %q; use one of %s", name, strings.Join(FormatNames, ", "))
	}
	*f = Format(i)
	return nil
}

// Type names the flag's value in help texts.
func (Format) Type() string { return "format" }

// Check says why the format cannot hold a basis of this ring, if it cannot. Ask
// before the computation; Write asks again.
func (f Format) Check(spec poly.Spec) error {
	_, err := f.frame(spec, nil, false, 0)
	return err
}

// CheckProblem is Check for generators that will be read again: the format must
// not turn them into another problem.
func (f Format) CheckProblem(spec poly.Spec) error {
	switch {
	case f == Msolve && !spec.Order.Equal(monomial.Uniform(monomial.DegRevLex, len(spec.Variables))):
		return choice.Refuse("an msolve file always means grevlex; leave out %s, or choose another format", choice.OrderOption)
	case f == Singular && spec.Coefficients.Extension == coeff.PolynomialRing:
		return choice.Refuse("a Singular file cannot declare polynomial coefficients; give this %s to run instead", choice.OverOption)
	default:
		return f.Check(spec)
	}
}

// Style says how to print a basis.
type Style struct {
	Format  Format
	Lead    bool // lead terms only
	Threads int  // goroutines that spell elements
	// AsGiven prints generators as they are, without scaling them.
	AsGiven bool
}

// Write prints a basis that is sorted and reduced, each element as its canonical
// multiple.
func Write[C any](w io.Writer, ring *poly.Ring[C], basis []poly.Poly[C], style Style) error {
	if style.Lead {
		basis = leadTerms(ring, basis)
	}
	return WriteUnpacking(w, ring, basis, func() Unpacker[C] { return func(i int) []C { return basis[i].Coefficients } }, style)
}

// An Unpacker returns the coefficients of an element, which last until its next call.
type Unpacker[C any] func(element int) []C

// WriteUnpacking is Write for whole elements whose coefficients are kept in another form. Each
// goroutine gets an Unpacker of its own. Only coefficients with parameters must be in the basis too.
func WriteUnpacking[C any](w io.Writer, ring *poly.Ring[C], basis []poly.Poly[C], unpacker func() Unpacker[C], style Style) error {
	largest, err := checkExponents(style.Format, ring, basis)
	if err != nil {
		return err
	}
	frame, err := style.Format.frame(ring.Spec, relationsOf(ring), len(basis) == 0, largest)
	if err != nil {
		return err
	}
	p := &printer[C]{ring: ring, variables: frame.variables, brackets: frame.brackets}
	p.spellAll(basis)
	section := func(s section, spell func([]byte, poly.Poly[C]) []byte) error {
		return writeInOrder(w, s, chunksOf(basis), style.Threads, func() speller {
			unpack := unpacker()
			return func(dst []byte, i int) []byte {
				f := poly.Poly[C]{Monomials: basis[i].Monomials, Coefficients: unpack(i)}
				if !style.AsGiven && !f.IsZero() {
					f.Coefficients = ring.Domain.Canonical(f.Coefficients)
				}
				return spell(dst, f)
			}
		})
	}
	if err := section(frame.section, p.element); err != nil || style.Format != JSON {
		return err
	}
	return section(jsonTerms, p.termsInJSON)
}

func leadTerms[C any](ring *poly.Ring[C], basis []poly.Poly[C]) []poly.Poly[C] {
	leads := make([]poly.Poly[C], len(basis))
	for i, f := range basis {
		if ring.Domain.IsField() {
			leads[i] = ring.Term(ring.Domain.One(), f.Lead())
		} else {
			leads[i] = f.Terms(0, 1)
		}
	}
	return leads
}

// A section is the text around a list of elements.
type section struct{ head, between, foot string }

// A speller appends an element.
type speller func(dst []byte, element int) []byte

const (
	// chunkTerms is about how many terms a goroutine spells at a time.
	chunkTerms = 1 << 14
	// writeBytes repay a system call, and still fit in a core's cache.
	writeBytes = 1 << 17
)

// chunksOf returns the bounds of runs of elements with about chunkTerms.
func chunksOf[C any](elements []poly.Poly[C]) []int {
	bounds, terms := []int{0}, 0
	for i, f := range elements {
		if terms >= chunkTerms {
			bounds, terms = append(bounds, i), 0
		}
		terms += f.Len()
	}
	return append(bounds, len(elements))
}

// writeInOrder writes a section whose elements come in chunks.
func writeInOrder(w io.Writer, s section, bounds []int, threads int, newSpeller func() speller) error {
	separated := func() speller {
		spell := newSpeller()
		return func(dst []byte, i int) []byte {
			if i > 0 {
				dst = append(dst, s.between...)
			}
			return spell(dst, i)
		}
	}
	_, err := io.WriteString(w, s.head)
	switch threads = min(threads, len(bounds)-1); {
	case err != nil:
	case threads <= 1:
		err = writeAlone(w, bounds[len(bounds)-1], separated())
	default:
		err = writeSideBySide(w, bounds, threads, separated)
	}
	if err == nil {
		_, err = io.WriteString(w, s.foot)
	}
	return err
}

func writeAlone(w io.Writer, elements int, spell speller) error {
	var buffer []byte
	for i := range elements {
		if buffer = spell(buffer, i); len(buffer) >= writeBytes || i == elements-1 {
			if _, err := w.Write(buffer); err != nil {
				return err
			}
			buffer = buffer[:0]
		}
	}
	return nil
}

// writeSideBySide gives chunk k to goroutine k modulo threads, which has two buffers: that
// bounds the memory.
func writeSideBySide(w io.Writer, bounds []int, threads int, newSpeller func() speller) error {
	chunks := len(bounds) - 1
	stop := make(chan struct{})
	filled := make([]chan []byte, threads)
	var spellers sync.WaitGroup
	defer spellers.Wait()
	defer close(stop)
	for t := range filled {
		filled[t] = make(chan []byte)
		spellers.Go(func() {
			var buffer, inUse []byte
			for k, spell := t, newSpeller(); k < chunks; k += threads {
				buffer = buffer[:0]
				for i := bounds[k]; i < bounds[k+1]; i++ {
					buffer = spell(buffer, i)
				}
				select {
				case filled[t] <- buffer:
					buffer, inUse = inUse, buffer
				case <-stop:
					return
				}
			}
		})
	}
	for k := range chunks {
		if _, err := w.Write(<-filled[k%threads]); err != nil {
			return err
		}
	}
	return nil
}
