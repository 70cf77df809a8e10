package arrow18

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
	"unsafe"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/extensions"
	"github.com/apache/arrow-go/v18/arrow/memory"
	arrow15 "github.com/apache/arrow/go/v15/arrow"
	array15 "github.com/apache/arrow/go/v15/arrow/array"
	memory15 "github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

// poisoning overwrites what is freed, so that a use after that shows.
type poisoning struct{ memory.Allocator }

func (poisoning) Free(b []byte) {
	for i := range b {
		b[i] = 0xdd
	}
}

func checked(t *testing.T) *memory.CheckedAllocator {
	mem := memory.NewCheckedAllocator(poisoning{memory.NewGoAllocator()})
	t.Cleanup(func() { awaitFreeing(t, mem) })
	return mem
}

// awaitFreeing collects garbage, which is when a frame lets go.
func awaitFreeing(t *testing.T, mem *memory.CheckedAllocator) {
	assert.Eventually(t, func() bool {
		runtime.GC()
		return mem.CurrentAlloc() == 0
	}, 10*time.Second, time.Millisecond)
	mem.AssertSize(t, 0)
}

var tagged = arrow.NewMetadata([]string{"unit"}, []string{"m"})

func recordOf(t *testing.T, mem memory.Allocator, dt arrow.DataType, values string) arrow.RecordBatch {
	a, _, err := array.FromJSON(mem, dt, strings.NewReader(values))
	require.NoError(t, err)
	defer a.Release()
	schema := arrow.NewSchema([]arrow.Field{{Name: "x", Type: dt, Nullable: true, Metadata: tagged}}, &tagged)
	return array.NewRecordBatch(schema, []arrow.Array{a}, -1)
}

type buffer interface {
	comparable
	Bytes() []byte
}

type arrayData[B buffer, Data any] interface {
	Buffers() []B
	Children() []Data
	Dictionary() Data
	Offset() int
	Len() int
}

// places lists where all the bytes of an array are.
func places[B buffer, Data arrayData[B, Data]](data Data) (found []string) {
	if fmt.Sprintf("%p", any(data)) == "0x0" {
		return nil
	}
	found = append(found, fmt.Sprint(data.Offset(), data.Len()))
	for _, b := range data.Buffers() {
		if b != *new(B) {
			found = append(found, fmt.Sprintf("%p %d", unsafe.SliceData(b.Bytes()), len(b.Bytes())))
		}
	}
	for _, child := range data.Children() {
		found = append(found, places[B](child)...)
	}
	return append(found, places[B](data.Dictionary())...)
}

type sample struct {
	typ    arrow.DataType
	values string
}

func samples() []sample {
	const numbers, texts, lists = `[1,null,3]`, `["YWJj",null,"YSBsb25nIGVub3VnaCB0ZXh0"]`, `[[1,2],null,[3,null]]`
	item := arrow.Field{Name: "element", Type: arrow.PrimitiveTypes.Int8, Nullable: true, Metadata: tagged}
	pair := []arrow.Field{item, {Name: "s", Type: arrow.BinaryTypes.String}}
	word := &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Uint8, ValueType: arrow.BinaryTypes.String, Ordered: true}
	sorted := arrow.MapOfWithMetadata(arrow.BinaryTypes.String, tagged, item.Type, tagged)
	sorted.KeysSorted = true
	sorted.SetItemNullable(false)
	all := []sample{
		{&arrow.Decimal128Type{Precision: 20, Scale: 2}, numbers}, {&arrow.Decimal256Type{Precision: 50, Scale: 1}, numbers},
		{&arrow.TimestampType{Unit: arrow.Millisecond, TimeZone: "UTC"}, numbers}, {arrow.FixedWidthTypes.Duration_us, numbers},
		{arrow.FixedWidthTypes.Time32ms, numbers}, {arrow.FixedWidthTypes.Time64ns, numbers},
		{&arrow.FixedSizeBinaryType{ByteWidth: 3}, `["YWJj",null,"ZGVm"]`},
		{arrow.ListOfField(item), lists}, {arrow.LargeListOfField(item), lists}, {arrow.FixedSizeListOfField(2, item), lists},
		{arrow.ListViewOfField(item), lists}, {arrow.LargeListViewOfField(item), lists},
		{arrow.StructOf(pair...), `[{"element":1,"s":"a"},null,{"element":null,"s":"b"}]`},
		{arrow.SparseUnionOf(pair, []int8{4, 2}), `[[4,1],[2,"a"],[4,null]]`}, {arrow.DenseUnionOf(pair, []int8{4, 2}), `[[4,1],[2,"a"],[4,null]]`},
		{word, texts}, {arrow.ListOf(word), `[["a"],null,["b","a"]]`}, {sorted, `[[],null,[{"key":"a","value":1}]]`},
		{arrow.RunEndEncodedOf(arrow.PrimitiveTypes.Int16, arrow.BinaryTypes.String), `["a","a","b"]`},
	}
	special := map[arrow.Type]string{
		arrow.NULL: `[null,null,null]`, arrow.BOOL: `[true,null,false]`, arrow.INTERVAL_MONTHS: `[{"months":1},null,{"months":2}]`,
		arrow.INTERVAL_DAY_TIME: `[{"days":1},null,{"days":2}]`, arrow.INTERVAL_MONTH_DAY_NANO: `[{"days":1},null,{"months":2}]`,
	}
	for _, simple := range simpleTypes {
		values := special[simple.v18.ID()]
		if _, ok := simple.v18.(arrow.BinaryDataType); ok {
			values = texts
		} else if values == "" {
			values = numbers
		}
		all = append(all, sample{simple.v18, values})
	}
	return all
}

