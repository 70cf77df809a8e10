package govalue

import (
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/decimal128"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/quiver-frame/quiver/internal/scalar"
)

func parsed(t *testing.T, dt arrow.DataType, json string) arrow.Array {
	t.Helper()
	a, _, err := array.FromJSON(memory.DefaultAllocator, dt, strings.NewReader(json))
	require.NoError(t, err)
	return a
}

// retyped reads 64-bit counts as another type.
func retyped(t *testing.T, dt arrow.DataType, counts ...int64) arrow.Array {
	data := mustArray(t, counts...).Data()
	return array.MakeFromData(array.NewData(dt, data.Len(), data.Buffers(), nil, 0, 0))
}

func requireRead[T any](t *testing.T, a arrow.Array, want ...T) {
	t.Helper()
	got, err := ToSlice[T]("c", a)
	require.NoError(t, err)
	assert.Equal(t, want, got)
}

func readError[T any](a arrow.Array) error {
	_, err := ToSlice[T]("c", a)
	return err
}

func TestOtherLayoutsAreRead(t *testing.T) {
	i8, text := arrow.PrimitiveTypes.Int8, arrow.BinaryTypes.String
	coded := array.NewDictionaryArray(&arrow.DictionaryType{IndexType: i8, ValueType: text}, parsed(t, i8, `[1, null, 0]`), parsed(t, text, `[null, "b"]`))
	requireRead(t, coded, new("b"), nil, nil)
	requireRead[any](t, coded, "b", nil, nil)
	requireRead(t, parsed(t, arrow.BinaryTypes.StringView, `["longer than twelve bytes"]`), "longer than twelve bytes")
	requireRead(t, parsed(t, arrow.BinaryTypes.LargeString, `["ab"]`), [2]byte{'a', 'b'})
	requireRead(t, parsed(t, &arrow.FixedSizeBinaryType{ByteWidth: 1}, `["YQ=="]`), "a")
	requireRead(t, parsed(t, arrow.LargeListOf(i8), `[[1], []]`), []byte{1}, []byte{})
	requireRead(t, array.NewSlice(parsed(t, arrow.FixedSizeListOf(2, i8), `[[1, 2], [3, 4]]`), 1, 2), []int{3, 4})
	requireRead(t, parsed(t, arrow.FixedWidthTypes.Float16, `[1.5]`), 1.5)
	requireRead(t, parsed(t, arrow.FixedWidthTypes.Time32ms, `["01:00:00.5"]`), time.Hour+500*time.Millisecond)
	requireRead(t, retyped(t, arrow.FixedWidthTypes.Date64, -86_400_000), time.Date(1969, 12, 31, 0, 0, 0, 0, time.UTC))
	requireRead[*[]int](t, array.NewNull(1), nil)

	type entry struct {
		Key   string
		Value int
	}
	requireRead(t, parsed(t, arrow.MapOf(text, i8), `[[{"key": "a", "value": 1}]]`), []entry{{"a", 1}})
}

func TestUntypedValues(t *testing.T) {
	type inner struct {
		Tags []*string
		Raw  []byte
		Took time.Duration
	}
	requireRead[any](t, mustArray(t, &inner{[]*string{new("a"), nil}, []byte{1}, 5}, nil),
		map[string]any{"Tags": []any{"a", nil}, "Raw": []byte{1}, "Took": time.Duration(5)}, nil)
	requireRead[any](t, mustArray(t, uint16(7)), uint16(7))
	requireRead[any](t, parsed(t, &arrow.Decimal128Type{Precision: 5, Scale: 2}, `["-0.5"]`), "-0.50")
	requireRead[any](t, retyped(t, arrow.FixedWidthTypes.Duration_s, 1, 1e12), time.Second, "1000000000000s")
	requireRead[any](t, retyped(t, &arrow.TimestampType{TimeZone: "Nowhere/Else"}, 1), time.Unix(1, 0).UTC())
}

