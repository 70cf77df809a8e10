package frame_test

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/quiver-frame/quiver/frame"
)

func TestCancellingAHugeCrossJoin(t *testing.T) {
	const rows = 2_000_000
	pairs := frameWith(rowNumbers("a", rows)).CrossJoin(frameWith(rowNumbers("b", rows)))
	f := pairs.Filter(col("a").Mul(col("b")).Mod(7).Eq(3)).Agg(frame.Count())
	// The first deadline leaves time to compile, so that the second ends a running kernel.
	for _, patience := range []time.Duration{3 * time.Second, 300 * time.Millisecond} {
		ctx, cancel := context.WithTimeout(t.Context(), patience)
		start := time.Now()
		_, err := f.CollectContext(ctx, frame.Threads(2))
		cancel()
		require.ErrorIs(t, err, context.DeadlineExceeded)
		require.Less(t, time.Since(start), patience+2*time.Second)
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := f.CollectContext(ctx)
	require.ErrorIs(t, err, context.Canceled)
}

func TestMemoryLimit(t *testing.T) {
	const rows = 1 << 20
	copied := frameWith(rowNumbers("a", rows)).Filter(col("a").Ge(1))
	// SortedBy collects its input in a query of its own, which has the same limit.
	for _, f := range []*frame.Frame{copied, copied.SortedBy("a").Limit(1)} {
		_, err := f.Collect(frame.MemoryLimit(4 << 20))
		require.ErrorIs(t, err, frame.ErrOutOfMemory)
		require.ErrorContains(t, err, "more than 4 MiB")
	}
	_, err := copied.Collect(frame.MemoryLimit(1))
	require.ErrorIs(t, err, frame.ErrOutOfMemory)
	for _, enough := range []int64{64 << 20, math.MaxInt64} {
		require.Equal(t, rows-1, mustCollect(t, copied, frame.MemoryLimit(enough)).NumRows())
	}
	_, err = copied.Collect(frame.MemoryLimit(0))
	require.ErrorContains(t, err, "MemoryLimit(0) is not a positive number of bytes")
}

func TestKernelsReadTheCallersBuffers(t *testing.T) {
	const rows, size = 4_000_000, 8
	values := make([]float64, rows)
	for i := range values {
		values[i] = float64(i % 4)
	}
	data := array.NewData(tF64, rows, []*memory.Buffer{nil, memory.NewBufferBytes(arrow.Float64Traits.CastToBytes(values))}, nil, 0, 0)

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	sum := frameWith(series{"x", array.MakeFromData(data)}).Agg(col("x").Sum())
	require.Equal(t, []float64{6e6}, mustColumn[float64](t, mustCollect(t, sum), "x"))
	runtime.ReadMemStats(&after)
	require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(rows*size/8))

	// Users must not do this. The new value keeps the column's statistics true.
	values[rows/2] = 2
	require.Equal(t, []float64{6e6 + 2}, mustColumn[float64](t, mustCollect(t, sum), "x"))
}

func TestAChangedLiteralCompilesNothing(t *testing.T) {
	f := frameWith(cells("n", tI64, "1 2 3 4"), cells("x", tF64, "1 2 3 4"), cells("s", tText, "a b c d"), cells("day", tDate, "0 86400 172800 259200"))
	for name, c := range map[string]struct {
		query func(i int) *frame.Frame
		rows  []int
	}{
		"integer":    {func(i int) *frame.Frame { return f.Filter(col("n").Gt([]int{1, 3, -5, 1000}[i])) }, []int{3, 1, 4, 0}},
		"arithmetic": {func(i int) *frame.Frame { return f.Filter(col("n").Mul([]int{2, 3, 700}[i]).Gt(5)) }, []int{2, 3, 4}},
		"float":      {func(i int) *frame.Frame { return f.Filter(col("x").Lt(1.5 + float64(i))) }, []int{1, 2, 3}},
		"string": {func(i int) *frame.Frame {
			return f.Filter(col("s").Ge([]string{"b", "d", "a much longer text", ""}[i]))
		}, []int{3, 1, 3, 4}},
		"date":     {func(i int) *frame.Frame { return f.Filter(col("day").Le(frame.Date(1970, 1, 1+2*i))) }, []int{1, 3, 4}},
		"limit":    {func(i int) *frame.Frame { return f.Limit([]int{2, 3, 1, 500}[i]) }, []int{2, 3, 1, 4}},
		"top rows": {func(i int) *frame.Frame { return f.Sort(col("x").Desc()).Limit([]int{2, 3, 500}[i]) }, []int{2, 3, 4}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for i, rows := range c.rows {
				table := mustCollect(t, c.query(i))
				require.Equal(t, rows, table.NumRows(), "literal %d", i)
				require.False(t, i > 0 && table.Stats().Compiled, "literal %d was compiled", i)

				// A warm cache would hide a second kernel.
				first, err := c.query(0).Explain(frame.StageCPP)
				require.NoError(t, err)
				source, err := c.query(i).Explain(frame.StageCPP)
				require.NoError(t, err)
				require.Equal(t, first, source, "literal %d", i)
			}
		})
	}
}

// scribbler overwrites the memory that it gets back.
type scribbler struct{ memory.Allocator }

func (scribbler) Free(b []byte) {
	for i := range b {
		b[i] = 0xdd
	}
}

func TestResultsOutliveTheirInputs(t *testing.T) {
	want := make([]string, 20_000)
	for i := range want {
		want[i] = fmt.Sprint("a text too long to be packed, ", i)
	}
	result := func() *frame.Table {
		b := array.NewStringBuilder(scribbler{memory.NewGoAllocator()})
		b.AppendValues(want, nil)
		texts := b.NewArray()
		rec := recordWith(series{"s", texts})
		f := frame.FromRecord(rec)
		texts.Release()
		rec.Release()
		return mustCollect(t, f.Filter(col("s").Ne("")))
	}()
	result.Record().Release()
	for range 3 {
		runtime.GC()
		mustCollect(t, result.Lazy().Sort(col("s").Desc())) // reuses the kernels' memory
	}
	require.Equal(t, want, mustColumn[string](t, result, "s"))
}

func TestConcurrentCollectsOfOneFrame(t *testing.T) {
	const rows, keys = 50_000, 1000
	facts := frameWith(intSeries("k", rows, func(i int) int64 { return int64(i%keys) << 32 }), rowNumbers("v", rows))
	names := frameWith(intSeries("k", keys, func(i int) int64 { return int64(i*7%keys) << 32 }))
	f := facts.Join(names, frame.On("k")).GroupBy("k").Agg(col("v").Sum()).Agg(col("v").Sum(), frame.Count().As("n"))

	var group errgroup.Group
	tables := make([]*frame.Table, 32)
	for i := range tables {
		group.Go(func() (err error) {
			tables[i], err = f.Collect(frame.Threads(1 + i%4))
			return err
		})
	}
	require.NoError(t, group.Wait())
	for _, table := range tables {
		require.Equal(t, []int64{rows * (rows - 1) / 2}, mustColumn[int64](t, table, "v"))
		require.Equal(t, []int64{keys}, mustColumn[int64](t, table, "n"))
	}
}
