package parquet

import (
	"encoding/base64"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/ipc"
)

// A hint is the type that a value had in Arrow before it was written, or nil. It counts
// only where it fits what is stored, since tools copy metadata to files of other columns.

// hintsOf returns the hints in ARROW:schema, by the names of the columns.
func hintsOf(encoded []byte) map[string]arrow.DataType {
	message, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(string(encoded), "="))
	if err != nil {
		return nil
	}
	schema, err := ipc.EmbeddedSchema(message)
	if err != nil {
		return nil
	}
	hints := map[string]arrow.DataType{}
	for _, f := range schema.Fields() {
		hints[f.Name] = f.Type
	}
	return hints
}

// unwrapped returns the type of the values of a dictionary or of runs, and any other as it is.
func unwrapped(hint arrow.DataType) arrow.DataType {
	switch t := hint.(type) {
	case *arrow.DictionaryType:
		return unwrapped(t.ValueType)
	case *arrow.RunEndEncodedType:
		return unwrapped(t.Encoded())
	}
	return hint
}

func elementHint(hint arrow.DataType) arrow.DataType {
	if list, ok := unwrapped(hint).(arrow.ListLikeType); ok {
		return list.Elem()
	}
	return nil
}

func fieldHint(hint arrow.DataType, field, fields int) arrow.DataType {
	if s, ok := unwrapped(hint).(*arrow.StructType); ok && s.NumFields() == fields {
		return s.Field(field).Type
	}
	return nil
}

// hintedInteger returns the type of an integer without an annotation: one that Parquet lacks.
func hintedInteger(hint arrow.DataType, plain arrow.FixedWidthDataType) arrow.DataType {
	switch hint.(type) {
	case *arrow.DurationType, *arrow.TimestampType, *arrow.Time32Type, *arrow.Date64Type:
		if hint.(arrow.FixedWidthDataType).BitWidth() == plain.BitWidth() {
			return hint
		}
	}
	return plain
}
