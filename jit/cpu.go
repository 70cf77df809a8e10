package jit

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"sync"

	"golang.org/x/sys/cpu"
)

// hostCPU describes what -march=native depends on. Machines that share a home
// folder must not run each other's instructions.
var hostCPU = sync.OnceValue(func() string {
	// These features are known even where /proc is not mounted.
	id := fmt.Sprintln(runtime.GOARCH, cpu.X86, cpu.ARM64)
	f, err := os.Open("/proc/cpuinfo")
	if err != nil {
		return id
	}
	defer func() { _ = f.Close() }()
	return id + describeCPU(f)
})

// describeCPU keeps the model and features of the first processor in cpuinfo,
// and drops what varies from one reading to the next, such as the clock rate.
func describeCPU(cpuinfo io.Reader) string {
	var b strings.Builder
	lines := bufio.NewScanner(cpuinfo)
	for lines.Scan() && lines.Text() != "" {
		name, _, _ := strings.Cut(lines.Text(), ":")
		switch strings.TrimSpace(name) {
		case "vendor_id", "cpu family", "model", "model name", "flags",
			"CPU implementer", "CPU architecture", "CPU variant", "CPU part", "Features":
			b.WriteString(lines.Text() + "\n")
		}
	}
	return b.String()
}
