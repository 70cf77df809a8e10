package frame_test

import (
	"context"
	"fmt"
	"iter"
	"math"
	"math/big"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/bridge"
	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/internal/query"
)

// countingReader has the ids 0, 1, 2 and so on, and notes the most memory that they ever took.
type countingReader struct {
	scriptedReader
	mem          *memory.CheckedAllocator
	rows, length int
	drawn, peak  atomic.Int64
}

func counting(records, rows int) *countingReader {
	return &countingReader{mem: memory.NewCheckedAllocator(memory.DefaultAllocator), rows: rows, length: records}
}

func (r *countingReader) Next() bool {
	if r.scriptedReader.Next(); int(r.drawn.Load()) == r.length {
		return false
	}
	values, first := make([]float64, r.rows), int(r.drawn.Add(1)-1)*r.rows
	for i := range values {
		values[i] = float64(first + i)
	}
	r.current = idRecord(r.mem, values...)
	r.peak.Store(max(r.peak.Load(), int64(r.mem.CurrentAlloc())))
	return true
}

func TestBatchesFollowTheLoop(t *testing.T) {
	r, seen := counting(math.MaxInt, 10), 0
	for rec, err := range frame.FromReader(r).Batches(t.Context()) {
		require.NoError(t, err)
		assert.Equal(t, float64(10*seen), rec.Column(0).(*array.Float64).Value(0))
		if seen++; seen == 5 {
			break
		}
		assert.EqualValues(t, seen, r.drawn.Load(), "a record that may be long in coming is not waited for")
	}
	assert.EqualValues(t, 5, r.drawn.Load())
}

func TestHeadOfAnEndlessReader(t *testing.T) {
	r := counting(math.MaxInt, 2)
	f := frame.FromReader(r)
	assert.Equal(t, []float64{0, 1, 2}, idsOf(t, f.Head(3)))
	assert.Equal(t, []float64{0, 1, 2, 3, 4}, idsOf(t, f.Head(5)), "its start serves many queries")
	assert.EqualValues(t, 3, r.drawn.Load())
}

func TestLongReaderIsNotHeld(t *testing.T) {
	const records, rows = 400, 1 << 15 // 100 MiB
	r := counting(records, rows)
	f := frame.FromReader(r)
	table, err := f.Join(ids(5, 6, records*rows-1, -1), frame.On("id")).Filter(frame.Col("id").Gt(5)).Agg(frame.Col("id").Sum()).Collect(frame.Threads(2))
	require.NoError(t, err)
	assert.Equal(t, []float64{6 + records*rows - 1}, mustColumn[float64](t, table, "id"))
	assert.Less(t, r.peak.Load(), int64(24<<20))
	r.mem.AssertSize(t, 0)

	_, err = f.Head(1).Collect()
	assert.ErrorContains(t, err, "another query has read past the first 16 MiB")
}

func TestReaderOfAResult(t *testing.T) {
	source := counting(3, 2)
	source.err = assert.AnError
	r, err := frame.FromReader(source).Reader(t.Context())
	require.NoError(t, err)
	var got []float64
	for r.Next() {
		assert.True(t, r.Schema().Equal(r.Record().Schema()))
		got = append(got, r.Record().Column(0).(*array.Float64).Float64Values()...)
	}
	assert.Equal(t, []float64{0, 1, 2, 3, 4, 5}, got)
	assert.ErrorIs(t, r.Err(), assert.AnError)
	r.Release()

	r, err = frame.FromReader(counting(0, 0)).Reader(t.Context())
	require.NoError(t, err)
	assert.Equal(t, "id", r.Schema().Field(0).Name)
	assert.False(t, r.Next())
	assert.NoError(t, r.Err())

	_, err = ids(1).Select("nope").Reader(t.Context())
	assert.ErrorIs(t, err, frame.ErrUnknownColumn)
}

func TestPanicInTheLoopIsTheUsers(t *testing.T) {
	assert.PanicsWithValue(t, "mine", func() {
		for _, err := range ids(1).Batches(t.Context()) {
			require.NoError(t, err)
			panic("mine")
		}
	})
}

// decades is a file whose piece i has the rows 10i to 10i+9 in each of its columns, and says so.
type decades struct {
	pieces  int
	partial bool
	decoded *[4]bool
}

func (d decades) Schema() *arrow.Schema {
	return arrow.NewSchema([]arrow.Field{{Name: "n", Type: tI64}, {Name: "id", Type: tF64}, {Name: "s", Type: arrow.BinaryTypes.String}}, nil)
}

