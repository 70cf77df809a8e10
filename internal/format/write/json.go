package write

import (
	"context"
	"io"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
)

// JSON writes an array with an object for each row.
func JSON(ctx context.Context, w io.Writer, rec arrow.Record, threads int) error {
	l := objects(rec)
	l.head, l.joiner, l.tail = "[\n", ",\n", "\n]\n"
	if rec.NumRows() == 0 {
		l.head, l.tail = "[]\n", ""
	}
	return l.write(ctx, w, int(rec.NumRows()), threads)
}

// JSONLines writes an object on each line.
func JSONLines(ctx context.Context, w io.Writer, rec arrow.Record, threads int) error {
	l := objects(rec)
	l.end += "\n"
	return l.write(ctx, w, int(rec.NumRows()), threads)
}

func jsonDialect() *dialect {
	// JSON has no such numbers, and null would lose them. JavaScript, Python and Go parse these strings.
	return &dialect{
		null: "null", nan: `"NaN"`, inf: `"Infinity"`, minusInf: `"-Infinity"`,
		quote: `"`, beforeClock: 'T', text: appendJSONString, nestsJSON: true,
	}
}

func objects(rec arrow.Record) *layout { return object(rec.Schema().Fields(), rec.Column) }

func object(fields []arrow.Field, column func(int) arrow.Array) *layout {
	l, opening := &layout{end: "}"}, "{"
	for i, f := range fields {
		l.add(string(appendJSONString([]byte(opening), f.Name))+":", jsonDialect().cell(column(i)))
		opening = ","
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
		key, item := d.asText(plain.cell(a.Keys())), d.cell(a.Items())
		return sequence(a, '{', '}', func(dst []byte, i int) []byte { return item(append(key(dst, i), ':'), i) })
	case array.ListLike:
		return sequence(a, '[', ']', d.cell(a.ListValues()))
	case *array.Struct:
		l := object(a.DataType().(*arrow.StructType).Fields(), a.Field)
		return func(dst []byte, row int) []byte { return l.appendRows(dst, row, row+1) }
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
