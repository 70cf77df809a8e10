package parquet

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// place is the way from a column down to one of its nodes.
type place struct {
	path                   []string
	fields                 []int // for each array on the way, the field to follow; unused for a list
	definition, repetition uint8 // the highest levels
}

func (p place) enter(name string, r format.FieldRepetitionType) place {
	p.path = append(slices.Clip(p.path), name)
	if r != format.Required {
		p.definition++
	}
	if r == format.Repeated {
		p.repetition++
	}
	return p
}

func (p place) follow(field int) place {
	p.fields = append(slices.Clip(p.fields), field)
	return p
}

// leaf is a column as Parquet counts them: one without children.
type leaf struct {
	place
	storage
}

// tree is a Parquet schema, depth first.
type tree struct {
	elements []format.SchemaElement
	leaves   []*leaf
}

// maxPath keeps levels within a byte.
const maxPath = 200

// add returns the field as ARROW:schema should have it. Readers take levels from
// there too, and Arrow does not enforce that a field has no NULL, so all are nullable.
func (t *tree) add(f arrow.Field, r format.FieldRepetitionType, at place) (stored arrow.Field, err error) {
	if len(at.path) > maxPath {
		return f, errors.New("its type is nested too deeply for Parquet")
	}
	if extension, ok := f.Type.(arrow.ExtensionType); ok {
		f.Type = extension.StorageType()
	}
	f.Nullable = r == format.Optional
	switch dt := f.Type.(type) {
	case *arrow.MapType:
		at = t.group(f.Name, r, 1, at, annotate(&format.MapType{}, deprecated.Map))
		at = t.group("key_value", format.Repeated, 2, at, annotation{}).follow(0)
		key, err := t.add(arrow.Field{Name: "key", Type: dt.KeyType()}, format.Required, at.follow(0))
		if err != nil {
			return f, err
		}
		item, err := t.add(arrow.Field{Name: "value", Type: dt.ItemType()}, format.Optional, at.follow(1))
		if err != nil {
			return f, err
		}
		f.Type = arrow.MapOf(key.Type, item.Type)
	case arrow.ListLikeType:
		at = t.group(f.Name, r, 1, at, annotate(&format.ListType{}, deprecated.List))
		at = t.group("list", format.Repeated, 1, at, annotation{})
		element, err := t.add(arrow.Field{Name: "element", Type: dt.Elem()}, format.Optional, at.follow(0))
		if err != nil {
			return f, err
		}
		// Not a list of fixed size, since pyarrow cannot read a NULL one.
		if f.Type = arrow.ListOfField(element); dt.ID() == arrow.LARGE_LIST {
			f.Type = arrow.LargeListOfField(element)
		}
	case *arrow.StructType:
		if dt.NumFields() == 0 {
			return f, errors.New("Parquet has no struct without fields; drop it, or write Arrow IPC") //nolint:staticcheck // a name
		}
		at = t.group(f.Name, r, dt.NumFields(), at, annotation{})
		fields := dt.Fields()
		for i := range fields {
			if fields[i], err = t.add(fields[i], format.Optional, at.follow(i)); err != nil {
				return f, err
			}
		}
		f.Type = arrow.StructOf(fields...)
	default:
		s := storageOf(dt)
		if s.add == nil {
			return f, fmt.Errorf("the type %s does not exist in Parquet; drop it, or write Arrow IPC", dt)
		}
		e := s.element(f.Name, r)
		if e.Type = thrift.New(s.physical); s.physical == format.FixedLenByteArray {
			e.TypeLength = thrift.New(int32(s.width))
		}
		if d, ok := s.logical.(*format.DecimalType); ok {
			e.Precision, e.Scale = thrift.New(d.Precision), thrift.New(d.Scale)
		}
		t.elements, t.leaves = append(t.elements, e), append(t.leaves, &leaf{at.enter(f.Name, r), s})
	}
	return f, nil
}

func (t *tree) group(name string, r format.FieldRepetitionType, children int, at place, a annotation) place {
	e := a.element(name, r)
	e.NumChildren = thrift.New(int32(children))
	t.elements = append(t.elements, e)
	return at.enter(name, r)
}

// annotation is what a physical type stands for, also in the words of old readers.
type annotation struct {
	logical format.LogicalTypeValue
	legacy  thrift.Null[deprecated.ConvertedType]
}

func annotate(logical format.LogicalTypeValue, legacy deprecated.ConvertedType) annotation {
	return annotation{logical, thrift.New(legacy)}
}

func (a annotation) element(name string, r format.FieldRepetitionType) format.SchemaElement {
	return format.SchemaElement{Name: name, RepetitionType: thrift.New(r), LogicalType: format.LogicalType{Value: a.logical}, ConvertedType: a.legacy}
}

// order is how statistics compare stored values.
type order uint8

const (
	signed order = iota
	unsigned
	floating
	unordered
)

// storage is how the values of an Arrow type are stored.
type storage struct {
	physical format.Type
	width    int // of a fixed-length byte array
	annotation
	order order
	add   adder
}

