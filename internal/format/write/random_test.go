package write

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/decimal128"
	"github.com/apache/arrow/go/v15/arrow/decimal256"
	"github.com/apache/arrow/go/v15/arrow/float16"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// textTypes is what a reader of text can be told to expect.
var textTypes = []arrow.DataType{
	arrow.FixedWidthTypes.Boolean, tText,
	arrow.PrimitiveTypes.Int8, arrow.PrimitiveTypes.Int16, arrow.PrimitiveTypes.Int32, tInt,
	arrow.PrimitiveTypes.Uint8, arrow.PrimitiveTypes.Uint16, arrow.PrimitiveTypes.Uint32, arrow.PrimitiveTypes.Uint64,
	arrow.PrimitiveTypes.Float32, arrow.PrimitiveTypes.Float64,
	&arrow.Decimal128Type{Precision: 9, Scale: 9}, &arrow.Decimal128Type{Precision: 10}, &arrow.Decimal128Type{Precision: 18, Scale: 2},
	&arrow.Decimal128Type{Precision: 19, Scale: 4}, &arrow.Decimal128Type{Precision: 38, Scale: 20},
	arrow.FixedWidthTypes.Date32, arrow.FixedWidthTypes.Time32s, arrow.FixedWidthTypes.Time32ms, arrow.FixedWidthTypes.Time64us, arrow.FixedWidthTypes.Time64ns,
	&arrow.TimestampType{Unit: arrow.Second}, &arrow.TimestampType{Unit: arrow.Millisecond, TimeZone: "UTC"},
	&arrow.TimestampType{Unit: arrow.Microsecond, TimeZone: "America/New_York"}, &arrow.TimestampType{Unit: arrow.Nanosecond},
}

// leafTypes is every type without children that Parquet and pyarrow share.
var leafTypes = append([]arrow.DataType{
	arrow.Null, arrow.FixedWidthTypes.Float16, arrow.FixedWidthTypes.Date64,
	arrow.BinaryTypes.Binary, arrow.BinaryTypes.LargeString, arrow.BinaryTypes.LargeBinary, &arrow.FixedSizeBinaryType{ByteWidth: 3},
	arrow.BinaryTypes.StringView, arrow.BinaryTypes.BinaryView, &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int32, ValueType: tText},
	&arrow.Decimal256Type{Precision: 20, Scale: 1}, &arrow.Decimal256Type{Precision: 76, Scale: 5},
	arrow.FixedWidthTypes.Duration_s, arrow.FixedWidthTypes.Duration_ns,
}, textTypes...)

// generator makes columns that are rich in NULLs and edge values.
type generator struct {
	*rand.Rand
	nulls, edges float64 // the shares of the column at hand
}

func seeded(seed uint64) *generator { return &generator{Rand: rand.New(rand.NewPCG(seed, 0))} }

func pick[T any](g *generator, from ...T) T { return from[g.IntN(len(from))] }

func (g *generator) nestedTypes(n int) (types []arrow.DataType) {
	for range n {
		types = append(types, g.nestedType(1+g.IntN(3)))
	}
	return types
}

func (g *generator) nestedType(depth int) arrow.DataType {
	if depth == 0 {
		return pick(g, leafTypes...)
	}
	inner := g.nestedType(depth - 1)
	other := arrow.Field{Name: "b.c", Type: g.nestedType(g.IntN(depth)), Nullable: true}
	return pick[arrow.DataType](g, arrow.ListOf(inner), arrow.ListOf(inner), arrow.LargeListOf(inner), arrow.FixedSizeListOf(2, inner),
		arrow.MapOf(pick[arrow.DataType](g, tText, tInt), inner), arrow.StructOf(arrow.Field{Name: "a", Type: inner, Nullable: true}, other))
}

func (g *generator) record(types []arrow.DataType, rows int) arrow.Record {
	names, columns := make([]string, len(types)), make([]arrow.Array, len(types))
	for i, dt := range types {
		// With edges alone, a column has few values and gets a dictionary.
		g.nulls, g.edges = pick(g, 0, 0.02, 0.3, 0.3, 0.3, 1), pick(g, 0, 0.2, 0.2, 1)
		b := array.NewBuilder(memory.DefaultAllocator, dt)
		for range rows {
			g.add(b)
		}
		names[i], columns[i] = fmt.Sprint("c", i), b.NewArray()
	}
	return record(names, columns...)
}

func (g *generator) add(b array.Builder) {
	if g.Float64() >= g.nulls && b.Type().ID() != arrow.NULL {
		g.addValue(b)
	} else {
		b.AppendNull()
	}
}

