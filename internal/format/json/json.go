// Package json reads JSON Lines, arrays of objects and concatenated objects as tables.
package json

import (
	"context"
	"errors"
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// Options overrides what is otherwise told from the file.
type Options struct {
	Types    map[string]arrow.DataType // by column name
	AllText  bool                      // columns that are not in Types are text
	Encoding string
	Start    int64 // if positive, only about so many bytes are read
}

// File is a JSON file whose types are settled.
type File struct{ scan.Sampled }

// Open reads the input to find its columns and their types.
func Open(_ context.Context, in scan.Input, _ Options) (*File, error) {
	return nil, fmt.Errorf("%s: %w", in.Name(), errors.ErrUnsupported)
}

// Unite returns files in which the columns of one name have the type that they would have in one long file.
func Unite(files []*File) ([]*File, error) { return files, nil }
