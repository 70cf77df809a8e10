package column

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/big"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow/bitutil"
	"github.com/apache/arrow/go/v15/arrow/decimal128"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// Stats is what one pass over a column shows. Nothing in it is an estimate.
type Stats struct {
	// Info holds the least and the greatest value. Floats have no bounds, and
	// bools those of their type.
	Info  scalar.Info
	Nulls int64
	// Sorted says that the values never descend and none is NULL, Strict that
	// they always ascend, and Unsorted that they descend somewhere. For floats
	// and bools, none of them is found.
	Sorted, Strict, Unsorted bool
}

// Stats measures the column on first use. It fails if the offsets of a text
// column are out of order or out of bounds, so call it before a kernel runs.
func (c *Column) Stats() (Stats, error) { return c.stats() }

// Measured reports whether Stats has already succeeded.
func (c *Column) Measured() bool { return c.measured.Load() }

// Consecutive reports whether the values count up in steps of one.
func (c *Column) Consecutive() bool {
	s, _ := c.Stats()
	width, ok := s.Info.Width()
	return ok && s.Strict && c.Type.Kind.IsCounted() && width == c.Rows
}

func countBits(bits []byte, first, n int) int { return bitutil.CountSetBits(bits, first, n) }

// at reads the i-th of values that lie stride bytes apart.
func at[T any](values []byte, i, stride int) T { return *(*T)(unsafe.Pointer(&values[i*stride])) }

// extent follows the bounds and the order of a sequence.
type extent[T cmp.Ordered] struct {
	lo, hi                   T
	seen, descends, repeated bool
}

func (e *extent[T]) add(v T) {
	if v > e.hi && e.seen {
		e.hi = v
		return
	}
	if !e.seen {
		e.lo, e.hi, e.seen = v, v, true
		return
	}
	e.descends = e.descends || v != e.hi
	e.repeated = true
	e.lo = min(e.lo, v)
}

func (c *Column) measure() (Stats, error) {
	s := Stats{Info: scalar.Any(c.Type, c.nulls > 0), Nulls: c.nulls}
	switch rep := c.Type.Rep(); {
	case c.Form != Stored:
		c.measureCoordinate(&s)
	case c.Type.Kind.IsText():
		if err := c.measureText(&s); err != nil {
			return s, err
		}
	case rep == scalar.RepI128:
		c.measureDecimals(&s)
	case integerPasses[rep] != nil:
		integerPasses[rep](c, &s)
	}
	s.Unsorted = !s.Sorted && c.nulls == 0 && !c.Type.Kind.IsFloat() && c.Type.Kind != scalar.Bool
	s.Sorted = s.Sorted && c.nulls == 0
	s.Strict = s.Strict && s.Sorted
	c.measured.Store(true)
	return s, nil
}

var integerPasses = map[scalar.Rep]func(*Column, *Stats){
	scalar.RepI8: measureIntegers[int8], scalar.RepI16: measureIntegers[int16],
	scalar.RepI32: measureIntegers[int32], scalar.RepI64: measureIntegers[int64],
	scalar.RepU8: measureIntegers[uint8], scalar.RepU16: measureIntegers[uint16],
	scalar.RepU32: measureIntegers[uint32], scalar.RepU64: measureIntegers[uint64],
}

type integer interface {
	int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64
}

func bigOf[T integer](v T) *big.Int {
	if v < 0 {
		return big.NewInt(int64(v))
	}
	return new(big.Int).SetUint64(uint64(v))
}

func measureIntegers[T integer](c *Column, s *Stats) {
	var e extent[T]
	for _, ch := range c.chunks {
		for i := range ch.rows {
			if ch.valid(i) {
				e.add(at[T](ch.values, i, c.Stride))
			}
		}
	}
	s.Info.Min, s.Info.Max = bigOf(e.lo), bigOf(e.hi)
	s.Sorted, s.Strict = !e.descends, !e.repeated
}

func (c *Column) measureDecimals(s *Stats) {
	var narrow extent[int64]
	var wide []decimal128.Num // the least and the greatest value past int64
	for _, ch := range c.chunks {
		for i := range ch.rows {
			if !ch.valid(i) {
				continue
			}
			switch v := at[decimal128.Num](ch.values, i, c.Stride); {
			case v.HighBits() == int64(v.LowBits())>>63:
				narrow.add(int64(v.LowBits()))
			case wide == nil:
				wide = []decimal128.Num{v, v}
			default:
				wide[0], wide[1] = decimal128.Min(wide[0], v), decimal128.Max(wide[1], v)
			}
		}
	}
	if wide == nil {
		s.Info.Min, s.Info.Max = bigOf(narrow.lo), bigOf(narrow.hi)
		s.Sorted, s.Strict = !narrow.descends, !narrow.repeated
		return
	}
	if narrow.seen {
		wide[0], wide[1] = decimal128.Min(wide[0], decimal128.FromI64(narrow.lo)), decimal128.Max(wide[1], decimal128.FromI64(narrow.hi))
	}
	s.Info.Min, s.Info.Max = wideInt(wide[0]), wideInt(wide[1])
	descent, repeat := Order([]*Column{c})
	s.Sorted, s.Strict = descent < 0, repeat < 0
}

func wideInt(v decimal128.Num) *big.Int {
	high := big.NewInt(v.HighBits())
	return high.Lsh(high, 64).Add(high, bigOf(v.LowBits()))
}

func (c *Column) offset(ch *chunk, i int) int64 {
	if c.Stride == 4 {
		return int64(at[int32](ch.values, i, 4))
	}
	return at[int64](ch.values, i, 8)
}

// text returns a value of a column whose offsets have been checked.
func (c *Column) text(ch *chunk, i int) []byte { return ch.bytes[c.offset(ch, i):c.offset(ch, i+1)] }

// packed is scalar.Pack for a text that is short enough.
func packed(v []byte) int64 {
	code := int64(1)
	for i := len(v) - 1; i >= 0; i-- {
		code = code<<8 | int64(v[i])
	}
	return code
}

func (c *Column) measureText(s *Stats) error {
	var previous []byte
	lo, hi := int64(math.MaxInt64), int64(1)
	short, row := true, int64(0)
	s.Sorted, s.Strict = true, true
	for _, ch := range c.chunks {
		from := c.offset(&ch, 0)
		for i := range ch.rows {
			to := c.offset(&ch, i+1)
			if from < 0 || to < from || to > int64(len(ch.bytes)) {
				return fmt.Errorf("row %d has offsets %d to %d, in a buffer of %d bytes", row, from, to, len(ch.bytes))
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
