package arrow18

import (
	"sync/atomic"
)

// reader is a RecordReader of either version.
type reader[Schema any, Record releaser] struct {
	references atomic.Int64
	schema     Schema
	next       func() (Record, error) // hands a record over, or returns nil after the last
	end        func()
	current    Record
	ended      bool
	err        error
}

func newReader[Schema any, Record releaser](schema Schema, next func() (Record, error), end func()) *reader[Schema, Record] {
	r := &reader[Schema, Record]{schema: schema, next: next, end: end}
	r.references.Store(1)
	return r
}

func (r *reader[Schema, _]) Schema() Schema      { return r.schema }
func (r *reader[_, Record]) Record() Record      { return r.current }
func (r *reader[_, Record]) RecordBatch() Record { return r.current }
func (r *reader[_, _]) Err() error               { return r.err }
func (r *reader[_, _]) Retain()                  { r.references.Add(1) }

func (r *reader[_, _]) Release() {
	if r.references.Add(-1) == 0 {
		r.drop()
		r.ended = true
		r.end()
	}
}

func (r *reader[_, _]) Next() bool {
	if r.drop(); !r.ended {
		r.current, r.err = r.next()
		r.ended = any(r.current) == nil
	}
	return !r.ended
}

func (r *reader[_, Record]) drop() {
	if any(r.current) != nil {
		r.current.Release()
		r.current = *new(Record)
	}
}
