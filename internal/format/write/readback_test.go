package write

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/dataset"
	"github.com/quiver-frame/quiver/internal/format/scan"
)

// readBack writes a record in pieces, and reads it with Quiver's own reader.
func readBack(t *testing.T, g *generator, rec arrow.Record, name string, codec Compression, options dataset.Options) []arrow.Record {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	format, _ := Implied(path)
	require.NoError(t, os.WriteFile(path, []byte(writtenWith(t, Options{Format: format, Compression: codec, Threads: 2}, g.pieces(rec)...)), 0o600))
	source, err := dataset.New(path, options).Open(0)
	require.NoError(t, err)
	require.Equal(t, rec.Schema().NumFields(), source.Schema().NumFields())
	var all scan.Request
	for i := range rec.Schema().NumFields() {
		all.Columns = append(all.Columns, i)
	}
	table, err := scan.Read(t.Context(), source, all, 2)
	require.NoError(t, err)
	records := []arrow.Record{array.NewRecordBuilder(memory.DefaultAllocator, table.Schema()).NewRecord()}
	for r := array.NewTableReader(table, -1); r.Next(); {
		records = append(records, r.Record().NewSlice(0, r.Record().NumRows()))
	}
	return records
}

// requireSameValues compares each column as JSON, which TestValues shows to lose nothing.
func requireSameValues(t *testing.T, want arrow.Record, got []arrow.Record) {
	t.Helper()
	for i, f := range want.Schema().Fields() {
		lines := func(records ...arrow.Record) (lines []string) {
			for _, rec := range records {
				lines = slices.AppendSeq(lines, strings.Lines(written(t, JSONLines, record([]string{rec.ColumnName(i)}, rec.Column(i)))))
			}
			return lines
		}
		a, b := lines(want), lines(got...)
		require.Equal(t, len(a), len(b), "the rows of %s", f)
		for row := range a {
			if a[row] != b[row] {
				require.Equal(t, a[row], b[row], "row %d of %s", row, f)
			}
		}
	}
}

func TestQuiverReadsBack(t *testing.T) {
	t.Parallel()
	told := dataset.Options{Types: map[string]arrow.DataType{}}
	for i, dt := range textTypes {
		told.Types[fmt.Sprint("c", i)] = dt
	}
	for seed, rows := range []int{0, 1, 9, 100, 300} {
		g := seeded(uint64(seed))
		all, flat := g.record(append(g.nestedTypes(25), leafTypes...), rows), g.record(textTypes, rows)
		for _, name := range []string{"t.parquet", "t.arrow", "t.arrows", "t.csv", "t.tsv", "t.json", "t.jsonl"} {
			t.Run(fmt.Sprint(rows, " rows in ", name), func(t *testing.T) {
				format, _ := Implied(name)
				d := format.Describe()
				rec, options := all, dataset.Options{}
				if !d.Binary {
					rec, options = flat, told
				}
				if rows == 0 && strings.Contains(name, "json") {
					return // it has no place for names
				}
				got := readBack(t, g, rec, name, d.codecs[seed%len(d.codecs)], options)
				requireSameValues(t, rec, got)
				for i, f := range rec.Schema().Fields() {
					if back := got[0].Column(i).DataType(); slices.Contains(textTypes, f.Type) || f.Type.ID() == arrow.DURATION {
						assert.Equal(t, f.Type.String(), back.String())
					}
				}
			})
		}
	}
	t.Run("many pages", func(t *testing.T) {
		rec := manyPages()
		requireSameValues(t, rec, readBack(t, seeded(1), rec, "t.parquet", Snappy, dataset.Options{}))
	})
	for name, a := range oddArrays(t) {
		t.Run(name, func(t *testing.T) {
			rec := record([]string{"x"}, a)
			requireSameValues(t, rec, readBack(t, seeded(1), rec, "t.arrow", None, dataset.Options{}))
		})
	}
}

func TestTextReadsBackWithoutBeingToldItsTypes(t *testing.T) {
	columns := []arrow.Array{
		parsed(t, tInt, `[1, null, -7]`), stored(arrow.PrimitiveTypes.Float64, 1.0, 2, 3),
		stored(arrow.PrimitiveTypes.Float64, math.NaN(), math.Inf(-1), 1e300), parsed(t, arrow.FixedWidthTypes.Boolean, `[true, false, null]`),
		parsed(t, tText, `["", null, " a;\"b\"\n"]`), texts("007", "12", "0E0"), stored[int32](arrow.FixedWidthTypes.Date32, 0, -1, 19782),
		stored[int64](&arrow.TimestampType{Unit: arrow.Microsecond}, -1, 0, 1), stored[int64](arrow.FixedWidthTypes.Timestamp_us, -1, 0, 1),
	}
	for _, name := range []string{"t.csv", "t.tsv", "t.json", "t.jsonl"} {
		rec := record(strings.Fields("a b c d e f g h i"), columns...)
		requireSameValues(t, rec, readBack(t, seeded(1), rec, name, None, dataset.Options{}))
		for _, alone := range columns {
			t.Run(fmt.Sprint(name, alone), func(t *testing.T) {
				rec := record([]string{"x"}, alone)
				requireSameValues(t, rec, readBack(t, seeded(1), rec, name, None, dataset.Options{}))
			})
		}
	}
}

// manyPages has two row groups, whose columns take several pages.
func manyPages() arrow.Record {
	words, lists := array.NewStringBuilder(memory.DefaultAllocator), array.NewListBuilder(memory.DefaultAllocator, tInt)
	rec, numbers := counting(rowGroups.rows + 1000)
	codes := make([]int64, len(numbers))
	for i, n := range numbers {
		codes[i] = n * n % 9973
		if lists.Append(n%11 > 0); n%11 == 0 {
			words.AppendNull()
			continue
		}
		words.Append(fmt.Sprint(n, strings.Repeat("ab", i%9)))
		lists.ValueBuilder().(*array.Int64Builder).AppendValues(numbers[i:min(i+i%4, len(numbers))], nil)
	}
	return record([]string{"n", "code", "word", "list"}, rec.Column(0), stored(tInt, codes...), words.NewArray(), lists.NewArray())
}

// oddArrays has the types that a query only carries, and that [generator] does not make.
func oddArrays(t *testing.T) map[string]arrow.Array {
	variants := []arrow.Field{{Name: "n", Type: tInt, Nullable: true}, {Name: "s", Type: tText, Nullable: true}}
	const mixed = `[[3, 1], [5, "a"], [3, null], [5, "bc"], [3, 2]]`
	return map[string]arrow.Array{
		"dense":     parsed(t, arrow.DenseUnionOf(variants, []int8{3, 5}), mixed),
		"sparse":    parsed(t, arrow.SparseUnionOf(variants, []int8{3, 5}), mixed),
		"runs":      parsed(t, arrow.RunEndEncodedOf(arrow.PrimitiveTypes.Int32, tText), `["a", "a", null, "b", "b", "b"]`),
		"views":     parsed(t, arrow.ListViewOf(tInt), `[[1, null], [], null, [2], [3, 4]]`),
		"fieldless": parsed(t, arrow.StructOf(), `[{}, null, {}]`),
		"intervals": parsed(t, arrow.FixedWidthTypes.MonthDayNanoInterval, `[{"months": -1, "days": 2, "nanoseconds": 3}, null, {"months": 1}]`),
	}
}
