package ipc

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

const (
	magic        = "ARROW1"
	continuation = "\xff\xff\xff\xff"

	// Values of MetadataVersion, in Schema.fbs.
	version4 = 3
	version5 = 4

	// Members of the union MessageHeader, in Message.fbs.
	schemaMessage     = 1
	dictionaryMessage = 2
	batchMessage      = 3
)

func isFile(start []byte) bool { return bytes.HasPrefix(start, []byte(magic)) }

// message is the metadata of a schema, a dictionary or a record batch.
type message struct {
	root, header  table
	kind, version int64
	body          extent
}

// block is a message, as the footer of a file lists it.
type block struct {
	extent
	kind int64
}

// messages reads a file or a stream, once.
type messages struct {
	content
	*schema
	isFile bool
	blocks []block // of a file: those still to come, dictionaries first
	at     int64   // of a stream: where the next message starts
}

func openMessages(in scan.Input) (*messages, error) {
	c, err := openContent(in)
	if err != nil {
		return nil, err
	}
	m := &messages{content: c}
	if err := m.begin(); err != nil {
		_ = c.Close()
		return nil, err
	}
	return m, nil
}

func (m *messages) begin() error {
	start, err := m.peek(0)
	switch {
	case err != nil:
		return err
	case len(start) == 0:
		return scan.ErrEmpty
	case isFile(start):
		m.isFile = true
		return m.readFooter()
	case bytes.HasPrefix(start, []byte("FEA1")):
		return errors.New("it is in Feather version 1, which is not Arrow's format; save it as version 2")
	}
	marked := bytes.HasPrefix(start, []byte(continuation))
	first, err := m.message(0)
	switch {
	case err != nil && marked:
		return err
	case err != nil || first == nil || first.kind != schemaMessage:
		return fmt.Errorf("it starts with neither %q nor a schema, so it is not an Arrow file or stream", magic)
	}
	m.at = first.body.to
	m.schema, err = readSchema(first.header)
	return err
}

// prefix returns where the metadata of a message lies. An end marker has none.
func (m *messages) prefix(at int64) (extent, error) {
	start, err := m.peek(at)
	if err != nil {
		return extent{}, err
	}
	if len(start) == 0 {
		return extent{}, errors.New("the stream has no end marker, so it may be cut short; if it is whole, append the 8 bytes FF FF FF FF 00 00 00 00")
	}
	// Before Arrow 0.15, the size came first.
	if bytes.HasPrefix(start, []byte(continuation)) {
		start, at = start[4:], at+4
	}
	if len(start) < 4 {
		return extent{}, truncated(extent{to: at + 4})
	}
	return extent{at + 4, at + 4 + int64(binary.LittleEndian.Uint32(start))}, nil
}

func (m *messages) metadata(e extent) (table, int64, error) {
	if size := e.to - e.from; size > maxMetadata {
		return table{}, 0, fmt.Errorf("the metadata at byte %d claims %d bytes, and the limit is %d", e.from, size, maxMetadata)
	}
	bytes, err := m.read(e)
	root := rootTable(bytes)
	version := root.integer(0, 2, 0)
	if err = cmp.Or(err, root.err); err == nil && version != version4 && version != version5 {
		err = fmt.Errorf("the metadata at byte %d is of version %d, and only 4 and 5 can be read", e.from, version+1)
	}
	return root, version, err
}

// message returns nil for an end marker, and then sets m.at past it.
func (m *messages) message(at int64) (*message, error) {
	e, err := m.prefix(at)
	if err != nil || e.from == e.to {
		m.at = e.to
		return nil, err
	}
	root, version, err := m.metadata(e)
	if err != nil {
		return nil, err
	}
	size := root.integer(3, 8, 0)
	next := &message{root, root.table(2), root.integer(1, 1, 0), version, extent{e.to, e.to + size}}
	switch {
	case root.err != nil || !root.has(2) || size < 0 || size > maxBody:
		return nil, corrupt("the message at byte %d is malformed", at)
	case m.size() >= 0 && next.body.to > m.size():
		return nil, truncated(next.body)
	}
	return next, nil
}

// next returns a dictionary or a record batch, or nil after the last.
func (m *messages) next() (*message, error) {
	if m.isFile {
		return m.nextBlock()
	}
	at := m.at
	next, err := m.message(at)
	switch {
	case err != nil:
		return nil, err
	case next == nil:
		rest, err := m.peek(m.at)
		if len(rest) > 0 {
			err = fmt.Errorf("more follows the end marker at byte %d; streams that were joined must be read apart", at)
		}
		return nil, err
	case next.kind != dictionaryMessage && next.kind != batchMessage:
		return nil, corrupt("the message at byte %d is neither a dictionary nor a record batch", at)
	}
	m.at = next.body.to
	return next, nil
}

func (m *messages) nextBlock() (*message, error) {
	if len(m.blocks) == 0 {
		return nil, nil
	}
	b := m.blocks[0]
	m.blocks = m.blocks[1:]
	next, err := m.message(b.from)
	if err == nil && (next == nil || next.kind != b.kind || next.body.to > b.to) {
		return nil, corrupt("the message at byte %d is not the one that the footer lists", b.from)
	}
	return next, err
}

func (m *messages) readFooter() error {
	const head, tail = 8, 4 + int64(len(magic))
	end, err := m.read(extent{max(m.size()-tail, 0), m.size()})
	if err != nil {
		return err
	}
	if m.size() < head+tail || !isFile(end[4:]) {
		return fmt.Errorf("it starts with %q but does not end so: it is cut short, or still being written", magic)
	}
	e := extent{m.size() - tail - int64(binary.LittleEndian.Uint32(end)), m.size() - tail}
	if e.from < head {
		return corrupt("the footer claims %d bytes, in a file of %d", e.to-e.from, m.size())
	}
	footer, _, err := m.metadata(e)
	if err != nil {
		return err
	}
	if !footer.has(1) {
		return corrupt("the footer has no schema")
	}
	for i, kind := range []int64{dictionaryMessage, batchMessage} {
		for entry := range slices.Chunk(footer.vector(2+i, 24), 24) {
			at, metadata, body := word(entry, 0), int64(int32(word(entry, 1))), word(entry, 2)
			if at < head || at > e.from || metadata <= 0 || body < 0 || body > e.from-at-metadata {
				return corrupt("the footer lists a message of %d and %d bytes at byte %d, which is outside the file", metadata, body, at)
			}
			m.blocks = append(m.blocks, block{extent{at, at + metadata + body}, kind})
		}
	}
	if m.schema, err = readSchema(footer.table(1)); err != nil {
		return err
	}
	return m.checkBlocks(head, e.from)
}

// checkBlocks refuses a footer that would repeat rows or lose some.
func (m *messages) checkBlocks(start, end int64) error {
	sorted := slices.SortedFunc(slices.Values(m.blocks), func(a, b block) int { return cmp.Compare(a.from, b.from) })
	// Writers differ in how they frame this copy of the schema, which nothing else needs.
	if first, err := m.message(start); err == nil && first != nil && first.kind == schemaMessage {
		start = first.body.to
	}
	for _, b := range append(sorted, block{extent: extent{end, end}}) {
		if b.from < start {
			return corrupt("the footer lists messages that overlap at byte %d", b.from)
		}
		if b.from > start {
			if lost, err := m.message(start); err == nil && lost != nil && lost.kind != schemaMessage {
				return corrupt("the footer leaves out the message at byte %d", start)
			}
		}
		start = b.to
	}
	return nil
}
