package render

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"
)

const (
	ellipsis = "…"

	// Widths are in terminal cells.
	maxValueWidth = 40
	maxNameWidth  = 48

	// maxBytesPerCell bounds text that takes no room, such as stacked accents.
	maxBytesPerCell = 32
)

// display makes s safe to print and at most limit cells wide. It cuts neither
// a character nor an escape in two.
func display(s string, limit int) string {
	var b strings.Builder
	width, state := 0, -1
	fits := 0 // the length of b that leaves room for an ellipsis
	for s != "" {
		var cluster string
		cluster, s, _, state = uniseg.FirstGraphemeClusterInString(s, state)
		cluster = Escape(cluster)
		width += uniseg.StringWidth(cluster)
		if width > limit || b.Len()+len(cluster) > limit*maxBytesPerCell {
			return b.String()[:fits] + ellipsis
		}
		b.WriteString(cluster)
		if width < limit {
			fits = b.Len()
		}
	}
	return b.String()
}

// Escape spells out, as Go would, invalid bytes and whatever could move the
// cursor or reorder the line.
func Escape(s string) string {
	var b strings.Builder
	for s != "" {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&b, `\x%02x`, s[0])
		case unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control):
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		default:
			b.WriteString(s[:size])
		}
		s = s[size:]
	}
	return b.String()
}
