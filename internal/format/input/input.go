// Package input gives the bytes of files, pipes and readers to the format readers: any
// number of times (spool.go), and through any compression (compression.go).
package input

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// Files makes the inputs of one table. Those that are compressed, or have no random access,
// are copied for [scan.Input.Open], and only the latest few copies are sure to be kept.
type Files struct {
	FS fs.FS // nil for the operating system

	mu     sync.Mutex
	copies [8]*spool
	next   int
}

// inFS allows for "./data" and "data/", which an [fs.FS] would refuse.
func inFS(name string) string {
	if name == "" {
		return name
	}
	return path.Clean(name)
}

// Stat follows symbolic links.
func (f *Files) Stat(path string) (fs.FileInfo, error) {
	if f.FS == nil {
		return os.Stat(path)
	}
	return fs.Stat(f.FS, inFS(path))
}

// ReadDir lists a folder.
func (f *Files) ReadDir(path string) ([]fs.DirEntry, error) {
	if f.FS == nil {
		return os.ReadDir(path)
	}
	return fs.ReadDir(f.FS, inFS(path))
}

// Input returns the input for a file, a named pipe or a device, of which info is from Stat.
// It opens nothing yet.
func (f *Files) Input(path string, info fs.FileInfo) scan.Input {
	open := func() (fs.File, error) {
		if f.FS == nil {
			return os.Open(path)
		}
		return f.FS.Open(inFS(path))
	}
	if info.Mode().IsRegular() {
		return &input{name: path, raw: scan.Regular(path, info, open), files: f}
	}
	return &input{name: path, raw: &spool{open: func() (io.ReadCloser, error) { return open() }}, files: f}
}

func (f *Files) keep(s *spool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.copies[f.next], f.next = s, (f.next+1)%len(f.copies)
}

// Reader returns the input for what r has left. It reads r only as far as is asked of it,
// and does not close it.
func Reader(name string, r io.Reader) scan.Input {
	open := func() (io.ReadCloser, error) { return io.NopCloser(r), nil }
	return &input{name: name, raw: &spool{open: open}, files: &Files{}}
}

// Stdin is [Reader] for standard input, but reads a regular file where it lies.
func Stdin() scan.Input {
	const name = "standard input"
	info, err := os.Stdin.Stat()
	if err == nil && info.Mode().IsRegular() {
		if at, err := os.Stdin.Seek(0, io.SeekCurrent); err == nil && at == 0 {
			open := func() (fs.File, error) { return borrowed{os.Stdin}, nil }
			return &input{name: name, raw: scan.Regular(name, info, open), files: &Files{}}
		}
	}
	return Reader(name, os.Stdin)
}

type borrowed struct{ *os.File }

func (borrowed) Close() error { return nil }

type input struct {
	name string
	raw  interface {
		Size() int64
		Stream() (io.ReadCloser, error)
		Open() (scan.File, error)
	}
	files *Files

	sniffed, compressed atomic.Bool

	mu   sync.Mutex
	copy weak.Pointer[spool]
}

func (in *input) Name() string { return in.name }

const (
	usualRatio = 4        // about how much gzip and zstd shrink a table
	smallFile  = 64 << 10 // not worth opening for an estimate
)

func (in *input) Size() int64 {
	size := in.raw.Size()
	if size > smallFile {
		_ = in.sniff() // a read will fail too
	}
	if size > 0 && in.compressed.Load() {
		return size * usualRatio
	}
	return size
}

func (in *input) Stream() (io.ReadCloser, error) {
	raw, err := in.raw.Stream()
	if err != nil {
		return nil, err
	}
	s := &stream{Reader: raw, closers: []io.Closer{raw}}
	if err := s.decompress(); err != nil {
		_ = s.Close()
		return nil, err
	}
	in.compressed.Store(len(s.closers) > 1)
	in.sniffed.Store(true)
	return s, nil
}

// sniff finds out whether the input is compressed.
func (in *input) sniff() error {
	if in.sniffed.Load() {
		return nil
	}
	s, err := in.Stream()
	if err != nil {
		return err
	}
	return s.Close()
}

func (in *input) Open() (scan.File, error) {
	if err := in.sniff(); err != nil {
		return nil, err
	}
	if !in.compressed.Load() {
		if f, err := in.raw.Open(); !errors.Is(err, scan.ErrSequential) {
			return f, err
		}
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	if kept := in.copy.Value(); kept != nil {
		return kept.Open()
	}
	s := &spool{open: in.Stream}
	f, err := s.Open()
	if err == nil {
		in.copy = weak.Make(s)
		in.files.keep(s)
	}
	return f, err
}
