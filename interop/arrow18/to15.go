package arrow18

import (
	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/bitutil"
	arrow15 "github.com/apache/arrow/go/v15/arrow"
	array15 "github.com/apache/arrow/go/v15/arrow/array"
	decimal15 "github.com/apache/arrow/go/v15/arrow/decimal128"
	memory15 "github.com/apache/arrow/go/v15/arrow/memory"
)

// RecordToV15 returns a v18 record as one of v15.
func RecordToV15(rec arrow.RecordBatch) (arrow15.Record, error) {
	if rec == nil {
		return nil, missing("record")
	}
	return recordTo15(rec, nil, nil)
}

// TableToV15 returns a v18 table as one of v15, with the same chunks.
func TableToV15(t arrow.Table) (_ arrow15.Table, err error) {
	if t == nil {
		return nil, missing("table")
	}
	defer catch(&err)
	schema, err := schemaTo15(t.Schema())
	if err != nil {
		return nil, err
	}
	var held []releaser
	defer releaseAll(&held)
	columns := make([]arrow15.Column, schema.NumFields())
	for i, f := range schema.Fields() {
		var chunks []arrow15.Array
		for _, a := range t.Column(i).Data().Chunks() {
			chunk := arrayTo15(a, f.Type)
			chunks, held = append(chunks, chunk), append(held, chunk)
		}
		chunked := arrow15.NewChunked(f.Type, chunks)
		columns[i] = *arrow15.NewColumn(f, chunked)
		held = append(held, chunked, &columns[i])
	}
	return array15.NewTable(schema, columns, t.NumRows()), nil
}

// ReaderToV15 returns a v18 reader as one of v15. Nothing else may read from r afterwards.
func ReaderToV15(r array.RecordReader) (array15.RecordReader, error) {
	if r == nil {
		return nil, missing("reader")
	}
	from := r.Schema()
	if from == nil {
		return nil, noSchema(r.Err())
	}
	schema, err := schemaTo15(from)
	if err != nil {
		return nil, err
	}
	r.Retain()
	return newReader(schema, func() (arrow15.Record, error) {
		for r.Next() {
			if rec := r.RecordBatch(); rec != nil {
				return recordTo15(rec, from, schema)
			}
		}
		return nil, r.Err()
	}, r.Release), nil
}

// recordTo15 takes schema as that of the result if the record's is known.
func recordTo15(rec arrow.RecordBatch, known *arrow.Schema, schema *arrow15.Schema) (_ arrow15.Record, err error) {
	defer catch(&err)
	if !rec.Schema().Equal(known) {
		if schema, err = schemaTo15(rec.Schema()); err != nil {
			return nil, err
		}
	}
	var columns []arrow15.Array
	defer releaseAll(&columns)
	for i, a := range rec.Columns() {
		columns = append(columns, arrayTo15(a, schema.Field(i).Type))
	}
	return array15.NewRecord(schema, columns, rec.NumRows()), nil
}

func arrayTo15(a arrow.Array, dt arrow15.DataType) arrow15.Array {
	data := dataTo15(a.Data(), dt, a.Data())
	defer data.Release()
	return array15.MakeFromData(data)
}

func dataTo15(from arrow.ArrayData, dt arrow15.DataType, lender releaser) *array15.Data {
	switch storageOf(from.DataType()).ID() {
	case arrow.DECIMAL32:
		return widen[int32](from, dt)
	case arrow.DECIMAL64:
		return widen[int64](from, dt)
	}
	var held []releaser
	defer releaseAll(&held)
	buffers := make([]*memory15.Buffer, len(from.Buffers()))
	for i, b := range from.Buffers() {
		if b != nil {
			buffers[i] = memory15.NewBufferWithAllocator(b.Bytes(), borrow(lender))
			held = append(held, buffers[i])
		}
	}
	storage := storageOf(dt)
	var children []arrow15.ArrayData
	if nested, ok := storage.(arrow15.NestedType); ok {
		fields := nested.Fields()
		for i, c := range from.Children() {
			child := dataTo15(c, fields[i].Type, lender)
			children, held = append(children, child), append(held, child)
		}
	}
	var dictionary *array15.Data
	if entries, _ := from.Dictionary().(*array.Data); entries != nil {
		dictionary = dataTo15(entries, storage.(*arrow15.DictionaryType).ValueType, lender)
		held = append(held, dictionary)
	}
	data := array15.NewData(dt, from.Len(), buffers, children, from.NullN(), from.Offset())
	data.SetDictionary(dictionary)
	return data
}

// widen copies the rows of an array of decimal32 or decimal64.
func widen[T int32 | int64](from arrow.ArrayData, dt arrow15.DataType) *array15.Data {
	rows, wide := from.Len(), make([]decimal15.Num, from.Len())
	for i := range wide {
		wide[i] = decimal15.FromI64(int64(arrow.GetData[T](from.Buffers()[1].Bytes())[from.Offset()+i]))
	}
	buffers := []*memory15.Buffer{nil, memory15.NewBufferBytes(arrow15.Decimal128Traits.CastToBytes(wide))}
	if valid := from.Buffers()[0]; valid != nil && valid.Len() > 0 {
		buffers[0] = memory15.NewBufferBytes(make([]byte, (rows+7)/8))
		bitutil.CopyBitmap(valid.Bytes(), from.Offset(), rows, buffers[0].Bytes(), 0)
	}
	return array15.NewData(dt, rows, buffers, nil, from.NullN(), 0)
}

