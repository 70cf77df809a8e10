package spelling

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAgreesWithTheStandardLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	format, err := NewFormat("%a %j/%Y %I:%M:%S%.f %p %z")
	require.NoError(t, err)
	for range 10_000 {
		s := strconv.FormatFloat(random.NormFloat64()*math.Pow10(random.IntN(12)), "fe"[random.IntN(2)], random.IntN(18), 64)
		want, err := strconv.ParseFloat(s, 64)
		require.NoError(t, err)
		got, ok := Float([]byte(s))
		require.True(t, ok && got == want, s)
		got, _, ok = Fraction([]byte(s), '.')
		require.True(t, !ok || got == want, s)

		scale := random.IntN(30)
		exact, _ := new(big.Rat).SetString(s)
		exact.Mul(exact, new(big.Rat).SetInt(new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)))
		scaled, ok := Scaled([]byte(s), scale)
		require.Equal(t, exact.IsInt() && len(new(big.Int).Abs(exact.Num()).String()) <= 38, ok, s)
		require.True(t, !ok || scaled.BigInt().Cmp(exact.Num()) == 0, s)

		instant := time.UnixMicro(random.Int64N(2e17) - 5e16).In(time.FixedZone("", (random.IntN(96)-48)*900))
		s = instant.Format(time.RFC3339Nano)
		micros, ok := Instant([]byte(s))
		require.True(t, ok && micros == instant.UnixMicro(), s)
		for layout, read := range map[string]func([]byte) (Moment, bool){
			time.RFC3339Nano: ReadMoment, "2.1.2006 15:04:05,999999 -0700": ReadMoment, "Monday, January 2, 2006, 3:04:05.999999 PM Z07:00": ReadMoment,
			"Mon 002/2006 03:04:05.999999 pm -07:00": format.Read,
		} {
			s = instant.Format(layout)
			m, ok := read([]byte(s))
			micros, fits := m.Since1970(1000)
			require.True(t, ok && fits && micros == instant.UnixMicro(), s)
		}
	}
}

func TestPlain(t *testing.T) {
	for s, want := range map[string]string{
		"1,234.5": "1234.5", "12,34,567": "1234567", "−1'000": "-1000", "1\u202f000": "1000", "(1.50)": "-1.50", "1.5-": "-1.5", ".5e3": ".5e3", "007": "007",
		"": "", "()": "", "(-1)": "", "1,23": "", "1234,567": "", "0,123": "", "1,234 567": "", "1,234,56,789": "", "1,": "", "1.2.3": "", "1e": "", "-": "",
	} {
		got, ok := Marks{Decimal: '.'}.Plain(nil, []byte(s))
		if assert.Equal(t, want != "", ok, s) && ok {
			assert.Equal(t, want, string(got))
		}
	}
}

func TestWhatIsNoMoment(t *testing.T) {
	for _, s := range []string{"", "1:30", "24:00", "1.2.10", "2024.1.3", "1-2-3", "May", "May 2024", "1 2 2024", "2024-01-31T", "13:05 PM", "13:05Z", "1/2/202"} {
		_, ok := ReadMoment([]byte(s))
		assert.False(t, ok, s)
	}
}
