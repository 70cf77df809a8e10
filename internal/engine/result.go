package engine

import (
	"math"
	"slices"
	"sync"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// buffers are the sizes in bytes of a result column.
type buffers struct {
	dataType                arrow.DataType
	validity, values, bytes int64
}

// readResult allocates Go buffers of the exact size, and has the runtime fill them.
func (c *call) readResult(results []column.Result) ([]arrow.Array, error) {
	outputs, columns := make([]nativeOutput, len(results)+1), make([]scalar.Info, len(results))
	for i, r := range results {
		if columns[i], outputs[i].field = r.Info, int64(r.Attr); r.Info.Kind.IsText() {
			outputs[i].isText = 1
		}
		if r.From != nil {
			table := &column.Table{Rows: r.From.Rows, Columns: []*column.Column{r.From}}
			outputs[i].from, outputs[i].stride = table.Bind(&c.pins), int64(r.From.Stride())
		}
	}
	c.pins.Pin(&outputs[0])
	c.run.outputs, c.run.outputCount = &outputs[0], int64(len(columns))
	if slices.ContainsFunc(columns, func(i scalar.Info) bool { return i.Kind.IsText() }) {
		if err := c.invoke("qv_measure"); err != nil {
			return nil, err
		}
	}

	rows, total := c.run.resultRows, c.run.memoryUsed
	sizes := make([]buffers, len(columns))
	for i, info := range columns {
		sizes[i] = layOut(info, rows, &outputs[i])
		total += sizes[i].validity + sizes[i].values + sizes[i].bytes
	}
	if total > c.run.memoryLimit {
		return nil, c.outOfMemory()
	}
	memories := make([][3][]byte, len(columns))
	var allocating sync.WaitGroup
	for i, size := range sizes {
		one := func() { memories[i] = [3][]byte{allocate(size.validity), allocate(size.values), allocate(size.bytes)} }
		if size.values+size.bytes > 1<<20 && c.run.threads > 1 { // Go clears memory on the goroutine that asks for it
			allocating.Go(one)
		} else {
			one()
		}
	}
	allocating.Wait()
	for i, m := range memories {
		outputs[i].validity, outputs[i].values, outputs[i].bytes = c.pinned(m[0]), c.pinned(m[1]), c.pinned(m[2])
	}
	if err := c.invoke("qv_write"); err != nil {
		return nil, err
	}

	arrays := make([]arrow.Array, len(columns))
	for i, info := range columns {
		if info.Kind.IsCarried() {
			continue
		}
		m, nulls := memories[i], int(outputs[i].nulls)
		list := []*memory.Buffer{nil, memory.NewBufferBytes(m[1])}
		if nulls > 0 {
			list[0] = memory.NewBufferBytes(m[0])
		}
		if info.Kind.IsText() {
			list = append(list, memory.NewBufferBytes(m[2]))
		}
		if info.Kind == scalar.Null {
			list, nulls = list[:1], int(rows)
		}
		arrays[i] = array.MakeFromData(array.NewData(sizes[i].dataType, int(rows), list, nil, nulls, 0))
	}
	return arrays, c.gather(arrays, columns, memories, c.run.memoryLimit-total)
}

// layOut sizes a column's buffers and sets the width of its output. Text past
// 2 GiB gets 64-bit offsets, and so Arrow's large type.
func layOut(info scalar.Info, rows int64, out *nativeOutput) buffers {
	b := buffers{dataType: column.ArrowType(info.Type)}
	if info.Nullable {
		b.validity = (rows + 7) / 8
	}
	switch {
	case info.Kind == scalar.Null:
		out.width, b.validity = -1, 0
	case info.Kind == scalar.Bool:
		b.values = (rows + 7) / 8
	case info.Kind.IsText():
		out.width = 4
		if out.textBytes > math.MaxInt32 {
			out.width, b.dataType = 8, arrow.BinaryTypes.LargeString
			if info.Kind == scalar.Binary {
				b.dataType = arrow.BinaryTypes.LargeBinary
			}
		}
		b.values, b.bytes = (rows+1)*out.width, out.textBytes
	default:
		out.width = int64(info.Type.Rep().Size())
		b.values = rows * out.width
	}
	return b
}

// allocate returns zeroed memory with Arrow's alignment.
func allocate(size int64) []byte {
	if size == 0 {
		return nil
	}
	return memory.NewGoAllocator().Allocate(int(size))
}
