//go:build !linux

package ipc

import (
	"errors"
	"os"
)

func mmap(*os.File, int64) ([]byte, error) { return nil, errors.ErrUnsupported }
func munmap([]byte)                        {}
func dropPages([]byte)                     {}
