package dataset

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"syscall"

	"github.com/quiver-frame/quiver/internal/format/input"
	"github.com/quiver-frame/quiver/internal/format/scan"
)

// ErrNoFiles is a folder or a pattern without a data file. It matches [fs.ErrNotExist].
var ErrNoFiles error = noFiles{}

type noFiles struct{}

func (noFiles) Error() string { return "there is no data file" }
func (noFiles) Unwrap() error { return fs.ErrNotExist }

// finder turns a path into files.
type finder struct {
	files  *input.Files
	format Format // the one that is wanted, if any
	guess  bool   // a file without a known extension would be read by its content
}

type entry struct {
	path string
	info fs.FileInfo
}

// maxDepth ends a cycle of links in a file system that cannot tell its folders apart.
const maxDepth = 100

// find returns the files that a path stands for, in sorted order.
func (f finder) find(name string) ([]scan.Input, error) {
	var found []entry
	info, err := f.files.Stat(name)
	switch {
	case err == nil && info.IsDir():
		if found, err = f.folder(entry{name, info}); err == nil && len(found) == 0 {
			err = fmt.Errorf("%w in the folder %s; the extensions are %s", ErrNoFiles, name, extensionsOf(f.format))
		}
	case err == nil:
		found = []entry{{name, info}}
	case name == "":
		err = errors.New("the path is empty")
	case isPattern(name):
		found, err = f.glob(name)
	case f.files.FS != nil && !fs.ValidPath(name):
		err = fmt.Errorf("%w; a path in an fs.FS starts with neither / nor ./", cannotRead(name, err))
	default:
		err = cannotRead(name, err)
	}
	if err != nil {
		return nil, err
	}
	slices.SortFunc(found, func(a, b entry) int { return strings.Compare(a.path, b.path) })
	var inputs []scan.Input
	for _, e := range slices.CompactFunc(found, func(a, b entry) bool { return a.path == b.path }) {
		inputs = append(inputs, f.files.Input(e.path, e.info))
	}
	return inputs, nil
}

func isPattern(name string) bool { return strings.ContainsAny(name, "*?[") }

// IsHidden reports whether a file or folder is no part of a table. Writers mark their
// own with an underscore, as in _SUCCESS and _temporary, but so may a user's names start.
func IsHidden(name string) bool {
	return name[0] == '.' || name[0] == '_' && !IsData(name) && !strings.Contains(name, "=")
}

// join leaves ".." alone, which after a link is not the folder that the text suggests.
func join(dir, name string) string {
	if dir == "." {
		return name
	}
	return strings.TrimSuffix(dir, "/") + "/" + name
}

// list returns what a folder has of the wanted names. A link that leads nowhere is an
// error only if it is named like data.
func (f finder) list(dir string, wanted func(name string) bool) ([]entry, error) {
	children, err := f.files.ReadDir(dir)
	if err != nil {
		return nil, cannotRead(dir, err)
	}
	var entries []entry
	for _, child := range children {
		if !wanted(child.Name()) {
			continue
		}
		name := join(dir, child.Name())
		if info, err := f.files.Stat(name); err == nil {
			entries = append(entries, entry{name, info})
		} else if IsData(name) || !errors.Is(err, fs.ErrNotExist) {
			return nil, cannotRead(name, err)
		}
	}
	return entries, nil
}

// walk visits a folder and all that is below it and not hidden, through links too.
func (f finder) walk(e entry, above []fs.FileInfo, visit func(entry) error) error {
	if slices.ContainsFunc(above, func(info fs.FileInfo) bool { return os.SameFile(info, e.info) }) {
		return nil
	}
	if len(above) > maxDepth {
		return fmt.Errorf("%s lies more than %d folders deep", e.path, maxDepth)
	}
	if err := visit(e); err != nil || !e.info.IsDir() {
		return err
	}
	children, err := f.list(e.path, func(name string) bool { return !IsHidden(name) })
	for _, child := range children {
		if err := f.walk(child, append(above, e.info), visit); err != nil {
			return err
		}
	}
	return err
}

