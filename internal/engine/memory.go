package engine

import (
	"math"
	"os"
	"strconv"
	"strings"
	"sync"
)

// memoryLimit is what one query may allocate: three quarters of the machine's
// memory, or of the container's. A query that would get the process killed
// then fails instead.
var memoryLimit = sync.OnceValue(func() int64 {
	total := int64(math.MaxInt64 / 4)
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
