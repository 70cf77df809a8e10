package column

import (
	"bytes"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// offsetText is text that lies end to end, with offsets of 4 or 8 bytes.
type offsetText struct{ width int }

func (f offsetText) stride() int { return f.width }

func (f offsetText) cut(ch *chunk, a *arrayBuffers) {
	ch.values, ch.bytes = a.slots("offset", ch.rows+1, f.width), a.buffer(2)
}

func offsetAt(offsets []byte, i, width int) int64 {
	if width == 4 {
		return int64(at[int32](offsets, i, 4))
	}
	return at[int64](offsets, i, 8)
}

func (f offsetText) read(ch *chunk, i int) (uint64, []byte) {
	return 0, ch.bytes[offsetAt(ch.values, i, f.width):offsetAt(ch.values, i+1, f.width)]
}

func (f offsetText) view(info scalar.Info) string {
	if length, fixed := info.FixedLength(); fixed && !info.Nullable {
		return fmt.Sprintf("qv::FixedText<i%d, %d>", 8*f.width, length)
	}
	return fmt.Sprintf("qv::Text<i%d>", 8*f.width)
}

// measure does in one pass what the rarer forms of text do in three. It checks
// the offsets of NULLs too, as Arrow demands.
func (f offsetText) measure(c *Column, s *Stats) error {
	var previous []byte
	lo, hi := int64(math.MaxInt64), int64(1)
	short, row := true, int64(0)
	s.Sorted, s.Strict = true, true
	for k := range c.chunks {
		ch := &c.chunks[k]
		from := offsetAt(ch.values, 0, f.width)
		for i := range ch.rows {
			to := offsetAt(ch.values, i+1, f.width)
			if from < 0 || to < from || to > int64(len(ch.bytes)) {
				return badRow(row, "offsets %d to %d, in a buffer of %d bytes", from, to, len(ch.bytes))
			}
			v := ch.bytes[from:to]
			if short && ch.valid(i) {
				if short = len(v) <= scalar.MaxPacked; short {
					code := packed(v)
					lo, hi = min(lo, code), max(hi, code)
				}
			}
			if s.Sorted && row > 0 {
				order := bytes.Compare(previous, v)
				s.Sorted, s.Strict = order <= 0, s.Strict && order < 0
			}
			previous, from = v, to
			row++
		}
	}
	if short {
		s.Info.Min, s.Info.Max = big.NewInt(min(lo, hi)), big.NewInt(hi)
	}
	return nil
}

// viewText is Arrow's string view and binary view.
type viewText struct {
	// The data buffers that cut saw last. Slices of one array share theirs, and
	// may have thousands.
	latest []*memory.Buffer
	bytes  [][]byte
}

// textView is a slot of a viewText. A short text lies in the slot itself, from
// prefix on.
type textView struct{ size, prefix, buffer, offset int32 }

const viewSize, maxInline = 16, 12

func (*viewText) stride() int { return viewSize }

func (f *viewText) cut(ch *chunk, a *arrayBuffers) {
	if ch.values = a.slots("view", ch.rows, viewSize); a.err != nil {
		return
	}
	if buffers := a.data.Buffers()[2:]; !slices.Equal(buffers, f.latest) {
		f.latest, f.bytes = buffers, make([][]byte, len(buffers))
		for i, b := range buffers {
			f.bytes[i] = bytesOf(b)
		}
	}
	ch.buffers = f.bytes
}

func (*viewText) read(ch *chunk, i int) (uint64, []byte) {
	v := at[textView](ch.values, i, viewSize)
	if v.size <= maxInline {
		return 0, ch.values[i*viewSize+4:][:v.size]
	}
	return 0, ch.buffers[v.buffer][v.offset:][:v.size]
}

func (*viewText) view(info scalar.Info) string {
	return fmt.Sprintf("qv::TextViews<%t>", info.Nullable)
}

func (*viewText) measure(c *Column, s *Stats) error {
	for first, ch := range c.eachChunk() {
		for i := range ch.rows {
			switch v, row := at[textView](ch.values, i, viewSize), first+int64(i); {
			case uint32(v.size) <= maxInline || !ch.valid(i):
			case v.size < 0:
				return badRow(row, "a view of %d bytes", v.size)
			case v.buffer < 0 || int(v.buffer) >= len(ch.buffers):
				return badRow(row, "a view into buffer %d, of %d buffers", v.buffer, len(ch.buffers))
			case v.offset < 0 || int(v.offset)+int(v.size) > len(ch.buffers[v.buffer]):
				return badRow(row, "a view of %d bytes at offset %d, in a buffer of %d bytes", v.size, v.offset, len(ch.buffers[v.buffer]))
			}
		}
	}
	c.measurePacked(s)
	c.measureOrder(s)
	return nil
}

// sizedText is Arrow's fixed-size binary.
type sizedText struct{ size int }

func (f sizedText) stride() int           { return f.size }
func (sizedText) view(scalar.Info) string { return "qv::SizedText" }

func (f sizedText) cut(ch *chunk, a *arrayBuffers) {
	ch.values, ch.extent = a.slots("value", ch.rows, f.size), f.size
}

func (f sizedText) read(ch *chunk, i int) (uint64, []byte) { return 0, ch.values[i*f.size:][:f.size] }

func (sizedText) measure(c *Column, s *Stats) error {
	c.measurePacked(s)
	c.measureOrder(s)
	return nil
}

// packed is scalar.Pack for a text that is short enough.
func packed(v []byte) int64 {
	code := int64(1)
	for i := len(v) - 1; i >= 0; i-- {
		code = code<<8 | int64(v[i])
	}
	return code
}

// measurePacked finds the bounds of a text column, if all its values are short.
func (c *Column) measurePacked(s *Stats) {
	lo, hi := int64(math.MaxInt64), int64(1)
	for _, ch := range c.eachChunk() {
		for i := range ch.rows {
			if !ch.valid(i) {
				continue
			}
			_, v := c.form.read(ch, i)
			if len(v) > scalar.MaxPacked {
				return
			}
			code := packed(v)
			lo, hi = min(lo, code), max(hi, code)
		}
	}
	s.Info.Min, s.Info.Max = big.NewInt(min(lo, hi)), big.NewInt(hi)
}
