package engine

import (
	"context"
	"math"
	"os"
	"strconv"
	"strings"
	"sync"
)

// maxMemory leaves the runtime room to add sizes up without overflow.
const maxMemory = math.MaxInt64 / 4

type memoryLimitKey struct{}

// WithMemoryLimit sets what each run under the context may allocate.
func WithMemoryLimit(ctx context.Context, bytes int64) context.Context {
	return context.WithValue(ctx, memoryLimitKey{}, min(bytes, maxMemory))
}

// MemoryLimit returns what a run under the context may allocate.
func MemoryLimit(ctx context.Context) int64 {
	if bytes, ok := ctx.Value(memoryLimitKey{}).(int64); ok {
		return bytes
	}
	return defaultMemoryLimit()
}

// defaultMemoryLimit is three quarters of the machine's memory, or of the
// container's. A query that would get the process killed then fails instead.
var defaultMemoryLimit = sync.OnceValue(func() int64 {
	total := int64(maxMemory)
	if info, err := os.ReadFile("/proc/meminfo"); err == nil {
		if fields := strings.Fields(string(info)); len(fields) > 1 && fields[0] == "MemTotal:" {
			if kib, err := strconv.ParseInt(fields[1], 10, 64); err == nil {
				total = kib << 10
			}
		}
	}
	for _, path := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		if text, err := os.ReadFile(path); err == nil {
			if limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil && limit > 0 {
				total = min(total, limit)
			}
		}
	}
	return total / 4 * 3
})
