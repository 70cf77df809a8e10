//go:build (amd64 || arm64) && !android

package jit

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"unsafe"

	"github.com/ebitengine/purego"
	"golang.org/x/sys/unix"
)

// minStack is the stack that a kernel can count on.
const minStack = 1 << 20

// checkPlatform turns a stack overflow in a kernel, which would kill the
// process, into an error. With cgo or without, the threads of Go and of OpenMP
// get the C library's default stack, which glibc takes from RLIMIT_STACK.
func checkPlatform() error {
	if size := defaultStackSize(); size != 0 && size < minStack {
		return fmt.Errorf("jit: threads have %d KiB of stack and kernels need %d KiB: raise the limit (ulimit -s 8192) and use glibc",
			size>>10, minStack>>10)
	}
	return nil
}

// defaultStackSize returns 0 if the C library does not tell.
func defaultStackSize() (size uintptr) {
	create, get, destroy := dlsymGlobal("pthread_attr_init"), dlsymGlobal("pthread_attr_getstacksize"), dlsymGlobal("pthread_attr_destroy")
	if create == 0 || get == 0 || destroy == 0 {
		return 0
	}
	var attr [16]uint64 // pthread_attr_t has at most 64 bytes
	invoke(create, unsafe.Pointer(&attr))
	purego.SyscallN(get, uintptr(unsafe.Pointer(&attr)), uintptr(unsafe.Pointer(&size)))
	invoke(destroy, unsafe.Pointer(&attr))
	return size
}

// openSystemLibraries provides the symbols that kernels leave undefined. The
// handles are never closed: libgomp's threads would crash without their code.
func openSystemLibraries() error {
	for _, name := range []string{"libm.so.6", "libgomp.so.1"} {
		if _, err := dlopen(name, globalScope); err != nil {
			return fmt.Errorf("jit: %w; kernels need glibc and GCC's OpenMP library (package libgomp1 or libgomp)", err)
		}
	}
	return nil
}

func dlopen(path string, s scope) (handle, error) {
	// Binding at once makes a missing symbol an error, not an exit in mid-call.
	mode := purego.RTLD_NOW | purego.RTLD_LOCAL
	if s == globalScope {
		mode = purego.RTLD_NOW | purego.RTLD_GLOBAL
	}
	// dlerror, which purego calls next, has a message for each thread.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	h, err := purego.Dlopen(path, mode)
	return handle(h), err
}

// dlsym returns 0 for a missing symbol.
func dlsym(h handle, name string) uintptr {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	addr, _ := purego.Dlsym(uintptr(h), name)
	return addr
}

func dlsymGlobal(name string) uintptr { return dlsym(purego.RTLD_DEFAULT, name) }

func invoke(addr uintptr, arg unsafe.Pointer) { purego.SyscallN(addr, uintptr(arg)) }

// killGroupOnCancel extends cancellation to the programs that g++ starts, which
// do the real work.
func killGroupOnCancel(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error {
		err := unix.Kill(-cmd.Process.Pid, unix.SIGKILL)
		if errors.Is(err, unix.ESRCH) {
			return os.ErrProcessDone
		}
		return err
	}
}

func ownerOf(info fs.FileInfo) (uid, gid int) {
	if st, ok := info.Sys().(*syscall.Stat_t); ok {
		return int(st.Uid), int(st.Gid)
	}
	return -1, -1
}

func forbidsExec(dir string) bool {
	var st unix.Statfs_t
	return unix.Statfs(dir, &st) == nil && st.Flags&unix.ST_NOEXEC != 0
}
