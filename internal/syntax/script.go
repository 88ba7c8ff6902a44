package syntax

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"staircase/internal/coeff"
	"staircase/internal/poly"
)

// A declaredRing is a ring of a script, with the names that live in it.
type declaredRing struct {
	spec      poly.Spec // its order's blocks may lack sizes
	at        int
	names     map[string]*binding
	symbols   map[string]int
	stems     map[string]bool // x, if there is an x(1)
	relations *relations
}

// A script follows Singular's statements far enough to know the problem.
type script struct {
	*parser
	zero   expression
	last   problem // the last ideal declared
	handed problem // the ideal handed to std
	// obstacle is a statement that is not understood, and came after the std.
	obstacle *Error
	copied   int // entries of ideals and matrices that the text does not spell out
}

type problem struct {
	ideal *binding
	ring  *declaredRing
	at    int
}

var declarations = map[string]sort{
	"int": sortInteger, "bigint": sortInteger, "intvec": sortIntegers, "intmat": sortIntegers,
	"poly": sortPolynomial, "number": sortPolynomial, "vector": sortPolynomial,
	"ideal": sortIdeal, "module": sortIdeal, "matrix": sortMatrix, "ring": sortRing,
	"def": sortOther, "list": sortOther, "string": sortOther, "link": sortOther, "map": sortOther,
	"resolution": sortOther, "bigintmat": sortOther,
}

// obstacles are the statements that could change the problem unseen.
var obstacles = map[string]string{
	"for": "a loop (for)", "while": "a loop (while)", "if": "a condition (if)", "else": "a condition (else)",
	"proc": "a procedure (proc)", "static": "a procedure (proc)", "qring": "a quotient ring (qring)", "execute": "execute",
	"degBound": "degBound", "multBound": "multBound", "noether": "noether", "<": "reading another file (<)", "{": "a block",
}

// settings are Singular's variables that change no ideal.
var settings = []string{"short", "timer", "rtimer", "printlevel", "echo", "pagewidth", "colmax", "TRACE", "voice"}

func isBasisCommand(t token) bool {
	return t.kind == word && (t.text == "std" || t.text == "groebner" || t.text == "slimgb")
}

// isScript reports whether some line or statement starts like a declaration.
func isScript(t *text) bool {
	if !slices.ContainsFunc([]string{"ring", "ideal", "module", "poly"}, func(s string) bool { return strings.Contains(t.content, s) }) {
		return false
	}
	l := lexer{content: t.content, script: true}
	var before, first, second token
	for l.next(&second); second.kind != endOfText; l.next(&second) {
		if _, declares := declarations[first.text]; (declares || first.text == "qring") && second.kind == word && (first.startLine || before.kind == ';') {
			return true
		}
		before, first = first, second
	}
	return false
}

func (p *parser) script(s *Source) {
	p.lexer.script, p.globals, p.err = true, map[string]*binding{}, nil
	p.seek(0)
	r := &script{parser: p, zero: expression{shape: shape{zero: true}, start: len(p.code)}}
	p.emit(opEnd, 0)
	for p.token.kind != endOfText && !slices.Contains([]string{"quit", "exit", "$"}, p.token.text) {
		r.statement()
	}
	chosen := r.handed
	if chosen.ideal == nil {
		chosen = r.last
	}
	switch {
	case chosen.ideal == nil:
		p.fail(p.previous.end, "the script declares no ideal or module", "add one, as in: ideal i = x^2-y, x*y-1;")
	case chosen.ideal.unknown != nil:
		p.failWith(chosen.ideal.unknown, true)
	default:
		s.Spec, s.ringAt, s.relations = chosen.ring.spec, chosen.ring.at, chosen.ring.relations
		if s.generators = chosen.ideal.entries; chosen.ideal.module {
			s.Spec.Rank = 1
		}
	}
}

