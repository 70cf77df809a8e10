package govalue

import (
	"strings"
	"time"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
)

// UntypedReader returns a function that copies a row of rec into a new slice.
func UntypedReader(rec arrow.Record) func(row int) []any {
	columns := columnsOf(rec).untyped()
	return func(row int) []any {
		values := make([]any, len(columns))
		for i, value := range columns {
			values[i] = value(row)
		}
		return values
	}
}

func (m members) untyped() []func(row int) any {
	values := make([]func(int) any, len(m.arrays))
	for i, a := range m.arrays {
		values[i] = untyped(a)
	}
	return values
}

func (m members) maps() func(row int) map[string]any {
	members := m.untyped()
	return func(row int) map[string]any {
		values := make(map[string]any, len(members))
		for i, value := range members {
			values[m.names[i]] = value(row)
		}
		return values
	}
}

// untyped reads an array in the Go type that is nearest to its own. It cannot
// fail: what no such type holds comes as text.
func untyped(a arrow.Array) func(row int) any {
	value, null := untypedValue(a), nullTest(a)
	if null == nil {
		return value
	}
	return func(row int) any {
		if null(row) {
			return nil
		}
		return value(row)
	}
}

func untypedValue(a arrow.Array) func(row int) any {
	switch a := a.(type) {
	case *array.Boolean:
		return boxed(a.Value)
	case *array.Int8:
		return boxed(a.Value)
	case *array.Int16:
		return boxed(a.Value)
	case *array.Int32:
		return boxed(a.Value)
	case *array.Int64:
		return boxed(a.Value)
	case *array.Uint8:
		return boxed(a.Value)
	case *array.Uint16:
		return boxed(a.Value)
	case *array.Uint32:
		return boxed(a.Value)
	case *array.Uint64:
		return boxed(a.Value)
	case *array.Float16:
		return func(row int) any { return a.Value(row).Float32() }
	case *array.Float32:
		return boxed(a.Value)
	case *array.Float64:
		return boxed(a.Value)
	case interface{ Value(int) string }:
		return func(row int) any { return strings.Clone(a.Value(row)) }
	case interface{ Value(int) []byte }:
		return func(row int) any { return append([]byte{}, a.Value(row)...) }
	case *array.Decimal128:
		if read := storeDecimal(a, &shape{class: stringClass}); read != nil {
			return stored[string](read)
		}
	case *array.Date32, *array.Date64, *array.Timestamp:
		zone, err := zoneOf(a)
		if err != nil {
			zone = time.UTC // the instant is the same
		}
		return stored[time.Time](storeTime(a, zone))
	case *array.Time32, *array.Time64, *array.Duration:
		return stored[time.Duration](storeDuration(a))
	case *array.Dictionary:
		value := untypedValue(a.Dictionary())
		return func(row int) any { return value(a.GetValueIndex(row)) }
	case array.ExtensionArray:
		return untypedValue(a.Storage())
	case *array.Struct:
		return boxed(membersOf(a).maps())
	case array.ListLike:
		element := untyped(a.ListValues())
		return func(row int) any {
			start, end := a.ValueOffsets(row)
			values := make([]any, end-start)
			for k := range values {
				values[k] = element(int(start) + k)
			}
			return values
		}
	}
	return boxed(a.ValueStr)
}

func boxed[V any](value func(row int) V) func(row int) any {
	return func(row int) any { return value(row) }
}

func stored[V any](read store) func(row int) any {
	return func(row int) any {
		var v V
		if err := read(row, unsafe.Pointer(&v)); err != nil {
			return err.value
		}
		return v
	}
}
