package frame

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// When starts a choice between values:
//
//	frame.When(cond).Then(a).When(other).Then(b).Otherwise(c)
//
// A value raises no error on the rows for which it is not chosen.
func When(cond Expr) WhenClause { return WhenClause{cond: cond} }

// WhenClause is a choice that waits for the value of its last condition.
type WhenClause struct {
	earlier []branch
	cond    Expr
}

// ThenClause is a choice that waits for another condition, or for Otherwise. As
// an [Operand] or a [Selector] it needs neither, and is NULL in the other rows.
type ThenClause struct{ branches []branch }

type branch struct{ cond, value Expr }

// Then gives the value for rows where the condition is the first to be true.
func (w WhenClause) Then(value Operand) ThenClause {
	return ThenClause{append(slices.Clip(w.earlier), branch{w.cond, Lit(value)})}
}

// When adds a condition for the rows that no earlier one chose.
func (t ThenClause) When(cond Expr) WhenClause { return WhenClause{t.branches, cond} }

// Otherwise ends the choice with the value for all other rows. Pass nil for NULL.
func (t ThenClause) Otherwise(value Operand) Expr {
	e := Lit(value)
	for _, b := range slices.Backward(t.branches) {
		e = call(scalar.If, b.cond, b.value, e)
	}
	return e
}
