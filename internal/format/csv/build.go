package csv

import (
	"slices"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/internal/format/spelling"
)

// A builder collects one column of one piece in Arrow's layout.
type builder interface {
	// append adds the cell at the given position of each row.
	append(rows *batch, position int) error
	finish() []arrow.Array
}

type fixedBuilder[T scan.Value] struct {
	typ    arrow.DataType
	parse  func(trimmed []byte) (T, bool)
	values []T
	nulls  scan.Nulls
}

func fixedOf[T scan.Value](parse func([]byte) (T, bool)) func(arrow.DataType, int) builder {
	return func(typ arrow.DataType, rows int) builder {
		return &fixedBuilder[T]{typ: typ, parse: parse, values: make([]T, 0, rows)}
	}
}

func (b *fixedBuilder[T]) append(rows *batch, position int) error {
	var zero T
	for i := position; i < len(rows.cells); i += rows.width {
		s := rows.cells[i].trimmed(rows.text)
		v, ok := b.parse(s)
		if !ok {
			if !spelling.IsNull(s) {
				return errorAt(rows.text, rows.cells[i].start, "%.40q is not of type %s: %s", s, b.typ, changed)
			}
			v = zero
			b.nulls.Add(len(b.values))
		}
		b.values = append(b.values, v)
	}
	return nil
}

func (b *fixedBuilder[T]) finish() []arrow.Array {
	return []arrow.Array{scan.Fixed(b.typ, b.values, &b.nulls)}
}

type textBuilder struct {
	typ     arrow.DataType
	offsets []uint32
	data    []byte
	nulls   scan.Nulls
}

func newTextBuilder(typ arrow.DataType, rows int) builder {
	return &textBuilder{typ: typ, offsets: make([]uint32, 1, rows+1)}
}

func (b *textBuilder) append(rows *batch, position int) error {
	isFirst := len(b.offsets) == 1
	for i := position; i < len(rows.cells); i += rows.width {
		c := rows.cells[i]
		if c.end-c.start > scan.MaxText {
			return errorAt(rows.text, c.start, "a field is longer than 2 GiB")
		}
		if c.start == c.end && !c.quoted {
			b.nulls.Add(len(b.offsets) - 1)
		}
		b.data = c.appendTo(b.data, rows.text)
		b.offsets = append(b.offsets, uint32(len(b.data)))
	}
	if done := len(b.offsets) - 1; isFirst && done > 0 {
		// Take the first batch as a sample, to spare the copies of growing by steps.
		ahead := len(b.data) * (cap(b.offsets) - len(b.offsets)) / done
		left := len(rows.text) - rows.cells[len(rows.cells)-1].end
		b.data = slices.Grow(b.data, min(ahead+ahead/16, left))
	}
	return nil
}

func (b *textBuilder) finish() []arrow.Array {
	return scan.Text(b.typ, b.offsets, b.data, &b.nulls)
}
