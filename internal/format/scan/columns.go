package scan

import (
	"context"

	"github.com/apache/arrow/go/v15/arrow"
)

// Columns is a table whose columns can be read one by one.
type Columns interface {
	// Schema is called once, before any Read.
	Schema() (*arrow.Schema, error)
	// Read returns the named columns, in that order, with the types of the schema.
	Read(ctx context.Context, columns []string, threads int) (arrow.Table, error)
}
