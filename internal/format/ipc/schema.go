package ipc

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// layout is the way in which an array lies in buffers.
type layout int

const (
	nullLayout layout = iota
	bitLayout
	fixedLayout
	textLayout
	viewLayout
	listLayout
	listViewLayout
	fixedListLayout
	structLayout
	sparseLayout
	denseLayout
	runLayout
	codedLayout
)

// buffers is the number of buffers of a layout, without those that views point into.
func (l layout) buffers() int {
	switch l {
	case nullLayout, runLayout:
		return 0
	case fixedListLayout, structLayout, sparseLayout:
		return 1
	case textLayout, listViewLayout:
		return 3
	}
	return 2
}

// field is a column, or an array within one.
type field struct {
	name     string
	typ      arrow.DataType // as it is returned
	layout   layout
	width    int64 // the bytes of a stored value, offset or index; the elements of a fixed-size list
	unsigned bool  // of an integer
	children []*field
	refusal  error // why its values cannot be read

	// These are set for codedLayout.
	id      int64
	entries *field
}

// visit calls do for f and for every field within it.
func (f *field) visit(do func(*field)) {
	do(f)
	for _, child := range f.children {
		child.visit(do)
	}
	if f.entries != nil {
		f.entries.visit(do)
	}
}

// schema is the columns of a file.
type schema struct {
	arrow   *arrow.Schema
	columns []*field
	entries map[int64]*field // of each dictionary
}

// schemaReader bounds its work by the size of the metadata: fields can share their
// children and names, so a small schema could otherwise stand for an endless one.
type schemaReader struct {
	schema
	budget int
}

func readSchema(t table) (*schema, error) {
	if t.integer(0, 2, 0) != 0 {
		return nil, errors.New("its numbers are big-endian, which cannot be read")
	}
	r := schemaReader{schema{entries: map[int64]*field{}}, 8 * len(t.bytes)}
	var names []string
	for column := range t.tables(1) {
		f, err := r.field(column, 0)
		if err = cmp.Or(t.err, err); err != nil {
			return nil, fmt.Errorf("column %q: %w", column.text(0), err)
		}
		r.columns, names = append(r.columns, f), append(names, f.name)
	}
	for i, name := range scan.UniqueNames(names) {
		r.columns[i].name = name
	}
	r.arrow = arrow.NewSchema(arrowFields(r.columns), nil)
	return &r.schema, t.err
}

func arrowFields(fields []*field) []arrow.Field {
	converted := make([]arrow.Field, len(fields))
	for i, f := range fields {
		converted[i] = arrow.Field{Name: f.name, Type: f.typ, Nullable: true}
	}
	return converted
}

func (r *schemaReader) field(t table, depth int) (*field, error) {
	f, coded := &field{name: t.text(0)}, t.has(4)
	if coded {
		depth++
	}
	if depth > maxDepth {
		return nil, fmt.Errorf("its type is nested more than %d deep", maxDepth)
	}
	for child := range t.tables(5) {
		c, err := r.field(child, depth+1)
		if err != nil {
			return nil, err
		}
		f.children = append(f.children, c)
	}
	if err := f.setType(t.integer(2, 1, 0), t.table(3)); err != nil {
		return nil, err
	}
	r.budget -= 64 + len(f.name)
	if stamp, ok := f.typ.(*arrow.TimestampType); ok {
		r.budget -= len(stamp.TimeZone)
	}
	switch {
	case r.budget < 0:
		return nil, corrupt("the schema has more fields than its size can hold")
	case coded:
		return r.coded(f, t.table(4))
	}
	return f, nil
}

// coded returns the field whose values are indices into a dictionary of entries.
func (r *schemaReader) coded(entries *field, t table) (*field, error) {
	f := &field{name: entries.name, id: t.integer(0, 8, 0), entries: entries, typ: arrow.PrimitiveTypes.Int32, width: 4}
	if t.has(1) {
		f.setInteger(t.table(1))
	}
	if f.typ == nil || f.width > 8 {
		return nil, corrupt("the indices of a dictionary have no valid type")
	}
	if other, ok := r.entries[f.id]; ok && !sameField(other, entries) {
		return nil, corrupt("dictionary %d has two types, %s and %s", f.id, other.typ, entries.typ)
	}
	r.entries[f.id] = entries
	f.layout, f.typ = codedLayout, &arrow.DictionaryType{IndexType: f.typ, ValueType: entries.typ, Ordered: t.flag(2)}
	return f, nil
}