func (d decades) Rows() int64   { return 10 * int64(d.pieces) }
func (d decades) Partial() bool { return d.partial }

func (d decades) Pieces(_ context.Context, r scan.Request) iter.Seq2[scan.Piece, error] {
	return func(yield func(scan.Piece, error) bool) {
		for i := range d.pieces {
			low, high := int64(10*i), int64(10*i+9)
			summaries := []scan.Summary{
				{NoNulls: true, Integers: &scan.Range[*big.Int]{Min: big.NewInt(low), Max: big.NewInt(high)}},
				{Floats: &scan.Range[float64]{Min: float64(low), Max: float64(high)}},
				{Texts: &scan.Range[string]{Min: fmt.Sprintf("%02d", low), Max: fmt.Sprintf("%02d", high)}},
			}
			if r.Skip != nil && r.Skip(func(c int) scan.Summary { return summaries[c] }) {
				continue
			}
			decode := func(context.Context, int) (arrow.Table, error) {
				d.decoded[i] = true
				return d.table(low, r.Columns), nil
			}
			if !yield(scan.Piece{Rows: 10, Decode: decode}, nil) {
				return
			}
		}
	}
}

func (d decades) table(low int64, columns []int) arrow.Table {
	b := array.NewRecordBuilder(memory.DefaultAllocator, d.Schema())
	for n := low; n < low+10; n++ {
		b.Field(0).(*array.Int64Builder).Append(n)
		b.Field(1).(*array.Float64Builder).Append(float64(n))
		b.Field(2).(*array.StringBuilder).Append(fmt.Sprintf("%02d", n))
	}
	rec := b.NewRecord()
	var fields []arrow.Field
	var chunks [][]arrow.Array
	for _, c := range columns {
		fields, chunks = append(fields, d.Schema().Field(c)), append(chunks, []arrow.Array{rec.Column(c)})
	}
	return scan.Table(fields, [][][]arrow.Array{chunks}, 10)
}

func scanOf(open func(start int64) (scan.Source, error)) *frame.Frame {
	return bridge.Get[frame.Frame, frame.Operand]().Scan("Scan", "decades", open)
}

func TestPiecesAreSkippedByTheirSummaries(t *testing.T) {
	n, id, s := frame.Col("n"), frame.Col("id"), frame.Col("s")
	for name, c := range map[string]struct {
		cond frame.Expr
		want []int
	}{
		"equal":                     {n.Eq(19), []int{1}},
		"at the edges":              {n.Between(9, 20), []int{0, 1, 2}},
		"within the edges":          {n.Gt(9).And(n.Lt(20)), []int{1}},
		"negated":                   {n.Lt(30).Not(), []int{3}},
		"either":                    {n.Eq(0).Or(s.Ge("39")), []int{0, 3}},
		"a list":                    {n.IsIn(5, 35), []int{0, 3}},
		"a long list":               {n.IsIn(1, 2, 3, 4, 5, 6, 7, 8, 9, 0, 11, 12), []int{0, 1}},
		"not in a list":             {n.IsIn(5, 35).Not(), []int{0, 1, 2, 3}},
		"computed":                  {n.Add(100).Lt(110), []int{0}},
		"a fraction":                {n.Lt(10.5), []int{0, 1}},
		"no NULLs":                  {n.IsNull(), nil},
		"perhaps NULLs":             {s.IsNull(), []int{0, 1, 2, 3}},
		"a float":                   {id.Le(10), []int{0, 1}},
		"NaN is above any bounds":   {id.Gt(100), []int{0, 1, 2, 3}},
		"text":                      {s.Eq("2"), nil},
		"a pattern":                 {s.Str().Like("1_"), []int{1}},
		"a pattern without a start": {s.Str().Like("%1"), []int{0, 1, 2, 3}},
		"not a prefix":              {s.Str().StartsWith("2").Not(), []int{0, 1, 2, 3}},
		"a prefix":                  {s.Str().StartsWith("2"), []int{2}},
	} {
		var decoded, want [4]bool
		for _, i := range c.want {
			want[i] = true
		}
		f := scanOf(func(int64) (scan.Source, error) { return decades{pieces: 4, decoded: &decoded}, nil })
		_, err := f.Filter(c.cond).Select("n").Explain(frame.StagePlan)
		require.NoError(t, err, name)
		assert.Equal(t, want, decoded, name)
	}
}

