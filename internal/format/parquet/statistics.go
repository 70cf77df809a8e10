package parquet

import (
	"bytes"
	"math/big"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/parquet-go/parquet-go/format"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// summary returns as much of a chunk's statistics as can be trusted.
func (f *footer) summary(group *rowGroup, c *column) scan.Summary {
	if c.refusal != nil || !c.isFlat() {
		return scan.Summary{}
	}
	l := c.root.first
	meta := &group.chunks[l.index]
	if meta.encrypted || meta.physical != l.physical || l.isBytes() && f.badByteStatistics {
		return scan.Summary{}
	}
	stats := decodeStatistics(meta.statistics)
	low, high := stats.min, stats.max
	// Writers have always agreed on the order of these.
	isSigned := !l.isBytes() && !arrow.IsUnsignedInteger(l.typ.ID())
	if low == nil && high == nil && isSigned {
		low, high = stats.legacyMin, stats.legacyMax
	}
	s := scan.Summary{
		NoNulls:   l.typ.ID() != arrow.NULL && (l.def == 0 || stats.nulls == 0),
		OnlyNulls: l.typ.ID() == arrow.NULL || l.def > 0 && stats.nulls == group.rows && low == nil && high == nil,
	}
	switch {
	case low == nil || high == nil || l.physical == format.Int96 || !isSigned && !l.typeOrdered:
	case l.physical == format.ByteArray && arrow.IsBaseBinary(l.typ.ID()):
		s.Texts = textRange(low, high, stats.maxIsCut)
	case !l.isBytes() || !stats.maxIsCut:
		setRange(&s, l.arrayOf(low, high))
	}
	return s
}

// textRange takes bounds that may be cut short, also within a character.
func textRange(low, high []byte, isCut bool) *scan.Range[string] {
	if isCut {
		// The writer should have rounded it up. This bounds whatever starts with it, too.
		for len(high) > 0 && high[len(high)-1] == 0xff {
			high = high[:len(high)-1]
		}
		if high = bytes.Clone(high); len(high) == 0 {
			return nil
		}
		high[len(high)-1]++
	}
	if bytes.Compare(low, high) > 0 {
		return nil
	}
	return &scan.Range[string]{Min: string(low), Max: string(high)}
}

// arrayOf converts stored values as those of a page are, or returns nil if they are not valid.
func (l *leaf) arrayOf(stored ...[]byte) arrow.Array {
	b := l.newBuilder(l)
	b.begin(len(stored), 0)
	for _, data := range stored {
		fits := len(data) == l.width || l.physical == format.ByteArray
		if l.physical == format.Boolean {
			fits = len(data) == 1 && data[0] <= 1
		}
		if !fits || len(data) == 0 || b.appendValues(values{count: 1, width: len(data), data: data}) != nil {
			return nil
		}
	}
	arrays, err := b.finish(presence{length: len(stored)}, new(loans))
	if err != nil {
		return nil
	}
	return arrays[0]
}

// setRange takes an array of two bounds. Those out of order, or NaN, say nothing.
func setRange(s *scan.Summary, bounds arrow.Array) {
	switch a := bounds.(type) {
	case nil:
	case *array.Float32:
		s.Floats = ordered(float64(a.Value(0)), float64(a.Value(1)))
	case *array.Float64:
		s.Floats = ordered(a.Value(0), a.Value(1))
	case *array.String:
		s.Texts = ordered(a.Value(0), a.Value(1))
	case *array.Binary:
		s.Texts = ordered(a.ValueString(0), a.ValueString(1))
	default:
		if low, high := integerAt(a, 0), integerAt(a, 1); low != nil && low.Cmp(high) <= 0 {
			s.Integers = &scan.Range[*big.Int]{Min: low, Max: high}
		}
	}
}

func ordered[T float64 | string](low, high T) *scan.Range[T] {
	if low <= high {
		return &scan.Range[T]{Min: low, Max: high}
	}
	return nil
}

// integerAt returns nil for a type that has no range.
func integerAt(a arrow.Array, i int) *big.Int {
	switch a := a.(type) {
	case *array.Boolean:
		if a.Value(i) {
			return big.NewInt(1)
		}
		return new(big.Int)
	case *array.Decimal128:
		return a.Value(i).BigInt()
	case *array.Decimal256, *array.MonthDayNanoInterval, *array.Date64:
		return nil
	}
	bits := a.DataType().(arrow.FixedWidthDataType).BitWidth()
	var word [1]uint64
	copy(cast[byte](word[:]), a.Data().Buffers()[1].Bytes()[i*bits/8:][:bits/8])
	if arrow.IsUnsignedInteger(a.DataType().ID()) {
		return new(big.Int).SetUint64(word[0])
	}
	return big.NewInt(int64(word[0]) << (64 - bits) >> (64 - bits))
}
