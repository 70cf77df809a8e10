package write

import (
	"strings"

	"github.com/quiver-frame/quiver/internal/render"
)

// markdown writes a table in GitHub's dialect, with every row and whole values.
func (o *output) markdown() (sink, error) {
	d := &dialect{null: "*null*", nan: "nan", inf: "inf", minusInf: "-inf", beforeClock: ' ', text: appendMarkdown}
	l := &layout{end: " |\n", dialect: d}
	names, rule, before := []byte("|"), "|", "| "
	for _, f := range o.schema.Fields() {
		names = append(appendMarkdown(append(names, ' '), f.Name), " |"...)
		if render.IsNumber(f.Type) {
			rule += "---:|"
		} else {
			rule += "---|"
		}
		l.before, before = append(l.before, before), " | "
	}
	l.head = string(names) + "\n" + rule + "\n"
	l.empty = l.head
	return o.text(l)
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
