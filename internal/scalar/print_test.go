package scalar

import (
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestString(t *testing.T) {
	a, b := NewRef("a", Any(Of(Int64), false)), NewAttr("T", "unit price", Any(Of(Int64), true))
	p := NewRef("größe_1", Any(Of(Bool), false))
	for want, e := range map[string]Expr{
		`a - a - T."unit price"`:    Must(Sub, Must(Sub, a, a), b),
		`a - (a - 1)`:               Must(Sub, a, Must(Sub, a, NewInt(1))),
		`(a + 1) * -a`:              Must(Mul, Must(Add, a, NewInt(1)), Must(Neg, a)),
		`-(-a)`:                     Must(Neg, Must(Neg, a)),
		`(a < 1) = größe_1`:         Must(Eq, Must(Lt, a, NewInt(1)), p),
		`not a < 1 and true`:        Must(And, Must(Not, Must(Lt, a, NewInt(1))), NewBool(true)),
		`not (größe_1 or null)`:     Must(Not, Must(Or, p, NewNull(Of(Null)))),
		`if(is_null(a), a + 1, -2)`: Must(If, Must(IsNull, a), Must(Add, a, NewInt(1)), NewInt(-2)),
		`cast(a as float64) / 2.0`:  Must(Div, a, NewInt(2)),
		`"say \"hi\"\n"`:            NewText(String, "say \"hi\"\n"),
		`float64 "-Inf"`:            NewFloat(Float64, math.Inf(-1)),
		`-0.0`:                      NewFloat(Float64, math.Copysign(0, -1)),
		`decimal "-0.005"`:          NewCounted(DecimalOf(3, 3), big.NewInt(-5)),

		`timestamp "1969-12-31T23:59:59.999Z"`: NewCounted(timestamp(3, ""), big.NewInt(-1)),
	} {
		assert.Equal(t, want, e.String())
	}
}

func TestRedactedHidesUserText(t *testing.T) {
	assert.Equal(t, "x = ?", Redacted(apply(t, Eq, of(String), NewText(String, "secret"))))
	assert.Equal(t, "x + 1", Redacted(apply(t, Add, of(Int64), Fix(NewInt(1)))))
	assert.Equal(t, "coalesce(cast(x), x)", Redacted(apply(t, Coalesce, of(Date), ref(timestamp(6, "secret")))))
}

func TestSpell(t *testing.T) {
	assert.Equal(t, "(a + b)", Spell(Add, []string{"a", "b"}))
	assert.Equal(t, "(not a)", Spell(Not, []string{"a"}))
	assert.Equal(t, "coalesce(a, b)", Spell(Coalesce, []string{"a", "b"}))
}
