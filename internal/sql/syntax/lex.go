package syntax

import "strings"

type tokenKind uint8

const (
	word tokenKind = iota // a keyword, or a name without quotes
	quotedName
	constant // a number, a string or a parameter
	operator
	punctuation
	unfinished // a quote or a comment that never closes
)

// token is a piece of the text, as PostgreSQL's scanner would cut it, except that
// a run of operators stays whole and the x of x'1F' is a word.
type token struct {
	kind       tokenKind
	start, end int
}

// nextToken returns the first token at or after from, or false if there is none.
func nextToken(text string, from int) (token, bool) {
	for i := from; i < len(text); {
		rest := text[i:]
		switch {
		case isSpace(rest[0]):
			i++
		case strings.HasPrefix(rest, "--"):
			i += prefixLength(rest, func(c byte) bool { return c != '\n' && c != '\r' })
		case strings.HasPrefix(rest, "/*"):
			n := commentLength(rest)
			if n < 0 {
				return token{unfinished, i, len(text)}, true
			}
			i += n
		default:
			kind, n := leadingToken(rest)
			if n < 0 {
				kind, n = unfinished, len(rest)
			}
			return token{kind, i, i + n}, true
		}
	}
	return token{}, false
}

// leadingToken measures the token that s starts with. Its length is -1 if it has no end.
func leadingToken(s string) (tokenKind, int) {
	switch c := s[0]; {
	case c == '\'':
		return constant, quotedLength(s, 0)
	case c == '"':
		return quotedName, quotedLength(s, 0)
	case (c == 'e' || c == 'E') && strings.HasPrefix(s[1:], "'"):
		return constant, escapedLength(s)
	case lower(c) == 'u' && (strings.HasPrefix(s[1:], "&'") || strings.HasPrefix(s[1:], `&"`)):
		return constant, quotedLength(s, 2)
	case c == '$':
		return constant, dollarLength(s)
	case isLetter(c):
		return word, prefixLength(s, func(c byte) bool { return isLetter(c) || isDigit(c) || c == '$' })
	case isDigit(c) || c == '.' && len(s) > 1 && isDigit(s[1]):
		return constant, numberLength(s)
	case strings.HasPrefix(s, "::"):
		return operator, 2
	case isOperator(c):
		n := 1
		for n < len(s) && isOperator(s[n]) && !strings.HasPrefix(s[n:], "--") && !strings.HasPrefix(s[n:], "/*") {
			n++
		}
		return operator, n
	}
	return punctuation, 1
}

func isSpace(c byte) bool    { return c == ' ' || '\t' <= c && c <= '\r' }
func isDigit(c byte) bool    { return '0' <= c && c <= '9' }
func isLetter(c byte) bool   { return 'a' <= lower(c) && lower(c) <= 'z' || c == '_' || c >= 0x80 }
func isOperator(c byte) bool { return strings.IndexByte("+-*/<>=~!@#%^&|`?", c) >= 0 }

func lower(c byte) byte {
	if 'A' <= c && c <= 'Z' {
		return c + 'a' - 'A'
	}
	return c
}

// foldsTo reports whether s, with its ASCII letters in lower case, is folded.
func foldsTo(s, folded string) bool {
	if len(s) != len(folded) {
		return false
	}
	for i := range len(s) {
		if lower(s[i]) != folded[i] {
			return false
		}
	}
	return true
}

func prefixLength(s string, takes func(byte) bool) int {
	n := 0
	for n < len(s) && takes(s[n]) {
		n++
	}
	return n
}

func commentLength(s string) int {
	for i, depth := 0, 0; i+1 < len(s); {
		switch s[i : i+2] {
		case "/*":
			i, depth = i+2, depth+1
		case "*/":
			if i, depth = i+2, depth-1; depth == 0 {
				return i
			}
		default:
			i++
		}
	}
	return -1
}

// quotedLength finds the end of the quotes that open at s[open]. A doubled quote stands for itself.
func quotedLength(s string, open int) int {
	for i := open + 1; i < len(s); i++ {
		if s[i] == s[open] {
			if i++; i == len(s) || s[i] != s[open] {
				return i
			}
		}
	}
	return -1
}

// escapedLength measures E'...', which goes on in a string that starts on a later line.
func escapedLength(s string) int {
	for i := 2; i < len(s); i++ {
		switch s[i] {
		case '\\':
			i++
		case '\'':
			if strings.HasPrefix(s[i+1:], "'") {
				i++
			} else if gap := continuation(s[i+1:]); gap > 0 {
				i += gap
			} else {
				return i + 1
			}
		}
	}
	return -1
}

// continuation measures the line break and the quote with which a string goes on, or returns 0.
func continuation(s string) int {
	broken := false
	for i := 0; i < len(s); {
		switch c := s[i]; {
		case isSpace(c):
			i, broken = i+1, broken || c == '\n' || c == '\r'
		case strings.HasPrefix(s[i:], "--"):
			i += prefixLength(s[i:], func(c byte) bool { return c != '\n' && c != '\r' })
		case c == '\'' && broken:
			return i + 1
		default:
			return 0
		}
	}
	return 0
}

// dollarLength measures $1 or $tag$...$tag$.
func dollarLength(s string) int {
	if digits := prefixLength(s[1:], isDigit); digits > 0 {
		return 1 + digits
	}
	n := 1 + prefixLength(s[1:], func(c byte) bool { return isLetter(c) || isDigit(c) })
	if n == len(s) || s[n] != '$' {
		return 1
	}
	tag := s[:n+1]
	body := strings.Index(s[len(tag):], tag)
	if body < 0 {
		return -1
	}
	return body + 2*len(tag)
}

// numberLength takes in any letters that follow, as in 0x1F and 1e3.
func numberLength(s string) int {
	n := 1
	for ; n < len(s); n++ {
		c := s[n]
		exponent := (c == '+' || c == '-') && lower(s[n-1]) == 'e' && lower(s[1]) != 'x' && n+1 < len(s) && isDigit(s[n+1])
		if !isDigit(c) && !isLetter(c) && c != '.' && !exponent {
			break
		}
	}
	return n
}
