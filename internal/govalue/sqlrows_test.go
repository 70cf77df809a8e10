package govalue

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io"
	"math"
	"math/big"
	"reflect"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// fakeColumn is a driver, whose every query gives this one column.
type fakeColumn struct {
	driver.Conn
	typeName        string
	scanType        reflect.Type
	size            []int64
	values          []any
	end, closeError error

	reused []byte
	closed bool
}

func (c *fakeColumn) Connect(context.Context) (driver.Conn, error) { return c, nil }
func (c *fakeColumn) Driver() driver.Driver                        { return nil }
func (c *fakeColumn) Columns() []string                            { return []string{"c"} }
func (c *fakeColumn) ColumnTypeDatabaseTypeName(int) string        { return c.typeName }
func (c *fakeColumn) ColumnTypeScanType(int) reflect.Type          { return c.scanType }

func (c *fakeColumn) QueryContext(context.Context, string, []driver.NamedValue) (driver.Rows, error) {
	return c, nil
}

func (c *fakeColumn) Close() error {
	c.closed = true
	return c.closeError
}

func (c *fakeColumn) ColumnTypePrecisionScale(int) (precision, scale int64, ok bool) {
	if c.size == nil {
		return 0, 0, false
	}
	return c.size[0], c.size[1], true
}

func (c *fakeColumn) Next(row []driver.Value) error {
	if len(c.values) == 0 && c.end != nil {
		return c.end
	}
	if len(c.values) == 0 {
		return io.EOF
	}
	row[0], c.values = c.values[0], c.values[1:]
	if b, ok := row[0].([]byte); ok { // as drivers do
		c.reused = append(c.reused[:0], b...)
		row[0] = c.reused
	}
	return nil
}

func (c *fakeColumn) read(t *testing.T) (arrow.Record, error) {
	db := sql.OpenDB(c)
	defer func() { _ = db.Close() }()
	rows, err := db.Query("")
	require.NoError(t, err)
	rec, err := FromSQLRows(rows)
	assert.True(t, c.closed)
	return rec, err
}

func declared(typeName string, values ...any) *fakeColumn {
	return &fakeColumn{typeName: typeName, values: values}
}

func scanned[T any](typeName string, values ...any) *fakeColumn {
	return &fakeColumn{typeName: typeName, scanType: reflect.TypeFor[T](), values: values}
}

func (c *fakeColumn) sized(precision, scale int64) *fakeColumn {
	c.size = []int64{precision, scale}
	return c
}

