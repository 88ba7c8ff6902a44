package syntax

import (
	"math/big"
	"slices"
	"strings"
	"unicode/utf8"

	"staircase/internal/coeff"
	"staircase/internal/monomial"
)

// A dialect describes another system's language, as far as people use it to state a ring, some
// polynomials and a call for a basis. It is data for the one reader in paste.go.
type dialect struct {
	name string
	// signs recognise the dialect: all the parts of one sign stand in the text, outside comments.
	signs [][]string
	// banners are signs that outweigh those of other dialects, whose calls a session may print.
	banners []string
	// show is the line that prints the generators of an ideal I, or a list F.
	show string
	// ask is how to ask for a basis.
	ask string

	prompt   pattern     // at the start of a line
	output   pattern     // starts a line of output that could pass for input
	stop     pattern     // starts a statement that ends the run
	cells    bool        // input goes on without a prompt until such a line
	echoes   bool        // the output of an assignment repeats it
	comments [][2]string // how each kind opens and closes
	quotes   string      // the marks around a string

	ends      string   // the marks that end a statement
	byLine    bool     // so does the end of a line
	assign    []string // the signs of an assignment
	option    string   // the sign between an option's name and its value
	equals    string   // the sign of an equation
	member    string   // the sign between a package or an object and its function
	modules   []string // packages whose name may stand before a function
	preambles []string // words that start a statement with no effect, such as an import
	prefixes  []string // words in front of a statement that change nothing
	clears    []string // words that start a statement which takes the values of names away
	enters    []string // functions that give the names of a ring's variables to that ring
	load      string   // the word that runs another file
	lastValue string   // the name of the last statement's value
	habits    habit
	origin    int // the first index of a list

	order         monomial.Kind            // of a ring that names none, or 0 if it must
	generatorName string                   // of a finite field, if not a; # stands for the degree
	orders        map[string]monomial.Kind // by name
	backwards     map[string]int32         // orders that go from the last variable: 1 if the higher exponent wins, or -1
	graded        map[string]monomial.Kind // orders that compare degrees first, by what breaks their ties
	domains       map[string]coeff.Base    // by name
	bases         map[string]verb          // the functions that ask for a basis
	verbs         map[string]verb          // the other functions that are understood
	infixes       map[string]verb          // the words that stand between two lists or ideals
	options       map[string]role          // by name; any other is refused
	properties    []string                 // the options that may stand among the generators in <f, g>
	numbers       []string                 // constants that are no variables
	loops         []string                 // words that start what only an interpreter can follow
	procedures    []string                 // those that start a procedure, which is closed by "end"
	blocks        []string                 // other words that open what a lone "end" may close
	harmless      []string                 // functions that only show or measure something
	questions     []string                 // functions that ask something else, and change nothing
	mutators      []string                 // functions that change a list or a name, wherever they stand
	fillers       []string                 // functions that assign to a name among their arguments
	optionless    []string                 // functions in whose arguments a = b is an equation
}

// A habit is a piece of syntax that only some dialects have.
type habit uint32

const (
	squareCalls    habit = 1 << iota // f[x] is a call, and f(x) a product
	angleCalls                       // ideal<P | f, g>
	angleLists                       // <f, g>
	prefixCalls                      // gens gb I
	spacedProducts                   // x y
	indexedNames                     // x[1] is a variable
	subscriptNames                   // x_1 is a variable or an entry, and x_1..x_4 a range
	quotedNames                      // :x is a name, and :x => 1:3 a range
	slashFractions                   // 1//2
	ringTuples                       // a new ring comes with its variables, as a tuple
	ringsBindNames                   // a new ring takes over the names of its variables
	lateValues                       // a name in a polynomial means what it is assigned later
	rowLines                         // in square brackets with no comma, the end of a line is a comma
	radixNumbers                     // 0xff, 0b101 and 1_000
	changesInPlace                   // Append(~L, f) and L cat:= M assign to L
	flatTowers                       // a ring over a ring has the variables of both, in blocks
	braceSets                        // {f, g} has no order of the user's
	sequences                        // f, g is a value, whose entries join the list around it
	looseEnds                        // a worksheet needs no mark at the end of a statement
	importsBind                      // an import assigns to names, as in Python
)

func (d *dialect) has(h habit) bool { return d.habits&h != 0 }

// A role is the meaning of an option.
type role uint8

const (
	choosesMethod role = iota + 1 // and so changes no basis
	givesOrder
	givesNames
	givesCharacteristic
	givesWeights // that are compared before the order
	givesDegrees // of the variables
	givesFirst   // of the variables, where the system sorts them
	limitsDegree
	holdsAnyway // if it is True
	givesDomain
)

// dialects are tried in this order, so those with the surest signs come first.
var dialects = []*dialect{mathematica, magma, maple, sage, oscar, sympy, macaulay2}

// anyComments are those of all dialects and of a bare list.
var anyComments = [][2]string{{"#", "\n"}, {"//", "\n"}, {"-- ", "\n"}, {"−− ", "\n"}, {"/*", "*/"}, {"(*", "*)"}}

