package syntax

import (
	"bytes"
	"strings"
)

// input returns a text with its prompts, output and comments made blank, so that all else
// keeps its place.
func (d *dialect) input(t *text) string {
	content := []byte(t.content)
	if bytes.Contains(content, []byte("\u00a0")) {
		content = bytes.ReplaceAll(content, []byte("\u00a0"), []byte("  ")) // as many bytes
	}
	for line := range bytes.Lines(content) {
		if d.prompt().Match(head(line)) && !closingLine().Match(head(line)) {
			d.blankSession(content)
			break
		}
	}
	if blankComments(content, d.comments, d.quotes); d.has(looseEnds) {
		d.endStatements(content)
	}
	return string(content)
}

var statementLine = newPattern(`^\s*(restart\b|\w+(\[[\w ,]*\])?(\(|:-|\s*(, *\w+ *)*(:=|≔)))`)

// endStatements puts a semicolon in place of each line end between a whole value and a line that
// starts with an assignment or a call, outside brackets.
func (d *dialect) endStatements(content []byte) {
	var depth int
	var end *byte // of the last line with code, if that could end a statement
	for line := range bytes.Lines(content) {
		code := bytes.TrimSpace(line)
		if len(code) == 0 {
			continue
		}
		if first, _, _ := bytes.Cut(head(code), []byte("(")); end != nil && statementLine().Match(head(code)) && d.infixes[string(first)] == nil {
			*end = ';'
		}
		for _, c := range code {
			depth = max(0, depth+nestingStep(kind(c)))
		}
		last := code[len(code)-1]
		lastWord := code[bytes.LastIndexFunc(code, func(c rune) bool { return c < 'a' || c > 'z' })+1:]
		if end = nil; depth == 0 && (endsValue(last) || last == '}' || last == '>' && !bytes.HasSuffix(code, []byte("->"))) && d.infixes[string(lastWord)] == nil {
			end = &line[len(line)-1]
		}
	}
}

// head is as much of a line as tells its kind.
func head(line []byte) []byte { return line[:min(len(line), 200)] }

func blank(text []byte) {
	for i, c := range text {
		if c != '\n' {
			text[i] = ' '
		}
	}
}

var (
	assignmentLine = newPattern(`^\s*(\w+)[\w ,.<>()\[\]]*[:+]?=[^=]`)
	closingLine    = newPattern(`^\s*>[ \t]*[;:,)\]]`)  // of ideal<P | ...>, and no prompt
	resultLine     = newPattern(`^\s*([\[{]|[\d\s]*$)`) // a list, or the exponents above a polynomial
	failureLine    = newPattern(`^\s*(ERROR: |Stacktrace:|(\w+ +)?Traceback \(most)`)
	callLine       = newPattern(`^\s*(\w+[.!]\w*\(|for |while |use |Append|Basis\(|interface\(|from [\w.]+ import |import [\w.]+( as |,|\s*$))|(?i:groebner)\w*[(\[]|^\s*(\w+ )*gb\b`)
)

// blankSession blanks the prompts and the output of a session. A line with no prompt is output,
// unless it goes on with a statement or has the looks of one: people often copy only some of
// their prompts, and to drop a statement would change the problem.
func (d *dialect) blankSession(content []byte) {
	var (
		depth, outputDepth int // of brackets
		open, inOutput     bool
		unended            bool                // the statement is whole, but for its mark
		failed             bool                // since the last prompt: the trace of an error quotes statements
		assigned           = map[string]bool{} // after a prompt
	)
	for line := range bytes.Lines(content) {
		prompt := d.prompt().Find(head(line))
		if blank(prompt); len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		target := assignmentLine().FindSubmatch(head(line))
		switch {
		case prompt != nil:
			if inOutput, failed, outputDepth = false, false, 0; target != nil {
				assigned[string(target[1])] = true
			}
		case failed, failureLine().Match(head(line)):
			inOutput, failed = true, true
		case d.output != nil && d.output().Match(head(line)):
			inOutput = true
		case unended && d.has(looseEnds) && (target != nil && assigned[string(target[1])] || resultLine().Match(head(line))):
			inOutput = true
		case open, d.cells, inOutput && outputDepth > 0:
		default:
			inOutput = target == nil && !callLine().Match(head(line)) || target != nil && d.echoes && assigned[string(target[1])]
		}
		if inOutput {
			for _, c := range line {
				outputDepth += nestingStep(kind(c))
			}
			blank(line)
			depth, open, unended = 0, false, false
			continue
		}
		code := bytes.Clone(line)
		blankComments(code, d.comments, d.quotes)
		for _, c := range code {
			depth = max(0, depth+nestingStep(kind(c)))
		}
		if code = bytes.TrimSpace(code); len(code) > 0 {
			last := code[len(code)-1]
			open = depth > 0 || strings.IndexByte(`+-*/^,=\`, last) >= 0
			unended = !open && !d.byLine && strings.IndexByte(d.ends, last) < 0
			open = open || unended
		}
	}
}

// blankComments leaves strings as they are, each of which ends with its line. A comment that
// never ends stays, and is an error where it stands.
func blankComments(content []byte, comments [][2]string, quotes string) {
	var starts [256]bool
	for _, c := range comments {
		starts[c[0][0]] = true
	}
	for i := range len(quotes) {
		starts[quotes[i]] = true
	}
	for at := 0; at < len(content); at++ {
		if !starts[content[at]] {
			continue
		}
		rest, length := content[at:], 0
		for _, c := range comments {
			if length > 0 || !bytes.HasPrefix(rest, []byte(c[0])) {
				continue
			}
			if end := bytes.Index(rest[len(c[0]):], []byte(c[1])); end >= 0 {
				length = len(c[0]) + end + len(c[1])
			} else if length = len(rest); c[1] != "\n" {
				return
			}
		}
		if blank(rest[:length]); length > 0 {
			at += length - 1
		} else if strings.IndexByte(quotes, rest[0]) >= 0 {
			at += 1 + max(0, bytes.IndexAny(rest[1:], string(rest[:1])+"\n"))
		}
	}
}
