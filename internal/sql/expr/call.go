package expr

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// ErrUnknownFunction is the error of a call whose name is not among [FunctionNames].
var ErrUnknownFunction = errors.New("unknown function")

// function is a scalar function of SQL.
type function struct {
	// params has a letter for each parameter, which says how a quoted literal is
	// read there. Those after a | are optional, and a + repeats the one before it.
	//
	//	s  a string       i  an integer     n  a float
	//	b  a bool         t  a timestamp    =  as the other arguments marked so
	//	p  a string, which an interval is also spelt as
	//	v  left to build, which also gets intervals as they are
	params string
	build  func(b *builder, args []Value) Value
}

var functions = func() map[string]function {
	all := map[string]function{}
	for _, group := range []map[string]function{generalFunctions(), numberFunctions(), textFunctions(), listFunctions(), timeFunctions()} {
		maps.Copy(all, spelled(group))
	}
	return all
}()

// spelled expands a table whose keys list several names.
func spelled[T any](table map[string]T) map[string]T {
	byName := map[string]T{}
	for names, entry := range table {
		for name := range strings.FieldsSeq(names) {
			byName[name] = entry
		}
	}
	return byName
}

// FunctionNames returns the names of all scalar functions, in order.
func FunctionNames() []string { return slices.Sorted(maps.Keys(functions)) }

// formula returns a function that is built from typed arguments.
func formula(params string, build func(b *builder, args []scalar.Expr) scalar.Expr) function {
	return function{params, func(b *builder, args []Value) Value {
		exprs := make([]scalar.Expr, len(args))
		for i, v := range args {
			exprs[i] = b.typed(v)
		}
		return Of(build(b, exprs))
	}}
}

// direct returns a function that is f. Constants may follow the user's arguments.
func direct(params string, f *scalar.Func, constants ...scalar.Expr) function {
	return formula(params, func(b *builder, args []scalar.Expr) scalar.Expr { return b.apply(f, append(args, constants...)...) })
}

func (b *builder) funcCall(x *pg.FuncCall) Value {
	name := b.builtIn(x.Funcname)
	if name == "try_cast" && len(x.Args) == 1 && x.Args[0].GetTypeCast().GetLocation() == x.Location {
		return b.typeCast(x.Args[0].GetTypeCast(), true)
	}
	if _, known := functions[name]; known {
		for _, clause := range []struct {
			present bool
			name    string
		}{
			{x.AggStar, "*"}, {x.AggDistinct, "DISTINCT"}, {x.AggWithinGroup, "WITHIN GROUP"}, {len(x.AggOrder) > 0, "ORDER BY"},
			{x.AggFilter != nil, "FILTER"}, {x.Over != nil, "OVER"}, {x.FuncVariadic, "VARIADIC"},
		} {
			if clause.present {
				b.refuse(fmt.Sprintf("%s in a call of the scalar function %s", clause.name, name))
			}
		}
	} else if x.Funcformat == pg.CoercionForm_COERCE_SQL_SYNTAX {
		b.refuse(strings.ToUpper(strings.ReplaceAll(strings.TrimPrefix(name, "pg_"), "_", " ")))
	}
	return b.call(name, x.Args)
}

func (b *builder) call(name string, operands []*pg.Node) Value {
	f, known := functions[name]
	if !known {
		return Of(b.fail(fmt.Errorf("%w %q", ErrUnknownFunction, name)))
	}
	letters, variadic := strings.CutSuffix(f.params, "+")
	required, optional, _ := strings.Cut(letters, "|")
	letters = required + optional
	if n := len(operands); n < len(required) || n > len(letters) && !variadic {
		return Of(b.mismatch("%s takes %s, but has %d", name, arity(len(required), len(letters), variadic), n))
	}
	args := b.bindAll(operands)
	var together []Value
	letter := func(i int) byte { return letters[min(i, len(letters)-1)] }
	for i, v := range args {
		if letter(i) == '=' {
			together = append(together, v)
		}
	}
	typed := b.alike(together...)
	for i, v := range args {
		switch letter(i) {
		case '=':
			args[i], typed = Of(typed[0]), typed[1:]
		case 'p':
			if v.typeOf().Kind == scalar.Duration {
				args[i] = Of(b.intervalText(v))
			}
		case 'i':
			args[i] = Of(b.computed(b.like(v, int64Type)))
		case 'v':
		default:
			args[i] = Of(b.like(v, letterTypes[letter(i)]))
		}
	}
	if b.err != nil {
		return Of(placeholder)
	}
	return f.build(b, args)
}

// computed folds arithmetic on literals, for a function that needs a constant.
func (b *builder) computed(e scalar.Expr) scalar.Expr {
	call, ok := e.(*scalar.Call)
	if !ok || !slices.Contains([]*scalar.Func{scalar.Add, scalar.Sub, scalar.Mul, scalar.Neg}, call.Func) || len(scalar.Refs(e)) > 0 {
		return e
	}
	args := make([]scalar.Expr, len(call.Args))
	for i, a := range call.Args {
		args[i] = b.computed(a)
	}
	return b.folded(call.Func, args...)
}

var letterTypes = map[byte]scalar.Type{'s': stringType, 'n': float64Type, 'b': boolType, 't': timestampType}

func arity(least, most int, variadic bool) string {
	switch {
	case variadic:
		return fmt.Sprintf("%d or more arguments", least)
	case least != most:
		return fmt.Sprintf("%d to %d arguments", least, most)
	case least == 1:
		return "1 argument"
	}
	return fmt.Sprintf("%d arguments", least)
}
