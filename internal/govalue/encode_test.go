package govalue

import (
	"database/sql"
	"math"
	"math/big"
	"reflect"
	"runtime"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/decimal128"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func toArray[T any](values ...T) (arrow.Array, error) {
	s, err := shapeOf(reflect.TypeFor[T]())
	if err != nil {
		return nil, err
	}
	a, err := encode(s, cellsOf(values))
	if err != nil {
		return nil, err
	}
	return a, nil
}

func mustArray[T any](t require.TestingT, values ...T) arrow.Array {
	a, err := toArray(values...)
	require.NoError(t, err)
	return a
}

func requireRoundTrip[T any](t *testing.T, arrowType string, values ...T) {
	t.Helper()
	a := mustArray(t, values...)
	assert.Equal(t, arrowType, a.DataType().String())
	got, err := ToSlice[T]("c", a)
	require.NoError(t, err)
	runtime.GC()
	assert.Equal(t, values, got)

	rest, err := ToSlice[T]("c", array.NewSlice(a, 1, int64(a.Len())))
	require.NoError(t, err)
	assert.Equal(t, values[1:], rest)
	none, err := ToSlice[T]("c", mustArray[T](t))
	require.NoError(t, err)
	assert.Empty(t, none)
}

func TestEachTypeComesBack(t *testing.T) {
	type (
		level    uint8
		name     string
		blob     []byte
		stamp    time.Time
		wrapped  struct{ time.Time }
		nullName sql.NullString
		nullable struct{ sql.NullInt32 }
		point    struct {
			X      float32 `quiver:"x"`
			Hidden int     `quiver:"-"`
			Label  *string
		}
	)
	const micros = "timestamp[us, tz=UTC]"
	at := time.Date(2024, 2, 29, 1, 2, 3, 4000, time.UTC)
	requireRoundTrip(t, "bool", true, false, true)
	requireRoundTrip(t, "bool", nil, new(true), new(false))
	requireRoundTrip(t, "int64", new(math.MinInt64), nil, new(math.MaxInt64))
	requireRoundTrip(t, "int16", new(new(int16(-3))), nil)
	requireRoundTrip(t, "uint8", level(0), level(255))
	requireRoundTrip(t, "float64", new(math.Inf(-1)), nil)
	requireRoundTrip(t, "date32", arrow.Date32(-1), arrow.Date32(math.MaxInt32))
	requireRoundTrip(t, "utf8", name("日本語"), "", "\xff")
	requireRoundTrip(t, "binary", blob{0, 255}, blob{})
	requireRoundTrip(t, "binary", &[3]byte{1, 2, 3}, nil)
	requireRoundTrip(t, "binary", [0]byte{}, [0]byte{})
	requireRoundTrip(t, micros, time.Time{}, at, time.Date(-200000, 1, 1, 0, 0, 0, 1000, time.UTC), time.Date(290000, 1, 1, 0, 0, 0, 0, time.UTC))
	requireRoundTrip(t, "timestamp[ns, tz=UTC]", time.Unix(0, math.MinInt64).UTC(), at, time.Unix(0, math.MaxInt64).UTC())
	requireRoundTrip(t, micros, stamp(at), stamp{})
	requireRoundTrip(t, micros, &wrapped{at}, nil)
	requireRoundTrip(t, "duration[ns]", new(time.Duration(math.MinInt64)), nil)
	requireRoundTrip(t, "utf8", sql.NullString{String: "é", Valid: true}, sql.NullString{}, sql.NullString{Valid: true})
	requireRoundTrip(t, "utf8", nullName{"a", true}, nullName{})
	requireRoundTrip(t, "int32", nullable{sql.NullInt32{Int32: 7, Valid: true}}, nullable{})
	requireRoundTrip(t, "bool", sql.NullBool{Valid: true}, sql.NullBool{})
	requireRoundTrip(t, "uint8", sql.NullByte{Byte: 200, Valid: true}, sql.NullByte{})
	requireRoundTrip(t, "int16", sql.NullInt16{Int16: -1, Valid: true}, sql.NullInt16{})
	requireRoundTrip(t, "int64", sql.NullInt64{Int64: -1, Valid: true}, sql.NullInt64{})
	requireRoundTrip(t, "float64", sql.NullFloat64{Float64: 0.5, Valid: true}, sql.NullFloat64{})
	requireRoundTrip(t, micros, sql.NullTime{Time: at, Valid: true}, sql.NullTime{})
	requireRoundTrip(t, "list<item: uint8, nullable>", sql.Null[[]level]{V: []level{1}, Valid: true}, sql.Null[[]level]{})
	requireRoundTrip(t, "list<item: list<item: utf8, nullable>, nullable>", [][]*string{{new("a"), nil}, {}}, [][]*string{}, [][]*string{{nil}})
	requireRoundTrip(t, "list<item: int32, nullable>", [2]int32{1, 2}, [2]int32{3, 4})
	requireRoundTrip(t, "struct<x: float32, Label: utf8>", &point{X: 1}, nil, &point{X: 2, Label: new("b")})
	requireRoundTrip(t, "list<item: struct<x: float32, Label: utf8>, nullable>", []point{{X: 1}}, []point{{X: 2}, {Label: new("c")}})
}

func TestNilSlicesAreEmpty(t *testing.T) {
	assert.Equal(t, "[[]]", mustArray[[]int](t, nil).String())
	assert.Equal(t, `[""]`, mustArray[[]byte](t, nil).String())
}

