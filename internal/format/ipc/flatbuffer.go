package ipc

import (
	"encoding/binary"
	"errors"
	"strings"
)

// flatbuffer reads Arrow's metadata. Go's FlatBuffers library verifies nothing, and
// Arrow's generated accessors are internal. A read out of bounds gives zeros and
// sets err, which the caller looks at before it acts on what it read.
type flatbuffer struct {
	bytes []byte
	err   error
}

var errMetadata = errors.New("corrupt data: the metadata points outside itself")

func (b *flatbuffer) slice(at, size int64) []byte {
	if at < 0 || size < 0 || size > int64(len(b.bytes))-at {
		b.err = errMetadata
		return nil
	}
	return b.bytes[at : at+size]
}

func (b *flatbuffer) unsigned(at, size int64) int64 {
	var word [8]byte
	copy(word[:], b.slice(at, size))
	return int64(binary.LittleEndian.Uint64(word[:]))
}

// follow returns the table that the offset at a position leads to.
func (b *flatbuffer) follow(at int64) table {
	t := table{flatbuffer: b, at: at + b.unsigned(at, 4)}
	vtable := t.at - int64(int32(b.unsigned(t.at, 4)))
	t.slots = b.slice(vtable+4, b.unsigned(vtable, 2)-4)
	return t
}

func rootTable(bytes []byte) table { return (&flatbuffer{bytes: bytes}).follow(0) }

// table has fields, numbered as Arrow's .fbs files list them. An absent table has none.
type table struct {
	*flatbuffer
	at    int64
	slots []byte
}

// position returns where a field lies, or 0 if it is absent.
func (t table) position(slot int) int64 {
	if 2*slot+2 <= len(t.slots) {
		if offset := binary.LittleEndian.Uint16(t.slots[2*slot:]); offset != 0 {
			return t.at + int64(offset)
		}
	}
	return 0
}

func (t table) has(slot int) bool { return t.position(slot) != 0 }

// integer reads a signed field of so many bytes.
func (t table) integer(slot int, size, otherwise int64) int64 {
	if !t.has(slot) {
		return otherwise
	}
	shift := 64 - 8*size
	return t.unsigned(t.position(slot), size) << shift >> shift
}

func (t table) flag(slot int) bool { return t.integer(slot, 1, 0) != 0 }

func (t table) table(slot int) table {
	if !t.has(slot) {
		return table{flatbuffer: t.flatbuffer}
	}
	return t.follow(t.position(slot))
}

// span returns where the items of a vector start, and their bytes.
func (t table) span(slot int, size int64) (int64, []byte) {
	at := t.position(slot)
	if at == 0 {
		return 0, nil
	}
	at += t.unsigned(at, 4)
	return at + 4, t.slice(at+4, t.unsigned(at, 4)*size)
}

// vector returns the bytes of a vector whose items have a size.
func (t table) vector(slot int, size int64) []byte {
	_, items := t.span(slot, size)
	return items
}

func (t table) text(slot int) string { return strings.ToValidUTF8(string(t.vector(slot, 1)), "\uFFFD") }

// tables ranges over a vector of tables.
func (t table) tables(slot int) func(func(table) bool) {
	return func(yield func(table) bool) {
		at, items := t.span(slot, 4)
		for i := int64(0); i < int64(len(items)) && t.err == nil && yield(t.follow(at+i)); i += 4 {
		}
	}
}

// word reads the i-th int64 of some bytes.
func word(bytes []byte, i int) int64 { return int64(binary.LittleEndian.Uint64(bytes[8*i:])) }
