package quiver

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAnotherModuleWithAndWithoutCgo(t *testing.T) {
	root, err := os.Getwd()
	require.NoError(t, err)
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("testdata/consumer")))
	// Starting from this module's requirements keeps the test off the network.
	for _, name := range []string{"go.mod", "go.sum"} {
		text, err := os.ReadFile(name)
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), text, 0o600))
	}
	run := func(env string, args ...string) string {
		cmd := exec.Command("go", args...)
		cmd.Dir, cmd.Env = dir, append(os.Environ(), env, "QUIVER_CACHE_DIR="+filepath.Join(dir, "cache"))
		out, err := cmd.CombinedOutput()
		require.NoError(t, err, string(out))
		return string(out)
	}
	run("GOWORK=off", "mod", "edit", "-module=example.com/consumer", "-require="+module+"@v0.0.0", "-replace="+module+"="+root)

	for _, cgo := range []string{"CGO_ENABLED=0", "CGO_ENABLED=1"} {
		out := run(cgo, "run", ".", filepath.Join(root, "examples/flights/data/flights.parquet"))
		assert.Contains(t, out, "shape: (2, 3)", cgo)
		assert.True(t, strings.HasSuffix(out, "[2711 2471] 2\n"), "%s:\n%s", cgo, out)
	}
}