func TestRandomValuesComeBack(t *testing.T) {
	type leaf struct {
		Flag *bool
		Name sql.Null[string]
		ID   [2]byte
	}
	type tree struct {
		Small  int8
		Leaves []*leaf
		Grid   *[][]uint32
		Took   time.Duration
	}
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Make[tree](), 1, 20).Draw(t, "values")
		for _, v := range values {
			for _, l := range v.Leaves {
				if l != nil && !l.Name.Valid {
					l.Name.V = ""
				}
			}
		}
		from := rapid.IntRange(0, len(values)).Draw(t, "from")
		got, err := ToSlice[tree]("c", array.NewSlice(mustArray(t, values...), int64(from), int64(len(values))))
		require.NoError(t, err)
		require.Equal(t, values[from:], got)
	})
}

func TestCountOfAgreesWithBigIntegers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		unit := nanosPer(3 * rapid.IntRange(1, 3).Draw(t, "unit"))
		edge := math.MaxInt64 / (1e9 / unit)
		seconds := rapid.SampledFrom([]int64{0, edge, -edge, 9e9, -9e9}).Draw(t, "near") + rapid.Int64Range(-2, 2).Draw(t, "seconds")
		nanos := rapid.Int64Range(0, 1e9-1).Draw(t, "nanos")
		want := new(big.Int).Mul(big.NewInt(seconds), big.NewInt(1e9))
		want.Add(want, big.NewInt(nanos)).Div(want, big.NewInt(unit))
		got, ok := countOf(time.Unix(seconds, nanos), unit)
		require.Equal(t, want.IsInt64(), ok)
		if ok {
			require.Equal(t, want.Int64(), got)
		}
	})
}

func TestTagOptions(t *testing.T) {
	type event struct {
		Day    time.Time     `quiver:"day,date"`
		Coarse *time.Time    `quiver:",ms"`
		Fine   []time.Time   `quiver:"a,b,ns"`
		Took   time.Duration `quiver:",s"`
		Clock  time.Duration `quiver:",time"`
		Net    int           `quiver:"net,ms"`
	}
	early := time.Date(1969, 12, 31, 0, 30, 0, 1_999_999, time.FixedZone("", 3600)) // still the 30th in UTC
	a := mustArray(t, event{Day: early, Coarse: &early, Took: 1999 * time.Millisecond, Clock: day})
	assert.Equal(t, "struct<day: date32, Coarse: timestamp[ms, tz=UTC], a,b: list<item: timestamp[ns, tz=UTC], nullable>, "+
		"Took: duration[s], Clock: time64[ns], net,ms: int64>", a.DataType().String())
	got, err := ToSlice[event]("c", a)
	require.NoError(t, err)
	assert.Equal(t, []event{{
		Day: time.Date(1969, 12, 31, 0, 0, 0, 0, time.UTC), Coarse: new(early.Truncate(time.Millisecond).UTC()),
		Fine: []time.Time{}, Took: time.Second, Clock: day,
	}}, got)
}

func structsError[T any](rows ...T) error {
	_, _, err := FromStructs(rows)
	return err
}

func TestWhatCannotBeAColumn(t *testing.T) {
	type (
		node   struct{ Children []node }
		Chain  struct{ *Chain }
		loop   []loop
		visits struct{ Stops []struct{ At time.Time } }
		stop   = struct{ At time.Time }
		typo   struct {
			At time.Time `quiver:"at,day"`
		}
		twice struct {
			A int `quiver:"B"`
			B int
		}
		late struct {
			Clock time.Duration `quiver:",time"`
		}
		distant struct {
			Day time.Time `quiver:",date"`
		}
	)
	fine := time.Unix(0, 1)
	for want, err := range map[string]error{
		"field Children: type mismatch: type govalue.node is recursive; leave it out":   structsError[node](),
		"field Chain: type mismatch: type govalue.Chain is recursive":                   structsError[Chain](),
		"type govalue.loop is recursive":                                                structsError[struct{ L loop }](),
		"field In.M: type mismatch: type map[int]int is not supported; leave it out":    structsError[struct{ In struct{ M map[int]int } }](),
		"type interface {} is not supported":                                            structsError[struct{ V []any }](),
		"type big.Int is not supported":                                                 structsError[struct{ N *big.Int }](),
		"type decimal128.Num is not supported":                                          structsError[struct{ N decimal128.Num }](),
		`time.Time has no tag option "day"; use one of date, s, ms, us, ns`:             structsError[typo](),
		`two columns are named "B"`:                                                     structsError[twice](),
		"**govalue.late is not a struct":                                                structsError[**late](),
		"row 1 is a nil pointer":                                                        structsError(&late{}, nil),
		"field Clock: invalid value: -1ns in row 1 is not a time of day":                structsError(late{}, late{-1}),
		"in row 0 does not fit date":                                                    structsError(distant{time.Unix(1<<50, 0)}),
		`in row 0 does not fit timestamp(us, "UTC")`:                                    structsError(stop{time.Unix(1<<50, 0)}),
		"the nanoseconds in the column need; truncate them to microseconds, as the tag": structsError(stop{fine}, stop{}),
		"field Stops[1].At: overflow: 0001-01-01T00:00:00Z in row 2 does not fit":       structsError(visits{[]stop{{fine}}}, visits{}, visits{[]stop{{fine}, {}}}),
	} {
		assert.ErrorContains(t, err, want)
	}
}
