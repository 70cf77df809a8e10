package scalar

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func ref(t Type) Expr { return NewRef("x", Any(t, false)) }

func of(k Kind) Expr { return ref(Of(k)) }

func timestamp(scale int, zone string) Type { return Type{Kind: Timestamp, Scale: scale, Zone: zone} }

func apply(t *testing.T, f *Func, args ...Expr) Expr {
	t.Helper()
	e, err := Origin{}.Apply(f, args...)
	require.NoError(t, err)
	return e
}

func TestResultTypes(t *testing.T) {
	money, null := ref(DecimalOf(15, 2)), NewNull(Of(Null))
	for _, c := range []struct {
		f    *Func
		args []Expr
		want string
	}{
		{Add, []Expr{of(Int8), of(Int32)}, "int32"},
		{Add, []Expr{of(Uint8), of(Int8)}, "int16"},
		{Add, []Expr{of(Uint32), of(Int8)}, "int64"},
		{Add, []Expr{of(Uint64), of(Int64)}, "decimal(21, 0)"},
		{Add, []Expr{of(Uint64), NewInt(-1)}, "uint64"},
		{Add, []Expr{of(Float32), of(Int64)}, "float64"},
		{Add, []Expr{of(Float32), NewFloat(Float64, 0.1)}, "float32"},
		{Add, []Expr{money, ref(DecimalOf(5, 4))}, "decimal(18, 4)"},
		{Add, []Expr{money, of(Float64)}, "float64"},
		{Add, []Expr{null, null}, "int64"},
		{Sub, []Expr{null, of(Int16)}, "int16"},
		{Mul, []Expr{money, money}, "decimal(30, 4)"},
		{Mul, []Expr{money, ref(DecimalOf(38, 0))}, "decimal(38, 2)"},
		{Div, []Expr{of(Int32), of(Int32)}, "float64"},
		{Div, []Expr{money, money}, "float64"},
		{Div, []Expr{of(Float32), NewInt(2)}, "float32"},
		{Mod, []Expr{NewInt(-7), of(Uint64)}, "int64"},
		{Neg, []Expr{of(Uint8)}, "int16"},
		{Neg, []Expr{of(Uint64)}, "decimal(20, 0)"},
		{Lt, []Expr{of(Date), ref(timestamp(9, ""))}, "bool"},
		{Eq, []Expr{of(String), of(Binary)}, "bool"},
		{And, []Expr{null, of(Bool)}, "bool"},
		{If, []Expr{of(Bool), null, of(String)}, "string"},
		{Coalesce, []Expr{of(Date), ref(timestamp(3, "UTC"))}, `timestamp(ms, "UTC")`},
		{Coalesce, []Expr{of(Int8), money, null}, "decimal(15, 2)"},
		{Pack, []Expr{of(String)}, "int64"},
	} {
		e := apply(t, c.f, c.args...)
		assert.Equal(t, c.want, e.Info().String(), "%s", e)
	}
}

func TestTypeErrors(t *testing.T) {
	for _, c := range []struct {
		f    *Func
		args []Expr
		want string
	}{
		{Add, []Expr{of(Int8)}, "add does not take 1 arguments"},
		{Not, []Expr{of(Bool), of(Bool)}, "not does not take 2 arguments"},
		{Add, []Expr{of(String), of(Int8)}, "+ needs numbers, but has string and int8"},
		{Mul, []Expr{of(Bool), of(Bool)}, "* needs numbers, but has bool and bool"},
		{Mul, []Expr{ref(DecimalOf(38, 20)), ref(DecimalOf(38, 19))}, "more than 38 digits after the point"},
		{Neg, []Expr{of(Date)}, "- needs a number or a duration, but has date"},
		{Eq, []Expr{of(String), NewInt(1)}, "cannot compare string with int64"},
		{Eq, []Expr{of(Bool), of(Int8)}, "cannot compare bool with int8"},
		{Lt, []Expr{of(Date), NewText(String, "2023-02-29")}, `"2023-02-29" is not an ISO date`},
		{Lt, []Expr{ref(timestamp(6, "Nowhere/Town")), NewText(String, "2024-01-01")}, `time zone "Nowhere/Town"`},
		{Or, []Expr{of(Bool), of(Int8)}, "a condition must be a bool, but has type int8"},
		{If, []Expr{of(Bool), of(String), of(Int8)}, "string and int8 have no common type"},
		{Neg, []Expr{of(Opaque)}, "cannot compute on x"},
		{Pack, []Expr{of(Int8)}, "pack needs text"},
		{Units, []Expr{of(Int8), NewInt(0)}, "positive whole constant"},
		{Reach, []Expr{of(Date), of(Int32)}, "cannot measure from date to int32"},
	} {
		_, err := Origin{}.Apply(c.f, c.args...)
		assert.ErrorContains(t, err, c.want)
	}
}

func TestCastRefusesToLoseDigits(t *testing.T) {
	for _, c := range [][2]Type{
		{Of(Float64), Of(Int64)}, {DecimalOf(9, 2), DecimalOf(9, 1)}, {timestamp(9, ""), timestamp(6, "")},
		{timestamp(0, ""), Of(Date)}, {Of(Binary), Of(String)},
	} {
		_, err := Origin{}.Cast(ref(c[0]), c[1])
		assert.EqualError(t, err, "cannot convert "+c[0].String()+" to "+c[1].String())
	}
}

func TestNullability(t *testing.T) {
	maybe, sure := NewRef("m", Any(Of(Bool), true)), of(Bool)
	for _, e := range []Expr{apply(t, Eq, sure, maybe), apply(t, Or, sure, maybe), apply(t, If, sure, sure, maybe), apply(t, Coalesce, maybe, maybe)} {
		assert.True(t, e.Info().Nullable, "%s", e)
	}
	for _, e := range []Expr{apply(t, Eq, sure, sure), apply(t, IsNull, maybe), apply(t, If, maybe, sure, sure), apply(t, Coalesce, maybe, sure)} {
		assert.False(t, e.Info().Nullable, "%s", e)
	}
}

func TestCommonIsSymmetricAndHoldsBothIntegers(t *testing.T) {
	for a := Int8; a <= Uint64; a++ {
		for b := Int8; b <= Uint64; b++ {
			common, ok := Common(Of(a), Of(b))
			mirrored, _ := Common(Of(b), Of(a))
			assert.True(t, ok && common == mirrored && Any(Of(a), false).within(common.limits()), "%s and %s", Of(a), Of(b))
		}
	}
}
