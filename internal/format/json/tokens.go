package json

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/bits"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"
)

// padding is how many bytes follow a parser's text, so that it can be read a word at a time.
const padding = 32

// parser reads the tokens of some text. Its methods take the position of a token and
// return the position after it. On a fault they return the end, where the zeros of the
// padding stop every loop, so only the outermost caller has to look for one.
type parser struct {
	text    []byte // with its padding
	end     int
	array   bool // the rows are the elements of arrays
	more    bool // a row starts at end
	fault   *fault
	scratch []byte
	unknown []byte // see [keys.next]
}

func (p *parser) fail(at int, format string, args ...any) int {
	if p.fault == nil {
		p.fault = &fault{int64(at), fmt.Errorf(format, args...)}
	}
	return p.end
}

func (p *parser) expected(at int, what string) int {
	r, _ := utf8.DecodeRune(p.text[at:])
	switch {
	case at >= p.end && !p.more:
		return p.fail(at, "expected %s, but the file ends; it may be cut short", what)
	case at >= p.end:
		r = '{'
	case r == '/' || r == '#':
		return p.fail(at, "expected %s, found %q; JSON has no comments", what, r)
	case r == '\'':
		return p.fail(at, "expected %s, found a single quote; JSON has only double quotes", what)
	}
	return p.fail(at, "expected %s, found %q", what, r)
}

func isSpace(b byte) bool { return b <= ' ' && (b == ' ' || b == '\n' || b == '\r' || b == '\t') }

func (p *parser) space(i int) int {
	for isSpace(p.text[i]) {
		i++
	}
	return i
}

func (p *parser) has(i int, prefix string) bool {
	return len(prefix) <= p.end-i && string(p.text[i:i+len(prefix)]) == prefix
}

const ones, highs = 0x0101010101010101, 0x8080808080808080

// plainRun returns the position of the next quote, backslash or control character.
func plainRun(text []byte, i int) int {
	for ; ; i += 8 {
		w := binary.LittleEndian.Uint64(text[i : i+8])
		// Flipping bit 1 puts the quote right after the control characters.
		if stops := (((w ^ 2*ones) - 0x21*ones) | ((w ^ '\\'*ones) - ones)) &^ w & highs; stops != 0 {
			return i + bits.TrailingZeros64(stops)>>3
		}
	}
}

// content reads a string. What it returns lasts until the next call.
func (p *parser) content(i int) ([]byte, int) {
	j := plainRun(p.text, i+1)
	if p.text[j] == '"' {
		return p.text[i+1 : j], j + 1
	}
	return p.escaped(i + 1)
}

