package engine

import (
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/apache/arrow/go/v15/arrow"
	"golang.org/x/sync/errgroup"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// gather makes the arrays of the carried columns, for which the runtime has
// written references. They may take so many bytes.
func (c *call) gather(arrays []arrow.Array, columns []scalar.Info, memories [][3][]byte, bytes int64) error {
	var budget atomic.Int64
	budget.Store(bytes)
	var group errgroup.Group
	group.SetLimit(int(c.run.threads))
	for i, info := range columns {
		if !info.Kind.IsCarried() {
			continue
		}
		group.Go(func() (err error) {
			defer func() {
				if p := recover(); p != nil { // Arrow panics at a type that it cannot make an array of
					err = fmt.Errorf("column %d of the result, of type %s: %v", i+1, info.Type, p)
				}
			}()
			arrays[i], err = column.Gather(c.ctx, column.ArrowType(info.Type), memories[i][1], memories[i][0], &budget)
			switch {
			case errors.Is(err, column.ErrNoMemory):
				return c.outOfMemory()
			case errors.Is(err, column.ErrTooLong):
				return fmt.Errorf("%w: column %d of the result %w", ErrOverflow, i+1, err)
			}
			return err
		})
	}
	return group.Wait()
}
