package jit

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// A cache is a private folder of shared libraries. An entry is the library
// followed by a checksum, which the dynamic loader ignores. Being one file, it
// is published by one rename, so processes share the folder without locks.
type cache struct{ dir string }

// An entry is the place of one library in a cache.
type entry struct {
	path string
	key  digest
}

func (c cache) entry(kind string, key digest) entry {
	return entry{filepath.Join(c.dir, kind+"-"+hex.EncodeToString(key[:])+".so"), key}
}

// checksum covers the key too, so an intact entry under the wrong name fails.
func (e entry) checksum(library []byte) []byte {
	h := sha256.New()
	h.Write(e.key[:])
	h.Write(library)
	return h.Sum(nil)
}

// intact reports whether the entry exists and is what was published.
func (e entry) intact() bool {
	data, err := os.ReadFile(e.path)
	n := len(data) - sha256.Size
	return err == nil && n > 0 && bytes.Equal(data[n:], e.checksum(data[:n]))
}

// publish turns a library in a scratch folder into the entry. It does not
// sync: an entry torn by a power cut fails its checksum.
func (e entry) publish(built string) error {
	library, err := os.ReadFile(built)
	if err != nil {
		return err
	}
	sealed := built + ".sealed"
	if err := os.WriteFile(sealed, append(library, e.checksum(library)...), 0o700); err != nil {
		return err
	}
	return os.Rename(sealed, e.path)
}

const scratchPrefix = "build-"

// scratch makes a folder for one compilation, on the cache's file system.
func (c cache) scratch() (string, error) {
	return os.MkdirTemp(c.dir, scratchPrefix)
}

// sweep removes, as far as it can, the scratch folders of processes that died
// while compiling.
func (c cache) sweep() {
	const abandonedAfter = 24 * time.Hour
	files, _ := os.ReadDir(c.dir)
	for _, f := range files {
		if !strings.HasPrefix(f.Name(), scratchPrefix) {
			continue
		}
		if info, err := f.Info(); err == nil && time.Since(info.ModTime()) > abandonedAfter {
			_ = os.RemoveAll(filepath.Join(c.dir, f.Name()))
		}
	}
}