func TestWhatCannotBeRead(t *testing.T) {
	lists := mustArray(t, []*int{}, []*int{new(1), new(300)}, []*int{nil})
	for want, err := range map[string]error{
		`column "c" (element [1]): overflow: 300 in row 1 does not fit int8`: readError[[]*int8](lists),
		`column "c" (element [0]) is NULL in row 2; read it as *int`:         readError[[]int](lists),
		"a list of length 0 in row 0 does not fit [2]*int":                   readError[[2]*int](lists),
		"it has type int64, which cannot be read as string":                  readError[[]string](lists),
		"cannot be read as int":                                              readError[int](lists),
		"-1 in row 0 does not fit uint64":                                    readError[uint64](mustArray(t, -1)),
		"it has type float64, which cannot be read as float32":               readError[float32](mustArray(t, 0.1)),
		"it has type int64, which cannot be read as time.Duration":           readError[time.Duration](mustArray(t, 1)),
		`"abc" in row 0 has 3 bytes, and [2]uint8 has 2`:                     readError[[2]byte](mustArray(t, "abc")),
		"1000000000000s in row 0 does not fit time.Duration":                 readError[time.Duration](retyped(t, arrow.FixedWidthTypes.Duration_s, 1e12)),
		"9223372036854775807s in row 0 does not fit time.Time":               readError[time.Time](retyped(t, arrow.FixedWidthTypes.Timestamp_s, 1<<63-1)),
		`column "c": time zone "Nowhere/Else"`:                               readError[time.Time](retyped(t, &arrow.TimestampType{TimeZone: "Nowhere/Else"}, 1)),
		`column "c" is NULL in row 0; read it as *[]int`:                     readError[[]int](array.NewNull(1)),
		`column "c": type mismatch: type chan int is not supported`:          readError[chan int](lists),
	} {
		assert.ErrorContains(t, err, want)
	}
}

func TestDecimalsAgreeWithBigRationals(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		unscaled, _ := new(big.Int).SetString(rapid.StringMatching(`-?[0-9]{1,38}`).Draw(t, "digits"), 10)
		scale := rapid.IntRange(0, scalar.MaxPrecision).Draw(t, "scale")
		n, exact := decimal128.FromBigInt(unscaled), new(big.Rat).SetFrac(unscaled, scalar.Pow10(scale))
		nearest, _ := exact.Float64()
		require.Equal(t, nearest, decimalFloat(n, scale))
		require.Equal(t, exact.FloatString(scale), decimalText(n, scale))
		back, err := parseDecimal(exact.FloatString(scale+1), scalar.DecimalOf(scalar.MaxPrecision, scale))
		require.Nil(t, err)
		require.Equal(t, n, back)
	})
}

func readRow[T any](a arrow.Array, row int) (value T, err error) {
	read, err := RowReader[T](array.RecordFromStructArray(a.(*array.Struct), nil))
	if err == nil {
		err = read(row, &value)
	}
	return value, err
}

func TestFieldsFindTheirColumns(t *testing.T) {
	type stored struct {
		A int `quiver:"user_id"`
		B int `quiver:"name"`
		C int `quiver:"Name"`
		D int `quiver:"ÉTÉ"`
	}
	type wanted struct {
		UserID, NAME, Name int
		Summer             int `quiver:"été"`
	}
	a := mustArray(t, stored{1, 2, 3, 4})
	got, err := readRow[*wanted](a, 0)
	require.NoError(t, err)
	assert.Equal(t, &wanted{1, 2, 3, 4}, got)

	_, err = readRow[struct{ NAME int }](a, 0)
	assert.EqualError(t, err, `field NAME: both "name" and "Name" match it; name one in a tag`)
	_, err = readRow[struct{ Other int }](a, 0)
	assert.ErrorIs(t, err, ErrMissing)
	_, err = readRow[time.Time](a, 0)
	assert.ErrorContains(t, err, "has no exported fields")
}

func TestEmbeddedPointers(t *testing.T) {
	type Place struct{ City, Zip string }
	type Contact struct {
		Phone *string
		*Place
	}
	type person struct {
		Age int
		*Contact
	}
	people := []person{{1, nil}, {2, &Contact{Phone: new("1")}}, {3, &Contact{Place: &Place{"a", "b"}}}}
	requireRoundTrip(t, "struct<Age: int64, Phone: utf8, City: utf8, Zip: utf8>", people...)

	_, err := readRow[struct{ *Place }](mustArray(t, struct{ City, Zip *string }{City: new("a")}), 0)
	assert.ErrorContains(t, err, `column "Zip" (field Zip) is NULL in row 0`)
}