// storageOf returns the zero value for a type that cannot be stored.
func storageOf(dt arrow.DataType) storage {
	switch dt := dt.(type) {
	case *arrow.NullType:
		return storage{physical: format.Int32, annotation: annotation{logical: &format.NullType{}}, add: addInt32[int32]}
	case *arrow.BooleanType:
		return storage{physical: format.Boolean, add: addBooleans}
	case *arrow.Int8Type:
		return integer(8, signed, addInt32[int8])
	case *arrow.Int16Type:
		return integer(16, signed, addInt32[int16])
	case *arrow.Int32Type:
		return storage{physical: format.Int32, add: addInt32[int32]}
	case *arrow.Int64Type, *arrow.DurationType:
		return storage{physical: format.Int64, add: addInt64}
	case *arrow.Uint8Type:
		return integer(8, unsigned, addInt32[uint8])
	case *arrow.Uint16Type:
		return integer(16, unsigned, addInt32[uint16])
	case *arrow.Uint32Type:
		return integer(32, unsigned, addInt32[int32])
	case *arrow.Uint64Type:
		return integer(64, unsigned, addInt64)
	case *arrow.Float16Type:
		return storage{format.FixedLenByteArray, 2, annotation{logical: &format.Float16Type{}}, unordered, addFixed(2)}
	case *arrow.Float32Type:
		return storage{physical: format.Float, order: floating, add: addInt32[int32]}
	case *arrow.Float64Type:
		return storage{physical: format.Double, order: floating, add: addInt64}
	case arrow.DecimalType:
		return decimal(dt)
	case *arrow.StringType, *arrow.LargeStringType:
		return storage{physical: format.ByteArray, annotation: annotate(&format.StringType{}, deprecated.UTF8), order: unsigned, add: addTexts}
	case *arrow.BinaryType, *arrow.LargeBinaryType:
		return storage{physical: format.ByteArray, order: unsigned, add: addTexts}
	case *arrow.FixedSizeBinaryType:
		if dt.ByteWidth > 0 {
			return storage{physical: format.FixedLenByteArray, width: dt.ByteWidth, order: unsigned, add: addFixed(dt.ByteWidth)}
		}
	case *arrow.Date32Type:
		return storage{physical: format.Int32, annotation: annotate(&format.DateType{}, deprecated.Date), add: addInt32[int32]}
	case *arrow.Date64Type:
		return storage{physical: format.Int32, annotation: annotate(&format.DateType{}, deprecated.Date), add: addDays}
	case *arrow.TimestampType:
		return timestamp(dt)
	case *arrow.Time32Type:
		s := storage{physical: format.Int32, annotation: annotation{logical: &format.TimeType{Unit: unitOf(dt.Unit)}}, add: addInt32[int32]}
		if dt.Unit == arrow.Second {
			s.add = addClockSeconds
		}
		return s
	case *arrow.Time64Type:
		return storage{physical: format.Int64, annotation: annotation{logical: &format.TimeType{Unit: unitOf(dt.Unit)}}, add: addInt64}
	case *arrow.MonthIntervalType, *arrow.DayTimeIntervalType, *arrow.MonthDayNanoIntervalType:
		return storage{format.FixedLenByteArray, 12, annotate(nil, deprecated.Interval), unordered, addIntervals}
	}
	return storage{}
}

func integer(size int8, o order, add adder) storage {
	s, legacy := storage{physical: format.Int32, order: o, add: add}, deprecated.Uint8
	if size == 64 {
		s.physical = format.Int64
	}
	if o == signed {
		legacy = deprecated.Int8
	}
	legacy += deprecated.ConvertedType(bits.TrailingZeros8(uint8(size) / 8))
	s.annotation = annotate(&format.IntType{BitWidth: size, IsSigned: o == signed}, legacy)
	return s
}

func decimal(dt arrow.DecimalType) storage {
	precision, scale := dt.GetPrecision(), dt.GetScale()
	if precision < 1 || scale < 0 || scale > precision {
		return storage{}
	}
	s := storage{annotation: annotate(&format.DecimalType{Precision: precision, Scale: scale}, deprecated.Decimal)}
	words := dt.(arrow.FixedWidthDataType).BitWidth() / 64
	switch {
	case precision <= 9 && words == 2:
		s.physical, s.add = format.Int32, func(v *values, a arrow.Array, from, to int) error { return narrow(&v.int32s, a, from, to) }
	case precision <= 18 && words == 2:
		s.physical, s.add = format.Int64, func(v *values, a arrow.Array, from, to int) error { return narrow(&v.int64s, a, from, to) }
	case precision <= 38 || words == 2:
		s.physical, s.width, s.add = format.FixedLenByteArray, 16, addDecimals(words, 2)
	default:
		s.physical, s.width, s.add = format.FixedLenByteArray, 32, addDecimals(words, 4)
	}
	return s
}

func timestamp(dt *arrow.TimestampType) storage {
	s := storage{physical: format.Int64, add: addInt64}
	s.logical = &format.TimestampType{IsAdjustedToUTC: dt.TimeZone != "", Unit: unitOf(dt.Unit)}
	if dt.Unit == arrow.Second {
		s.add = addSeconds
	}
	switch {
	case dt.TimeZone == "" || dt.Unit == arrow.Nanosecond: // old readers know neither
	case dt.Unit == arrow.Microsecond:
		s.legacy = thrift.New(deprecated.TimestampMicros)
	default:
		s.legacy = thrift.New(deprecated.TimestampMillis)
	}
	return s
}

// unitOf returns milliseconds for seconds, which Parquet lacks.
func unitOf(unit arrow.TimeUnit) format.TimeUnit {
	switch unit {
	case arrow.Nanosecond:
		return format.TimeUnit{Value: &format.NanoSeconds{}}
	case arrow.Microsecond:
		return format.TimeUnit{Value: &format.MicroSeconds{}}
	}
	return format.TimeUnit{Value: &format.MilliSeconds{}}
}
