package frame

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/csv"
	"github.com/quiver-frame/quiver/internal/format/parquet"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

// ScanOption tells a scan something that a file does not say about itself.
type ScanOption struct{ apply func(*csv.Options) }

// Delimiter sets what separates the fields of a CSV file, in place of detecting it.
func Delimiter(r rune) ScanOption { return ScanOption{func(o *csv.Options) { o.Delimiter = r }} }

// NoHeader makes the first row of a CSV file data, and names the columns
// column0, column1 and so on.
func NoHeader() ScanOption { return ScanOption{func(o *csv.Options) { o.NoHeader = true }} }

// ScanParquet starts a chain at a Parquet file. Each Collect reads the columns
// that it needs; to read them once, collect them and go on from [Table.Lazy].
// None of the present options applies to Parquet.
func ScanParquet(path string, opts ...ScanOption) *Frame {
	schema := func() (*arrow.Schema, error) {
		if len(opts) > 0 {
			return nil, fmt.Errorf("%s: Delimiter and NoHeader are options of ScanCSV", path)
		}
		return parquet.Schema(path)
	}
	return scanFile("ScanParquet", path, schema, func(ctx context.Context, names []string, threads int) (arrow.Table, error) {
		return parquet.Read(ctx, path, names, threads)
	})
}

// ScanCSV is [ScanParquet] for a delimited text file. The type of a column is
// one that holds for all its rows.
func ScanCSV(path string, opts ...ScanOption) *Frame {
	var options csv.Options
	for _, o := range opts {
		if o.apply != nil {
			o.apply(&options)
		}
	}
	schema := func() (s *arrow.Schema, err error) {
		options.Schema, err = csv.Schema(path, options)
		return options.Schema, err
	}
	return scanFile("ScanCSV", path, schema, func(ctx context.Context, names []string, threads int) (arrow.Table, error) {
		return csv.Read(ctx, path, names, threads, options)
	})
}

func scanFile(op, path string, schema func() (*arrow.Schema, error), read func(context.Context, []string, int) (arrow.Table, error)) *Frame {
	return newFrame(op, func() (plan.Node, error) {
		planned, err := schema()
		if err != nil {
			return nil, err
		}
		name, _, _ := strings.Cut(filepath.Base(path), ".")
		s := &source{op: op, name: name}
		s.load = func(ctx context.Context, positions []int, threads int) (*column.Table, error) {
			names := make([]string, len(positions))
			for i, p := range positions {
				names[i] = s.names[p]
			}
			t, err := read(ctx, names, threads)
			if err != nil {
				return nil, err
			}
			for i, p := range positions {
				if was, is := planned.Field(p).Type, t.Schema().Field(i).Type; !arrow.TypeEqual(was, is) {
					return nil, fmt.Errorf("%s has changed: column %q was %s, and is now %s", path, names[i], was, is)
				}
			}
			return wrapTable(t)
		}
		return s.scan(fieldNames(planned), func(i int) scalar.Type { return column.TypeOf(planned.Field(i).Type) })
	})
}
