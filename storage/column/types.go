package column

import (
	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/scalar"
)

var plainTypes = map[scalar.Kind]arrow.DataType{
	scalar.Null:    arrow.Null,
	scalar.Bool:    arrow.FixedWidthTypes.Boolean,
	scalar.Int8:    arrow.PrimitiveTypes.Int8,
	scalar.Int16:   arrow.PrimitiveTypes.Int16,
	scalar.Int32:   arrow.PrimitiveTypes.Int32,
	scalar.Int64:   arrow.PrimitiveTypes.Int64,
	scalar.Uint8:   arrow.PrimitiveTypes.Uint8,
	scalar.Uint16:  arrow.PrimitiveTypes.Uint16,
	scalar.Uint32:  arrow.PrimitiveTypes.Uint32,
	scalar.Uint64:  arrow.PrimitiveTypes.Uint64,
	scalar.Float32: arrow.PrimitiveTypes.Float32,
	scalar.Float64: arrow.PrimitiveTypes.Float64,
	scalar.String:  arrow.BinaryTypes.String,
	scalar.Binary:  arrow.BinaryTypes.Binary,
	scalar.Date:    arrow.FixedWidthTypes.Date32,
}

// TypeOf returns the type that Quiver sees in an Arrow type.
func TypeOf(dt arrow.DataType) scalar.Type {
	switch dt := dt.(type) {
	case *arrow.Decimal128Type:
		if 0 <= dt.Scale && dt.Scale <= scalar.MaxPrecision {
			return scalar.DecimalOf(int(max(dt.Precision, dt.Scale)), int(dt.Scale))
		}
	case *arrow.TimestampType:
		return scalar.Type{Kind: scalar.Timestamp, Scale: 3 * int(dt.Unit&3), Zone: dt.TimeZone}
	case *arrow.Time32Type:
		return scalar.Type{Kind: scalar.Time, Scale: 3 * int(dt.Unit&1)}
	case *arrow.Time64Type:
		return scalar.Type{Kind: scalar.Time, Scale: 6 + 3*int(dt.Unit&1)}
	case *arrow.DurationType:
		return scalar.Type{Kind: scalar.Duration, Scale: 3 * int(dt.Unit&3)}
	case *arrow.Date64Type:
		return scalar.Of(scalar.Date)
	case *arrow.DictionaryType:
		_, nested := dt.ValueType.(*arrow.DictionaryType)
		if t := TypeOf(dt.ValueType); t.Kind.IsOrdered() && !nested && arrow.IsInteger(dt.IndexType.ID()) {
			return t
		}
	case *arrow.LargeStringType, *arrow.StringViewType:
		return scalar.Of(scalar.String)
	case *arrow.LargeBinaryType, *arrow.BinaryViewType, *arrow.FixedSizeBinaryType:
		return scalar.Of(scalar.Binary)
	}
	for kind, plain := range plainTypes {
		if plain.ID() == dt.ID() {
			return scalar.Of(kind)
		}
	}
	return carriedType(dt)
}

// ArrowType returns the Arrow type of a result column.
func ArrowType(t scalar.Type) arrow.DataType {
	switch t.Kind {
	case scalar.Decimal:
		return &arrow.Decimal128Type{Precision: int32(t.Precision), Scale: int32(t.Scale)}
	case scalar.Timestamp:
		return &arrow.TimestampType{Unit: arrow.TimeUnit(t.Scale / 3), TimeZone: t.Zone}
	case scalar.Time:
		if t.Rep() == scalar.RepI32 {
			return &arrow.Time32Type{Unit: arrow.TimeUnit(t.Scale / 3)}
		}
		return &arrow.Time64Type{Unit: arrow.TimeUnit(t.Scale / 3)}
	case scalar.Duration:
		return &arrow.DurationType{Unit: arrow.TimeUnit(t.Scale / 3)}
	case scalar.Moments, scalar.CoMoments: // between the stages of a query
		return &arrow.FixedSizeBinaryType{ByteWidth: t.Rep().Size()}
	case scalar.List, scalar.Struct, scalar.Opaque:
		if f, ok := t.Foreign.(*foreign); ok {
			return f.dt
		}
		return arrow.Null
	}
	return plainTypes[t.Kind]
}