func TestTypesOfSQLColumns(t *testing.T) {
	type raw = []byte
	const micros = "timestamp[us, tz=UTC]"
	midnight := time.Date(2024, 2, 29, 0, 0, 0, 0, time.UTC)
	noon := midnight.Add(12 * time.Hour)
	for _, c := range []struct {
		name      string
		column    *fakeColumn
		arrowType string
		want      []any
	}{
		{"no rows", declared(""), "null", []any{}},
		{"only NULL", declared("", nil, nil), "null", []any{nil, nil}},
		{"declared and NULL", declared("bigint", nil), "int64", []any{nil}},
		{"bools", declared("", nil, true), "bool", []any{nil, true}},
		{"ints then floats", declared("", int64(1), nil, 2.5), "float64", []any{1.0, nil, 2.5}},
		{"two widths", declared("", int8(-1), uint8(255)), "int16", []any{int16(-1), int16(255)}},
		{"two signs", declared("", int64(-1), uint64(math.MaxUint64)), "decimal(38, 0)", []any{"-1", "18446744073709551615"}},
		{"bytes that are text", declared("", raw("é"), raw("ab"), "c"), "utf8", []any{"é", "ab", "c"}},
		{"bytes that are not", declared("", raw("a"), raw{255}), "binary", []any{raw("a"), raw{255}}},
		{"declared text", scanned[sql.RawBytes]("VARCHAR(3)", raw("abc"), raw("de")), "utf8", []any{"abc", "de"}},
		{"declared bytes", scanned[raw]("BYTEA", raw("a"), raw("b")), "binary", []any{raw("a"), raw("b")}},
		{"integers as text", scanned[sql.NullInt32]("INT", raw("-7"), int64(8), 9.0), "int32", []any{int32(-7), int32(8), int32(9)}},
		{"unsigned as text", scanned[uint64]("", raw("18446744073709551615")), "uint64", []any{uint64(math.MaxUint64)}},
		{"floats as text", scanned[*float32]("FLOAT", raw("0.1"), 0.5).sized(12, 4), "float32", []any{float32(0.1), float32(0.5)}},
		{"bools as numbers", declared("BOOLEAN", int64(1), raw("f")), "bool", []any{true, false}},
		{"sized decimal", scanned[float64]("NUMERIC", raw("-12.5"), "0.010", int64(3), nil).sized(4, 2), "decimal(4, 2)", []any{"-12.50", "0.01", "3.00", nil}},
		{"only a size", declared("", "1.5").sized(4, 2), "decimal(4, 2)", []any{"1.50"}},
		{"size in the name", declared("DECIMAL(5, 1)", 1.5), "decimal(5, 1)", []any{"1.5"}},
		{"senseless size", declared("NUMERIC", "1", nil, raw(".125")).sized(65535, 65531), "decimal(38, 3)", []any{"1.000", nil, "0.125"}},
		{"numeric floats", declared("NUMERIC", int64(1), 0.1), "float64", []any{1.0, 0.1}},
		{"big integers", scanned[*big.Int]("HUGEINT", big.NewInt(-5)), "decimal(38, 0)", []any{"-5"}},
		{"timestamps", declared("", noon.In(time.FixedZone("", 3600)), time.Time{}), micros, []any{noon, time.Time{}}},
		{"timestamps as text", declared("DATETIME", raw("2024-02-29 12:00:00.000000001")), "timestamp[ns, tz=UTC]", []any{noon.Add(1)}},
		{"dates", scanned[sql.NullTime]("DATE", midnight, "2024-02-29"), "date32", []any{midnight, midnight}},
		{"dates with a time", declared("DATE", noon), micros, []any{noon}},
		{"times", scanned[time.Time]("TIME", noon, time.Time{}.Add(day)), "time64[us]", []any{12 * time.Hour, day}},
		{"times as text", declared("TIME", raw("838:59:59")), "utf8", []any{"838:59:59"}},
		{"durations", declared("", time.Second), "duration[ns]", []any{time.Second}},
		{"uuid", declared("UUID", raw("0123456789abcdef")), "utf8", []any{"30313233-3435-3637-3839-616263646566"}},
		{"lists", declared("DECIMAL(3,1)[]", []any{"1", nil}, nil), "list<item: decimal(3, 1), nullable>", []any{[]any{"1.0", nil}, nil}},
		{"typed lists", declared("", nil, []string{"a"}), "list<item: utf8, nullable>", []any{nil, []any{"a"}}},
		{"structs", declared("", map[string]any{"b": true, "a": nil}, nil), "struct<a: null, b: bool>", []any{map[string]any{"a": nil, "b": true}, nil}},
	} {
		t.Run(c.name, func(t *testing.T) {
			rec, err := c.column.read(t)
			require.NoError(t, err)
			assert.Equal(t, c.arrowType, rec.Column(0).DataType().String())
			requireRead(t, rec.Column(0), c.want...)
		})
	}
}

func TestSQLErrorsNameRowAndColumn(t *testing.T) {
	for want, column := range map[string]*fakeColumn{
		`type mismatch: "a" (string) in row 2 does not go with the int64 before it`: declared("", int64(1), nil, "a"),
		"overflow: 9007199254740993 in row 0 does not fit float64":                  declared("", int64(1<<53+1), 0.5),
		"overflow: 300 in row 1 does not fit int8":                                  scanned[int8]("", nil, int64(300)),
		"overflow: 1e+300 in row 0 does not fit float32":                            scanned[float32]("", 1e300),
		`overflow: "99999999999999999999" in row 0 does not fit int64`:              declared("INT", "99999999999999999999"),
		"invalid value: 1.5 (float64) in row 0 is not an integer":                   declared("INT", 1.5),
		`invalid value: "x" (string) in row 0 is not a number`:                      declared("REAL", "x"),
		"invalid value: 2 (int64) in row 0 is not a bool":                           declared("BOOL", int64(2)),
		"invalid value: 2 (int64) in row 0 is not text":                             declared("TEXT", int64(2)),
		`invalid value: "0000-00-00" (string) in row 0 is not a date`:               declared("DATE", "0000-00-00"),
		`invalid value: "NaN" in row 1 is not a decimal number`:                     declared("NUMERIC", "1", "NaN"),
		`overflow: "1.234" in row 0 does not fit decimal(4, 2)`:                     declared("DECIMAL(4,2)", "1.234"),
		`overflow: "100" in row 0 does not fit decimal(4, 2)`:                       declared("DECIMAL(4,2)", "100"),
		"type mismatch: the map[int]int in row 1 is not supported":                  declared("", nil, map[int]int{}),
	} {
		_, err := column.read(t)
		assert.ErrorContains(t, err, `column "c": `+want)
	}
	_, err := declared("", []any{true}, []any{true, "a"}).read(t)
	assert.ErrorContains(t, err, `column "c" (element [1]): type mismatch: "a" (string) in row 1`)
}

func TestSQLFailuresAreReported(t *testing.T) {
	lost := errors.New("connection lost")
	_, err := (&fakeColumn{values: []any{true}, end: lost}).read(t)
	assert.ErrorIs(t, err, lost)
	assert.ErrorContains(t, err, "row 1")
	_, err = (&fakeColumn{closeError: lost}).read(t)
	assert.ErrorIs(t, err, lost)
}
