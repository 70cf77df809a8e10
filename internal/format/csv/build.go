package csv

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/decimal128"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/internal/format/spelling"
)

// A builder collects one column of one block in Arrow's layout.
type builder interface {
	append(b *batch, c column) error
	finish() []arrow.Array
}

// parser converts the trimmed values of a column, in any spelling.
type parser struct {
	*grammar
	reading
	plain []byte
}

// newBuilder returns nil for a type that text cannot have. scratch is for the builder's own use.
func newBuilder(typ arrow.DataType, p *parser, rows int, scratch *[]byte) builder {
	switch typ.ID() {
	case arrow.STRING:
		return &textBuilder{offsets: make([]uint32, 1, rows+1), data: scratch}
	case arrow.BOOL:
		return fixed(typ, rows, p.bool, nil)
	case arrow.INT8:
		return fixed(typ, rows, integer[int8](p), nil)
	case arrow.INT16:
		return fixed(typ, rows, integer[int16](p), nil)
	case arrow.INT32:
		return fixed(typ, rows, integer[int32](p), nil)
	case arrow.INT64:
		return fixed(typ, rows, integer[int64](p), quickIntegers)
	case arrow.UINT8:
		return fixed(typ, rows, integer[uint8](p), nil)
	case arrow.UINT16:
		return fixed(typ, rows, integer[uint16](p), nil)
	case arrow.UINT32:
		return fixed(typ, rows, integer[uint32](p), nil)
	case arrow.UINT64:
		return fixed(typ, rows, integer[uint64](p), nil)
	case arrow.FLOAT32:
		return fixed(typ, rows, float[float32](p, 32), nil)
	case arrow.FLOAT64:
		if p.reading.decimal == ',' {
			return fixed(typ, rows, float[float64](p, 64), quickCommas)
		}
		return fixed(typ, rows, float[float64](p, 64), quickPoints)
	case arrow.DECIMAL128:
		return fixed(typ, rows, p.decimalOf(typ.(*arrow.Decimal128Type)), nil)
	case arrow.DATE32:
		return fixed(typ, rows, p.date, unlessOwn(p, quickDates))
	case arrow.TIME32:
		return fixed(typ, rows, clock[int32](p, typ.(*arrow.Time32Type).Unit), nil)
	case arrow.TIME64:
		return fixed(typ, rows, clock[int64](p, typ.(*arrow.Time64Type).Unit), nil)
	case arrow.TIMESTAMP:
		return p.timestamps(typ.(*arrow.TimestampType), rows)
	}
	return nil
}

func takesOwnSpelling(typ arrow.DataType) bool {
	return slices.Contains([]arrow.Type{arrow.BOOL, arrow.DATE32, arrow.TIME32, arrow.TIME64, arrow.TIMESTAMP}, typ.ID())
}

// unlessOwn keeps a format such as %Y-%d-%m from being taken for ISO.
func unlessOwn[T any](p *parser, q quick[T]) quick[T] {
	if p.format != nil {
		return nil
	}
	return q
}

func (p *parser) bool(s []byte) (uint8, bool) {
	value, form := p.boolean(s)
	if form == 0 && !p.hasOwnBools() && len(s) == 1 {
		return s[0] - '0', s[0]-'0' <= 1
	}
	if value {
		return 1, true
	}
	return 0, form != 0
}

func (p *parser) number(s []byte) (ok bool) {
	p.plain, ok = spelling.Marks{Decimal: p.reading.decimal, Thousands: p.thousands}.Plain(p.plain[:0], s)
	return ok
}

func (p *parser) scaled(s []byte, scale int) (decimal128.Num, bool) {
	if !p.number(s) {
		return decimal128.Num{}, false
	}
	return spelling.Scaled(p.plain, scale)
}

func integer[T int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64](p *parser) func([]byte) (T, bool) {
	return func(s []byte) (T, bool) {
		if v, ok := spelling.Int(s); ok {
			return T(v), int64(T(v)) == v && (T(v) < 0) == (v < 0)
		}
		wide, ok := p.scaled(s, 0)
		v, high := T(wide.LowBits()), int64(0)
		if v < 0 {
			high = -1
		}
		return v, ok && uint64(v) == wide.LowBits() && high == wide.HighBits()
	}
}

func float[T float32 | float64](p *parser, size int) func([]byte) (T, bool) {
	return func(s []byte) (T, bool) {
		if !p.number(s) {
			v, ok := spelling.NonFinite(s)
			return T(v), ok
		}
		v, err := strconv.ParseFloat(string(p.plain), size)
		return T(v), err == nil
	}
}

func (p *parser) decimalOf(typ *arrow.Decimal128Type) func([]byte) (decimal128.Num, bool) {
	return func(s []byte) (decimal128.Num, bool) {
		v, ok := p.scaled(s, int(typ.Scale))
		return v, ok && v.FitsInPrecision(typ.Precision)
	}
}

func (p *parser) moment(s []byte) (spelling.Moment, bool) {
	if p.format != nil && (p.own || p.forms.has(formText|numberForms)) {
		if m, ok := p.format.Read(s); ok {
			return m, true
		}
	}
	m, ok := spelling.ReadMoment(s)
	if m.Unordered && p.reading.order == monthFirst {
		m = m.Swapped()
	}
	return m, ok
}

