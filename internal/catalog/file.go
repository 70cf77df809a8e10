package catalog

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/csv"
	"github.com/quiver-frame/quiver/internal/format/parquet"
)

// Extensions returns those of the files that can be read.
func Extensions() []string { return []string{".parquet", ".csv", ".tsv"} }

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

func isData(path string) bool { return slices.Contains(Extensions(), extension(path)) }

func knownFormats() string { return strings.Join(Extensions(), ", ") }

func unknownFormat(path string) error {
	return fmt.Errorf("reading %s: unknown format; the extension must be one of %s", path, knownFormats())
}

// file is a data file whose schema is known.
type file struct {
	path   string
	info   os.FileInfo // from before the schema was read
	schema *arrow.Schema
}

func open(path string) (f *file, err error) {
	f = &file{path: path}
	if f.info, err = os.Stat(path); err != nil {
		return nil, cannotRead(path, err)
	}
	if f.isText() {
		f.schema, err = csv.Schema(path, f.options())
	} else {
		f.schema, err = parquet.Schema(path)
	}
	return f, err
}

func (f *file) isText() bool { return extension(f.path) != ".parquet" }

func (f *file) options() csv.Options {
	options := csv.Options{Schema: f.schema}
	if extension(f.path) == ".tsv" {
		options.Delimiter = '\t'
	}
	return options
}

// typeOf returns nil if the file has no such column.
func (f *file) typeOf(name string) arrow.DataType {
	if at := f.schema.FieldIndices(name); len(at) > 0 {
		return f.schema.Field(at[0]).Type
	}
	return nil
}

// readAsText makes a column of a text file keep its spelling.
func (f *file) readAsText(name string) {
	fields := f.schema.Fields()
	fields[f.schema.FieldIndices(name)[0]].Type = arrow.BinaryTypes.String
	f.schema = arrow.NewSchema(fields, nil)
}

// read fails if the file has changed, since columns that are read at different
// times must be of the same rows.
func (f *file) read(ctx context.Context, columns []string, threads int) (t arrow.Table, err error) {
	if f.isText() {
		t, err = csv.Read(ctx, f.path, columns, threads, f.options())
	} else {
		t, err = parquet.Read(ctx, f.path, columns, threads)
	}
	if err != nil {
		return nil, err
	}
	now, err := os.Stat(f.path)
	if err != nil {
		return nil, cannotRead(f.path, err)
	}
	changed := now.Size() != f.info.Size() || !now.ModTime().Equal(f.info.ModTime())
	for i, name := range columns {
		changed = changed || !arrow.TypeEqual(t.Schema().Field(i).Type, f.typeOf(name))
	}
	if changed {
		return nil, fmt.Errorf("%s has changed since it was opened", f.path)
	}
	return t, nil
}