func TestHeadOfALargeTextFileSparesItsEnd(t *testing.T) {
	var decoded [4]bool
	wholes := 0
	f := scanOf(func(start int64) (scan.Source, error) {
		if start > 0 {
			return decades{2, true, &decoded}, nil
		}
		wholes++
		return decades{4, false, &decoded}, nil
	}).Select("id")
	assert.Equal(t, []float64{0, 1, 2}, idsOf(t, f.Head(3)))
	assert.Zero(t, wholes)
	assert.Len(t, idsOf(t, f.Head(21)), 21, "the start is too short")
	assert.Equal(t, 1, wholes)
}

func TestStreamBesideASideWithMedians(t *testing.T) {
	medians := ids(1, 1, 2).GroupBy("id").Agg(frame.Col("id").Mul(10).Median().As("median"))
	f := frame.FromReader(counting(4, 1)).Join(medians, frame.On("id")).Agg(frame.Col("median").Sum())
	assert.Equal(t, []float64{30}, mustColumn[float64](t, mustCollect(t, f), "median"))
}

func TestLongReaderOnTheRightIsScreened(t *testing.T) {
	r := counting(400, 1<<15)
	assert.Equal(t, []float64{-1}, idsOf(t, ids(5, -1, 6_000_000).AntiJoin(frame.FromReader(r), frame.On("id")), frame.Threads(2)))
	assert.Less(t, r.peak.Load(), int64(48<<20))
}

func TestCancelDoesNotWaitForTheTypesOfAFile(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	settled := make(chan struct{})
	f := scanOf(func(int64) (scan.Source, error) {
		cancel()
		<-settled
		return decades{pieces: 1, decoded: new([4]bool)}, nil
	}).Select("id")
	_, err := f.CollectContext(ctx)
	require.ErrorIs(t, err, context.Canceled)
	close(settled)
	assert.Len(t, idsOf(t, f), 10)
}

func TestSmallLeftSideOfALargeFile(t *testing.T) {
	ctx := query.WithBatchSize(t.Context(), query.Size{Rows: 1, Bytes: 1})
	large := scanOf(func(int64) (scan.Source, error) { return decades{pieces: 4, decoded: new([4]bool)}, nil }).
		Select(frame.Col("id").FloorDiv(15).As("id"), "n")
	small := ids(0, 2, 2, 7)
	late := frame.Where(frame.Right("n").Gt(14))
	for want, f := range map[string]*frame.Frame{
		"[2 2]":     small.SemiJoin(large, frame.On("id"), late),
		"[0 7]":     small.AntiJoin(large, frame.On("id"), late),
		"[0 0 690]": small.LeftJoin(large, frame.On("id"), late).GroupBy("id").Agg(frame.Col("n").Sum().FillNull(0)).Select(frame.Col("n").Cast(tF64).As("id")),
	} {
		table, err := f.Sort("id").CollectContext(ctx)
		require.NoError(t, err)
		assert.Equal(t, want, fmt.Sprint(mustColumn[float64](t, table, "id")))
	}
}

// TestRowGroupsThatBreakWhatTheFirstShowed is about the reuse of a batch's plan, and the bounds that Parquet gives.
func TestRowGroupsThatBreakWhatTheFirstShowed(t *testing.T) {
	const group = 122_880
	type sale struct {
		Shop  string
		Day   *int32
		Cents int64
	}
	sales := make([]sale, 6*group)
	for i := range sales {
		s := sale{[]string{"b", "c"}[i%2], new(int32(i % 5)), int64(i)}
		switch late := i%1000 == 0; {
		case late && i/group == 2:
			s.Shop = "a" // which shifts the codes
		case late && i/group == 3:
			s.Day = nil
		case late && i/group == 4:
			s.Day, s.Cents = new(int32(-40)), -9e14
		}
		sales[i] = s
	}
	held := mustCollect(t, frame.FromStructs(sales).WithColumns(frame.Col("Cents").Cast(&arrow.Decimal128Type{Precision: 18, Scale: 2}))).Lazy()
	path := filepath.Join(t.TempDir(), "sales.parquet")
	require.NoError(t, held.WriteParquet(path))

	ctx := query.WithBatchSize(t.Context(), query.Size{Rows: group, Bytes: 1})
	totals := func(f *frame.Frame) arrow.Record {
		table, err := f.Filter(frame.Col("Shop").Ne("c")).GroupBy("Shop", "Day").Agg(frame.Col("Cents").Mul(1000).Sum()).Sort("Shop", "Day").CollectContext(ctx)
		require.NoError(t, err)
		return table.Record()
	}
	want, got := totals(held), totals(frame.ScanParquet(path))
	require.EqualValues(t, 8, want.NumRows())
	assert.True(t, array.RecordEqual(want, got), "want %v, got %v", want, got)
}
