package parquet

import (
	"encoding/hex"
	"errors"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// maxExpansion is the bytes past which a column keeps its dictionary, whatever other pieces do.
const maxExpansion = 64 << 20

// A spelling checks values that have just been decoded, or turns them into text.
type spelling func(v values, room *[]byte) (values, error)

// textBuilder builds a string or binary column. It holds on to dictionary indices
// until plain values follow them, since the array may be able to keep them.
type textBuilder struct {
	leaf        *leaf
	spell       spelling // nil for binary
	room        []byte
	count, text int // expected in the piece

	dictionary texts // not borrowed, since it may outlive the pieces
	entries    arrow.Array

	texts
	indices []int32 // of the values after those
}

type texts struct {
	offsets []uint32 // may wrap, as scan.Text allows
	data    []byte
}

func textOf(typ arrow.DataType, spell spelling) leafType {
	return leafType{typ, 4, func(l *leaf) builder { return &textBuilder{leaf: l, spell: spell} }}
}

func (b *textBuilder) begin(count, text int) { b.count, b.text = count, text }
func (b *textBuilder) release()              { release(&b.room) }

func (b *textBuilder) keepAsDictionary() {
	b.dictionary = texts{append([]uint32(nil), b.offsets...), append(make([]byte, 0, len(b.data)+slack), b.data...)}
	release(&b.offsets)
	release(&b.data)
}

// grow adds n values of so many bytes in all, and returns their ends and their padded bytes.
func (b *textBuilder) grow(n, size int, repeats bool) (ends []uint32, data []byte, err error) {
	if len(b.data)+size > scan.MaxText && (repeats || b.leaf.isNested) {
		return nil, nil, errHugeText
	}
	if b.offsets == nil {
		b.offsets, b.data = borrow[uint32](b.count + 1)[:1], borrow[byte](max(size, b.text))[:0]
		b.offsets[0] = 0
	}
	return extend(&b.offsets, n), padded(extend(&b.data, size)), nil
}

func (b *textBuilder) appendValues(v values) (err error) {
	if b.spell != nil {
		if v, err = b.spell(v, &b.room); err != nil {
			return err
		}
	}
	if err := b.expand(); err != nil {
		return err
	}
	start := uint32(len(b.data))
	ends, data, err := b.grow(v.count, len(v.data), v.repeats)
	for i := range ends {
		ends[i] = start + uint32(v.offset(i+1))
	}
	copy(data, v.data)
	return err
}

func (b *textBuilder) appendEntries(r *runs, n int, _ *scratch) error {
	if b.indices == nil {
		b.indices = borrow[int32](b.count)[:0]
	}
	entries := max(len(b.dictionary.offsets)-1, 0)
	for ; n > 0; n -= batch {
		indices := extend(&b.indices, min(n, batch))
		if err := r.read(indices); err != nil {
			return err
		}
		if entries < 1<<r.width {
			if err := checkIndices(indices, entries); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkIndices(indices []int32, entries int) error {
	// Adding this to two indices at once sets the high bit of one that is too large.
	const both, high = 1<<32 | 1, 1 << 31
	margin, seen, pairs := both*uint64(high-entries), uint64(0), cast[uint64](indices)
	for ; len(pairs) >= 4; pairs = pairs[4:] {
		a, b, c, d := pairs[0], pairs[1], pairs[2], pairs[3]
		seen |= a | b | c | d | (a + margin) | (b + margin) | (c + margin) | (d + margin)
	}
	if seen&(both*high) == 0 {
		indices = indices[len(indices)&^7:]
	}
	for _, index := range indices {
		if uint(index) >= uint(entries) {
			return badIndex(index, entries)
		}
	}
	return nil
}

// expandedSize is the bytes that the indices stand for.
func (b *textBuilder) expandedSize() (size int) {
	starts := b.dictionary.offsets
	for _, index := range b.indices {
		size += int(starts[index+1] - starts[index])
	}
	return size
}

// expand replaces the indices by their entries.
func (b *textBuilder) expand() error {
	if b.indices == nil {
		return nil
	}
	start, at := len(b.data), 0
	ends, dst, err := b.grow(len(b.indices), b.expandedSize(), true)
	if err != nil {
		return err
	}
	starts, src := b.dictionary.offsets, padded(b.dictionary.data)
	for i, index := range b.indices {
		length := int(starts[index+1] - starts[index])
		copyShort(dst[at:], src[starts[index]:], length)
		at += length
		ends[i] = uint32(start + at)
	}
	release(&b.indices)
	return nil
}

func (b *textBuilder) finish(p presence, to *loans) ([]arrow.Array, error) {
	if b.offsets == nil && !b.leaf.isNested && (b.leaf.keepsDictionary || b.expandedSize() > maxExpansion) {
		return []arrow.Array{b.finishCoded(p, to)}, nil
	}
	if b.offsets == nil {
		b.text = 0 // the exact size is at hand
	}
	if err := b.expand(); err != nil {
		return nil, err
	}
	left := p.length - p.nulls
	if _, _, err := b.grow(p.nulls, 0, false); err != nil {
		return nil, err
	}
	t := b.texts
	b.texts = texts{}
	for i := p.length - 1; i >= left; i-- {
		t.offsets[i+1] = t.offsets[left]
		left -= int(p.valid[i])
	}
	if len(t.data) > scan.MaxText {
		var nulls scan.Nulls
		for i, flag := range p.valid {
			if flag == 0 {
				nulls.Add(i)
			}
		}
		return scan.Text(b.leaf.typ, t.offsets, t.data, &nulls), nil
	}
	buffers := []*memory.Buffer{p.bitmap(to), lend(to, t.offsets), lend(to, t.data)}
	return []arrow.Array{array.MakeFromData(array.NewData(b.leaf.typ, p.length, buffers, nil, p.nulls, 0))}, nil
}

func (b *textBuilder) finishCoded(p presence, to *loans) arrow.Array {
	if b.entries == nil {
		d := b.dictionary
		if len(d.offsets) < 2 { // the index under a NULL still has an entry
			d = texts{make([]uint32, 2), make([]byte, 0, slack)}
		}
		b.entries = scan.Text(b.leaf.typ, d.offsets, d.data, new(scan.Nulls))[0]
	}
	indices := b.indices
	b.indices = nil
	spread(&indices, p)
	typ := &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int32, ValueType: b.leaf.typ}
	buffers := []*memory.Buffer{p.bitmap(to), lend(to, indices)}
	return array.MakeFromData(array.NewDataWithDictionary(typ, p.length, buffers, p.nulls, 0, b.entries.Data().(*array.Data)))
}

// checkUTF8 relies on this: each value is UTF-8 when all together are and none starts
// inside a character.
func checkUTF8(v values, _ *[]byte) (values, error) {
	valid := utf8.Valid(v.data)
	for i := 1; valid && i < v.count; i++ {
		at := v.offset(i)
		valid = at == len(v.data) || utf8.RuneStart(v.data[at])
	}
	if !valid {
		return v, errors.New("a string is not valid UTF-8")
	}
	return v, nil
}

func spellUUIDs(v values, room *[]byte) (values, error) {
	const length = 36
	text := resize(room, length*v.count)[:0]
	for i := range v.count {
		id := v.at(i)
		for _, part := range [...][]byte{id[:4], id[4:6], id[6:8], id[8:10]} {
			text = append(hex.AppendEncode(text, part), '-')
		}
		text = hex.AppendEncode(text, id[10:])
	}
	return values{count: v.count, width: length, data: text, repeats: true}, nil
}
