package frame_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

// printedFloat lays Go's shortest digits out as DuckDB does.
func printedFloat(v float64, bits int) string {
	if v == 0x1p-12 && bits == 32 {
		return "0.00024414062" // a tie, which Go alone does not break toward the even digit
	}
	s := strconv.FormatFloat(v, 'e', -1, bits)
	if exponent, _ := strconv.Atoi(s[strings.IndexByte(s, 'e')+1:]); exponent < -4 || exponent >= 16 {
		return s
	}
	if s = strconv.FormatFloat(v, 'f', -1, bits); !strings.Contains(s, ".") {
		s += ".0"
	}
	return s
}

type castInput struct {
	Double  float64
	Single  float32
	Numeral string
	Bytes   []byte
}

func randomCastInput(r *rand.Rand, i int) castInput {
	in := castInput{Double: math.Float64frombits(r.Uint64N(0x7ff << 52)), Single: math.Float32frombits(r.Uint32N(0xff << 23))}
	switch i % 8 {
	case 0: // every power of two, whose lower neighbour is nearer
		in.Double, in.Single = math.Ldexp(1, i/8%2098-1074), float32(math.Ldexp(1, i/8%277-149))
	case 1:
		in.Double = -float64(r.Int64N(1<<r.IntN(62))) / math.Pow10(r.IntN(20))
		in.Single = float32(in.Double)
	}
	halfway := func(a, b float64) string {
		sum := new(big.Float).SetPrec(64).Add(big.NewFloat(a), big.NewFloat(b))
		return sum.Quo(sum, big.NewFloat(2)).Text('e', []int{16, 18, 25, 800}[r.IntN(4)])
	}
	switch r.IntN(5) {
	case 0:
		in.Numeral = halfway(in.Double, math.Nextafter(in.Double, 0))
	case 1:
		in.Numeral = halfway(float64(in.Single), float64(math.Nextafter32(in.Single, 0)))
	case 2:
		in.Numeral = strconv.FormatFloat(in.Double, 'g', r.IntN(22), 64)
	case 3:
		in.Numeral = fmt.Sprintf("%d.%de%d", r.Int64()>>r.IntN(64), r.Uint64()>>r.IntN(64), r.IntN(60)-30)
	default:
		in.Numeral = fmt.Sprintf("%d.%d", int64(r.Uint64())>>r.IntN(64), r.IntN(3000))
	}
	in.Bytes = []byte(strings.Repeat("a", r.IntN(10)) + string(r.Int32N(0x110000)>>r.IntN(16)))
	for range r.IntN(3) {
		in.Bytes[max(len(in.Bytes)-1-r.IntN(4), 0)] ^= 1 << r.IntN(8)
	}
	return in
}

// roundedNumeral returns a numeral with a fixed scale, or "" if it needs more digits.
func roundedNumeral(numeral string, precision, scale int) string {
	exact, _ := new(big.Rat).SetString(numeral)
	s := exact.FloatString(scale)
	switch digits := strings.TrimLeft(strings.Replace(s, ".", "", 1), "-0"); {
	case len(digits) > precision:
		return ""
	case digits == "":
		return strings.TrimPrefix(s, "-")
	}
	return s
}

func TestCastsAgreeWithGo(t *testing.T) {
	t.Parallel()
	r := rand.New(rand.NewPCG(1, 2))
	inputs := make([]castInput, 20_000)
	for i := range inputs {
		inputs[i] = randomCastInput(r, i)
	}
	decimal := func(precision, scale int32) frame.Expr {
		return col("Numeral").TryCast(&arrow.Decimal128Type{Precision: precision, Scale: scale}).Cast(tText).FillNull("")
	}
	got := mustCollect(t, frame.FromStructs(inputs).Select(
		col("Double").Cast(tText), col("Single").Cast(tText), col("Bytes").TryCast(tText).IsNotNull(),
		col("Numeral").Cast(tF64).As("f64"), col("Numeral").Cast(arrow.PrimitiveTypes.Float32).As("f32"),
		decimal(15, 3).As("narrow"), decimal(38, 20).As("wide")))
	doubles, singles, valid := mustColumn[string](t, got, "Double"), mustColumn[string](t, got, "Single"), mustColumn[bool](t, got, "Bytes")
	f64, f32 := mustColumn[float64](t, got, "f64"), mustColumn[float32](t, got, "f32")
	narrow, wide := mustColumn[string](t, got, "narrow"), mustColumn[string](t, got, "wide")
	for i, in := range inputs {
		require.Equal(t, printedFloat(in.Double, 64), doubles[i])
		require.Equal(t, printedFloat(float64(in.Single), 32), singles[i])
		require.Equal(t, utf8.Valid(in.Bytes), valid[i], "%q", in.Bytes)
		double, _ := strconv.ParseFloat(in.Numeral, 64) // its only error comes with an infinity
		single, _ := strconv.ParseFloat(in.Numeral, 32)
		require.Equal(t, double, f64[i], in.Numeral)
		require.Equal(t, float32(single), f32[i], in.Numeral)
		require.Equal(t, roundedNumeral(in.Numeral, 15, 3), narrow[i], in.Numeral)
		require.Equal(t, roundedNumeral(in.Numeral, 38, 20), wide[i], in.Numeral)
	}
}

