package write

import (
	"context"
	"io"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
)

// CSV writes a header and a line for each row. NULL is an empty cell, and the
// empty string is "".
func CSV(ctx context.Context, w io.Writer, rec arrow.Record, threads int) error {
	return delimited(rec, ",").write(ctx, w, int(rec.NumRows()), threads)
}

// TSV is [CSV] with tabs.
func TSV(ctx context.Context, w io.Writer, rec arrow.Record, threads int) error {
	return delimited(rec, "\t").write(ctx, w, int(rec.NumRows()), threads)
}

func delimited(rec arrow.Record, delimiter string) *layout {
	d := &dialect{nan: "nan", inf: "inf", minusInf: "-inf", beforeClock: ' ', text: quoteIfAny(delimiter)}
	// Readers guess the delimiter from the header, so a name hides all that they might take for it.
	name := quoteIfAny(",;|\t")
	l := &layout{end: "\n"}
	var head []byte
	before := ""
	for i, values := range rec.Columns() {
		head = name(append(head, before...), rec.ColumnName(i))
		l.add(before, d.cell(values))
		before = delimiter
	}
	l.head = string(head) + "\n"
	return l
}

// quoteIfAny returns a function that writes a field, in quotes if it has one of
// the delimiters or would otherwise not read back as it is.
func quoteIfAny(delimiters string) func([]byte, string) []byte {
	var special [256]bool
	for _, c := range []byte(delimiters + "\"\r\n") {
		special[c] = true
	}
	return func(dst []byte, s string) []byte {
		plain := s != "" && s[0] != ' ' && s[len(s)-1] != ' '
		for i := 0; plain && i < len(s); i++ {
			plain = !special[s[i]]
		}
		if plain {
			return append(dst, s...)
		}
		dst = append(dst, '"')
		for {
			part, rest, found := strings.Cut(s, `"`)
			dst = append(append(dst, part...), '"')
			if !found {
				return dst
			}
			dst, s = append(dst, '"'), rest
		}
	}
}
