package column

import (
	"fmt"
	"math"
	"math/big"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow/decimal128"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// noValues is the form of a column that has only NULLs.
type noValues struct{}

func (noValues) stride() int                       { return 0 }
func (noValues) cut(*chunk, *arrayBuffers)         {}
func (noValues) measure(*Column, *Stats) error     { return nil }
func (noValues) read(*chunk, int) (uint64, []byte) { return 0, nil }
func (noValues) view(scalar.Info) string           { return "" }

// packedBools is a bit for each row.
type packedBools struct{}

func (packedBools) stride() int                    { return 0 }
func (packedBools) cut(ch *chunk, a *arrayBuffers) { ch.values = a.bits("value", 1) }
func (packedBools) measure(*Column, *Stats) error  { return nil }
func (packedBools) view(scalar.Info) string        { return "qv::Bits" }

func (packedBools) read(ch *chunk, i int) (uint64, []byte) {
	if ch.bit(ch.values, i) {
		return 1, nil
	}
	return 0, nil
}

// plain is numbers that lie a fixed number of bytes apart.
type plain struct {
	rep   scalar.Rep
	apart int
}

func (f plain) stride() int                    { return f.apart }
func (f plain) cut(ch *chunk, a *arrayBuffers) { ch.values = a.slots("value", ch.rows, f.apart) }

func (f plain) read(ch *chunk, i int) (uint64, []byte) {
	switch f.rep.Size() {
	case 1:
		return uint64(at[uint8](ch.values, i, f.apart)), nil
	case 2:
		return uint64(at[uint16](ch.values, i, f.apart)), nil
	case 4:
		return uint64(at[uint32](ch.values, i, f.apart)), nil
	case 8:
		return at[uint64](ch.values, i, f.apart), nil
	}
	return 0, ch.values[i*f.apart:][:16]
}

func (f plain) view(info scalar.Info) string {
	if rep := info.Rep(); rep.Size() != f.apart {
		return fmt.Sprintf("qv::Values<%s, %d>", rep, f.apart)
	}
	return fmt.Sprintf("qv::Values<%s>", info.Rep())
}

func (f plain) measure(c *Column, s *Stats) error {
	if pass := plainPasses[f.rep]; pass != nil {
		pass(c, f.apart, s)
	}
	return nil
}

// narrowDecimals is decimals that are stored as int64.
type narrowDecimals struct{ plain }

// states is those of a fold, which only the same fold reads.
type states struct{ plain }

var plainPasses = map[scalar.Rep]func(c *Column, stride int, s *Stats){
	scalar.RepI8: measureIntegers[int8], scalar.RepI16: measureIntegers[int16],
	scalar.RepI32: measureIntegers[int32], scalar.RepI64: measureIntegers[int64],
	scalar.RepU8: measureIntegers[uint8], scalar.RepU16: measureIntegers[uint16],
	scalar.RepU32: measureIntegers[uint32], scalar.RepU64: measureIntegers[uint64],
	scalar.RepI128: measureDecimals,
}

func measureIntegers[T integer](c *Column, stride int, s *Stats) {
	var e extent[T]
	for k := range c.chunks {
		ch := &c.chunks[k]
		if ch.validity == nil && stride == int(unsafe.Sizeof(e.lo)) {
			e.addAll(unsafe.Slice((*T)(unsafe.Pointer(&ch.values[0])), ch.rows))
			continue
		}
		for i := range ch.rows {
			if ch.valid(i) {
				e.add(at[T](ch.values, i, stride))
			}
		}
	}
	e.report(s)
}

func measureDecimals(c *Column, stride int, s *Stats) {
	var narrow extent[int64]
	var wide []decimal128.Num // the least and the greatest value past int64
	for k := range c.chunks {
		ch := &c.chunks[k]
		for i := range ch.rows {
			if !ch.valid(i) {
				continue
			}
			switch v := at[decimal128.Num](ch.values, i, stride); {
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
		narrow.report(s)
		return
	}
	if narrow.seen {
		wide[0], wide[1] = decimal128.Min(wide[0], decimal128.FromI64(narrow.lo)), decimal128.Max(wide[1], decimal128.FromI64(narrow.hi))
	}
	s.Info.Min, s.Info.Max = wideInt(wide[0]), wideInt(wide[1])
	c.measureOrder(s)
}

func wideInt(v decimal128.Num) *big.Int {
	high := big.NewInt(v.HighBits())
	return high.Lsh(high, 64).Add(high, bigOf(v.LowBits()))
}

// millisecondDates is Arrow's date64. A value stands for the day that it falls in.
type millisecondDates struct{}

func (millisecondDates) stride() int                    { return 8 }
func (millisecondDates) cut(ch *chunk, a *arrayBuffers) { ch.values = a.slots("value", ch.rows, 8) }
func (millisecondDates) view(scalar.Info) string        { return "qv::MillisecondDates" }

func (millisecondDates) read(ch *chunk, i int) (uint64, []byte) {
	return uint64(uint32(dayOf(at[int64](ch.values, i, 8)))), nil
}

func dayOf(milliseconds int64) int64 {
	const day = 24 * 60 * 60 * 1000
	return milliseconds/day + (milliseconds%day)>>63
}

func (millisecondDates) measure(c *Column, s *Stats) error {
	var e extent[int64]
	for first, ch := range c.eachChunk() {
		for i := range ch.rows {
			if !ch.valid(i) {
				continue
			}
			v := at[int64](ch.values, i, 8)
			day := dayOf(v)
			if day < math.MinInt32 || day > math.MaxInt32 {
				return badRow(first+int64(i), "the date64 %d, which is out of range for a date", v)
			}
			e.add(day)
		}
	}
	e.report(s)
	return nil
}

// rowNumbers is the position of each row.
type rowNumbers struct{}

// RowNumbers returns the int64 column 0, 1, ..., rows-1, which takes no memory.
func RowNumbers(rows int64) *Column {
	return single(scalar.Of(scalar.Int64), rowNumbers{}, chunk{rows: int(rows)})
}

// Positions is [RowNumbers] for the rows of a table, as an int32 if that holds them.
func Positions(t *Table) *Column {
	if t.MostRows() > math.MaxInt32 {
		return RowNumbers(t.Rows)
	}
	return single(scalar.Of(scalar.Int32), rowNumbers{}, chunk{rows: int(t.Rows)})
}

func (rowNumbers) stride() int                           { return 0 }
func (rowNumbers) read(_ *chunk, i int) (uint64, []byte) { return uint64(i), nil }
func (rowNumbers) view(info scalar.Info) string          { return fmt.Sprintf("qv::RowNumbers<%s>", info.Rep()) }

func (rowNumbers) measure(c *Column, s *Stats) error {
	(&extent[int64]{hi: max(c.Rows-1, 0)}).report(s)
	return nil
}
