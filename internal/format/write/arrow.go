package write

import (
	"bufio"
	"context"
	"errors"
	"io"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
)

// Arrow writes an Arrow IPC file of one batch.
func Arrow(ctx context.Context, w io.Writer, rec arrow.Record, _ int) error {
	buffered := bufio.NewWriter(w)
	file, err := ipc.NewFileWriter(&countingWriter{ctx: ctx, w: buffered}, ipc.WithSchema(rec.Schema()))
	if err != nil {
		return err
	}
	if err := file.Write(rec); err != nil {
		return err
	}
	if err := file.Close(); err != nil {
		return err
	}
	return buffered.Flush()
}

// countingWriter lets Arrow write to a pipe: it seeks only to learn its position.
type countingWriter struct {
	ctx      context.Context
	w        io.Writer
	position int64
}

func (c *countingWriter) Write(b []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := c.w.Write(b)
	c.position += int64(n)
	return n, err
}

func (c *countingWriter) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, errors.ErrUnsupported
	}
	return c.position, nil
}
