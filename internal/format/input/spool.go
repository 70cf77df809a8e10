package input

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"sync"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

const (
	spoolMemory = 4 << 20   // the most that a spool holds in memory
	spoolStep   = 256 << 10 // the most that it reads at a time
)

// spool remembers what a source has given, so that it can be read again. A long one
// moves to a file that has no name, and which the garbage collector closes.
type spool struct {
	open func() (io.ReadCloser, error)

	filling sync.Mutex // held while the source is awaited, which must not stop those who are behind
	source  io.ReadCloser
	step    []byte

	mu   sync.Mutex
	held held
}

// held is the state of a spool. The bytes that it describes never change.
type held struct {
	memory []byte
	file   *os.File // in place of memory
	size   int64
	end    error // what follows the bytes: nil if that is not yet known, io.EOF, or a failure
}

func (s *spool) state() held {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.held
}

// past waits until the spool has the byte at offset, or never will.
func (s *spool) past(offset int64) held {
	if h := s.state(); h.size > offset || h.end != nil {
		return h
	}
	s.filling.Lock()
	defer s.filling.Unlock()
	h := s.state()
	for h.size <= offset && h.end == nil {
		if h.end = s.extend(&h); h.end != nil && s.source != nil {
			_ = s.source.Close() // it was only read
			s.source, s.step = nil, nil
		}
		s.mu.Lock()
		s.held = h
		s.mu.Unlock()
	}
	return h
}

// extend adds what one read of the source gives.
func (s *spool) extend(h *held) error {
	if s.source == nil {
		source, err := s.open()
		if err != nil {
			return scan.WithoutPath(err)
		}
		s.source = source
	}
	if h.size >= int64(len(s.step)) && len(s.step) < spoolStep {
		s.step = make([]byte, max(4*len(s.step), spoolStep/64)) // a small file needs no large buffer
	}
	for range 100 {
		if n, err := s.source.Read(s.step); n > 0 || err != nil {
			if err := h.add(s.step[:n]); err != nil {
				return fmt.Errorf("keeping a copy in %s, the folder that TMPDIR names: %s", os.TempDir(), scan.WithoutPath(err).Error())
			}
			return scan.ReadError(err)
		}
	}
	return io.ErrNoProgress
}

func (h *held) add(p []byte) error {
	if h.file == nil && len(h.memory)+len(p) > spoolMemory {
		f, err := os.CreateTemp("", "quiver-")
		if err != nil {
			return err
		}
		if err = os.Remove(f.Name()); err == nil {
			_, err = f.Write(h.memory)
		}
		if err != nil {
			_ = f.Close()
			return err
		}
		h.file, h.memory = f, nil
	}
	if h.file == nil {
		h.memory = append(h.memory, p...)
	} else if _, err := h.file.WriteAt(p, h.size); err != nil {
		return err
	}
	h.size += int64(len(p))
	return nil
}

func (h held) ReadAt(p []byte, offset int64) (n int, err error) {
	switch there := min(int64(len(p)), h.size-offset); {
	case offset < 0:
		return 0, errors.New("the offset is negative")
	case there <= 0:
	case h.file == nil:
		n = copy(p, h.memory[offset:])
	default:
		n, err = h.file.ReadAt(p[:there], offset)
	}
	if err == nil && n < len(p) {
		err = h.end
	}
	return n, err
}

func (h held) Size() int64  { return h.size }
func (h held) OS() *os.File { return h.file }
func (held) Close() error   { return nil }

func (s *spool) Size() int64 {
	if h := s.state(); errors.Is(h.end, io.EOF) {
		return h.size
	}
	return -1
}

func (s *spool) Open() (scan.File, error) {
	h := s.past(math.MaxInt64)
	if !errors.Is(h.end, io.EOF) {
		return nil, h.end
	}
	return h, nil
}

func (s *spool) Stream() (io.ReadCloser, error) { return io.NopCloser(&cursor{spool: s}), nil }

type cursor struct {
	spool  *spool
	offset int64
}

func (c *cursor) Read(p []byte) (int, error) {
	n, err := c.spool.past(c.offset).ReadAt(p, c.offset)
	c.offset += int64(n)
	return n, err
}
