package dataset

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// column is one of a table.
type column struct {
	name string
	typ  arrow.DataType
	// ofPath, if set, has a row for each file: the value of its rows, if it lacks the column.
	ofPath arrow.Array
}

// typeOf returns nil if the file has no values for a column.
func (f *file) typeOf(name string) arrow.DataType {
	if at, ok := f.columns[name]; ok {
		return f.schema.Field(at).Type
	}
	return nil
}

// settle finds the columns: those of the files in the order in which they first appear,
// then the partitions, then the path.
func (t *table) settle(ctx context.Context, inputs []scan.Input) error {
	var names []string
	seen, positions := map[string]bool{}, map[*arrow.Schema]map[string]int{}
	add := func(name string) {
		if !seen[name] && (t.opts.Visible == nil || t.opts.Visible(name)) {
			names, seen[name] = append(names, name), true
		}
	}
	for _, f := range t.files {
		if f.err == nil && positions[f.schema] == nil {
			positions[f.schema] = map[string]int{}
			for at, field := range f.schema.Fields() {
				positions[f.schema][field.Name] = at
				add(field.Name)
			}
		}
		f.columns = positions[f.schema]
	}
	var folders partitions
	if !t.opts.NoPartitions && t.opts.Input == nil {
		folders = partitionsOf(inputs)
	}
	for _, key := range folders.keys {
		add(key)
	}
	for _, name := range names {
		c, err := t.pair(ctx, name)
		if values := folders.values[name]; err == nil && values != nil {
			err = t.addPartition(ctx, &c, values)
		}
		if err != nil {
			return err
		}
		t.columns = append(t.columns, c)
	}
	if name := t.opts.PathColumn; seen[name] {
		return fmt.Errorf("%s has a column %q already; give that of the path another name", inputs[0].Name(), name)
	} else if name != "" && (t.opts.Visible == nil || t.opts.Visible(name)) {
		t.columns = append(t.columns, pathColumn(name, inputs))
	}
	fields := make([]arrow.Field, len(t.columns))
	for i, c := range t.columns {
		fields[i] = arrow.Field{Name: c.name, Type: c.typ, Nullable: true}
	}
	t.schema = arrow.NewSchema(fields, nil)
	return nil
}

// pair returns a column with the type that holds its values in all files, or none. A type
// does not stand in the way if it has no values, since writers and readers then make one up.
func (t *table) pair(ctx context.Context, name string) (column, error) {
	c := column{name: name}
	var earlier []*file
	for _, f := range t.files {
		own := f.typeOf(name)
		if own == nil {
			continue
		}
		if both := t.opts.Rules.wider(cmp.Or[arrow.DataType](c.typ, arrow.Null), own); both != nil {
			c.typ, earlier = both, append(earlier, f)
			continue
		}
		if filled, err := t.dropBlank(ctx, name, f); err != nil {
			return c, err
		} else if filled == nil {
			continue
		}
		if filled, err := t.dropBlank(ctx, name, earlier...); err != nil {
			return c, err
		} else if filled != nil {
			return c, t.opts.Rules.Clash(name, filled.typeOf(name), filled.in.Name(), own, f.in.Name())
		}
		c.typ, earlier = own, []*file{f}
	}
	return c, nil
}

// dropBlank takes a column from files, up to the first that has a value in it, which it returns.
func (t *table) dropBlank(ctx context.Context, name string, files ...*file) (*file, error) {
	for _, f := range files {
		source, err := t.sourceOf(ctx, f)
		if err != nil {
			return nil, err
		}
		for piece, err := range source.Pieces(ctx, scan.Request{Columns: []int{f.columns[name]}}) {
			if err != nil {
				return nil, err
			}
			read, err := piece.Decode(ctx, 1)
			filled := err != nil || read.Column(0).NullN() < read.Column(0).Len()
			if piece.Done != nil {
				piece.Done()
			}
			if filled {
				return f, err
			}
		}
		f.columns = maps.Clone(f.columns)
		delete(f.columns, name)
	}
	return nil, nil
}

// checkHeaders fails if a header was detected in some CSV files and not in others. Their
// columns would not pair, and one of the guesses may have taken a row for names.
func (t *table) checkHeaders() error {
	var named, nameless *file
	for _, f := range t.files {
		switch {
		case f.err != nil || f.format != CSV || t.opts.Text.Header != nil:
		case slices.EqualFunc(f.schema.Fields(), scan.UniqueNames(make([]string, f.schema.NumFields())), hasName):
			nameless = cmp.Or(nameless, f)
		default:
			named = cmp.Or(named, f)
		}
	}
	if named == nil || nameless == nil {
		return nil
	}
	return fmt.Errorf("%s seems to have a header, but %s none; settle it with frame.Header or --header, frame.NoHeader or --no-header, or, if both are so, frame.ColumnNames or --column-names",
		named.in.Name(), nameless.in.Name())
}

func hasName(f arrow.Field, name string) bool { return f.Name == name }

// checkTypes fails for a type that was given and has no effect.
func (t *table) checkTypes() error {
	for _, name := range slices.Sorted(maps.Keys(t.opts.Types)) {
		at := slices.IndexFunc(t.columns, func(c column) bool { return c.name == name })
		switch {
		case t.opts.Visible != nil && !t.opts.Visible(name):
		case at < 0:
			return fmt.Errorf("setting a type: %w", t.opts.Rules.Unknown(name, t.schema))
		case !arrow.TypeEqual(t.columns[at].typ, t.opts.Types[name]):
			for _, f := range t.files {
				if f.typeOf(name) != nil && !f.format.isText() {
					return fmt.Errorf("column %q has its type from the %s file %s; cast it in the query", name, f.format, f.in.Name())
				}
			}
			if name == t.opts.PathColumn {
				return fmt.Errorf("column %q holds the path, which is text", name)
			}
		}
	}
	return nil
}