// dialectOf returns the dialect of a text, or nil.
func dialectOf(t *text) *dialect {
	shows := func(content string) func(*dialect) bool {
		return func(d *dialect) bool {
			return slices.ContainsFunc(d.signs, func(sign []string) bool {
				return !slices.ContainsFunc(sign, func(part string) bool { return !strings.Contains(content, part) })
			})
		}
	}
	if !slices.ContainsFunc(dialects, shows(t.content)) {
		return nil
	}
	plain := []byte(t.content)
	blankComments(plain, anyComments, "")
	content := string(plain)
	if i := slices.IndexFunc(dialects, func(d *dialect) bool {
		return slices.ContainsFunc(d.banners, func(banner string) bool { return strings.Contains(content, banner) })
	}); i >= 0 {
		return dialects[i]
	}
	if i := slices.IndexFunc(dialects, shows(content)); i >= 0 {
		return dialects[i]
	}
	return nil
}

func words(text string) []string { return strings.Fields(text) }

// signs parses signs, with "|" between them and "&" between the parts of one.
func signs(text string) (all [][]string) {
	for sign := range strings.SplitSeq(text, "|") {
		all = append(all, strings.Split(sign, "&"))
	}
	return all
}

// dialectSigns are the signs of two characters that some dialect has.
var dialectSigns = words(":= => -> :- // += -= *= /. /@ @@")

// foreign reads the tokens in which a dialect differs. Its comments are blank already.
func (l *lexer) foreign(t *token) bool {
	d, c := l.dialect, l.byteAt(l.offset)
	pair := l.content[l.offset:min(l.offset+2, len(l.content))]
	switch {
	case c >= utf8.RuneSelf:
		return l.typeset(t)
	case c != 0 && strings.IndexByte(d.quotes, c) >= 0:
		l.quoted(t, c)
	case pair == "//" && d.has(slashFractions):
		t.kind, l.offset = '/', l.offset+2
	case slices.Contains(dialectSigns, pair) && (pair != ":-" || pair == d.member) && (pair != "/." || !isDigit(l.byteAt(l.offset+2))):
		t.kind, l.offset = twoSigns, l.offset+2
	case c == '$', c == '#', c == '/', c == '(', c == '.' && pair != ".." && l.offset > 0 && endsValue(l.content[l.offset-1]):
		t.kind, l.offset = kind(c), l.offset+1
	default:
		return false
	}
	return true
}

// endsValue reports whether a point after a character selects from a value, as in R2.1. A number
// has taken its own point.
func endsValue(c byte) bool { return isLetter(c) || isDigit(c) || c == ')' || c == ']' }

// typesetSigns are what a word processor or a notebook makes of a dialect's signs.
var typesetSigns = [][2]string{{"→", "->"}, {"\uf522", "->"}, {"−>", "->"}, {"–>", "->"}, {"⇒", "=>"}, {"≔", ":="}}

// typeset reads such a sign, or a string in curly quotes.
func (l *lexer) typeset(t *token) bool {
	const curly = "“”„‘’"
	rest := l.content[l.offset:]
	for _, sign := range typesetSigns {
		if strings.HasPrefix(rest, sign[0]) {
			t.kind, t.text, l.offset = twoSigns, sign[1], l.offset+len(sign[0])
			return true
		}
	}
	mark, size := utf8.DecodeRuneInString(rest)
	if !strings.ContainsRune(curly, mark) {
		return false
	}
	end := strings.IndexAny(rest[size:], curly+"\n")
	if end < 0 || rest[size+end] == '\n' {
		t.kind, t.text, l.offset = unclosed, "string", len(l.content)
		return true
	}
	t.kind, t.text, l.offset = quoted, `"`+rest[size:size+end]+`"`, l.offset+end+2*size
	return true
}

// brokenNumber reads on where a system has broken a long number with a backslash.
func (l *lexer) brokenNumber(t *token) {
	for {
		rest, broken := strings.CutPrefix(l.content[l.offset:], "\\\n")
		if rest = strings.TrimLeft(rest, " "); !broken || rest == "" || !isDigit(rest[0]) {
			break
		}
		l.offset = len(l.content) - len(rest)
		l.digits()
	}
	t.text = strings.NewReplacer("\\", "", "\n", "", " ", "").Replace(l.content[t.at:l.offset])
}

var radixDigits = newPattern(`^(0[xX][\da-fA-F_]+|0[bB][01_]+|0[oO][0-7_]+|[1-9]\d*(_\d+)+)`)

// radixNumber reads on where the digits so far start a number such as 0xff, which is no product.
func (l *lexer) radixNumber(t *token) bool {
	if c := l.byteAt(l.offset); c != '_' && (l.content[t.at:l.offset] != "0" || !isLetter(c)) {
		return false
	}
	digits := radixDigits().FindString(l.content[t.at:])
	n, ok := new(big.Int).SetString(digits, 0)
	if ok {
		t.text, l.offset = n.String(), t.at+len(digits)
	}
	return ok
}

// isHarmless reports whether a function only shows or measures something.
func (d *dialect) isHarmless(name string) bool { return listed(d.harmless, name) }

// listed reports whether a name is among some. A last * stands for any letters.
func listed(names []string, name string) bool {
	return slices.ContainsFunc(names, func(known string) bool {
		prefix, open := strings.CutSuffix(known, "*")
		return name == known || open && strings.HasPrefix(name, prefix)
	})
}
