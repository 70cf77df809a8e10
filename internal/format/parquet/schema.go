package parquet

import (
	"fmt"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// column is a top-level field of the file.
type column struct {
	field      arrow.Field
	newBuilder func(rows int) builder // nil if the column cannot be read yet
	stored     string                 // its Parquet type, for messages
	leaf       int                    // its position among a row group's chunks
	physical   format.Type
	width      int // bytes in a stored value; 0 for booleans and byte arrays
}

// columnsOf returns the top-level fields of a schema tree, which the footer
// lists depth first, and the number of its leaves.
func columnsOf(tree []format.SchemaElement) (columns []column, leaves int, err error) {
	if len(tree) == 0 {
		return nil, 0, corrupt("the footer has no schema")
	}
	var names []string
	next := 1
	for range tree[0].NumChildren.V {
		first, leaf := next, leaves
		for pending := 1; pending > 0; pending-- {
			if next == len(tree) || tree[next].NumChildren.V < 0 {
				return nil, 0, corrupt("the schema is cut short")
			}
			if isLeaf(&tree[next]) {
				leaves++
			}
			pending += int(tree[next].NumChildren.V)
			next++
		}
		c := columnOf(&tree[first])
		c.leaf = leaf
		columns = append(columns, c)
		names = append(names, strings.ToValidUTF8(tree[first].Name, "\uFFFD"))
	}
	if next != len(tree) {
		return nil, 0, corrupt("the schema has fields outside its root")
	}
	for i, name := range scan.UniqueNames(names) {
		columns[i].field.Name = name
	}
	return columns, leaves, nil
}

func isLeaf(e *format.SchemaElement) bool { return e.Type.Valid && e.NumChildren.V == 0 }

func columnOf(e *format.SchemaElement) column {
	c := column{physical: e.Type.V, width: storedWidth(e)}
	c.field.Nullable = e.RepetitionType.V != format.Required
	logical := logicalType(e)
	_, isList := logical.(*format.ListType)
	_, isMap := logical.(*format.MapType)
	switch {
	case isList || e.RepetitionType.V == format.Repeated:
		c.field.Type, c.stored = arrow.ListOf(arrow.Null), "a list"
	case isMap:
		c.field.Type, c.stored = arrow.ListOf(arrow.Null), "a map"
	case !isLeaf(e):
		c.field.Type, c.stored = arrow.StructOf(), "a struct"
	case e.ConvertedType.Valid && e.ConvertedType.V == deprecated.Interval:
		c.field.Type, c.stored = arrow.FixedWidthTypes.MonthDayNanoInterval, "INTERVAL"
	case c.physical == format.FixedLenByteArray && c.width <= 0:
		c.field.Type, c.stored = arrow.Null, fmt.Sprintf("%s of length %d", c.physical, c.width)
	default:
		c.field.Type, c.newBuilder = leafType(c.physical, logical)
		c.stored = c.physical.String()
		if logical != nil {
			c.stored = fmt.Sprintf("%s stored as %s", logical, c.physical)
		}
	}
	return c
}

func storedWidth(e *format.SchemaElement) int {
	switch e.Type.V {
	case format.Int32, format.Float:
		return 4
	case format.Int64, format.Double:
		return 8
	case format.Int96:
		return 12
	case format.FixedLenByteArray:
		return int(e.TypeLength.V)
	}
	return 0
}

// logicalType returns the annotation of e, or nil, translating a legacy one.
func logicalType(e *format.SchemaElement) format.LogicalTypeValue {
	if e.LogicalType.Value != nil || !e.ConvertedType.Valid {
		return e.LogicalType.Value
	}
	millis := format.TimeUnit{Value: &format.MilliSeconds{}}
	micros := format.TimeUnit{Value: &format.MicroSeconds{}}
	switch legacy := e.ConvertedType.V; legacy {
	case deprecated.UTF8, deprecated.Enum, deprecated.Json:
		return &format.StringType{}
	case deprecated.List:
		return &format.ListType{}
	case deprecated.Map, deprecated.MapKeyValue:
		return &format.MapType{}
	case deprecated.Decimal:
		return &format.DecimalType{Precision: e.Precision.V, Scale: e.Scale.V}
	case deprecated.Date:
		return &format.DateType{}
	case deprecated.TimeMillis:
		return &format.TimeType{IsAdjustedToUTC: true, Unit: millis}
	case deprecated.TimeMicros:
		return &format.TimeType{IsAdjustedToUTC: true, Unit: micros}
	case deprecated.TimestampMillis:
		return &format.TimestampType{IsAdjustedToUTC: true, Unit: millis}
	case deprecated.TimestampMicros:
		return &format.TimestampType{IsAdjustedToUTC: true, Unit: micros}
	case deprecated.Int8, deprecated.Int16, deprecated.Int32, deprecated.Int64:
		return &format.IntType{BitWidth: 8 << (legacy - deprecated.Int8), IsSigned: true}
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		return &format.IntType{BitWidth: 8 << (legacy - deprecated.Uint8)}
	}
	return nil
}

// leafType pairs the Arrow type of a flat column with its builder, which is nil
// for a type that cannot be read yet or an annotation that does not fit.
func leafType(physical format.Type, logical format.LogicalTypeValue) (arrow.DataType, func(rows int) builder) {
	isBytes := physical == format.ByteArray || physical == format.FixedLenByteArray
	switch t := logical.(type) {
	case nil, *format.NullType, *format.UUIDType, *format.BsonType, *format.GeometryType, *format.GeographyType:
		return plainType(physical)
	case *format.StringType, *format.EnumType, *format.JsonType:
		if isBytes {
			return textOf(arrow.BinaryTypes.String)
		}
	case *format.IntType:
		return integerType(physical, t)
	case *format.DateType:
		if physical == format.Int32 {
			return fixedOf(arrow.FixedWidthTypes.Date32, unchanged[int32])
		}
	case *format.TimestampType:
		if unit, ok := timeUnit(t.Unit); ok && physical == format.Int64 {
			typ := &arrow.TimestampType{Unit: unit}
			if t.IsAdjustedToUTC {
				typ.TimeZone = "UTC"
			}
			return fixedOf(typ, unchanged[int64])
		}
	case *format.DecimalType:
		return decimalType(physical, t)
	case *format.TimeType:
		unit, _ := timeUnit(t.Unit)
		if unit == arrow.Millisecond {
			return arrow.FixedWidthTypes.Time32ms, nil
		}
		return &arrow.Time64Type{Unit: unit}, nil
	case *format.Float16Type:
		return arrow.FixedWidthTypes.Float16, nil
	}
	return arrow.Null, nil
}

func plainType(physical format.Type) (arrow.DataType, func(rows int) builder) {
	switch physical {
	case format.Boolean:
		return fixedOf(arrow.FixedWidthTypes.Boolean, unchanged[uint8])
	case format.Int32:
		return fixedOf(arrow.PrimitiveTypes.Int32, unchanged[int32])
	case format.Int64:
		return fixedOf(arrow.PrimitiveTypes.Int64, unchanged[int64])
	case format.Int96:
		return fixedOf(&arrow.TimestampType{Unit: arrow.Microsecond}, microsFromInt96)
	case format.Float:
		return fixedOf(arrow.PrimitiveTypes.Float32, unchanged[float32])
	case format.Double:
		return fixedOf(arrow.PrimitiveTypes.Float64, unchanged[float64])
	case format.ByteArray, format.FixedLenByteArray:
		return textOf(arrow.BinaryTypes.Binary)
	}
	return arrow.Null, nil
}

func integerType(physical format.Type, t *format.IntType) (arrow.DataType, func(rows int) builder) {
	type layout struct {
		physical format.Type
		bits     int8
		signed   bool
	}
	switch (layout{physical, t.BitWidth, t.IsSigned}) {
	case layout{format.Int32, 8, true}:
		return fixedOf(arrow.PrimitiveTypes.Int8, narrowed[int8])
	case layout{format.Int32, 16, true}:
		return fixedOf(arrow.PrimitiveTypes.Int16, narrowed[int16])
	case layout{format.Int32, 32, true}, layout{format.Int64, 64, true}:
		return plainType(physical)
	case layout{format.Int32, 8, false}:
		return fixedOf(arrow.PrimitiveTypes.Uint8, narrowed[uint8])
	case layout{format.Int32, 16, false}:
		return fixedOf(arrow.PrimitiveTypes.Uint16, narrowed[uint16])
	case layout{format.Int32, 32, false}:
		return fixedOf(arrow.PrimitiveTypes.Uint32, unchanged[uint32])
	case layout{format.Int64, 64, false}:
		return fixedOf(arrow.PrimitiveTypes.Uint64, unchanged[uint64])
	}
	return arrow.Null, nil
}

func decimalType(physical format.Type, t *format.DecimalType) (arrow.DataType, func(rows int) builder) {
	if t.Precision < 1 || t.Scale < 0 || t.Scale > t.Precision {
		return arrow.Null, nil
	}
	if t.Precision > maxDecimalDigits {
		return &arrow.Decimal256Type{Precision: t.Precision, Scale: t.Scale}, nil
	}
	typ := &arrow.Decimal128Type{Precision: t.Precision, Scale: t.Scale}
	switch physical {
	case format.Int32, format.Int64:
		return fixedOf(typ, digits(t.Precision).fromIntegers)
	case format.ByteArray, format.FixedLenByteArray:
		return fixedOf(typ, digits(t.Precision).fromBytes)
	}
	return arrow.Null, nil
}

func timeUnit(unit format.TimeUnit) (arrow.TimeUnit, bool) {
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		return arrow.Millisecond, true
	case *format.MicroSeconds:
		return arrow.Microsecond, true
	case *format.NanoSeconds:
		return arrow.Nanosecond, true
	}
	return arrow.Nanosecond, false
}
