package column

import (
	"bytes"
	"cmp"
	"math"

	"github.com/apache/arrow/go/v15/arrow/decimal128"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// value is what form.read returns. Only its representation gives it a meaning.
type value struct {
	word  uint64
	bytes []byte
}

func (c *Column) value(ch *chunk, i int) (v value) {
	v.word, v.bytes = c.form.read(ch, i)
	return v
}

func (v value) decimal() decimal128.Num {
	if v.bytes == nil {
		return decimal128.FromI64(int64(v.word))
	}
	return at[decimal128.Num](v.bytes, 0, 0)
}

func (v value) float(rep scalar.Rep) float64 {
	if rep == scalar.RepF32 {
		return float64(math.Float32frombits(uint32(v.word)))
	}
	return math.Float64frombits(v.word)
}

// compareValues orders two values as kernels do, with NaN above the numbers.
func compareValues(rep scalar.Rep, a, b value) int {
	switch rep {
	case scalar.RepStr:
		return bytes.Compare(a.bytes, b.bytes)
	case scalar.RepI128:
		return a.decimal().Cmp(b.decimal())
	case scalar.RepF32, scalar.RepF64: // cmp puts NaN first, so compare the negations backwards
		return cmp.Compare(-b.float(rep), -a.float(rep))
	case scalar.RepI8, scalar.RepI16, scalar.RepI32, scalar.RepI64:
		shift := 64 - 8*rep.Size()
		return cmp.Compare(int64(a.word<<shift), int64(b.word<<shift))
	}
	return cmp.Compare(a.word, b.word)
}

// hash returns bits that are the same for equal values.
func (v value) hash(rep scalar.Rep) uint64 {
	switch rep {
	case scalar.RepStr:
		return hashBytes(v.bytes)
	case scalar.RepI128:
		return v.decimal().LowBits() + scramble(uint64(v.decimal().HighBits()))
	case scalar.RepF32, scalar.RepF64:
		return hashFloat(v.float(rep))
	}
	return v.word
}

func hashBytes(v []byte) uint64 {
	h := uint64(len(v))
	for ; len(v) > scalar.MaxPacked; v = v[8:] {
		h = scramble(h + at[uint64](v, 0, 0))
	}
	return scramble(h) + uint64(packed(v))
}

func hashFloat(v float64) uint64 {
	switch {
	case v == 0:
		return 0
	case math.IsNaN(v):
		return math.MaxUint64
	}
	return math.Float64bits(v)
}
