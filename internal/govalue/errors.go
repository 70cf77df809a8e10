package govalue

import (
	"errors"
	"fmt"
	"strings"
)

// The causes of an [Error].
var (
	ErrType     = errors.New("type mismatch")
	ErrOverflow = errors.New("overflow")
	ErrInvalid  = errors.New("invalid value")
	ErrNull     = errors.New("NULL")
	ErrMissing  = errors.New("no such column")
)

// Error is a conversion that failed, and where. It is made at the value, and
// each level on the way out adds its part of the place.
type Error struct {
	Cause error
	// Wanted is the name that ErrMissing did not find among Names.
	Wanted string
	Names  []string

	column    string
	hasColumn bool
	path      string // within the Go value, such as ".Stops[2].City"
	row       int
	value     string // empty if the fault is a type's
	detail    string
	// fieldAdvice joins the detail if the value turns out to be a struct's field.
	fieldAdvice string
}

func typeError(format string, args ...any) *Error {
	return &Error{Cause: ErrType, detail: fmt.Sprintf(format, args...)}
}

// valueError reads "<value> in row <n> <detail>".
func valueError(cause error, value any, format string, args ...any) *Error {
	return &Error{Cause: cause, value: fmt.Sprint(value), detail: fmt.Sprintf(format, args...)}
}

func doesNotFit(value, target any) *Error {
	return valueError(ErrOverflow, value, "does not fit %v", target)
}

// quoted shows text in an error, without its bulk.
func quoted(s string) string {
	const shown = 60
	if len(s) > shown {
		return fmt.Sprintf("%q...", s[:shown])
	}
	return fmt.Sprintf("%q", s)
}

func (e *Error) inRow(row int) *Error {
	e.row = row
	return e
}

func (e *Error) inField(name string) *Error {
	e.path = "." + name + e.path
	e.detail, e.fieldAdvice = e.detail+e.fieldAdvice, ""
	return e
}

func (e *Error) inElement(i int) *Error {
	e.path = fmt.Sprintf("[%d]%s", i, e.path)
	return e
}

func (e *Error) inColumn(name string) *Error {
	e.column, e.hasColumn = name, true
	return e
}

func (e *Error) place() string {
	part := ""
	if field, ok := strings.CutPrefix(e.path, "."); ok {
		part = "field " + field
	} else if e.path != "" {
		part = "element " + e.path
	}
	switch {
	case !e.hasColumn:
		return part
	case part == "":
		return fmt.Sprintf("column %q", e.column)
	}
	return fmt.Sprintf("column %q (%s)", e.column, part)
}

func (e *Error) Error() string {
	place := e.place()
	if errors.Is(e.Cause, ErrNull) {
		return fmt.Sprintf("%s is NULL in row %d; %s", place, e.row, e.detail)
	}
	detail := e.detail
	if e.value != "" {
		detail = fmt.Sprintf("%s in row %d %s", e.value, e.row, detail)
	}
	text := e.Cause.Error()
	if place != "" {
		text = place + ": " + text
	}
	if detail != "" {
		text += ": " + detail
	}
	return text
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Cause }
