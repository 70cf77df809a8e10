package frame

import (
	"errors"
	"fmt"

	"github.com/quiver-frame/quiver/internal/engine"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/jit"
)

// Causes to test for with [errors.Is]. A missing file matches [io/fs.ErrNotExist],
// and a query that was stopped matches its context's error.
var (
	// ErrUnknownColumn is a name that no column has.
	ErrUnknownColumn = term.ErrUnknownColumn
	// ErrType is an operation on values of the wrong type.
	ErrType = term.ErrType
	// ErrOverflow is an integer or decimal that does not fit its type.
	ErrOverflow = engine.ErrOverflow
	// ErrDivisionByZero is an integer or decimal remainder by zero.
	ErrDivisionByZero = engine.ErrDivisionByZero
	// ErrInvalidValue is a value that a function cannot take, such as text that
	// is no number in a cast. The error shows the value.
	ErrInvalidValue = engine.ErrInvalidValue
	// ErrOutOfMemory is a query that needs more memory than it may take.
	ErrOutOfMemory = engine.ErrOutOfMemory
	// ErrNoCompiler means that no working C++ compiler was found.
	ErrNoCompiler = jit.ErrNoCompiler
)

// Error is the type of every error that this package returns.
type Error struct {
	Op  string // the operation at fault, such as "Filter" or "ScanCSV"
	Err error  // the cause, which names the column or expression
}

func (e *Error) Error() string { return "quiver: " + e.Op + ": " + e.Err.Error() }

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

// failure attributes err to op, unless it already names its operation.
func failure(op string, err error) error {
	var located *Error
	var fault *engine.Fault
	switch {
	case err == nil || errors.As(err, &located):
		return err
	case errors.As(err, &fault) && fault.Origin.Op != "":
		op = fault.Origin.Op
	}
	return &Error{op, err}
}

// guard turns a panic of the compiler's own into an error.
func guard(op string, err *error) {
	if p := recover(); p != nil {
		*err = internalError(op, p)
	}
}

func internalError(op string, panicked any) error {
	return &Error{op, fmt.Errorf("internal error: %v", panicked)}
}
