package parquet

import (
	"errors"
	"slices"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// shortEntry is the length up to which a dictionary entry is copied as one
// block, whatever follows it, which is much faster than copying its exact length.
const shortEntry = 16

// textBuilder builds a string or binary column.
type textBuilder struct {
	typ       arrow.DataType
	rows      int      // expected in all
	entries   []span   // of the dictionary
	entryData []byte   // padded by shortEntry
	offsets   []uint32 // may wrap, as scan.Text allows
	data      []byte
}

type span struct{ start, length uint32 }

func textOf(typ arrow.DataType) (arrow.DataType, func(rows int) builder) {
	return typ, func(rows int) builder {
		return &textBuilder{typ: typ, rows: rows, offsets: make([]uint32, 1, 1+min(rows, maxReservedRows))}
	}
}

// validate checks that each value of a string column is UTF-8: so it is when
// all together are and none starts inside a character.
func (b *textBuilder) validate(v values) error {
	if b.typ.ID() != arrow.STRING {
		return nil
	}
	valid := utf8.Valid(v.data)
	for i := 1; valid && i < v.count; i++ {
		at := v.offset(i)
		valid = at == len(v.data) || utf8.RuneStart(v.data[at])
	}
	if !valid {
		return errors.New("a string is not valid UTF-8")
	}
	return nil
}

func (b *textBuilder) setDictionary(entries values) error {
	b.entries = make([]span, entries.count)
	for i := range b.entries {
		b.entries[i] = span{uint32(entries.offset(i)), uint32(len(entries.at(i)))}
	}
	b.entryData = make([]byte, len(entries.data)+shortEntry)
	copy(b.entryData, entries.data)
	return b.validate(entries)
}

// reserve makes room for size more bytes, those of the rows last added to
// offsets, and for the rows to come if they are like the ones so far.
func (b *textBuilder) reserve(size int) {
	if cap(b.data)-len(b.data) >= size+shortEntry {
		return
	}
	done := len(b.offsets) - 1
	ahead := float64(len(b.data)+size) / float64(done) * float64(b.rows-done) * 1.05
	b.data = slices.Grow(b.data, size+shortEntry+int(min(ahead, maxReservedBytes)))
}

func (b *textBuilder) appendValues(v values) error {
	ends := extend(&b.offsets, v.count)
	for i := range ends {
		ends[i] = uint32(len(b.data) + v.offset(i+1))
	}
	b.reserve(len(v.data))
	b.data = append(b.data, v.data...)
	return b.validate(v)
}

func (b *textBuilder) appendEntries(indices []int32) error {
	entries, src := b.entries, b.entryData
	ends := extend(&b.offsets, len(indices))
	start := len(b.data)
	end := start
	for i, index := range indices {
		if uint(index) >= uint(len(entries)) {
			return badIndex(index, len(entries))
		}
		end += int(entries[index].length)
		ends[i] = uint32(end)
	}
	b.reserve(end - start)
	dst := b.data[start : end+shortEntry]
	for _, index := range indices {
		e := entries[index]
		if e.length <= shortEntry {
			block := [shortEntry]byte(src[e.start:])
			*(*[shortEntry]byte)(dst) = block
		} else {
			copy(dst, src[e.start:e.start+e.length])
		}
		dst = dst[e.length:]
	}
	b.data = b.data[:end]
	return nil
}

func (b *textBuilder) spread(levels []int32, present int) {
	extend(&b.offsets, len(levels)-present)
	offsets := b.offsets[len(b.offsets)-len(levels)-1:]
	for i := len(levels) - 1; i >= present; i-- {
		offsets[i+1] = offsets[present]
		present -= int(levels[i])
	}
}

func (b *textBuilder) finish(nulls *scan.Nulls) []arrow.Array {
	return scan.Text(b.typ, b.offsets, b.data, nulls)
}
