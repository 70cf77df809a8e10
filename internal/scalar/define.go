package scalar

import (
	"fmt"
	"math/big"
	"strings"
	"unsafe"
)

// Definition describes a function that is NULL if any argument is, and whose
// work is done by one C++ routine:
//
//	Result routine([qv::Arena&,] arguments..., tables...)
//	bool routine(Result& out, [qv::Arena&,] arguments..., tables...)
//
// The second form is for a call that can fail, and returns false if it does.
// Each argument comes in the representation of its Info, and each table as a
// const void*.
type Definition struct {
	Name   string
	Header string // the file of cxxheaders that has the routine
	// Routine is the routine's name, by default that of the function in namespace qv.
	Routine string

	// Params check and convert the arguments. The last Optional of them may be
	// left out, or if Variadic, the last one may be repeated.
	Params   []Param
	Optional int
	Variadic bool
	// Typed says that the caller chooses the result's type: f(x as type).
	Typed bool

	// Result is the type of the result, unless Check is set.
	Result Type
	// Check takes the converted arguments. It ends with Request.Call, or gives
	// any other expression that the function stands for.
	Check func(r Request, args []Expr) (Expr, error)
	// Bounds describes a result of type t, and how the call can fail. Without it,
	// only t is known, and the call can fail with Fault.
	Bounds func(t Type, args []Expr) (Info, Fault)
	Fault  Fault
	// Partial makes the result NULL where the routine returns false.
	Partial   bool
	Allocates bool
	// Cheap says that the routine takes a few instructions and cannot trap on any
	// bits, so that it may run on the slots of NULLs and be vectorised.
	Cheap bool
	// Template, if set, gives the routine's template arguments.
	Template func(c *Call) string
}

// Param checks one argument, and converts it to what a routine takes.
type Param func(o Origin, arg Expr) (Expr, error)

// Request is a call that is being checked.
type Request struct {
	Origin
	Func *Func
	To   Type // for a Typed function
}

// Call builds the call, with a result of type t.
func (r Request) Call(t Type, args []Expr, tables ...*Table) Expr {
	c := r.call(r.Func, t, args...)
	c.Tables = tables
	return c
}

// Define adds a function to the table. It is for the initialisers of packages.
func Define(d Definition) *Func {
	f := d.Func()
	table = append(table, f)
	return f
}

// Func returns the function without adding it to the table.
func (d Definition) Func() *Func {
	f := &Func{
		Name: d.Name, Routine: !d.Cheap, Allocates: d.Allocates, Partial: d.Partial,
		typed: d.Typed, minArgs: len(d.Params) - d.Optional, maxArgs: len(d.Params), check: d.check, bounds: d.Bounds,
		Cxx: d.invocation,
		Try: func(c *Call, args []string, out string) string {
			return "!" + d.invocation(c, append([]string{out}, args...))
		},
	}
	if d.Header != "" {
		f.Source = fmt.Sprintf("#include %q", d.Header)
	}
	if d.Variadic {
		f.maxArgs = 0
	}
	if d.Bounds == nil {
		f.bounds = func(t Type, _ []Expr) (Info, Fault) { return Any(t, false), d.Fault }
	}
	return f
}

func (d Definition) check(r Request, args []Expr) (Expr, error) {
	for i, a := range args {
		var err error
		if args[i], err = d.Params[min(i, len(d.Params)-1)](r.Origin, a); err != nil {
			return nil, fmt.Errorf("%s needs %w", d.Name, err)
		}
	}
	if d.Check != nil {
		return d.Check(r, args)
	}
	return r.Call(d.Result, args), nil
}

func (d Definition) invocation(c *Call, args []string) string {
	name := d.Routine
	if name == "" {
		name = "qv::" + d.Name
	}
	if d.Template != nil {
		name += "<" + d.Template(c) + ">"
	}
	bare := make([]string, len(args))
	for i, a := range args {
		bare[i] = Unwrap(a)
	}
	return name + "(" + strings.Join(bare, ", ") + ")"
}

// Takes returns the Param that accepts the kinds for which test holds. what
// names them in an error, and an untyped NULL becomes one of type null.
func Takes(what string, null Type, test func(Kind) bool) Param {
	return func(_ Origin, arg Expr) (Expr, error) {
		switch t := arg.Info().Type; {
		case t.Kind == Null:
			return NewNull(null), nil
		case !test(t.Kind):
			return nil, fmt.Errorf("%s, but has %s", what, t)
		}
		return arg, nil
	}
}

// As returns p, followed by a conversion that loses nothing or fails.
func (p Param) As(t Type) Param {
	return func(o Origin, arg Expr) (Expr, error) {
		arg, err := p(o, arg)
		if err != nil {
			return nil, err
		}
		return o.Cast(arg, t)
	}
}

// Constant returns p for a literal that is not NULL.
func (p Param) Constant() Param {
	return func(o Origin, arg Expr) (Expr, error) {
		arg, err := p(o, arg)
		if l, ok := arg.(*Literal); err == nil && (!ok || l.IsNull()) {
			return nil, fmt.Errorf("a constant, but has %s", arg)
		}
		return arg, err
	}
}

// The commonest parameters.
var (
	AnyParam     Param = func(_ Origin, arg Expr) (Expr, error) { return arg, nil }
	BoolParam          = Takes("a bool", Of(Bool), func(k Kind) bool { return k == Bool })
	StringParam        = Takes("a string", Of(String), func(k Kind) bool { return k == String })
	TextParam          = Takes("text", Of(String), Kind.IsText)
	NumberParam        = Takes("a number", Of(Int64), Kind.IsNumber)
	Int64Param         = Takes("an integer", Of(Int64), Kind.IsInteger).As(Of(Int64))
	Float64Param       = NumberParam.As(Of(Float64))
)

// Within returns Bounds for a counted result that lies between two constants.
func Within(lo, hi int64) func(Type, []Expr) (Info, Fault) {
	least, greatest := big.NewInt(lo), big.NewInt(hi)
	return func(t Type, _ []Expr) (Info, Fault) { return Info{Type: t, Min: least, Max: greatest}, NoFault }
}

// Bounded describes an exact result in [lo, hi], which is an overflow if it
// does not fit t.
func Bounded(t Type, lo, hi *big.Int) (Info, Fault) {
	info, may := bounded(t, lo, hi)
	return info, overflowIf(may)
}

// NewTable returns a table of numbers, as they lie in memory. It does not copy them.
func NewTable[T int32 | uint32 | int64 | uint64](label string, words []T) *Table {
	return &Table{Label: label, Data: unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), len(words)*int(unsafe.Sizeof(T(0))))}
}
