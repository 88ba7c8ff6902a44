package syntax

import (
	"fmt"
	"slices"
)

// value reads the right side of an assignment to a name like old. With infer,
// the right side decides the sort.
func (r *script) value(old binding, infer bool) *binding {
	b := &binding{sort: old.sort, module: old.module}
	if infer {
		b.sort = r.inferSort()
	}
	t := r.token
	b.unknown = r.attempt(func() {
		switch b.sort {
		case sortInteger:
			b.integer = r.integer("an int")
		case sortIntegers:
			b.integers = r.integerList("an entry")
		case sortPolynomial:
			b.entries = []expression{r.expression()}
		case sortIdeal:
			if r.idealList(b); !infer && !old.module {
				r.onlyPolynomials(b)
			}
		case sortMatrix:
			r.matrix(b, old)
		case sortRing:
			b.ring = r.ringValue()
		default:
			r.notUnderstood(t, "this value")
		}
	})
	return b
}

func (r *script) onlyPolynomials(b *binding) {
	for _, x := range b.entries {
		if x.rank > 0 {
			r.fail(x.at, "an ideal holds no vectors", "declare a module, or leave out the square brackets")
		}
	}
	b.module = false
}

func (r *script) inferSort() sort {
	t := r.token
	switch b := r.lookup(t.text); {
	case t.text == "nc_algebra", t.text == "basering", t.text == "Weyl", b != nil && b.sort == sortRing:
		return sortRing
	case r.ring == nil, t.kind == quoted:
		return sortOther
	case r.atIdeal():
		return sortIdeal
	default:
		return sortPolynomial
	}
}

// zeros returns n zero entries, out of a budget that keeps a short script from
// filling the memory.
func (r *script) zeros(n int) []expression {
	if !r.room(n) {
		n = 1
	}
	return slices.Repeat([]expression{r.zero}, n)
}

func (r *script) room(n int) bool {
	if r.copied += n; r.copied > 8*MaxEntries {
		r.fail(r.previous.at, fmt.Sprintf("the script's ideals and matrices grow past the limit of %d entries", 8*MaxEntries), "")
	}
	return r.err == nil
}

func (r *script) atIdeal() bool {
	next := r.peek().kind
	if b := r.lookup(r.token.text); b != nil {
		return b.sort == sortIdeal && next != '['
	}
	return next == '(' && (isBasisCommand(r.token) || slices.Contains([]string{"ideal", "module", "jacob", "imap"}, r.token.text))
}

// idealList appends generators, and the generators of ideals, to b.
func (r *script) idealList(b *binding) {
	for more := true; more; more = r.accept(',') {
		r.idealItem(b)
	}
}

func (r *script) idealItem(b *binding) {
	if !r.atIdeal() {
		b.entries = append(b.entries, r.expression())
		return
	}
	for more := true; more; more = r.accept('+') {
		if r.atIdeal() {
			r.idealOperand(b)
		} else {
			// In i+f+g, Singular adds f and g to the ideal one by one.
			x := expression{start: len(r.code), at: r.token.at}
			x.shape = r.term(false)
			r.emit(opEnd, 0)
			b.entries = append(b.entries, x)
		}
	}
	if k := r.token.kind; k == '*' || k == '^' || k == '-' || k == '/' || k == '[' {
		r.notUnderstood(r.token, "the operator "+r.token.text+" on an ideal")
	}
}

func (r *script) idealOperand(b *binding) {
	t := r.token
	named := r.lookup(t.text)
	if named == nil && isBasisCommand(t) {
		r.include(b, r.handOver())
		return
	}
	if r.advance(); named != nil {
		r.include(b, named)
		return
	}
	opening := r.token
	r.expect('(')
	r.nested(func() shape {
		switch t.text {
		case "jacob":
			r.jacobian(b)
		case "imap":
			r.mapped(b)
		default:
			b.module = b.module || t.text == "module"
			r.idealList(b)
		}
		return shape{}
	})
	r.close(opening)
}

func (r *script) include(b, other *binding) {
	if other.unknown != nil {
		r.failWith(other.unknown, true)
	}
	if r.room(len(other.entries)) {
		b.entries = append(b.entries, other.entries...)
		b.module, b.standard = b.module || other.module, b.standard || other.standard
	}
}

