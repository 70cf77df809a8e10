//go:build linux && (amd64 || arm64) && !android

package jit

import (
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func requirePrivateUnder(t *testing.T, c cache, parent string) {
	t.Helper()
	parent, err := filepath.EvalSymlinks(parent)
	require.NoError(t, err)
	require.Contains(t, c.dir, parent+"/")
	info, err := os.Stat(c.dir)
	require.NoError(t, err)
	require.Equal(t, fs.FileMode(0o700), info.Mode().Perm())
}

func TestWhoMayWriteTheCache(t *testing.T) {
	me, stranger := os.Geteuid(), os.Geteuid()+1
	for _, tc := range []struct {
		mode          fs.FileMode
		uid           int
		root, entries bool
	}{
		{0o700, me, true, true},
		{0o755, me, true, true},
		{0o770, me, false, false},
		{0o777, me, false, false},
		{0o777 | fs.ModeSticky, me, true, false},
		{0o777 | fs.ModeSticky, 0, true, false},
		{0o777 | fs.ModeSticky, stranger, false, false},
		{0o700, stranger, false, false},
	} {
		a := access{mode: tc.mode, uid: tc.uid, gid: os.Getegid() + 1}
		assert.Equal(t, tc.root, rootFlaw(a) == "", "root %+v", a)
		assert.Equal(t, tc.entries, entriesFlaw(a) == "", "entries %+v", a)
	}
}

func TestSharedRootMustBeSticky(t *testing.T) {
	root := t.TempDir()
	require.NoError(t, os.Chmod(root, 0o777))
	_, err := findCache(root)
	require.ErrorIs(t, err, ErrUnsafeCache)
	assert.ErrorContains(t, err, "writable by other users")

	require.NoError(t, os.Chmod(root, 0o777|fs.ModeSticky))
	c, err := findCache(root)
	require.NoError(t, err)
	requirePrivateUnder(t, c, root)
}

func TestFolderIsCheckedOnEveryMiss(t *testing.T) {
	c := newTestCompiler(t, "", t.TempDir())
	require.NoError(t, os.Chmod(c.CacheDir(), 0o777))
	_, _, err := c.Load(t.Context(), testRuntime, constant(1))
	require.ErrorIs(t, err, ErrUnsafeCache)

	require.NoError(t, os.Remove(c.CacheDir()))
	require.NoError(t, os.Symlink(t.TempDir(), c.CacheDir()))
	_, _, err = c.Load(t.Context(), testRuntime, constant(1))
	require.ErrorIs(t, err, ErrUnsafeCache)
	assert.ErrorContains(t, err, "symbolic link")
}

func TestDefaultLocation(t *testing.T) {
	home, tmp := t.TempDir(), t.TempDir()
	file := filepath.Join(home, "file")
	require.NoError(t, os.WriteFile(file, nil, 0o600))
	t.Setenv("XDG_CACHE_HOME", "")
	t.Setenv("TMPDIR", tmp)
	find := func(home string) cache {
		t.Setenv("HOME", home)
		c, err := findCache("")
		require.NoError(t, err)
		return c
	}

	requirePrivateUnder(t, find(home), filepath.Join(home, ".cache", "quiver"))
	homeless := find("")
	requirePrivateUnder(t, homeless, tmp)
	assert.Equal(t, homeless, find(file))

	require.NoError(t, os.Chmod(filepath.Join(tmp, "quiver-"+strconv.Itoa(os.Geteuid())), 0o777))
	displaced := find("")
	requirePrivateUnder(t, displaced, tmp)
	assert.NotEqual(t, homeless, displaced)

	_, err := findCache(file)
	assert.ErrorContains(t, err, "QUIVER_CACHE_DIR", "a folder that the user named has no fallback")
}
