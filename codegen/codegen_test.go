package codegen_test

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/txtar"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/codegen"
	"github.com/quiver-frame/quiver/storage/column"
)

var update = flag.Bool("update", false, "rewrite the C++ in each golden file")

// generate compiles a program over empty columns. It builds each input whose
// first level is not sorted, and reads the others in place.
func generate(t *testing.T, text string) string {
	t.Helper()
	program, err := alir.Parse(text, alir.Catalog{})
	require.NoError(t, err)
	tables := map[string]*column.Table{}
	for i, r := range program.Inputs {
		if len(r.Levels) > 0 && r.Levels[0].Layer.Name != "sorted" {
			r = program.Store(i)
		}
		table := &column.Table{}
		for _, a := range r.Attrs {
			table.Columns = append(table.Columns, column.FromMemory(a.Info.Type, nil, a.Info.Rep().Size(), 0))
		}
		tables[r.Name] = table
	}
	kernel, err := codegen.Generate(program, tables)
	require.NoError(t, err)
	return kernel.Source
}

// A golden file has the sections alir, shape and cpp. Each line of shape is text
// that the C++ must have (+) or lack (-); -update leaves those alone.
func TestGolden(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txtar")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			archive, err := txtar.ParseFile(path)
			require.NoError(t, err)
			require.Len(t, archive.Files, 3)
			source := generate(t, string(archive.Files[0].Data))
			if *update {
				archive.Files[2].Data = []byte(source)
				require.NoError(t, os.WriteFile(path, txtar.Format(archive), 0o644))
			}
			assert.Equal(t, string(archive.Files[2].Data), source)

			for line := range strings.Lines(string(archive.Files[1].Data)) {
				assert.Equal(t, line[0] == '+', strings.Contains(source, strings.TrimSpace(line[1:])), line)
			}
		})
	}
}

func TestLiteralsStayOutOfTheSource(t *testing.T) {
	with := func(literal string) string {
		return generate(t, "input A(x int64)\nfor i ∈ A.row ∩ {i | A.x > "+literal+"}\n  (A.x, \"secret "+literal+"\")")
	}
	assert.Equal(t, with("12345"), with("54321"))
	assert.NotContains(t, with("12345"), "secret")
}
