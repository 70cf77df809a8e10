package main

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// encodeCategory makes a dictionary column of the text column with this name, in
// each record that has one. Like the columns of one ENUM type in DuckDB, they share
// a sorted list of values and have the narrowest codes that serve.
func encodeCategory(records map[string]arrow.Record, name string) error {
	columns, codes := map[string]*array.String{}, map[string]int{}
	for table, rec := range records {
		for _, position := range rec.Schema().FieldIndices(name) {
			text, ok := rec.Column(position).(*array.String)
			if !ok {
				return fmt.Errorf("the category %s.%s has type %s, not string", table, name, rec.Column(position).DataType())
			}
			columns[table] = text
			for i := range text.Len() {
				if text.IsValid(i) {
					codes[text.Value(i)] = 0
				}
			}
		}
	}
	b := array.NewStringBuilder(memory.DefaultAllocator)
	for code, value := range slices.Sorted(maps.Keys(codes)) {
		codes[value] = code
		b.Append(value)
	}
	values := b.NewArray()
	for table, text := range columns {
		indices := indicesOf(text, codes)
		encoded := array.NewDictionaryArray(&arrow.DictionaryType{IndexType: indices.DataType(), ValueType: values.DataType()}, indices, values)
		rec := records[table]
		fields, arrays, position := rec.Schema().Fields(), slices.Clone(rec.Columns()), rec.Schema().FieldIndices(name)[0]
		fields[position].Type, arrays[position] = encoded.DataType(), encoded
		records[table] = array.NewRecord(arrow.NewSchema(fields, nil), arrays, rec.NumRows())
	}
	return nil
}

func indicesOf(text *array.String, codes map[string]int) arrow.Array {
	switch {
	case len(codes) <= math.MaxUint8:
		return buildIndices(array.NewUint8Builder(memory.DefaultAllocator), text, codes)
	case len(codes) <= math.MaxUint16:
		return buildIndices(array.NewUint16Builder(memory.DefaultAllocator), text, codes)
	}
	return buildIndices(array.NewUint32Builder(memory.DefaultAllocator), text, codes)
}

type indexBuilder[T any] interface {
	array.Builder
	Append(T)
}

func buildIndices[T uint8 | uint16 | uint32](b indexBuilder[T], text *array.String, codes map[string]int) arrow.Array {
	b.Resize(text.Len())
	for i := range text.Len() {
		if text.IsValid(i) {
			b.Append(T(codes[text.Value(i)]))
		} else {
			b.AppendNull()
		}
	}
	return b.NewArray()
}
