package scalar

import "slices"

// Func is one entry of the function table.
type Func struct {
	Name  string
	Nulls NullRule

	// Cxx returns the C++ for a strict call that cannot fail, from that of its
	// arguments. It must not trap on any bits: it also runs on NULL slots.
	Cxx func(c *Call, args []string) string
	// Try returns, for a call with a Fault, a C++ condition that stores the
	// result in out and is true on failure.
	Try func(c *Call, args []string, out string) string
	// Source is C++ that a kernel needs if it calls the function.
	Source string
	// Routine says that a call costs more than a branch does. It runs only on
	// values that are not NULL, and only once. Its Cxx and Try are also given the
	// address of each table, after the arguments.
	Routine bool
	// Allocates says that Cxx and Try get a qv::Arena before the arguments.
	Allocates bool
	// Partial says that every call goes through Try, whose failure gives NULL.
	Partial bool

	typed            bool                                       // it is given the type of its result
	check            func(r Request, args []Expr) (Expr, error) // in place of apply
	minArgs, maxArgs int                                        // no maximum if 0
	symbol           string
	precedence       int // of an operator; 0 for a function that is called by name

	// apply checks and converts the arguments, and builds the call.
	apply func(o Origin, f *Func, args []Expr) (Expr, error)
	// bounds describes a result of type t. Without it, only t is known.
	bounds func(t Type, args []Expr) (Info, Fault)
}

// NullRule says how a function treats NULL, and so which arguments it evaluates.
type NullRule uint8

// The rules.
const (
	Strict      NullRule = iota // NULL if any argument is
	Conjunction                 // false if either argument is, else strict
	Disjunction                 // true if either argument is, else strict
	Choice                      // the second argument if the first is true, else the third
	FirstValid                  // the first argument that is not NULL
	NullTest                    // whether the argument is NULL
	Remembered                  // the last argument, which is evaluated once for each value of the first
)

func (r NullRule) nullable(args []Expr) bool {
	nullable := func(e Expr) bool { return e.Info().Nullable }
	switch r {
	case Choice:
		return slices.ContainsFunc(args[1:], nullable)
	case FirstValid:
		return !slices.ContainsFunc(args, func(e Expr) bool { return !nullable(e) })
	case Remembered:
		return nullable(args[len(args)-1])
	case NullTest:
		return false
	}
	return slices.ContainsFunc(args, nullable)
}

// Operator precedences, loosest first.
const (
	PrecOr = iota + 1
	PrecAnd
	PrecNot
	PrecCompare
	PrecSum
	PrecProduct
	PrecUnary
)

// The functions. They are filled in by init, because typing rules refer to them.
var (
	Add      = new(Func)
	Sub      = new(Func)
	Mul      = new(Func)
	Div      = new(Func)
	Mod      = new(Func)
	Neg      = new(Func)
	Eq       = new(Func)
	Ne       = new(Func)
	Lt       = new(Func)
	Le       = new(Func)
	Gt       = new(Func)
	Ge       = new(Func)
	And      = new(Func)
	Or       = new(Func)
	Not      = new(Func)
	IsNull   = new(Func)
	If       = new(Func)
	Coalesce = new(Func)

	// Units(x, n) is the stored integer of a counted value times n, as a
	// decimal of scale 0. Past 128 bits it saturates, which keeps its order
	// against every value that exists.
	Units = new(Func)
	// Pack(s) encodes text of up to MaxPacked bytes as an int64: its bytes,
	// little-endian, under a leading 1 bit. Longer text gives 0.
	Pack = new(Func)

	// Reach(start, end) numbers the least power of 8 that covers end - start.
	Reach = new(Func)
	// Before(x, reach) is x less that power. With Reach, it serves interval joins.
	Before = new(Func)

	castFunc = new(Func)
	table    []*Func
)

func init() {
	for _, entry := range []struct {
		slot *Func
		def  Func
	}{
		{Add, arithmetic("add", "+", PrecSum, sumBounds)},
		{Sub, arithmetic("sub", "-", PrecSum, differenceBounds)},
		{Mul, arithmetic("mul", "*", PrecProduct, productBounds)},
		{Div, division()},
		{Mod, remainder()},
		{Neg, negation()},
		{Eq, comparison("eq", "=", "==")},
		{Ne, comparison("ne", "!=", "!=")},
		{Lt, comparison("lt", "<", "<")},
		{Le, comparison("le", "<=", "<=")},
		{Gt, comparison("gt", ">", ">")},
		{Ge, comparison("ge", ">=", ">=")},
		{And, connective("and", PrecAnd, Conjunction)},
		{Or, connective("or", PrecOr, Disjunction)},
		{Not, complement()},
		{IsNull, nullTest()},
		{If, choice()},
		{Coalesce, firstValid()},
		{Units, units()},
		{Pack, pack()},
		{Reach, reach()},
		{Before, before()},
		{castFunc, cast()},
	} {
		*entry.slot = entry.def
		table = append(table, entry.slot)
	}
}

// Named returns the function that is called by this name.
func Named(name string) (*Func, bool) {
	for _, f := range table {
		if f.Name == name && f != castFunc {
			return f, true
		}
	}
	return nil, false
}

// Compares reports whether f is one of the six comparisons.
func (f *Func) Compares() bool { return f.precedence == PrecCompare }

// Funcs returns the table of functions.
func Funcs() []*Func { return slices.Clone(table) }

// Infix returns the binary operator with this symbol, and its precedence.
func Infix(symbol string) (f *Func, precedence int, ok bool) {
	for _, f := range table {
		if f.symbol == symbol && f.minArgs == 2 && symbol != "" {
			return f, f.precedence, true
		}
	}
	return nil, 0, false
}

// converted returns the C++ of the arguments of c, all held as r.
func converted(c *Call, args []string, r Rep) []string {
	out := make([]string, len(args))
	for i, a := range args {
		out[i] = r.Convert(a, c.Args[i].Info().Rep())
	}
	return out
}
