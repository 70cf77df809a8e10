package write

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// File is an output that appears whole, at Commit, or not at all. A device, a
// pipe or a descriptor such as /dev/fd/3 cannot be replaced, and is written directly.
type File struct {
	path   string // as the user gave it
	target string // what Commit replaces; empty if file is the output itself
	file   *os.File
	// temporary is beside the target. An unnamed file gets this name only at Commit.
	temporary string
	unnamed   bool
}

// Create starts a file. If path is a symbolic link, the file that it leads to is
// replaced, and the link stays. A replaced file keeps its permissions.
func Create(path string) (*File, error) { return create(path, createUnnamed) }

func create(path string, unnamed func(dir string, mode fs.FileMode) *os.File) (*File, error) {
	f := &File{path: path}
	if err := f.open(unnamed); err != nil {
		f.Discard()
		return nil, f.named(err)
	}
	return f, nil
}

// IsStream reports whether path is one that [Create] writes directly.
func IsStream(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return err == nil && !info.IsDir()
	}
	target, err := follow(path)
	return err == nil && isDescriptor(target)
}

func isDescriptor(path string) bool { return strings.HasPrefix(path, "/proc/") }

func (f *File) open(unnamed func(string, fs.FileMode) *os.File) (err error) {
	if IsStream(f.path) {
		f.file, err = os.OpenFile(f.path, os.O_WRONLY|os.O_APPEND, 0)
		return err
	}
	if f.target, err = follow(f.path); err != nil {
		return err
	}
	old, err := writable(f.target)
	if err != nil {
		return err
	}
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}
	f.temporary = filepath.Join(filepath.Dir(f.target), ".quiver-"+rand.Text()+".tmp")
	if f.file = unnamed(filepath.Dir(f.target), mode); f.file != nil {
		f.unnamed = true
	} else if f.file, err = os.OpenFile(f.temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode); err != nil {
		return err
	}
	if old != nil {
		_ = f.file.Chmod(mode) // undoes the umask, on a file system that has permissions
	}
	return nil
}

// writable describes the file at path, if there is one. A rename would replace
// even a file that is read-only, so this asks first.
func writable(path string) (fs.FileInfo, error) {
	old, err := os.OpenFile(path, os.O_WRONLY, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	info, err := old.Stat()
	return info, errors.Join(err, old.Close())
}

// follow resolves symbolic links, as far as a descriptor or a name that need not exist.
func follow(path string) (string, error) {
	const maxLinks = 40
	for range maxLinks {
		// Join and Dir would drop a ".." before the link in front of it is followed.
		dir, name := filepath.Split(path)
		dir, err := filepath.EvalSymlinks(dir + ".")
		if err != nil {
			return "", err
		}
		path = filepath.Join(dir, name)
		if info, _ := os.Lstat(path); info == nil || info.Mode()&fs.ModeSymlink == 0 || isDescriptor(path) {
			return path, nil
		}
		if path, err = os.Readlink(path); err != nil {
			return "", err
		}
		if !filepath.IsAbs(path) {
			path = dir + string(filepath.Separator) + path
		}
	}
	return "", errors.New("too many levels of symbolic links")
}

func (f *File) Write(b []byte) (int, error) {
	n, err := f.file.Write(b)
	return n, f.named(err)
}

// Commit puts the file in its place.
func (f *File) Commit() error {
	if f.target == "" {
		return f.named(f.file.Close())
	}
	if err := f.file.Sync(); err != nil {
		return f.named(err)
	}
	if f.unnamed {
		if err := giveName(f.file, f.temporary); err != nil {
			return f.named(err)
		}
	}
	if err := f.file.Close(); err != nil {
		return f.named(err)
	}
	return f.named(os.Rename(f.temporary, f.target))
}

// Discard drops what has not been committed. It may be called at any time, from
// any goroutine.
func (f *File) Discard() {
	if f.file == nil {
		return
	}
	_ = f.file.Close()
	if f.temporary != "" {
		_ = os.Remove(f.temporary) // gone already after Commit
	}
}

// named puts the user's path in an error, in place of the temporary one.
func (f *File) named(err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	} else if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		err = linkErr.Err
	}
	return fmt.Errorf("writing %s: %w", f.path, err)
}
