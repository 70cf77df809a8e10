package ipc

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	arrowipc "github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

func TestEveryTruncationIsAnError(t *testing.T) {
	for _, name := range []string{"old.arrows", "old_lz4.arrow", "replaced.arrows"} {
		data := fixture(t, name)
		for size := 0; size < len(data); size += 1 + len(data)/4096*6 {
			for _, pipe := range []bool{false, true} {
				_, err := readAll(inMemory{data: data[:size], pipe: pipe})
				require.ErrorContains(t, err, "reading Arrow file memory: ", "%s cut to %d", name, size)
				require.NotErrorIs(t, err, errInternal)
			}
		}
	}
}

func int32s(values ...int32) string { return string(scan.Bytes(values)) }
func int64s(values ...int64) string { return string(scan.Bytes(values)) }

// patched replaces the last place where some bytes are.
func patched(t *testing.T, data []byte, old, replacement string) []byte {
	at := bytes.LastIndex(data, []byte(old))
	require.GreaterOrEqual(t, at, 0, "%q is not there", old)
	data = slices.Clone(data)
	copy(data[at:], replacement)
	return data
}

func TestDamagedValues(t *testing.T) {
	text, views, int8s := arrow.BinaryTypes.String, arrow.BinaryTypes.StringView, arrow.PrimitiveTypes.Int8
	const long = `["a long enough string"]`
	for _, c := range []struct {
		typ              arrow.DataType
		values           string
		old, patch, want string
	}{
		{text, `["ab","cde"]`, int32s(0, 2, 5), int32s(0, 4, 3), "row 1 has offsets 4 to 3"},
		{text, `["ab","cde"]`, int32s(0, 2, 5), int32s(-1), "row 0 has offsets -1 to 2"},
		{text, `["ab","cde"]`, int32s(0, 2, 5), int32s(0, 2, 99), "row 1 has offsets 2 to 99"},
		{text, `["ab","cde"]`, "cde", "c\xff", "row 1 has " + notUTF8},
		{text, `["aé","de"]`, int32s(0, 3, 5), int32s(0, 2), "row 0 has " + notUTF8},
		{views, `["short"]`, "short", "sh\xff", "row 0 has " + notUTF8},
		{views, long, "enough", "\xff", "row 0 has " + notUTF8},
		{views, `["a long enough é"]`, int32s(16) + "a lo", int32s(15), "row 0 has " + notUTF8},
		{views, long, "a lo" + int32s(0, 0), "a lo" + int32s(1), "of buffer 1, which are not there"},
		{views, long, "a lo" + int32s(0, 0), "a lo" + int32s(0, 1<<20), "at offset 1048576"},
		{views, long, "a lo" + int32s(0, 0), "b", "prefix"},
		{arrow.ListOf(int8s), `[[1,2],[3,4,5]]`, int32s(0, 2, 5), int32s(0, 2, 6), "offsets 2 to 6, into a length of 5"},
		{arrow.ListViewOf(int8s), `[[1,2],[3,4,5]]`, int32s(2, 3), int32s(2, 4), "4 elements from offset 2, of 5"},
		{arrow.FixedSizeListOf(3, int8s), `[[1,2,3],[4,5,6]]`, int64s(6, 0), int64s(5), "too few for 2 lists of 3"},
		{arrow.StructOf(arrow.Field{Name: "x", Type: int8s}), `[{"x":1},{"x":null},{"x":null}]`, int64s(3, 2), int64s(2), `in "x": corrupt data: it has 2 rows, but 3`},
		{int8s, `[1,null,null]`, int64s(3, 2), int64s(3, 1), "it claims 1 NULLs, and has 2"},
		{int8s, `[1,null,null]`, int64s(3, 2), int64s(4), "it has 4 rows, but its batch has 3"},
		{arrow.PrimitiveTypes.Int64, `[1,2,3]`, int64s(0, 0, 0, 24), int64s(0, 0, 0, 16), "too few for 3 items of 8"},
		{arrow.PrimitiveTypes.Int64, `[1,2,3]`, int64s(0, 0, 0, 24), int64s(0, 0, 8, 24), "outside the body"},
		{&arrow.Decimal128Type{Precision: 3}, `["999"]`, int64s(999), int64s(1000), "more than its 3 digits"},
		{&arrow.Decimal128Type{Precision: 3}, `["999"]`, int64s(999), int64s(-1000, -1), "more than its 3 digits"},
		{&arrow.Decimal128Type{Precision: 20}, `["999"]`, int64s(999), int64s(0, -1<<63), "more than its 20 digits"},
		{&arrow.Decimal256Type{Precision: 40}, `["999"]`, int64s(999), int64s(0, 0, 99), "more than its 40 digits"},
		{arrow.FixedWidthTypes.Time32s, `["00:16:39"]`, int32s(999), int32s(-1), "the time -1, which is not within a day"},
		{&arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int32, ValueType: text}, `["a","b","b","a"]`, int32s(0, 1, 1, 0), int32s(0, 1, 2), "row 2 has the index 2, into a dictionary of 2"},
		{arrow.RunEndEncodedOf(arrow.PrimitiveTypes.Int32, text), `["a","a","b","c","c"]`, int32s(2, 3, 5), int32s(2, 2), "do not ascend"},
		{arrow.RunEndEncodedOf(arrow.PrimitiveTypes.Int32, text), `["a","a","b","c","c"]`, int32s(2, 3, 5), int32s(2, 3, 4), "do not cover"},
	} {
		data := written(t, [][]arrow.Array{{parsed(t, c.typ, c.values)}})
		_, err := readAll(inMemory{data: data})
		require.NoError(t, err, c.typ)
		_, err = readAll(inMemory{data: patched(t, data, c.old, c.patch)})
		assert.ErrorContains(t, err, `reading Arrow file memory: record batch 0: column "a": `, c.want)
		assert.ErrorContains(t, err, c.want)
	}
}

