package frame_test

import (
	"runtime"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

func TestARepeatedQueryKeepsItsOwnLiteralsAndData(t *testing.T) {
	t.Parallel()
	x := frame.Col("x")
	tables := []*frame.Frame{frameWith(cells("x", int64Type, "5 1 9 7")), frameWith(cells("x", int64Type, "8 2 6 4"))}
	for range 4 {
		for table, want := range [][]int64{{21, 16}, {18, 14}} {
			for i, bound := range []int{3, 5} {
				assert.Equal(t, want[i:i+1], int64sOf(t, tables[table].Filter(x.Gt(bound)).Agg(x.Sum()), "x"))
			}
		}
	}
}

func TestARepeatedQueryIsNotPlannedAgain(t *testing.T) {
	rows := frameWith(cells("x", int64Type, "5 1 9 7"))
	bound := 0
	allocations := func(step int) float64 {
		return testing.AllocsPerRun(20, func() {
			bound += step
			mustCollect(t, rows.Filter(frame.Col("x").Gt(bound%2+1), frame.Col("x").Ne(bound+100)).GroupBy("x").Agg(frame.Count()))
		})
	}
	assert.Less(t, 2*allocations(0), allocations(1))
}

func TestARepeatedQueryDoesNotKeepItsDataAlive(t *testing.T) {
	t.Parallel()
	mem := memory.NewCheckedAllocator(memory.NewGoAllocator())
	lasting := frameWith(cells("x", int64Type, "1 2 3"))
	func() {
		b := array.NewRecordBuilder(mem, arrow.NewSchema([]arrow.Field{{Name: "x", Type: int64Type}}, nil))
		defer b.Release()
		b.Field(0).(*array.Int64Builder).AppendValues([]int64{3, 1, 5}, nil)
		rec := b.NewRecord()
		defer rec.Release()
		joined := lasting.Join(frame.FromRecord(rec), frame.On("x"))
		for range 4 {
			require.Equal(t, 2, mustCollect(t, joined).NumRows())
		}
	}()
	require.Eventually(t, func() bool { runtime.GC(); return mem.CurrentAlloc() == 0 }, 20*time.Second, 10*time.Millisecond)
	runtime.KeepAlive(lasting)
}
