package syntax

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"staircase/internal/choice"
	"staircase/internal/coeff"
	"staircase/internal/ideal"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

func (r *paste) askFor(c call, ring *declaredRing, i *binding) value {
	if r.err != nil {
		return value{}
	}
	if n := len(r.handed); n > 0 && r.repeats(r.handed[n-1], ring, i) {
		ring, i = r.handed[n-1].ring, &binding{sort: sortIdeal, idealSum: r.handed[n-1].ideal.idealSum, module: i.module, calls: i.calls}
	}
	r.ring = ring
	basis := r.handOver(c.token, i)
	if r.err == nil {
		r.asked[c.at], r.passed = true, token{}
	}
	if r.has(prefixCalls) {
		basis.columns = 1 // its generators are a matrix
	}
	return value{kind: anIdeal, at: c.at, ring: ring, ideal: basis}
}

// repeats reports whether an ideal and its ring are spelled as those of an earlier call.
func (r *paste) repeats(earlier *problem, ring *declaredRing, i *binding) bool {
	a, b := earlier.ring.spec, ring.spec
	return r.room(len(b.Variables)) && sameDomain(a.Coefficients, b.Coefficients) && earlier.ring.quotient == ring.quotient && slices.Equal(a.Variables, b.Variables) &&
		sized(a.Order, len(a.Variables)).Equal(sized(b.Order, len(b.Variables))) &&
		slices.Equal(earlier.ideal.computed, i.computed) && slices.EqualFunc(earlier.ideal.entries, i.entries, r.spelledAlike)
}

// basisInRing asks for the basis of an ideal or a list, in its ring or under an order that names
// that ring's variables. A string after it chooses a method.
func basisInRing(r *paste, c call) value {
	if n := len(c.arguments); n == 2 && c.arguments[1].kind == aString {
		c.arguments = c.arguments[:1]
	}
	if len(c.arguments) == 2 && c.arguments[1].kind == aPolynomial && r.has(angleCalls) && r.err == nil {
		r.failWith(r.text.errorAt(c.arguments[1].at, "this degree asks for part of a basis", "").advising("remove it, and use %s", choice.DegreeLimitOption), true)
	}
	if !r.arity(c, 1, 1, givesOrder) {
		return value{}
	}
	if v := c.arguments[0]; v.kind == aPolynomial && v.name != "" && v.ring == nil {
		r.fail(v.at, v.name+" is not defined", "paste its definition too")
	}
	i := c.arguments[0]
	if i.kind == aRing {
		r.notUnderstood(token{at: i.at}, "a ring as an ideal")
	}
	if i.kind != anIdeal || !i.ideal.module {
		i = makeIdeal(r, call{token: c.token, arguments: c.arguments})
	} else if i.ring.below != nil {
		r.notUnderstood(c.token, "a module over a tower of rings")
	}
	order, ring := c.options[givesOrder], i.ring
	if order.kind != nothing {
		names := r.namesIn(order.items...)
		if order.kind != anOrder || len(names) != len(ring.spec.Variables) || len(without(ring.spec.Variables, names)) > 0 {
			r.notUnderstood(token{at: order.at}, "this order")
		}
		other := *ring
		if other.spec.Variables, other.spec.Order = names, order.order; !slices.Equal(names, ring.spec.Variables) || !sized(ring.spec.Order, len(names)).Equal(order.order) {
			ring = &other
		}
	}
	return r.askFor(c, ring, i.ideal)
}

// A symbolicRing says how a system with no rings makes one from the arguments of its call.
type symbolicRing struct {
	// sorted orders the variables where the call names none. It is nil if the call must.
	sorted func(a, b string) int
	// eliminates says that a second list names variables to eliminate.
	eliminates bool
	// lastVariables says that other names are the last variables, and no parameters, unless an
	// option asks for that.
	lastVariables bool
}

