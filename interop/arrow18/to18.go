package arrow18

import (
	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
	arrow15 "github.com/apache/arrow/go/v15/arrow"
	array15 "github.com/apache/arrow/go/v15/arrow/array"
)

// RecordToV18 returns a v15 record as one of v18.
func RecordToV18(rec arrow15.Record) (arrow.RecordBatch, error) {
	if rec == nil {
		return nil, missing("record")
	}
	return recordTo18(rec, nil, nil)
}

// TableToV18 returns a v15 table as one of v18, with the same chunks.
func TableToV18(t arrow15.Table) (_ arrow.Table, err error) {
	if t == nil {
		return nil, missing("table")
	}
	defer catch(&err)
	schema, err := schemaTo18(t.Schema())
	if err != nil {
		return nil, err
	}
	var held []releaser
	defer releaseAll(&held)
	columns := make([]arrow.Column, schema.NumFields())
	for i, f := range schema.Fields() {
		var chunks []arrow.Array
		for _, a := range t.Column(i).Data().Chunks() {
			chunk := arrayTo18(a, f.Type)
			chunks, held = append(chunks, chunk), append(held, chunk)
		}
		chunked := arrow.NewChunked(f.Type, chunks)
		columns[i] = *arrow.NewColumn(f, chunked)
		held = append(held, chunked, &columns[i])
	}
	return array.NewTable(schema, columns, t.NumRows()), nil
}

// ReaderToV18 returns a v15 reader as one of v18. Nothing else may read from r afterwards.
func ReaderToV18(r array15.RecordReader) (array.RecordReader, error) {
	if r == nil {
		return nil, missing("reader")
	}
	from := r.Schema()
	if from == nil {
		return nil, noSchema(r.Err())
	}
	schema, err := schemaTo18(from)
	if err != nil {
		return nil, err
	}
	r.Retain()
	return newReader(schema, func() (arrow.RecordBatch, error) {
		for r.Next() {
			if rec := r.Record(); rec != nil {
				return recordTo18(rec, from, schema)
			}
		}
		return nil, r.Err()
	}, r.Release), nil
}

// recordTo18 takes schema as that of the result if the record's is known.
func recordTo18(rec arrow15.Record, known *arrow15.Schema, schema *arrow.Schema) (_ arrow.RecordBatch, err error) {
	defer catch(&err)
	if !rec.Schema().Equal(known) {
		if schema, err = schemaTo18(rec.Schema()); err != nil {
			return nil, err
		}
	}
	var columns []arrow.Array
	defer releaseAll(&columns)
	for i, a := range rec.Columns() {
		columns = append(columns, arrayTo18(a, schema.Field(i).Type))
	}
	return array.NewRecordBatch(schema, columns, rec.NumRows()), nil
}

func arrayTo18(a arrow15.Array, dt arrow.DataType) arrow.Array {
	data := dataTo18(a.Data(), dt, a.Data())
	defer data.Release()
	return array.MakeFromData(data)
}

func dataTo18(from arrow15.ArrayData, dt arrow.DataType, lender releaser) *array.Data {
	var held []releaser
	defer releaseAll(&held)
	buffers := make([]*memory.Buffer, len(from.Buffers()))
	for i, b := range from.Buffers() {
		if b != nil {
			buffers[i] = memory.NewBufferWithAllocator(b.Bytes(), borrow(lender))
			held = append(held, buffers[i])
		}
	}
	storage := storageOf(dt)
	var children []arrow.ArrayData
	if nested, ok := storage.(arrow.NestedType); ok {
		fields := nested.Fields()
		for i, c := range from.Children() {
			child := dataTo18(c, fields[i].Type, lender)
			children, held = append(children, child), append(held, child)
		}
	}
	var dictionary *array.Data
	if entries, _ := from.Dictionary().(*array15.Data); entries != nil {
		dictionary = dataTo18(entries, storage.(*arrow.DictionaryType).ValueType, lender)
		held = append(held, dictionary)
	}
	data := array.NewData(dt, from.Len(), buffers, children, from.NullN(), from.Offset())
	data.SetDictionary(dictionary)
	return data
}

func schemaTo18(s *arrow15.Schema) (_ *arrow.Schema, err error) {
	defer catch(&err)
	if !s.IsNativeEndian() {
		panic(refuse("data in another byte order"))
	}
	m := arrow.NewMetadata(s.Metadata().Keys(), s.Metadata().Values())
	return arrow.NewSchema(fieldsTo18(s.Fields()), &m), nil
}

