package expr

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/internal/function/nested"
	"github.com/quiver-frame/quiver/internal/function/numeric"
	"github.com/quiver-frame/quiver/internal/function/text"
	"github.com/quiver-frame/quiver/internal/scalar"
)

func (b *builder) indirection(x *pg.A_Indirection) scalar.Expr {
	e := b.typed(b.bind(x.Arg))
	for _, step := range x.Indirection {
		index := step.GetAIndices()
		switch {
		case step.GetAStar() != nil:
			return b.refuse("(...).*")
		case index == nil:
			e = b.field(e, step.GetString_().GetSval())
		case index.IsSlice:
			e = b.slice(e, b.bound(index.Lidx, 1), b.bound(index.Uidx, -1))
		default:
			e = b.element(e, b.bind(index.Uidx))
		}
	}
	return e
}

func (b *builder) bound(n *pg.Node, absent int64) scalar.Expr {
	if n == nil {
		return integer(absent)
	}
	return b.like(b.bind(n), int64Type)
}

// field prefers the field of exactly that name to one that differs in case.
func (b *builder) field(e scalar.Expr, name string) scalar.Expr {
	found := name
	for _, actual := range nested.FieldNames(e.Info().Type) {
		if actual == name {
			found = name
			break
		}
		if strings.EqualFold(actual, name) {
			found = actual
		}
	}
	return b.apply(nested.Field, e, str(found))
}

// element is e[index], which counts from 1, or back from -1.
func (b *builder) element(e scalar.Expr, index Value) scalar.Expr {
	if e.Info().Kind == scalar.Struct {
		return b.field(e, b.word(b.typed(index), "the name of a field"))
	}
	i := b.like(index, int64Type)
	if e.Info().Kind.IsText() {
		return b.apply(text.Substring, e, i, integer(1))
	}
	if l, ok := literal(i); ok && l.Info().Kind.IsInteger() && l.Int().Sign() > 0 {
		return b.apply(nested.Element, e, b.folded(scalar.Sub, i, integer(1)))
	}
	return b.apply(nested.Element, e, b.choose(scalar.Gt, i, b.apply(scalar.Sub, i, integer(1)), b.apply(numeric.NullIf, i, integer(0))))
}

// choose is then where x compares so with zero, and otherwise else.
func (b *builder) choose(comparison *scalar.Func, x, then, otherwise scalar.Expr) scalar.Expr {
	return b.apply(scalar.If, b.apply(comparison, x, integer(0)), then, otherwise)
}

// slice is e[first:last], with both ends counted as by element.
func (b *builder) slice(e, first, last scalar.Expr) scalar.Expr {
	part := nested.Slice
	if e.Info().Kind.IsText() {
		part = text.Slice
	}
	size := b.size(e)
	fromStart := func(i scalar.Expr) scalar.Expr {
		return b.choose(scalar.Lt, i, b.apply(scalar.Add, b.apply(scalar.Add, size, integer(1)), i), i)
	}
	skipped := b.apply(scalar.Sub, b.apply(numeric.Clip, fromStart(first), integer(1), placeholder), integer(1))
	end := b.apply(numeric.Clip, fromStart(last), integer(0), placeholder)
	return b.apply(part, e, skipped, b.apply(numeric.Clip, b.apply(scalar.Sub, end, skipped), integer(0), placeholder))
}

// size counts elements, characters or bytes.
func (b *builder) size(e scalar.Expr) scalar.Expr {
	switch e.Info().Kind {
	case scalar.List:
		return b.apply(nested.Length, e)
	case scalar.Binary:
		return b.apply(text.OctetLength, e)
	}
	return b.apply(text.Length, e)
}

// array binds the operand of ANY or ALL: to its members if the query lists them,
// and otherwise to an expression.
func (b *builder) array(n *pg.Node) (members []Value, list scalar.Expr) {
	if written := n.GetAArrayExpr(); written != nil {
		return b.bindAll(written.Elements), nil
	}
	if cast := n.GetTypeCast(); len(cast.GetTypeName().GetArrayBounds()) == 1 {
		if members, list = b.array(cast.Arg); list != nil && list.Info().Kind != scalar.Null {
			return nil, b.refuse("a cast of a column to an array")
		}
		for i, member := range members {
			members[i] = b.castTo(member, cast.TypeName, false)
		}
		return members, list
	}
	v := b.bind(n)
	if v.quoted {
		return b.arrayText(b.word(v.e, "an array")), nil
	}
	return nil, b.typed(v)
}

// arrayText reads an array of one dimension, such as {1,"a b",NULL}.
func (b *builder) arrayText(s string) []Value {
	inner, opened := strings.CutPrefix(strings.TrimSpace(s), "{")
	inner, closed := strings.CutSuffix(inner, "}")
	var members []Value
	for ok, more := opened && closed, strings.TrimSpace(inner) != ""; ok; {
		if !more {
			return members
		}
		var member Value
		member, inner, ok = arrayMember(strings.TrimSpace(inner))
		members = append(members, member)
		inner, more = strings.CutPrefix(strings.TrimSpace(inner), ",")
		ok = ok && (more || inner == "")
	}
	b.mismatch("%.50q is not an array, such as '{1,2,3}'", s)
	return nil
}

func arrayMember(s string) (member Value, rest string, ok bool) {
	if !strings.HasPrefix(s, `"`) {
		end := strings.IndexByte(s, ',')
		if end < 0 {
			end = len(s)
		}
		bare := strings.TrimSpace(s[:end])
		if strings.EqualFold(bare, "null") {
			return Of(placeholder), s[end:], true
		}
		return Param(str(bare)), s[end:], bare != "" && !strings.ContainsAny(bare, `{}"\`)
	}
	var unescaped []byte
	for i := 1; i < len(s); i++ {
		if s[i] == '"' {
			return Param(str(string(unescaped))), s[i+1:], true
		}
		if s[i] == '\\' && i+1 < len(s) {
			i++
		}
		unescaped = append(unescaped, s[i])
	}
	return Value{}, "", false
}
