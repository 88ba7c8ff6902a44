package syntax

import (
	"strconv"
	"strings"
)

var namesInSeq = newPattern(`^seq *\( *(\w+) *(?:\[ *(\w+) *\]|\|\| *(\w+)) *, *(\w+) *=`)

// numberedNames reads Maple's ways to write a run of names, if one comes next: x||1, x||(1..n),
// seq(x[i], i = 1..n) and seq(x||i, i = 1..n).
func (r *paste) numberedNames() (all value, ok bool) {
	if !r.has(sequences) {
		return all, false
	}
	t, rest := r.token, r.lexer.content[r.token.at:]
	prefix, suffix, opening := t.text, "", token{kind: '(', at: t.at}
	if t.text == "seq" {
		parts := namesInSeq().FindStringSubmatch(rest[:min(len(rest), 200)])
		if parts == nil || parts[2]+parts[3] != parts[4] || parts[2] != "" && r.values[parts[1]].kind != nothing {
			return all, false
		}
		if prefix = parts[1]; parts[2] != "" {
			prefix, suffix = prefix+"[", "]"
		}
		r.seek(t.at + len(parts[0]))
	} else if !strings.HasPrefix(r.lexer.content[t.end:], "||") {
		return all, false
	} else if r.seek(t.end + 2); r.token.kind == number {
		r.advance()
		return r.lookUp(prefix+r.previous.text, t.at), true
	} else if !r.accept('(') {
		r.notUnderstood(t, "this use of ||")
	}
	r.nesting++
	first := r.whole(r.value(), "an index")
	if !r.accept(ellipsis) {
		r.notUnderstood(t, "this range")
	}
	last := r.whole(r.value(), "an index")
	r.nesting--
	r.close(opening)
	all = value{kind: aList, at: t.at, sequence: true}
	for r.room(16 * max(0, last-first)); first <= last && r.err == nil; first++ {
		all.items = append(all.items, r.lookUp(prefix+strconv.Itoa(first)+suffix, t.at))
	}
	return all, true
}
