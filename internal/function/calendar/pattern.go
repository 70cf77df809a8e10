package calendar

import (
	"errors"
	"fmt"
	"strings"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// The flags of a step of qv::TimePattern.
const (
	directive = 1 << 8
	unpadded  = 1 << 9
)

// The letters of the directives. A point stands for %.f.
const (
	dateLetters     = "aAbBdeGjmuUVwWyY"
	clockLetters    = "fgHIMnpSz."
	unpaddedLetters = "dHIjmMSy"
)

const (
	longestFormat    = 4096
	longestDirective = 13 // a year of a timestamp in seconds, with its sign
)

var shorthands = map[byte]string{
	'c': "%Y-%m-%d %H:%M:%S", 'D': "%m/%d/%y", 'F': "%Y-%m-%d", 'h': "%b", 'R': "%H:%M", 'T': "%H:%M:%S", 'x': "%Y-%m-%d", 'X': "%H:%M:%S",
}

// A pattern is a strftime format, as bytes and directives.
type pattern []uint32

func compile(format string) (pattern, error) {
	if len(format) > longestFormat {
		return nil, fmt.Errorf("a format has at most %d bytes", longestFormat)
	}
	var p pattern
	for rest := format; rest != ""; {
		if rest[0] != '%' {
			p, rest = append(p, uint32(rest[0])), rest[1:]
			continue
		}
		size := 2
		if strings.HasPrefix(rest, "%-") || strings.HasPrefix(rest, "%.") {
			size = 3
		}
		if len(rest) < size {
			return nil, fmt.Errorf("format %q ends within a directive", format)
		}
		switch code, letter := rest[:size], rest[size-1]; {
		case code == "%%":
			p = append(p, '%')
		case code == "%.f":
			p = append(p, directive|'.')
		case code[1] == '-' && strings.IndexByte(unpaddedLetters, letter) >= 0:
			p = append(p, directive|unpadded|uint32(letter))
		case size == 2 && shorthands[letter] != "":
			rest = code + shorthands[letter] + rest[size:]
		case size == 2 && strings.IndexByte(dateLetters+clockLetters+"Z", letter) >= 0:
			p = append(p, directive|uint32(letter))
		default:
			return nil, fmt.Errorf("format %q: there is no directive %q", format, code)
		}
		rest = rest[size:]
	}
	return p, nil
}

// has reports whether p has a directive with one of the letters.
func (p pattern) has(letters string) bool {
	for _, step := range p {
		if step&directive != 0 && strings.IndexByte(letters, byte(step)) >= 0 {
			return true
		}
	}
	return false
}

// forWriting returns the table that writes values of type t.
func (p pattern) forWriting(t scalar.Type) (*scalar.Table, error) {
	if t.Kind == scalar.Time && p.has(dateLetters) {
		return nil, errors.New("the format has part of a date, but a time of day has none")
	}
	words := make([]uint32, 3)
	for _, step := range p {
		if step == directive|'Z' {
			for _, c := range []byte(t.Zone) {
				words = append(words, uint32(c))
			}
			continue
		}
		if words = append(words, step); step&directive != 0 {
			words[0] += longestDirective
		}
	}
	words[2] = uint32(len(words) - 3)
	words[0] += words[2]
	return scalar.NewTable("", words), nil
}

// forReading returns the table that parses text. A run of spaces matches any
// other, and those at either end are optional.
func (p pattern) forReading() (*scalar.Table, error) {
	dayBy := uint32('d')
	switch {
	case p.has("Z"):
		return nil, errors.New("%Z cannot be parsed; use %z for an offset, or set the zone afterwards")
	case p.has("GV") && (!p.has("G") || p.has("bBdejmUWyY")):
		return nil, errors.New("an ISO week (%V) needs an ISO year (%G), and they go with no other year, month, week or day")
	case p.has("j") && p.has("bBm") != p.has("de"), p.has("U") && p.has("W"):
		return nil, errors.New("the format gives the day in two ways")
	case p.has("G"):
		dayBy = 'V'
	case p.has("bBdem"):
	case p.has("j"):
		dayBy = 'j'
	case p.has("U"):
		dayBy = 'U'
	case p.has("W"):
		dayBy = 'W'
	}
	words := []uint32{0, dayBy, 0}
	space := false
	for _, step := range p {
		if step == ' ' || '\t' <= step && step <= '\r' {
			space = len(words) > 3
			continue
		}
		if space {
			words = append(words, ' ')
		}
		words, space = append(words, step), false
	}
	words[2] = uint32(len(words) - 3)
	return scalar.NewTable("", words), nil
}