func (r *script) jacobian(b *binding) {
	f := r.expression()
	if r.err != nil || !r.room(len(r.ring.spec.Variables)) {
		return
	}
	for _, name := range r.ring.spec.Variables {
		x := expression{start: len(r.code), at: f.at}
		r.emit(opPlus, uint64(f.at))
		r.emit(opDerive, uint64(r.ring.symbols[name]))
		r.emit(opPlus, uint64(f.at))
		x.shape = r.refer(f)
		r.emit(opEnd, 0)
		r.emit(opEnd, 0)
		b.entries = append(b.entries, x)
	}
}

// mapped reads the arguments of imap, where it changes no more than the order.
func (r *script) mapped(b *binding) {
	t := r.expectWord("a ring's name")
	r.expect(',')
	name := r.expectWord("an ideal's name")
	from := r.globals[t.text]
	if from == nil || from.ring == nil || !r.ring.holds(from.ring) {
		r.notUnderstood(t, "imap from a ring with other coefficients or more variables")
	} else if ideal := from.ring.names[name.text]; ideal == nil || ideal.sort != sortIdeal {
		r.notUnderstood(name, "imap of anything but an ideal or module")
	} else {
		r.include(b, ideal)
	}
}

// holds reports whether every expression of other means the same in ring.
func (ring *declaredRing) holds(other *declaredRing) bool {
	a, b := ring.spec.Coefficients, other.spec.Coefficients
	return ring.relations == nil && other.relations == nil && a.String() == b.String() && fmt.Sprint(a.Minimal) == fmt.Sprint(b.Minimal) &&
		!slices.ContainsFunc(other.spec.Variables, func(name string) bool { _, ok := ring.symbols[name]; return !ok })
}

// matrix reads the entries, row by row, of a matrix with the dimensions of old.
func (r *script) matrix(b *binding, old binding) {
	t := r.token
	if other := r.lookup(t.text); other != nil && other.sort == sortMatrix && r.peek().kind == ';' {
		r.advance()
		r.include(b, other)
		b.columns = other.columns
		return
	}
	if r.idealList(b); len(b.entries) > len(old.entries) || b.standard || old.columns == 0 {
		r.notUnderstood(t, "a matrix with more entries than its declared size")
		return
	}
	b.entries, b.columns = append(b.entries, r.zeros(len(old.entries)-len(b.entries))...), old.columns
}

func (r *script) ringValue() *declaredRing {
	t := r.expectWord("a ring")
	if b := r.globals[t.text]; b != nil && b.ring != nil && r.token.kind == ';' {
		return b.ring
	}
	if r.needRing(t); r.err != nil || t.text == "basering" {
		return r.ring
	}
	if t.text != "nc_algebra" || r.ring.relations != nil {
		r.notUnderstood(t, "the ring made by "+t.text)
		return nil
	}
	opening := r.token
	r.expect('(')
	c := r.relationMatrix()
	r.expect(',')
	d := r.relationMatrix()
	r.close(opening)
	if n := len(r.ring.spec.Variables); n*n > MaxEntries {
		r.fail(t.at, fmt.Sprintf("the matrices of this algebra have more than %d entries, which is the limit", MaxEntries), "")
	}
	algebra := r.newRing(r.ring.spec, r.ring.at)
	algebra.relations = &relations{c: c, d: d, at: t.at}
	return algebra
}

func (r *script) relationMatrix() []expression {
	t, n := r.token, len(r.ring.spec.Variables)
	b := &binding{}
	if named := r.lookup(t.text); named == nil || named.sort != sortMatrix || r.peek().kind == '[' {
		b.entries = []expression{r.expression()}
	} else {
		r.advance()
		if r.include(b, named); len(b.entries) != 1 && (named.columns != n || len(b.entries) != n*n) {
			r.fail(t.at, fmt.Sprintf("the matrix %s is not %d by %[2]d", t.text, n), "give it a row and a column for each variable")
		}
	}
	for _, x := range b.entries {
		r.checkRank(x, 0)
	}
	return b.entries
}