func (r *script) statement() {
	t := r.token
	declared, declares := declarations[t.text]
	next := r.peek()
	switch {
	case t.kind == ';':
	case obstacles[t.text] != "" && r.names[t.text] == nil:
		r.obstruct(t, obstacles[t.text])
		return
	case declares && next.kind == word:
		r.advance()
		r.declaration(t, declared)
	case r.acceptWord("setring"):
		r.setRing()
	case r.acceptWord("minpoly") && r.accept('='):
		r.minimalPolynomial(t)
	case r.acceptWord("kill"):
		for more := true; more; more = r.accept(',') {
			name := r.expectWord("a name").text
			if delete(r.globals, name); r.names[name] != nil && r.names[name].sort != sortSymbol {
				delete(r.names, name)
			}
		}
	case r.acceptWord("LIB"):
		if !r.accept(quoted) {
			r.skip()
		}
	case slices.Contains(settings, t.text):
		r.skip()
	case r.assigns():
		r.assignment()
	default:
		r.printing()
	}
	if r.token.kind != endOfText && !r.accept(';') {
		r.unexpected("';'")
	}
}

// obstruct refuses a statement, unless the problem is already fixed.
func (r *script) obstruct(t token, what string) {
	if r.handed.ideal == nil {
		r.notUnderstood(t, what)
		return
	}
	if r.obstacle == nil {
		r.obstacle = r.text.errorAt(t.at, what+" is not understood, and could change the problem", "let Singular print the generators, and write them out")
	}
	for depth := 0; r.token.kind != endOfText; {
		k := r.token.kind
		if isBasisCommand(r.token) {
			r.failWith(r.obstacle, false)
		}
		r.advance()
		if depth += nestingStep(k); depth <= 0 && (k == ';' || k == '}') {
			return
		}
	}
}

// assigns reports whether the statement has an = outside all brackets.
func (r *script) assigns() bool {
	l, t := r.lexer, r.token
	for depth := 0; t.kind != ';' && t.kind != endOfText; {
		before := t
		l.next(&t)
		depth += nestingStep(before.kind)
		if t.text == "=" && depth == 0 && !strings.Contains("<>!", before.text) || t.kind == before.kind && t.at == before.end && (t.kind == '+' || t.kind == '-') && isLast(l) {
			return true
		}
	}
	return false
}

func isLast(l lexer) bool {
	var t token
	l.next(&t)
	return t.kind == ';'
}

// printing passes over a statement that only shows a value.
func (r *script) printing() {
	if t := r.token; t.kind == word && r.lookup(t.text) == nil && r.peek().kind == word {
		r.fail(t.at, "unknown statement "+shorten(t.text, 40), "declare a ring, ideal, module, poly, matrix or int")
	}
	r.skip()
}

// skip goes to the end of the statement, and sees to any std on the way.
func (r *script) skip() {
	start := r.token.at
	for r.token.kind != ';' && r.token.kind != endOfText {
		t := r.token
		_, declares := declarations[t.text]
		switch {
		case isBasisCommand(t) && r.peek().kind == '(':
			r.handOver()
		case declares && r.peek().kind == word, t.text == "=" && t.at > start && r.previous.startLine && r.previous.at > start:
			r.fail(t.at, "the statement before this one does not end", "add ';' after it")
		default:
			r.advance()
		}
	}
}

// handOver reads std(...), which fixes the problem.
func (r *script) handOver() *binding {
	t := r.token
	r.advance()
	opening := r.token
	r.expect('(')
	if r.obstacle != nil {
		r.failWith(r.obstacle, false)
	}
	r.needRing(t)
	ideal := &binding{sort: sortIdeal}
	r.nested(func() shape { r.idealItem(ideal); return shape{} })
	if r.token.kind == ',' {
		r.notUnderstood(r.token, "a second argument of "+t.text)
	}
	r.close(opening)
	// Nothing that the problem depends on can be passed over.
	r.unsupported = false
	if first := r.handed; first.ideal == nil {
		r.handed = problem{ideal, r.ring, t.at}
	} else if first.ring != r.ring || !slices.Equal(first.ideal.entries, ideal.entries) {
		r.fail(t.at, fmt.Sprintf("this asks for a second basis, after the one on line %d", r.text.line(first.at)), "keep one problem in a file")
	}
	return &binding{sort: sortIdeal, entries: slices.Clip(ideal.entries), module: ideal.module, standard: true}
}

