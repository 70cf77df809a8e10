package write

import (
	"io"
	"sync"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// cell appends the text of a column's row to dst.
type cell func(dst []byte, row int) []byte

// layout is the text of some rows.
type layout struct {
	head, tail  string
	empty       string   // stands for both if there are no rows
	before      []string // of each cell
	end, joiner string   // of each row, and of each two
	dialect     *dialect

	// headOverNulls, if set, replaces head when the first batch has a row of only empty cells.
	// It tells the reader that such rows are not the empty ones of a spreadsheet.
	headOverNulls string
}

func (l *layout) cells(columns []arrow.Array) []cell {
	cells := make([]cell, len(columns))
	for i, values := range columns {
		cells[i] = l.dialect.cell(values)
	}
	return cells
}

func (l *layout) appendRow(dst []byte, cells []cell, row int) []byte {
	for i, c := range cells {
		if before := l.before[i]; len(before) == 1 {
			dst = append(dst, before[0])
		} else {
			dst = append(dst, before...)
		}
		dst = c(dst, row)
	}
	return append(dst, l.end...)
}

func (l *layout) appendRows(dst []byte, rec arrow.Record) []byte {
	cells := l.cells(rec.Columns())
	for row := range int(rec.NumRows()) {
		if row > 0 && l.joiner != "" {
			dst = append(dst, l.joiner...)
		}
		dst = l.appendRow(dst, cells, row)
	}
	return dst
}

func (l *layout) hasEmptyRow(rec arrow.Record) bool {
	cells := l.cells(rec.Columns())
	var text []byte
	for row := range int(rec.NumRows()) {
		text = text[:0]
		for i := 0; i < len(cells) && len(text) == 0; i++ {
			text = cells[i](text, row)
		}
		if len(text) == 0 {
			return true
		}
	}
	return false
}

// blocks is what a thread formats at a time.
var blocks = batching{rows: 4096, size: 2 << 20}

var buffers = sync.Pool{New: func() any { return new([]byte) }}

func (o *output) text(l *layout) (sink, error) {
	w, finish, err := compressed(o.w, o.Compression)
	opening, closing := o.Before+l.head, o.Before+l.empty
	overNulls := l.headOverNulls
	add := func(b batch) {
		start, other := opening, overNulls
		opening, closing, overNulls = l.joiner, l.tail, ""
		o.jobs.start(b.size, func() (func() error, error) {
			if other != "" && l.hasEmptyRow(b.parts[0]) {
				start = o.Before + other
			}
			buffer := buffers.Get().(*[]byte)
			*buffer = l.appendRows(append((*buffer)[:0], start...), b.parts[0])
			return func() error {
				defer buffers.Put(buffer)
				_, err := w.Write(*buffer)
				return err
			}, nil
		})
	}
	return sink{blocks, add, func() error {
		if closing != "" {
			if _, err := io.WriteString(w, closing); err != nil {
				return err
			}
		}
		return finish()
	}}, err
}

// compressed returns a writer that starts no goroutine, so it need not be finished.
func compressed(w io.Writer, c Compression) (_ io.Writer, finish func() error, err error) {
	switch c {
	case Gzip:
		z := gzip.NewWriter(w)
		return z, z.Close, nil
	case Zstd:
		z, err := zstd.NewWriter(w, zstd.WithEncoderConcurrency(1), zstd.WithZeroFrames(true))
		return z, z.Close, err
	}
	return w, func() error { return nil }, nil
}
