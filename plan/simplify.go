package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// simplify folds constants, and the tests that statistics settle.
//
//	Filter not (a <= 2 + 3 or is_null(b))   =>   Filter a > 5
//	  Scan a, b (without NULLs)                    Scan a, b
//
// The value of a user's literal decides nothing, and no part that can fail is dropped.
func simplify(q *Query) Node {
	return q.bottomUp(func(n Node) Node {
		switch n.(type) {
		case *Compute, *Aggregate:
			if slices.ContainsFunc(n.exprs(), func(e scalar.Expr) bool { return Simplified(e) != e }) {
				return Rewritten(n, n.Inputs()[0], Simplified)
			}
		}
		return n // conditions are simplified as they are pushed
	})
}

var (
	yes scalar.Expr = scalar.Fix(scalar.NewBool(true))
	no  scalar.Expr = scalar.Fix(scalar.NewBool(false))

	opposites = map[*scalar.Func]*scalar.Func{
		scalar.Eq: scalar.Ne, scalar.Ne: scalar.Eq, scalar.Lt: scalar.Ge, scalar.Ge: scalar.Lt, scalar.Gt: scalar.Le, scalar.Le: scalar.Gt,
		scalar.And: scalar.Or, scalar.Or: scalar.And,
	}
)

// is reports whether e is the compiler's own constant for a truth value.
func is(e scalar.Expr, value bool) bool {
	l, ok := e.(*scalar.Literal)
	return ok && l.Fixed && l.Info().Kind == scalar.Bool && !l.IsNull() && (l.Int().Sign() != 0) == value
}

func isNull(e scalar.Expr) bool {
	l, ok := e.(*scalar.Literal)
	return ok && l.IsNull()
}

// callOf returns the arguments of e if it is a call of f.
func callOf(f *scalar.Func, e scalar.Expr) ([]scalar.Expr, bool) {
	if c, ok := e.(*scalar.Call); ok && c.Func == f {
		return c.Args, true
	}
	return nil, false
}

// Simplified returns e with its constants folded.
func Simplified(e scalar.Expr) scalar.Expr {
	c, ok := e.(*scalar.Call)
	if !ok || len(c.Args) == 0 {
		return e
	}
	var args []scalar.Expr
	for i, a := range c.Args {
		if s := Simplified(a); s != a {
			if args == nil {
				args = slices.Clone(c.Args)
			}
			args[i] = s
		}
	}
	if args != nil {
		c = c.With(args...)
	}
	if s := simplifiedCall(c); s.Info().Type == c.Info().Type {
		return s
	}
	return c
}

func simplifiedCall(c *scalar.Call) scalar.Expr {
	first := c.Args[0]
	switch c.Func {
	case scalar.IsNull:
		if isNull(first) {
			return yes
		}
		if !first.Info().Nullable && !scalar.CanFail(first) {
			return no
		}
	case scalar.Not:
		if e, ok := negation(first); ok {
			return e
		}
	case scalar.And, scalar.Or:
		if e, ok := connected(c.Func, first, c.Args[1]); ok {
			return e
		}
	case scalar.If:
		if is(first, true) {
			return c.Args[1]
		}
		if is(first, false) || isNull(first) {
			return c.Args[2]
		}
	case scalar.Coalesce:
		if !first.Info().Nullable {
			return first
		}
	}
	return scalar.Folded(c)
}

// negation returns not e, if that has a simpler form.
func negation(e scalar.Expr) (scalar.Expr, bool) {
	c, _ := e.(*scalar.Call)
	switch {
	case is(e, true):
		return no, true
	case is(e, false):
		return yes, true
	case isNull(e):
		return e, true
	case c == nil:
	case c.Func == scalar.Not:
		return c.Args[0], true
	case c.Func.Compares():
		return c.Calling(opposites[c.Func]), true
	case opposites[c.Func] != nil:
		parts := mapped(c.Args, func(a scalar.Expr) scalar.Expr {
			if negated, ok := negation(a); ok {
				return negated
			}
			return scalar.Must(scalar.Not, a)
		})
		return scalar.Must(opposites[c.Func], parts...), true
	}
	return nil, false
}

// connected returns a and b, or a or b, if one of them is a constant.
func connected(f *scalar.Func, a, b scalar.Expr) (scalar.Expr, bool) {
	decisive := f == scalar.Or
	switch {
	case is(a, decisive), is(b, !decisive):
		return a, true
	case is(a, !decisive), is(b, decisive) && !scalar.CanFail(a):
		return b, true
	}
	return nil, false
}

