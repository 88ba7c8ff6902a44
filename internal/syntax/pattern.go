package syntax

import (
	"regexp"
	"sync"
)

// A pattern is a regular expression that is compiled at its first use. Most runs use none, and
// compiling them all would take longer than a small problem does.
type pattern func() *regexp.Regexp

func newPattern(expression string) pattern {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
