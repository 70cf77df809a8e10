package parquet

import (
	"cmp"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// fixedBuilder builds a column of fixed-width values. A dictionary is converted
// once, so that expanding it is a plain gather.
type fixedBuilder[T plain] struct {
	typ        arrow.DataType
	convert    conversion[T]
	dictionary []T
	values     []T
	bounds     *scan.Range[int64] // of all values so far, or nil
	most       int64              // of a compact decimal, whose bounds need not be tight as it is rarely a key
	begun      bool               // on values
}

func fixedOf[T plain](typ arrow.DataType, convert conversion[T]) leafType {
	return leafType{typ, sizeOf[T](), func(*leaf) builder { return &fixedBuilder[T]{typ: typ, convert: convert} }}
}

func (b *fixedBuilder[T]) begin(count, _ int) { b.values = borrow[T](count)[:0] }
func (b *fixedBuilder[T]) release()           { release(&b.dictionary) }

func (b *fixedBuilder[T]) keepAsDictionary() {
	b.dictionary, b.values = b.values, nil
	switch id := b.typ.ID(); {
	case len(b.dictionary) == 0:
	case id == arrow.INT32 || id == arrow.DATE32:
		b.bounds = rangeOf(cast[int32](b.dictionary))
	case id == arrow.INT64 || id == arrow.TIMESTAMP:
		b.bounds = rangeOf(cast[int64](b.dictionary))
	}
}

func rangeOf[T int32 | int64](values []T) *scan.Range[int64] {
	return &scan.Range[int64]{Min: int64(slices.Min(values)), Max: int64(slices.Max(values))}
}

func (b *fixedBuilder[T]) known() *scan.Range[int64] { return b.bounds }

func (b *fixedBuilder[T]) appendValues(v values) error {
	added := extend(&b.values, v.count)
	err := b.convert(added, v)
	before := b.bounds
	if b.bounds = nil; b.most > 0 && (!b.begun || before != nil) {
		if bits := int64(allBits(cast[int64](added))); bits >= 0 {
			before = cmp.Or(before, &scan.Range[int64]{})
			b.bounds = &scan.Range[int64]{Min: min(before.Min, 0), Max: min(max(before.Max, bits), b.most)}
		}
	}
	b.begun = true
	return err
}

func (b *fixedBuilder[T]) appendEntries(r *runs, n int, s *scratch) error {
	for ; n > 0; n -= batch {
		indices := resize(&s.int32s, min(n, batch))
		if err := r.read(indices); err != nil {
			return err
		}
		if done := gather(extend(&b.values, len(indices)), b.dictionary, indices); done < len(indices) {
			return badIndex(indices[done], len(b.dictionary))
		}
	}
	return nil
}

// gather looks up indices as far as they are valid, and returns how many that was.
func gather[T plain](dst, dictionary []T, indices []int32) int {
	dst = dst[:len(indices)]
	i, n := 0, uint(len(dictionary))
	for ; i+4 <= len(indices); i += 4 {
		to, from := (*[4]T)(dst[i:i+4]), (*[4]int32)(indices[i:i+4])
		a, b, c, d := uint(from[0]), uint(from[1]), uint(from[2]), uint(from[3])
		if a >= n || b >= n || c >= n || d >= n {
			break
		}
		to[0], to[1], to[2], to[3] = dictionary[a], dictionary[b], dictionary[c], dictionary[d]
	}
	for ; i < len(indices) && uint(indices[i]) < n; i++ {
		dst[i] = dictionary[indices[i]]
	}
	return i
}

// spread moves values to the places where they are present, and puts zeros between them.
func spread[T plain](values *[]T, p presence) {
	if p.nulls == 0 {
		return
	}
	left := len(*values)
	extend(values, p.nulls)
	var choice [2]T
	for all, i := *values, p.length-1; i >= left; i-- {
		flag := p.valid[i] & 1
		left -= int(flag)
		choice[1] = all[left]
		all[i] = choice[flag]
	}
}

func (b *fixedBuilder[T]) finish(p presence, to *loans) ([]arrow.Array, error) {
	values := b.values
	b.values = nil
	if b.typ.ID() == arrow.NULL {
		recycle(values)
		return []arrow.Array{array.NewNull(p.length)}, nil
	}
	spread(&values, p)
	data := cast[byte](values)
	if b.typ.ID() == arrow.BOOL {
		data = packBits(data)
		recycle(values)
	}
	buffers := []*memory.Buffer{p.bitmap(to), lend(to, data)}
	return []arrow.Array{array.MakeFromData(array.NewData(b.typ, p.length, buffers, nil, p.nulls, 0))}, nil
}
