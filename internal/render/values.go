package render

import (
	"encoding/hex"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
)

const null = "null"

// Cells returns a function from a row number to what [Table] shows for it.
func Cells(values arrow.Array) func(row int) string { return formatter(values, formatString) }

// formatter returns a function from a row number to the text of that cell.
// text formats a string.
func formatter(values arrow.Array, text func(string) string) func(row int) string {
	format := valueFormatter(values, text)
	return func(row int) string {
		if values.IsNull(row) {
			return null
		}
		return format(row)
	}
}

// valueFormatter is formatter for rows that are not null.
func valueFormatter(values arrow.Array, text func(string) string) func(row int) string {
	switch a := values.(type) {
	case *array.Null:
		// It has no validity bitmap, so IsNull denies that its rows are null.
		return func(int) string { return null }
	case *array.Float16:
		return func(i int) string { return formatFloat(WidenHalf(a.Value(i).Uint16()), 32) }
	case *array.Float32:
		return func(i int) string { return formatFloat(float64(a.Value(i)), 32) }
	case *array.Float64:
		return func(i int) string { return formatFloat(a.Value(i), 64) }
	case *array.Decimal128:
		scale := a.DataType().(arrow.DecimalType).GetScale()
		return func(i int) string { return Decimal(a.Value(i).BigInt(), int(scale)) }
	case *array.Decimal256:
		scale := a.DataType().(arrow.DecimalType).GetScale()
		return func(i int) string { return Decimal(a.Value(i).BigInt(), int(scale)) }
	case array.ExtensionArray:
		return formatter(a.Storage(), text)
	case interface{ Value(int) string }: // strings, of any layout
		return func(i int) string { return text(a.Value(i)) }
	case interface{ Value(int) []byte }: // binary, of any layout
		return func(i int) string { return formatBinary(a.Value(i)) }
	case *array.Date32:
		return func(i int) string { return formatDate(a.Value(i)) }
	case *array.Date64:
		return func(i int) string { return time.UnixMilli(int64(a.Value(i))).UTC().Format(time.DateOnly) }
	case *array.Time32:
		return func(i int) string { return formatClock(int64(a.Value(i)), a.DataType().(*arrow.Time32Type).Unit) }
	case *array.Time64:
		return func(i int) string { return formatClock(int64(a.Value(i)), a.DataType().(*arrow.Time64Type).Unit) }
	case *array.Duration:
		return func(i int) string { return formatDuration(int64(a.Value(i)), a.DataType().(*arrow.DurationType).Unit) }
	case *array.MonthInterval:
		return func(i int) string { return formatInterval(int32(a.Value(i)), 0, 0) }
	case *array.DayTimeInterval:
		return func(i int) string {
			return formatInterval(0, a.Value(i).Days, time.Duration(a.Value(i).Milliseconds)*time.Millisecond)
		}
	case *array.MonthDayNanoInterval:
		return func(i int) string {
			return formatInterval(a.Value(i).Months, a.Value(i).Days, time.Duration(a.Value(i).Nanoseconds))
		}
	case *array.Timestamp:
		format := timestampFormatter(a.DataType().(*arrow.TimestampType))
		return func(i int) string { return format(a.Value(i)) }
	case *array.Dictionary:
		format := formatter(a.Dictionary(), text)
		return func(i int) string { return format(a.GetValueIndex(i)) }
	case *array.RunEndEncoded:
		format := formatter(a.Values(), text)
		return func(i int) string { return format(a.GetPhysicalIndex(i)) }
	case array.Union:
		return unionFormatter(a, text)
	case *array.Map:
		return mapFormatter(a)
	case array.ListLike:
		return listFormatter(a)
	case *array.Struct:
		return structFormatter(a)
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
