// Package scan holds the steps that every file reader takes: opening the file,
// naming and selecting columns, decoding in parallel, and wrapping the decoded
// Go slices as Arrow arrays.
package scan

import (
	"errors"
	"fmt"
	"os"
)

// Open opens a regular file that is not empty and returns its size.
// Its errors leave out the path, which the reader adds to all of its own.
func Open(path string) (*os.File, int64, error) {
	// Stat comes first because opening a named pipe blocks.
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, 0, WithoutPath(err)
	case info.IsDir():
		return nil, 0, errors.New("it is a folder, not a file")
	case !info.Mode().IsRegular():
		return nil, 0, errors.New("it is a pipe or a device, not a regular file")
	case info.Size() == 0:
		return nil, 0, errors.New("the file is empty")
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, 0, WithoutPath(err)
	}
	return f, info.Size(), nil
}

// ReadAt fills dst from the given offset of f.
func ReadAt(f *os.File, dst []byte, offset int64) error {
	if _, err := f.ReadAt(dst, offset); err != nil {
		return fmt.Errorf("reading %d bytes at offset %d: %w", len(dst), offset, WithoutPath(err))
	}
	return nil
}
