package ipc

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

var noBytes = memory.NewBufferBytes(nil)

// content is the bytes of an open input.
type content interface {
	io.Closer
	// size is -1 if the bytes can only be read in order.
	size() int64
	// peek returns up to 8 bytes, and fewer only at the end.
	peek(at int64) ([]byte, error)
	// read copies an extent.
	read(e extent) ([]byte, error)
	// body gives access to the buffers of a message.
	body(e extent) (body, error)
	// waiting reports whether the next read may have to wait for a writer.
	waiting() bool
	// unchanged fails if the file has been written to, which a mapping does not tell.
	unchanged() error
}

// body is the buffers of a message.
type body struct {
	extent
	mapped *memory.Buffer // the file, if it is
	held   int64          // the bytes that any one buffer keeps in memory
	slice  func(offset, size int64) (*memory.Buffer, error)
}

func truncated(e extent) error {
	return fmt.Errorf("it is cut short: it ends before byte %d, within a message", e.to)
}

// openContent reads a stream of unknown size in order, as it may be endless.
func openContent(in scan.Input) (content, error) {
	if in.Size() < 0 {
		r, err := in.Stream()
		if err != nil {
			return nil, err
		}
		s := &sequence{Closer: r, r: bufio.NewReaderSize(r, 64<<10)}
		if start, err := s.peek(0); err == nil && !isFile(start) {
			return s, nil
		}
		_ = s.Close()
	}
	f, err := in.Open()
	if err != nil {
		return nil, err
	}
	return &randomAccess{File: f}, nil
}

// randomAccess maps its file for the first buffer, if it can. Metadata is always copied.
type randomAccess struct {
	scan.File
	mapped *memory.Buffer
	tried  bool
}

func (r *randomAccess) size() int64 { return r.Size() }
func (*randomAccess) waiting() bool { return false }

func (r *randomAccess) unchanged() error {
	_, err := r.peek(0) // an input looks at its file with each read
	return err
}

func (r *randomAccess) peek(at int64) ([]byte, error) {
	return r.read(extent{at, min(at+8, r.Size())})
}

func (r *randomAccess) read(e extent) ([]byte, error) {
	if e.to > r.Size() || e.from > e.to {
		return nil, truncated(e)
	}
	bytes := make([]byte, e.to-e.from)
	if n, err := r.ReadAt(bytes, e.from); n < len(bytes) {
		return nil, readError(err, e)
	}
	return bytes, nil
}

func readError(err error, e extent) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return truncated(e)
	}
	return err
}

func (r *randomAccess) body(e extent) (body, error) {
	if !r.tried {
		r.mapped, r.tried = mapFile(r.OS(), r.Size()), true
	}
	return body{extent: e, mapped: r.mapped, slice: func(offset, size int64) (*memory.Buffer, error) {
		if r.mapped != nil {
			return memory.SliceBuffer(r.mapped, int(e.from+offset), int(size)), nil
		}
		bytes, err := r.read(extent{e.from + offset, e.from + offset + size})
		return memory.NewBufferBytes(bytes), err
	}}, nil
}

// sequence is bytes that are asked for in order.
type sequence struct {
	io.Closer
	r  *bufio.Reader
	at int64
}

func (*sequence) size() int64      { return -1 }
func (s *sequence) waiting() bool  { return s.r.Buffered() == 0 }
func (*sequence) unchanged() error { return nil }

func (s *sequence) skipTo(at int64) error {
	n, err := s.r.Discard(int(at - s.at))
	s.at += int64(n)
	return readError(err, extent{to: at})
}

func (s *sequence) peek(at int64) ([]byte, error) {
	if err := s.skipTo(at); err != nil {
		return nil, err
	}
	bytes, err := s.r.Peek(8)
	if err == io.EOF { //nolint:errorlint // a wrapped one is not the end
		err = nil
	}
	return bytes, err
}

func (s *sequence) read(e extent) ([]byte, error) {
	if err := s.skipTo(e.from); err != nil {
		return nil, err
	}
	bytes, err := readClaimed(s.r, e.to-e.from, 4<<20)
	s.at = e.to
	return bytes, readError(err, e)
}

func (s *sequence) body(e extent) (body, error) {
	bytes, err := s.read(e)
	whole := memory.NewBufferBytes(bytes)
	return body{extent: e, held: int64(len(bytes)), slice: func(offset, size int64) (*memory.Buffer, error) {
		return memory.SliceBuffer(whole, int(offset), int(size)), nil
	}}, err
}
