//go:build linux

package write

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func start(t *testing.T, path, text string) *File { return startWith(t, createUnnamed, path, text) }

func startWith(t *testing.T, unnamed func(string, fs.FileMode) *os.File, path, text string) *File {
	t.Helper()
	f, err := create(path, unnamed)
	require.NoError(t, err)
	_, err = io.WriteString(f, text)
	require.NoError(t, err)
	return f
}

func content(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}

func TestAnUnfinishedFileHasNoName(t *testing.T) {
	t.Chdir(t.TempDir())
	f := start(t, "out", "new")
	defer f.Discard()
	if !f.unnamed {
		t.Skip("the file system has no files without names")
	}
	left, _ := filepath.Glob("*")
	assert.Empty(t, left)
}

func TestFileAppearsWholeOrNotAtAll(t *testing.T) {
	t.Run("unnamed", func(t *testing.T) { testWholeOrNotAtAll(t, createUnnamed) })
	t.Run("named", func(t *testing.T) { testWholeOrNotAtAll(t, func(string, fs.FileMode) *os.File { return nil }) })
}

func testWholeOrNotAtAll(t *testing.T, unnamed func(string, fs.FileMode) *os.File) {
	start := func(t *testing.T, path, text string) *File { return startWith(t, unnamed, path, text) }
	t.Chdir(t.TempDir())
	f := start(t, "out", "new")
	assert.NoFileExists(t, "out")
	f.Discard()
	require.Error(t, f.Commit())
	left, _ := filepath.Glob("*")
	assert.Empty(t, left)

	require.NoError(t, os.WriteFile("out", []byte("old"), 0o600))
	require.NoError(t, os.Chmod("out", 0o662))
	start(t, "out", "dropped").Discard()
	f = start(t, "out", "new")
	assert.Equal(t, "old", content(t, "out"))
	require.NoError(t, f.Commit())
	f.Discard()
	assert.Equal(t, "new", content(t, "out"))
	info, err := os.Stat("out")
	require.NoError(t, err)
	assert.Equal(t, fs.FileMode(0o662), info.Mode())
	left, _ = filepath.Glob("*")
	assert.Equal(t, []string{"out"}, left)
}

func TestFileFollowsLinks(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.MkdirAll("a/b", 0o700))
	for link, target := range map[string]string{"deep": "a/b", "a/b/up": "../real", "out": "deep/up", "loop": "loop"} {
		require.NoError(t, os.Symlink(target, link))
	}
	for _, text := range []string{"made through a dangling link", "replaced"} {
		require.NoError(t, start(t, "out", text).Commit())
		assert.Equal(t, text, content(t, "a/real"))
		assert.Equal(t, text, content(t, "out"))
	}
	_, err := Create("loop")
	assert.EqualError(t, err, "writing loop: too many levels of symbolic links")
}

func TestStreamsAreWrittenDirectly(t *testing.T) {
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	require.NoError(t, err)
	_, err = log.WriteString("before, ")
	require.NoError(t, err)
	require.NoError(t, start(t, fmt.Sprint("/dev/fd/", log.Fd()), "after").Commit())
	assert.Equal(t, "before, after", content(t, log.Name()))
	require.NoError(t, log.Close())

	r, w, err := os.Pipe()
	require.NoError(t, err)
	require.NoError(t, start(t, fmt.Sprint("/dev/fd/", w.Fd()), "piped").Commit())
	require.NoError(t, w.Close())
	piped, err := io.ReadAll(r)
	require.NoError(t, err)
	assert.Equal(t, "piped", string(piped))
}

func TestFileErrorsNameThePath(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.Mkdir("dir.csv", 0o700))
	for path, want := range map[string]string{"dir.csv": "is a directory", "missing/out.csv": "no such file or directory"} {
		_, err := Create(path)
		assert.EqualError(t, err, "writing "+path+": "+want)
	}
}
