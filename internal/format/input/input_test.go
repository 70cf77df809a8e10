package input

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"testing/fstest"
	"testing/iotest"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

func noise(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(data)
	return data
}

func gzipped(data []byte) []byte {
	var b bytes.Buffer
	w, _ := gzip.NewWriterLevel(&b, gzip.BestSpeed)
	w.Name, w.Comment, w.Extra = "name.csv", "comment", []byte("extra")
	_, _ = w.Write(data)
	_ = w.Close()
	return b.Bytes()
}

var encoder, _ = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest))

func zstded(data []byte) []byte { return encoder.EncodeAll(data, nil) }

func zipped(name string, data []byte) []byte {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	f, _ := w.CreateHeader(&zip.FileHeader{Name: name})
	_, _ = f.Write(data)
	_ = w.Close()
	return b.Bytes()
}

func inputOf(t *testing.T, fsys fs.FS, path string) scan.Input {
	files := &Files{FS: fsys}
	info, err := files.Stat(path)
	require.NoError(t, err)
	return files.Input(path, info)
}

func saved(t *testing.T, data []byte) string {
	path := filepath.Join(t.TempDir(), "t")
	require.NoError(t, os.WriteFile(path, data, 0o600))
	return path
}

func streamed(in scan.Input) ([]byte, error) {
	r, err := in.Stream()
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(r)
	return data, errors.Join(err, r.Close())
}

func fromBytes(data []byte) ([]byte, error) { return streamed(Reader("t", bytes.NewReader(data))) }

func TestEverySourceGivesTheBytesAgainAndAtOnce(t *testing.T) {
	sources := map[string]func(data []byte) scan.Input{
		"file":   func(data []byte) scan.Input { return inputOf(t, nil, saved(t, data)) },
		"fs":     func(data []byte) scan.Input { return inputOf(t, fstest.MapFS{"t": {Data: data}}, "t") },
		"reader": func(data []byte) scan.Input { return Reader("t", iotest.DataErrReader(bytes.NewReader(data))) },
		"fs without ReaderAt": func(data []byte) scan.Input {
			archive := zipped("t", data)
			fsys, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
			require.NoError(t, err)
			return inputOf(t, fsys, "t")
		},
		"named pipe": func(data []byte) scan.Input {
			path := filepath.Join(t.TempDir(), "t")
			require.NoError(t, syscall.Mkfifo(path, 0o600))
			go func() { _ = os.WriteFile(path, data, 0) }()
			return inputOf(t, nil, path)
		},
	}
	for _, size := range []int{2, spoolMemory + 12345} {
		want := noise(size)
		a, b := want[:size/2], want[size/2:]
		for form, data := range map[string][]byte{
			"plain": want, "gzip": slices.Concat(gzipped(a), gzipped(b)), "both": gzipped(zstded(want)),
			"zstd": slices.Concat([]byte("\x50\x2a\x4d\x18\x01\x00\x00\x00!"), zstded(a), zstded(b)),
		} {
			for name, source := range sources {
				in := source(data)
				var readers sync.WaitGroup
				for range 2 {
					readers.Go(func() {
						got, err := streamed(in)
						assert.True(t, err == nil && bytes.Equal(want, got), "%s %s: %v", form, name, err)
					})
				}
				f, err := in.Open()
				require.NoError(t, err, "%s %s", form, name)
				got := make([]byte, len(b)+1)
				n, err := f.ReadAt(got, int64(len(a)))
				assert.True(t, errors.Is(err, io.EOF) && bytes.Equal(b, got[:n]) && f.Size() == int64(size), "%s %s: %v", form, name, err)
				require.NoError(t, f.Close())
				readers.Wait()
			}
		}
	}
}

func TestAReaderIsReadOnlyAsFarAsAsked(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	endless := &io.LimitedReader{R: rand.NewChaCha8([32]byte{}), N: 1 << 40}
	in := Reader("t", endless)
	assert.EqualValues(t, -1, in.Size())
	assert.EqualValues(t, 1<<40, endless.N)
	r, err := in.Stream()
	require.NoError(t, err)
	_, err = io.CopyN(io.Discard, r, 2*spoolMemory)
	require.NoError(t, err)
	assert.LessOrEqual(t, 1<<40-endless.N, int64(2*spoolMemory+spoolStep))
	left, err := os.ReadDir(os.TempDir())
	require.NoError(t, err)
	assert.Empty(t, left)

	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing"))
	_, err = Reader("t", endless).Open()
	assert.ErrorContains(t, err, "TMPDIR")
}

