// Package convert holds the casts that may round or fail: among bools, numbers
// and text. Those that lose nothing and serve other functions are in scalar.
package convert

import (
	"fmt"

	"github.com/quiver-frame/quiver/internal/function/calendar"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// The functions. Each takes every pair of types, and stands for whichever of
// them does that work, so a call reads back as it prints.
var (
	// Checked is the cast as a user spells it, which fails on a value that the type cannot hold.
	Checked *scalar.Func
	// Try gives NULL for such a value.
	Try *scalar.Func

	strict, fromText, tryFromText, toText *scalar.Func
)

func init() {
	Checked = definition("cast", scalar.Definition{}).Func()
	strict, Try = defineNumberCast("strict_cast", false), defineNumberCast("try_cast", true)
	fromText, tryFromText = defineParser("cast_text", false), defineParser("try_cast_text", true)
	toText = definePrinter("cast_to_text")
}

// definition completes d with what all casts share.
func definition(name string, d scalar.Definition) scalar.Definition {
	d.Name, d.Params, d.Typed = name, []scalar.Param{scalar.AnyParam}, true
	d.Check = func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
		return Cast(r.Origin, args[0], r.To, d.Partial)
	}
	return d
}

// Cast converts e to a type. A value that the type cannot hold is a BadValue,
// or NULL if the cast is lenient.
func Cast(o scalar.Origin, e scalar.Expr, to scalar.Type, lenient bool) (scalar.Expr, error) {
	from := e.Info().Type
	switch {
	case from == to:
		return e, nil
	case from.Kind == scalar.Null && to.Kind.IsOrdered():
		return scalar.NewNull(to), nil
	}
	if result, handled, err := calendar.Cast(o, e, to, lenient); handled {
		return result, err
	}
	call := func(f *scalar.Func, tables ...*scalar.Table) (scalar.Expr, error) {
		return scalar.Request{Origin: o, Func: f}.Call(to, []scalar.Expr{e}, tables...), nil
	}
	switch {
	case from.Kind == scalar.String && to.Kind == scalar.Binary:
		return o.Cast(e, to)
	case from.Kind.IsText() && (isNumeric(to) || to.Kind == scalar.String):
		if lenient {
			return call(tryFromText, tablesFor(to)...)
		}
		return call(fromText, tablesFor(to)...)
	case isNumeric(from) && to.Kind.IsText():
		return call(toText, tablesFor(from)...)
	case isNumeric(from) && isNumeric(to):
		if _, mayFail := converted(scalar.Any(from, false), to); lenient && mayFail {
			return call(Try)
		}
		return call(strict)
	}
	return nil, fmt.Errorf("cannot cast %s to %s", from, to)
}

func isNumeric(t scalar.Type) bool { return t.Kind.IsNumber() || t.Kind == scalar.Bool }

// fault is how a cast that may meet a bad value fails.
func fault(mayFail, lenient bool) scalar.Fault {
	if mayFail && !lenient {
		return scalar.BadValue
	}
	return scalar.NoFault
}