var escapes = [256]byte{'"': '"', '\\': '\\', '/': '/', 'b': '\b', 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t'}

func (p *parser) escaped(i int) ([]byte, int) {
	for s := p.scratch[:0]; ; {
		j := plainRun(p.text, i)
		s = append(s, p.text[i:j]...)
		switch b := p.text[j]; {
		case b == '"':
			p.scratch = s
			return s, j + 1
		case j >= p.end, b == '\\' && j+1 == p.end:
			return nil, p.expected(p.end, "the end of a string")
		case b == '\n' || b == '\r':
			return nil, p.fail(j, `the line ends inside a string; close it, or write the break as \n`)
		case b != '\\':
			return nil, p.fail(j, `a control character in a string; it must be written as \u%04x`, b)
		case escapes[p.text[j+1]] != 0:
			s, i = append(s, escapes[p.text[j+1]]), j+2
			continue
		}
		r, ok := p.codeUnit(j)
		if !ok {
			return nil, p.fail(j, `an invalid escape; a backslash itself is written as \\`)
		}
		if i = j + len(`\u0000`); utf16.IsSurrogate(r) {
			low, _ := p.codeUnit(i)
			if r = utf16.DecodeRune(r, low); r != utf8.RuneError {
				i += len(`\u0000`)
			}
		}
		s = utf8.AppendRune(s, r)
	}
}

func (p *parser) codeUnit(i int) (rune, bool) {
	if !p.has(i, `\u`) {
		return 0, false
	}
	v, err := strconv.ParseUint(string(p.text[i+2:i+6]), 16, 16)
	return rune(v), err == nil
}

// digits returns the position of the next byte that is not a digit.
func digits(text []byte, i int) int {
	for ; ; i += 8 {
		w := binary.LittleEndian.Uint64(text[i:i+8]) ^ '0'*ones
		if stops := (w + 0x76*ones | w) & highs; stops != 0 {
			return i + bits.TrailingZeros64(stops)>>3
		}
	}
}

// bare reads a value that has neither quotes nor brackets. The kind of null is 0.
// point is where the whole digits of a number end, or else 0.
func (p *parser) bare(i int) (kind kinds, point, end int) {
	text, kind, first := p.text, kindInteger, i
	if text[i] == '-' {
		kind, first = kindNegative, i+1
	}
	point = digits(text, first)
	switch end = point; {
	case point == first:
		kind, end = p.word(i)
		return kind, 0, end
	case text[first] == '0' && point > first+1:
		return 0, 0, p.fail(i, "a number with a leading zero; a code needs quotes")
	case text[point] == '.':
		kind, end = kindFloat, p.someDigits(point+1)
	}
	if text[end]|0x20 == 'e' {
		if end++; text[end] == '+' || text[end] == '-' {
			end++
		}
		kind, end = kindScientific, p.someDigits(end)
	}
	return kind, point, end
}

func (p *parser) someDigits(i int) int {
	if j := digits(p.text, i); j > i {
		return j
	}
	return p.expected(i, "a digit")
}

func (p *parser) word(i int) (kinds, int) {
	switch {
	case p.has(i, "null"):
		return 0, i + len("null")
	case p.has(i, "true"):
		return kindBool, i + len("true")
	case p.has(i, "false"):
		return kindBool, i + len("false")
	}
	for _, word := range nonFinite {
		if p.has(i, word) {
			return kindNonFinite, i + len(word)
		}
	}
	return 0, p.expected(i, "a value")
}

// item moves to the next item of a list or an object, from its opening bracket if first
// is set, and else from the end of an item. If there is none, it passes the closing bracket.
func (p *parser) item(i int, first bool, closing byte) (int, bool) {
	if first {
		i++
	}
	switch i = p.space(i); {
	case p.text[i] == closing:
		return i + 1, false
	case first:
		return i, true
	case p.text[i] != ',':
		return p.expected(i, fmt.Sprintf("',' or %q", closing)), false
	}
	next := p.space(i + 1)
	if p.text[next] == closing {
		return p.fail(i, "a comma before %q, which JSON does not allow", closing), false
	}
	return next, true
}

// key reads a key and its colon, and returns the position of the value.
func (p *parser) key(i int) ([]byte, int) {
	if p.text[i] != '"' {
		return nil, p.expected(i, "a key in double quotes")
	}
	key, i := p.content(i)
	if i = p.space(i); p.text[i] != ':' {
		return nil, p.expected(i, "':'")
	}
	return key, p.space(i + 1)
}

// check reads any value, which lies in so many lists and objects.
func (p *parser) check(i, depth int) int {
	opening := p.text[i]
	switch {
	case opening == '"':
		_, i = p.content(i)
		return i
	case opening != '[' && opening != '{':
		_, _, i = p.bare(i)
		return i
	case depth >= maxDepth:
		return p.fail(i, "lists and objects are nested more than %d deep", maxDepth)
	}
	closing := opening + (']' - '[')
	i, ok := p.item(i, true, closing)
	for ok {
		if opening == '{' {
			_, i = p.key(i)
		}
		i, ok = p.item(p.check(i, depth+1), false, closing)
	}
	return i
}

// skip passes a value that has been checked.
func (p *parser) skip(i int) int {
	if b := p.text[i]; b == '{' || b == '[' {
		return closer(p.text, i+1, p.end)
	}
	return p.check(i, 0)
}

// compact appends a value that has been checked, without the space between its tokens.
func (p *parser) compact(dst []byte, i int) ([]byte, int) {
	end := p.skip(i)
	for i < end {
		j := i + 1
		if p.text[i] == '"' {
			_, j = p.content(i)
		}
		if !isSpace(p.text[i]) {
			dst = append(dst, p.text[i:j]...)
		}
		i = j
	}
	return dst, end
}

// checkEncoding notes the first byte that is not UTF-8, unless a fault comes before it.
func (p *parser) checkEncoding() {
	text := p.text[:p.end]
	if utf8.Valid(text) {
		return
	}
	for at := 0; p.fault == nil || int64(at) <= p.fault.offset; {
		r, size := utf8.DecodeRune(text[at:])
		if r == utf8.RuneError && size == 1 {
			p.fault = nil
			if !utf8.FullRune(text[at:]) {
				p.expected(p.end, "the rest of a character")
			}
			p.fail(at, "invalid UTF-8 (byte 0x%02X); name the file's encoding, such as windows-1252, with Encoding or --encoding", text[at])
			return
		}
		at += size
	}
}

// opensArray reports whether the first token of a file is a bracket.
func opensArray(text []byte) bool {
	return bytes.HasPrefix(bytes.TrimLeft(text, " \t\r\n"+byteOrderMark), []byte("["))
}
