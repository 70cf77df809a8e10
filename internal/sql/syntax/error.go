package syntax

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"
)

// The ways in which a text is refused.
var (
	ErrSyntax      = errors.New("syntax error")
	ErrUnsupported = errors.New("not supported")
)

// Unsupported returns the [ErrUnsupported] that names a feature.
func Unsupported(what string) error { return fmt.Errorf("%s is %w", what, ErrUnsupported) }

// Error is an error at a place in a statement.
type Error struct {
	Line, Column int // from 1, in characters
	Err          error

	before, after string // the line on either side of the place
}

// Error gives the cause and the place, and then the line with a caret under that.
func (e *Error) Error() string {
	return fmt.Sprintf("%v (line %d, column %d)\n  %s%s\n  %s^",
		e.Err, e.Line, e.Column, e.before, e.after, strings.Repeat(" ", uniseg.StringWidth(e.before)))
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

// At gives err a place, unless it is nil or has one. A negative location leaves
// that to a caller who knows better.
func (s *Statement) At(location int32, err error) error {
	if err == nil {
		return nil
	}
	var known *Error
	if location < 0 || errors.As(err, &known) {
		return err
	}
	return s.errorAt(min(int(location), len(s.Text)), err)
}

const (
	shownAround = 60 // characters of the line, on each side of the place
	ellipsis    = "..."
)

func (s *Statement) errorAt(offset int, err error) error {
	before, after := s.Text[:offset], s.Text[offset:]
	place := position{1, 1}.after(before)
	before = before[strings.LastIndexByte(before, '\n')+1:]
	after, _, _ = strings.Cut(after, "\n")
	const enough = (shownAround + 2) * utf8.UTFMax
	left, right := []rune(before[max(len(before)-enough, 0):]), []rune(after[:min(len(after), enough)])
	if before = string(left); len(left) > shownAround {
		before = ellipsis + string(left[len(left)-shownAround:])
	}
	if after = string(right); len(right) > shownAround {
		after = string(right[:shownAround]) + ellipsis
	}
	return &Error{place.line, place.column, err, printable(before), strings.TrimRight(printable(after), " ")}
}

// printable blanks what would move the caret, or command a terminal.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}

type position struct{ line, column int }

// after returns the position that follows text, which starts at p.
func (p position) after(text string) position {
	if last := strings.LastIndexByte(text, '\n'); last >= 0 {
		p, text = position{p.line + strings.Count(text, "\n"), 1}, text[last+1:]
	}
	return position{p.line, p.column + utf8.RuneCountInString(text)}
}
