//go:build cgo

package arrow18

import (
	"runtime"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/cdata"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/arrow/memory/mallocator"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestMemoryOfCLastsAsLongAsItIsUsed(t *testing.T) {
	mem := memory.NewCheckedAllocator(mallocator.NewMallocator())
	native := recordOf(t, mem, arrow.PrimitiveTypes.Int64, `[5,null,7]`)
	var exported cdata.CArrowArray
	cdata.ExportArrowRecordBatch(native, &exported, nil)
	imported, err := cdata.ImportCRecordBatchWithSchema(&exported, native.Schema())
	require.NoError(t, err)
	native.Release()

	old, err := RecordToV15(imported)
	require.NoError(t, err)
	imported.Release()
	back, err := RecordToV18(old)
	require.NoError(t, err)
	old.Release()
	f := FromRecord(back)
	back.Release()
	runtime.GC()
	require.NotZero(t, mem.CurrentAlloc())
	assert.EqualValues(t, 12, sum(t, f))
	awaitFreeing(t, mem)
}

// C calls an exported reader on a thread that is locked.
func TestResultsGoOutThroughTheCStreamInterface(t *testing.T) {
	r, err := Reader(t.Context(), FromTable(tableOf(t, memory.DefaultAllocator)))
	require.NoError(t, err)
	var stream cdata.CArrowArrayStream
	cdata.ExportRecordReader(r, &stream)
	r.Release()
	imported, err := cdata.ImportCRecordReader(&stream, nil)
	require.NoError(t, err)
	back := imported.(array.RecordReader)
	defer back.Release()
	assert.EqualValues(t, 12, sum(t, FromReader(back)))
}