func TestEveryTypeHasASample(t *testing.T) {
	seen := map[arrow.Type]bool{arrow.EXTENSION: true, arrow.DECIMAL32: true, arrow.DECIMAL64: true} // in tests of their own
	for _, s := range samples() {
		seen[s.typ.ID()] = true
	}
	for id := arrow.NULL; !strings.HasPrefix(id.String(), "Type("); id++ {
		assert.True(t, seen[id], id)
	}
}

func TestRecordsGoBothWaysInPlace(t *testing.T) {
	for _, s := range samples() {
		for _, first := range []int64{0, 1, 3} {
			t.Run(fmt.Sprint(s.typ, " from ", first), func(t *testing.T) {
				mem := memory.NewCheckedAllocator(poisoning{memory.NewGoAllocator()})
				defer mem.AssertSize(t, 0)
				whole := recordOf(t, mem, s.typ, s.values)
				rec := whole.NewSlice(first, 3)
				whole.Release()
				schema, where := rec.Schema(), places[*memory.Buffer](rec.Column(0).Data())

				old, err := RecordToV15(rec)
				require.NoError(t, err)
				rec.Release()
				assert.Equal(t, where, places[*memory15.Buffer](old.Column(0).Data()))
				assert.Equal(t, s.typ.ID().String(), old.Column(0).DataType().ID().String())

				back, err := RecordToV18(old)
				require.NoError(t, err)
				defer back.Release()
				old.Release()
				assert.Equal(t, where, places[*memory.Buffer](back.Column(0).Data()))
				assert.Equal(t, schema.String(), back.Schema().String())
				assert.True(t, schema.Equal(back.Schema()))
				assert.True(t, arrow.TypeEqual(s.typ, back.Column(0).DataType(), arrow.CheckMetadata()))
				assert.Equal(t, tagged, back.Schema().Metadata())
				want := recordOf(t, memory.DefaultAllocator, s.typ, s.values).NewSlice(first, 3)
				assert.True(t, array.RecordEqual(want, back), "%v is not %v", back, want)
			})
		}
	}
}

func TestMemoryOfV15IsHeldAndFreed(t *testing.T) {
	mem := memory15.NewCheckedAllocator(poisoning{memory.NewGoAllocator()})
	schema := arrow15.NewSchema([]arrow15.Field{{Name: "x", Type: arrow15.ListOf(arrow15.BinaryTypes.String)}}, nil)
	old, _, err := array15.RecordFromJSON(mem, schema, strings.NewReader(`[{"x":["a","b"]}]`))
	require.NoError(t, err)
	rec, err := RecordToV18(old)
	require.NoError(t, err)
	old.Release()
	child := rec.Column(0).(*array.List).ListValues()
	child.Retain()
	rec.Release()
	assert.Equal(t, `["a" "b"]`, child.String())
	child.Release()
	mem.AssertSize(t, 0)
}

func TestNarrowDecimalsAreWidened(t *testing.T) {
	for _, dt := range []arrow.DataType{&arrow.Decimal32Type{Precision: 5, Scale: 1}, &arrow.Decimal64Type{Precision: 5, Scale: 1}} {
		rec := recordOf(t, checked(t), dt, `["9","-1.5",null,"2"]`)
		part := rec.NewSlice(1, 4)
		old, err := RecordToV15(part)
		require.NoError(t, err)
		rec.Release()
		part.Release()
		assert.Equal(t, &arrow15.Decimal128Type{Precision: 5, Scale: 1}, old.Column(0).DataType())
		text, err := old.Column(0).MarshalJSON()
		require.NoError(t, err)
		assert.JSONEq(t, `["-1.5",null,"2"]`, string(text))
	}
}

