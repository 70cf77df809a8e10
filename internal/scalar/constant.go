package scalar

import (
	"bytes"
	"slices"
)

// Folded returns the value of exact arithmetic on constants, and any other call as it is.
func Folded(c *Call) Expr {
	info, fixed := c.info, true
	if !slices.Contains([]*Func{Add, Sub, Mul, Neg, Units, castFunc}, c.Func) || c.Fault != NoFault || !info.Kind.IsExact() || info.Nullable {
		return c
	}
	for _, a := range c.Args {
		l, ok := a.(*Literal)
		if !ok || !l.info.Kind.IsCounted() {
			return c
		}
		fixed = fixed && l.Fixed
	}
	if info.Min.Cmp(info.Max) != 0 {
		return c
	}
	return &Literal{Fixed: fixed, info: info}
}

// Calling returns a call of another function, with the same types, on the arguments of c.
func (c *Call) Calling(f *Func) *Call { return c.Origin.call(f, c.info.Type, c.Args...) }

// Alike is Equal for expressions whose literals count as equal if their values are.
func Alike(a, b Expr) bool {
	switch a := a.(type) {
	case *Literal:
		b, ok := b.(*Literal)
		return ok && a.info.Type == b.info.Type && a.Text == b.Text && a.String() == b.String()
	case *Call:
		b, ok := b.(*Call)
		return ok && a.Func == b.Func && a.info.Type == b.info.Type && slices.EqualFunc(a.Args, b.Args, Alike) &&
			slices.EqualFunc(a.Tables, b.Tables, func(x, y *Table) bool { return bytes.Equal(x.Data, y.Data) })
	}
	return Equal(a, b)
}

// NotDistinct returns the condition that two values in one unit are equal or both NULL.
func NotDistinct(a, b Expr) Expr {
	return Must(Coalesce, Must(Eq, a, b), Must(And, Must(IsNull, a), Must(IsNull, b)))
}

// TestedNotDistinct is the inverse of NotDistinct. It returns the equality.
func TestedNotDistinct(cond Expr) (*Call, bool) {
	call := func(f *Func, e Expr) (*Call, bool) {
		c, ok := e.(*Call)
		return c, ok && c.Func == f
	}
	c, ok := call(Coalesce, cond)
	if !ok || len(c.Args) != 2 {
		return nil, false
	}
	equality, isEq := call(Eq, c.Args[0])
	both, isAnd := call(And, c.Args[1])
	if !isEq || !isAnd {
		return nil, false
	}
	for i, side := range equality.Args {
		test, ok := call(IsNull, both.Args[i])
		converted, isCall := side.(*Call)
		if !ok || !Equal(side, test.Args[0]) && (!isCall || converted.Func != Units && converted.Func != castFunc || !Equal(converted.Args[0], test.Args[0])) {
			return nil, false
		}
	}
	return equality, true
}