func TestAFailedReadIsNeverTheEnd(t *testing.T) {
	for _, data := range [][]byte{noise(10), noise(1000), gzipped(noise(1000)), zstded(noise(1000))} {
		in := Reader("t", io.MultiReader(bytes.NewReader(data), iotest.ErrReader(io.ErrUnexpectedEOF)))
		for range 2 {
			_, err := streamed(in)
			assert.EqualError(t, err, "the data is cut short")
			assert.NotErrorIs(t, err, io.ErrUnexpectedEOF)
			_, err = in.Open()
			assert.Error(t, err)
		}
	}
}

func TestCompressedDataThatIsCutOrDamaged(t *testing.T) {
	text := []byte(strings.Repeat("some,text\n", 40))
	for name, part := range map[string][]byte{"gzip": gzipped(text), "zstd": zstded(text)} {
		whole := slices.Concat(part, part)
		for n := 2; n < len(whole); n++ {
			if _, err := fromBytes(whole[:n]); n != len(part) {
				assert.EqualError(t, err, "the "+name+" data is cut short", "at %d of %d", n, len(part))
			}
			damaged := slices.Clone(whole)
			damaged[n] ^= 0x10
			if got, err := fromBytes(damaged); err == nil && n >= 4 { // without its mark, it is any other file
				assert.Equal(t, slices.Concat(text, text), got, "%s at %d", name, n)
			}
		}
	}
}

func TestWhatIsRefused(t *testing.T) {
	var archive bytes.Buffer
	require.NoError(t, tar.NewWriter(&archive).WriteHeader(&tar.Header{Name: "t.csv"}))
	for data, want := range map[string]string{
		"": "empty", string(gzipped(nil)): "empty", "BZh91AY&SY": "bzip2", "\xfd7zXZ\x00": "xz", "\xd0\xcf\x11\xe0": "Excel",
		string(zipped("t.csv", nil)): "zip archive", string(zipped("[Content_Types].xml", nil)): "is an Excel workbook",
		string(gzipped(archive.Bytes())): "tar archive", string(gzipped(gzipped(gzipped([]byte("x"))))): "more than 2 times",
		"\x28\xb5\x2f\xfd\x00\xa0\x09\x00\x00x":                             "window of more than 128 MiB",
		"\x28\xb5\x2f\xfd\xe0\x00\x00\x00\x00\x01\x00\x00\x00\x09\x00\x00x": "window of more than 128 MiB",
	} {
		_, err := fromBytes([]byte(data))
		assert.ErrorContains(t, err, want)
	}
	got, err := fromBytes([]byte("BZh,PK\n"))
	require.NoError(t, err)
	assert.Equal(t, "BZh,PK\n", string(got))
}

func TestAFileThatChanges(t *testing.T) {
	data, then := noise(100_000), time.Unix(1e9, 0)
	for name, change := range map[string]func(path string) error{
		"time": func(path string) error { return os.WriteFile(path, data, 0) },
		"size": func(path string) error { return errors.Join(os.Truncate(path, 50_000), os.Chtimes(path, then, then)) },
		"identity": func(path string) error {
			other := saved(t, make([]byte, len(data)))
			return errors.Join(os.Chtimes(other, then, then), os.Rename(other, path))
		},
	} {
		path := saved(t, data)
		require.NoError(t, os.Chtimes(path, then, then))
		in := inputOf(t, nil, path)
		r, err := in.Stream()
		require.NoError(t, err)
		require.NoError(t, change(path))
		if got, err := io.ReadAll(r); name == "identity" {
			assert.True(t, err == nil && bytes.Equal(data, got), "an open file is still the old one")
		} else {
			assert.ErrorIs(t, err, scan.ErrChanged, name)
		}
		require.NoError(t, r.Close())
		_, err = in.Open()
		assert.ErrorIs(t, err, scan.ErrChanged, name)
	}
}

func TestOnlyAFewCopiesAreKept(t *testing.T) {
	files := &Files{FS: fstest.MapFS{"t": {Data: gzipped([]byte("text"))}}}
	info, err := files.Stat("t")
	require.NoError(t, err)
	var inputs []*input
	for range 50 {
		in := files.Input("t", info)
		_, err := in.Open()
		require.NoError(t, err)
		inputs = append(inputs, in.(*input))
	}
	runtime.GC()
	assert.Len(t, slices.DeleteFunc(slices.Clone(inputs), func(in *input) bool { return in.copy.Value() == nil }), len(files.copies))
	f, err := inputs[0].Open()
	require.NoError(t, err)
	assert.EqualValues(t, 4, f.Size())
}
