package syntax

import (
	"fmt"
	"slices"
	"strings"
)

// definition reads "NAME = ..." in a bare list with definitions, if that comes next. Such names
// stand among the globals, apart from the variables.
func (p *parser) definition() (x expression, ok bool) {
	start, t := p.mark(), p.token
	if !p.accept(word) {
		return x, false
	}
	for p.attached() && p.plainIndices() {
		t.text += p.indices()
	}
	if p.accept(':'); p.token.text != "=" {
		p.rewind(start)
		return x, false
	}
	p.advance()
	x = p.equation()
	switch {
	case p.names[t.text] != nil:
		p.fail(t.at, t.text+" is a variable, and cannot name a polynomial too", "define it before it is used, or write == for an equation")
	case x.rank > 0 && x.depth > 1 && slices.ContainsFunc(p.defining, func(b *binding) bool { return b.uses > 0 }):
		p.fail(x.at, "this may be a vector or a list of the polynomials above", "leave it out: the names that no later line uses are the generators")
	}
	b := &binding{sort: sortPolynomial, idealSum: idealSum{entries: []expression{x}}, at: t.at}
	p.globals[t.text], p.defining = b, append(p.defining, b)
	return x, true
}

// unusedDefinitions drops from a list the definitions that later lines use.
func (p *parser) unusedDefinitions(xs []expression) []expression {
	used := map[int]bool{}
	for _, b := range p.defining {
		used[b.entries[0].start] = b.uses > 0
	}
	return slices.DeleteFunc(xs, func(x expression) bool { return used[x.start] })
}

var squareRoot = newPattern(`^(?:(?i:\\?sqrt)|√) ?[(\[{]? ?(-?\d{1,40}) ?(?:[)\]},+*\s-]|$)`)

// refuseRoot fails on a square root at a place, and shows how to adjoin it.
func (p *parser) refuseRoot(at int) {
	rest := p.text.content[at:]
	if !slices.ContainsFunc([]string{"sqrt(", "Sqrt(", "Sqrt[", "sqrt ", `\sqrt`, "√"}, func(sign string) bool { return strings.HasPrefix(rest, sign) }) {
		return
	}
	match := squareRoot().FindStringSubmatch(rest[:min(len(rest), 60)])
	if match == nil {
		p.fail(at, "a square root is no polynomial", "give it a variable s of its own, and add the equation that s^2 satisfies")
		return
	}
	minimal := strings.Replace("a^2-"+match[1], "--", "+", 1)
	p.fail(at, fmt.Sprintf("sqrt(%s) is not among the coefficients", match[1]),
		fmt.Sprintf("call it a, in a script that starts with ring r = (0,a),(VARIABLES),dp; minpoly = %s; and goes on with ideal i = ...;", minimal))
}
