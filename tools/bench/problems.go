package main

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"staircase/internal/coeff"
	"staircase/internal/poly"
	"staircase/internal/syntax"
	"staircase/internal/testkit/corpus"
)

type problem struct {
	name, path string
	sha256     string // of the answer; empty if only msolve can tell
}

// problems lists the corpus's benchmarks and some random systems, as far as their
// names match. The random ones run only when the pattern names them.
func (s settings) problems() (all []problem, err error) {
	if s.examples != "" {
		return s.exampleProblems()
	}
	cases, err := corpus.Load("bench")
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench: no corpus, so only the random systems can run (BENCH=random):", err)
	}
	for _, c := range cases {
		p := problem{name: strings.TrimSuffix(filepath.Base(c.Path), filepath.Ext(c.Path)), path: c.Path, sha256: c.SHA256}
		if !s.match.MatchString(p.name) {
			continue
		}
		if s.prime != 0 && strings.HasSuffix(p.name, "-p") {
			if p, err = s.moduloPrime(p); err != nil {
				return nil, err
			}
		}
		all = append(all, p)
	}
	for _, random := range [][2]string{{"random-quadrics12-p", quadrics(12, 12, s.modulus())}, {"random-boolean18-p", boolean(18, 18)}} {
		if strings.Contains(s.match.String(), "random") && s.match.MatchString(random[0]) {
			written, err := s.write(random[0], random[1])
			if err != nil {
				return nil, err
			}
			all = append(all, written)
		}
	}
	return all, nil
}

func (s settings) modulus() uint64 { return uint64(cmp.Or(s.prime, 1073741827)) }

func (s settings) exampleProblems() (all []problem, err error) {
	for name := range strings.SplitSeq(s.examples, ",") {
		example, over := strings.TrimSuffix(name, "-q"), "QQ"
		if example == name {
			example, over = strings.TrimSuffix(name, "-p"), fmt.Sprint(s.modulus())
		}
		text, err := exec.Command(s.coordinator, "example", example, "--over", over, "--format", "msolve").Output()
		if err != nil || example == name {
			return nil, errors.Join(fmt.Errorf("%q is no example followed by -p or -q", name), err)
		}
		p, err := s.write(name, string(text))
		if err != nil {
			return nil, err
		}
		all = append(all, p)
	}
	return all, nil
}

// moduloPrime restates a problem without the terms that vanish, which msolve refuses.
func (s settings) moduloPrime(p problem) (problem, error) {
	source, err := read(p.path, syntax.Overrides{Over: fmt.Sprint(s.prime)})
	if err != nil {
		return p, err
	}
	ring := primeRing(source)
	generators, err := syntax.Evaluate(source, ring)
	if err != nil {
		return p, err
	}
	var text strings.Builder
	if err := syntax.Write(&text, ring, slices.DeleteFunc(generators, poly.Poly[uint32].IsZero), syntax.Style{Format: syntax.Msolve, AsGiven: true}); err != nil {
		return p, err
	}
	return s.write(p.name, text.String())
}

func read(path string, overrides syntax.Overrides) (*syntax.Source, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return syntax.Read(path, text, overrides)
}

func primeRing(source *syntax.Source) *poly.Ring[uint32] {
	return poly.NewRing(source.Spec, coeff.NewPrime(uint32(source.Spec.Coefficients.Modulus.Uint64())))
}

func (s settings) write(name, text string) (problem, error) {
	p := problem{name: name, path: filepath.Join(s.scratch, name+".ms")}
	return p, os.WriteFile(p.path, []byte(text), 0o600)
}

// quadrics returns an msolve file of dense random quadrics with the solution 0.
// Over F_2 they have no squares.
func quadrics(n, count int, p uint64) string {
	rng, variables, polys := rand.New(rand.NewPCG(uint64(n), p)), make([]string, n), make([]string, count)
	for i := range variables {
		variables[i] = fmt.Sprintf("x%d", i+1)
	}
	for k := range polys {
		var terms []string
		for i, x := range variables {
			monomials := []string{x}
			for _, y := range variables[i+1:] {
				monomials = append(monomials, x+"*"+y)
			}
			if p > 2 {
				monomials = append(monomials, x+"^2")
			}
			for _, m := range monomials {
				if c := rng.Uint64N(p); c != 0 {
					terms = append(terms, fmt.Sprintf("%d*%s", c, m))
				}
			}
		}
		polys[k] = strings.Join(terms, "+")
	}
	return fmt.Sprintf("%s\n%d\n%s\n", strings.Join(variables, ","), p, strings.Join(polys, ",\n"))
}

// boolean returns quadrics over F_2 with the field equations.
func boolean(n, count int) string {
	text := strings.TrimSpace(quadrics(n, count, 2))
	for i := range n {
		text += fmt.Sprintf(",\nx%[1]d^2+x%[1]d", i+1)
	}
	return text + "\n"
}

// check compares our answer with the corpus's, or else with msolve's.
func (s settings) check(p problem, answer string, theirs usage) error {
	want := p.sha256
	if want == "" {
		if theirs.cpu == 0 || theirs.stopped {
			return errors.New("only msolve's answer can check this problem, and there is none")
		}
		// In a process of its own: a child's peak memory starts from its parent's.
		sum, err := exec.Command(os.Args[0], "-digest", p.path, s.msolveAnswer()).Output()
		if err != nil {
			return fmt.Errorf("reading msolve's answer: %w", err)
		}
		want = string(sum)
	}
	file, err := os.Open(answer)
	if err != nil {
		return err
	}
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	if err = errors.Join(err, file.Close()); err == nil && hex.EncodeToString(hash.Sum(nil)) != want {
		return errors.New("the answer is wrong")
	}
	return err
}

// digest prints the SHA-256 of a basis from msolve, spelled in the plain format.
func digest(problemPath, basisPath string) error {
	source, err := read(problemPath, syntax.Overrides{})
	if err != nil {
		return err
	}
	text, err := os.ReadFile(basisPath)
	if err != nil {
		return err
	}
	text = bytes.Trim(regexp.MustCompile(`(?m)^#.*$`).ReplaceAll(text, nil), " \n:")
	if source.Spec.Coefficients.Base == coeff.BaseRationals {
		return printDigest(poly.NewRing(source.Spec, coeff.Rationals{}), basisPath, text)
	}
	return printDigest(primeRing(source), basisPath, text)
}

func printDigest[C any](ring *poly.Ring[C], path string, text []byte) error {
	basis, err := syntax.Polynomials(ring, path, text)
	if err != nil {
		return err
	}
	for i, f := range basis {
		basis[i] = ring.Normalised(f)
	}
	slices.SortFunc(basis, func(f, g poly.Poly[C]) int { return ring.Table.Compare(f.Lead(), g.Lead()) })
	hash := sha256.New()
	if err := syntax.Write(hash, ring, basis, syntax.Style{}); err != nil {
		return err
	}
	_, err = fmt.Printf("%x", hash.Sum(nil))
	return err
}
