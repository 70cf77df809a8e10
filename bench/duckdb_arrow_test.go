package main

import (
	"context"
	"fmt"
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/decimal128"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/duckdb/duckdb-go/v2"
	"github.com/stretchr/testify/require"
)

// record returns a query's result as Arrow arrays, with zone on those of TIMESTAMPTZ.
func (d *duckDB) record(ctx context.Context, text, zone string) (arrow.Record, error) {
	result, err := d.conn.QueryContext(ctx, text)
	if err != nil {
		return nil, err
	}
	defer func() { _ = result.Close() }()
	columns, err := result.ColumnTypes()
	if err != nil {
		return nil, err
	}
	fields, values, targets := make([]arrow.Field, len(columns)), make([]any, len(columns)), make([]any, len(columns))
	for i, c := range columns {
		fields[i], targets[i] = arrow.Field{Name: c.Name(), Nullable: true}, &values[i]
		if fields[i].Type, err = arrowTypeOf(c.DatabaseTypeName(), zone); err != nil {
			return nil, fmt.Errorf("column %s: %w", c.Name(), err)
		}
	}
	b := array.NewRecordBuilder(memory.DefaultAllocator, arrow.NewSchema(fields, nil))
	for result.Next() {
		if err := result.Scan(targets...); err != nil {
			return nil, err
		}
		for i, v := range values {
			if err := appendValue(b.Field(i), v); err != nil {
				return nil, fmt.Errorf("column %s: %w", fields[i].Name, err)
			}
		}
	}
	return b.NewRecord(), result.Err()
}

var arrowTypes = map[string]arrow.DataType{
	"NULL": arrow.Null, "SQLNULL": arrow.Null, `"NULL"`: arrow.Null, "BOOLEAN": arrow.FixedWidthTypes.Boolean,
	"TINYINT": arrow.PrimitiveTypes.Int8, "SMALLINT": arrow.PrimitiveTypes.Int16,
	"INTEGER": arrow.PrimitiveTypes.Int32, "BIGINT": arrow.PrimitiveTypes.Int64,
	"UTINYINT": arrow.PrimitiveTypes.Uint8, "USMALLINT": arrow.PrimitiveTypes.Uint16,
	"UINTEGER": arrow.PrimitiveTypes.Uint32, "UBIGINT": arrow.PrimitiveTypes.Uint64,
	"HUGEINT": &arrow.Decimal128Type{Precision: 38},
	"FLOAT":   arrow.PrimitiveTypes.Float32, "DOUBLE": arrow.PrimitiveTypes.Float64,
	"VARCHAR": arrow.BinaryTypes.String, "ENUM": arrow.BinaryTypes.String, "BLOB": arrow.BinaryTypes.Binary,
	"DATE": arrow.FixedWidthTypes.Date32, "TIME": arrow.FixedWidthTypes.Time64us, "INTERVAL": arrow.FixedWidthTypes.Duration_us,
	"TIMESTAMP_S": &arrow.TimestampType{Unit: arrow.Second}, "TIMESTAMP_MS": &arrow.TimestampType{Unit: arrow.Millisecond},
	"TIMESTAMP": &arrow.TimestampType{Unit: arrow.Microsecond}, "TIMESTAMP_NS": &arrow.TimestampType{Unit: arrow.Nanosecond},
}

// arrowTypeOf reads the driver's name for a type: one of arrowTypes, TIMESTAMPTZ,
// a decimal, a list or a struct. An interval's days count as 24 hours, and it may
// have no months.
func arrowTypeOf(name, zone string) (arrow.DataType, error) {
	if dt, ok := arrowTypes[name]; ok {
		return dt, nil
	}
	if name == "TIMESTAMPTZ" {
		return &arrow.TimestampType{Unit: arrow.Microsecond, TimeZone: zone}, nil
	}
	if strings.HasSuffix(name, "]") {
		element, err := arrowTypeOf(name[:strings.LastIndex(name, "[")], zone)
		if err != nil {
			return nil, err
		}
		return arrow.ListOf(element), nil
	}
	if inner, ok := strings.CutPrefix(name, "STRUCT("); ok {
		var fields []arrow.Field
		for _, field := range splitOutside(strings.TrimSuffix(inner, ")"), ',') {
			field = strings.TrimSpace(field)
			label := splitOutside(field, ' ')[0]
			dt, err := arrowTypeOf(strings.TrimSpace(field[len(label):]), zone)
			if err != nil {
				return nil, err
			}
			label = strings.TrimSuffix(strings.TrimPrefix(label, `"`), `"`)
			fields = append(fields, arrow.Field{Name: strings.ReplaceAll(label, `""`, `"`), Type: dt, Nullable: true})
		}
		return arrow.StructOf(fields...), nil
	}
	var decimal arrow.Decimal128Type
	if _, err := fmt.Sscanf(name, "DECIMAL(%d,%d)", &decimal.Precision, &decimal.Scale); err != nil {
		return nil, fmt.Errorf("the type %s has no Arrow type here; cast it", name)
	}
	return &decimal, nil
}

