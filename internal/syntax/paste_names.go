package syntax

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"staircase/internal/coeff"
)

// word reads a name, or a call of it.
func (r *paste) word() value {
	t := r.token
	if names, ok := r.numberedNames(); ok {
		return names
	}
	if slices.Contains(r.loops, t.text) {
		r.notUnderstood(t, t.text)
	}
	r.advance()
	if _, bound := r.values[t.text]; !bound && r.has(prefixCalls) && (t.text == "symbol" || t.text == "local") && r.token.kind == word {
		name := r.token
		r.advance()
		return r.symbol(name.text, name.at, nil)
	}
	v, bound := r.boundTo(t.text)
	if v.kind == anImport {
		if v.unknown != nil {
			r.failWith(v.unknown, true)
		} else if r.token.text != r.member && !r.interprets(v.name) {
			r.notUnderstood(t, "the module "+shorten(t.text, 40)+" in this place")
		}
		t.text = v.name
	} else if bound {
		if v.kind == aPolynomial && r.token.kind == '(' && r.attached() && !r.has(squareCalls|prefixCalls) {
			r.notUnderstood(t, "a call of the polynomial "+t.text)
		}
		return r.known(v, t.at)
	}
	for slices.Contains(r.modules, t.text) && (r.token.text == r.member || r.token.kind == '[') {
		bracketed := r.token.kind == '['
		r.advance()
		if t = r.expectWord("a function"); bracketed {
			r.expect(']')
		}
	}
	if base, ok := r.domains[t.text]; ok {
		return domainValue(t.at, coeff.Spec{Base: base})
	}
	function := r.verbs[t.text] != nil || r.bases[t.text] != nil
	switch k := r.token.kind; {
	case r.atLineBreak():
	case r.has(subscriptNames) && strings.Contains(t.text, "_"):
		return r.subscripted(t)
	case k == '[' && r.has(indexedNames) && !function:
		return r.indexedName(t)
	case k == '[' && r.has(squareCalls), k == '(' && !r.has(squareCalls), k == '<' && r.has(angleCalls):
		return r.apply(t, r.items(!slices.Contains(r.optionless, t.text)))
	case k == '[' && !r.has(indexedNames):
		r.notUnderstood(t, "the ring or list "+shorten(t.text, 40))
	case k == '.' && r.member == "." && r.peek().kind == word && r.symbols[t.text] == nil:
		r.strangePath(t)
	case r.has(prefixCalls) && (k == word || k == number || k == quoted || k == '{'):
		argument := r.operand()
		if argument.kind == aRing && r.previous.kind == ']' && !slices.Contains(r.enters, t.text) { // f K[x] is (f K)[x]
			r.notUnderstood(t, t.text+" before a ring, without brackets,")
		}
		if k := r.token.kind; k == '^' || r.bases[t.text] != nil && (k == '+' || k == '*' || k == ':') && !r.atLineBreak() {
			r.notUnderstood(r.token, "the operator "+r.token.text+" here, without brackets,")
		}
		return r.apply(t, []value{argument})
	}
	r.checkNotImported(t.text)
	if s := r.free(t.text, t.at); slices.Contains(r.numbers, t.text) && (t.text != "I" || r.unit == "") {
		s.constant = true
	}
	return r.symbol(t.text, t.at, nil)
}

// strangePath refuses a dotted name whose first part has no value.
func (r *paste) strangePath(t token) {
	parts := 0
	for ; r.accept('.'); parts++ {
		r.accept(word)
	}
	if last := r.previous.text; parts == 1 && (r.verbs[last] != nil || r.bases[last] != nil) {
		r.fail(t.at, shorten(t.text, 40)+" is not defined", "paste its definition too")
	}
	r.notUnderstood(t, "the function "+shorten(r.text.content[t.at:r.previous.end], 60))
}

// indexedName reads the indices of x[1,2].
func (r *paste) indexedName(t token) value {
	arguments := r.items(true)
	if r.refuseRoot(t.at); r.has(squareCalls) && isBuiltIn(t.text) || slices.ContainsFunc(arguments, func(v value) bool { return v.kind != aPolynomial || v.x.symbols }) {
		r.notUnderstood(t, "the function "+shorten(t.text, 40))
	}
	return r.lookUp(t.text+"["+r.spellIndices(arguments)+"]", t.at)
}

