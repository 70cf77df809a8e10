package frame_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

var idSchema = arrow.NewSchema([]arrow.Field{{Name: "id", Type: tF64}}, nil)

func idRecord(mem memory.Allocator, values ...float64) arrow.Record {
	b := array.NewRecordBuilder(mem, idSchema)
	defer b.Release()
	b.Field(0).(*array.Float64Builder).AppendValues(values, nil)
	return b.NewRecord()
}

func idsOf(t *testing.T, f *frame.Frame, opts ...frame.Option) []float64 {
	t.Helper()
	return mustColumn[float64](t, mustCollect(t, f, opts...), "id")
}

func requireFreed(t *testing.T, mem *memory.CheckedAllocator) {
	t.Helper()
	require.Eventually(t, func() bool { runtime.GC(); return mem.CurrentAlloc() == 0 }, 20*time.Second, 10*time.Millisecond)
}

// scriptedReader calls a step for each record, and releases it at the next, as Arrow's readers do.
type scriptedReader struct {
	steps   []func() arrow.Record
	err     error
	current arrow.Record
	refs    atomic.Int64
}

func (r *scriptedReader) Retain()               { r.refs.Add(1) }
func (r *scriptedReader) Release()              { r.refs.Add(-1) }
func (r *scriptedReader) Schema() *arrow.Schema { return idSchema }
func (r *scriptedReader) Record() arrow.Record  { return r.current }
func (r *scriptedReader) Err() error            { return r.err }

func (r *scriptedReader) Next() bool {
	if r.current != nil {
		r.current.Release()
		r.current = nil
	}
	if len(r.steps) == 0 {
		return false
	}
	r.current, r.steps = r.steps[0](), r.steps[1:]
	return true
}

func TestReaderIsReadOnce(t *testing.T) {
	mem := memory.NewCheckedAllocator(memory.DefaultAllocator)
	ctx, cancel := context.WithCancel(t.Context())
	var shared []float64
	r := &scriptedReader{err: io.EOF, steps: []func() arrow.Record{
		func() arrow.Record { cancel(); return idRecord(mem, 1, 2) },
		func() arrow.Record { return idRecord(mem) },
		func() arrow.Record {
			rec := idRecord(mem, 3)
			shared = rec.Column(0).(*array.Float64).Float64Values()
			return rec
		},
	}}
	f := frame.FromReader(r)
	_, err := f.Schema()
	require.NoError(t, err)
	require.Len(t, r.steps, 3)
	require.EqualValues(t, 1, r.refs.Load())

	_, err = f.CollectContext(ctx)
	require.ErrorIs(t, err, context.Canceled)
	require.Len(t, r.steps, 2)

	var queries sync.WaitGroup
	for range 3 {
		queries.Go(func() { assert.Equal(t, []float64{1, 2, 3}, idsOf(t, f)) })
	}
	queries.Wait()
	assert.Zero(t, r.refs.Load())
	shared[0] = 4
	assert.Equal(t, []float64{1, 2, 4}, idsOf(t, f), "nothing was copied")
	requireFreed(t, mem)
}

func TestUnusedReaderIsReleased(t *testing.T) {
	r := &scriptedReader{}
	frame.FromReader(r)
	require.Eventually(t, func() bool { runtime.GC(); return r.refs.Load() == 0 }, 20*time.Second, 10*time.Millisecond)
}

func TestReaderFailures(t *testing.T) {
	mem := memory.NewCheckedAllocator(memory.DefaultAllocator)
	first := func() arrow.Record { return idRecord(mem, 1, 2) }
	other := func() arrow.Record { return recordWith(rowNumbers("id", 1)) }
	cut := fmt.Errorf("cut short: %w", io.EOF)
	for cause, r := range map[error]*scriptedReader{
		cut:              {err: cut, steps: []func() arrow.Record{first}},
		frame.ErrType:    {steps: []func() arrow.Record{first, other}},
		io.ErrNoProgress: {steps: []func() arrow.Record{first, func() arrow.Record { panic(io.ErrNoProgress) }}},
	} {
		f := frame.FromReader(r)
		for range 2 {
			_, err := f.Collect()
			assert.ErrorIs(t, err, cause)
			assert.ErrorContains(t, err, "FromReader: after 2 rows")
		}
		assert.Zero(t, r.refs.Load())
		r.steps = nil
		r.Next() // releases the record that it stopped at
	}
	mem.AssertSize(t, 0)
}