func (g *generator) addValue(b array.Builder) {
	const firstDay, lastDay, day = -719162 + 1, 2932896 - 1, 86400 // the years 1 to 9999, in any zone
	switch b := b.(type) {
	case *array.BooleanBuilder:
		b.Append(g.IntN(2) == 0)
	case *array.Int8Builder:
		b.Append(int8(g.bits(8)))
	case *array.Int16Builder:
		b.Append(int16(g.bits(16)))
	case *array.Int32Builder:
		b.Append(int32(g.bits(32)))
	case *array.Int64Builder:
		b.Append(int64(g.bits(64)))
	case *array.Uint8Builder:
		b.Append(uint8(g.bits(8)))
	case *array.Uint16Builder:
		b.Append(uint16(g.bits(16)))
	case *array.Uint32Builder:
		b.Append(uint32(g.bits(32)))
	case *array.Uint64Builder:
		b.Append(g.bits(64))
	case *array.DurationBuilder:
		b.Append(arrow.Duration(g.bits(64)))
	case *array.Float16Builder:
		b.Append(float16.New(float32(g.float())))
	case *array.Float32Builder:
		b.Append(float32(g.float()))
	case *array.Float64Builder:
		b.Append(g.float())
	case *array.Decimal128Builder:
		b.Append(decimal128.FromBigInt(g.digits(b.Type())))
	case *array.Decimal256Builder:
		b.Append(decimal256.FromBigInt(g.digits(b.Type())))
	case *array.Date32Builder:
		b.Append(arrow.Date32(g.between(firstDay, lastDay)))
	case *array.Date64Builder:
		b.Append(arrow.Date64(g.between(firstDay, lastDay) * day * 1000))
	case *array.Time32Builder:
		b.Append(arrow.Time32(g.between(0, day*ticksPerSecond(b.Type())-1)))
	case *array.Time64Builder:
		b.Append(arrow.Time64(g.between(0, day*ticksPerSecond(b.Type())-1)))
	case *array.TimestampBuilder:
		if ticks := ticksPerSecond(b.Type()); ticks < 1e9 {
			b.Append(arrow.Timestamp(g.between(firstDay*day*ticks, lastDay*day*ticks)))
		} else {
			b.Append(arrow.Timestamp(g.between(-9e18, 9e18)))
		}
	case *array.FixedSizeBinaryBuilder:
		b.Append([]byte{byte(g.bits(8)), 0, byte(g.bits(8))})
	case *array.BinaryDictionaryBuilder:
		_ = b.AppendString(g.text())
	case interface{ Append(string) }:
		b.Append(g.text())
	case interface{ Append([]byte) }:
		b.Append([]byte(pick(g, "", "\xff", strings.Repeat("\xff", 300)) + g.text()))
	case *array.MapBuilder:
		b.Append(true)
		for range g.IntN(3) {
			g.addValue(b.KeyBuilder())
			g.add(b.ItemBuilder())
		}
	case *array.FixedSizeListBuilder:
		b.Append(true)
		g.add(b.ValueBuilder())
		g.add(b.ValueBuilder())
	case array.ListLikeBuilder:
		b.Append(true)
		for range g.IntN(4) {
			g.add(b.ValueBuilder())
		}
	case *array.StructBuilder:
		b.Append(true)
		for i := range b.NumField() {
			g.add(b.FieldBuilder(i))
		}
	default:
		panic(b.Type())
	}
}

func ticksPerSecond(dt arrow.DataType) int64 {
	return 1e9 / int64(dt.(arrow.TemporalWithUnit).TimeUnit().Multiplier())
}

func (g *generator) edge() bool { return g.Float64() < g.edges }

func (g *generator) bits(n int) uint64 {
	if g.edge() {
		return pick[uint64](g, 0, 1, 1<<(n-1), 1<<(n-1)-1, math.MaxUint64)
	}
	return g.Uint64()
}

func (g *generator) between(low, high int64) int64 {
	if g.edge() {
		return pick(g, low, high, 0, max(low, -1))
	}
	return low + int64(g.Uint64N(uint64(high-low)))
}

func (g *generator) float() float64 {
	if g.edge() {
		return pick(g, 0, math.Copysign(0, -1), math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat64, 5e-324, 1e16, 0.1)
	}
	return g.NormFloat64() * math.Pow10(g.IntN(40)-20)
}

func (g *generator) digits(dt arrow.DataType) *big.Int {
	precision := int(dt.(arrow.DecimalType).GetPrecision())
	text := pick(g, "0", "1", strings.Repeat("9", precision))
	if !g.edge() {
		text = fmt.Sprintf("%019d%019d%019d%019d", g.Int64(), g.Int64(), g.Int64(), g.Int64())[g.IntN(precision)+76-precision:]
	}
	v, _ := new(big.Int).SetString(pick(g, "", "-")+text, 10)
	return v
}

func (g *generator) text() string {
	if g.edge() {
		return pick(g, "", " ", "NA", "null", "007", `"`, `\`, "a,b;c|d\te", "\r\n", "\r", "\x00", "\ufeffx", "#", "=1", "2024-01-01",
			strings.Repeat("\U0010ffff", 70), strings.Repeat("€", 90))
	}
	var text []rune
	for range g.IntN(20) {
		text = append(text, pick(g, []rune("abcxyz \"',\n\\é😀")...))
	}
	return string(text)
}

// pieces cuts a record at random rows.
func (g *generator) pieces(rec arrow.Record) (parts []arrow.Record) {
	for from, rows := int64(0), rec.NumRows(); from < rows || parts == nil; {
		to := min(from+pick(g, 0, 1, 7, rows/3), rows)
		parts, from = append(parts, rec.NewSlice(from, to)), to
	}
	return parts
}
