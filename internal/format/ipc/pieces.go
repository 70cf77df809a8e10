package ipc

import (
	"context"
	"fmt"
	"runtime"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// A batch past these sizes is cut, unless it is compressed. Small batches are
// gathered into a piece until it has a quarter of them.
const (
	pieceRows    = 1 << 18
	pieceBytes   = 16 << 20
	pieceBatches = 256
)

// scanner makes the pieces of one request.
type scanner struct {
	*messages
	name         string
	wanted       []int
	fields       []arrow.Field
	dictionaries dictionaries
	scattered    bool
	pieceRows    int64

	batches int    // so far
	current *batch // with rows from row on that are in no piece yet
	row     int64
	passed  int64 // the end of the last piece, in the file
	ended   bool
}

// stretch is some rows of a batch.
type stretch struct {
	*batch
	from, count int64
}

// share returns the stretch's part of a size of the batch.
func (s stretch) share(size int64) int64 {
	return int64(float64(size) * float64(s.count) / float64(s.rows))
}

func (f *File) scanner(wanted []int) (_ *scanner, err error) {
	defer guard(&err)()
	m, err := openMessages(f.in)
	if err != nil {
		return nil, err
	}
	s := &scanner{messages: m, name: f.in.Name(), wanted: wanted, dictionaries: dictionaries{}, pieceRows: f.pieceRows}
	if err := s.prepare(f.schema); err != nil {
		_ = m.Close()
		return nil, err
	}
	return s, nil
}

func (s *scanner) prepare(want *arrow.Schema) (err error) {
	if !s.arrow.Equal(want) {
		return scan.ErrChanged
	}
	for _, position := range s.wanted {
		column := s.columns[position]
		column.visit(func(f *field) {
			if f.layout == codedLayout {
				s.dictionaries[f.id] = nil
			}
			if f.refusal != nil {
				err = inColumn(column, fmt.Errorf("%w; select the other columns", f.refusal))
			}
		})
		s.fields, s.scattered = append(s.fields, want.Field(position)), s.scattered || column.isScattered()
	}
	return err
}

// advance reads one message.
func (s *scanner) advance() error {
	m, err := s.next()
	switch {
	case err != nil || m == nil:
		s.ended = true
		return err
	case m.kind == dictionaryMessage:
		return s.dictionaries.add(s.messages, m)
	}
	b, err := s.dictionaries.batch(s.messages, m, m.header, s.columns, s.wanted)
	if err != nil {
		return inBatch(s.batches, err)
	}
	if b.number = s.batches; b.rows > 0 {
		s.current, s.row = b, 0
	}
	s.batches++
	return nil
}

func inBatch(number int, err error) error { return fmt.Errorf("record batch %d: %w", number, err) }

// cut takes the next stretch of the current batch.
func (s *scanner) cut() stretch {
	b, step := s.current, s.current.rows
	if b.codec == nil && !s.scattered {
		parts := max((b.rows-1)/s.pieceRows, b.bytes/pieceBytes) + 1
		step = ((b.rows-1)/parts | 63) + 1 // bitmaps are cut between words
	}
	part := stretch{b, s.row, min(step, b.rows-s.row)}
	if s.row += part.count; s.row == b.rows {
		s.current = nil
	}
	return part
}

// piece returns the next one, which has no rows after the last.
func (s *scanner) piece(ctx context.Context) (p scan.Piece, err error) {
	defer guard(&err)()
	var parts []stretch
	for p.Rows < s.pieceRows/4 && p.Bytes < pieceBytes/4 && len(parts) < pieceBatches {
		if err := ctx.Err(); err != nil {
			return p, err
		}
		if s.current != nil {
			part := s.cut()
			parts = append(parts, part)
			p.Rows, p.Bytes = p.Rows+part.count, p.Bytes+part.share(part.bytes)+part.newEntries()
		} else if s.ended || len(parts) > 0 && s.waiting() {
			break
		} else if err := s.advance(); err != nil {
			return p, err
		}
	}
	for _, part := range parts {
		if part.from > 0 {
			continue
		}
		if err := part.settle(); err != nil {
			return p, inBatch(part.number, err)
		}
		p.Bytes += part.newEntries()
	}
	if err := s.unchanged(); err != nil {
		return p, err
	}
	name, fields, rows := s.name, slices.Clip(s.fields), p.Rows
	p.Decode = func(ctx context.Context, threads int) (arrow.Table, error) {
		columns, err := decode(ctx, parts, len(fields), threads)
		if err != nil {
			return nil, inFile(name, err)
		}
		return scan.Table(fields, [][][]arrow.Array{columns}, rows), nil
	}
	if len(parts) > 0 && parts[0].body.mapped != nil {
		mapped, passed := parts[0].body.mapped, s.pass(parts)
		p.Done = func() { evict(mapped, passed) }
	}
	return p, nil
}

// pass returns the bytes that hold some stretches, and the dictionaries since the last ones.
func (s *scanner) pass(parts []stretch) extent {
	e := extent{s.passed, s.passed}
	for _, part := range parts {
		e, s.passed = extent{min(e.from, part.body.from), max(e.to, part.body.to)}, part.body.to
	}
	return e
}

// decode returns the chunks of each column.
func decode(ctx context.Context, parts []stretch, width, threads int) ([][]arrow.Array, error) {
	columns := make([][]arrow.Array, width)
	return columns, scan.Parallel(ctx, width, threads, func(_ *struct{}, i int) (err error) {
		defer guard(&err)()
		for _, part := range parts {
			data, err := part.column(i, part.from, part.count)
			if err != nil {
				return inBatch(part.number, err)
			}
			columns[i] = append(columns[i], array.MakeFromData(data))
		}
		return nil
	})
}

// column decompresses and checks some rows of a column.
func (b *batch) column(i int, from, count int64) (data arrow.ArrayData, err error) {
	defer runtime.KeepAlive(b) // and so its mapping
	n, err := b.columns[i].expanded(b.codec)
	if err == nil {
		data, err = n.load(from, count)
	}
	if err != nil {
		return nil, inColumn(b.columns[i].field, err)
	}
	return data, nil
}