func TestMapBatchesKeepsOrderAndReleases(t *testing.T) {
	const batch = 1 << 16
	values := make([]float64, 3*batch+1)
	for i := range values {
		values[i] = float64(i)
	}
	type key struct{}
	mem := memory.NewCheckedAllocator(memory.DefaultAllocator)
	var sizes []int64
	f := ids(values...).
		MapBatches(nil, func(ctx context.Context, rec arrow.Record) (arrow.Record, error) {
			assert.Equal(t, "the query's", ctx.Value(key{}))
			if sizes = append(sizes, rec.NumRows()); len(sizes)%2 == 0 {
				rec.Retain() // needless, and harmless
			}
			return rec, nil
		}).
		MapBatches(idSchema, func(_ context.Context, rec arrow.Record) (arrow.Record, error) {
			switch first := rec.Column(0).(*array.Float64).Value(0); first {
			case 0:
				return rec.NewSlice(1, 3), nil
			case batch:
				return nil, nil
			case 2 * batch:
				return idRecord(mem), nil
			default:
				return idRecord(mem, -first, first), nil
			}
		})
	_, err := f.Schema()
	require.NoError(t, err)
	require.Empty(t, sizes)

	for range 2 {
		sizes = nil
		table, err := f.CollectContext(context.WithValue(t.Context(), key{}, "the query's"))
		require.NoError(t, err)
		assert.Equal(t, []float64{1, 2, -3 * batch, 3 * batch}, mustColumn[float64](t, table, "id"))
		assert.Equal(t, []int64{batch, batch, batch, 1}, sizes)
	}
	requireFreed(t, mem)
}

func TestMapBatchesFailures(t *testing.T) {
	mem := memory.NewCheckedAllocator(memory.DefaultAllocator)
	run := func(ctx context.Context, fn func() (arrow.Record, error)) error {
		_, err := ids(1, 2, 3).MapBatches(nil, func(context.Context, arrow.Record) (arrow.Record, error) { return fn() }).CollectContext(ctx)
		return err
	}
	own := errors.New("the user's own")
	err := run(t.Context(), func() (arrow.Record, error) { return idRecord(mem, 1), own })
	assert.ErrorIs(t, err, own)
	assert.EqualError(t, err, "quiver: MapBatches: rows 0 to 2: the user's own")

	err = run(t.Context(), func() (arrow.Record, error) { return recordWith(rowNumbers("id", 1)), nil })
	assert.ErrorIs(t, err, frame.ErrType)
	assert.ErrorContains(t, err, `column "id" is int64 in the record, but float64 in the schema`)
	err = run(t.Context(), func() (arrow.Record, error) { return recordWith(rowNumbers("n", 1)), nil })
	assert.ErrorContains(t, err, `the record has the columns ["n"], but the schema has ["id"]`)

	var none []arrow.Record
	err = run(t.Context(), func() (arrow.Record, error) { return none[0], nil })
	assert.Regexp(t, `MapBatches: rows 0 to 2: the function panicked at .*batches_test.go:\d+: runtime error: index out of range`, err)

	ctx, cancel := context.WithCancel(t.Context())
	err = run(ctx, func() (arrow.Record, error) { cancel(); return idRecord(mem, 1), nil })
	assert.ErrorIs(t, err, context.Canceled)
	assert.ErrorContains(t, err, "MapBatches")
	mem.AssertSize(t, 0)
}
