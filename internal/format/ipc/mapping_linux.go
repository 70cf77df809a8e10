package ipc

import (
	"errors"
	"math"
	"os"

	"golang.org/x/sys/unix"
)

func mmap(f *os.File, size int64) ([]byte, error) {
	if size > math.MaxInt {
		return nil, errors.ErrUnsupported
	}
	return unix.Mmap(int(f.Fd()), 0, int(size), unix.PROT_READ, unix.MAP_SHARED)
}

// A failure of these two costs memory, and no answer.

func munmap(bytes []byte)    { _ = unix.Munmap(bytes) }
func dropPages(bytes []byte) { _ = unix.Madvise(bytes, unix.MADV_DONTNEED) }