func schemaTo15(s *arrow.Schema) (_ *arrow15.Schema, err error) {
	defer catch(&err)
	if !s.IsNativeEndian() {
		panic(refuse("data in another byte order"))
	}
	m := arrow15.NewMetadata(s.Metadata().Keys(), s.Metadata().Values())
	return arrow15.NewSchema(fieldsTo15(s.Fields()), &m), nil
}

func fieldsTo15(fields []arrow.Field) []arrow15.Field {
	converted := make([]arrow15.Field, len(fields))
	for i, f := range fields {
		converted[i] = fieldTo15(f)
	}
	return converted
}

func fieldTo15(f arrow.Field) arrow15.Field {
	m := metadata{f.Metadata.Keys(), f.Metadata.Values()}
	if extension, ok := f.Type.(arrow.ExtensionType); ok {
		f.Type, m = extension.StorageType(), m.naming(extension.ExtensionName(), extension.Serialize())
	}
	dt := typeTo15(f.Type)
	if registered := arrow15.GetExtensionType(m.get(extensionName)); registered != nil {
		if extension, err := registered.Deserialize(dt, m.get(extensionData)); err == nil {
			dt, m = extension, m.naming("", "")
		}
	}
	converted := arrow15.Field{Name: f.Name, Type: dt, Nullable: f.Nullable}
	if len(m.keys) > 0 {
		converted.Metadata = arrow15.NewMetadata(m.keys, m.values)
	}
	return converted
}

func typeTo15(dt arrow.DataType) arrow15.DataType {
	switch t := dt.(type) {
	case arrow.ExtensionType:
		return fieldTo15(arrow.Field{Type: t}).Type
	case *arrow.Decimal32Type:
		return &arrow15.Decimal128Type{Precision: t.Precision, Scale: t.Scale}
	case *arrow.Decimal64Type:
		return &arrow15.Decimal128Type{Precision: t.Precision, Scale: t.Scale}
	case *arrow.Decimal128Type:
		return &arrow15.Decimal128Type{Precision: t.Precision, Scale: t.Scale}
	case *arrow.Decimal256Type:
		return &arrow15.Decimal256Type{Precision: t.Precision, Scale: t.Scale}
	case *arrow.FixedSizeBinaryType:
		return &arrow15.FixedSizeBinaryType{ByteWidth: t.ByteWidth}
	case *arrow.TimestampType:
		return &arrow15.TimestampType{Unit: arrow15.TimeUnit(t.Unit), TimeZone: t.TimeZone}
	case *arrow.Time32Type:
		return &arrow15.Time32Type{Unit: arrow15.TimeUnit(t.Unit)}
	case *arrow.Time64Type:
		return &arrow15.Time64Type{Unit: arrow15.TimeUnit(t.Unit)}
	case *arrow.DurationType:
		return &arrow15.DurationType{Unit: arrow15.TimeUnit(t.Unit)}
	case *arrow.ListType:
		return arrow15.ListOfField(fieldTo15(t.ElemField()))
	case *arrow.LargeListType:
		return arrow15.LargeListOfField(fieldTo15(t.ElemField()))
	case *arrow.ListViewType:
		return arrow15.ListViewOfField(fieldTo15(t.ElemField()))
	case *arrow.LargeListViewType:
		return arrow15.LargeListViewOfField(fieldTo15(t.ElemField()))
	case *arrow.FixedSizeListType:
		return arrow15.FixedSizeListOfField(t.Len(), fieldTo15(t.ElemField()))
	case *arrow.StructType:
		return arrow15.StructOf(fieldsTo15(t.Fields())...)
	case *arrow.SparseUnionType:
		return arrow15.SparseUnionOf(fieldsTo15(t.Fields()), t.TypeCodes())
	case *arrow.DenseUnionType:
		return arrow15.DenseUnionOf(fieldsTo15(t.Fields()), t.TypeCodes())
	case *arrow.DictionaryType:
		return &arrow15.DictionaryType{IndexType: typeTo15(t.IndexType), ValueType: typeTo15(t.ValueType), Ordered: t.Ordered}
	case *arrow.MapType:
		key, item := fieldTo15(t.KeyField()), fieldTo15(t.ItemField())
		pairs := arrow15.MapOfWithMetadata(key.Type, key.Metadata, item.Type, item.Metadata)
		pairs.SetItemNullable(item.Nullable)
		pairs.KeysSorted = t.KeysSorted
		return pairs
	case *arrow.RunEndEncodedType:
		runs := arrow15.RunEndEncodedOf(typeTo15(t.RunEnds()), typeTo15(t.Encoded()))
		runs.ValueNullable = t.ValueNullable
		return runs
	}
	for _, simple := range simpleTypes {
		if simple.v18.ID() == dt.ID() {
			return simple.v15
		}
	}
	panic(refuse(dt))
}
