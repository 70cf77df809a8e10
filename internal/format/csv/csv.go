// Package csv reads delimited text into Arrow arrays.
//
// A file is loaded as UTF-8 (encoding.go), its delimiter and header are found
// (delimiter.go, document.go), and the rest is cut into pieces at record
// boundaries (pieces.go). The pieces are then tokenised in parallel (records.go),
// once to find each column's type (infer.go) and once to fill its buffers
// (build.go). Both passes go by the same grammar of values (numbers.go, times.go).
package csv

import (
	"context"
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"
)

// Schema returns the columns of a CSV file. It reads all of the file, so the
// types hold for every row.
func Schema(path string, opts Options) (*arrow.Schema, error) {
	d, err := load(path, opts)
	if err != nil {
		return nil, inFile(path, err)
	}
	all := make([]int, len(d.names))
	for i := range all {
		all[i] = i
	}
	fields, err := d.infer(context.Background(), all, 0)
	if err != nil {
		return nil, inFile(path, err)
	}
	return arrow.NewSchema(fields, nil), nil
}

// Read returns the named columns, in that order, with a chunk for every few
// megabytes of the file. It parses on at most threads goroutines, or GOMAXPROCS
// if threads is not positive. The buffers belong to the garbage collector.
func Read(ctx context.Context, path string, columns []string, threads int, opts Options) (arrow.Table, error) {
	d, err := load(path, opts)
	if err != nil {
		return nil, inFile(path, err)
	}
	table, err := d.read(ctx, columns, threads, opts.Schema)
	if err != nil {
		return nil, inFile(path, err)
	}
	return table, nil
}

func inFile(path string, err error) error {
	return fmt.Errorf("reading CSV file %s: %w", path, err)
}