func fieldsTo18(fields []arrow15.Field) []arrow.Field {
	converted := make([]arrow.Field, len(fields))
	for i, f := range fields {
		converted[i] = fieldTo18(f)
	}
	return converted
}

func fieldTo18(f arrow15.Field) arrow.Field {
	m := metadata{f.Metadata.Keys(), f.Metadata.Values()}
	if extension, ok := f.Type.(arrow15.ExtensionType); ok {
		f.Type, m = extension.StorageType(), m.naming(extension.ExtensionName(), extension.Serialize())
	}
	dt := typeTo18(f.Type)
	if registered := arrow.GetExtensionType(m.get(extensionName)); registered != nil {
		if extension, err := registered.Deserialize(dt, m.get(extensionData)); err == nil {
			dt, m = extension, m.naming("", "")
		}
	}
	converted := arrow.Field{Name: f.Name, Type: dt, Nullable: f.Nullable}
	if len(m.keys) > 0 {
		converted.Metadata = arrow.NewMetadata(m.keys, m.values)
	}
	return converted
}

func typeTo18(dt arrow15.DataType) arrow.DataType {
	switch t := dt.(type) {
	case arrow15.ExtensionType:
		return fieldTo18(arrow15.Field{Type: t}).Type
	case *arrow15.Decimal128Type:
		return &arrow.Decimal128Type{Precision: t.Precision, Scale: t.Scale}
	case *arrow15.Decimal256Type:
		return &arrow.Decimal256Type{Precision: t.Precision, Scale: t.Scale}
	case *arrow15.FixedSizeBinaryType:
		return &arrow.FixedSizeBinaryType{ByteWidth: t.ByteWidth}
	case *arrow15.TimestampType:
		return &arrow.TimestampType{Unit: arrow.TimeUnit(t.Unit), TimeZone: t.TimeZone}
	case *arrow15.Time32Type:
		return &arrow.Time32Type{Unit: arrow.TimeUnit(t.Unit)}
	case *arrow15.Time64Type:
		return &arrow.Time64Type{Unit: arrow.TimeUnit(t.Unit)}
	case *arrow15.DurationType:
		return &arrow.DurationType{Unit: arrow.TimeUnit(t.Unit)}
	case *arrow15.ListType:
		return arrow.ListOfField(fieldTo18(t.ElemField()))
	case *arrow15.LargeListType:
		return arrow.LargeListOfField(fieldTo18(t.ElemField()))
	case *arrow15.ListViewType:
		return arrow.ListViewOfField(fieldTo18(t.ElemField()))
	case *arrow15.LargeListViewType:
		return arrow.LargeListViewOfField(fieldTo18(t.ElemField()))
	case *arrow15.FixedSizeListType:
		return arrow.FixedSizeListOfField(t.Len(), fieldTo18(t.ElemField()))
	case *arrow15.StructType:
		return arrow.StructOf(fieldsTo18(t.Fields())...)
	case *arrow15.SparseUnionType:
		return arrow.SparseUnionOf(fieldsTo18(t.Fields()), t.TypeCodes())
	case *arrow15.DenseUnionType:
		return arrow.DenseUnionOf(fieldsTo18(t.Fields()), t.TypeCodes())
	case *arrow15.DictionaryType:
		return &arrow.DictionaryType{IndexType: typeTo18(t.IndexType), ValueType: typeTo18(t.ValueType), Ordered: t.Ordered}
	case *arrow15.MapType:
		key, item := fieldTo18(t.KeyField()), fieldTo18(t.ItemField())
		pairs := arrow.MapOfWithMetadata(key.Type, key.Metadata, item.Type, item.Metadata)
		pairs.SetItemNullable(item.Nullable)
		pairs.KeysSorted = t.KeysSorted
		return pairs
	case *arrow15.RunEndEncodedType:
		runs := arrow.RunEndEncodedOf(typeTo18(t.RunEnds()), typeTo18(t.Encoded()))
		runs.ValueNullable = t.ValueNullable
		return runs
	}
	for _, simple := range simpleTypes {
		if simple.v15.ID() == dt.ID() {
			return simple.v18
		}
	}
	panic(refuse(dt))
}