func (r *script) needRing(t token) {
	if r.ring == nil {
		r.fail(t.at, "there is no ring yet", "declare one first, as in: ring r = 0,(x,y),dp;")
	}
}

func (r *script) declaration(keyword token, declared sort) {
	if declared >= sortPolynomial && declared != sortRing {
		r.needRing(keyword)
	}
	var names []token
	b := &binding{sort: declared, module: keyword.text == "module"}
	for more := true; more; more = r.accept(',') {
		t := r.token
		if t.kind == word && r.peek().kind == '[' {
			r.advance()
			r.dimensions(b)
			names = append(names, t)
			continue
		}
		for _, t.text = range r.nameRange(MaxVariables) {
			names = append(names, t)
		}
	}
	switch assigned := r.accept('='); {
	case r.err != nil:
	case declared == sortRing && (!assigned || !r.atRingValue()):
		b.ring = r.ringDeclaration(keyword.at, assigned)
		r.bind(names[0], b)
		r.enter(b.ring)
	case !assigned:
		for _, t := range names {
			r.bind(t, r.initial(*b))
		}
	case len(names) == 1:
		b = r.value(*b, keyword.text == "def")
		if r.bind(names[0], b); declared == sortRing {
			r.enterNamed(names[0])
		}
	default:
		r.obstruct(keyword, "one assignment to several names")
		r.seek(r.previous.at)
	}
}

// atRingValue tells "ring s = nc_algebra(...)" from a list of coefficients.
func (r *script) atRingValue() bool {
	b := r.lookup(r.token.text)
	return b != nil && b.sort == sortRing || r.token.kind == word && b == nil && r.peek().kind == '(' && !slices.Contains([]string{"QQ", "GF", "ZZ"}, r.token.text)
}

// dimensions reads the [2][3] of a matrix.
func (r *script) dimensions(b *binding) {
	rows, columns := 1, 1
	for _, n := range []*int{&rows, &columns} {
		if opening := r.token; r.accept('[') {
			*n = r.bounded("a matrix's size", 1, MaxEntries/rows)
			r.close(opening)
		}
	}
	if b.sort == sortMatrix {
		b.columns, b.entries = columns, r.zeros(rows*columns)
	}
}

// initial gives a name the value that it has before any assignment.
func (r *script) initial(b binding) *binding {
	switch b.sort {
	case sortInteger:
		b.integer = new(big.Int)
	case sortIntegers:
		b.integers = []int32{0}
	case sortPolynomial, sortIdeal, sortMatrix:
		b.entries, b.columns = r.zeros(max(1, len(b.entries))), max(1, b.columns)
	default:
	}
	return &b
}

func (r *script) bind(t token, b *binding) {
	if old := r.names[t.text]; old != nil && old.sort == sortSymbol && b.sort != sortRing {
		r.fail(t.at, t.text+" is a variable or parameter of the ring", "choose another name")
	}
	if r.ring != nil && b.sort >= sortPolynomial && b.sort != sortRing {
		r.names[t.text] = b
	} else {
		r.globals[t.text] = b
	}
	if b.sort == sortIdeal {
		r.last = problem{b, r.ring, t.at}
	}
}

func (r *script) assignment() {
	t := r.expectWord("a name")
	b := r.lookup(t.text)
	if b == nil && r.token.kind == '(' {
		b = r.lookup(r.indexed(t, nil))
	}
	switch {
	case r.err != nil:
	case b == nil:
		r.fail(t.at, shorten(t.text, 40)+" is not declared", "write its type in front, such as ideal or poly")
	case b.sort == sortSymbol:
		r.fail(t.at, t.text+" is a variable or parameter, and cannot be assigned", "")
	case r.accept('='):
		*b = *r.value(*b, false)
	case r.token.kind == '[' && (b.sort == sortIdeal || b.sort == sortMatrix) && b.unknown == nil && !b.standard:
		if err := r.attempt(func() { r.assignEntry(b) }); err != nil {
			b.unknown = err
		}
	case r.token.kind == ',':
		r.obstruct(t, "one assignment to several names")
		r.seek(r.previous.at)
	default:
		b.unknown = r.attempt(func() { r.notUnderstood(t, "this change to "+t.text) })
	}
}