func TestFailedCastNamesColumnAndValue(t *testing.T) {
	t.Parallel()
	rows := frameWith(rowNumbers("id", 4), textSeries("age", "1", "12 years", "3", "4"), cells("size", tI64, "1 2 3000000000 4"), cells("ratio", tF64, "1 2 3 NaN"))
	at := func(id int) (*frame.Table, error) {
		return rows.Filter(col("id").Eq(id)).Select(col("age").Cast(tI32), col("size").Cast(tI32), col("ratio").Cast(tI32)).Collect()
	}
	_, err := at(0)
	require.NoError(t, err, "rows that the filter removes raise nothing")
	for i, want := range []string{
		`Select: cast(age as int32): invalid value "12 years"`, "Select: cast(size as int32): invalid value 3000000000", "Select: cast(ratio as int32): invalid value NaN",
	} {
		_, err := at(i + 1)
		assert.ErrorIs(t, err, frame.ErrInvalidValue)
		assert.ErrorContains(t, err, want)
	}
}

func TestNumberTypes(t *testing.T) {
	money := &arrow.Decimal128Type{Precision: 9, Scale: 2}
	rows := frameWith(cells("i", tI32, "1"), cells("u", tU64, "1"), cells("f", arrow.PrimitiveTypes.Float32, "1"), cells("d", money, "1"), textSeries("s", "1"))
	for _, c := range []struct {
		expr frame.Expr
		want string
	}{
		{col("i").Round(-1), "int32"}, {col("f").Round(1), "float32"}, {col("d").Round(1), "decimal(9, 1)"}, {col("d").Floor(), "decimal(9, 0)"},
		{col("d").Abs(), "decimal(9, 2)"}, {col("d").Sign(), "int8"}, {col("f").Sqrt(), "float64"}, {col("i").FloorDiv(col("i")), "int32"},
		{col("u").FloorDiv(2), "uint64"}, {col("u").BitAnd(1), "uint64"}, {col("f").Clip(0, nil), "float32"}, {col("f").FillNaN(0), "float32"},
		{frame.MaxHorizontal(col("d"), 0.5), "decimal(9, 2)"}, {col("i").NullIf(0), "int32"}, {frame.Lit(nil).Cast(money), "decimal(9, 2)"},
	} {
		schema, err := rows.Select(c.expr).Schema()
		require.NoError(t, err)
		assert.Equal(t, c.want, schema.Field(0).Type.String(), "%s", c.expr)
	}
	for want, e := range map[string]frame.Expr{
		"in sqrt(s): sqrt needs a number, but has string": col("s").Sqrt(),
		"bitwise_and needs an integer, but has float32":   col("f").BitAnd(1),
		"has the bits of both uint64 and int32":           col("u").Xor(col("i")),
		"int32 and string have no common type":            frame.MinHorizontal(col("i"), col("s")),
		"cannot cast i: the type is nil":                  col("i").Cast(nil),
		"needs a precision of 1 to 38":                    col("i").Cast(&arrow.Decimal128Type{Precision: 39}),
		"cannot cast int32 to list":                       col("i").TryCast(arrow.ListOf(tI32)),
		"in is_in(s, 1, 2): cannot compare string with":   col("s").IsIn(1, 2),
		"in is_in<1000 values>(i): cannot compare int32":  col("i").IsIn(make([]string, 1000)),
		"a value of type struct {} cannot be a literal":   col("i").IsIn(make([]struct{}, 1000)),
		"the array is nil":                                col("i").IsIn((*array.Int64)(nil)),
	} {
		_, err := rows.Select(e).Schema()
		assert.ErrorIs(t, err, frame.ErrType)
		assert.ErrorContains(t, err, want)
	}
}

func TestRepeatedOperandsCannotDouble(t *testing.T) {
	rows := frameWith(rowNumbers("id", 1))
	greatest, nulled := col("id"), col("id")
	for i := range 40 {
		greatest, nulled = frame.MaxHorizontal(greatest, i), nulled.NullIf(i)
	}
	_, err := rows.Select(greatest).Schema()
	require.NoError(t, err)
	_, err = rows.Select(nulled).Schema()
	assert.ErrorContains(t, err, "name some of them with WithColumns")
}

