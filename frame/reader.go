package frame

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"runtime"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/internal/query"
	"github.com/quiver-frame/quiver/plan"
)

// FromReader starts a chain at a stream of Arrow records, which are not copied.
//
// The first 16 MiB of records are kept, so a short stream serves any number of queries,
// and so does the start of a long one. A query that reads further releases each record
// soon after use, and all later queries fail; to ask a long stream twice, Collect it.
//
// The frame holds its own reference, so r may be released, but nothing else may
// read from it, and what it reads from must stay open. A query that is cancelled
// stops between records. An error of the reader is the error of every query.
func FromReader(r array.RecordReader) *Frame {
	const op = "FromReader"
	f := newFrame(op, func() (plan.Node, error) {
		if r == nil {
			return nil, errors.New("the reader is nil")
		}
		schema := r.Schema()
		if schema == nil {
			return nil, errors.Join(errors.New("the reader has no schema"), r.Err())
		}
		r.Retain()
		s := &sharedReader{turn: make(chan struct{}, 1), schema: schema, readerState: &readerState{reader: r}}
		runtime.AddCleanup(s, (*readerState).release, s.readerState)
		stream := &query.Stream{Schema: schema, Rows: s.estimate, Pieces: s.pieces, Once: true}
		return (&source{op: op, name: "reader", stream: stream}).scanLike(schema)
	})
	_, _ = f.node() // before the caller can release r; the frame keeps the error
	return f
}

const keptBytes = 16 << 20

var errConsumed = fmt.Errorf("another query has read past the first %d MiB of the stream, which is gone; Collect it once, and go on from Lazy", keptBytes>>20)

// sharedReader gives the start of a reader to every query, and the rest to one.
type sharedReader struct {
	turn   chan struct{} // a lock that a cancelled query can stop waiting for
	schema *arrow.Schema
	*readerState
}

// readerState holds what must be released if the frame is dropped.
type readerState struct {
	reader      array.RecordReader // nil after the end
	kept        []arrow.Record
	rows, bytes int64 // so far
	owner       *int  // the place of the query that has gone past the kept records
	err         error
}

func (s *readerState) release() {
	s.drop()
	s.end()
}

func (s *readerState) drop() {
	for _, rec := range s.kept {
		rec.Release()
	}
	s.kept = nil
}

func (s *readerState) end() {
	if s.reader != nil {
		s.reader.Release()
		s.reader = nil
	}
}

func (s *sharedReader) locked(ctx context.Context, work func() error) error {
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
		if err := ctx.Err(); err != nil {
			return err
		}
		return work()
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s *sharedReader) estimate(ctx context.Context, lookAhead bool) int64 {
	rows := int64(query.Endless)
	_ = s.locked(ctx, func() error { // the query will meet any error again
		for lookAhead && s.reader != nil && s.bytes <= keptBytes && ctx.Err() == nil {
			if rec := s.read(); rec != nil {
				s.kept = append(s.kept, rec)
			}
		}
		if s.reader == nil {
			rows = s.rows
		}
		return nil
	})
	return rows
}

func (s *sharedReader) pieces(ctx context.Context, r scan.Request, _ int) iter.Seq2[scan.Piece, error] {
	return func(yield func(scan.Piece, error) bool) {
		for place := new(int); ; *place++ {
			var rec arrow.Record
			err := s.locked(ctx, func() (err error) {
				rec, err = s.record(place)
				return err
			})
			if err != nil {
				yield(scan.Piece{}, err)
			}
			if rec == nil || !yield(pieceOf(rec, r.Columns), nil) {
				return
			}
		}
	}
}

// record returns a reference to the record at a query's place, or nil at the end.
func (s *sharedReader) record(place *int) (arrow.Record, error) {
	switch {
	case s.err != nil:
		return nil, s.err
	case s.owner != nil && s.owner != place:
		return nil, errConsumed
	case *place < len(s.kept):
		s.kept[*place].Retain()
		return s.kept[*place], nil
	}
	keeps := s.bytes <= keptBytes
	rec := s.read()
	switch {
	case rec == nil:
	case keeps:
		rec.Retain()
		s.kept = append(s.kept, rec)
	default:
		s.owner = place
		s.drop()
	}
	return rec, s.err
}

// read returns a reference to the next record that has rows, or nil at the end or an error.
func (s *sharedReader) read() (rec arrow.Record) {
	if s.reader == nil {
		return nil
	}
	var err error
	defer func() {
		if p := recover(); p != nil {
			rec, err = nil, panicked("the reader", p)
		}
		if err != nil {
			s.err = &Error{"FromReader", fmt.Errorf("after %d rows: %w", s.rows, err)}
			s.drop()
		}
		if rec == nil {
			s.end()
		}
	}()
	for s.reader.Next() {
		next := s.reader.Record()
		if next == nil || next.NumRows() == 0 {
			continue
		}
		if err = conforms(next, s.schema); err != nil {
			return nil
		}
		next.Retain()
		s.rows, s.bytes = s.rows+next.NumRows(), s.bytes+sizeOf(next)
		return next
	}
	// Some readers report their end as io.EOF. One that is wrapped is a stream cut short.
	if err = s.reader.Err(); err == io.EOF { //nolint:errorlint
		err = nil
	}
	return nil
}
