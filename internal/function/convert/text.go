package convert

import (
	"fmt"
	"math/big"
	"strings"
	"sync"

	"github.com/quiver-frame/quiver/internal/scalar"
)

func defineParser(name string, lenient bool) *scalar.Func {
	f := scalar.Define(definition(name, scalar.Definition{
		Header: "fn_cast_parse.h", Partial: lenient,
		Bounds: func(t scalar.Type, args []scalar.Expr) (scalar.Info, scalar.Fault) {
			info := capacity(t)
			if from := args[0].Info(); t.Kind.IsText() {
				info.Min, info.Max = from.Min, from.Max
			}
			return info, fault(true, lenient)
		},
	}))
	f.Try = func(c *scalar.Call, args []string, out string) string {
		return fmt.Sprintf("!qv::%s(%s, %s)", parser(c.Info()), out, strings.Join(args, ", "))
	}
	return f
}

func parser(to scalar.Info) string {
	switch {
	case to.Kind.IsText():
		return "validate_utf8"
	case to.Kind.IsFloat():
		return "parse_float"
	case to.Kind == scalar.Bool:
		return "parse_bool"
	}
	return fmt.Sprintf("parse_exact<%s, %d, %d>", to.Rep(), to.Scale, to.Precision)
}

func definePrinter(name string) *scalar.Func {
	f := scalar.Define(definition(name, scalar.Definition{Header: "fn_cast_print.h", Allocates: true}))
	f.Cxx = func(c *scalar.Call, args []string) string {
		return fmt.Sprintf("qv::%s(%s)", printer(c.Args[0].Info()), strings.Join(args, ", "))
	}
	return f
}

func printer(from scalar.Info) string {
	switch {
	case from.Kind.IsFloat():
		return fmt.Sprintf("print_float<%s>", from.Rep())
	case from.Kind == scalar.Bool:
		return "print_bool"
	}
	whole := 1
	if from.Scale > 0 && from.Precision == from.Scale {
		whole = 0 // DuckDB writes .50 for a type with no digit before the point
	}
	return fmt.Sprintf("print_exact<%d, %d, %s>", from.Scale, whole, from.Rep())
}

// tablesFor returns what a routine needs to read or write a number of type t.
func tablesFor(t scalar.Type) []*scalar.Table {
	if t.Kind.IsFloat() {
		return []*scalar.Table{powersOfTen()}
	}
	return nil
}

// greatestPower is qv::greatest_power, and qv::least_power negated.
const greatestPower = 324

// powersOfTen is an array of qv::Power.
var powersOfTen = sync.OnceValue(func() *scalar.Table {
	var words []uint64
	for n := -greatestPower; n <= greatestPower; n++ {
		top, bottom := scalar.Pow10(max(n, 0)), scalar.Pow10(max(-n, 0))
		if n < 0 {
			top.Lsh(top, uint(127+bottom.BitLen()))
		} else {
			bottom.Lsh(bottom, uint(top.BitLen()))
			top.Lsh(top, 128)
		}
		top.Add(top, bottom).Sub(top, big.NewInt(1)).Quo(top, bottom)
		low, high := scalar.Words(top)
		words = append(words, high, low)
	}
	return scalar.NewTable("", words)
})
