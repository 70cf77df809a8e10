package jit

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Unit is one C++ translation unit.
type Unit struct {
	// Source is the text of the unit. It declares each function that Go calls as
	//
	//	extern "C" __attribute__((visibility("default"))) void f(void*)
	Source string
	// Headers are the files that Source can include by name. It may be nil.
	Headers *Headers
	// Hosted gives a kernel exceptions and the C++ standard library, at some
	// cost in compile time. A runtime always has them.
	Hosted bool
	// Parts, if set, has the size in bytes of each of up to [MostParts] parts of Source. Given
	// the macro QV_PARTS, with a bit for each of some parts, Source defines only those.
	Parts []int
}

// unitID identifies a unit in memory without the cost of a digest of its source.
type unitID struct {
	source  string
	headers digest
	hosted  bool
}

func (u Unit) id() unitID {
	if u.Headers == nil {
		return unitID{source: u.Source, hosted: u.Hosted}
	}
	return unitID{source: u.Source, headers: u.Headers.digest, hosted: u.Hosted}
}

// writeTo puts the source, under the given name, and its headers into dir.
func (u Unit) writeTo(dir, name string) error {
	if u.Headers != nil {
		for _, h := range u.Headers.files {
			if err := os.WriteFile(filepath.Join(dir, h.name), h.text, 0o600); err != nil {
				return err
			}
		}
	}
	return os.WriteFile(filepath.Join(dir, name), []byte(u.Source), 0o600)
}

// Headers is an immutable set of named header files.
type Headers struct {
	files  []header
	digest digest
}

type header struct {
	name string
	text []byte
}

// NewHeaders reads every *.h file at the root of files.
func NewHeaders(files fs.FS) (*Headers, error) {
	entries, err := fs.ReadDir(files, ".")
	if err != nil {
		return nil, fmt.Errorf("jit: list headers: %w", err)
	}
	var h Headers
	var fields []string
	for _, e := range entries {
		if e.IsDir() || !strings.HasSuffix(e.Name(), ".h") {
			continue
		}
		text, err := fs.ReadFile(files, e.Name())
		if err != nil {
			return nil, fmt.Errorf("jit: read header: %w", err)
		}
		h.files = append(h.files, header{e.Name(), text})
		fields = append(fields, e.Name(), string(text))
	}
	h.digest = digestOf(fields...)
	return &h, nil
}

type digest [sha256.Size]byte

// digestOf hashes each field after its length, so that moving text from one
// field to the next changes the result.
func digestOf(fields ...string) digest {
	h := sha256.New()
	for _, f := range fields {
		h.Write(binary.LittleEndian.AppendUint64(nil, uint64(len(f))))
		_, _ = io.WriteString(h, f)
	}
	return digest(h.Sum(nil))
}
