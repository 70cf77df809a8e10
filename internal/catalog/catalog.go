// Package catalog turns the paths and flags of a command line into named frames.
//
// It names the tables (this file), and says how each is read (settings.go). No file is
// opened before a query names its table, except to see that a flag has an effect.
package catalog

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/bridge"
	"github.com/quiver-frame/quiver/internal/format/dataset"
	"github.com/quiver-frame/quiver/internal/format/input"
	"github.com/quiver-frame/quiver/internal/format/scan"
)

// Stdin is the path of standard input.
const Stdin = "-"

// Catalog is a set of named tables. The zero value is empty.
type Catalog struct {
	tables   map[string]*table
	settings []Setting
	visible  func(column string) bool
}

// rank says how surely a path is meant as the table of its name.
type rank int

const (
	otherFile rank = iota
	textFile
	dataFile // or a folder
	given
)

type table struct {
	name  string
	rank  rank
	paths []string // of that rank
	opts  dataset.Options
	aimed []Setting
	files func() (*dataset.Dataset, error)
}

// Add makes a table of a file, of the data files below a folder, or of the files that
// match a pattern. It hides any table of AddDir whose name differs at most in case.
func (c *Catalog) Add(name, path string) {
	// No shell expands the tilde of a quoted pattern.
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
		path = home + path[1:]
	}
	c.add(name, path, given)
}

// AddDir makes a table of each file in dir, named by its stem, and of each folder.
func (c *Catalog) AddDir(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return fmt.Errorf("reading %s: %w", dir, scan.WithoutPath(err))
	}
	for _, e := range entries {
		path := filepath.Join(dir, e.Name())
		if path == Stdin {
			path = "./" + path
		}
		stem, _ := dataset.Split(e.Name())
		switch info, err := os.Stat(path); {
		case dataset.IsHidden(e.Name()):
		case dataset.FormatOf(path) != "": // Spark names its folders like files
			c.add(stem, path, dataFile)
		case err == nil && info.IsDir():
			c.add(e.Name(), path, dataFile)
		case dataset.IsData(path):
			c.add(stem, path, textFile)
		default:
			c.add(stem, path, otherFile)
		}
	}
	return nil
}

func (c *Catalog) add(name, path string, r rank) {
	for other, t := range c.tables {
		if !strings.EqualFold(other, name) || t.rank == r {
			continue
		} else if t.rank > r {
			return
		}
		delete(c.tables, other)
	}
	if c.tables == nil {
		c.tables = map[string]*table{}
	}
	t := c.tables[name]
	if t == nil {
		t = &table{name: name, rank: r}
		t.opts.Rules = bridge.Get[frame.Frame, frame.Operand]().Rules()
		t.opts.Visible = func(column string) bool { return c.visible == nil || c.visible(column) }
		t.files, c.tables[name] = sync.OnceValues(t.find), t
	}
	if !slices.Contains(t.paths, path) {
		t.paths = append(t.paths, path)
	}
}

// find returns the files of the one path that has any.
func (t *table) find() (found *dataset.Dataset, err error) {
	if t.paths[0] == Stdin {
		t.opts.Input = input.Stdin()
	}
	var paths []string
	for _, path := range t.paths {
		d := dataset.New(path, t.opts)
		if err = d.Find(); !errors.Is(err, dataset.ErrNoFiles) {
			found, paths = d, append(paths, path)
		}
	}
	switch {
	case len(paths) > 1:
		return nil, fmt.Errorf("table %q could be %s; choose with --table %s=PATH", t.name, strings.Join(paths, " or "), t.name)
	case found == nil:
		return nil, err
	}
	return found, found.Find()
}

func (t *table) open(start int64) (scan.Source, error) {
	d, err := t.files()
	if err != nil {
		return nil, err
	}
	return d.Open(start)
}

func (c *Catalog) sorted() []*table {
	return slices.SortedFunc(maps.Values(c.tables), func(a, b *table) int { return strings.Compare(a.name, b.name) })
}

// Check finds the files of the tables of Add, and the columns whose types are given. It
// returns a [Misfit] for a setting that means nothing to the files.
func (c *Catalog) Check() error {
	for _, t := range c.sorted() {
		if t.rank != given && t.aimed == nil {
			continue
		}
		if _, err := t.files(); err != nil {
			return fmt.Errorf("table %q: %w", t.name, err)
		}
	}
	for _, s := range c.settings {
		if err := c.checkFit(s); err != nil {
			return err
		}
	}
	return c.checkSharedTypes()
}

// likeliest returns the tables, with those that are most surely meant as such first.
func (c *Catalog) likeliest() []*table {
	return slices.SortedStableFunc(slices.Values(c.sorted()), func(a, b *table) int { return int(b.rank - a.rank) })
}

// Frames returns a frame for each table, with the columns that visible accepts, or all
// if it is nil. With keep, a frame reads a column once, for all its queries.
func (c *Catalog) Frames(keep bool, visible func(column string) bool) map[string]*frame.Frame {
	c.visible = visible
	offered := bridge.Get[frame.Frame, frame.Operand]()
	newFrame := offered.Scan
	if keep {
		newFrame = offered.Keep
	}
	frames := map[string]*frame.Frame{}
	for name, t := range c.tables {
		frames[name] = newFrame("Scan", name, t.open)
	}
	return frames
}