// basis is the verb that takes polynomials, and then variables or an order that names them.
func (s symbolicRing) basis(r *paste, c call) value {
	if len(c.arguments) == 2 && c.arguments[1].kind == aRing {
		c.arguments = []value{listOf(c.at, c.arguments...)}
		return basisInRing(r, c)
	}
	if !r.arity(c, 1, MaxVariables, givesOrder, givesCharacteristic, givesDomain, givesNames, givesFirst) {
		return value{}
	}
	if names := c.options[givesNames]; names.kind != nothing {
		c.arguments = append(c.arguments, names)
	}
	given, order, rest := r.flat(c.arguments[:1]), c.options[givesOrder], c.arguments[1:]
	if n := len(rest); n > 0 && (rest[n-1].kind == anOrder || n > 1 && rest[0].kind == aList && r.orders[rest[n-1].name] != 0) {
		order, rest = rest[n-1], rest[:n-1]
	}
	var eliminated []string
	if s.eliminates && len(rest) == 2 {
		eliminated, rest = r.namesIn(rest[1]), rest[:1]
	}
	if order.name == "EliminationOrder" && len(eliminated) > 0 {
		order = value{kind: anOrder, order: monomial.Order{{Kind: monomial.DegRevLex}}}
	}
	if order.kind == anOrder {
		rest = slices.Concat(rest, order.items)
	}
	i, variables := r.collect(given, nil), without(r.namesIn(r.inOrder(rest...)...), eliminated)
	r.checkNoVectors(c.arguments[0])
	if domain := spelledRationals().FindStringSubmatch(c.options[givesDomain].name); len(variables) == 0 && domain != nil && domain[2] != "" {
		r.fail(c.at, "this call names parameters, and no variables", "name them, as in "+r.dialect.ask)
	}
	if len(variables) == 0 && r.ownVariables {
		variables = r.commonVariables(c, given)
	}
	if len(i.computed) > 0 {
		r.notUnderstood(c.token, "a basis of an elimination")
	}
	if r.err != nil {
		return value{}
	}
	used := r.symbolsIn(i.entries)
	if len(variables) == 0 && s.sorted != nil && !r.ownVariables {
		variables = slices.SortedFunc(slices.Values(used), s.sorted)
		if first := c.options[givesFirst]; first.kind != nothing {
			others := without(variables, r.namesIn(first))
			variables = slices.Concat(without(r.namesIn(first), without(r.namesIn(first), variables)), others)
		}
		variables = slices.DeleteFunc(variables, func(name string) bool { return r.symbols[name].constant })
	}
	if len(variables) == 0 {
		r.fail(c.at, "this call leaves the order of the variables to "+r.name, "name them, as in "+r.dialect.ask)
	}
	others := without(used, slices.Concat(variables, eliminated))
	r.checkFree(given, slices.Concat(used, variables), others)
	slices.SortFunc(others, compareNatural)

	spec := poly.Spec{Variables: variables, Order: sized(r.orderOf(order, len(variables)), len(variables))}
	var fractions bool
	spec.Coefficients, fractions = r.symbolicDomain(c)
	if k := slices.IndexFunc(given, func(v value) bool { return v.ring != nil && v.ring.at < 0 }); k >= 0 && r.has(angleLists) && c.options[givesCharacteristic].kind == nothing {
		spec.Coefficients = given[k].ring.spec.Coefficients // the characteristic of an ideal
	}
	if algebra := order.domain; algebra != nil && algebra.Modulus != nil {
		if r.arity(c, 2, 2); spec.Coefficients.Modulus == nil {
			spec.Coefficients = *algebra
		}
	}
	switch {
	case len(others) == 0 || r.err != nil:
	case fractions || !s.lastVariables:
		spec.Coefficients.Extension, spec.Coefficients.Parameters = coeff.FunctionField, others
	case spec.Order[0].Kind == monomial.Lex:
		spec.Variables = slices.Concat(variables, others)
		spec.Order = monomial.Uniform(monomial.Lex, len(spec.Variables))
	default:
		r.fail(r.symbols[others[0]].at, others[0]+" is not among the variables, and its place in this order is unknown", "add it to them, or ask for rational functions as coefficients")
	}
	r.ring = &declaredRing{spec: spec, at: c.at}
	for _, v := range given {
		r.checkMove(v, r.ring)
	}
	if len(eliminated) > 0 {
		r.ring.spec.Variables = slices.Concat(eliminated, spec.Variables)
		r.ring.spec.Order = slices.Concat(monomial.Uniform(monomial.DegRevLex, len(eliminated)), spec.Order)
		i = r.computedFrom(operation{kind: ideal.Elimination, variables: eliminated, at: c.at}, []*binding{i})
	}
	return r.askFor(c, r.ring, i)
}

