package catalog

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"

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
	c.settings = settings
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

const (
	// TypeFlag is the flag whose settings add up, since each is for one column.
	TypeFlag = "column-type"
	// FormatFlag is the flag that overrules extensions only if it is for one table.
	FormatFlag = "input-format"
)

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

// Misfit is the error of a setting that would have no effect.
type Misfit string

func (m Misfit) Error() string { return string(m) }

// checkFit fails for a setting that means nothing to the files of its table, or of any.
func (c *Catalog) checkFit(s Setting) error {
	if s.Formats == nil {
		return nil
	}
	tables := c.likeliest()
	if s.Table != "" {
		t, _ := c.named(s.Table) // Configure has found it
		tables = []*table{t}
	}
	others := map[string]bool{}
	for _, t := range tables {
		if t.rank == otherFile && s.Table == "" && len(others) > 0 {
			break // a README would pass for CSV
		}
		var formats []dataset.Format
		d, err := t.files()
		if err == nil {
			formats, err = d.Formats()
		}
		if err != nil && t.rank >= dataFile && !errors.Is(err, dataset.ErrNoFiles) {
			return nil // a statement that names the table will say what is wrong with it
		}
		for _, format := range formats {
			if slices.Contains(s.Formats, format) {
				return nil
			}
			others[string(format)] = true
		}
	}
	problem := fmt.Sprintf("--%s does not apply to %s files", s.Flag, strings.Join(slices.Sorted(maps.Keys(others)), " or "))
	switch {
	case len(others) == 0:
		problem = fmt.Sprintf("--%s says how tables are read, and there is none", s.Flag)
	case s.Flag == FormatFlag:
		problem = fmt.Sprintf("--%s applies to no table, as their extensions tell; to overrule one, put --for TABLE before it", s.Flag)
	case s.Table != "":
		problem = fmt.Sprintf("table %q: %s", tables[0].name, problem)
	}
	return Misfit(problem)
}

// checkSharedTypes fails if a type that is given for all is that of no table's column, since a
// misspelt name would leave the column to a guess. The tables' starts mostly tell.
func (c *Catalog) checkSharedTypes() error {
	missing := map[string]bool{}
	tables := c.likeliest()
	for _, t := range tables {
		for name := range t.opts.SharedTypes {
			missing[name] = true
		}
	}
	var unread error
	for _, start := range []int64{256 << 10, 0} {
		for _, t := range tables {
			if len(missing) == 0 {
				return nil
			}
			source, err := t.open(start)
			if err == nil {
				maps.DeleteFunc(missing, func(name string, _ bool) bool {
					fields, ok := source.Schema().FieldsByName(name)
					return ok && arrow.TypeEqual(fields[0].Type, t.opts.SharedTypes[name])
				})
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
	return fmt.Errorf("--%s: no table has a column %q of CSV, JSON or a partition", TypeFlag, name)
}
