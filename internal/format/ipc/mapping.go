package ipc

import (
	"os"
	"runtime"
	"sync/atomic"

	"github.com/apache/arrow/go/v15/arrow/memory"
)

// maxMappings leaves most of the 65,530 that Linux gives a process to the Go runtime,
// which dies without them. Further files are read.
const maxMappings = 8192

var mappings atomic.Int64

// mapFile returns a file as a buffer, or nil if it cannot be mapped. It is unmapped
// when it is garbage, and each memory.SliceBuffer of it keeps it from being so.
// A plain []byte of it does not.
func mapFile(f *os.File, size int64) *memory.Buffer {
	if f == nil || mappings.Load() >= maxMappings {
		return nil
	}
	bytes, err := mmap(f, size)
	if err != nil {
		return nil
	}
	mappings.Add(1)
	mapped := memory.NewBufferBytes(bytes)
	runtime.AddCleanup(mapped, func(bytes []byte) {
		munmap(bytes)
		mappings.Add(-1)
	}, bytes)
	return mapped
}

// extent is some bytes of a file.
type extent struct{ from, to int64 }

// evict takes the pages of an extent out of the process, as a scan that allocates nothing
// never brings on the collection that would unmap its files. That is safe even while they
// are in use, since they come back from the page cache.
func evict(mapped *memory.Buffer, e extent) {
	dropPages(mapped.Bytes()[e.from&^int64(os.Getpagesize()-1) : e.to])
	runtime.KeepAlive(mapped)
}
