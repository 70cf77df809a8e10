package parquet

import (
	"slices"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// fixedBuilder builds a column of fixed-width values. A dictionary is converted
// once, so that expanding it is a plain gather.
type fixedBuilder[T scan.Value] struct {
	typ        arrow.DataType
	convert    conversion[T]
	dictionary []T
	rows       []T
}

func fixedOf[T scan.Value](typ arrow.DataType, convert conversion[T]) (arrow.DataType, func(rows int) builder) {
	return typ, func(rows int) builder {
		return &fixedBuilder[T]{typ: typ, convert: convert, rows: make([]T, 0, min(rows, maxReservedRows))}
	}
}

// extend lengthens a slice by n elements and returns them.
func extend[T scan.Value](s *[]T, n int) []T {
	start := len(*s)
	*s = slices.Grow(*s, n)[:start+n]
	return (*s)[start:]
}

func (b *fixedBuilder[T]) setDictionary(entries values) error {
	b.dictionary = make([]T, entries.count)
	return b.convert(b.dictionary, entries)
}

func (b *fixedBuilder[T]) appendValues(v values) error {
	return b.convert(extend(&b.rows, v.count), v)
}

func (b *fixedBuilder[T]) appendEntries(indices []int32) error {
	dst, dictionary := extend(&b.rows, len(indices)), b.dictionary
	for i, index := range indices {
		if uint(index) >= uint(len(dictionary)) {
			return badIndex(index, len(dictionary))
		}
		dst[i] = dictionary[index]
	}
	return nil
}

func (b *fixedBuilder[T]) spread(levels []int32, present int) {
	extend(&b.rows, len(levels)-present)
	rows := b.rows[len(b.rows)-len(levels):]
	var zero T
	for i := len(levels) - 1; i >= present; i-- {
		if levels[i] == 0 {
			rows[i] = zero
		} else {
			present--
			rows[i] = rows[present]
		}
	}
}

func (b *fixedBuilder[T]) finish(nulls *scan.Nulls) []arrow.Array {
	return []arrow.Array{scan.Fixed(b.typ, b.rows, nulls)}
}
