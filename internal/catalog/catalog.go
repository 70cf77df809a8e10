// Package catalog turns the paths of a command line into named frames.
//
// It finds files (this file), reads one (file.go), and joins several into a table
// (table.go). No file is opened before a query names its table.
package catalog

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/bridge"
)

// Catalog is a set of named tables. The zero value is empty.
type Catalog struct {
	given   map[string][]string // the files of each table of Add
	found   map[string][]string // the files and folders of AddDir that have each name
	unknown map[string]string   // its files of other formats
}

// Add makes a table of a file, of the data files in a folder, or of the files that
// match a pattern. It hides any table of AddDir whose name differs at most in case.
func (c *Catalog) Add(name, path string) error {
	files, err := expand(path)
	if err != nil {
		return err
	}
	for _, file := range files {
		if !isData(file) {
			return unknownFormat(file)
		}
	}
	if c.given == nil {
		c.given = map[string][]string{}
	}
	c.given[name] = files
	return nil
}

// AddDir makes a table of each data file in dir, named by its stem, and of each
// folder in it that holds data files.
func (c *Catalog) AddDir(dir string) error {
	paths, err := list(dir)
	if err != nil {
		return err
	}
	if c.found == nil {
		c.found, c.unknown = map[string][]string{}, map[string]string{}
	}
	for _, path := range paths {
		name := filepath.Base(path)
		if isDir(path) {
			if _, err := dataFiles(path); err != nil {
				continue
			}
		}
		// Spark names its folders like files.
		stem := strings.TrimSuffix(name, filepath.Ext(name))
		switch {
		case isData(path):
			name = stem
		case !isDir(path):
			c.unknown[stem] = path
			continue
		}
		if !slices.Contains(c.found[name], path) {
			c.found[name] = append(c.found[name], path)
		}
	}
	return nil
}

// Frames returns a frame for each table, with the columns that visible accepts,
// or all if it is nil. A frame reads a column once, for all its queries.
func (c *Catalog) Frames(visible func(column string) bool) map[string]*frame.Frame {
	frames, taken := map[string]*frame.Frame{}, map[string]bool{}
	add := func(name string, paths func() ([]string, error)) {
		frames[name] = bridge.Get[frame.Frame, frame.Operand]().Keep(name, &table{paths: paths, visible: visible})
	}
	for name, files := range c.given {
		add(name, func() ([]string, error) { return files, nil })
		taken[strings.ToLower(name)] = true
	}
	for name, paths := range c.found {
		if !taken[strings.ToLower(name)] {
			add(name, func() ([]string, error) { return filesOf(name, paths) })
		}
	}
	for name := range c.found {
		taken[strings.ToLower(name)] = true
	}
	// A query that names one of these learns why it cannot be read.
	for name, path := range c.unknown {
		if !taken[strings.ToLower(name)] {
			add(name, func() ([]string, error) { return nil, unknownFormat(path) })
		}
	}
	return frames
}

func filesOf(name string, paths []string) ([]string, error) {
	switch {
	case len(paths) > 1:
		return nil, fmt.Errorf("table %q could be %s; choose with --table %s=PATH", name, strings.Join(paths, " or "), name)
	case isDir(paths[0]):
		return dataFiles(paths[0])
	}
	return paths, nil
}

// expand returns the files that a path stands for, in sorted order.
func expand(path string) ([]string, error) {
	// No shell expands the tilde of a quoted pattern.
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
		path = home + path[1:]
	}
	info, err := os.Stat(path)
	switch {
	case err == nil && info.IsDir():
		return dataFiles(path)
	case err == nil:
		return []string{path}, nil
	case strings.ContainsAny(path, "*?["):
		return glob(path)
	}
	return nil, cannotRead(path, err)
}

func glob(pattern string) ([]string, error) {
	if strings.Contains(pattern, "**") {
		return nil, fmt.Errorf("%s: ** is not supported; write */ for each level of folders", pattern)
	}
	matches, err := filepath.Glob(pattern)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", pattern, err)
	}
	var files []string
	for _, path := range matches {
		name := filepath.Base(path)
		switch {
		case isHidden(name) && !isHidden(filepath.Base(pattern)): // as in a shell
		case name[0] == '_' && !isData(name): // a marker such as _SUCCESS
		case isDir(path):
			inside, err := dataFiles(path)
			if err != nil {
				return nil, err
			}
			files = append(files, inside...)
		default:
			files = append(files, path)
		}
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("no file matches %s", pattern)
	}
	slices.Sort(files)
	return files, nil
}

// dataFiles returns those that lie directly in dir.
func dataFiles(dir string) ([]string, error) {
	paths, err := list(dir)
	if err != nil {
		return nil, err
	}
	paths = slices.DeleteFunc(paths, func(path string) bool { return !isData(path) || isDir(path) })
	if len(paths) == 0 {
		return nil, fmt.Errorf("the folder %s has no data file; the formats are %s", dir, knownFormats())
	}
	return paths, nil
}

// list returns the sorted paths of what is in dir and not hidden.
func list(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, cannotRead(dir, err)
	}
	var paths []string
	for _, e := range entries {
		if !isHidden(e.Name()) {
			paths = append(paths, filepath.Join(dir, e.Name()))
		}
	}
	return paths, nil
}

func isHidden(name string) bool { return strings.HasPrefix(name, ".") }

func isDir(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func cannotRead(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("reading %s: %w", path, err)
}
