package parquet

import (
	"fmt"
	"math"
	"strings"
	"testing"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// written is Statistics with every field optional.
type written struct {
	LegacyMax []byte             `thrift:"1,optional"`
	LegacyMin []byte             `thrift:"2,optional"`
	Nulls     thrift.Null[int64] `thrift:"3,optional"`
	Max       []byte             `thrift:"5,optional"`
	Min       []byte             `thrift:"6,optional"`
	MaxExact  thrift.Null[bool]  `thrift:"7,optional"`
}

func describe(s scan.Summary) string {
	var parts []string
	for _, part := range []struct {
		holds bool
		text  any
	}{{s.NoNulls, "no-nulls"}, {s.OnlyNulls, "only-nulls"}, {s.Integers != nil, s.Integers}, {s.Floats != nil, s.Floats}, {s.Texts != nil, s.Texts}} {
		if part.holds {
			parts = append(parts, strings.Trim(fmt.Sprint(part.text), "&{}"))
		}
	}
	return strings.Join(parts, " ")
}

func TestSummaries(t *testing.T) {
	i32, i64, f64 := pq.Int32Value, pq.Int64Value, pq.DoubleValue
	bounds := func(low, high pq.Value) written { return written{Min: low.Bytes(), Max: high.Bytes()} }
	legacy := func(low, high pq.Value) written { return written{LegacyMin: low.Bytes(), LegacyMax: high.Bytes()} }
	cut := func(low, high string) written {
		return written{Min: []byte(low), Max: []byte(high), MaxExact: thrift.New(false)}
	}
	nulls := func(n int64) written { return written{Nulls: thrift.New(n)} }
	double, decimal := pq.Leaf(pq.DoubleType), pq.Decimal(2, 4, pq.FixedLenByteArrayType(2))
	for _, c := range []struct {
		name      string
		node      pq.Node
		stats     written
		writer    string
		unordered bool
		want      string
	}{
		{name: "integers", node: pq.Int(8), stats: bounds(i32(-3), i32(5)), want: "-3 5"},
		{name: "booleans", node: pq.Leaf(pq.BooleanType), stats: bounds(pq.BooleanValue(false), pq.BooleanValue(true)), want: "0 1"},
		{name: "unsigned", node: pq.Uint(64), stats: bounds(i64(1), i64(-1)), want: "1 18446744073709551615"},
		{name: "decimals", node: decimal, stats: bounds(fixed("\xff\xfe"), fixed("\x01\x00")), want: "-2 256"},
		{name: "wide decimals", node: pq.Decimal(0, 30, pq.ByteArrayType), stats: bounds(text("\xfe"), text("\x01\x00")), want: "-2 256"},
		{name: "floats", node: double, stats: bounds(f64(-1.5), f64(math.Inf(1))), want: "-1.5 +Inf"},
		{name: "text", node: pq.String(), stats: bounds(text("a"), text("é")), want: "a é"},
		{name: "text cut short", node: pq.String(), stats: cut("a\xc3", "bb\xff"), want: "a\xc3 bc"},
		{name: "UUID", node: pq.UUID(), stats: bounds(fixed("0000000000000000"), fixed("zzzzzzzzzzzzzzzz")), want: "30303030-3030-3030-3030-303030303030 7a7a7a7a-7a7a-7a7a-7a7a-7a7a7a7a7a7a"},
		{name: "legacy signed", node: pq.Date(), stats: legacy(i32(-3), i32(5)), unordered: true, want: "-3 5"},
		{name: "no NULLs", node: double, stats: nulls(0), want: "no-nulls"},
		{name: "only NULLs", node: double, stats: nulls(2), want: "only-nulls"},

		{name: "nothing", node: double},
		{name: "some NULLs", node: double, stats: nulls(1)},
		{name: "unknown NULLs", node: double, stats: nulls(-1)},
		{name: "NaN below", node: double, stats: bounds(f64(math.NaN()), f64(1))},
		{name: "NaN above", node: double, stats: bounds(f64(1), f64(math.NaN()))},
		{name: "out of order", node: pq.Int(32), stats: bounds(i32(5), i32(3))},
		{name: "one bound", node: pq.Int(32), stats: written{Min: i32(5).Bytes()}},
		{name: "wrong width", node: pq.Int(64), stats: bounds(i32(3), i32(5))},
		{name: "out of range", node: pq.Int(8), stats: bounds(i32(3), i32(300))},
		{name: "no bound above", node: pq.Leaf(pq.ByteArrayType), stats: cut("a", "\xff\xff")},
		{name: "a decimal cut short", node: pq.Decimal(0, 9, pq.ByteArrayType), stats: cut("\x01", "\x02")},
		{name: "legacy text", node: pq.String(), stats: legacy(text("a"), text("b"))},
		{name: "legacy unsigned", node: pq.Uint(32), stats: legacy(i32(1), i32(2))},
		{name: "legacy decimals", node: decimal, stats: legacy(fixed("\x00\x01"), fixed("\x00\x02"))},
		{name: "no column order", node: pq.String(), stats: bounds(text("a"), text("b")), unordered: true},
		{name: "INT96", node: pq.Leaf(pq.Int96Type), stats: bounds(fixed(string(make([]byte, 12))), fixed(string(make([]byte, 12))))},
		{name: "early Arrow", node: decimal, stats: bounds(fixed("\x00\x01"), fixed("\x00\x02")), writer: "parquet-cpp version 1.5.1-SNAPSHOT"},
		{name: "early Arrow's NULLs", node: pq.String(), stats: nulls(0), writer: "parquet-cpp-arrow version 5.0.0"},
		{name: "later Arrow", node: pq.String(), stats: nulls(0), writer: "parquet-cpp-arrow version 15.0.2", want: "no-nulls"},
		{name: "nested", node: pq.Group{"y": pq.Int(32)}, stats: nulls(2)},
	} {
		t.Run(c.name, func(t *testing.T) {
			f := open(t, editFooter(t, oneColumn(t, pq.Optional(c.node), pq.NullValue(), pq.NullValue()), func(m *format.FileMetaData) {
				if m.CreatedBy = c.writer; c.unordered {
					m.ColumnOrders = nil
				}
			})).footer
			encoded, err := thrift.Marshal(new(thrift.CompactProtocol), &c.stats)
			require.NoError(t, err)
			f.groups[0].chunks[0].statistics = encoded
			assert.Equal(t, c.want, describe(f.summary(&f.groups[0], &f.columns[0])))
		})
	}
}

func TestSkipping(t *testing.T) {
	type row struct{ Key, Value int32 }
	f := open(t, encode(t, []row{{1, 10}, {2, 20}, {3, 30}, {4, 40}, {5, 50}}, pq.MaxRowsPerRowGroup(2)))
	var seen []string
	table, err := scan.Read(t.Context(), f, scan.Request{Columns: []int{1}, Skip: func(summary func(int) scan.Summary) bool {
		seen = append(seen, describe(summary(0)))
		return summary(0).Integers.Min.Int64() == 3
	}}, 1)
	require.NoError(t, err)
	assert.Equal(t, []string{"no-nulls 1 2", "no-nulls 3 4", "no-nulls 5 5"}, seen)
	assert.Equal(t, []string{"10", "20", "50"}, cells(table.Column(0)))
}