// checkNoVectors refuses a list of lists, which Maple takes for the vectors of a module.
func (r *paste) checkNoVectors(given value) {
	if !r.has(sequences) {
		return
	}
	entries := r.opened(given.items, isSequence)
	if len(entries) > 0 && !slices.ContainsFunc(entries, func(v value) bool { return v.kind != aList || v.set || v.unordered }) {
		r.fail(entries[0].at, "a list of lists stands for a module in "+r.name+", which is not read here", "to join lists of polynomials, write [op(F), op(G)]")
	}
}

// commonVariables returns those that each of some polynomials names for itself.
func (r *paste) commonVariables(c call, given []value) (names []string) {
	for i, v := range given {
		own := r.namesIn(v.items...)
		if i > 0 && !slices.Equal(own, names) {
			r.fail(c.at, "this call leaves the order of the variables to "+r.name, "name them, as in "+r.dialect.ask)
		}
		names = own
	}
	return names
}

// checkFree refuses the names that the system itself would not take for free symbols.
func (r *paste) checkFree(generators []value, used, others []string) {
	for _, name := range used {
		stem, _, indexed := strings.Cut(name, "[")
		if v, bound := r.values[name]; r.has(lateValues) && r.symbols[name] != nil && (bound && v.name != name || indexed && r.values[stem].kind != nothing) {
			r.notUnderstood(token{at: r.symbols[name].at}, "a value for "+name+" after its use")
		}
	}
	isOther := map[string]bool{}
	for _, name := range others {
		r.checkUnassigned(name)
		if isOther[name] = true; r.symbols[name].constant {
			r.fail(r.symbols[name].at, name+" is a constant of "+r.name+" that is not rational",
				"if it is algebraic, give it a name in a script, as in: ring r = (0,a),(x,y),dp; minpoly = a^2+1;")
		}
	}
	for _, v := range generators {
		if v.kind == aPolynomial && isOther[v.name] {
			r.fail(v.at, v.name+" is not defined", "paste its definition too")
		}
	}
}

var (
	spelledPrime     = newPattern(`^(GF|FF)\(\d{1,300}\)$`)
	spelledRationals = newPattern(`^(QQ|ZZ|Q|Z|EX)([(\[][\w, ]+[)\]])?$`)
)

// symbolicDomain reads the options for coefficients, and reports whether they ask for fractions
// of the other names.
func (r *paste) symbolicDomain(c call) (spec coeff.Spec, fractions bool) {
	spec.Base = coeff.BaseRationals
	switch v := c.options[givesDomain]; {
	case v.kind == aDomain && (v.domain.Base != coeff.BaseIntegers || r.has(squareCalls)):
		spec = *v.domain
	case v.name == "RationalFunctions":
		fractions = true
	case spelledPrime().MatchString(v.name):
		spec = r.characteristic(v.at, parseDigits(v.name[3:len(v.name)-1]))
		r.check(v.at, spec.Check)
	// SymPy computes over the field of fractions of its domain.
	case v.kind != nothing && v.kind != aDomain && !spelledRationals().MatchString(v.name):
		r.notUnderstood(token{at: v.at}, "this domain")
	}
	if v := c.options[givesCharacteristic]; v.kind != nothing {
		if p := r.integerOf(v, "the characteristic"); p.Sign() != 0 {
			spec = r.characteristic(v.at, p)
			r.check(v.at, spec.Check)
		}
	}
	return spec, fractions
}

// compareAsSymPy puts x, y and z first, then p to w, then a to o, then longer names.
func compareAsSymPy(a, b string) int {
	key := func(name string) (rank int, stem string, index int) {
		stem = strings.TrimRight(name, "0123456789")
		index, _ = strconv.Atoi(name[len(stem):]) // without one it is 0
		if rank = strings.Index("xyzpqrstuvwabcdefghijklmno", stem); rank < 0 || len(stem) != 1 {
			rank = 26
		}
		return rank, stem, index
	}
	rankA, stemA, indexA := key(a)
	rankB, stemB, indexB := key(b)
	return cmp.Or(cmp.Compare(rankA, rankB), cmp.Compare(stemA, stemB), cmp.Compare(indexA, indexB))
}
