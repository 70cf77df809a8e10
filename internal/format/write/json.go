package write

import (
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
)

// json writes an array with an object for each row.
func (o *output) json() (sink, error) {
	l := object(o.schema.Fields())
	l.head, l.joiner, l.tail, l.empty = "[\n", ",\n", "\n]\n", "[]\n"
	return o.text(l)
}

// jsonLines writes an object on each line.
func (o *output) jsonLines() (sink, error) {
	l := object(o.schema.Fields())
	l.end += "\n"
	return o.text(l)
}

func jsonDialect() *dialect {
	// JSON has no such numbers, and null would lose them. JavaScript, Python and Go parse these strings.
	return &dialect{
		null: "null", nan: `"NaN"`, inf: `"Infinity"`, minusInf: `"-Infinity"`,
		quote: `"`, beforeClock: 'T', text: appendJSONString, nestsJSON: true,
	}
}

func object(fields []arrow.Field) *layout {
	l, opening := &layout{end: "}", dialect: jsonDialect()}, "{"
	for _, f := range fields {
		l.before, opening = append(l.before, string(appendJSONString([]byte(opening), f.Name))+":"), ","
	}
	if len(fields) == 0 {
		l.end = "{}"
	}
	return l
}

// nested returns a cell that writes a list, a map or a struct as JSON, or nil.
func nested(values arrow.Array) cell {
	d := jsonDialect()
	switch a := values.(type) {
	case *array.Map:
		// A key must be a string, so it is its plain text in quotes.
		plain := &dialect{nan: "NaN", inf: "Infinity", minusInf: "-Infinity", beforeClock: 'T', nestsJSON: true}
		plain.text = func(dst []byte, s string) []byte { return append(dst, s...) }
		entries := a.ListValues().(*array.Struct)
		key, item := through(d.text, plain.cell(entries.Field(0))), d.cell(entries.Field(1))
		return sequence(a, '{', '}', func(dst []byte, i int) []byte { return item(append(key(dst, i), ':'), i) })
	case array.ListLike:
		return sequence(a, '[', ']', d.cell(a.ListValues()))
	case *array.Struct:
		l, fields := object(a.DataType().(*arrow.StructType).Fields()), make([]arrow.Array, a.NumField())
		for i := range fields {
			fields[i] = a.Field(i)
		}
		cells := l.cells(fields)
		return func(dst []byte, row int) []byte { return l.appendRow(dst, cells, row) }
	}
	return nil
}

func sequence(a array.ListLike, opening, closing byte, element cell) cell {
	return func(dst []byte, row int) []byte {
		from, to := a.ValueOffsets(row)
		dst = append(dst, opening)
		for i := from; i < to; i++ {
			if i > from {
				dst = append(dst, ',')
			}
			dst = element(dst, int(i))
		}
		return append(dst, closing)
	}
}

// appendJSONString quotes s. A byte that is not UTF-8 becomes U+FFFD.
func appendJSONString(dst []byte, s string) []byte {
	const digits = "0123456789abcdef"
	dst = append(dst, '"')
	written := 0
	for i := 0; i < len(s); {
		r, size := rune(s[i]), 1
		if ' ' <= r && r < 0x7f && r != '"' && r != '\\' {
			i++
			continue
		}
		if r >= utf8.RuneSelf {
			r, size = utf8.DecodeRuneInString(s[i:])
		}
		i += size
		control := r < ' ' || 0x7f <= r && r < 0xa0 || r == '\u2028' || r == '\u2029'
		if !control && r != '"' && r != '\\' && (r != utf8.RuneError || size > 1) {
			continue
		}
		dst, written = append(append(dst, s[written:i-size]...), '\\'), i
		switch r {
		case '"', '\\':
			dst = append(dst, byte(r))
		case '\n':
			dst = append(dst, 'n')
		case '\r':
			dst = append(dst, 'r')
		case '\t':
			dst = append(dst, 't')
		default:
			dst = append(dst, 'u', digits[r>>12], digits[r>>8&15], digits[r>>4&15], digits[r&15])
		}
	}
	return append(append(dst, s[written:]...), '"')
}
