package scan

import (
	"errors"
	"io"
	"io/fs"
	"os"
)

// Errors of an [Input].
var (
	ErrEmpty      = errors.New("the file is empty")
	ErrChanged    = errors.New("the file has changed since it was first read")
	ErrSequential = errors.New("the file can be read only from its start")
)

// Path returns the input for a regular file of the operating system, as it is now.
func Path(path string) Input {
	info, err := os.Stat(path)
	if err != nil {
		return &regular{name: path, err: WithoutPath(err)}
	}
	return Regular(path, info, func() (fs.File, error) { return os.Open(path) })
}

// Regular returns the input for the bytes of a regular file, as info describes it. It holds
// no descriptor. Each read is followed by a look at the file, so that no bytes of a later
// version pass. Its Open gives [ErrSequential] if the file is no [io.ReaderAt].
func Regular(name string, info fs.FileInfo, open func() (fs.File, error)) Input {
	r := &regular{name: name, info: info, open: open}
	switch {
	case info.IsDir():
		r.err = errors.New("it is a folder, not a file")
	case !info.Mode().IsRegular():
		r.err = errors.New("it is a pipe or a device, not a regular file")
	case info.Size() == 0:
		r.err = ErrEmpty
	}
	return r
}

type regular struct {
	name string
	info fs.FileInfo
	open func() (fs.File, error)
	err  error
}

func (r *regular) Name() string { return r.name }

func (r *regular) Size() int64 {
	if r.info == nil {
		return -1
	}
	return r.info.Size()
}

func (r *regular) Stream() (io.ReadCloser, error) {
	h, err := r.handle()
	if err != nil {
		return nil, err
	}
	return h, nil
}

func (r *regular) Open() (File, error) {
	h, err := r.handle()
	if err != nil {
		return nil, err
	}
	if h.at == nil {
		return nil, errors.Join(ErrSequential, h.Close())
	}
	return h, nil
}

func (r *regular) handle() (*handle, error) {
	if r.err != nil {
		return nil, r.err
	}
	f, err := r.open()
	if err != nil {
		return nil, WithoutPath(err)
	}
	h := &handle{file: f, info: r.info}
	h.at, _ = f.(io.ReaderAt)
	if _, err := h.checked(0, nil); err != nil {
		_ = f.Close()
		return nil, err
	}
	return h, nil
}

type handle struct {
	file   fs.File
	at     io.ReaderAt // or nil
	info   fs.FileInfo
	offset int64
}

func (h *handle) Size() int64  { return h.info.Size() }
func (h *handle) Close() error { return h.file.Close() }

func (h *handle) OS() *os.File {
	f, _ := h.file.(*os.File)
	return f
}

func (h *handle) ReadAt(p []byte, offset int64) (int, error) {
	if offset >= h.Size() { // which not every file system takes for the end
		return h.checked(0, io.EOF)
	}
	return h.checked(h.at.ReadAt(p, offset))
}

func (h *handle) Read(p []byte) (int, error) {
	if h.at == nil {
		return h.checked(h.file.Read(p))
	}
	n, err := h.ReadAt(p, h.offset) // the descriptor may be shared
	h.offset += int64(n)
	return n, err
}

// checked returns the outcome of a read, unless the file has changed.
func (h *handle) checked(n int, err error) (int, error) {
	now, statErr := h.file.Stat()
	if statErr != nil {
		return 0, WithoutPath(statErr)
	}
	hasIdentity := os.SameFile(h.info, h.info) && os.SameFile(now, now)
	if now.Size() != h.info.Size() || !now.ModTime().Equal(h.info.ModTime()) || hasIdentity && !os.SameFile(now, h.info) {
		return 0, ErrChanged
	}
	return n, ReadError(err)
}

// ReadError returns the error of a read as an [Input] gives it. That is never
// [io.ErrUnexpectedEOF], which a caller of [io.ReadFull] would take for the end.
func ReadError(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the data is cut short")
	}
	return WithoutPath(err)
}

// WithoutPath drops the operation and the path from the error of a file.
func WithoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}
