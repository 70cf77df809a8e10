package column

import (
	"context"
	"fmt"
	"math"
	"strings"
	"sync/atomic"
	"testing"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// unchecked is an array without NULLs, whose buffers may be wrong.
func unchecked(dt arrow.DataType, rows int, buffers [][]int32, children ...arrow.ArrayData) *array.Data {
	list := []*memory.Buffer{nil}
	for _, b := range buffers {
		list = append(list, memory.NewBufferBytes(arrow.Int32Traits.CastToBytes(b)))
	}
	return array.NewData(dt, rows, list, children, 0, 0)
}

func int32Data(values ...int32) arrow.ArrayData {
	return unchecked(arrow.PrimitiveTypes.Int32, len(values), [][]int32{values})
}

func withDictionary(data *array.Data, dictionary arrow.ArrayData) arrow.ArrayData {
	data.SetDictionary(dictionary)
	return data
}

func inStruct(field arrow.ArrayData) arrow.ArrayData {
	return unchecked(arrow.StructOf(arrow.Field{Name: "inner", Type: field.DataType()}), field.Len(), nil, field)
}

func carriedColumn(chunks ...arrow.ArrayData) (*Column, error) {
	var arrays []arrow.Array
	rows := 0
	for _, data := range chunks {
		arrays, rows = append(arrays, rawArray{data: data}), rows+data.Len()
	}
	c, err := FromArrow(chunks[0].DataType(), arrays, int64(rows))
	if err == nil {
		_, err = c.Stats()
	}
	return c, err
}

func TestCarriedArraysAreValidated(t *testing.T) {
	i32 := arrow.PrimitiveTypes.Int32
	list, variants := arrow.ListOf(i32), []arrow.Field{{Name: "a", Type: i32}}
	codes, runs := &arrow.DictionaryType{IndexType: i32, ValueType: i32}, arrow.RunEndEncodedOf(i32, i32)
	two, deep := int32Data(1, 2), int32Data(1)
	for range maxDepth {
		deep = inStruct(deep)
	}
	for want, data := range map[string]arrow.ArrayData{
		"row 1 has offsets 1 to 3":         unchecked(list, 2, [][]int32{{0, 1, 3}}, two),
		"row 1 has offsets 2 to 1":         unchecked(list, 2, [][]int32{{0, 2, 1}}, two),
		"row 0 has offsets -1 to 1":        unchecked(list, 1, [][]int32{{-1, 1}}, two),
		"its offset buffer has 8 bytes":    unchecked(list, 2, [][]int32{{0, 1}}, two),
		"it has 0 children, not 1":         unchecked(list, 1, [][]int32{{0, 0}}),
		"it has type int32, not utf8":      unchecked(arrow.ListOf(arrow.BinaryTypes.String), 1, [][]int32{{0, 1}}, two),
		"its value buffer has 4 bytes":     unchecked(i32, 2, [][]int32{{7}}),
		"row 0 has offsets 0 to 5":         unchecked(arrow.BinaryTypes.String, 1, [][]int32{{0, 5}, {0}}),
		"views 13 bytes at offset 4":       unchecked(arrow.BinaryTypes.StringView, 1, [][]int32{{13, 0, 0, 4}, {0, 0, 0, 0}}),
		"of buffer 1":                      unchecked(arrow.BinaryTypes.StringView, 1, [][]int32{{13, 0, 1, 0}, {0, 0, 0, 0}}),
		"has 2 elements from offset 1":     unchecked(arrow.ListViewOf(i32), 1, [][]int32{{1}, {2}}, two),
		"too few for 1 lists of 3":         unchecked(arrow.FixedSizeListOf(3, i32), 1, nil, two),
		`"a" has 2 rows, not 3`:            unchecked(arrow.StructOf(variants...), 3, nil, two),
		"row 1 has an index outside":       withDictionary(unchecked(codes, 2, [][]int32{{1, 2}}), two),
		"row 0 has an index outside":       withDictionary(unchecked(codes, 1, [][]int32{{-1}}), two),
		`in "dictionary": it is missing`:   unchecked(codes, 1, [][]int32{{0}}),
		"the unknown type code 1":          unchecked(arrow.SparseUnionOf(variants, []int8{0}), 1, [][]int32{{1}}, two),
		"is row 2 of a variant with 2":     unchecked(arrow.DenseUnionOf(variants, []int8{0}), 1, [][]int32{{0}, {2}}, two),
		"run 1 does not end after row 2":   unchecked(runs, 2, nil, int32Data(2, 2), two),
		"2 runs of 2 values end at row 2,": unchecked(runs, 3, nil, two, two),
		"2 runs of 1 values":               unchecked(runs, 2, nil, two, int32Data(1)),
		"nested more than 64 deep":         deep,
	} {
		_, err := carriedColumn(inStruct(data))
		assert.ErrorContains(t, err, want)
	}
	_, err := carriedColumn(deep)
	assert.NoError(t, err)
}

func gatherRefs(dt arrow.DataType, bytes int64, refs ...nativeRef) (arrow.Array, error) {
	var budget atomic.Int64
	budget.Store(bytes)
	return Gather(context.Background(), dt, bytesAt(unsafe.Pointer(&refs[0]), 0, int64(16*len(refs))), nil, &budget)
}

// firstRows refers to the first n rows of each chunk.
func firstRows(t *testing.T, n int64, chunks ...arrow.ArrayData) (refs []nativeRef) {
	t.Helper()
	c, err := carriedColumn(chunks...)
	require.NoError(t, err)
	for _, data := range chunks {
		data.Retain() // for when c is garbage
	}
	for _, a := range c.form.(*carried).arrays {
		for row := range n {
			refs = append(refs, nativeRef{a, row})
		}
	}
	return refs
}

func TestGatherRefusesWhatDoesNotFit(t *testing.T) {
	nulls := array.NewNull(math.MaxInt32).Data()
	long := unchecked(arrow.ListOf(arrow.Null), 1, [][]int32{{0, math.MaxInt32}}, nulls)
	_, err := gatherRefs(long.DataType(), 1<<20, firstRows(t, 1, long)...)
	require.NoError(t, err)
	_, err = gatherRefs(long.DataType(), 1<<20, firstRows(t, 1, long, long)...)
	require.ErrorIs(t, err, ErrTooLong)
	_, err = gatherRefs(arrow.LargeListOf(arrow.Null), 1<<20, firstRows(t, 1, long, long)...)
	require.NoError(t, err)

	shortRuns := arrow.RunEndEncodedOf(arrow.PrimitiveTypes.Int16, arrow.PrimitiveTypes.Int32)
	run := unchecked(shortRuns, 20000, nil, unchecked(arrow.PrimitiveTypes.Int16, 1, [][]int32{{20000}}), int32Data(7))
	_, err = gatherRefs(shortRuns, 1<<20, firstRows(t, 20000, run, run)...)
	require.ErrorContains(t, err, "cannot hold 40000 rows")

	wide := unchecked(arrow.ListOf(arrow.PrimitiveTypes.Int32), 1, [][]int32{{0, 1000}}, int32Data(make([]int32, 1000)...))
	_, err = gatherRefs(wide.DataType(), 6000, firstRows(t, 1, wide, wide)...)
	require.ErrorIs(t, err, ErrNoMemory)
}

func TestGatherMergesDictionaries(t *testing.T) {
	dt := arrow.StructOf(arrow.Field{Name: "code", Type: &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrow.BinaryTypes.String}})
	hundredFrom := func(first int) arrow.ArrayData {
		var rows []string
		for i := range 100 {
			rows = append(rows, fmt.Sprintf(`{"code": "%d"}`, first+i))
		}
		a, _, err := array.FromJSON(memory.DefaultAllocator, dt, strings.NewReader("["+strings.Join(rows, ",")+"]"))
		require.NoError(t, err)
		return a.Data()
	}
	for second, entries := range map[int]int{0: 100, 28: 128, 29: 4} {
		got, err := gatherRefs(dt, 1<<20, firstRows(t, 2, hundredFrom(0), hundredFrom(second))...)
		require.NoError(t, err)
		codes := got.(*array.Struct).Field(0).(*array.Dictionary)
		assert.Equal(t, entries, codes.Dictionary().Len())
		assert.Equal(t, []string{"1", fmt.Sprint(second + 1)}, []string{codes.ValueStr(1), codes.ValueStr(3)})
	}
	_, err := gatherRefs(dt, 1<<20, firstRows(t, 100, hundredFrom(0), hundredFrom(29))...)
	assert.ErrorContains(t, err, "cannot hold 129 different values")
}

