package quiver

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/quiver-frame/quiver"

// allowed lists what each package of the product may import of this module.
var allowed = map[string][]string{
	"im":                  nil,
	"jit":                 nil,
	"cxxheaders":          nil,
	"storage":             nil,
	"internal/ident":      nil,
	"internal/recent":     nil,
	"internal/scalar":     {"internal/ident"},
	"internal/render":     nil,
	"internal/format":     {"internal/format", "internal/render"},
	"storage/column":      {"internal/scalar", "storage"},
	"internal/function":   {"internal/recent", "internal/ident", "internal/function", "internal/scalar", "storage/column"},
	"internal/govalue":    {"internal/scalar", "storage/column"},
	"alir":                {"internal/ident", "im", "internal/scalar", "storage"},
	"codegen":             {"internal/ident", "alir", "im", "internal/scalar", "storage", "storage/column"},
	"plan":                {"internal/function", "internal/ident", "alir", "im", "internal/scalar", "storage", "storage/column"},
	"plan/lower":          {"internal/function", "plan", "alir", "im", "internal/scalar", "storage", "storage/column"},
	"internal/engine":     {"codegen", "cxxheaders", "jit", "internal/scalar", "storage/column"},
	"internal/term":       {"internal/ident", "internal/function", "internal/scalar", "alir", "plan"},
	"plan/split":          {"plan", "im", "internal/scalar"},
	"internal/query":      {"internal/recent", "plan", "plan/lower", "plan/split", "alir", "codegen", "jit", "storage/column", "internal/engine", "internal/format", "internal/function", "internal/scalar"},
	"frame":               {"internal/query", "internal/bridge", "internal/term", "internal/ident", "plan", "plan/lower", "alir", "im", "codegen", "jit", "storage", "storage/column", "internal/engine", "internal/function", "internal/govalue", "internal/scalar", "internal/render", "internal/format"},
	"internal/sql/syntax": {"internal/recent"},
	"internal/sql/expr":   {"internal/sql/syntax", "internal/function", "internal/ident", "internal/scalar", "internal/term"},
	"examples":            {"examples", "frame", "storage"},
	"cmd/quiver":          {"frame", "sql", "internal/catalog", "internal/format", "internal/sql/syntax"},
	"internal/catalog":    {"frame", "internal/bridge", "internal/format"},
	"internal/bridge":     {"internal/format", "internal/scalar", "plan"},
	"plan/unnest":         {"plan", "alir", "internal/function", "internal/scalar"},
	"internal/sql/bind":   {"internal/sql/syntax", "internal/sql/expr", "internal/function", "internal/ident", "internal/scalar", "internal/term", "alir", "im", "plan", "plan/unnest", "storage/column"},
	"sql":                 {"frame", "plan", "internal/bridge", "internal/engine", "internal/scalar", "internal/sql/bind", "internal/sql/expr", "internal/sql/syntax"},
	"internal/lsqb":       {"frame"},
	"internal/oracle":     {"internal/query", "frame", "storage", "internal/bridge", "internal/format"},
}

// group returns the entry of allowed that covers a package.
func group(path string) string {
	path = strings.TrimPrefix(path, module+"/")
	for _, prefix := range []string{"examples", "internal/format", "internal/function"} {
		if strings.HasPrefix(path, prefix+"/") {
			return prefix
		}
	}
	return path
}

func goList(t *testing.T, args ...string) []string {
	t.Helper()
	out, err := exec.Command("go", append([]string{"list"}, args...)...).Output()
	require.NoError(t, err)
	return strings.Split(strings.TrimSpace(string(out)), "\n")
}

func TestImportsPointOneWay(t *testing.T) {
	for _, line := range goList(t, "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...") {
		fields := strings.Fields(line)
		if fields[0] == module {
			continue
		}
		name := group(fields[0])
		may, known := allowed[name]
		if !assert.True(t, known, "%s has no place in the order of packages", name) {
			continue
		}
		for _, imported := range fields[1:] {
			if strings.HasPrefix(imported, module) {
				assert.Contains(t, may, group(imported), "%s imports it", name)
			}
			if slices.Contains([]string{"im", "storage", "alir", "codegen", "jit", "plan", "plan/lower"}, name) {
				assert.NotContains(t, imported, "apache/arrow", "%s should not know Arrow", name)
			}
		}
	}
}

// Arrow's Parquet packages of v15 and v18 do not link into one binary, so
// depending on either would lock out the users of the other.
func TestNoArrowParquetOrFlight(t *testing.T) {
	deps := goList(t, "-deps", "./frame")
	require.Contains(t, deps, "github.com/apache/arrow/go/v15/arrow/array")
	for _, dep := range deps {
		assert.NotRegexp(t, `apache/arrow.*/(parquet|flight)`, dep)
	}
}
