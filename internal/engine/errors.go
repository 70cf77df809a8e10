package engine

import (
	"errors"
	"fmt"

	"github.com/quiver-frame/quiver/codegen"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// The ways in which a kernel fails.
var (
	ErrOverflow       = errors.New("overflow")
	ErrDivisionByZero = errors.New("division by zero")
	ErrOutOfMemory    = errors.New("out of memory")
	ErrLayerFailed    = errors.New("a custom layer threw an exception, or returned rows that do not exist")
	ErrInputChanged   = errors.New("an input column was modified after it was first read")
)

// Fault is the failure of an expression on some row.
type Fault struct {
	Origin scalar.Origin
	Err    error
}

func (f *Fault) Error() string { return fmt.Sprintf("%s: %v", f.Origin.Expr, f.Err) }

func (f *Fault) Unwrap() error { return f.Err }

func faultAt(site codegen.Site) *Fault {
	if site.Fault == scalar.DivisionByZero {
		return &Fault{site.Origin, ErrDivisionByZero}
	}
	return &Fault{site.Origin, ErrOverflow}
}
