package frame_test

import (
	"log"
	"os"
	"testing"
)

// TestMain keeps the kernels of the tests out of the user's cache.
func TestMain(m *testing.M) {
	const variable = "QUIVER_CACHE_DIR"
	if os.Getenv(variable) == "" {
		dir, err := os.MkdirTemp("", "quiver-kernels-")
		if err == nil {
			err = os.Setenv(variable, dir)
		}
		if err != nil {
			log.Fatal(err)
		}
		defer func() { _ = os.RemoveAll(dir) }()
	}
	m.Run()
}
