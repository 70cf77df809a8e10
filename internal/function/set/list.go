package set

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"sync"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/decimal128"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// List holds constants of any types, before they meet the value that they are
// compared with. The zero value is empty.
type List struct {
	batches []*batch
	size    int // without NULLs
	hasNull bool

	tables sync.Map // of a domain, so that every use of the list shares them
}

// A batch holds values of one type, in the one slice that suits it.
type batch struct {
	scalar.Type
	counts   []count
	floats   []float64
	texts    []string
	instants []time.Time
	literals []*scalar.Literal
}

// next returns the batch for one more value.
func (l *List) next(t scalar.Type) *batch {
	l.size++
	for _, b := range l.batches {
		if b.Kind == t.Kind && b.Scale == t.Scale {
			return b
		}
	}
	l.batches = append(l.batches, &batch{Type: t})
	return l.batches[len(l.batches)-1]
}

func (l *List) addCount(t scalar.Type, v count) {
	b := l.next(t)
	b.counts = append(b.counts, v)
}

func (l *List) addFloat(k scalar.Kind, v float64) {
	b := l.next(scalar.Of(k))
	b.floats = append(b.floats, v)
}

func (l *List) addText(k scalar.Kind, v string) {
	b := l.next(scalar.Of(k))
	b.texts = append(b.texts, v)
}

// AddLiteral adds a constant that is already an expression.
func (l *List) AddLiteral(v *scalar.Literal) {
	if v.IsNull() {
		l.hasNull = true
		return
	}
	b := l.next(v.Info().Type)
	b.literals = append(b.literals, v)
}

var (
	timeType     = reflect.TypeFor[time.Time]()
	durationType = reflect.TypeFor[time.Duration]()
	dateType     = reflect.TypeFor[arrow.Date32]()
	bytesType    = reflect.TypeFor[[]byte]()
)

// AddValue adds a Go value without making a literal of it. It returns false for
// the types that are rare in bulk, which are left to AddLiteral.
func (l *List) AddValue(v reflect.Value) bool {
	for _, wrapper := range []reflect.Kind{reflect.Interface, reflect.Pointer} {
		if v.Kind() == wrapper {
			v = v.Elem()
		}
	}
	switch {
	case !v.IsValid():
		l.hasNull = true
	case v.Type() == timeType:
		instant, _ := reflect.TypeAssert[time.Time](v)
		b := l.next(scalar.Type{Kind: scalar.Timestamp, Scale: 9})
		b.instants = append(b.instants, instant)
	case v.Type() == durationType:
		l.addCount(scalar.Type{Kind: scalar.Duration, Scale: 9}, decimal128.FromI64(v.Int()))
	case v.Type() == dateType:
		l.addCount(scalar.Of(scalar.Date), decimal128.FromI64(v.Int()))
	case v.Type() == bytesType:
		l.addText(scalar.Binary, string(v.Bytes()))
	case v.CanInt():
		l.addCount(scalar.Of(scalar.Int64), decimal128.FromI64(v.Int()))
	case v.CanUint() && v.Kind() != reflect.Uintptr:
		l.addCount(scalar.Of(scalar.Uint64), decimal128.FromU64(v.Uint()))
	case v.Kind() == reflect.Float32:
		l.addFloat(scalar.Float32, v.Float())
	case v.Kind() == reflect.Float64:
		l.addFloat(scalar.Float64, v.Float())
	case v.Kind() == reflect.String:
		l.addText(scalar.String, v.String())
	default:
		return false
	}
	return true
}

// AddArray adds the values of an array.
func (l *List) AddArray(a arrow.Array) error {
	if v := reflect.ValueOf(a); v.Kind() == reflect.Pointer && v.IsNil() {
		return errors.New("the array is nil")
	}
	add := l.reader(a)
	if add == nil {
		return fmt.Errorf("an array of %s cannot be searched", a.DataType())
	}
	for i := range a.Len() {
		add(i)
	}
	return nil
}

// reader returns the function that adds one row of a, or nil.
func (l *List) reader(a arrow.Array) func(int) {
	add := l.valueReader(a, column.TypeOf(a.DataType()))
	if add == nil {
		return nil
	}
	return func(i int) {
		if a.IsNull(i) {
			l.hasNull = true
		} else {
			add(i)
		}
	}
}

// valued is an array whose values Go reads as T.
type valued[T any] interface{ Value(i int) T }

func (l *List) valueReader(a arrow.Array, t scalar.Type) func(int) {
	switch a := a.(type) {
	case *array.Null:
		return func(int) { l.hasNull = true }
	case *array.Dictionary:
		if entry := l.reader(a.Dictionary()); entry != nil {
			return func(i int) { entry(a.GetValueIndex(i)) }
		}
	case *array.Boolean:
		return func(i int) {
			v := count{}
			if a.Value(i) {
				v = decimal128.FromI64(1)
			}
			l.addCount(t, v)
		}
	case *array.Date64:
		return func(i int) {
			l.addCount(scalar.Of(scalar.Date), decimal128.FromI64(int64(arrow.Date32FromTime(a.Value(i).ToTime()))))
		}
	case *array.Uint64:
		return func(i int) { l.addCount(t, decimal128.FromU64(a.Value(i))) }
	case *array.Decimal128:
		if t.Kind == scalar.Decimal {
			return func(i int) { l.addCount(t, a.Value(i)) }
		}
	case *array.Float32:
		return func(i int) { l.addFloat(scalar.Float32, float64(a.Value(i))) }
	case *array.Float64:
		return func(i int) { l.addFloat(scalar.Float64, a.Value(i)) }
	case valued[string]:
		return func(i int) { l.addText(scalar.String, strings.Clone(a.Value(i))) }
	case valued[[]byte]:
		return func(i int) { l.addText(scalar.Binary, string(a.Value(i))) }
	}
	for _, read := range countReaders {
		if value := read(a); value != nil {
			return func(i int) { l.addCount(t, decimal128.FromI64(value(i))) }
		}
	}
	return nil
}

var countReaders = []func(arrow.Array) func(int) int64{
	counts[int8], counts[int16], counts[int32], counts[int64], counts[uint8], counts[uint16], counts[uint32],
	counts[arrow.Date32], counts[arrow.Timestamp], counts[arrow.Time32], counts[arrow.Time64], counts[arrow.Duration],
}

func counts[T ~int8 | ~int16 | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32](a arrow.Array) func(int) int64 {
	if a, ok := a.(valued[T]); ok {
		return func(i int) int64 { return int64(a.Value(i)) }
	}
	return nil
}