func TestTheSlotOfANullMayHoldAnything(t *testing.T) {
	slots := func(dt arrow.DataType, buffers ...string) arrow.Array {
		list := []*memory.Buffer{memory.NewBufferBytes([]byte{2})}
		for _, b := range buffers {
			list = append(list, memory.NewBufferBytes([]byte(b)))
		}
		return array.MakeFromData(array.NewData(dt, 2, list, nil, 1, 0))
	}
	table, err := readAll(inMemory{data: written(t, [][]arrow.Array{{
		slots(arrow.BinaryTypes.String, int32s(0, 1, 2), "\xff1"),
		slots(arrow.BinaryTypes.StringView, int32s(99, 0, 7, 7, 1, '1', 0, 0)),
		slots(&arrow.Decimal128Type{Precision: 1}, int64s(5, 5, 1, 0)),
	}})})
	require.NoError(t, err)
	for i := range 3 {
		assert.Equal(t, []any{nil, "1"}, valuesOf(table.Column(i)))
	}
}

func TestMisalignedBuffersAreCopied(t *testing.T) {
	data := written(t, [][]arrow.Array{{counting(1, 3), counting(0, 3)}})
	table, err := readAll(onDisk(t, patched(t, data, int64s(0, 0, 0, 24), int64s(0, 0, 1, 24))))
	require.NoError(t, err)
	values := table.Column(0).Data().Chunk(0).(*array.Int64).Int64Values()
	assert.Equal(t, []int64{2 << 56, 3 << 56, 0}, values)
	assert.Zero(t, address(table.Column(0).Data().Chunk(0))%8)
}

