package frame

import (
	"context"
	"iter"

	"github.com/apache/arrow/go/v15/arrow"
)

// Batches runs the chain and yields its rows in order, as records with the frame's
// [Frame.Schema]. None is empty. They belong to the garbage collector, and may be kept.
// An error ends the sequence, and leaving the loop ends the query.
func (f *Frame) Batches(ctx context.Context, opts ...Option) iter.Seq2[arrow.Record, error] {
	return func(yield func(arrow.Record, error) bool) {
		t, err := f.CollectContext(ctx, opts...)
		if err != nil {
			yield(nil, err)
		} else if t.NumRows() > 0 {
			yield(t.Record(), nil)
		}
	}
}
