package ipc

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// batch is the wanted columns of a record batch, or the entries of a dictionary.
type batch struct {
	number  int
	rows    int64
	columns []*node
	coded   []*node // those with a dictionary, at any depth
	codec   codec   // nil if the buffers are not compressed
	body    body
	bytes   int64 // that it holds, and that decoding it takes
}

// node is an array as a batch stores it. Its buffers are within the body, and
// nothing else is known of them.
type node struct {
	*field
	rows, nulls int64
	buffers     []*memory.Buffer
	children    []*node

	// These are set for codedLayout. Indices are below known, which is the size that the
	// dictionary had when the batch came. values may have later entries too.
	dictionary *dictionary
	known      int64
	values     arrow.ArrayData
}

// splitter deals the flat lists of a RecordBatch table out to its fields.
type splitter struct {
	*batch
	nodes, buffers, variadic []byte // those still to come
	version                  int64
	unclaimed                int64 // bytes of the body
	kept, expanded           int64 // bytes of the wanted buffers, before and after any codec
	err                      error
}

// split finds the arrays of the fields at some positions, in that order.
func split(m *message, t table, b body, fields []*field, wanted []int) (*batch, error) {
	s := splitter{
		batch: &batch{rows: t.integer(0, 8, 0), body: b, columns: make([]*node, len(wanted))},
		nodes: t.vector(1, 16), buffers: t.vector(2, 16), variadic: t.vector(4, 8),
		version: m.version, unclaimed: b.to - b.from,
	}
	s.codec, s.err = codecOf(m, t)
	if err := cmp.Or(t.err, s.err, checkRows(s.rows)); err != nil {
		return nil, err
	}
	keep, nodes := make([]bool, len(fields)), make([]*node, len(fields))
	for _, position := range wanted {
		keep[position] = true
	}
	for i, f := range fields {
		if len(s.nodes) > 0 && word(s.nodes, 0) != s.rows {
			s.fail(corrupt("it has %d rows, but its batch has %d", word(s.nodes, 0), s.rows))
		}
		if nodes[i] = s.node(f, keep[i]); s.err != nil {
			return nil, inColumn(f, s.err)
		}
	}
	if len(s.nodes) > 0 || len(s.buffers) > 0 {
		return nil, corrupt("it has more arrays or buffers than the schema")
	}
	if s.expanded > maxBatch {
		return nil, fmt.Errorf("its columns claim to expand to %d bytes, and the limit is %d; write smaller record batches", s.expanded, int64(maxBatch))
	}
	for i, position := range wanted {
		s.columns[i] = nodes[position]
	}
	s.bytes = max(s.kept, b.held) + s.expanded
	return s.batch, nil
}

func inColumn(f *field, err error) error { return fmt.Errorf("column %q: %w", f.name, err) }

func checkRows(rows int64) error {
	if rows < 0 || rows > maxRows {
		return fmt.Errorf("it claims %d rows, and the limit is %d", rows, int64(maxRows))
	}
	return nil
}

func codecOf(m *message, t table) (codec, error) {
	if t.has(3) {
		compression := t.table(3)
		number := compression.integer(0, 1, 0)
		if number < 0 || number >= int64(len(codecs)) || compression.flag(1) {
			return nil, fmt.Errorf("its compression, number %d, is newer than this reader", number)
		}
		return codecs[number], nil
	}
	// Arrow 0.17, the first to write Feather version 2, had no field for it.
	for pair := range m.root.tables(4) {
		if string(pair.vector(0, 1)) == "ARROW:experimental_compression" {
			number := slices.Index([]string{"lz4", "zstd"}, strings.TrimSuffix(strings.ToLower(pair.text(1)), "_frame"))
			if number < 0 {
				return nil, fmt.Errorf("its compression, %q, cannot be read", pair.text(1))
			}
			return codecs[number], nil
		}
	}
	return nil, nil
}

func (s *splitter) fail(err error) { s.err = cmp.Or(s.err, err) }

// take returns the next item of a list.
func (s *splitter) take(list *[]byte, size int) []byte {
	if len(*list) < size {
		s.fail(corrupt("the batch has fewer arrays or buffers than the schema"))
		return make([]byte, size)
	}
	item := (*list)[:size]
	*list = (*list)[size:]
	return item
}

// node steps over the next array, and returns it if it is to be kept.
func (s *splitter) node(f *field, keep bool) *node {
	sizes := s.take(&s.nodes, 16)
	count := int64(f.layout.buffers())
	switch f.layout {
	case viewLayout:
		extra := word(s.take(&s.variadic, 8), 0)
		if count += extra; extra < 0 || count < 0 {
			s.fail(corrupt("its views claim %d buffers", extra))
		}
	case sparseLayout, denseLayout:
		if s.version == version4 {
			s.buffer(false)
			if keep && word(sizes, 1) > 0 {
				s.fail(errors.New("a union with NULLs of its own, from before Arrow 1.0, cannot be read"))
			}
		}
	}
	var n *node
	if keep {
		n = &node{field: f, rows: word(sizes, 0), nulls: word(sizes, 1)}
		if s.fail(checkRows(n.rows)); f.layout == codedLayout {
			s.coded = append(s.coded, n)
		}
	}
	for ; count > 0 && s.err == nil; count-- {
		if b := s.buffer(keep); keep {
			n.buffers = append(n.buffers, b)
		}
	}
	for _, child := range f.children {
		if c := s.node(child, keep); keep {
			n.children = append(n.children, c)
		}
	}
	return n
}

func (s *splitter) buffer(keep bool) *memory.Buffer {
	place := s.take(&s.buffers, 16)
	offset, size := word(place, 0), word(place, 1)
	switch room := s.body.to - s.body.from; {
	case size == 0 || s.err != nil:
		return noBytes
	case offset < 0 || size < 0 || size > room-offset:
		s.fail(corrupt("a buffer of %d bytes at offset %d is outside the body of %d", size, offset, room))
		return noBytes
	case size > s.unclaimed:
		s.fail(corrupt("its buffers overlap"))
		return noBytes
	}
	if s.unclaimed -= size; !keep {
		return noBytes
	}
	b, err := s.body.slice(offset, size)
	if s.kept += size; err == nil && s.codec != nil {
		size, err = claimedSize(b.Bytes())
		s.expanded += size
	}
	s.fail(err)
	return b
}

// expanded returns n with its buffers decompressed.
func (n *node) expanded(c codec) (_ *node, err error) {
	if c == nil {
		return n, nil
	}
	plain := *n
	plain.buffers, plain.children = make([]*memory.Buffer, len(n.buffers)), make([]*node, len(n.children))
	for i, b := range n.buffers {
		if plain.buffers[i], err = c.expand(b); err != nil {
			return nil, err
		}
	}
	for i, child := range n.children {
		if plain.children[i], err = child.expanded(c); err != nil {
			return nil, err
		}
	}
	return &plain, nil
}
