package column

import (
	"math/big"
	"unsafe"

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

// Stats measures the column on first use. It fails if an offset, a view, an
// index or a date is out of bounds, so call it before a kernel runs.
func (c *Column) Stats() (Stats, error) { return c.stats() }

// Measured reports whether Stats has already succeeded.
func (c *Column) Measured() bool { return c.measured.Load() }

// Consecutive reports whether the values count up in steps of one.
func (c *Column) Consecutive() bool {
	s, _ := c.Stats()
	width, ok := s.Info.Width()
	return ok && s.Strict && c.Type.Kind.IsCounted() && width == c.Rows
}

// at reads the i-th of values that lie stride bytes apart.
func at[T any](values []byte, i, stride int) T { return *(*T)(unsafe.Pointer(&values[i*stride])) }

// extent follows the bounds and the order of a sequence.
type extent[T integer] struct {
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

// addAll is add for each value. Once they have descended, only the bounds are left to find.
func (e *extent[T]) addAll(values []T) {
	if len(values) > 0 && !e.descends {
		e.add(values[0])
		ascent, repeats := 1, 0
		for ; ascent < len(values) && values[ascent] >= values[ascent-1]; ascent++ {
			if values[ascent] == values[ascent-1] {
				repeats++
			}
		}
		e.hi, e.descends = max(e.hi, values[ascent-1]), e.descends || ascent < len(values)
		e.repeated, values = e.repeated || repeats > 0 || e.descends, values[ascent:]
	}
	lo, hi := e.lo, e.hi
	for ; len(values) >= 4; values = values[4:] { // one rare branch for four values
		if width := uint64(hi) - uint64(lo); max(uint64(values[0])-uint64(lo), uint64(values[1])-uint64(lo)) > width ||
			max(uint64(values[2])-uint64(lo), uint64(values[3])-uint64(lo)) > width {
			lo, hi = min(lo, values[0], values[1], values[2], values[3]), max(hi, values[0], values[1], values[2], values[3])
		}
	}
	for _, v := range values {
		lo, hi = min(lo, v), max(hi, v)
	}
	e.lo, e.hi = lo, hi
}

func (e *extent[T]) report(s *Stats) {
	s.Info.Min, s.Info.Max = bigOf(e.lo), bigOf(e.hi)
	s.Sorted, s.Strict = !e.descends, !e.repeated
}

func (c *Column) measure() (Stats, error) {
	s := Stats{Info: scalar.Any(c.Type, c.nulls > 0), Nulls: c.nulls}
	if err := c.form.measure(c, &s); err != nil {
		return s, err
	}
	s.Unsorted = !s.Sorted && c.hasOrder()
	s.Sorted = s.Sorted && c.nulls == 0
	s.Strict = s.Strict && s.Sorted
	c.measured.Store(true)
	return s, nil
}

// hasOrder reports whether Stats tells of the column's order.
func (c *Column) hasOrder() bool {
	return c.nulls == 0 && !c.Type.Kind.IsFloat() && c.Type.Kind != scalar.Bool
}

// measureOrder compares neighbours in a column of any form, up to the first descent.
func (c *Column) measureOrder(s *Stats) {
	if !c.hasOrder() {
		return
	}
	var previous value
	rep, strict := c.Type.Rep(), true
	for first, ch := range c.eachChunk() {
		for i := range ch.rows {
			v := c.value(ch, i)
			if first > 0 || i > 0 {
				order := compareValues(rep, previous, v)
				if order > 0 {
					return
				}
				strict = strict && order < 0
			}
			previous = v
		}
	}
	s.Sorted, s.Strict = true, strict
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
