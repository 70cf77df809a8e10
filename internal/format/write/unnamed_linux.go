package write

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

// createUnnamed returns a file that vanishes with the process, however that ends, or nil
// if the file system has none.
func createUnnamed(dir string, mode fs.FileMode) *os.File {
	file, err := os.OpenFile(dir, os.O_WRONLY|unix.O_TMPFILE, mode)
	if err != nil {
		return nil
	}
	if _, err := os.Stat(descriptorPath(file.Fd())); err != nil { // without /proc, it could get no name
		_ = file.Close()
		return nil
	}
	return file
}

func giveName(file *os.File, name string) error {
	raw, err := file.SyscallConn()
	if err != nil {
		return err
	}
	closed := raw.Control(func(fd uintptr) {
		err = unix.Linkat(unix.AT_FDCWD, descriptorPath(fd), unix.AT_FDCWD, name, unix.AT_SYMLINK_FOLLOW)
	})
	return cmp.Or(closed, err)
}

func descriptorPath(fd uintptr) string { return fmt.Sprint("/proc/self/fd/", fd) }