func TestGatherComputedLists(t *testing.T) {
	computed := func(form shape, width int32, values unsafe.Pointer, count int64) nativeRef {
		return nativeRef{&nativeArray{form: form, width: width, rows: count, values: values}, ^count}
	}
	cents, flags, secondIsNull := []int64{-5, 0, 250}, []bool{true, false}, byte(0b101)
	narrow := computed(formFixed, 8, unsafe.Pointer(&cents[0]), 3)
	narrow.array.validity = unsafe.Pointer(&secondIsNull)
	lists := []nativeRef{narrow, computed(formFixed, 8, nil, 0), narrow}
	for want, c := range map[string]struct {
		element arrow.DataType
		list    nativeRef
	}{
		`[true,false]`: {arrow.FixedWidthTypes.Boolean, computed(formFixed, 1, unsafe.Pointer(&flags[0]), 2)},
		`[["-0.05",null,"2.5"],[],["-0.05",null,"2.5"]]`: {
			arrow.ListOf(&arrow.Decimal128Type{Precision: 9, Scale: 2}), computed(formRefs, 16, unsafe.Pointer(&lists[0]), 3),
		},
	} {
		got, err := gatherRefs(arrow.ListOf(c.element), 1<<20, c.list)
		require.NoError(t, err)
		assert.JSONEq(t, want, got.ValueStr(0))
	}
}

func TestCarriedTypesAreInterned(t *testing.T) {
	zoned := func() arrow.DataType { return &arrow.TimestampType{Unit: arrow.Second, TimeZone: "UTC"} }
	cached := zoned()
	_, err := cached.(*arrow.TimestampType).GetZone()
	require.NoError(t, err)
	large := TypeOf(arrow.LargeListOf(zoned()))
	assert.True(t, large == TypeOf(arrow.LargeListOf(cached)))

	labelled := arrow.ListOfField(arrow.Field{Name: "item", Type: zoned(), Nullable: true, Metadata: arrow.MetadataFrom(map[string]string{"id": "1"})})
	plain := TypeOf(arrow.ListOf(zoned()))
	assert.False(t, plain == TypeOf(labelled))
	common, _ := scalar.Common(large, TypeOf(labelled))
	assert.True(t, common == plain)
	_, ok := scalar.Common(plain, TypeOf(arrow.ListOf(&arrow.TimestampType{Unit: arrow.Second})))
	assert.False(t, ok)
}
