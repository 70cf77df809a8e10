package write

import (
	"math"

	"github.com/quiver-frame/quiver/internal/render"
)

// table draws a box, whose widths depend on all that it shows. It keeps only those rows.
func (o *output) table() (sink, error) {
	shown := render.Excerpt{Schema: o.schema}
	var tailRows int64
	half := int64(o.TableRows / 2)
	add := func(b batch) {
		rec, n := b.parts[0], int64(b.rows)
		first := n
		if o.TableRows > 0 {
			first = min(n, max(half-shown.Rows, 0))
		}
		if shown.Rows += n; first > 0 {
			shown.Head = append(shown.Head, rec.NewSlice(0, first))
		}
		shown.Tail = append(shown.Tail, rec.NewSlice(first, n))
		tail := shown.Tail
		for tailRows += n - first; tailRows > half; {
			drop := min(tailRows-half, tail[0].NumRows())
			if tail[0], tailRows = tail[0].NewSlice(drop, tail[0].NumRows()), tailRows-drop; tail[0].NumRows() == 0 {
				tail[0], tail = nil, tail[1:]
			}
		}
		shown.Tail = tail
	}
	return sink{batching{rows: math.MaxInt32, size: math.MaxInt64}, add, func() error {
		box, err := o.text(&layout{empty: shown.String() + "\n"})
		if err != nil {
			return err
		}
		return box.close()
	}}, nil
}
