package frame

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/dataset"
	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

// ScanParquet starts a chain at a Parquet file, at those in and below a folder, or at
// those that match a pattern with *, ?, [...] and **. Several files are read in the order
// of their paths, and pair their columns as in [Concat]. Folders named key=value become
// columns. A file may be compressed with gzip or zstd, and may be a pipe.
//
// The files are listed when the frame is first used. Each query reads what it needs of
// them, and fails if one has changed; to read them once, collect them and go on from
// [Table.Lazy].
func ScanParquet(path string, opts ...ScanOption) *Frame {
	return scanPath("ScanParquet", dataset.Parquet, path, opts)
}

// ScanCSV is [ScanParquet] for delimited text. The type of a column is one that holds
// for all its rows.
func ScanCSV(path string, opts ...ScanOption) *Frame {
	return scanPath("ScanCSV", dataset.CSV, path, opts)
}

// ScanJSON is [ScanCSV] for JSON Lines, or for a JSON array of objects.
func ScanJSON(path string, opts ...ScanOption) *Frame {
	return scanPath("ScanJSON", dataset.JSON, path, opts)
}

// ScanIPC is [ScanParquet] for Arrow's IPC file and stream formats, of which the
// first is also known as Feather.
func ScanIPC(path string, opts ...ScanOption) *Frame {
	return scanPath("ScanIPC", dataset.IPC, path, opts)
}

func scanPath(op string, format dataset.Format, path string, opts []ScanOption) *Frame {
	name, _, _ := strings.Cut(filepath.Base(path), ".")
	if name == "" || strings.ContainsAny(name, "*?[") {
		name = "files"
	}
	settings := scanSettings{path, dataset.Options{Format: format, Rules: scanRules()}}
	var err error
	for _, o := range opts {
		switch {
		case o.apply == nil || err != nil:
		case o.formats != nil && !slices.Contains(o.formats, format):
			err = fmt.Errorf("the option %s does not apply to %s files", o.name, format)
		default:
			if err = o.apply(&settings); err != nil {
				err = fmt.Errorf("%s: %w", o.name, err)
			}
		}
	}
	if err == nil && settings.FS != nil && settings.Input != nil {
		err = errors.New("InFS and ReadFrom exclude each other")
	}
	if err != nil {
		return newFrame(op, func() (plan.Node, error) { return nil, err })
	}
	return scanFiles(op, name, dataset.New(path, settings.Options).Open)
}

// scanRules makes files pair their columns as [Concat] does.
func scanRules() dataset.Rules {
	return dataset.Rules{
		Common: func(a, b arrow.DataType) arrow.DataType {
			if both, ok := scalar.Common(column.TypeOf(a), column.TypeOf(b)); ok {
				return column.ArrowType(both)
			}
			return nil
		},
		Cast: castArray,
		Clash: func(name string, a arrow.DataType, inA string, b arrow.DataType, inB string) error {
			return fmt.Errorf("%w: column %q is %s in %s, but %s in %s", ErrType, name, column.TypeOf(a), inA, column.TypeOf(b), inB)
		},
		Unknown: func(name string, columns *arrow.Schema) error {
			var known plan.Schema
			for _, name := range fieldNames(columns) {
				known = append(known, plan.Field{Name: name})
			}
			return term.UnknownColumn(name, known)
		},
	}
}

func castArray(ctx context.Context, name string, a arrow.Array, to arrow.DataType) (arrow.Array, error) {
	from := a.DataType()
	query := FromTable(scan.Table([]arrow.Field{{Name: name, Type: from}}, [][][]arrow.Array{{{a}}}, int64(a.Len())))
	if column.TypeOf(from) != column.TypeOf(to) {
		query = query.Select(Col(name).Cast(to).As(name))
	}
	result, err := query.CollectContext(ctx, Threads(1))
	if inner, ok := errors.AsType[*Error](err); ok {
		return nil, inner.Err // the user wrote no Select
	} else if err != nil {
		return nil, err
	}
	if cast := result.Record().Column(0); arrow.TypeEqual(cast.DataType(), to) {
		return cast, nil
	}
	return nil, fmt.Errorf("%w: column %q cannot be converted from %s to %s", ErrType, name, from, to)
}
