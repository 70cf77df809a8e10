package ipc

import (
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"weak"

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

// Nothing says when a kernel is done with a piece, and a scan that allocates nothing
// never brings on the collection that would unmap its files. So the pages of all
// mappings are dropped by age, in generations. That is always safe, since they come
// back from the page cache. Those that a kernel brings back are dropped again, for
// as long as their generation is remembered.
const (
	generationBytes = 32 << 20
	generations     = 16
)

type generation map[weak.Pointer[memory.Buffer]]extent

var resident = struct {
	sync.Mutex
	bytes   int64 // of current
	current generation
	older   []generation
}{current: generation{}}

// touch notes that so many bytes within an extent of a mapping are about to be read.
func touch(mapped *memory.Buffer, e extent, bytes int64) {
	if mapped == nil {
		return
	}
	r, key := &resident, weak.Make(mapped)
	r.Lock()
	defer r.Unlock()
	if r.bytes >= generationBytes {
		for _, g := range r.older {
			g.drop()
		}
		r.older = append(r.older[max(len(r.older)-generations+1, 0):], r.current)
		r.current, r.bytes = generation{}, 0
	}
	if known, ok := r.current[key]; ok {
		e = extent{min(e.from, known.from), max(e.to, known.to)}
	}
	r.current[key] = e
	r.bytes += max(bytes, int64(os.Getpagesize()))
}

func (g generation) drop() {
	for key, e := range g {
		if mapped := key.Value(); mapped != nil {
			dropPages(mapped.Bytes()[e.from&^int64(os.Getpagesize()-1) : e.to])
			runtime.KeepAlive(mapped)
		}
	}
}
