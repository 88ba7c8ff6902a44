// Package example owns the classic families of benchmark systems. It only
// writes their text.
package example

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// MaxVariables bounds a system's size: the text of cyclic-N has N^3 factors.
const MaxVariables = 200

// System is a list of polynomials with integer coefficients.
type System struct {
	Variables   []string
	Polynomials []string
}

// Each family returns the polynomials in the variables x.
var families = map[string]func(x []string) []string{
	"cyclic": cyclic, "katsura": katsura, "eco": eco, "noon": noon, "reimer": reimer,
}

// Families lists the names that Named knows.
func Families() []string { return slices.Sorted(maps.Keys(families)) }

// Named returns the system for a name such as katsura-7, in x1 to x7.
func Named(name string) (System, error) {
	family, size, _ := strings.Cut(strings.ToLower(name), "-")
	generate := families[family]
	if generate == nil {
		return System{}, fmt.Errorf("there is no example %q; write NAME-N, where NAME is one of %s", name, strings.Join(Families(), ", "))
	}
	n, err := strconv.Atoi(size)
	if err != nil || n < 2 || n > MaxVariables {
		return System{}, fmt.Errorf("the example %q needs from 2 to %d variables; write, for instance, %s-6", name, MaxVariables, family)
	}
	x := make([]string, n)
	for i := range x {
		x[i] = "x" + strconv.Itoa(i+1)
	}
	return System{Variables: x, Polynomials: generate(x)}, nil
}

// sum joins term(0), ..., term(n-1).
func sum(n int, term func(i int) string) string {
	terms := make([]string, n)
	for i := range terms {
		terms[i] = term(i)
	}
	return "(" + strings.Join(terms, "+") + ")"
}

// cyclic is Björck's system for the cyclic n-roots.
func cyclic(x []string) (system []string) {
	for k := 1; k < len(x); k++ {
		system = append(system, sum(len(x), func(i int) string {
			wrapped := max(0, i+k-len(x))
			return strings.Join(slices.Concat(x[:wrapped], x[i:i+k-wrapped]), "*")
		}))
	}
	return append(system, strings.Join(x, "*")+"-1")
}

// katsura comes from a model of magnetism. Its unknowns are u(-i) = u(i), which
// vanish from i = n on.
func katsura(x []string) []string {
	n := len(x)
	u := func(i int) string {
		if i = max(i, -i); i < n {
			return x[i]
		}
		return "0"
	}
	system := []string{sum(2*n-1, func(i int) string { return u(i - n + 1) }) + "-1"}
	for m := range n - 1 {
		system = append(system, sum(2*n-1, func(i int) string { return u(i-n+1) + "*" + u(m-i+n-1) })+"-"+x[m])
	}
	return system
}

// eco is Morgan's system from economics.
func eco(x []string) (system []string) {
	n := len(x)
	for k := 1; k < n; k++ {
		products := sum(n-k, func(i int) string {
			if i == 0 {
				return x[k-1]
			}
			return x[i-1] + "*" + x[i+k-1]
		})
		system = append(system, fmt.Sprintf("%s*%s-%d", products, x[n-1], k))
	}
	return append(system, strings.Join(x[:n-1], "+")+"+1")
}

// noon is Noonburg's neural network, with the constant 11/10.
func noon(x []string) (system []string) {
	squares := sum(len(x), func(i int) string { return x[i] + "^2" })
	for _, v := range x {
		system = append(system, fmt.Sprintf("10*%[1]s*(%[2]s-%[1]s^2)-11*%[1]s+10", v, squares))
	}
	return system
}

// reimer is Reimer's system of alternating power sums.
func reimer(x []string) (system []string) {
	for k := range x {
		system = append(system, sum(len(x), func(i int) string { return fmt.Sprintf("%d*%s^%d", 2-4*(i%2), x[i], k+2) })+"-1")
	}
	return system
}
