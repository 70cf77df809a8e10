package arrow18

import (
	"errors"
	"fmt"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	arrow15 "github.com/apache/arrow/go/v15/arrow"
)

// The two versions share no Go type, so to15.go and to18.go mirror each other. This
// file has what they can share.

type releaser interface {
	Retain()
	Release()
}

func releaseAll[T releaser](values *[]T) {
	for _, v := range *values {
		v.Release()
	}
}

// loan is the allocator, in either version, of a buffer whose bytes an array of the
// other version lends. It holds a reference to that array until the buffer is freed.
type loan struct{ lender releaser }

func borrow(lender releaser) loan {
	lender.Retain()
	return loan{lender}
}

func (l loan) Free([]byte) { l.lender.Release() }

// Such a buffer is not mutable, so these two are called only by mistake.

func (loan) Allocate(size int) []byte { return make([]byte, size) }

func (loan) Reallocate(size int, old []byte) []byte {
	grown := make([]byte, size)
	copy(grown, old)
	return grown
}

// refusal unwinds the conversion of a type.
type refusal struct{ error }

func refuse(what any) refusal {
	return refusal{fmt.Errorf("%v cannot be converted: %w", what, errors.ErrUnsupported)}
}

// catch, deferred, turns a refusal, or Arrow's panic at a malformed array, into an error.
func catch(err *error) {
	switch p := recover().(type) {
	case nil:
	case refusal:
		*err = fmt.Errorf("arrow18: %w", p.error)
	default:
		*err = fmt.Errorf("arrow18: malformed Arrow data: %v", p)
	}
}

func missing(what string) error { return fmt.Errorf("arrow18: the %s is nil", what) }

func noSchema(cause error) error {
	return errors.Join(errors.New("arrow18: the reader has no schema"), cause)
}

// storageOf sees through the extension types of either version.
func storageOf[DataType any](dt DataType) DataType {
	if extension, ok := any(dt).(interface{ StorageType() DataType }); ok {
		return storageOf(extension.StorageType())
	}
	return dt
}

const extensionName, extensionData = "ARROW:extension:name", "ARROW:extension:metadata"

// metadata is the keys and values of a field.
type metadata struct{ keys, values []string }

func (m metadata) get(key string) string {
	if i := slices.Index(m.keys, key); i >= 0 {
		return m.values[i]
	}
	return ""
}

// naming returns m with an extension type in it, or with none if name is empty.
func (m metadata) naming(name, data string) (named metadata) {
	for i, key := range m.keys {
		if key != extensionName && key != extensionData {
			named = metadata{append(named.keys, key), append(named.values, m.values[i])}
		}
	}
	if name != "" {
		named = metadata{append(named.keys, extensionName, extensionData), append(named.values, name, data)}
	}
	return named
}

// simpleTypes have no parameters.
var simpleTypes = []struct {
	v15 arrow15.DataType
	v18 arrow.DataType
}{
	{arrow15.Null, arrow.Null},
	{arrow15.PrimitiveTypes.Int8, arrow.PrimitiveTypes.Int8},
	{arrow15.PrimitiveTypes.Int16, arrow.PrimitiveTypes.Int16},
	{arrow15.PrimitiveTypes.Int32, arrow.PrimitiveTypes.Int32},
	{arrow15.PrimitiveTypes.Int64, arrow.PrimitiveTypes.Int64},
	{arrow15.PrimitiveTypes.Uint8, arrow.PrimitiveTypes.Uint8},
	{arrow15.PrimitiveTypes.Uint16, arrow.PrimitiveTypes.Uint16},
	{arrow15.PrimitiveTypes.Uint32, arrow.PrimitiveTypes.Uint32},
	{arrow15.PrimitiveTypes.Uint64, arrow.PrimitiveTypes.Uint64},
	{arrow15.PrimitiveTypes.Float32, arrow.PrimitiveTypes.Float32},
	{arrow15.PrimitiveTypes.Float64, arrow.PrimitiveTypes.Float64},
	{arrow15.PrimitiveTypes.Date32, arrow.PrimitiveTypes.Date32},
	{arrow15.PrimitiveTypes.Date64, arrow.PrimitiveTypes.Date64},
	{arrow15.FixedWidthTypes.Boolean, arrow.FixedWidthTypes.Boolean},
	{arrow15.FixedWidthTypes.Float16, arrow.FixedWidthTypes.Float16},
	{arrow15.FixedWidthTypes.MonthInterval, arrow.FixedWidthTypes.MonthInterval},
	{arrow15.FixedWidthTypes.DayTimeInterval, arrow.FixedWidthTypes.DayTimeInterval},
	{arrow15.FixedWidthTypes.MonthDayNanoInterval, arrow.FixedWidthTypes.MonthDayNanoInterval},
	{arrow15.BinaryTypes.String, arrow.BinaryTypes.String},
	{arrow15.BinaryTypes.Binary, arrow.BinaryTypes.Binary},
	{arrow15.BinaryTypes.LargeString, arrow.BinaryTypes.LargeString},
	{arrow15.BinaryTypes.LargeBinary, arrow.BinaryTypes.LargeBinary},
	{arrow15.BinaryTypes.StringView, arrow.BinaryTypes.StringView},
	{arrow15.BinaryTypes.BinaryView, arrow.BinaryTypes.BinaryView},
}
