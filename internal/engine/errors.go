package engine

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/apache/arrow/go/v15/arrow/decimal128"

	"github.com/quiver-frame/quiver/codegen"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// The ways in which a kernel fails.
var (
	ErrOverflow       = scalar.ErrOverflow
	ErrDivisionByZero = errors.New("division by zero")
	ErrInvalidValue   = errors.New("invalid value")
	ErrSeveralRows    = errors.New("a subquery that stands for one value has more than one row")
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

func faultAt(site codegen.Site, run *nativeRun) *Fault {
	switch site.Fault {
	case scalar.DivisionByZero:
		return &Fault{site.Origin, ErrDivisionByZero}
	case scalar.SeveralRows:
		return &Fault{site.Origin, ErrSeveralRows}
	case scalar.BadValue:
		return &Fault{site.Origin, fmt.Errorf("%w %s", ErrInvalidValue, culprit(site.Value, run))}
	}
	return &Fault{site.Origin, ErrOverflow}
}

// culprit spells the value that qv::reject recorded.
func culprit(info scalar.Info, run *nativeRun) string {
	word := func(i int) uint64 { return binary.LittleEndian.Uint64(run.culprit[8*i:]) }
	switch {
	case info.Kind.IsText() && run.culpritSize > int64(len(run.culprit)):
		return strconv.Quote(string(run.culprit[:])) + "…"
	case info.Kind.IsText():
		return strconv.Quote(string(run.culprit[:run.culpritSize]))
	case info.Kind.IsFloat():
		return strconv.FormatFloat(math.Float64frombits(word(0)), 'g', -1, 8*info.Rep().Size())
	case info.Kind.IsCounted():
		return scalar.NewCounted(info.Type, decimal128.New(int64(word(1)), word(0)).BigInt()).String()
	}
	return "of type " + info.String()
}
