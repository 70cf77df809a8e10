package parquet

import (
	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/decimal128"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"
)

// leafType is how stored values become an array. The zero value is a type that cannot be read.
type leafType struct {
	typ        arrow.DataType
	size       int // bytes for each element, besides any text
	newBuilder func(*leaf) builder
}

// intervalType is the one annotation that exists only in the legacy form.
type intervalType struct{}

func (*intervalType) FieldID() int16 { return 9 }
func (*intervalType) String() string { return "INTERVAL" }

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
	case deprecated.Interval:
		return &intervalType{}
	}
	return nil
}

func (l *leaf) typeOf(logical format.LogicalTypeValue, hint arrow.DataType) leafType {
	isFixed := func(width int) bool { return l.physical == format.FixedLenByteArray && l.width == width }
	switch t := logical.(type) {
	case nil, *format.BsonType, *format.GeometryType, *format.GeographyType:
		return l.plainType(hint)
	case *format.NullType:
		return fixedOf(arrow.Null, noValues)
	case *format.StringType, *format.EnumType, *format.JsonType:
		if l.isBytes() {
			return textOf(arrow.BinaryTypes.String, checkUTF8)
		}
	case *format.UUIDType:
		if isFixed(16) {
			return textOf(arrow.BinaryTypes.String, spellUUIDs)
		}
	case *format.Float16Type:
		if isFixed(2) {
			return fixedOf(arrow.PrimitiveTypes.Float32, fromFloat16)
		}
	case *intervalType:
		if isFixed(12) {
			return fixedOf(arrow.FixedWidthTypes.MonthDayNanoInterval, fromInterval)
		}
	case *format.IntType:
		return l.integerType(t, hint)
	case *format.DateType:
		if l.physical == format.Int32 {
			return fixedOf(arrow.FixedWidthTypes.Date32, unchanged[int32])
		}
	case *format.TimestampType:
		return l.timestampType(t, hint)
	case *format.TimeType:
		return l.timeType(t, hint)
	case *format.DecimalType:
		return l.decimalType(t.Precision, t.Scale)
	}
	return leafType{}
}

func (l *leaf) plainType(hint arrow.DataType) leafType {
	switch l.physical {
	case format.Boolean:
		return fixedOf(arrow.FixedWidthTypes.Boolean, unchanged[uint8])
	case format.Int32:
		typ := hintedInteger(hint, &arrow.Int32Type{})
		if clock, ok := typ.(*arrow.Time32Type); ok {
			return fixedOf(typ, timesOfDay[int32](clock.Unit))
		}
		return fixedOf(typ, unchanged[int32])
	case format.Int64:
		return fixedOf(hintedInteger(hint, &arrow.Int64Type{}), unchanged[int64])
	case format.Int96:
		typ := &arrow.TimestampType{Unit: arrow.Microsecond}
		if was, ok := hint.(*arrow.TimestampType); ok {
			if typ.TimeZone = was.TimeZone; was.Unit == arrow.Nanosecond {
				return fixedOf(was, nanosFromInt96)
			}
		}
		return fixedOf(typ, microsFromInt96)
	case format.Float:
		return fixedOf(arrow.PrimitiveTypes.Float32, unchanged[float32])
	case format.Double:
		return fixedOf(arrow.PrimitiveTypes.Float64, unchanged[float64])
	case format.ByteArray, format.FixedLenByteArray:
		return textOf(arrow.BinaryTypes.Binary, nil)
	}
	return leafType{}
}

func (l *leaf) integerType(t *format.IntType, hint arrow.DataType) leafType {
	type layout struct {
		physical format.Type
		bits     int8
		signed   bool
	}
	switch (layout{l.physical, t.BitWidth, t.IsSigned}) {
	case layout{format.Int32, 8, true}:
		return fixedOf(arrow.PrimitiveTypes.Int8, narrowed[int8])
	case layout{format.Int32, 16, true}:
		return fixedOf(arrow.PrimitiveTypes.Int16, narrowed[int16])
	case layout{format.Int32, 32, true}, layout{format.Int64, 64, true}:
		return l.plainType(hint)
	case layout{format.Int32, 8, false}:
		return fixedOf(arrow.PrimitiveTypes.Uint8, narrowed[uint8])
	case layout{format.Int32, 16, false}:
		return fixedOf(arrow.PrimitiveTypes.Uint16, narrowed[uint16])
	case layout{format.Int32, 32, false}:
		return fixedOf(arrow.PrimitiveTypes.Uint32, unchanged[uint32])
	case layout{format.Int64, 64, false}:
		return fixedOf(arrow.PrimitiveTypes.Uint64, unchanged[uint64])
	}
	return leafType{}
}

func (l *leaf) timestampType(t *format.TimestampType, hint arrow.DataType) leafType {
	unit, ok := timeUnit(t.Unit)
	if !ok || l.physical != format.Int64 {
		return leafType{}
	}
	typ := &arrow.TimestampType{Unit: unit}
	if t.IsAdjustedToUTC {
		typ.TimeZone = "UTC"
	}
	if was, ok := hint.(*arrow.TimestampType); ok {
		if t.IsAdjustedToUTC && was.TimeZone != "" {
			typ.TimeZone = was.TimeZone
		}
		if was.Unit == arrow.Second && unit == arrow.Millisecond {
			typ.Unit = arrow.Second
			return fixedOf(typ, inSeconds(unchanged[int64]))
		}
	}
	return fixedOf(typ, unchanged[int64])
}

func (l *leaf) timeType(t *format.TimeType, hint arrow.DataType) leafType {
	switch unit, ok := timeUnit(t.Unit); {
	case ok && unit != arrow.Millisecond && l.physical == format.Int64:
		return fixedOf(&arrow.Time64Type{Unit: unit}, timesOfDay[int64](unit))
	case ok && unit == arrow.Millisecond && l.physical == format.Int32:
		if was, ok := hint.(*arrow.Time32Type); ok && was.Unit == arrow.Second {
			return fixedOf(was, inSeconds(timesOfDay[int32](unit)))
		}
		return fixedOf(arrow.FixedWidthTypes.Time32ms, timesOfDay[int32](unit))
	}
	return leafType{}
}

func (l *leaf) decimalType(precision, scale int32) leafType {
	d, typ := decimals{l.physical, int(precision)}, &arrow.Decimal128Type{Precision: precision, Scale: scale}
	switch {
	case precision < 1 || precision > 76 || scale < 0 || scale > precision:
	case !l.isBytes() && l.physical != format.Int32 && l.physical != format.Int64:
	case precision <= 18 && !l.isNested:
		most := int64(decimal128.GetScaleMultiplier(d.digits).LowBits()) - 1
		return leafType{typ, 8, func(*leaf) builder {
			return &fixedBuilder[int64]{typ: arrow.PrimitiveTypes.Int64, convert: d.narrow, most: most}
		}}
	case precision <= 38:
		return fixedOf(typ, d.wide)
	case l.isBytes():
		return fixedOf(&arrow.Decimal256Type{Precision: precision, Scale: scale}, d.widest)
	}
	return leafType{}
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
