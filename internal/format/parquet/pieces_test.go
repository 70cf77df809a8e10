package parquet

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	pq "github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

func piecesOf(t *testing.T, f *File, r scan.Request) (all []scan.Piece) {
	for p, err := range f.Pieces(t.Context(), r) {
		require.NoError(t, err)
		all = append(all, p)
	}
	return all
}

func TestPiecesInAnyOrder(t *testing.T) {
	rows, want := samples(600)
	f := open(t, encode(t, rows, pq.PageBufferSize(256)))
	f.piece.rows = 50
	pieces := piecesOf(t, f, everything(f))
	require.Len(t, pieces, 12)
	var running sync.WaitGroup
	for order := range slices.Chunk(rand.New(rand.NewPCG(1, 2)).Perm(len(pieces))[:9], 3) {
		running.Go(func() {
			for _, part := range order {
				table, err := pieces[part].Decode(t.Context(), 2)
				if !assert.NoError(t, err) {
					return
				}
				for c, field := range f.Schema().Fields() {
					plain := arrow.NewChunked(field.Type, scan.Expand(table.Column(c).Data().Chunk(0), field.Type))
					assert.Equal(t, want[c][50*part:][:50], compactCells(arrow.NewColumn(field, plain)))
				}
				pieces[part].Recycle()
			}
		})
	}
	running.Wait()
}

func TestOnlyTheStartOfTheColumnsIsRead(t *testing.T) {
	type row struct {
		A int64 `parquet:"a,plain"`
		B int64 `parquet:"b,plain"`
	}
	in := &inMemory{content: encode(t, make([]row, 300_000), pq.PageBufferSize(32<<10))}
	f, err := Open(t.Context(), in)
	require.NoError(t, err)
	f.piece.bytes = 80_000
	pieces := piecesOf(t, f, scan.Request{Columns: []int{1}})
	require.Len(t, pieces, 30)
	for i, p := range pieces {
		table, err := p.Decode(t.Context(), 1)
		require.NoError(t, err)
		assert.EqualValues(t, []int64{10_000, 10_000, 80_000}, []int64{table.NumRows(), p.Rows, p.Bytes})
		assert.Less(t, in.read.Load(), int64(i+1)*81_000+2*readAhead)
	}
	assert.Less(t, in.read.Load(), in.Size()*51/100)
}

func TestCompactForms(t *testing.T) {
	type row struct {
		Price    int32   `parquet:"price,decimal(2:9)"`
		Few      *string `parquet:"few,dict"`
		Distinct string  `parquet:"distinct,dict"`
	}
	rows := make([]row, 2000)
	var want []string
	for i := range rows {
		if rows[i].Distinct = fmt.Sprint("number ", i); i >= 1000 {
			rows[i].Few = new(fmt.Sprint(i % 3))
		}
		want = append(want, rows[i].Distinct)
	}
	// The second dictionary fills up, and plain pages follow it.
	f := open(t, encode(t, rows, pq.MaxRowsPerRowGroup(1000), pq.DictionaryMaxBytes(1000), pq.PageBufferSize(1000)))
	require.True(t, f.footer.groups[0].chunks[2].hasDictionary && f.footer.groups[0].chunks[2].fallsBack)
	for _, f.footer.columns[2].root.first.keepsDictionary = range []bool{false, true} {
		for i, p := range piecesOf(t, f, everything(f)) {
			table, err := p.Decode(t.Context(), 1)
			require.NoError(t, err)
			var types []arrow.Type
			for _, field := range table.Schema().Fields() {
				types = append(types, field.Type.ID())
			}
			assert.Equal(t, []arrow.Type{arrow.INT64, arrow.DICTIONARY, arrow.STRING}, types)
			assert.Equal(t, 1000-1000*i, table.Column(1).NullN())
			assert.Equal(t, want[1000*i:][:1000], cells(table.Column(2)))
		}
	}
}

func TestOneLongTextInManyRows(t *testing.T) {
	long := strings.Repeat("x", 1<<20)
	for _, isNested := range []bool{false, true} {
		b := textOf(arrow.BinaryTypes.String, nil).newBuilder(&leaf{leafType: leafType{typ: arrow.BinaryTypes.String}, isNested: isNested})
		require.NoError(t, b.appendValues(values{count: 1, width: len(long), data: []byte(long)}))
		b.keepAsDictionary()
		require.NoError(t, b.appendEntries(&runs{left: 3000}, 3000, nil))
		arrays, err := b.finish(presence{length: 3000}, new(loans))
		if isNested {
			assert.ErrorIs(t, err, errHugeText)
			continue
		}
		require.NoError(t, err)
		assert.Equal(t, arrow.DICTIONARY, arrays[0].DataType().ID())
		assert.True(t, arrays[0].ValueStr(2999) == long)
	}
}

func TestFileThatChanges(t *testing.T) {
	type row struct{ A int32 }
	path := filepath.Join(t.TempDir(), "t.parquet")
	require.NoError(t, os.WriteFile(path, encode(t, []row{{1}}), 0o600))
	f, err := Open(t.Context(), scan.Path(path))
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(path, encode(t, []row{{2}, {3}}), 0o600))
	for _, r := range []scan.Request{everything(f), {}} {
		_, err = scan.Read(t.Context(), f, r, 1)
		assert.ErrorIs(t, err, scan.ErrChanged)
	}
}
