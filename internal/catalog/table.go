package catalog

import (
	"context"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// table is the rows of some files, one after another, with their columns paired
// by name as [frame.Concat] pairs them. The files become chunks of one source, so
// a query's kernel does not grow with their number.
type table struct {
	paths   func() ([]string, error)
	visible func(column string) bool

	files []*file
	types map[string]arrow.DataType
	blank map[fileColumn]bool // whose type is ignored, since it has no values
}

type fileColumn struct {
	file *file
	name string
}

// typeIn returns nil if f has no values for a column.
func (t *table) typeIn(f *file, name string) arrow.DataType {
	if t.blank[fileColumn{f, name}] {
		return nil
	}
	return f.typeOf(name)
}

func (t *table) Schema() (*arrow.Schema, error) {
	paths, err := t.paths()
	if err != nil {
		return nil, err
	}
	t.files, t.types, t.blank = make([]*file, len(paths)), map[string]arrow.DataType{}, map[fileColumn]bool{}
	err = scan.Parallel(context.Background(), len(paths), 0, func(_ *struct{}, i int) (err error) {
		t.files[i], err = open(paths[i])
		return err
	})
	if err != nil {
		return nil, err
	}
	var fields []arrow.Field
	for _, f := range t.files {
		for _, field := range f.schema.Fields() {
			if name := field.Name; t.types[name] == nil && (t.visible == nil || t.visible(name)) {
				if t.types[name], err = t.settle(name); err != nil {
					return nil, err
				}
				fields = append(fields, arrow.Field{Name: name, Type: t.types[name], Nullable: true})
			}
		}
	}
	return arrow.NewSchema(fields, nil), nil
}

// settle finds the type of a column. Those of text files are only inferred, so
// where they clash, the column gets the type that it would have in one long file.
func (t *table) settle(name string) (arrow.DataType, error) {
	if common, err := t.commonType(name); err == nil {
		return common, nil
	}
	if err := t.findBlanks(name); err != nil {
		return nil, err
	}
	if common, err := t.commonType(name); err == nil {
		return common, nil
	}
	if slices.ContainsFunc(t.files, func(f *file) bool { return !f.isText() }) {
		return t.commonType(name)
	}
	for _, f := range t.files {
		if t.typeIn(f, name) != nil {
			f.readAsText(name)
		}
	}
	return arrow.BinaryTypes.String, nil
}

func (t *table) commonType(name string) (arrow.DataType, error) {
	var common arrow.DataType
	var first *file
	for _, f := range t.files {
		switch own := t.typeIn(f, name); {
		case own == nil:
		case common == nil:
			common, first = own, f
		case !arrow.TypeEqual(common, own):
			both, ok := scalar.Common(column.TypeOf(common), column.TypeOf(own))
			if !ok {
				return nil, fmt.Errorf("%w: column %q is %s in %s, but %s in %s", frame.ErrType,
					name, column.TypeOf(first.typeOf(name)), first.path, column.TypeOf(own), f.path)
			}
			common = column.ArrowType(both)
		}
	}
	return common, nil
}

// findBlanks notes the text files in which a column is a string for want of values.
func (t *table) findBlanks(name string) error {
	for _, f := range t.files {
		if own := f.typeOf(name); own == nil || own.ID() != arrow.STRING || !f.isText() {
			continue
		}
		read, err := f.read(context.Background(), []string{name}, 0)
		if err != nil {
			return err
		}
		t.blank[fileColumn{f, name}] = read.Column(0).NullN() == read.Column(0).Len()
	}
	return nil
}

func (t *table) Read(ctx context.Context, names []string, threads int) (arrow.Table, error) {
	parts, counts := make([][][]arrow.Array, len(t.files)), make([]int64, len(t.files))
	err := scan.Parallel(ctx, len(t.files), threads, func(_ *struct{}, i int) (err error) {
		parts[i], counts[i], err = t.readFile(ctx, t.files[i], names, max(1, threads/len(t.files)))
		return err
	})
	if err != nil {
		return nil, err
	}
	fields := make([]arrow.Field, len(names))
	for c, name := range names {
		fields[c] = arrow.Field{Name: name, Type: t.types[name], Nullable: true}
		var chunks []*arrow.Array
		for _, part := range parts {
			for k := range part[c] {
				chunks = append(chunks, &part[c][k])
			}
		}
		if err := widen(ctx, fields[c], chunks, threads); err != nil {
			return nil, err
		}
	}
	var rows int64
	for _, n := range counts {
		rows += n
	}
	return scan.Table(fields, parts, rows), nil
}

// readFile returns the chunks of each column, which are NULLs if f lacks it.
func (t *table) readFile(ctx context.Context, f *file, names []string, threads int) ([][]arrow.Array, int64, error) {
	own := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return t.typeIn(f, name) == nil })
	read, err := f.read(ctx, own, threads)
	if err != nil {
		return nil, 0, err
	}
	columns := make([][]arrow.Array, len(names))
	for c, name := range names {
		if at := slices.Index(own, name); at >= 0 {
			columns[c] = slices.Clone(read.Column(at).Data().Chunks())
		} else {
			columns[c] = []arrow.Array{array.MakeArrayOfNull(memory.DefaultAllocator, t.types[name], int(read.NumRows()))}
		}
	}
	return columns, read.NumRows(), nil
}

// widen brings chunks to the type of a field, with one query for each other type.
func widen(ctx context.Context, field arrow.Field, chunks []*arrow.Array, threads int) error {
	for _, first := range chunks {
		own := (*first).DataType()
		if arrow.TypeEqual(own, field.Type) {
			continue
		}
		alike := slices.DeleteFunc(slices.Clone(chunks), func(a *arrow.Array) bool { return !arrow.TypeEqual((*a).DataType(), own) })
		var arrays []arrow.Array
		var rows int64
		for _, a := range alike {
			arrays, rows = append(arrays, *a), rows+int64((*a).Len())
		}
		narrow := scan.Table([]arrow.Field{{Name: field.Name, Type: own}}, [][][]arrow.Array{{arrays}}, rows)
		empty := scan.Table([]arrow.Field{field}, nil, 0)
		result, err := frame.Concat(frame.FromTable(narrow), frame.FromTable(empty)).CollectContext(ctx, frame.Threads(threads))
		if err != nil {
			return err
		}
		wide, from := result.Record().Column(0), int64(0)
		if !arrow.TypeEqual(wide.DataType(), field.Type) {
			return fmt.Errorf("column %q is too large to convert from %s to %s", field.Name, own, field.Type)
		}
		for _, a := range alike {
			to := from + int64((*a).Len())
			*a, from = array.NewSlice(wide, from, to), to
		}
	}
	return nil
}
