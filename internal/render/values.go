package render

import (
	"encoding/hex"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
)

const null = "null"

// formatter returns a function from a row number to the text of that cell.
func formatter(values arrow.Array) func(row int) string {
	format := valueFormatter(values)
	return func(row int) string {
		if values.IsNull(row) {
			return null
		}
		return format(row)
	}
}

// valueFormatter is formatter for rows that are not null.
func valueFormatter(values arrow.Array) func(row int) string {
	switch a := values.(type) {
	case *array.Null:
		// It has no validity bitmap, so IsNull denies that its rows are null.
		return func(int) string { return null }
	case *array.Float16:
		return func(i int) string { return formatFloat(widenHalf(a.Value(i).Uint16()), 32) }
	case *array.Float32:
		return func(i int) string { return formatFloat(float64(a.Value(i)), 32) }
	case *array.Float64:
		return func(i int) string { return formatFloat(a.Value(i), 64) }
	case *array.Decimal128:
		scale := a.DataType().(arrow.DecimalType).GetScale()
		return func(i int) string { return formatDecimal(a.Value(i).BigInt(), int(scale)) }
	case *array.Decimal256:
		scale := a.DataType().(arrow.DecimalType).GetScale()
		return func(i int) string { return formatDecimal(a.Value(i).BigInt(), int(scale)) }
	case *array.String:
		return func(i int) string { return formatString(a.Value(i)) }
	case *array.LargeString:
		return func(i int) string { return formatString(a.Value(i)) }
	case interface{ Value(int) []byte }: // binary, of any layout
		return func(i int) string { return formatBinary(a.Value(i)) }
	case *array.Date32:
		return func(i int) string { return formatDate(a.Value(i)) }
	case *array.Timestamp:
		format := timestampFormatter(a.DataType().(*arrow.TimestampType))
		return func(i int) string { return format(a.Value(i)) }
	case *array.Dictionary:
		format := formatter(a.Dictionary())
		return func(i int) string { return format(a.GetValueIndex(i)) }
	default:
		return func(i int) string { return display(values.ValueStr(i), maxValueWidth) }
	}
}

// formatString quotes the one text that would pass for a missing value.
func formatString(s string) string {
	if s == null {
		return `"null"`
	}
	return display(s, maxValueWidth)
}

func formatBinary(b []byte) string {
	return display("0x"+hex.EncodeToString(b[:min(len(b), maxValueWidth)]), maxValueWidth)
}
