package set

import (
	"math"
	"math/big"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// spelt returns the members of a list beside a value of type t, or "error".
func spelt(l *List, t scalar.Type) string {
	m, err := l.membersIn(domainOf(scalar.Any(t, false)))
	if err != nil {
		return "error"
	}
	var texts []string
	for _, member := range m.literals() {
		texts = append(texts, member.String())
	}
	return strings.Join(texts, " ")
}

func TestBulkValuesMeanWhatLiteralsDo(t *testing.T) {
	literals := map[any]*scalar.Literal{
		uint64(math.MaxUint64): scalar.NewCounted(scalar.Of(scalar.Uint64), new(big.Int).SetUint64(math.MaxUint64)),
		arrow.Date32(-3):       scalar.NewCounted(scalar.Of(scalar.Date), big.NewInt(-3)),
		float32(0.1):           scalar.NewFloat(scalar.Float32, 0.1),
		"2024-03-10":           scalar.NewText(scalar.String, "2024-03-10"),
	}
	for _, v := range []int64{0, -1, 128, 1<<24 + 1, 1<<53 + 1, math.MinInt64} {
		literals[v] = scalar.NewInt(v)
	}
	for _, v := range []float64{0, 0.1, -0.005, 127, 2.5, 1e-30, 1e-300, 1 << 62, 1 << 63, 1e300, math.Inf(-1), math.NaN()} {
		literals[v] = scalar.NewFloat(scalar.Float64, v)
	}
	for _, v := range []time.Duration{1, -time.Hour, 1500 * time.Millisecond} {
		literals[v] = scalar.NewDuration(v)
	}
	for _, v := range []time.Time{
		time.Unix(-86400, 0).UTC(), time.Unix(-1, 1).UTC(), time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC), time.Date(2024, 1, 1, 0, 0, 0, 0, time.FixedZone("", 3600)),
	} {
		literals[v] = scalar.NewTimestamp(v)
	}
	for _, subject := range []scalar.Type{
		scalar.Of(scalar.Bool), scalar.Of(scalar.Int8), scalar.Of(scalar.Int64), scalar.Of(scalar.Uint64), scalar.Of(scalar.Float32), scalar.Of(scalar.Float64),
		scalar.DecimalOf(9, 2), scalar.DecimalOf(38, 19), scalar.Of(scalar.Binary), scalar.Of(scalar.Date),
		{Kind: scalar.Timestamp}, {Kind: scalar.Timestamp, Scale: 9, Zone: "+02:00"}, {Kind: scalar.Duration}, {Kind: scalar.Time, Scale: 6},
	} {
		for value, literal := range literals {
			var bulk, single List
			require.True(t, bulk.AddValue(reflect.ValueOf(value)))
			single.AddLiteral(literal)
			assert.Equal(t, spelt(&single, subject), spelt(&bulk, subject), "%T %[1]v beside %s", value, subject)
		}
	}
}

func TestArraysOfEachLayout(t *testing.T) {
	text, date := scalar.Of(scalar.String), scalar.Of(scalar.Date)
	for _, c := range []struct {
		dt      arrow.DataType
		json    string
		subject scalar.Type
		want    string
	}{
		{arrow.Null, `[null]`, text, ``},
		{arrow.FixedWidthTypes.Boolean, `[true, null]`, scalar.Of(scalar.Bool), `true`},
		{arrow.PrimitiveTypes.Uint16, `[1, 300, null]`, scalar.Of(scalar.Int8), `1`},
		{&arrow.Decimal128Type{Precision: 9, Scale: 2}, `["-2.00", "2.50", null]`, scalar.Of(scalar.Int64), `-2`},
		{arrow.BinaryTypes.LargeString, `["a", null]`, text, `"a"`},
		{&arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrow.BinaryTypes.String}, `["b", null, "a"]`, text, `"b" "a"`},
		{arrow.FixedWidthTypes.Date64, `["1969-12-30", null]`, date, `date "1969-12-30"`},
		{arrow.FixedWidthTypes.Timestamp_ms, `["2024-01-02", "2024-01-03 01:00:00", null]`, date, `date "2024-01-02"`},
	} {
		a, _, err := array.FromJSON(memory.DefaultAllocator, c.dt, strings.NewReader(c.json))
		require.NoError(t, err)
		var list List
		require.NoError(t, list.AddArray(a))
		assert.Equal(t, c.want, spelt(&list, c.subject), "%s", c.dt)
		assert.True(t, list.hasNull, "%s", c.dt)
	}
}
