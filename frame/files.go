package frame

import (
	"context"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

// opener settles the types of some files. If start is positive, it may infer them from
// about so many bytes, and return a [scan.Sampled].
type opener = func(start int64) (scan.Source, error)

// scanFiles returns a frame of the files that open finds, on first use.
func scanFiles(op, name string, open opener) *Frame {
	return newFrame(op, func() (plan.Node, error) {
		from, err := open(0)
		if err != nil {
			return nil, err
		}
		load := func(ctx context.Context, positions []int, threads int) (*column.Table, error) {
			t, err := scan.Read(ctx, from, scan.Request{Columns: positions}, threads)
			if err != nil {
				return nil, err
			}
			return wrapTable(t)
		}
		return (&source{op: op, name: name, load: load}).scanLike(from.Schema())
	})
}
