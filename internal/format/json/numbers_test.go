package json

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/spelling"
)

func TestPrintedFloatsStayFloats(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 5))
	for _, format := range []string{"%v", "%.17g", "%.18e", "%.7f", "%.16f", "%.25f"} {
		for _, size := range []float64{1e-3, 1, 1e9, 1e15, 1e30} {
			values := make([]string, 50)
			for i := range values {
				values[i] = fmt.Sprintf(format, r.NormFloat64()*size)
			}
			table, err := load(text(columnOf(values...)), Options{}, blocksOf(200))
			require.NoError(t, err)
			require.Equal(t, arrow.PrimitiveTypes.Float64, table.Schema().Field(0).Type, values)
		}
	}
}

func TestDecimalsKeepTheirDigits(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 6))
	for range 300 {
		digits := 2 + r.IntN(spelling.WideDigits-1)
		places, values := 1+r.IntN(digits-1), make([]string, 3)
		for i := range values {
			for values[i] = strconv.Itoa(1 + r.IntN(9)); len(values[i]) < digits; {
				values[i] += strconv.Itoa(r.IntN(10))
			}
			values[i] = values[i][:digits-places] + "." + values[i][digits-places:]
		}
		table, err := load(text(columnOf(values...)), Options{}, defaultLimits)
		require.NoError(t, err)
		for i, want := range values {
			switch a := table.Column(0).Data().Chunk(0).(type) {
			case *array.Float64:
				shortest := strconv.FormatFloat(a.Value(i), 'f', -1, 64)
				kept := strings.TrimRight(want, "0")
				_, fraction, _ := strings.Cut(kept, ".")
				require.Contains(t, []string{strconv.FormatFloat(a.Value(i), 'f', len(fraction), 64), shortest}, strings.TrimSuffix(kept, "."))
			case *array.Decimal128:
				require.Equal(t, strings.Replace(want, ".", "", 1), a.Value(i).BigInt().String())
			default:
				t.Fatalf("%v were read as %s", values, a.DataType())
			}
		}
	}
}

func TestLongFractionRoundsAsStrconv(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 7))
	taken := 0
	for range 200_000 {
		digits := strings.Repeat("0", 1+r.IntN(12)) + strconv.FormatUint(r.Uint64()>>r.IntN(20), 10) + "99"[:r.IntN(3)]
		point := 1 + r.IntN(len(digits)-1)
		s := "-"[:r.IntN(2)] + digits[:point] + "." + digits[point:]
		if r.IntN(4) == 0 { // halfway between two floats, or next to that
			s = strconv.FormatUint(1<<52|r.Uint64()>>12, 10) + []string{".5", ".499", ".501"}[r.IntN(3)]
		}
		if got, ok := longFraction([]byte(s)); ok {
			if want, _ := strconv.ParseFloat(s, 64); got != want {
				t.Fatalf("%s was read as %v", s, got)
			}
			taken++
		}
	}
	assert.Greater(t, taken, 50_000)
}
