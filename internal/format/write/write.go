// Package write turns an Arrow record into CSV, JSON, Markdown, a drawn table or
// an Arrow IPC file.
//
// A text format is a layout (this file): a frame of fixed text around cells that
// append themselves to a buffer. The cells of all formats share the spelling of
// numbers and times (values.go), and differ in how they protect text (csv.go,
// json.go, markdown.go).
package write

import (
	"context"
	"io"
	"sync"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/render"
)

// Format writes a record on at most so many threads, and stops when ctx ends.
type Format func(ctx context.Context, w io.Writer, rec arrow.Record, threads int) error

// Table draws a box for people, with at most limit rows.
func Table(limit int) Format {
	return func(_ context.Context, w io.Writer, rec arrow.Record, _ int) error {
		_, err := io.WriteString(w, render.TableOf(rec, limit)+"\n")
		return err
	}
}

// cell appends the text of a column's row to dst.
type cell func(dst []byte, row int) []byte

// layout is the text of a record.
type layout struct {
	head, tail  string
	before      []string // of each cell
	cells       []cell
	end, joiner string // of each row, and of each two
}

func (l *layout) add(before string, c cell) {
	l.before, l.cells = append(l.before, before), append(l.cells, c)
}

func (l *layout) appendRows(dst []byte, from, to int) []byte {
	for row := from; row < to; row++ {
		if row > 0 {
			dst = append(dst, l.joiner...)
		}
		for i, c := range l.cells {
			dst = c(append(dst, l.before[i]...), row)
		}
		dst = append(dst, l.end...)
	}
	return dst
}

// blockRows is how many rows a thread formats at a time.
const blockRows = 4096

func (l *layout) write(ctx context.Context, w io.Writer, rows, threads int) error {
	if _, err := io.WriteString(w, l.head); err != nil {
		return err
	}
	blocks := make([][]byte, max(threads, 1))
	for row := 0; row < rows; {
		if err := ctx.Err(); err != nil {
			return err
		}
		var formatting sync.WaitGroup
		filled := 0
		for ; filled < len(blocks) && row < rows; filled, row = filled+1, row+blockRows {
			block, from := &blocks[filled], row
			formatting.Go(func() { *block = l.appendRows((*block)[:0], from, min(from+blockRows, rows)) })
		}
		formatting.Wait()
		for _, block := range blocks[:filled] {
			if _, err := w.Write(block); err != nil {
				return err
			}
		}
	}
	if l.tail == "" {
		return nil
	}
	_, err := io.WriteString(w, l.tail)
	return err
}
