package alir_test

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/txtar"

	"github.com/quiver-frame/quiver/alir"
)

var update = flag.Bool("update", false, "rewrite the printed section of each golden file")

func goldenFiles(t testing.TB) map[string]*txtar.Archive {
	paths, err := filepath.Glob("testdata/*.txtar")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	archives := map[string]*txtar.Archive{}
	for _, path := range paths {
		archives[path], err = txtar.ParseFile(path)
		require.NoError(t, err)
	}
	return archives
}

func reprint(t *testing.T, text string) string {
	t.Helper()
	program, err := alir.Parse(text, alir.Catalog{})
	require.NoError(t, err, text)
	return program.String()
}

// Every section of a golden file is the same program, and the last is how it prints.
func TestGolden(t *testing.T) {
	for path, archive := range goldenFiles(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			if *update {
				printed := txtar.File{Name: "printed", Data: []byte(reprint(t, string(archive.Files[0].Data)))}
				archive.Files = append(slices.DeleteFunc(archive.Files, func(f txtar.File) bool { return f.Name == printed.Name }), printed)
				require.NoError(t, os.WriteFile(path, txtar.Format(archive), 0o644))
			}
			want := archive.Files[len(archive.Files)-1]
			require.Equal(t, "printed", want.Name)
			for _, f := range archive.Files {
				assert.Equal(t, string(want.Data), reprint(t, string(f.Data)), f.Name)
			}
		})
	}
}

func TestRedactedHidesLiterals(t *testing.T) {
	program, err := alir.Parse("input A(s string) as hash(s)\nfor s ∈ {\"secret\"} ∩ A.s ∩ {s | s > \"key\"}\n  (s)", alir.Catalog{})
	require.NoError(t, err)
	assert.Equal(t, []string{"for s ∈ {?} ∩ A.s ∩ {s | s > ?}"}, alir.Redacted(program.Body[0]))
}
