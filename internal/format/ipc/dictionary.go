package ipc

import (
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// dictionary is the entries of one dictionary message, and of the deltas that followed it.
// They are checked once, as they come.
type dictionary struct {
	entries *field
	parts   []arrow.ArrayData // none is empty
	rows    int64
	bytes   int64
	unowned int64 // bytes that no piece has counted yet
}

// whole joins the parts. It is called once a piece, since a stream may have a
// delta for each small batch.
func (d *dictionary) whole() (arrow.ArrayData, error) {
	switch len(d.parts) {
	case 0:
		return emptyNode(d.entries).load(0, 0)
	case 1:
		return d.parts[0], nil
	}
	arrays := make([]arrow.Array, len(d.parts))
	for i, part := range d.parts {
		arrays[i] = array.MakeFromData(part)
	}
	joined, err := array.Concatenate(arrays, memory.DefaultAllocator)
	if err != nil {
		return nil, fmt.Errorf("the deltas of its dictionary cannot be joined: %w", err)
	}
	d.parts, d.unowned = []arrow.ArrayData{joined.Data()}, d.unowned+d.bytes
	return joined.Data(), nil
}

// emptyNode is the dictionary of a batch that comes before any, as one of only NULLs may.
func emptyNode(f *field) *node {
	n := &node{field: f}
	for range f.layout.buffers() {
		n.buffers = append(n.buffers, noBytes)
	}
	for _, child := range f.children {
		n.children = append(n.children, emptyNode(child))
	}
	if f.entries != nil {
		n.values, _ = emptyNode(f.entries).load(0, 0) // no rows, so no faults
	}
	return n
}

// dictionaries has the present state of those that the wanted columns use, by id.
// One that no message has defined yet is nil.
type dictionaries map[int64]*dictionary

// add reads a dictionary message.
func (ds dictionaries) add(from *messages, m *message) error {
	id, t, delta := m.header.integer(0, 8, 0), m.header.table(1), m.header.flag(2)
	entries := from.entries[id]
	d, wanted := ds[id]
	switch {
	case t.err != nil:
		return t.err
	case entries == nil:
		return corrupt("no column has dictionary %d", id)
	case !wanted:
		return nil
	case d != nil && !delta && from.isFile:
		return inColumn(entries, corrupt("its dictionary is replaced, which only a stream may do"))
	case d == nil || !delta:
		d = &dictionary{entries: entries}
		ds[id] = d
	}
	b, err := ds.batch(from, m, t, []*field{entries}, []int{0})
	if err == nil {
		err = d.extend(b)
	}
	if err != nil {
		return fmt.Errorf("the dictionary at byte %d: %w", m.body.from, err)
	}
	return nil
}

func (d *dictionary) extend(b *batch) error {
	if err := b.settle(); err != nil || b.rows == 0 {
		return err
	}
	data, err := b.column(0, 0, b.rows)
	if err != nil {
		return err
	}
	d.parts, d.rows = append(d.parts, data), d.rows+b.rows
	d.bytes, d.unowned = d.bytes+b.bytes, d.unowned+b.bytes
	return checkRows(d.rows)
}

// batch splits a batch, and notes the dictionaries that hold for it.
func (ds dictionaries) batch(from *messages, m *message, t table, fields []*field, wanted []int) (*batch, error) {
	body, err := from.body(m.body)
	if err != nil {
		return nil, err
	}
	b, err := split(m, t, body, fields, wanted)
	if err != nil {
		return nil, err
	}
	for _, n := range b.coded {
		if n.dictionary = ds[n.id]; n.dictionary == nil {
			n.dictionary = &dictionary{entries: n.entries}
		}
		n.known = n.dictionary.rows
	}
	return b, nil
}

// settle gives the batch its dictionaries' entries, after which it can be decoded apart.
func (b *batch) settle() (err error) {
	for _, n := range b.coded {
		if n.values, err = n.dictionary.whole(); err != nil {
			return inColumn(n.field, err)
		}
	}
	return nil
}

// newEntries returns the bytes by which the batch's dictionaries have grown since it was last asked.
func (b *batch) newEntries() (bytes int64) {
	for _, n := range b.coded {
		bytes, n.dictionary.unowned = bytes+n.dictionary.unowned, 0
	}
	return bytes
}
