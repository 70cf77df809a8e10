package render

import (
	"math"
	"math/big"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestFormatFloat(t *testing.T) {
	for want, v := range map[string]float64{
		"0.0":           0,
		"-0.0":          math.Copysign(0, -1),
		"3.0":           3,
		"0.3":           0.30000000000000004,
		"0.333333":      1.0 / 3,
		"1.000000":      0.99999999,
		"0.000123457":   0.000123456789,
		"1.0e-09":       1e-9,
		"123456789.125": 123456789.125,
		"56586554400.7": 56586554400.7,
		"1.797693e+308": math.MaxFloat64,
		"NaN":           math.NaN(),
		"inf":           math.Inf(1),
		"-inf":          math.Inf(-1),
	} {
		assert.Equal(t, want, formatFloat(v, 64))
	}
	assert.Equal(t, "1234.1", formatFloat(float64(float32(1234.1)), 32))
}

func TestFormatFloatKeepsSixDigits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := rapid.Float64().Draw(t, "v")
		shown, err := strconv.ParseFloat(formatFloat(v, 64), 64)
		require.NoError(t, err)
		require.LessOrEqual(t, math.Abs(shown-v), 5.1e-6*math.Abs(v))
	})
}

func TestWidenHalf(t *testing.T) {
	for bits, want := range map[uint16]float64{0x3c00: 1, 0xc100: -2.5, 0x7bff: 65504, 0x0001: 0x1p-24, 0xfc00: math.Inf(-1)} {
		assert.Equal(t, want, WidenHalf(bits))
	}
	assert.True(t, math.IsNaN(WidenHalf(0x7e00)))
}

func TestFormatDecimal(t *testing.T) {
	for _, tc := range []struct {
		unscaled int64
		scale    int
		want     string
	}{
		{12345, 2, "123.45"}, {-5, 2, "-0.05"}, {0, 2, "0.00"}, {7, 0, "7"},
		{-7, -2, "-700"}, {0, -2, "0"}, {7, 1 << 30, "7e-1073741824"},
	} {
		assert.Equal(t, tc.want, Decimal(big.NewInt(tc.unscaled), tc.scale))
	}
}