// splitOutside splits at the separators that are outside quotes and brackets.
func splitOutside(text string, separator byte) (parts []string) {
	depth, quoted, start := 0, false, 0
	for i, c := range []byte(text) {
		switch {
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '(':
			depth++
		case c == ')':
			depth--
		case c == separator && depth == 0:
			parts, start = append(parts, text[start:i]), i+1
		}
	}
	return append(parts, text[start:])
}

func appendValue(b array.Builder, value any) error {
	switch v := value.(type) {
	case nil:
		b.AppendNull()
	case bool, int8, int16, int32, int64, uint8, uint16, uint32, uint64:
		return b.AppendValueFromString(fmt.Sprint(v))
	case float32:
		b.(*array.Float32Builder).Append(v)
	case float64:
		b.(*array.Float64Builder).Append(v)
	case *big.Int:
		low := new(big.Int).And(v, new(big.Int).SetUint64(1<<64-1))
		b.(*array.Decimal128Builder).Append(decimal128.New(new(big.Int).Rsh(v, 64).Int64(), low.Uint64()))
	case duckdb.Decimal:
		return appendValue(b, v.Value)
	case string:
		b.(*array.StringBuilder).Append(v)
	case []byte:
		b.(*array.BinaryBuilder).Append(v)
	case time.Time:
		appendTime(b, v)
	case duckdb.Interval:
		if v.Months != 0 {
			return fmt.Errorf("an interval of %d months is no duration", v.Months)
		}
		b.(*array.DurationBuilder).Append(arrow.Duration(int64(v.Days)*secondsPerDay*1e6 + v.Micros))
	case []any:
		list := b.(*array.ListBuilder)
		list.Append(true)
		for _, element := range v {
			if err := appendValue(list.ValueBuilder(), element); err != nil {
				return err
			}
		}
	case map[string]any:
		fields := b.(*array.StructBuilder)
		fields.Append(true)
		for i, f := range b.Type().(*arrow.StructType).Fields() {
			if err := appendValue(fields.FieldBuilder(i), v[f.Name]); err != nil {
				return err
			}
		}
	default:
		return fmt.Errorf("cannot put a %T in an Arrow array", v)
	}
	return nil
}

func appendTime(b array.Builder, v time.Time) {
	switch b := b.(type) {
	case *array.Date32Builder:
		b.Append(arrow.Date32(v.Unix() / secondsPerDay))
	case *array.Time64Builder:
		// The driver gives a time on 1 January, and 24:00 on the next day.
		b.Append(arrow.Time64(v.Sub(time.Date(v.Year(), 1, 1, 0, 0, 0, 0, time.UTC)).Microseconds()))
	case *array.TimestampBuilder:
		unit := b.Type().(*arrow.TimestampType).Unit.Multiplier()
		b.Append(arrow.Timestamp(v.Unix()*int64(time.Second/unit) + int64(v.Nanosecond())/int64(unit)))
	}
}

func TestValuesReachArrow(t *testing.T) {
	db, err := openDuckDB(t.Context(), 1)
	require.NoError(t, err)
	defer db.close()
	for sql, want := range map[string]string{
		"NULL": "NULL",
		"-170141183460469231731687303715884105727": "-170141183460469231731687303715884105727",
		"-1.50":                                     "-1.5",
		`'a\xFF'::BLOB`:                             `blob("a\xff")`,
		"DATE '0001-01-01'":                         "0001-01-01T00:00:00Z",
		"TIME '01:00:00.5'":                         "3600.5 s after midnight",
		"INTERVAL '-1 day -1 microsecond'":          "-86400.000001 s",
		"TIMESTAMPTZ '1970-01-01 00:59:59.9+01'":    "1969-12-31T23:59:59.9Z",
		"TIMESTAMP_NS '1969-12-31 0:0:0.000000001'": "1969-12-31T00:00:00.000000001Z",
		"[[1, NULL], [], NULL]":                     "[[1 NULL] [] NULL]",
		`[{'z, "(': 1.5, 'a': {'b': ['x']}}, NULL]`: `[struct(z, "(, a)[1.5 struct(b)[["x"]]] NULL]`,
	} {
		rec, err := db.record(t.Context(), "SELECT "+sql, "UTC")
		require.NoError(t, err, sql)
		got, err := cellOf(rec.Column(0), 0)
		require.NoError(t, err, sql)
		require.Equal(t, want, got.String(), sql)
	}
}
