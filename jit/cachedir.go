package jit

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
)

// ErrUnsafeCache reports a cache folder through which another user could make
// this process run their code.
var ErrUnsafeCache = errors.New("unsafe cache folder")

// findCache returns the cache under root, or in the default place if root is empty.
func findCache(root string) (cache, error) {
	if root != "" {
		return openCache(root)
	}
	if base, err := os.UserCacheDir(); err == nil {
		c, err := openCache(filepath.Join(base, "quiver"))
		if err == nil || errors.Is(err, ErrUnsafeCache) {
			return c, err
		}
	}
	// A fixed name lets the next process reuse the entries, but anyone can take it first.
	if c, err := openCache(filepath.Join(os.TempDir(), "quiver-"+strconv.Itoa(os.Geteuid()))); err == nil {
		return c, nil
	}
	root, err := os.MkdirTemp("", "quiver-")
	if err != nil {
		return cache{}, cacheError(err)
	}
	return openCache(root)
}

func openCache(root string) (cache, error) {
	root, err := filepath.Abs(root)
	if err == nil {
		err = os.MkdirAll(root, 0o700)
	}
	if err == nil {
		// Whoever owns a link could point it elsewhere after the checks.
		root, err = filepath.EvalSymlinks(root)
	}
	if err != nil {
		return cache{}, cacheError(err)
	}
	c := cache{dir: filepath.Join(root, "kernels-"+strconv.Itoa(os.Geteuid()))}
	return c, c.prepare()
}

// prepare creates the cache's folder and checks that it is private. It runs
// before every use, since a user may clear the cache at any time.
func (c cache) prepare() error {
	if err := ensureDir(filepath.Dir(c.dir), rootFlaw); err != nil {
		return err
	}
	return ensureDir(c.dir, entriesFlaw)
}

func ensureDir(dir string, flaw func(access) string) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return cacheError(err)
	}
	info, err := os.Lstat(dir)
	if err != nil {
		return cacheError(err)
	}
	uid, gid := ownerOf(info)
	why := flaw(access{mode: info.Mode(), uid: uid, gid: gid})
	if !info.IsDir() {
		why = "is a symbolic link"
	}
	if why != "" {
		return fmt.Errorf("jit: %w: %s %s; make it yours with mode 0700, or set QUIVER_CACHE_DIR to a private folder",
			ErrUnsafeCache, dir, why)
	}
	return nil
}

// access is what decides who can change a folder.
type access struct {
	mode     fs.FileMode
	uid, gid int
}

// rootFlaw says how another user could replace a subfolder of ours, if they could.
func rootFlaw(a access) string {
	switch {
	case a.uid != os.Geteuid() && a.uid != 0:
		return "belongs to another user"
	case a.mode&fs.ModeSticky != 0:
		return ""
	case a.mode&0o002 != 0, a.mode&0o020 != 0 && !isPersonalGroup(a.gid):
		return "is writable by other users"
	}
	return ""
}

// entriesFlaw says how another user could add an entry, if they could.
func entriesFlaw(a access) string {
	switch {
	case a.uid != os.Geteuid():
		return "belongs to another user"
	case a.mode&0o022 != 0:
		return "is writable by other users"
	}
	return ""
}

// isPersonalGroup recognises the group that many distributions create for each
// user, along with a umask under which every new folder is group-writable.
// Group 0 is never personal: container platforms put every user in it.
func isPersonalGroup(gid int) bool {
	if gid == 0 || gid != os.Getegid() {
		return false
	}
	me, err := user.Current()
	if err != nil {
		return false
	}
	group, err := user.LookupGroupId(strconv.Itoa(gid))
	return err == nil && group.Name == me.Username
}

func cacheError(err error) error {
	return fmt.Errorf("jit: kernel cache: %w; set QUIVER_CACHE_DIR to a writable folder", err)
}
