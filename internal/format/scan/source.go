package scan

import (
	"context"

	"github.com/apache/arrow/go/v15/arrow"
)

// Source is a table whose columns can be read one by one.
type Source interface {
	// Schema is called once, before any Read.
	Schema() (*arrow.Schema, error)
	// Read returns the named columns, in that order, with the types of the schema.
	Read(ctx context.Context, columns []string, threads int) (arrow.Table, error)
}
