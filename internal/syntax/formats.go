package syntax

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// A frame is all that a format adds to the plain spelling of the elements.
type frame struct {
	section
	variables []string
	brackets  string
}

// A relation says that Second*First is C*First*Second + D, and not First*Second.
type relation struct {
	First  string `json:"first"`
	Second string `json:"second"`
	C      string `json:"c"`
	D      string `json:"d"`
}

func relationsOf[C any](ring *poly.Ring[C]) []relation {
	if ring.Algebra == nil {
		return nil
	}
	var relations []relation
	batch := ring.Algebra.Relations()
	rest := batch.Polys
	for i, first := range ring.Spec.Variables {
		for _, second := range ring.Spec.Variables[i+1:] {
			c, d := AppendPoly(nil, ring.On(batch.Table), rest[0]), AppendPoly(nil, ring.On(batch.Table), rest[1])
			if rest = rest[2:]; string(c) != "1" || string(d) != "0" {
				relations = append(relations, relation{first, second, string(c), string(d)})
			}
		}
	}
	return relations
}

func (f Format) frame(spec poly.Spec, relations []relation, empty bool, largest int32) (frame, error) {
	fr := frame{variables: spec.Variables, brackets: "[]"}
	if err := f.CheckAlgebra(); err != nil && len(relations) > 0 {
		return fr, err
	}
	var err error
	switch f {
	case Plain:
		fr.section = section{between: "\n", foot: "\n"}
	case Singular:
		fr.section, err = singularSection(spec, relations, largest)
	case Msolve:
		fr.section, err = msolveSection(spec)
	case Macaulay2:
		return macaulay2Frame(spec, empty)
	case JSON:
		fr.section, err = jsonSection(spec, relations, empty)
		return fr, err
	}
	if empty {
		fr.head += "0"
	}
	return fr, err
}

// CheckAlgebra says why the format cannot hold an algebra that does not commute,
// if it cannot.
func (f Format) CheckAlgebra() error {
	if f == Msolve || f == Macaulay2 {
		return fmt.Errorf("the format %s cannot hold the relations of an nc_algebra; choose singular, json or plain", f)
	}
	return nil
}

func checkNames(system string, valid *regexp.Regexp, names ...[]string) error {
	for _, name := range slices.Concat(names...) {
		if !valid.MatchString(name) {
			return fmt.Errorf("%s cannot read the name %s; rename it, or choose another format", system, name)
		}
	}
	return nil
}

// freshName returns a name for a ring or an ideal that hides no variable.
func freshName(spec poly.Spec, name string) string {
	for slices.Contains(spec.Variables, name) || slices.Contains(spec.Coefficients.Parameters, name) {
		name += "0"
	}
	return name
}

// minimalText spells a minimal polynomial.
func minimalText(domain coeff.Spec) string {
	spec := poly.Spec{Variables: domain.Parameters, Order: monomial.Uniform(monomial.Lex, 1)}
	ring := poly.NewRing(spec, coeff.Rationals{})
	var f poly.Poly[coeff.Rat]
	for e, c := range slices.Backward(domain.Minimal) {
		if c.Sign() != 0 {
			f.Append(coeff.FromBigRat(c), ring.Table.Power(0, int32(e)))
		}
	}
	return string(AppendPoly(nil, ring, f))
}

func characteristic(domain coeff.Spec) string {
	if domain.Modulus == nil {
		return "0"
	}
	return domain.Modulus.String()
}

func isLargePrime(domain coeff.Spec) bool {
	return domain.Base == coeff.BasePrime && domain.Modulus.BitLen() > 31
}

func singularAlgebra(spec poly.Spec, relations []relation) string {
	n, c, d := len(spec.Variables), freshName(spec, "C"), freshName(spec, "D")
	cs, ds := slices.Repeat([]string{"1"}, n*n), slices.Repeat([]string{"0"}, n*n)
	for _, r := range relations {
		at := slices.Index(spec.Variables, r.First)*n + slices.Index(spec.Variables, r.Second)
		cs[at], ds[at] = r.C, r.D
	}
	return fmt.Sprintf("matrix %[2]s[%[1]d][%[1]d] = %[4]s;\nmatrix %[3]s[%[1]d][%[1]d] = %[5]s;\ndef %[6]s = nc_algebra(%[2]s,%[3]s); setring %[6]s;\n",
		n, c, d, strings.Join(cs, ","), strings.Join(ds, ","), freshName(spec, "A"))
}

