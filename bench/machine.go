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
	if total, err := procBytes("/proc/meminfo", "MemTotal"); err == nil {
		text += fmt.Sprintf(", %.0f GiB", float64(total)/(1<<30))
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

// procBytes reads a line "name: N kB".
func procBytes(path, name string) (int64, error) {
	kib, err := strconv.ParseInt(strings.TrimSuffix(procField(path, name), " kB"), 10, 64)
	if err != nil {
		return 0, fmt.Errorf("%s has no size %s", path, name)
	}
	return kib << 10, nil
}

func toolchain() string {
	compiler, err := jit.Default()
	if err != nil {
		return runtime.Version() + ", no C++ compiler"
	}
	return runtime.Version() + ", " + compiler.Version()
}