func TestOnlyWantedColumnsAreLookedAt(t *testing.T) {
	for _, opts := range [][]arrowipc.Option{nil, {arrowipc.WithLZ4()}} {
		data := written(t, [][]arrow.Array{{parsed(t, arrow.BinaryTypes.String, `["wxyz"]`), counting(7, 1)}}, opts...)
		f, err := Open(t.Context(), inMemory{data: patched(t, data, "wxyz", "\xff")})
		require.NoError(t, err)
		table, err := scan.Read(t.Context(), f, scan.Request{Columns: []int{1}}, 1)
		require.NoError(t, err)
		assert.Equal(t, []any{int64(7)}, valuesOf(table.Column(0)))
		_, err = scan.Read(t.Context(), f, everything(f), 1)
		assert.ErrorContains(t, err, `column "a": corrupt data`)
	}
}

func TestRefusals(t *testing.T) {
	stream, file := written(t, [][]arrow.Array{{counting(0, 999)}}), fixture(t, "deltas.arrow")
	deep := arrow.PrimitiveTypes.Int8
	for range maxDepth + 1 {
		deep = arrow.ListOf(deep)
	}
	var deepStream bytes.Buffer
	require.NoError(t, arrowipc.NewWriter(&deepStream, arrowipc.WithSchema(arrow.NewSchema([]arrow.Field{{Name: "x", Type: deep}}, nil))).Close())
	footer := len(file) - 10 - int(binary.LittleEndian.Uint32(file[len(file)-10:]))
	blocks := string(rootTable(file[footer:]).vector(3, 24))
	claiming := func(codec arrowipc.Option, size int64) []byte {
		return patched(t, written(t, [][]arrow.Array{{counting(0, 999)}}, codec), int64s(8*999), int64s(size))
	}
	wide := written(t, [][]arrow.Array{slices.Repeat([]arrow.Array{counting(0, 999)}, 5)}, arrowipc.WithZstd())
	for _, c := range []struct {
		want string
		data []byte
	}{
		{"not an Arrow file or stream", []byte("name,age\nAda,36\n")},
		{"Feather version 1", []byte("FEA1....")},
		{"no end marker", stream[:len(stream)-8]},
		{"cut short", stream[:len(stream)-9]},
		{"cut short, or still being written", file[:len(file)-1]},
		{"more follows the end marker", slices.Concat(stream, stream)},
		{"nested more than 64 deep", deepStream.Bytes()},
		{"the footer leaves out the message", patched(t, file, int32s(4)+blocks, int32s(3))},
		{"messages that overlap", patched(t, file, blocks[24:], blocks[:24])},
		{"claims 2147483647 bytes, and the limit is", []byte(continuation + int32s(1<<31-1))},
		{"cut short", []byte(continuation + int32s(maxMetadata))},
		{"claims 1099511627776 bytes, and the limit is", claiming(arrowipc.WithZstd(), 1<<40)},
		{"claim to expand to 21474836480 bytes", bytes.ReplaceAll(wide, []byte(int64s(8*999)), []byte(int64s(maxExpanded)))},
		{"does not expand to the 4294967296 bytes", claiming(arrowipc.WithZstd(), maxExpanded)},
		{"does not expand to the 4294967296 bytes", claiming(arrowipc.WithLZ4(), maxExpanded)},
		{"does not expand to the 80 bytes", claiming(arrowipc.WithZstd(), 80)},
		{"does not expand to the 80 bytes", claiming(arrowipc.WithLZ4(), 80)},
	} {
		for _, pipe := range []bool{false, true} {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := readAll(inMemory{data: c.data, pipe: pipe})
			runtime.ReadMemStats(&after)
			assert.ErrorContains(t, err, c.want)
			assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(32<<20), c.want)
		}
	}
}

// Each struct has the next as both of its children, which makes 2^60 fields.
func TestASchemaThatSharesItsFields(t *testing.T) {
	vtables := string(scan.Bytes([]uint16{8, 8, 0, 4, 16, 12, 0, 0, 4, 0, 0, 8}))
	data := int32s(28) + vtables + int32s(24, 4, 1, 4)
	for range 60 {
		data += int32s(int32(len(data)-12), typeStruct, 4, 2, 8, 4)
	}
	data += int32s(int32(len(data)-12), typeNull, 4, 0)
	_, err := readSchema(rootTable([]byte(data)))
	assert.ErrorContains(t, err, "more fields than its size can hold")
}

