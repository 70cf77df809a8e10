package ipc

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

type mapped struct {
	from, to uintptr
	resident int
}

func mappingsOf(t *testing.T, in scan.Input) (found []mapped) {
	text, err := os.ReadFile("/proc/self/smaps")
	require.NoError(t, err)
	var m *mapped
	for line := range strings.Lines(string(text)) {
		if strings.HasSuffix(line, in.Name()+"\n") {
			m = &mapped{}
			_, err = fmt.Sscanf(line, "%x-%x", &m.from, &m.to)
		} else if m != nil && strings.HasPrefix(line, "Rss:") {
			_, err = fmt.Sscanf(line, "Rss: %d", &m.resident)
			m.resident <<= 10
			found, m = append(found, *m), nil
		}
		require.NoError(t, err)
	}
	return found
}

func awaitUnmapping(t *testing.T, in scan.Input) {
	require.Eventually(t, func() bool {
		runtime.GC()
		return len(mappingsOf(t, in)) == 0
	}, 20*time.Second, time.Millisecond)
}

func TestAMappingLastsAsLongAsAnArray(t *testing.T) {
	in := onDisk(t, written(t, [][]arrow.Array{{counting(0, 1000)}}))
	table, err := readAll(in)
	require.NoError(t, err)
	a := array.NewSlice(table.Column(0).Data().Chunk(0), 990, 1000).(*array.Int64)
	table.Release()

	// The unmapping of another file shows that cleanups have had their turn.
	other := onDisk(t, fixture(t, "types.arrow"))
	_, err = readAll(other)
	require.NoError(t, err)
	awaitUnmapping(t, other)

	found := mappingsOf(t, in)
	require.Len(t, found, 1)
	assert.True(t, found[0].from <= address(a) && address(a) < found[0].to, "it was copied")
	assert.EqualValues(t, 999, a.Value(9))
	runtime.KeepAlive(a)
	awaitUnmapping(t, in)
}

func TestPassedPagesAreDropped(t *testing.T) {
	const rows, pieceRows = 1 << 21, 1 << 16
	var many [][]arrow.Array
	for from := 0; from < rows; from += pieceRows {
		many = append(many, []arrow.Array{counting(from, pieceRows)})
	}
	for _, batches := range [][][]arrow.Array{many, {{counting(0, rows)}}} {
		in := onDisk(t, written(t, batches))
		f, err := Open(t.Context(), in)
		require.NoError(t, err)
		f.pieceRows = pieceRows
		most, total := 0, int64(0)
		for p, err := range f.Pieces(t.Context(), everything(f)) {
			require.NoError(t, err)
			table, err := p.Decode(t.Context(), 1)
			require.NoError(t, err)
			for _, v := range table.Column(0).Data().Chunk(0).(*array.Int64).Int64Values() {
				total += v
			}
			most = max(most, mappingsOf(t, in)[0].resident)
			p.Done()
		}
		assert.EqualValues(t, rows*(rows-1)/2, total)
		assert.Positive(t, most)
		assert.Less(t, most, 8*rows/2)
	}
}

func TestAScanKeepsAFileThatIsReplacedOrDeleted(t *testing.T) {
	replace := func(path string) error { return os.Rename(onDisk(t, []byte("other")).Name(), path) }
	for _, change := range []func(string) error{replace, os.Remove} {
		in := onDisk(t, written(t, [][]arrow.Array{{counting(0, 100)}, {counting(100, 100)}}))
		f, err := Open(t.Context(), in)
		require.NoError(t, err)
		f.pieceRows = 64
		var values []int64
		for p, err := range f.Pieces(t.Context(), everything(f)) {
			require.NoError(t, err)
			if values == nil {
				require.NoError(t, change(in.Name()))
			}
			table, err := p.Decode(t.Context(), 1)
			require.NoError(t, err)
			values = append(values, table.Column(0).Data().Chunk(0).(*array.Int64).Int64Values()...)
		}
		assert.Equal(t, counting(0, 200).(*array.Int64).Int64Values(), values)
		_, err = scan.Read(t.Context(), f, everything(f), 1)
		assert.ErrorContains(t, err, in.Name())
	}
}

func TestAFileThatShrinksBeforeDecoding(t *testing.T) {
	in := onDisk(t, fixture(t, "types.arrow"))
	f, err := Open(t.Context(), in)
	require.NoError(t, err)
	for p, failure := range f.Pieces(t.Context(), everything(f)) {
		require.NoError(t, failure)
		require.NoError(t, os.Truncate(in.Name(), 0))
		_, err = p.Decode(t.Context(), 2)
		break
	}
	assert.ErrorIs(t, err, errShrunk)
}
