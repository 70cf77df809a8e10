package scalar

import (
	"fmt"
	"slices"
)

// Condition returns e as a bool, or an error if it has another type.
func Condition(e Expr) (Expr, error) {
	switch e.Info().Kind {
	case Bool:
		return e, nil
	case Null:
		return NewNull(Of(Bool)), nil
	}
	return nil, fmt.Errorf("a condition must be a bool, but has type %s", e.Info().Type)
}

func applyToConditions(o Origin, f *Func, args []Expr) (Expr, error) {
	args = slices.Clone(args)
	for i, a := range args {
		var err error
		if args[i], err = Condition(a); err != nil {
			return nil, err
		}
	}
	return o.call(f, Of(Bool), args...), nil
}

func connective(name string, precedence int, rule NullRule) Func {
	return Func{Name: name, symbol: name, precedence: precedence, minArgs: 2, maxArgs: 2, Nulls: rule, apply: applyToConditions}
}

func complement() Func {
	return Func{
		Name: "not", symbol: "not ", precedence: PrecNot, minArgs: 1, maxArgs: 1, apply: applyToConditions,
		Cxx: func(_ *Call, args []string) string { return "!" + args[0] },
	}
}

func nullTest() Func {
	return Func{
		Name: "is_null", minArgs: 1, maxArgs: 1, Nulls: NullTest,
		apply: func(o Origin, f *Func, args []Expr) (Expr, error) { return o.call(f, Of(Bool), args...), nil },
	}
}

// NotNull returns the condition that e is not NULL.
func NotNull(e Expr) Expr { return Must(Not, Must(IsNull, e)) }

// TestedNotNull is the inverse of NotNull.
func TestedNotNull(cond Expr) (Expr, bool) {
	if not, ok := cond.(*Call); ok && not.Func == Not {
		if test, ok := not.Args[0].(*Call); ok && test.Func == IsNull {
			return test.Args[0], true
		}
	}
	return nil, false
}

// Once is the function of OnceForEach.
var Once = &Func{Name: "once", Nulls: Remembered, Routine: true}

// OnceForEach returns a condition that depends on a code below count alone, so
// that its value for each code can be remembered.
func OnceForEach(code Expr, count int, cond Expr) Expr {
	return Origin{}.call(Once, Of(Bool), code, NewInt(int64(count)), cond)
}

func choice() Func {
	return Func{
		Name: "if", minArgs: 3, maxArgs: 3, Nulls: Choice,
		apply: func(o Origin, f *Func, args []Expr) (Expr, error) {
			cond, err := Condition(args[0])
			if err != nil {
				return nil, err
			}
			values, t, err := o.unify(args[1:])
			if err != nil {
				return nil, err
			}
			return o.call(f, t, cond, values[0], values[1]), nil
		},
		bounds: func(t Type, args []Expr) (Info, Fault) { return oneOf(t, args[1:]) },
	}
}

func firstValid() Func {
	return Func{
		Name: "coalesce", minArgs: 1, Nulls: FirstValid, bounds: oneOf,
		apply: func(o Origin, f *Func, args []Expr) (Expr, error) {
			values, t, err := o.unify(args)
			if err != nil {
				return nil, err
			}
			return o.call(f, t, values...), nil
		},
	}
}

func oneOf(t Type, args []Expr) (Info, Fault) {
	info := args[0].Info()
	for _, a := range args[1:] {
		info = Either(info, a.Info())
	}
	info.Type = t
	return info, NoFault
}

// unify brings alternatives to the unit of their common type.
func (o Origin) unify(args []Expr) ([]Expr, Type, error) {
	args = slices.Clone(args)
	if i := slices.IndexFunc(args, func(e Expr) bool { _, lit := e.(*Literal); return !lit }); i >= 0 {
		for j := range args {
			args[j] = adapt(args[j], args[i].Info().Type)
		}
	}
	t := Of(Null)
	for _, a := range args {
		next, ok := Common(t, a.Info().Type)
		if l, literal := a.(*Literal); !ok && literal && (t.Kind.IsTemporal() || t.Kind == Time) && l.info.Kind == String {
			return nil, t, fmt.Errorf("%s is not an ISO date or time that %s can hold", l, t)
		}
		if !ok {
			return nil, t, fmt.Errorf("%s and %s have no common type", t, a.Info().Type)
		}
		t = next
	}
	for i, a := range args {
		args[i] = o.toUnit(a, t)
	}
	return args, t, nil
}