func TestAFileThatHasChanged(t *testing.T) {
	in := onDisk(t, fixture(t, "old.arrows"))
	f, err := Open(t.Context(), in)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(in.Name(), fixture(t, "types.arrow"), 0o600))
	_, err = scan.Read(t.Context(), f, everything(f), 1)
	assert.ErrorIs(t, err, scan.ErrChanged)

	f.in = inMemory{data: fixture(t, "deltas.arrow")} // which has no time or identity to go by
	_, err = scan.Read(t.Context(), f, everything(f), 1)
	assert.ErrorIs(t, err, scan.ErrChanged)
}

// The pieces of one batch read no more metadata, only the mapping.
func TestAFileThatChangesWithinABatch(t *testing.T) {
	data := written(t, [][]arrow.Array{{counting(0, 1000)}})
	in := onDisk(t, data)
	f, err := Open(t.Context(), in)
	require.NoError(t, err)
	f.pieceRows = 64
	var errs []error
	for _, err := range f.Pieces(t.Context(), everything(f)) {
		errs = append(errs, err)
		require.NoError(t, os.WriteFile(in.Name(), data[:100], 0o600))
	}
	require.Len(t, errs, 2)
	assert.NoError(t, errs[0])
	assert.ErrorIs(t, errs[1], scan.ErrChanged)
}

// survives checks that whatever is read passes the checks before a kernel, and Arrow's accessors.
func survives(t *testing.T, data []byte, pipe bool) (ok bool) {
	f, err := Open(t.Context(), inMemory{data: data, pipe: pipe})
	require.NotErrorIs(t, err, errInternal)
	if err != nil {
		return false
	}
	f.pieceRows = 64
	pieces := 0
	for p, err := range f.Pieces(t.Context(), everything(f)) {
		var table arrow.Table
		if err == nil {
			table, err = p.Decode(t.Context(), 1)
		}
		require.NotErrorIs(t, err, errInternal)
		if pieces++; err != nil || pieces > 100 {
			return false
		}
		for i := range int(table.NumCols()) {
			c := table.Column(i)
			require.EqualValues(t, table.NumRows(), c.Len())
			if err := bind(c); err != nil {
				require.ErrorContains(t, err, "date64") // whose range is Quiver's, not Arrow's
			}
			if c.Len() < 1000 {
				valuesOf(c)
			}
		}
	}
	return true
}

func seeds(t testing.TB) (files [][]byte) {
	paths, err := filepath.Glob("testdata/*.arrow*")
	require.NoError(t, err)
	for _, path := range paths {
		files = append(files, fixture(t, filepath.Base(path)))
	}
	return files
}

func TestRandomDamage(t *testing.T) {
	random, read, refused := rand.New(rand.NewPCG(1, 2)), 0, 0
	for _, file := range seeds(t) {
		for i := range 120 {
			data := slices.Clone(file)
			at := random.IntN(len(data)-8) &^ 3
			switch i % 3 {
			case 0:
				data[at+random.IntN(4)] ^= 1 << random.IntN(8)
			case 1:
				copy(data[at:], int32s([]int32{-1, 0, 1, 1<<31 - 1, -1 << 31}[random.IntN(5)]))
			case 2:
				data[at] += byte(random.IntN(17) - 8)
			}
			if survives(t, data, i%2 == 0) {
				read++
			} else {
				refused++
			}
		}
	}
	assert.Greater(t, min(read, refused), 100)
}

func FuzzRead(f *testing.F) {
	for i, data := range seeds(f) {
		f.Add(data, i%2 == 0)
	}
	f.Fuzz(func(t *testing.T, data []byte, pipe bool) { survives(t, data, pipe) })
}

func address(a arrow.Array) uintptr {
	return uintptr(unsafe.Pointer(unsafe.SliceData(a.Data().Buffers()[1].Bytes())))
}