func (p *parser) date(s []byte) (int32, bool) {
	m, ok := p.moment(s)
	days, exists := m.Days()
	return days, ok && exists && m.HasDate && m.Nanos == 0 && m.Offset == 0
}

func clock[T int32 | int64](p *parser, unit arrow.TimeUnit) func([]byte) (T, bool) {
	nanos := int64(unit.Multiplier())
	return func(s []byte) (T, bool) {
		m, ok := p.moment(s)
		return T(m.Nanos / nanos), ok && !m.HasDate && m.Nanos%nanos == 0
	}
}

// timestamps reads a time without an offset as one in the type's zone. A type without a zone takes no offsets.
func (p *parser) timestamps(typ *arrow.TimestampType, rows int) builder {
	zone, err := (&arrow.TimestampType{TimeZone: typ.TimeZone}).GetZone() // which writes to its receiver
	if err != nil {
		return nil
	}
	var q quick[int64]
	if typ.Unit == arrow.Microsecond {
		if q = quickInstants; typ.TimeZone == "" {
			q = quickLocalTimes
		}
	}
	return fixed(typ, rows, func(s []byte) (int64, bool) {
		m, ok := p.moment(s)
		if !ok || !m.HasDate || m.HasOffset && typ.TimeZone == "" {
			return 0, false
		}
		return m.In(zone).Since1970(int64(typ.Unit.Multiplier()))
	}, unlessOwn(p, q))
}

type fixedBuilder[T scan.Value] struct {
	typ    arrow.DataType
	parse  func(trimmed []byte) (T, bool)
	quick  quick[T] // or nil
	values []T      // for all rows
	done   int
	nulls  scan.Nulls
}

func fixed[T scan.Value](typ arrow.DataType, rows int, parse func([]byte) (T, bool), q quick[T]) builder {
	return &fixedBuilder[T]{typ: typ, parse: parse, quick: q, values: make([]T, rows)}
}

func (f *fixedBuilder[T]) append(b *batch, c column) error {
	for ; len(c.cells) > 0; c, f.done = c.from(1), f.done+1 {
		if f.quick != nil {
			n := f.quick(f.values[f.done:], c)
			if c, f.done = c.from(n), f.done+n; len(c.cells) == 0 {
				break
			}
		}
		s := trim(c.cells[0].of(c.text))
		if len(s) > 0 {
			if v, ok := f.parse(s); ok {
				f.values[f.done] = v
				continue
			}
		}
		if !b.isNull(s) {
			advice := ""
			if takesOwnSpelling(f.typ) && f.typ.ID() != arrow.BOOL {
				advice = "give its format, such as %Y%m%d, with " + option("DateFormat") + ", or "
			}
			return faultAt(int(c.cells[0].start), "%.60q is not of type %s, which %s asks for; %sif it stands for NULL, say so with %s",
				s, f.typ, option("ColumnType"), advice, option("NullValues"))
		}
		f.nulls.Add(f.done)
	}
	return nil
}

func (f *fixedBuilder[T]) finish() []arrow.Array {
	return []arrow.Array{scan.Fixed(f.typ, f.values, &f.nulls)}
}

type textBuilder struct {
	offsets []uint32
	data    *[]byte // scratch space, since the size is known only at the end
	nulls   scan.Nulls
}

func (t *textBuilder) append(b *batch, c column) error {
	const short = 32 // bytes that are moved as one, whatever the length
	data, offsets := (*t.data)[:cap(*t.data)], t.offsets
	end := int(offsets[len(offsets)-1])
	for i := 0; i < len(c.cells); i += c.step {
		cell := c.cells[i]
		length := int(cell.end - cell.start)
		if end+length+short > len(data) {
			data = slices.Grow(data[:end], end+length+short)
			data = data[:cap(data)]
		}
		switch {
		case length > short:
			copy(data[end:], cell.of(c.text))
		case length > 0:
			moved := [short]byte(c.text[cell.start : cell.start+short])
			*(*[short]byte)(data[end:]) = moved
		case !b.isQuoted(cell, c.text):
			t.nulls.Add(len(offsets) - 1)
		}
		end += length
		offsets = append(offsets, uint32(end))
	}
	*t.data, t.offsets = data[:end], offsets
	return nil
}

func (t *textBuilder) finish() []arrow.Array {
	return scan.Text(arrow.BinaryTypes.String, t.offsets, bytes.Clone(*t.data), &t.nulls)
}

// checkType fails for a type that the user may not ask for.
func checkType(name string, typ arrow.DataType) error {
	if d, ok := typ.(*arrow.Decimal128Type); typ == nil || ok && (d.Precision < 1 || d.Precision > 38 || d.Scale < 0 || d.Scale > d.Precision) ||
		newBuilder(typ, &parser{grammar: &grammar{}}, 0, nil) == nil {
		return wrong("ColumnType", "column %q cannot be read as %v", name, typ)
	}
	return nil
}
