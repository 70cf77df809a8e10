//go:build linux && (amd64 || arm64) && !android

package jit

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDamagedEntriesAreRebuilt(t *testing.T) {
	c := newTestCompiler(t, "", t.TempDir())
	damages := map[string]func(e entry, data []byte) error{
		"empty":     func(e entry, _ []byte) error { return os.Truncate(e.path, 0) },
		"truncated": func(e entry, data []byte) error { return os.Truncate(e.path, int64(len(data)/2)) },
		"one bit": func(e entry, data []byte) error {
			data[len(data)/2] ^= 1
			return os.WriteFile(e.path, data, 0o700)
		},
		"another kernel's entry": func(e entry, _ []byte) error {
			other := c.newTarget(kernelRecipe, constant(-1))
			require.NoError(t, c.build(t.Context(), other))
			return os.Rename(other.entry.path, e.path)
		},
		"intact but unloadable": func(e entry, _ []byte) error {
			junk := filepath.Join(c.CacheDir(), "junk")
			require.NoError(t, os.WriteFile(junk, []byte("not a library"), 0o600))
			return e.publish(junk)
		},
	}
	n := 0
	for name, damage := range damages {
		n++
		target := c.newTarget(kernelRecipe, constant(n))
		require.NoError(t, c.build(t.Context(), target))
		data, err := os.ReadFile(target.entry.path)
		require.NoError(t, err)
		require.NoError(t, damage(target.entry, data))

		lib, report := mustLoad(t, c, constant(n))
		assert.True(t, report.Compiled, name)
		assert.EqualValues(t, n, result(t, lib, "run"), name)
		assert.True(t, target.entry.intact(), name)
	}
}

func TestSweepRemovesOnlyAbandonedScratch(t *testing.T) {
	c := cache{dir: t.TempDir()}
	fresh, err := c.scratch()
	require.NoError(t, err)
	abandoned, err := c.scratch()
	require.NoError(t, err)
	oldEntry := c.entry("kernel", digest{}).path
	require.NoError(t, os.WriteFile(oldEntry, nil, 0o600))
	for _, path := range []string{abandoned, oldEntry} {
		require.NoError(t, os.Chtimes(path, time.Time{}, time.Now().Add(-48*time.Hour)))
	}
	c.sweep()
	assert.DirExists(t, fresh)
	assert.FileExists(t, oldEntry)
	assert.NoDirExists(t, abandoned)
}
