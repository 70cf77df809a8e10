package write

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"

	"github.com/quiver-frame/quiver/internal/format/write/plain"
)

// ipc writes an Arrow file or stream. The reader of a stream may be waiting, so
// only a file joins small records.
func (o *output) ipc() (_ sink, err error) {
	schema := arrow.NewSchema(plain.Fields(o.schema.Fields()), nil)
	options := []ipc.Option{ipc.WithSchema(schema), ipc.WithCompressConcurrency(o.Threads)}
	switch o.Compression {
	case Zstd:
		options = append(options, ipc.WithZstd())
	case LZ4:
		options = append(options, ipc.WithLZ4())
	}
	w := &countingWriter{Writer: bufio.NewWriter(o.w)}
	var file interface {
		Write(arrow.Record) error
		io.Closer
	}
	limit := batching{rows: rowGroups.rows, size: 32 << 20, join: o.Format == IPC}
	if o.Format == IPCStream {
		file = ipc.NewWriter(w, options...)
	} else if file, err = ipc.NewFileWriter(w, options...); err != nil {
		return sink{}, err
	}
	// The buffer remembers a failed write, without the words that Arrow puts around it.
	flushed := func(err error) error {
		if failed := w.Flush(); failed != nil {
			return failed
		}
		return err
	}
	add := func(b batch) {
		o.jobs.start(b.size, func() (_ func() error, err error) {
			columns := make([]arrow.Array, schema.NumFields())
			for i, f := range schema.Fields() {
				if columns[i], err = plain.Concat(f.Type, b.column(i)); err != nil {
					return nil, fmt.Errorf("column %q: %w", f.Name, err)
				}
			}
			rec := array.NewRecord(schema, columns, int64(b.rows))
			return func() error { return flushed(file.Write(rec)) }, nil
		})
	}
	return sink{limit, add, func() error { return flushed(file.Close()) }}, nil
}

// countingWriter lets Arrow write to a pipe: it seeks only to learn its position.
type countingWriter struct {
	*bufio.Writer
	position int64
}

func (c *countingWriter) Write(b []byte) (int, error) {
	n, err := c.Writer.Write(b)
	c.position += int64(n)
	return n, err
}

func (c *countingWriter) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, errors.ErrUnsupported
	}
	return c.position, nil
}
