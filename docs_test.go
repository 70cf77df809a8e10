package quiver

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// sampleContext surrounds a sample that is not a whole program.
const sampleContext = `package sample

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/sql"
	"github.com/quiver-frame/quiver/storage"
)

var (
	ctx                                context.Context
	rec                                arrow.Record
	flights, airports, edges, a, b, c *frame.Frame
)

func _() {
`

var goSample = regexp.MustCompile("(?s)```go\n(.*?)```")

func pages(t *testing.T) map[string]string {
	t.Helper()
	paths, err := filepath.Glob("docs/*.md")
	require.NoError(t, err)
	texts := map[string]string{}
	for _, path := range append(paths, "README.md") {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		texts[path] = string(text)
	}
	return texts
}

func TestSamplesCompile(t *testing.T) {
	exports := map[string]string{}
	for _, line := range goList(t, "-export", "-deps", "-f", "{{.ImportPath}}={{.Export}}", "./sql", "log") {
		path, file, _ := strings.Cut(line, "=")
		exports[path] = file
	}
	files := token.NewFileSet()
	imports := importer.ForCompiler(files, "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })

	samples := 0
	for path, text := range pages(t) {
		for _, match := range goSample.FindAllStringSubmatch(text, -1) {
			samples++
			source, whole := match[1], strings.HasPrefix(match[1], "package ")
			if !whole {
				source = sampleContext + source + "}\n"
			}
			file, err := parser.ParseFile(files, path, source, 0)
			require.NoError(t, err, match[1])
			config := types.Config{Importer: imports, Error: func(err error) {
				if whole || !strings.Contains(err.Error(), "not used") || strings.Contains(err.Error(), "is not used") {
					t.Errorf("%v, in:\n%s", err, match[1])
				}
			}}
			_, _ = config.Check("sample", files, []*ast.File{file}, nil) // Error has seen them all
		}
	}
	assert.NotZero(t, samples)
}

func TestLinksLeadSomewhere(t *testing.T) {
	link := regexp.MustCompile(`\]\(([^):#]+)(#[^)]*)?\)`)
	fenced := regexp.MustCompile("(?s)```.*?```|`[^`\n]*`")
	all := pages(t)
	for path, text := range all {
		for _, match := range link.FindAllStringSubmatch(fenced.ReplaceAllString(text, ""), -1) {
			_, err := os.Stat(filepath.Join(filepath.Dir(path), match[1]))
			assert.NoError(t, err, "linked from %s", path)
		}
		if path != "README.md" {
			assert.Contains(t, all["README.md"], "("+path+")", "the README lists every page")
		}
	}
}
