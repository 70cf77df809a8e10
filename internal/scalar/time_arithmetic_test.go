package scalar

import (
	"math/big"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func duration(scale int) Expr { return ref(Type{Kind: Duration, Scale: scale}) }

func TestTimeOperatorTypes(t *testing.T) {
	minute, seconds, clock := NewDuration(time.Minute), ref(timestamp(0, "Asia/Tokyo")), ref(Type{Kind: Time, Scale: 3})
	for _, c := range []struct {
		a    Expr
		f    *Func
		b    Expr
		want string // empty if refused
	}{
		{seconds, Add, minute, `timestamp(s, "Asia/Tokyo")`},
		{NewDuration(1), Add, seconds, `timestamp(ns, "Asia/Tokyo")`},
		{seconds, Sub, ref(timestamp(3, "")), "duration(ms)"},
		{seconds, Sub, NewText(String, "2024-01-01 00:00:00.5"), "duration(us)"},
		{of(Date), Sub, of(Date), "int64"},
		{of(Date), Sub, NewText(String, "2024-01-01"), "int64"},
		{of(Date), Sub, NewTimestamp(time.Unix(0, 0).UTC()), "duration(us)"},
		{of(Int8), Add, of(Date), "date"},
		{of(Date), Sub, minute, "timestamp(us)"},
		{clock, Add, of(Date), "timestamp(ms)"},
		{clock, Add, minute, "time(ms)"},
		{clock, Sub, NewText(String, "08:30"), "duration(ms)"},
		{minute, Sub, duration(0), "duration(s)"},
		{NewInt(2), Mul, duration(0), "duration(s)"},
		{duration(0), Div, NewInt(2), "duration(us)"},
		{duration(9), Mul, NewFloat(Float64, 0.5), "duration(ns)"},
		{duration(3), Div, minute, "float64"},
		{duration(3), Mod, minute, "duration(ms)"},
		{seconds, Add, NewNull(Of(Null)), `timestamp(s, "Asia/Tokyo")`},
		{seconds, Add, seconds, ""},
		{seconds, Add, NewInt(1), ""},
		{minute, Sub, seconds, ""},
		{NewInt(1), Sub, of(Date), ""},
		{NewInt(1), Div, minute, ""},
		{minute, Mul, minute, ""},
		{of(Date), Add, of(Float64), ""},
	} {
		e, err := Origin{}.Apply(c.f, c.a, c.b)
		if c.want == "" {
			assert.ErrorContains(t, err, "there is no "+c.a.Info().String())
			continue
		}
		require.NoError(t, err)
		assert.Equal(t, c.want, e.Info().String(), "%s", e)
	}
}

func TestShiftOfBoundedTimesCannotFail(t *testing.T) {
	sum := apply(t, Add, ref(timestamp(9, "")), NewDuration(time.Minute))
	assert.True(t, CanFail(sum))
	assert.False(t, CanFail(Rewrite(sum, func(r *Ref) Expr {
		return NewRef(r.Name, Info{Type: r.info.Type, Min: zero, Max: big.NewInt(1 << 62)})
	})))
}

func TestTimeLiteralsPrintAsTheyParse(t *testing.T) {
	for _, text := range []string{"0s", "1h30m0s", "-1.5us", "10000000000s", "-10000000000.125s"} {
		l, err := ParseDuration(text)
		require.NoError(t, err)
		assert.Equal(t, `duration "`+text+`"`, l.String())
	}
	for _, text := range []string{"00:00:00", "08:30:15.25", "23:59:59.999999999", "24:00:00"} {
		l, err := ParseClock(text)
		require.NoError(t, err)
		assert.Equal(t, `time "`+text+`"`, l.String())
	}
}

func TestSkippedAndRepeatedLiterals(t *testing.T) {
	for _, c := range [][3]string{
		{"2024-03-10 02:30", "America/New_York", "2024-03-10T03:30:00-04:00"},
		{"2024-11-03 01:30", "America/New_York", "2024-11-03T01:30:00-05:00"},
		{"2024-11-03 00:30", "America/New_York", "2024-11-03T00:30:00-04:00"},
		{"2018-11-04", "America/Sao_Paulo", "2018-11-04T01:00:00-02:00"},
	} {
		instant, err := ParseTime(c[0], c[1])
		require.NoError(t, err)
		assert.Equal(t, c[2], instant.Format(time.RFC3339))
	}
}
