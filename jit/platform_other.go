//go:build !linux || android || !(amd64 || arm64)

package jit

import (
	"errors"
	"fmt"
	"io/fs"
	"os/exec"
	"runtime"
	"unsafe"
)

func checkPlatform() error {
	return fmt.Errorf("jit: %w: Quiver runs queries on linux/amd64 and linux/arm64, not on %s/%s; use a Linux container or WSL",
		errors.ErrUnsupported, runtime.GOOS, runtime.GOARCH)
}

// The rest only lets the package compile: checkPlatform stops every path to it.

func openSystemLibraries() error           { return checkPlatform() }
func dlopen(string, scope) (handle, error) { return 0, checkPlatform() }
func dlsym(handle, string) uintptr         { return 0 }
func dlsymGlobal(string) uintptr           { return 0 }
func invoke(uintptr, unsafe.Pointer)       {}
func killGroupOnCancel(*exec.Cmd)          {}
func ownerOf(fs.FileInfo) (uid, gid int)   { return -1, -1 }
func forbidsExec(string) bool              { return false }