func sameField(a, b *field) bool {
	return a.id == b.id && a.width == b.width && arrow.TypeEqual(a.typ, b.typ) &&
		slices.EqualFunc(a.children, b.children, sameField) && (a.entries == nil || sameField(a.entries, b.entries))
}

// The members of the union Type, in Schema.fbs.
const (
	typeNull = iota + 1
	typeInt
	typeFloat
	typeBinary
	typeUtf8
	typeBool
	typeDecimal
	typeDate
	typeTime
	typeTimestamp
	typeInterval
	typeList
	typeStruct
	typeUnion
	typeFixedBinary
	typeFixedList
	typeMap
	typeDuration
	typeLargeBinary
	typeLargeUtf8
	typeLargeList
	typeRuns
	typeBinaryView
	typeUtf8View
	typeListView
	typeLargeListView
)

// simpleTypes have neither parameters nor children.
var simpleTypes = map[int64]field{
	typeNull:        {typ: arrow.Null, layout: nullLayout},
	typeBool:        {typ: arrow.FixedWidthTypes.Boolean, layout: bitLayout},
	typeBinary:      {typ: arrow.BinaryTypes.Binary, layout: textLayout, width: 4},
	typeUtf8:        {typ: arrow.BinaryTypes.String, layout: textLayout, width: 4},
	typeLargeBinary: {typ: arrow.BinaryTypes.LargeBinary, layout: textLayout, width: 8},
	typeLargeUtf8:   {typ: arrow.BinaryTypes.LargeString, layout: textLayout, width: 8},
	typeBinaryView:  {typ: arrow.BinaryTypes.BinaryView, layout: viewLayout, width: 16},
	typeUtf8View:    {typ: arrow.BinaryTypes.StringView, layout: viewLayout, width: 16},
}

// setType completes a field that has its children.
func (f *field) setType(kind int64, t table) error {
	switch simple, ok := simpleTypes[kind]; {
	case kind > typeLargeListView:
		return fmt.Errorf("its type, number %d, is newer than this reader", kind)
	case len(f.children) > 0 || kind == typeStruct || kind == typeUnion:
		f.setNested(kind, t)
	case ok:
		f.typ, f.layout, f.width = simple.typ, simple.layout, simple.width
	default:
		f.setFixed(kind, t)
	}
	if f.typ == nil {
		return corrupt("type number %d has parameters or children that it cannot have", kind)
	}
	return nil
}

// pick returns the i-th type, or nil.
func pick(i int64, types ...arrow.DataType) arrow.DataType {
	if i < 0 || i >= int64(len(types)) {
		return nil
	}
	return types[i]
}

func (f *field) setFixed(kind int64, t table) {
	types := arrow.FixedWidthTypes
	f.layout = fixedLayout
	switch kind {
	case typeInt:
		f.setInteger(t)
		return
	case typeDecimal:
		f.setDecimal(t)
		return
	case typeFloat:
		f.typ = pick(t.integer(0, 2, 0), types.Float16, arrow.PrimitiveTypes.Float32, arrow.PrimitiveTypes.Float64)
	case typeDate:
		f.typ = pick(t.integer(0, 2, 1), types.Date32, types.Date64)
	case typeTime:
		f.typ = pick(t.integer(0, 2, 1), types.Time32s, types.Time32ms, types.Time64us, types.Time64ns)
	case typeTimestamp:
		if unit := t.integer(0, 2, 0); 0 <= unit && unit <= 3 {
			f.typ = &arrow.TimestampType{Unit: arrow.TimeUnit(unit), TimeZone: t.text(1)}
		}
	case typeDuration:
		f.typ = pick(t.integer(0, 2, 1), types.Duration_s, types.Duration_ms, types.Duration_us, types.Duration_ns)
	case typeInterval:
		f.typ = pick(t.integer(0, 2, 0), types.MonthInterval, types.DayTimeInterval, types.MonthDayNanoInterval)
	case typeFixedBinary:
		if size := t.integer(0, 4, 0); size >= 0 {
			f.typ = &arrow.FixedSizeBinaryType{ByteWidth: int(size)}
		}
	}
	if fixed, ok := f.typ.(arrow.FixedWidthDataType); ok {
		f.width = int64(fixed.BitWidth() / 8)
	}
	if kind == typeTime && t.integer(1, 4, 32) != 8*f.width {
		f.typ = nil
	}
}

