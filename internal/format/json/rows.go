package json

import (
	"bytes"
	"encoding/binary"
)

const byteOrderMark = "\uFEFF"

// rows calls row with the position of each row, which is an object or null. The text
// starts at a row, or else it starts the file.
func (p *parser) rows(startsFile bool, row func(i int) int) {
	i, ok := 0, true
	if startsFile {
		i, ok = p.outside(0)
	}
	for ok && p.fault == nil && (i < p.end || !p.more) {
		switch b := p.text[i]; {
		case b == '{' || p.has(i, "null"):
			i = row(i)
		case b == '[' || b == '"' || b == '-' || b-'0' <= 9 || p.has(i, "true") || p.has(i, "false"):
			p.fail(i, "a row must be an object, as in {\"name\": value}, but this one starts with %q", b)
		case b == ',' && !p.array:
			p.fail(i, "a comma between rows; remove these commas, or put [ and ] around the rows")
		default:
			p.expected(i, "an object")
		}
		if p.array {
			if i, ok = p.item(i, false, ']'); ok {
				continue
			}
		}
		i, ok = p.outside(i)
	}
}

// outside moves to the next row from a place that no bracket is around.
// Files that were joined may each have brought an array and a byte-order mark.
func (p *parser) outside(i int) (int, bool) {
	for {
		switch i = p.space(i); {
		case i >= p.end && !p.more:
			return i, false
		case p.has(i, byteOrderMark):
			i += len(byteOrderMark)
		case !p.array:
			return i, true
		case p.text[i] != '[':
			return p.expected(i, "the end of the file after its array"), false
		default:
			var ok bool
			if i, ok = p.item(i, true, ']'); ok {
				return i, true
			}
		}
	}
}

// lastRow returns the position of a row late in text[:end] that follows another, or 0.
// It trusts the text up to its first fault, which the parser of that part then finds.
func lastRow(text []byte, end int, array bool) int {
	// No string holds a line break, and only between rows is there no comma in "} {".
	const near = 32 << 10
	for i := end - 1; !array && i > max(0, end-near); i-- {
		if text[i] == '{' && (text[i-1] == '\n' || text[i-1] == '\r') && bytes.HasSuffix(bytes.TrimRight(text[:i], " \t\r\n"), []byte("}")) {
			return i
		}
	}
	last := 0
	for i := 0; ; {
		gap := bytes.IndexByte(text[i:end], '{')
		if gap < 0 {
			return last
		}
		if i > 0 {
			last = i + gap
		}
		i = closer(text, i+gap+1, end)
	}
}

// closer returns the position after the bracket that closes the list or object around
// i, which is not in a string, or else end. It looks only at quotes and brackets.
func closer(text []byte, i, end int) int {
	const lows = highs - ones
	depth, quoted := 1, false
	for i < end {
		// Words with no bracket and no backslash matter only by the parity of their quotes.
		var quotes uint64
		for ; i+8 <= end; i += 8 {
			w := binary.LittleEndian.Uint64(text[i : i+8])
			if low := w & (0x5f * ones); (low+(0x80-'[')*ones)&^(low+(0x7f-']')*ones)&highs != 0 {
				break
			}
			w ^= '"' * ones
			quotes ^= w&lows + lows | w
		}
		quoted = quoted != ((quotes>>7&ones*ones)>>56&1 == 1)
		for stop := min(i+8, end); i < stop; i++ {
			switch b := text[i]; {
			case b == '"':
				quoted = !quoted
			case b == '\\':
				i++
			case quoted:
			case b|0x20 == '{':
				depth++
			case b|0x20 == '}':
				if depth--; depth == 0 {
					return i + 1
				}
			}
		}
	}
	return end
}
