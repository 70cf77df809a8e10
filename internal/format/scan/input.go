package scan

import (
	"io"
	"os"
)

// Input is the bytes of one file, which can be read any number of times, also at once.
// Its errors leave out the name, which a reader adds to all of its own.
type Input interface {
	// Name is what errors call it.
	Name() string
	// Size estimates the number of bytes, or is -1.
	Size() int64
	// Stream reads from the start, through any compression around the file.
	Stream() (io.ReadCloser, error)
	// Open gives the same bytes in any order. It is cheap, after the first time.
	Open() (File, error)
}

// File is an open [Input].
type File interface {
	io.ReaderAt
	io.Closer
	Size() int64
	// OS returns a file with just these bytes, or nil.
	OS() *os.File
}

// Path returns the input for a file of the operating system.
func Path(path string) Input { return pathInput(path) }

type pathInput string

func (p pathInput) Name() string { return string(p) }

func (p pathInput) Size() int64 {
	info, err := os.Stat(string(p))
	if err != nil {
		return -1
	}
	return info.Size()
}

func (p pathInput) Stream() (io.ReadCloser, error) {
	f, _, err := Open(string(p))
	return f, err
}

func (p pathInput) Open() (File, error) {
	f, size, err := Open(string(p))
	if err != nil {
		return nil, err
	}
	return osFile{f, size}, nil
}

type osFile struct {
	*os.File
	size int64
}

func (f osFile) Size() int64  { return f.size }
func (f osFile) OS() *os.File { return f.File }
