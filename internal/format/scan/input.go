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
