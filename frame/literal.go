package frame

import (
	"errors"
	"fmt"
	"math/big"
	"reflect"
	"time"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/term"
)

// Lit is a constant: nil (NULL), a bool, an integer, a float, a string, a []byte,
// a [time.Time], a [time.Duration], an [arrow.Date32], or a pointer to one. An int
// is an int64. An [Expr] is returned as it is.
//
// A literal adapts to what it meets. Beside a decimal, 0.05 is that exact
// decimal; beside a date or timestamp, "2024-03-31" is that day; beside a time of
// day, "08:30" is that time.
func Lit(value Operand) Expr {
	switch v := value.(type) {
	case Expr:
		return v
	case ThenClause:
		return v.Otherwise(nil)
	case nil:
		return literal(scalar.NewNull(scalar.Of(scalar.Null)))
	case time.Time:
		return literal(scalar.NewTimestamp(v))
	case time.Duration:
		return literal(scalar.NewDuration(v))
	case arrow.Date32:
		return literal(scalar.NewCounted(scalar.Of(scalar.Date), big.NewInt(int64(v))))
	case []byte:
		return literal(scalar.NewText(scalar.Binary, string(v)))
	}
	v := reflect.ValueOf(value)
	switch kind := numberKinds[v.Kind()]; {
	case kind.IsSigned():
		return literal(scalar.NewCounted(scalar.Of(kind), big.NewInt(v.Int())))
	case kind.IsUnsigned():
		return literal(scalar.NewCounted(scalar.Of(kind), new(big.Int).SetUint64(v.Uint())))
	case kind.IsFloat():
		return literal(scalar.NewFloat(kind, v.Float()))
	case v.Kind() == reflect.Bool:
		return literal(scalar.NewBool(v.Bool()))
	case v.Kind() == reflect.String:
		return literal(scalar.NewText(scalar.String, v.String()))
	case v.Kind() == reflect.Pointer && v.IsNil():
		return Lit(nil)
	case v.Kind() == reflect.Pointer && v.Elem().Kind() != reflect.Pointer && v.Elem().Kind() != reflect.Interface:
		return Lit(v.Elem().Interface())
	}
	return wrongType(value, "be a literal")
}

func wrongType(value Operand, purpose string) Expr {
	if _, unfinished := value.(WhenClause); unfinished {
		return invalid(errors.New("a When needs its Then"))
	}
	return invalid(fmt.Errorf("%w: a value of type %T cannot %s", ErrType, value, purpose))
}

var numberKinds = map[reflect.Kind]scalar.Kind{
	reflect.Int: scalar.Int64, reflect.Int8: scalar.Int8, reflect.Int16: scalar.Int16, reflect.Int32: scalar.Int32, reflect.Int64: scalar.Int64,
	reflect.Uint: scalar.Uint64, reflect.Uint8: scalar.Uint8, reflect.Uint16: scalar.Uint16, reflect.Uint32: scalar.Uint32, reflect.Uint64: scalar.Uint64,
	reflect.Float32: scalar.Float32, reflect.Float64: scalar.Float64,
}

func literal(l *scalar.Literal) Expr { return apply(term.Literal{Value: l}) }

// Date is a constant calendar day.
func Date(year int, month time.Month, day int) Expr {
	t := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	if y, m, d := t.Date(); y != year || m != month || d != day {
		return invalid(fmt.Errorf("there is no date %d-%02d-%02d", year, month, day))
	}
	return literal(scalar.NewDate(t))
}

// Decimal is an exact constant, from text such as "-12.50".
func Decimal(text string) Expr {
	l, err := scalar.ParseDecimal(text)
	if err != nil {
		return invalid(err)
	}
	return literal(l)
}