func TestIsInLongLists(t *testing.T) {
	t.Parallel()
	const rows, long = 3000, 1_000_000
	spread := func(i int) int64 { return int64(i) * 0x1e3779b97f4a7c15 }
	type row struct {
		Dense, Sparse int64
		Name          string
		At            time.Time
	}
	at := func(i int) row {
		return row{int64(i), spread(i), strings.Repeat("x", i&15) + strconv.Itoa(i), time.Unix(int64(i), 1000).UTC()}
	}
	var input []row
	for i := range rows {
		input = append(input, at(i-rows/2))
	}
	source := frame.FromStructs(input)
	query := func(step, count int) *frame.Frame {
		var dense []int32
		var sparse, names = []int64{}, []string{}
		var cents []float64
		var instants []any
		wide := array.NewInt64Builder(memory.DefaultAllocator)
		for i := range count {
			sparse = append(sparse, spread(i*step))
			if i < rows {
				r := at(i * step)
				dense, names, cents, instants = append(dense, int32(r.Dense)), append(names, r.Name), append(cents, float64(r.Dense)/100), append(instants, r.At)
				wide.Append(r.Sparse)
			}
		}
		return source.Select(col("Dense").IsIn(dense), col("Sparse").IsIn(sparse), col("Name").IsIn(names), col("At").IsIn(instants...),
			col("Dense").Mul(frame.Decimal("0.01")).IsIn(cents).As("cents"), col("Sparse").Mul(frame.Decimal("1.000")).IsIn(wide.NewArray()).As("wide"))
	}
	var kernels []string
	for _, c := range []struct{ step, count int }{{3, long}, {7, 20}, {100_000, 10}} {
		q := query(c.step, c.count)
		got := mustCollect(t, q)
		for _, name := range []string{"Dense", "Sparse", "Name", "At", "cents", "wide"} {
			for i, found := range mustColumn[bool](t, got, name) {
				v := i - rows/2
				require.Equal(t, v >= 0 && v%c.step == 0 && v/c.step < c.count, found, "%s at %d", name, v)
			}
		}
		plan, err := q.Explain(frame.StagePlan)
		require.NoError(t, err)
		assert.Contains(t, plan, fmt.Sprintf("is_in(Sparse, <%d values>)", c.count))
		kernel, err := q.Explain(frame.StageCPP)
		require.NoError(t, err)
		kernels = append(kernels, kernel)
		assert.Equal(t, kernels[0], kernel)
	}
}

func TestCheapFiltersVectorise(t *testing.T) {
	rows := frameWith(rowNumbers("id", 100))
	kernel := func(e frame.Expr) string {
		source, err := rows.Filter(e).Explain(frame.StageCPP)
		require.NoError(t, err)
		return source
	}
	assert.Contains(t, kernel(col("id").IsIn(1, 2, 3)), "omp simd")
	assert.Equal(t, kernel(col("id").IsIn(1, 2, 3)), kernel(col("id").IsIn(2.5, 1e30, 7)))
	assert.Equal(t, kernel(col("id").IsIn(1, 2, 3)), kernel(col("id").IsIn([]uint8{4, 5, 6})))
	assert.Contains(t, kernel(col("id").Cast(arrow.PrimitiveTypes.Int8).Gt(1)), "omp simd", "statistics prove the cast safe")
}

func TestNumberFunctionsReadBackFromALIR(t *testing.T) {
	rows := frameWith(cells("n", tI64, "-9223372036854775808 N 5"), cells("x", tF64, "1 N 2"), cells("s", tText, "1 N 2"))
	n, x, s := col("n"), col("x"), col("s")
	var exprs []frame.Expr
	for i, e := range []frame.Expr{
		n.Cast(tI32), n.TryCast(tI32), x.Cast(tText), s.Cast(tF64), s.TryCast(&arrow.Decimal128Type{Precision: 9, Scale: 2}),
		n.Round(-1), x.Round(2), n.FloorDiv(n), x.Clip(0, x), frame.MinHorizontal(n, 3), x.LogBase(2), n.IsIn(1, 2), n.BitAnd(3),
	} {
		exprs = append(exprs, e.As(fmt.Sprint("c", i)))
	}
	printed, err := rows.Select(exprs).Explain(frame.StageALIR)
	require.NoError(t, err)
	input := regexp.MustCompile(`input (\w+)`).FindStringSubmatch(printed)[1]
	again, err := frame.ALIR(printed, map[string]*frame.Frame{input: rows}).Explain(frame.StageALIR)
	require.NoError(t, err)
	assert.Equal(t, printed, again)
}