func singularSection(spec poly.Spec, relations []relation, largest int32) (section, error) {
	if t := spec.Coefficients.Parameters; spec.Coefficients.Extension == coeff.PolynomialRing {
		// Singular has no such coefficients. With t as a last block, the ideal is the same.
		spec.Variables, spec.Order = slices.Concat(spec.Variables, t), slices.Concat(spec.Order, monomial.Uniform(monomial.Lex, 1))
		spec.Coefficients.Extension, spec.Coefficients.Parameters = coeff.NoExtension, nil
	}
	for _, name := range slices.Concat(spec.Variables, spec.Coefficients.Parameters) {
		if stem, _, _ := strings.Cut(name, "("); slices.Contains(reservedInSingular, stem) {
			return section{}, fmt.Errorf("the name %s is reserved in Singular; rename it, or choose another format", stem)
		}
	}
	domain, parameters := spec.Coefficients, strings.Join(spec.Coefficients.Parameters, ",")
	over := characteristic(domain)
	switch {
	case isLargePrime(domain) && parameters != "":
		return section{}, errors.New("in Singular, parameters need a characteristic below 2^31; choose another format")
	case isLargePrime(domain):
		over = "ZZ/" + over
	case domain.Base == coeff.BaseIntegers && domain.Modulus == nil:
		over = "integer"
	case domain.Base == coeff.BaseIntegers:
		over = "(integer," + over + ")"
	case parameters != "":
		over = "(" + over + "," + parameters + ")"
	}
	head := fmt.Sprintf("ring %s = %s,(%s),%s;\n", freshName(spec, "r"), over, strings.Join(spec.Variables, ","), singularOrder(spec.Order, largest))
	if domain.Extension == coeff.Algebraic {
		head += "minpoly = " + minimalText(domain) + ";\n"
	}
	if len(relations) > 0 {
		head += singularAlgebra(spec, relations)
	}
	keyword := "ideal"
	if spec.Rank > 0 {
		keyword = "module"
	}
	head += keyword + " " + freshName(spec, "i") + " =\n  "
	return section{head, ",\n  ", ";\n"}, checkNames("Singular", regexp.MustCompile(`^[A-Za-z@'][\w@']*(\([-\d,]+\))*$`), spec.Variables, domain.Parameters)
}

func msolveSection(spec poly.Spec) (section, error) {
	domain := spec.Coefficients
	if domain.Base == coeff.BaseIntegers || domain.Extension != coeff.NoExtension || isLargePrime(domain) || spec.Rank > 0 {
		return section{}, errors.New("msolve's format holds only ideals over Q or a prime field below 2^31; choose another format")
	}
	head := strings.Join(spec.Variables, ",") + "\n" + characteristic(domain) + "\n"
	return section{head, ",\n", "\n"}, checkNames("msolve", regexp.MustCompile(`^[^,-]+$`), spec.Variables)
}

func macaulay2Frame(spec poly.Spec, empty bool) (frame, error) {
	fr := frame{brackets: "{}"}
	// x(1), x[1] and x(1)(2) become x_(1) and x_(1,2).
	subscripted := strings.NewReplacer(")(", ",", "][", ",", "(", "_(", "[", "_(", "]", ")")
	for _, name := range spec.Variables {
		fr.variables = append(fr.variables, subscripted.Replace(name))
	}
	domain := spec.Coefficients
	over, parameters := "QQ", strings.Join(domain.Parameters, ",")
	switch {
	case domain.Base == coeff.BaseIntegers:
		over = "ZZ"
	case domain.Base == coeff.BasePrime && domain.Modulus.BitLen() > 64:
		return fr, errors.New("in Macaulay2, a prime field's characteristic is below 2^64; choose another format")
	case domain.Base == coeff.BasePrime:
		over = "(ZZ/" + domain.Modulus.String() + ")"
	}
	switch domain.Extension {
	case coeff.FunctionField:
		over = "(frac(" + over + "[" + parameters + "]))"
	case coeff.Algebraic:
		over = "(toField(" + over + "[" + parameters + "]/(" + minimalText(domain) + ")))"
	case coeff.PolynomialRing:
		over = "(" + over + "[" + parameters + "])"
	default:
	}
	ring, name := freshName(spec, "R"), freshName(spec, "I")
	fr.head = fmt.Sprintf("%s = %s[%s, %s]", ring, over, strings.Join(fr.variables, ","), macaulay2Order(spec))
	if domain.Base == coeff.BaseIntegers && domain.Modulus != nil {
		fr.head += "/" + domain.Modulus.String()
	}
	fr.head += ";\n" + name + " = "
	switch {
	case empty && spec.Rank > 0:
		fr.head += fmt.Sprintf("image map(%[1]s^%[2]d, %[1]s^0, 0);\n", ring, spec.Rank)
	case empty:
		fr.head += "ideal(0_" + ring + ");\n"
	case spec.Rank > 0:
		fr.section = section{fr.head + "image transpose matrix(" + ring + ", {\n  ", ",\n  ", "});\n"}
	default:
		fr.section = section{fr.head + "ideal matrix(" + ring + ", {{\n  ", ",\n  ", "}});\n"}
	}
	return fr, checkNames("Macaulay2", regexp.MustCompile(`^\pL[\pL\d']*(_\d+|_\([-\d,]+\))?$`), fr.variables, domain.Parameters)
}

