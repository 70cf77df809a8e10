package write

import (
	"context"
	"io"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/render"
)

// Markdown writes a table in GitHub's dialect, with every row and whole values.
func Markdown(ctx context.Context, w io.Writer, rec arrow.Record, threads int) error {
	d := &dialect{null: "*null*", nan: "nan", inf: "inf", minusInf: "-inf", beforeClock: ' ', text: appendMarkdown}
	l := &layout{end: " |\n"}
	names, rule, before := []byte("|"), "|", "| "
	for i, values := range rec.Columns() {
		names = append(appendMarkdown(append(names, ' '), rec.ColumnName(i)), " |"...)
		if render.IsNumber(values.DataType()) {
			rule += "---:|"
		} else {
			rule += "---|"
		}
		l.add(before, d.cell(values))
		before = " | "
	}
	l.head = string(names) + "\n" + rule + "\n"
	return l.write(ctx, w, int(rec.NumRows()), threads)
}

// appendMarkdown writes s so that it shows as itself, on a page or in a terminal.
func appendMarkdown(dst []byte, s string) []byte {
	for {
		line, rest, more := strings.Cut(s, "\n")
		if !more {
			return appendMarkdownLine(dst, line)
		}
		dst, s = append(appendMarkdownLine(dst, strings.TrimSuffix(line, "\r")), "<br>"...), rest
	}
}

func appendMarkdownLine(dst []byte, s string) []byte {
	if strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' }) {
		s = render.Escape(s)
	}
	for i := range len(s) {
		switch c := s[i]; c {
		case '<':
			dst = append(dst, "&lt;"...)
		case '>':
			dst = append(dst, "&gt;"...)
		case '&':
			dst = append(dst, "&amp;"...)
		case '\\', '|', '`', '*', '[', ']', '~', '$':
			dst = append(dst, '\\', c)
		case '_': // inside a word it starts no emphasis, and names are full of it
			if i == 0 || i == len(s)-1 || !isAlphanumeric(s[i-1]) || !isAlphanumeric(s[i+1]) {
				dst = append(dst, '\\')
			}
			dst = append(dst, c)
		default:
			dst = append(dst, c)
		}
	}
	return dst
}

func isAlphanumeric(c byte) bool {
	return '0' <= c && c <= '9' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'
}
