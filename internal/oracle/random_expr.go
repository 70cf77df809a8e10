package oracle

import (
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
)

var comparisons = []string{"Eq", "Ne", "Lt", "Le", "Gt", "Ge"}

func inFamily(columns []expr, f family) []expr {
	return slices.DeleteFunc(slices.Clone(columns), func(e expr) bool { return familyOf(e.typ) != f })
}

// literal returns a constant that columns of type t are likely to hold.
func (g *generator) literal(t arrow.DataType) expr {
	if g.chance(4) {
		return constant(nil, t)
	}
	return constant(g.spelling.value(g.IntN(g.ordinals), t), t)
}

// smallNumber returns a constant other than zero, of the same sort as t.
func (g *generator) smallNumber(t arrow.DataType) expr {
	return constant(rounded(Int(pick[int64](g.dice, 1, 2, 2, 3, 7)), t), t)
}

// expression returns an expression of any type that reads at least one of columns.
func (g *generator) expression(columns []expr, depth int) expr {
	if depth > 0 && g.chance(15) {
		return g.condition(columns, depth-1)
	}
	return g.around(pick(g.dice, columns...), columns, depth)
}

// around grows e into an expression of its family.
func (g *generator) around(e expr, columns []expr, depth int) expr {
	if depth == 0 {
		return e
	}
	e = g.around(e, columns, g.IntN(depth))
	switch roll := g.IntN(10); {
	case roll < 6 && familyOf(e.typ) == numbers && scaleOf(e.typ) < 8:
		return g.calculation(e, columns)
	case roll%2 == 0:
		return coalesce(e, g.partner(e, columns, depth-1))
	}
	a, b := e, g.partner(e, columns, depth-1)
	if g.chance(30) {
		a, b = b, a
	}
	return choice(g.condition(columns, depth-1), a, b)
}

func (g *generator) calculation(e expr, columns []expr) expr {
	method := pick(g.dice, "Add", "Add", "Sub", "Sub", "Mul", "Mul", "Div", "Mod", "Neg")
	other := pick(g.dice, append(inFamily(columns, numbers), e)...)
	switch {
	case method == "Neg":
		return negation(e)
	case g.chance(40) || method == "Mod" && g.chance(80):
		other = g.smallNumber(e.typ)
	}
	return arithmetic(method, e, other)
}

// partner returns a literal or another expression in the family of e.
func (g *generator) partner(e expr, columns []expr, depth int) expr {
	others := slices.DeleteFunc(inFamily(columns, familyOf(e.typ)), func(c expr) bool { return c.source == e.source })
	if len(others) == 0 || g.chance(50) {
		return g.literal(e.typ)
	}
	return g.around(pick(g.dice, others...), columns, g.IntN(depth+1))
}

func (g *generator) condition(columns []expr, depth int) expr {
	if depth > 0 && g.chance(50) {
		a := g.condition(columns, depth-1)
		if g.chance(25) {
			return not(a)
		}
		return connective(pick(g.dice, "And", "Or", "Or"), a, g.condition(columns, depth-1))
	}
	e := g.around(pick(g.dice, columns...), columns, g.IntN(depth+1))
	switch roll := g.IntN(20); {
	case roll == 0:
		return isNull(e)
	case roll < 3:
		return isNotNull(e)
	case roll < 12 && familyOf(e.typ) == truths:
		return e
	case roll < 5:
		return between(e, g.partner(e, columns, 0), g.partner(e, columns, 0))
	case roll < 8 && !isFloat(e.typ) && familyOf(e.typ) != texts && familyOf(e.typ) != truths:
		// The literal may lie between the values of e's type, or outside them.
		t := g.typeIn(familyOf(e.typ))
		if t.ID() == arrow.FLOAT32 {
			t = float64Type
		}
		return comparison(pick(g.dice, comparisons...), e, g.literal(t))
	case roll < 10:
		return comparison(pick(g.dice, comparisons...), g.partner(e, columns, depth), e)
	}
	return comparison(pick(g.dice, comparisons...), e, g.partner(e, columns, depth))
}