func TestExtensionsTravelInMetadata(t *testing.T) {
	const id = `"00000000-0000-0000-0000-000000000001"`
	uuid := extensions.NewUUIDType()
	for _, s := range []sample{
		{uuid, `[null,` + id + `]`},
		{arrow.ListOf(uuid), `[[` + id + `]]`},
		{arrow.MapOf(uuid, uuid), `[[{"key":` + id + `,"value":` + id + `}]]`},
	} {
		rec := recordOf(t, checked(t), s.typ, s.values)
		old, err := RecordToV15(rec)
		require.NoError(t, err)
		assert.Contains(t, old.Column(0).DataType().String(), "fixed_size_binary[16]")
		back, err := RecordToV18(old)
		require.NoError(t, err)
		assert.True(t, rec.Schema().Equal(back.Schema()), back.Schema())
		assert.True(t, array.RecordEqual(rec, back))
		releaseAll(&[]releaser{rec, old, back})
	}
}

// json15 is the extension type arrow.json, which v18 has built in, for v15.
type json15 struct{ arrow15.ExtensionBase }

type jsonArray15 struct{ array15.ExtensionArrayBase }

func (*json15) ArrayType() reflect.Type { return reflect.TypeFor[jsonArray15]() }
func (*json15) ExtensionName() string   { return "arrow.json" }
func (*json15) Serialize() string       { return "" }

func (*json15) ExtensionEquals(other arrow15.ExtensionType) bool {
	return other.ExtensionName() == "arrow.json"
}

func (*json15) Deserialize(storage arrow15.DataType, _ string) (arrow15.ExtensionType, error) {
	return &json15{arrow15.ExtensionBase{Storage: storage}}, nil
}

func TestAnExtensionThatBothKnowStaysOne(t *testing.T) {
	require.NoError(t, arrow15.RegisterExtensionType(&json15{}))
	defer func() { assert.NoError(t, arrow15.UnregisterExtensionType("arrow.json")) }()
	dt, err := extensions.NewJSONType(arrow.BinaryTypes.String)
	require.NoError(t, err)
	rec := recordOf(t, checked(t), dt, `["[1]",null]`)
	old, err := RecordToV15(rec)
	require.NoError(t, err)
	require.IsType(t, &jsonArray15{}, old.Column(0))
	assert.Equal(t, tagged.Keys(), old.Schema().Field(0).Metadata.Keys())
	back, err := RecordToV18(old)
	require.NoError(t, err)
	assert.True(t, rec.Schema().Equal(back.Schema()), back.Schema())
	assert.Equal(t, places[*memory.Buffer](rec.Column(0).Data()), places[*memory.Buffer](back.Column(0).Data()))
	releaseAll(&[]releaser{rec, old, back})
}

func numbers(t *testing.T, mem memory.Allocator) []arrow.RecordBatch {
	return []arrow.RecordBatch{recordOf(t, mem, arrow.PrimitiveTypes.Int64, `[1,2]`), recordOf(t, mem, arrow.PrimitiveTypes.Int64, `[null,4,5]`)}
}

func tableOf(t *testing.T, mem memory.Allocator) arrow.Table {
	records := numbers(t, mem)
	defer releaseAll(&records)
	return array.NewTableFromRecords(records[0].Schema(), records)
}

func readerOf(t *testing.T, mem memory.Allocator) array.RecordReader {
	records := numbers(t, mem)
	defer releaseAll(&records)
	r, err := array.NewRecordReader(records[0].Schema(), records)
	require.NoError(t, err)
	return r
}

func TestTablesGoBothWaysInPlace(t *testing.T) {
	table := tableOf(t, checked(t))
	where := places[*memory.Buffer](table.Column(0).Data().Chunk(1).Data())
	old, err := TableToV15(table)
	require.NoError(t, err)
	table.Release()
	back, err := TableToV18(old)
	require.NoError(t, err)
	defer back.Release()
	old.Release()
	assert.Equal(t, where, places[*memory.Buffer](back.Column(0).Data().Chunk(1).Data()))
	assert.True(t, array.TableEqual(tableOf(t, memory.DefaultAllocator), back))
}

type failing struct{ array.RecordReader }

var errBroken = errors.New("broken")

func (failing) Err() error { return errBroken }