// folder returns the data files below a folder: those with the extension of a format,
// or else the .txt files, or else those with no extension, as Hive writes them.
func (f finder) folder(dir entry) ([]entry, error) {
	var named, plain, bare []entry
	err := f.walk(dir, nil, func(e entry) error {
		switch format := FormatOf(e.path); {
		case e.info.IsDir():
			if _, err := f.files.Stat(join(e.path, "_delta_log")); err == nil {
				return fmt.Errorf("%s is a Delta Lake table, which may keep files of deleted rows; to read them all, write %s", e.path, join(e.path, "**/*.parquet"))
			}
		case !e.info.Mode().IsRegular():
		case format != "" && (f.format == "" || format == f.format):
			if len(named) > 0 && FormatOf(named[0].path) != format {
				return fmt.Errorf("the folder %s has files of several formats, such as %s and %s; choose with a pattern, such as %s",
					dir.path, named[0].path, e.path, join(dir.path, "**/*"+extension(e.path)+"*"))
			}
			named = append(named, e)
		case format == "" && IsData(e.path) && (f.format == "" || f.format.isText()):
			plain = append(plain, e)
		case extension(e.path) == "":
			bare = append(bare, e)
		}
		return nil
	})
	for _, found := range [][]entry{named, plain} {
		if len(found) > 0 {
			return found, err
		}
	}
	return bare, err
}

func (f finder) glob(pattern string) ([]entry, error) {
	root := "."
	if path.IsAbs(pattern) {
		root = "/"
	}
	parts := strings.FieldsFunc(pattern, func(r rune) bool { return r == '/' })
	for _, part := range parts {
		if _, err := path.Match(part, ""); err != nil {
			return nil, fmt.Errorf("%s: %w", pattern, err)
		}
	}
	info, err := f.files.Stat(root)
	if err != nil {
		return nil, cannotRead(root, err)
	}
	matches := []entry{{root, info}}
	for i, part := range parts {
		if part == "**" && i == len(parts)-1 { // a folder stands for what is below it
			matches = slices.DeleteFunc(matches, func(e entry) bool { return !e.info.IsDir() })
		} else if matches, err = f.step(matches, part); err != nil {
			return nil, err
		}
	}
	var found []entry
	for _, e := range matches {
		inside := []entry{e}
		if e.info.IsDir() {
			if inside, err = f.folder(e); err != nil {
				return nil, err
			}
		}
		found = append(found, inside...)
	}
	if len(found) == 0 {
		return nil, fmt.Errorf("%w that matches %s", ErrNoFiles, pattern)
	}
	known := slices.IndexFunc(found, func(e entry) bool { return FormatOf(e.path) != "" })
	if other := slices.IndexFunc(found, func(e entry) bool { return FormatOf(e.path) == "" }); f.guess && known >= 0 && other >= 0 {
		return nil, fmt.Errorf("%s matches %s, but also %s, whose format is not known; narrow the pattern, or give --input-format",
			pattern, found[known].path, found[other].path)
	}
	return found, nil
}

// step returns what matches one part of a pattern in some folders.
func (f finder) step(dirs []entry, part string) (matches []entry, err error) {
	seen := map[string]bool{}
	for _, dir := range dirs {
		if !dir.info.IsDir() || seen[dir.path] {
			continue
		}
		if part == "**" {
			err := f.walk(dir, nil, func(e entry) error {
				if e.info.IsDir() {
					matches, seen[e.path] = append(matches, e), true
				}
				return nil
			})
			if err != nil {
				return nil, err
			}
			continue
		}
		if !strings.ContainsAny(part, `*?\`) { // a folder such as "data [old]" is what it says
			name := join(dir.path, part)
			if info, err := f.files.Stat(name); err == nil {
				matches = append(matches, entry{name, info})
				continue
			} else if !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ENOTDIR) {
				return nil, cannotRead(name, err)
			}
		}
		if !isPattern(part) && !strings.Contains(part, `\`) {
			continue
		}
		children, err := f.list(dir.path, func(name string) bool {
			fits, _ := path.Match(part, name) // the pattern has been checked
			return fits && (!IsHidden(name) || name[0] == part[0])
		})
		if err != nil {
			return nil, err
		}
		matches = append(matches, children...)
	}
	return matches, nil
}
