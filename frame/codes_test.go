package frame_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/codegen"
	"github.com/quiver-frame/quiver/internal/engine"
	"github.com/quiver-frame/quiver/storage/column"
)

// codesOf returns the codes of six rows, from the JSON of each chunk's dictionary and indices.
func codesOf(t *testing.T, chunks ...[2]string) *column.Column {
	dt := &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Uint8, ValueType: arrow.BinaryTypes.String}
	var arrays []arrow.Array
	for _, chunk := range chunks {
		entries, _, err := array.FromJSON(memory.DefaultAllocator, dt.ValueType, strings.NewReader(chunk[0]))
		require.NoError(t, err)
		indices, _, err := array.FromJSON(memory.DefaultAllocator, dt.IndexType, strings.NewReader(chunk[1]))
		require.NoError(t, err)
		arrays = append(arrays, array.NewDictionaryArray(dt, indices, entries))
	}
	c, err := column.FromArrow(dt, arrays, 6)
	require.NoError(t, err)
	codes, _, ok := c.Coded()
	require.True(t, ok)
	return codes
}

func TestKernelsReadCodesAndRowNumbers(t *testing.T) {
	table := &column.Table{Rows: 6, Columns: []*column.Column{
		column.RowNumbers(6),
		codesOf(t, [2]string{`["z", null, "x"]`, `[0, 1, 2]`}, [2]string{`[]`, `[null]`}, [2]string{`["y", "x"]`, `[0, 1]`}),
		codesOf(t, [2]string{`["x", "y"]`, `[1]`}, [2]string{`["x", "y", "z"]`, `[2, 0, null, 1, 2]`}),
	}}
	input := &alir.Relation{Name: "Rows"}
	var infos []column.Result
	for i, c := range table.Columns {
		stats, err := c.Stats()
		require.NoError(t, err)
		input.Attrs, infos = append(input.Attrs, alir.Attr{Name: fmt.Sprint("c", i), Info: stats.Info}), append(infos, column.Result{Attr: i, Info: stats.Info})
	}
	for name, text := range map[string]string{
		"by segment":       "output(a, b, c)\nfor i ∈ Rows.row\n  (Rows.c0, Rows.c1, Rows.c2)",
		"by random access": "input Rows as sorted(c0) unique\noutput(a, b, c)\nfor k ∈ Rows.c0\n  (k, Rows.c1, Rows.c2)",
	} {
		t.Run(name, func(t *testing.T) {
			program, err := alir.Parse(text, alir.Catalog{Inputs: []*alir.Relation{{Name: input.Name, Attrs: input.Attrs}}})
			require.NoError(t, err)
			kernel, err := codegen.Generate(program, map[string]*column.Table{input.Name: table})
			require.NoError(t, err)
			require.Equal(t, name == "by random access", strings.Contains(kernel.Source, "qv::locate"))
			result, err := engine.Run(t.Context(), kernel, infos, 1)
			require.NoError(t, err)
			assert.Equal(t, "[[0 1 2 3 4 5] [2 (null) 0 (null) 1 0] [1 2 0 (null) 1 2]]", fmt.Sprint(result.Columns))
		})
	}
}