// macaulay2Order spells each block by weights and a plain tie-break. There, a
// row of weights starts at the first variable that no block has taken.
func macaulay2Order(spec poly.Spec) string {
	var parts []string
	weights := func(row []int32, sign int32) {
		entries := make([]string, len(row))
		for i, w := range row {
			entries[i] = strconv.Itoa(int(sign * w))
		}
		parts = append(parts, "Weights => {"+strings.Join(entries, ",")+"}")
	}
	for _, b := range spec.Order {
		row, sign, tieBreak := b.Weights, int32(1), "Lex"
		if !b.Kind.Weighted() {
			row = slices.Repeat([]int32{1}, b.Size)
		}
		if strings.HasSuffix(b.Kind.String(), "s") {
			sign = -1
		}
		switch b.Kind {
		case monomial.ComponentDown:
			parts = append(parts, "Position => Down")
		case monomial.ComponentUp:
			parts = append(parts, "Position => Up")
		case monomial.Lex:
		case monomial.NegLex:
			tieBreak = "RevLex"
		case monomial.DegRevLex:
			tieBreak = "GRevLex"
		case monomial.NegDegRevLex:
			weights(row, sign)
			tieBreak = "GRevLex"
		case monomial.WeightedRevLex, monomial.NegWeightedRevLex:
			weights(row, sign)
			for v := b.Size - 1; v >= 0; v-- {
				weights(append(make([]int32, v), 1), -1)
			}
		case monomial.Matrix:
			for row := range slices.Chunk(b.Weights, b.Size) {
				weights(row, 1)
			}
		default:
			weights(row, sign)
		}
		if b.Size > 0 {
			parts = append(parts, fmt.Sprintf("%s => %d", tieBreak, b.Size))
		}
	}
	text := "MonomialOrder => {" + strings.Join(parts, ", ") + "}"
	if spec.Order.Locality() != monomial.Global {
		text += ", Global => false"
	}
	return text
}

// jsonSection opens the object and holds the elements as text. Names and
// numbers have no character that JSON escapes.
func jsonSection(spec poly.Spec, relations []relation, empty bool) (section, error) {
	ring := struct {
		Coefficients string     `json:"coefficients"`
		Parameters   []string   `json:"parameters,omitempty"`
		Minpoly      string     `json:"minpoly,omitempty"`
		Variables    []string   `json:"variables"`
		Order        string     `json:"order"`
		Rank         int        `json:"rank"`
		Relations    []relation `json:"relations,omitempty"`
	}{spec.Coefficients.String(), spec.Coefficients.Parameters, "", spec.Variables, spec.Order.String(), spec.Rank, relations}
	if spec.Coefficients.Extension == coeff.Algebraic {
		ring.Minpoly = minimalText(spec.Coefficients)
	}
	object, err := json.Marshal(ring)
	head := strings.TrimSuffix(string(object), "}") + ",\n\"basis\":["
	if empty {
		return section{head: head, foot: "],\n"}, err
	}
	return section{head + "\n\"", "\",\n\"", "\"],\n"}, err
}

var jsonTerms = section{"\"terms\":[\n", ",\n", "]}\n"}

// termsInJSON spells coefficients as strings, which no reader rounds.
func (p *printer[C]) termsInJSON(dst []byte, f poly.Poly[C]) []byte {
	dst = append(dst, '[')
	for i, m := range f.Monomials {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = append(p.ring.Domain.AppendText(append(dst, `{"coefficient":"`...), f.Coefficients[i]), `","exponents":[`...)
		for v := range p.variables {
			dst = append(strconv.AppendInt(dst, int64(p.ring.Table.Exponent(m, v)), 10), ',')
		}
		if dst[len(dst)-1] = ']'; p.ring.Spec.Rank > 0 {
			dst = strconv.AppendInt(append(dst, `,"component":`...), int64(p.ring.Table.Component(m)), 10)
		}
		dst = append(dst, '}')
	}
	return append(dst, ']')
}