func (r *script) assignEntry(b *binding) {
	i := r.entry(b, MaxEntries)
	r.expect('=')
	x := r.expression()
	if r.err == nil {
		b.entries = append(b.entries, r.zeros(max(0, i+1-len(b.entries)))...)
		b.entries[i] = x
	}
}

// attempt reads the rest of a statement. If that is sound Singular but not
// understood, it passes over it and returns the reason.
func (r *script) attempt(read func()) *Error {
	if r.err != nil {
		return nil
	}
	start := r.token.at
	if read(); strings.ContainsRune("%<>=!&|:", rune(r.token.kind)) {
		r.notUnderstood(r.token, "the operator "+r.token.text)
	}
	if r.err == nil || !r.unsupported {
		return nil
	}
	reason := r.err
	r.err = nil
	r.seek(start)
	r.skip()
	return reason
}

func (r *script) enter(ring *declaredRing) { r.ring, r.names = ring, ring.names }

func (r *script) setRing() {
	opening := r.token
	bracketed := r.accept('(')
	r.enterNamed(r.expectWord("a ring's name"))
	if bracketed {
		r.close(opening)
	}
}

func (r *script) enterNamed(t token) {
	switch b := r.globals[t.text]; {
	case b != nil && b.unknown != nil:
		r.failWith(b.unknown, false)
	case b == nil || b.ring == nil:
		r.fail(t.at, shorten(t.text, 40)+" is not a ring", "")
	default:
		r.enter(b.ring)
	}
}

func (r *script) ringDeclaration(at int, assigned bool) *declaredRing {
	spec := defaultRing([]string{"x", "y", "z"})
	spec.Coefficients = coeff.Spec{Base: coeff.BasePrime, Modulus: big.NewInt(32003)}
	// The old ring's names mean nothing in the new one's declaration.
	r.names = map[string]*binding{}
	if assigned {
		r.ringSpec(&spec)
	}
	return r.newRing(spec, at)
}

func (r *script) ringSpec(spec *poly.Spec) {
	spec.Coefficients = r.domain()
	if opening := r.token; r.accept('[') {
		spec.Variables = r.nameList()
		r.close(opening)
		return
	}
	r.expect(',')
	if opening := r.token; r.accept('(') {
		spec.Variables = r.nameList()
		r.close(opening)
	} else {
		spec.Variables = r.nameRange(MaxVariables)
	}
	if !r.accept(',') {
		r.unexpected("',' and an order, such as dp")
	}
	at := r.token.at
	spec.Order = r.order()
	r.check(at, func() error { return sized(spec.Order, len(spec.Variables)).Check(len(spec.Variables)) })
}

func (r *script) newRing(spec poly.Spec, at int) *declaredRing {
	ring := &declaredRing{spec: spec, at: at, names: map[string]*binding{}, symbols: map[string]int{}, stems: map[string]bool{}}
	outer := r.names
	r.names = ring.names
	r.declareAll(spec.Coefficients, spec.Variables, at)
	r.names = outer
	for name, b := range ring.names {
		ring.symbols[name] = b.symbol
		if stem, _, indexed := strings.Cut(name, "("); indexed {
			ring.stems[stem] = true
		}
	}
	return ring
}

func (r *script) minimalPolynomial(t token) {
	if r.needRing(t); r.err != nil {
		return
	}
	domain := &r.ring.spec.Coefficients
	if len(domain.Parameters) != 1 || domain.Extension != coeff.FunctionField {
		r.fail(t.at, "minpoly needs a field with exactly one parameter and no minimal polynomial yet", "declare it as in: ring r = (0,a),(x,y),dp;")
		return
	}
	if r.handed.ring == r.ring || r.last.ring == r.ring {
		r.fail(t.at, "minpoly comes after an ideal of this ring, which Singular then drops", "move it up, next to the ring")
	}
	x := r.expression()
	if minimal := r.rationalCoefficients(x, domain.Parameters[0]); len(minimal) > 0 {
		domain.Extension, domain.Minimal, r.ring.at = coeff.Algebraic, minimal, t.at
		r.check(x.at, domain.Check)
	}
}