// isBuiltIn reports whether a name looks like one of Mathematica's own functions.
func isBuiltIn(name string) bool {
	return name[0] >= 'A' && name[0] <= 'Z' && len(name) > 2 || name == "Re" || name == "Im" || name == "N"
}

func (r *paste) spellIndices(indices []value) string {
	spelled := make([]string, len(indices))
	for i, v := range indices {
		spelled[i] = strconv.Itoa(r.whole(v, "an index"))
	}
	return strings.Join(spelled, ",")
}

// boundTo returns the value of a name. The declaration of a ring may take a name whose ring was lost.
func (r *paste) boundTo(name string) (v value, bound bool) {
	v, bound = r.values[name]
	return v, bound && (r.declaring == 0 || v.kind != notKnown || v.name != name)
}

func (r *paste) lookUp(name string, at int) value {
	if v, bound := r.boundTo(name); bound {
		return r.known(v, at)
	}
	return r.symbol(name, at, nil)
}

// subscripted reads Macaulay2's x_1, x_n or x_(1,2), which is an entry if x has a value.
func (r *paste) subscripted(t token) value {
	stem, index, _ := strings.Cut(t.text, "_")
	switch v, bound := r.values[index]; {
	case index == "" && r.token.kind == '(':
		index = r.spellIndices(r.items(false))
	case index == "" && r.values[stem].kind == anIdeal && r.accept('*'):
		return r.values[stem]
	case stem == "" && (v.kind == aRing || v.kind == aDomain) && r.token.kind != '^': // of 2_R, where the 2 is a factor
		return constantOf(1)(r, r.newCall(t, []value{v}))
	case stem == "":
		r.notUnderstood(t, "this subscript")
	case bound && v.kind == aRing:
		return coerce(r, r.newCall(t, []value{v, r.lookUp(stem, t.at)}))
	case bound:
		index = r.spellIndices([]value{r.known(v, t.at)})
	}
	if owner, bound := r.values[stem]; bound && owner.kind != aPolynomial {
		n, err := strconv.Atoi(index)
		if err != nil {
			r.notUnderstood(t, "this subscript")
		}
		return r.entry(r.generatorsOf(r.known(owner, t.at)), n, t.at)
	}
	return r.lookUp(subscript(stem, index), t.at)
}

func subscript(stem, index string) string {
	if strings.ContainsAny(index, ",-") {
		return stem + "_(" + index + ")"
	}
	return stem + "_" + index
}

// nameRange reads the end of a..d, x_1..x_4 or x_(1,1)..x_(2,3).
func (r *paste) nameRange(first value) value {
	r.advance()
	last, all := r.chain(), listOf(first.at)
	stem, from := splitSubscript(first.name)
	other, to := splitSubscript(last.name)
	var names []string
	switch {
	case len(first.name) == 1 && len(last.name) == 1:
		names = letters(first.name[0], last.name[0])
	case stem != "" && stem == other && len(from) == len(to):
		for _, index := range r.grid(first.at, from, to) {
			names = append(names, subscript(stem, index))
		}
	default:
		r.notUnderstood(token{at: first.at}, "this range")
	}
	for _, name := range names {
		all.items = append(all.items, r.lookUp(name, first.at))
	}
	return all
}

const alphabet = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

// letters lists those from one to another. Capitals come after z.
func letters(first, last byte) []string {
	from := max(0, strings.IndexByte(alphabet, first))
	return strings.Split(alphabet[from:max(from, 1+strings.IndexByte(alphabet, last))], "")
}

func splitSubscript(name string) (stem string, indices []int) {
	stem, index, _ := strings.Cut(name, "_")
	for digits := range strings.SplitSeq(strings.Trim(index, "()"), ",") {
		n, err := strconv.ParseInt(digits, 10, 32)
		if err != nil {
			return "", nil
		}
		indices = append(indices, int(n))
	}
	return stem, indices
}

