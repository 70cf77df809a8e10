package term

import (
	"errors"
	"fmt"

	"github.com/quiver-frame/quiver/internal/ident"
	"github.com/quiver-frame/quiver/plan"
)

// The ways in which an expression does not fit a schema.
var (
	ErrUnknownColumn = errors.New("unknown column")
	ErrType          = errors.New("type mismatch")
	ErrNoColumns     = errors.New("no columns are given")
)

// Mismatch makes cause an ErrType of an expression. It returns nil for a nil cause.
func Mismatch(expr fmt.Stringer, cause error) error {
	if cause == nil {
		return nil
	}
	return fmt.Errorf("%w in %s: %w", ErrType, expr, cause)
}

// UnknownColumn lists the names nearest to the one that was not found.
func UnknownColumn(name string, schema plan.Schema) error {
	if len(schema) == 0 {
		return fmt.Errorf("%w %q: there are no columns", ErrUnknownColumn, name)
	}
	return fmt.Errorf("%w %q; nearest: %s", ErrUnknownColumn, name, ident.Nearest(name, schema.Names()))
}
