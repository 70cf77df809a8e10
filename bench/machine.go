package main

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"

	"github.com/quiver-frame/quiver/jit"
)

func hardware() string {
	model := procField("/proc/cpuinfo", "model name")
	if model == "" {
		model = "unknown CPU"
	}
	text := fmt.Sprintf("%s, %d logical cores", model, runtime.NumCPU())
	if kib, err := strconv.ParseFloat(strings.TrimSuffix(procField("/proc/meminfo", "MemTotal"), " kB"), 64); err == nil {
		text += fmt.Sprintf(", %.0f GiB", kib/(1<<20))
	}
	return text + ", " + runtime.GOOS + "/" + runtime.GOARCH
}

// procField returns the value in the first line "name: value" of a file, if any.
func procField(path, name string) string {
	data, _ := os.ReadFile(path)
	for line := range strings.Lines(string(data)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

func toolchain() string {
	compiler, err := jit.Default()
	if err != nil {
		return runtime.Version() + ", no C++ compiler"
	}
	return runtime.Version() + ", " + compiler.Version()
}