// conditions simplifies conditions of which only the truth matters, and splits
// them at their ANDs.
func conditions(conds []scalar.Expr) (split []scalar.Expr) {
	for _, cond := range conds {
		for _, c := range scalar.Conjuncts(nullAsFalse(Simplified(cond))) {
			if !is(c, true) {
				split = append(split, factored(c)...)
			}
		}
	}
	return split
}

func nullAsFalse(e scalar.Expr) scalar.Expr {
	c, ok := e.(*scalar.Call)
	switch {
	case isNull(e):
		return no
	case ok && c.Func == scalar.Coalesce && len(c.Args) == 2 && is(c.Args[1], false):
		return nullAsFalse(c.Args[0])
	case !ok || c.Func != scalar.And && c.Func != scalar.Or:
		return e
	}
	a, b := nullAsFalse(c.Args[0]), nullAsFalse(c.Args[1])
	if s, ok := connected(c.Func, a, b); ok {
		return s
	}
	if a == c.Args[0] && b == c.Args[1] {
		return e
	}
	return c.With(a, b)
}

// alternatives splits a condition at its ORs, and each part at its ANDs.
func alternatives(e scalar.Expr) [][]scalar.Expr {
	if args, ok := callOf(scalar.Or, e); ok {
		return append(alternatives(args[0]), alternatives(args[1])...)
	}
	return [][]scalar.Expr{scalar.Conjuncts(e)}
}

func joined(f *scalar.Func, parts []scalar.Expr) scalar.Expr {
	if half := len(parts) / 2; half > 0 {
		return scalar.Must(f, joined(f, parts[:half]), joined(f, parts[half:]))
	}
	return parts[0]
}

func anyOf(alternatives [][]scalar.Expr) scalar.Expr {
	return joined(scalar.Or, mapped(alternatives, func(all []scalar.Expr) scalar.Expr { return joined(scalar.And, all) }))
}

// factored takes out of an OR what all its alternatives ask for, such as the key
// of a join: (a and b) or (a and c) is a, and then b or c.
func factored(cond scalar.Expr) []scalar.Expr {
	options := alternatives(cond)
	if len(options) == 1 || !slices.ContainsFunc(options, func(all []scalar.Expr) bool { return len(all) > 1 }) {
		return []scalar.Expr{cond}
	}
	var common []scalar.Expr
	for _, c := range slices.Clone(options[0]) {
		same := func(other scalar.Expr) bool { return scalar.Alike(c, other) }
		if !scalar.CanFail(c) && !slices.ContainsFunc(options, func(all []scalar.Expr) bool { return !slices.ContainsFunc(all, same) }) {
			common = append(common, c)
			options = mapped(options, func(all []scalar.Expr) []scalar.Expr { return slices.DeleteFunc(all, same) })
		}
	}
	switch {
	case common == nil:
		return []scalar.Expr{cond}
	case slices.ContainsFunc(options, func(all []scalar.Expr) bool { return len(all) == 0 }):
		return common
	}
	return append(common, anyOf(options))
}

// impliedFor returns what an OR over several inputs asks of one of them alone, or nil.
func impliedFor(s Schema, cond scalar.Expr) scalar.Expr {
	options := alternatives(cond)
	if len(options) == 1 || s.Covers(cond) {
		return nil
	}
	for i, all := range options {
		options[i] = slices.DeleteFunc(all, func(c scalar.Expr) bool { return len(scalar.Refs(c)) == 0 || !s.Covers(c) || scalar.CanFail(c) })
		if len(options[i]) == 0 {
			return nil
		}
	}
	return anyOf(options)
}

// rejectsNulls reports whether a condition cannot be true while all the columns of s are NULL.
func rejectsNulls(s Schema, cond scalar.Expr) bool {
	if tested, ok := scalar.TestedNotNull(cond); ok {
		return nullWith(s, tested)
	}
	if args, ok := callOf(scalar.And, cond); ok {
		return rejectsNulls(s, args[0]) || rejectsNulls(s, args[1])
	}
	if args, ok := callOf(scalar.Or, cond); ok {
		return rejectsNulls(s, args[0]) && rejectsNulls(s, args[1])
	}
	return nullWith(s, cond)
}

func nullWith(s Schema, e scalar.Expr) bool {
	switch e := e.(type) {
	case *scalar.Ref:
		return s.Index(e.Name) >= 0
	case *scalar.Call:
		return e.Func.Nulls == scalar.Strict && slices.ContainsFunc(e.Args, func(a scalar.Expr) bool { return nullWith(s, a) })
	}
	return false
}