// grid spells all indices between two corners, with the last one running fastest.
func (r *paste) grid(at int, from, to []int) []string {
	all := []string{""}
	for k := range from {
		count := max(0, to[k]-from[k]+1)
		if count*len(all) > MaxVariables {
			r.fail(at, fmt.Sprintf("there are more than %d variables, which is the limit", MaxVariables), "")
		}
		if !r.room(16 * count * len(all)) {
			return nil
		}
		var longer []string
		for _, prefix := range all {
			for i := range count {
				longer = append(longer, strings.TrimPrefix(prefix+","+strconv.Itoa(from[k]+i), ","))
			}
		}
		all = longer
	}
	return all
}

// nameFamily reads the "=> 1:3" or "=> (1:2, 1:3)" after one of OSCAR's names.
func (r *paste) nameFamily(stem value) value {
	if !r.has(quotedNames) || r.token.text != "=>" {
		return stem
	}
	r.advance()
	opening := r.token
	bracketed := r.accept('(')
	var from, to []int
	for more := true; more; more = bracketed && len(from) < 2 && r.accept(',') {
		from = append(from, r.whole(r.operand(), "an index"))
		r.expect(':')
		to = append(to, r.whole(r.operand(), "an index"))
	}
	if bracketed {
		r.close(opening)
	}
	all := listOf(stem.at)
	if len(from) == 2 {
		all.rows = to[0] - from[0] + 1
	}
	// The first index runs fastest.
	slices.Reverse(from)
	slices.Reverse(to)
	for _, index := range r.grid(stem.at, from, to) {
		indices := strings.Split(index, ",")
		slices.Reverse(indices)
		name := stem.name + "[" + strings.Join(indices, ",") + "]"
		if strings.Count(stem.name, "#") == len(indices) {
			name = stem.name
			for _, i := range indices {
				name = strings.Replace(name, "#", i, 1)
			}
		} else if strings.Contains(stem.name, "#") {
			name = strings.Replace(stem.name, "#", strings.Join(indices, ""), 1)
		}
		if !spelledName().MatchString(name) {
			r.notUnderstood(token{at: stem.at}, fmt.Sprintf("the name %q", shorten(name, 40)))
		}
		all.items = append(all.items, r.symbol(name, stem.at, nil))
	}
	return all
}

var (
	spelledName  = newPattern(`^[\pL_][\pL\pN_]*(\[\d+(,\d+)?\])?$`)
	numberedSpan = newPattern(`^(\w*?)\(?(\d{0,9}):(\d{1,9})\)?$`)
	letterSpan   = newPattern(`^([a-zA-Z]):([a-zA-Z])$`)
)

// namesIn returns the names that some values give: variables, or strings such as "x, y" and
// SymPy's "x1:4".
func (r *paste) namesIn(values ...value) (names []string) {
	for _, v := range r.flat(values) {
		switch {
		case v.kind == aRing:
			names = append(names, v.ring.spec.Variables...)
		case v.kind == aPolynomial && v.name != "":
			names = append(names, v.name)
		case v.kind == aString:
			for _, name := range strings.FieldsFunc(v.name, func(c rune) bool { return c == ',' || c <= ' ' }) {
				names = append(names, r.spanned(name, v.at)...)
			}
		default:
			r.notUnderstood(token{at: v.at}, "anything but a variable's name in this place")
		}
		if len(names) > MaxVariables || !r.room(1) {
			r.fail(v.at, fmt.Sprintf("there are more than %d variables, which is the limit", MaxVariables), "")
			return nil
		}
	}
	return names
}

func (r *paste) spanned(name string, at int) (names []string) {
	if span := letterSpan().FindStringSubmatch(name); span != nil {
		return letters(span[1][0], span[2][0])
	}
	if span := numberedSpan().FindStringSubmatch(name); span != nil && spelledName().MatchString(span[1]) {
		first, _ := strconv.Atoi(cmp.Or(span[2], "0"))
		end, _ := strconv.Atoi(span[3])
		return r.numbered(span[1], first, end-first, at)
	}
	if !spelledName().MatchString(name) {
		r.notUnderstood(token{at: at}, fmt.Sprintf("the name %q", shorten(name, 40)))
	}
	return []string{name}
}

func (r *paste) numbered(stem string, first, count, at int) []string {
	names := r.grid(at, []int{first}, []int{first + count - 1})
	for i := range names {
		names[i] = stem + names[i]
	}
	return names
}
