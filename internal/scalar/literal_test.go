package scalar

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestParseDecimal(t *testing.T) {
	for text, want := range map[string]string{
		"-12.50": "-1250 decimal(4, 2)", "+.5": "5 decimal(1, 1)", "-.005": "-5 decimal(3, 3)", "007.": "7 decimal(1, 0)",
		strings.Repeat("9", 38): strings.Repeat("9", 38) + " decimal(38, 0)",
	} {
		l, err := ParseDecimal(text)
		require.NoError(t, err)
		assert.Equal(t, want, l.Int().String()+" "+l.Info().String())
	}
	for _, text := range []string{"", ".", "-", "1e3", "1_0", " 1", "1\n", "1.2.3", strings.Repeat("9", 39), "." + strings.Repeat("0", 39)} {
		_, err := ParseDecimal(text)
		assert.Error(t, err, "%q", text)
	}
}

func TestLiteralsAdapt(t *testing.T) {
	money, number := ref(DecimalOf(15, 2)), func(v float64) Expr { return NewFloat(Float64, v) }
	text := func(s string) Expr { return NewText(String, s) }
	east := time.FixedZone("", 9*3600)
	for _, c := range []struct {
		f    *Func
		a, b Expr
		want string
	}{
		{Add, money, number(0.05), `x + decimal "0.05"`},
		{Sub, NewInt(1), money, `decimal "1.00" - x`},
		{Mul, money, number(1e-30), `cast(x as float64) * 1e-30`},
		{Eq, money, number(0.05), `x = decimal "0.05"`},
		{Le, money, number(0.055), `x <= decimal "0.05"`},
		{Lt, money, number(math.NaN()), `cast(x as float64) < float64 "NaN"`},
		{Eq, of(Float32), number(0.1), `x = 0.1`},
		{Lt, of(Int32), number(2.5), `x < 3`},
		{Le, of(Int32), number(-2.5), `x <= -3`},
		{Lt, number(2.5), of(Int32), `x > 2`},
		{Eq, of(Int32), number(2.5), `x >= 3 and x <= 2`},
		{Ne, of(Int32), number(2.5), `x < 3 or x > 2`},
		{Eq, of(Int64), number(1 << 62), `x = 4611686018427387904`},
		{Ge, of(Date), text("1969-12-31"), `x >= date "1969-12-31"`},
		{Lt, of(Date), text("1969-12-31 00:00:01"), `x < date "1970-01-01"`},
		{Eq, of(Date), NewTimestamp(time.Date(2024, 3, 31, 0, 0, 0, 0, east)), `x = date "2024-03-31"`},
		{Gt, of(Date), NewTimestamp(time.Date(2024, 3, 31, 1, 0, 0, 0, east)), `x > date "2024-03-31"`},
		{Eq, of(Date), NewDate(time.Date(1900, 1, 1, 1, 0, 0, 0, east)), `x = date "1900-01-01"`},
		{Eq, ref(timestamp(3, "+02:00")), text("2024-03-31 08:30"), `x = timestamp "2024-03-31T06:30:00Z"`},
		{Eq, ref(timestamp(3, "+02:00")), text("2024-03-31T08:30:00.25Z"), `x = timestamp "2024-03-31T08:30:00.25Z"`},
		{Ge, ref(timestamp(0, "-0500")), NewDate(time.Date(2024, 1, 2, 0, 0, 0, 0, time.UTC)), `x >= timestamp "2024-01-02T05:00:00Z"`},
		{Lt, ref(timestamp(0, "")), NewTimestamp(time.Unix(-1, 1)), `x < timestamp "1970-01-01T00:00:00Z"`},
		{Lt, ref(timestamp(9, "")), text("9999-01-01"), `x < timestamp "9999-01-01T00:00:00Z"`},
		{Coalesce, of(Date), text("2024-02-29"), `coalesce(x, date "2024-02-29")`},
		{Coalesce, number(0.5), money, `coalesce(decimal "0.50", x)`},
	} {
		assert.Equal(t, c.want, apply(t, c.f, c.a, c.b).String())
	}
}

// Nanosecond timestamps end in the year 2262.
func TestChoiceOfTimestampBeyondItsUnit(t *testing.T) {
	late := NewTimestamp(time.Date(9999, 12, 31, 23, 59, 59, 999999999, time.UTC))
	e, err := Origin{}.Apply(Coalesce, NewRef("x", Any(timestamp(9, "UTC"), true)), late)
	if err == nil {
		assert.True(t, e.Info().within(e.Info().limits()), "%s can be %s, which is no %s", e, e.Info().Max, e.Info().Type)
	}
}
