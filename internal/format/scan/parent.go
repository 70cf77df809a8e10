package scan

import (
	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// Parent wraps arrays as a struct or, with offsets, as a list or a map.
func Parent(t arrow.DataType, rows int, nulls *Nulls, offsets []uint32, children ...arrow.Array) arrow.Array {
	valid, count := nulls.bitmap(0, rows)
	buffers := []*memory.Buffer{valid}
	if offsets != nil {
		buffers = append(buffers, memory.NewBufferBytes(Bytes(offsets)))
	}
	data := make([]arrow.ArrayData, len(children))
	for i, child := range children {
		data[i] = child.Data()
	}
	return array.MakeFromData(array.NewData(t, rows, buffers, data, count, 0))
}