func TestReadersGoBothWays(t *testing.T) {
	for stop := range 4 {
		source := readerOf(t, checked(t))
		old, err := ReaderToV15(failing{source})
		require.NoError(t, err)
		source.Release()
		r, err := ReaderToV18(old)
		require.NoError(t, err)
		old.Release()
		r.Retain()
		r.Release()
		var kept []arrow.RecordBatch
		for len(kept) < stop && r.Next() {
			r.RecordBatch().Retain()
			kept = append(kept, r.RecordBatch())
		}
		assert.Equal(t, stop == 3, errors.Is(r.Err(), errBroken))
		r.Release()
		assert.False(t, r.Next())
		require.Len(t, kept, min(stop, 2))
		for i, rec := range kept {
			assert.True(t, array.RecordEqual(numbers(t, memory.DefaultAllocator)[i], rec))
			rec.Release()
		}
	}
}

func sum(t *testing.T, f *frame.Frame) int64 {
	table, err := f.Agg(frame.Col("x").Sum()).Collect()
	require.NoError(t, err)
	rec, err := Record(table)
	require.NoError(t, err)
	assert.Equal(t, places[*memory15.Buffer](table.Record().Column(0).Data()), places[*memory.Buffer](rec.Column(0).Data()))
	rec.Release()
	values, err := frame.Column[int64](table, "x")
	require.NoError(t, err)
	return values[0]
}

func TestFramesHoldTheirOwnReferences(t *testing.T) {
	mem := checked(t)
	rec, table, r := recordOf(t, mem, arrow.PrimitiveTypes.Int64, `[5,null,7]`), tableOf(t, mem), readerOf(t, mem)
	frames := []*frame.Frame{FromRecord(rec), FromTable(table), FromReader(r)}
	releaseAll(&[]releaser{rec, table, r})
	for _, f := range frames {
		assert.EqualValues(t, 12, sum(t, f))
	}
}

// long has a new record for each Next.
type long struct {
	array.RecordReader
	mem     *memory.CheckedAllocator
	left    int
	current arrow.RecordBatch
	most    int // bytes in use at once
}

func (l *long) RecordBatch() arrow.RecordBatch { return l.current }

func (l *long) Next() bool {
	if l.current != nil {
		l.current.Release()
	}
	if l.current, l.left = nil, l.left-1; l.left < 0 {
		return false
	}
	b := array.NewRecordBuilder(l.mem, l.Schema())
	defer b.Release()
	b.Field(0).(*array.Int64Builder).AppendValues(slices.Repeat([]int64{3}, 1<<16), nil)
	l.current, l.most = b.NewRecordBatch(), max(l.most, l.mem.CurrentAlloc())
	return true
}

func TestALongStreamIsFreedAsItIsRead(t *testing.T) {
	const records = 200 // of 512 KiB
	r := &long{RecordReader: readerOf(t, memory.DefaultAllocator), mem: checked(t), left: records}
	table, err := FromReader(r).Agg(frame.Col("x").Sum()).Collect(frame.Threads(2))
	require.NoError(t, err)
	values, err := frame.Column[int64](table, "x")
	require.NoError(t, err)
	assert.Equal(t, []int64{3 * records << 16}, values)
	assert.Less(t, r.most, 40<<20)
}

type unknownType struct{ arrow.NullType }

func (*unknownType) ID() arrow.Type { return 99 }

func TestErrors(t *testing.T) {
	for want, f := range map[string]*frame.Frame{"record": FromRecord(nil), "table": FromTable(nil), "reader": FromReader(nil)} {
		_, err := f.Collect()
		assert.ErrorContains(t, err, "the "+want+" is nil")
	}
	_, err := RecordToV18(nil)
	assert.ErrorContains(t, err, "the record is nil")

	r, err := array.NewRecordReader(arrow.NewSchema([]arrow.Field{{Name: "x", Type: &unknownType{}}}, nil), nil)
	require.NoError(t, err)
	_, err = Reader(t.Context(), FromReader(r))
	assert.ErrorIs(t, err, errors.ErrUnsupported)

	_, err = FromReader(failing{readerOf(t, memory.DefaultAllocator)}).Collect()
	assert.ErrorIs(t, err, errBroken)
}

func TestAReaderOfResults(t *testing.T) {
	f := FromTable(tableOf(t, memory.DefaultAllocator))
	r, err := Reader(t.Context(), f)
	require.NoError(t, err)
	defer r.Release()
	runtime.LockOSThread() // as under a call from C
	defer runtime.UnlockOSThread()
	var values []string
	for r.Next() {
		assert.True(t, r.Schema().Equal(r.RecordBatch().Schema()))
		values = append(values, strings.Trim(r.RecordBatch().Column(0).String(), "[]"))
	}
	require.NoError(t, r.Err())
	assert.Equal(t, "1 2 (null) 4 5", strings.Join(values, " "))

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = Reader(ctx, f)
	assert.ErrorIs(t, err, context.Canceled)
}
