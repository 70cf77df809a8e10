package render

import (
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"
)

var shortNames = map[arrow.Type]string{
	arrow.INT8: "i8", arrow.INT16: "i16", arrow.INT32: "i32", arrow.INT64: "i64",
	arrow.UINT8: "u8", arrow.UINT16: "u16", arrow.UINT32: "u32", arrow.UINT64: "u64",
	arrow.FLOAT16: "f16", arrow.FLOAT32: "f32", arrow.FLOAT64: "f64",
	arrow.STRING: "str", arrow.LARGE_STRING: "str", arrow.STRING_VIEW: "str",
	arrow.BINARY: "binary", arrow.LARGE_BINARY: "binary", arrow.BINARY_VIEW: "binary",
	arrow.DATE32: "date", arrow.DATE64: "date",
	arrow.INTERVAL_MONTHS: "interval", arrow.INTERVAL_DAY_TIME: "interval", arrow.INTERVAL_MONTH_DAY_NANO: "interval",
}

func typeName(t arrow.DataType) string {
	if name, ok := shortNames[t.ID()]; ok {
		return name
	}
	switch t := t.(type) {
	case *arrow.TimestampType:
		if t.TimeZone == "" {
			return fmt.Sprintf("timestamp[%s]", t.Unit)
		}
		return fmt.Sprintf("timestamp[%s, %s]", t.Unit, t.TimeZone)
	case arrow.DecimalType:
		return fmt.Sprintf("decimal(%d,%d)", t.GetPrecision(), t.GetScale())
	case *arrow.DictionaryType:
		return "dict[" + typeName(t.ValueType) + "]"
	case *arrow.Time32Type:
		return fmt.Sprintf("time[%s]", t.Unit)
	case *arrow.Time64Type:
		return fmt.Sprintf("time[%s]", t.Unit)
	case *arrow.FixedSizeBinaryType:
		return fmt.Sprintf("binary[%d]", t.ByteWidth)
	case arrow.ExtensionType:
		return t.ExtensionName()
	case *arrow.RunEndEncodedType:
		return "runs[" + typeName(t.Encoded()) + "]"
	case *arrow.MapType:
		return "map[" + typeName(t.KeyType()) + ", " + typeName(t.ItemType()) + "]"
	case *arrow.FixedSizeListType:
		return fmt.Sprintf("list[%s, %d]", typeName(t.Elem()), t.Len())
	case arrow.ListLikeType:
		return "list[" + typeName(t.Elem()) + "]"
	case *arrow.StructType:
		return "struct" + fieldTypes(t.Fields())
	case arrow.UnionType:
		return "union" + fieldTypes(t.Fields())
	default:
		return t.String()
	}
}

func fieldTypes(fields []arrow.Field) string {
	return sequence("[", "]", len(fields), func(k int) string { return fields[k].Name + ": " + typeName(fields[k].Type) })
}

// IsNumber reports whether a column of the type is aligned to the right.
func IsNumber(t arrow.DataType) bool {
	if dict, ok := t.(*arrow.DictionaryType); ok {
		return IsNumber(dict.ValueType)
	}
	return arrow.IsInteger(t.ID()) || arrow.IsDecimal(t.ID()) || arrow.IsFloating(t.ID())
}
