package catalog

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/quiver-frame/quiver/internal/format/dataset"
)

// Setting is a flag that says how files are read.
type Setting struct {
	Flag    string
	Table   string           // the one that it is aimed at; if empty, it is for all that it fits
	Formats []dataset.Format // that it fits; nil for all
	Apply   func(*dataset.Options)
}

// Configure applies settings, after all tables are added. Those that are aimed at a table
// replace what the same flag says for all.
func (c *Catalog) Configure(settings []Setting) error {
	for _, s := range settings {
		if s.Table != "" {
			t, err := c.named(s.Table)
			if err != nil {
				return err
			}
			t.aimed = append(t.aimed, s)
		}
	}
	for _, t := range c.tables {
		for _, s := range settings {
			replaced := slices.ContainsFunc(t.aimed, func(aimed Setting) bool { return aimed.Flag == s.Flag })
			if s.Table == "" && (!replaced || s.Flag == TypeFlag) {
				s.Apply(&t.opts)
			}
		}
		if o := &t.opts; len(c.tables) > 1 { // what names a column or a format may be meant for another table
			o.SharedTypes, o.Types = o.Types, nil
			o.Fallback, o.Format = o.Format, ""
		}
		for _, s := range t.aimed {
			s.Apply(&t.opts)
		}
	}
	return nil
}

// TypeFlag is the flag whose settings add up, since each is for one column.
const TypeFlag = "column-type"

func (c *Catalog) named(name string) (*table, error) {
	if t := c.tables[name]; t != nil {
		return t, nil
	}
	var names []string
	for _, t := range c.sorted() {
		if names = append(names, t.name); strings.EqualFold(t.name, name) {
			return t, nil
		}
	}
	return nil, fmt.Errorf("--for %s: there is no such table among [%s]", name, strings.Join(names, ", "))
}

// checkFit fails for a flag that is aimed at a table and means nothing to its files.
func (t *table) checkFit(formats []dataset.Format) error {
	for _, s := range t.aimed {
		if !slices.ContainsFunc(formats, func(f dataset.Format) bool { return s.Formats == nil || f == "" || slices.Contains(s.Formats, f) }) {
			return fmt.Errorf("--%s does not apply to %s files", s.Flag, formats[0])
		}
	}
	return nil
}

// checkSharedTypes fails if no table has a column whose type is given for all, since a
// misspelt name would leave the column to a guess. The tables' starts mostly tell.
func (c *Catalog) checkSharedTypes() error {
	missing := map[string]bool{}
	tables := c.sorted()
	for _, t := range tables {
		for name := range t.opts.SharedTypes {
			missing[name] = true
		}
	}
	slices.SortStableFunc(tables, func(a, b *table) int { return int(b.rank - a.rank) })
	var unread error
	for _, start := range []int64{256 << 10, 0} {
		for _, t := range tables {
			if len(missing) == 0 {
				return nil
			}
			source, err := t.open(start)
			if err == nil {
				maps.DeleteFunc(missing, func(name string, _ bool) bool { return source.Schema().HasField(name) })
			} else if unread == nil && t.rank >= dataFile {
				unread = err
			}
		}
	}
	if len(missing) == 0 {
		return nil
	}
	name := slices.Min(slices.Collect(maps.Keys(missing)))
	if unread != nil {
		return fmt.Errorf("--%s: no table that can be read has a column %q: %w", TypeFlag, name, unread)
	}
	return fmt.Errorf("--%s: no table has a column %q", TypeFlag, name)
}
