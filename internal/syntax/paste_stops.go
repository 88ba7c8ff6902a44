package syntax

import (
	"slices"
	"strings"
)

// atStop reports whether the statement ends the system's run. One that may stand within a condition
// or a procedure does not count.
func (r *paste) atStop() bool {
	v, bound := r.values[r.token.text]
	if bound && v.kind != anImport || r.stop == nil || r.obstacle != nil || r.inProcedure {
		return false
	}
	rest := r.lexer.content[r.token.at:]
	return r.stop().MatchString(rest[:min(len(rest), 40)]) && !slices.Contains(r.assign, r.peek().text)
}

// stopHere follows such a statement: what comes after it is no part of the problem.
func (r *paste) stopHere() {
	t, ahead, next := r.token, r.lexer, token{}
	for ended := false; ; ended = ended || strings.Contains(r.ends, next.text) {
		if ahead.next(&next); next.kind == endOfText || next.startLine || ended {
			break
		}
	}
	stated := len(r.handed) > 0 || r.last.ring != nil
	cause := r.text.errorAt(t.at, r.name+" stops here, and the problem needs what follows", "remove this statement")
	switch {
	case next.kind == endOfText:
	case t.text == "end" && len(r.handed) == 0 && (!stated || r.callFollows()):
		// A file for Macaulay2 often keeps, after its end, the lines to type once it is loaded.
		r.seek(next.at)
		return
	case !stated && r.prompted(next.at):
		// Another session starts.
		cause = r.text.errorAt(t.at, "the session ends here, and the problem needs a value from it", "define that again")
		for name := range r.values {
			r.values[name] = value{kind: notKnown, name: name, unknown: cause} // a new ring may take it
		}
		if r.loseRing(cause); r.room(len(r.values)) {
			r.seek(next.at)
		}
		return
	case !stated && r.unknown == nil:
		r.failWith(cause, false)
	default:
		r.warn(t.at, r.name+" stops here, so what follows is passed over")
	}
	r.previous, r.token = t, token{kind: endOfText, at: t.end, end: t.end}
}

// callFollows reports whether the rest of the text names a function that asks for a basis.
func (r *paste) callFollows() bool {
	ahead, t := r.lexer, r.token
	for t.kind != endOfText && r.bases[t.text] == nil && r.room(1) {
		ahead.next(&t)
	}
	return r.bases[t.text] != nil
}

// prompted reports whether a prompt stands just before a place.
func (r *paste) prompted(at int) bool {
	before := r.text.content[max(0, at-200):at]
	return r.prompt().MatchString(before[strings.LastIndexByte(before, '\n')+1:])
}
