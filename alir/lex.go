package alir

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

var keywords = strings.Fields("input output for in if let as dups empty and or not true false null cast row")

// IsKeyword reports whether a word cannot name a relation, attribute or variable.
func IsKeyword(word string) bool { return slices.Contains(keywords, word) }

type tokenKind uint8

const (
	endOfLine tokenKind = iota
	word
	number
	quoted
	symbol
)

type token struct {
	kind   tokenKind
	text   string // the ASCII spelling of a symbol; the contents of a string
	column int
}

// line is a line that holds something.
type line struct {
	number, indent int
	tokens         []token // the last is an endOfLine
}

// spellings maps each symbol that has another spelling to the one the parser sees.
var spellings = map[string]string{
	"∈": "in", "∈?": "in?", "∪": "|", "∩": "&", "−": "-", "×": "*", "¬": "~", "∅": "empty",
	"≔": ":=", "≤": "<=", "≥": ">=", "≠": "!=", "==": "=", "<>": "!=",
}

var tokenSyntax = regexp.MustCompile(`^(?:` +
	`(in\?|∈\?|:=|\+=|<=|>=|!=|==|<>|[-+*/%<>=|&~.,()\[\]{}?∈∪∩−×¬∅≔≤≥≠])|` +
	`([\pL_][\pL\pN_]*)|` +
	`([0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)|` +
	`("(?:[^"\\]|\\.)*"))`)

func lex(text string) ([]line, error) {
	var lines []line
	for i, source := range strings.Split(strings.TrimPrefix(text, "\ufeff"), "\n") {
		rest := strings.TrimLeft(source, " \t")
		margin := source[:len(source)-len(rest)]
		l := line{number: i + 1, indent: len(margin) + 7*strings.Count(margin, "\t")}
		column := len(margin) + 1
		for rest = strings.TrimRight(rest, " \t\r"); rest != "" && rest[0] != '#'; {
			t, size, err := lexToken(rest)
			if err != nil {
				return nil, &Error{Line: l.number, Column: column, Err: err}
			}
			t.column = column
			l.tokens = append(l.tokens, t)
			next := strings.TrimLeft(rest[size:], " \t")
			column += utf8.RuneCountInString(rest[:len(rest)-len(next)])
			rest = next
		}
		if len(l.tokens) > 0 {
			l.tokens = append(l.tokens, token{column: column})
			lines = append(lines, l)
		}
	}
	return lines, nil
}

func lexToken(text string) (t token, size int, err error) {
	m := tokenSyntax.FindStringSubmatch(text)
	switch {
	case m == nil:
		r, _ := utf8.DecodeRuneInString(text)
		return t, 0, fmt.Errorf("unexpected %q", r)
	case m[1] != "":
		t = token{kind: symbol, text: m[1]}
		if ascii, ok := spellings[t.text]; ok {
			t.text = ascii
		}
	case m[2] != "":
		t = token{kind: word, text: m[2]}
	case m[3] != "":
		t = token{kind: number, text: m[3]}
	default:
		t.kind = quoted
		if t.text, err = strconv.Unquote(m[4]); err != nil {
			return t, 0, fmt.Errorf("the string %s has a bad escape", m[4])
		}
	}
	return t, len(m[0]), nil
}