var integerTypes = map[int64][2]arrow.DataType{
	8:  {arrow.PrimitiveTypes.Int8, arrow.PrimitiveTypes.Uint8},
	16: {arrow.PrimitiveTypes.Int16, arrow.PrimitiveTypes.Uint16},
	32: {arrow.PrimitiveTypes.Int32, arrow.PrimitiveTypes.Uint32},
	64: {arrow.PrimitiveTypes.Int64, arrow.PrimitiveTypes.Uint64},
	// Only Polars writes these.
	128: {&arrow.Decimal128Type{Precision: 38}, &arrow.Decimal128Type{Precision: 38}},
}

func (f *field) setInteger(t table) {
	bits := t.integer(0, 4, 0)
	f.typ, f.width, f.unsigned = integerTypes[bits][0], bits/8, !t.flag(1)
	if f.unsigned {
		f.typ = integerTypes[bits][1]
	}
}

var decimalDigits = map[int64]int32{32: 9, 64: 18, 128: 38, 256: 76}

func (f *field) setDecimal(t table) {
	precision, scale, bits := int32(t.integer(0, 4, 0)), int32(t.integer(1, 4, 0)), t.integer(2, 4, 128)
	if precision < 1 || precision > decimalDigits[bits] {
		return
	}
	most := max(decimalDigits[bits], 38)
	if scale < -most || scale > most { // Arrow looks scales up in a table
		f.refusal, scale = fmt.Errorf("a decimal of scale %d cannot be read", scale), -1
	}
	f.typ, f.width = &arrow.Decimal128Type{Precision: precision, Scale: scale}, bits/8
	if bits == 256 {
		f.typ = &arrow.Decimal256Type{Precision: precision, Scale: scale}
	}
}

func (f *field) setNested(kind int64, t table) {
	switch {
	case kind == typeStruct:
		f.typ, f.layout = arrow.StructOf(arrowFields(f.children)...), structLayout
	case kind == typeUnion:
		f.setUnion(t)
	case kind == typeRuns && len(f.children) == 2:
		if runs := arrow.RunEndEncodedOf(f.children[0].typ, f.children[1].typ); runs.ValidRunEndsType(runs.RunEnds()) {
			f.typ, f.layout = runs, runLayout
		}
	case len(f.children) == 1:
		f.setList(kind, t, f.children[0])
	}
}

func (f *field) setList(kind int64, t table, item *field) {
	switch kind {
	case typeList:
		f.typ, f.layout, f.width = arrow.ListOf(item.typ), listLayout, 4
	case typeLargeList:
		f.typ, f.layout, f.width = arrow.LargeListOf(item.typ), listLayout, 8
	case typeListView:
		f.typ, f.layout, f.width = arrow.ListViewOf(item.typ), listViewLayout, 4
	case typeLargeListView:
		f.typ, f.layout, f.width = arrow.LargeListViewOf(item.typ), listViewLayout, 8
	case typeFixedList:
		if f.layout, f.width = fixedListLayout, t.integer(0, 4, 0); f.width > 0 {
			f.typ = arrow.FixedSizeListOf(int32(f.width), item.typ)
		} else if f.width == 0 { // Arrow v15 has no such type
			f.typ, f.refusal = arrow.ListOf(item.typ), errors.New("a fixed-size list of no elements cannot be read")
		}
	case typeMap:
		if item.layout == structLayout && len(item.children) == 2 {
			pairs := arrow.MapOf(item.children[0].typ, item.children[1].typ)
			pairs.KeysSorted = t.flag(0)
			f.typ, f.layout, f.width, item.typ = pairs, listLayout, 4, pairs.Elem()
		}
	}
}

func (f *field) setUnion(t table) {
	ids, mode := t.vector(1, 4), t.integer(0, 2, 0)
	if len(ids) > 0 && len(ids) != 4*len(f.children) {
		return
	}
	var codes []arrow.UnionTypeCode
	for i := range f.children {
		code := uint32(i)
		if len(ids) > 0 {
			code = binary.LittleEndian.Uint32(ids[4*i:])
		}
		if code > uint32(arrow.MaxUnionTypeCode) || slices.Contains(codes, int8(code)) {
			return
		}
		codes = append(codes, int8(code))
	}
	switch mode {
	case 0:
		f.typ, f.layout = arrow.SparseUnionOf(arrowFields(f.children), codes), sparseLayout
	case 1:
		f.typ, f.layout = arrow.DenseUnionOf(arrowFields(f.children), codes), denseLayout
	}
}
