package csv

import "bytes"

// dialect is the syntax of one file: RFC 4180 with any delimiter and any line
// end, spaces allowed around a quoted field, and a quote inside an unquoted
// field taken as it stands.
type dialect struct {
	delimiter []byte
	stops     [256]bool // the bytes at which an unquoted field may end
}

func newDialect(delimiter rune) *dialect {
	d := &dialect{delimiter: []byte(string(delimiter))}
	d.stops[d.delimiter[0]], d.stops['\n'], d.stops['\r'] = true, true, true
	return d
}

func (d *dialect) isPadding(b byte) bool { return isSpace(b) && b != d.delimiter[0] }

func isSpace(b byte) bool   { return b == ' ' || b == '\t' }
func isLineEnd(b byte) bool { return b == '\n' || b == '\r' }

// cell locates the content of a field in the text, inside its quotes if any.
type cell struct {
	start, end int
	quoted     bool
	escaped    bool // it has doubled quotes
}

// appendTo appends the cell's value to dst.
func (c cell) appendTo(dst, text []byte) []byte {
	rest := text[c.start:c.end]
	for c.escaped {
		quote := bytes.IndexByte(rest, '"')
		if quote < 0 {
			break
		}
		dst, rest = append(dst, rest[:quote+1]...), rest[quote+2:]
	}
	return append(dst, rest...)
}

// trimmed returns the cell's content without the spaces around it.
func (c cell) trimmed(text []byte) []byte {
	start, end := c.start, c.end
	for start < end && isSpace(text[start]) {
		start++
	}
	for start < end && isSpace(text[end-1]) {
		end--
	}
	return text[start:end]
}

// isBlank reports whether a record is a line with nothing but spaces.
func isBlank(record []cell, text []byte) bool {
	return len(record) == 1 && !record[0].quoted && len(record[0].trimmed(text)) == 0
}

// record appends the cells of the record at text[at:] and returns the offset of
// the next record.
func (d *dialect) record(cells []cell, text []byte, at int) ([]cell, int, error) {
	for {
		c := cell{start: at}
		for at < len(text) && d.isPadding(text[at]) {
			at++
		}
		if at < len(text) && text[at] == '"' {
			var err error
			if c, at, err = d.quotedField(text, at); err != nil {
				return nil, 0, err
			}
		} else {
			for ; at < len(text); at++ {
				if d.stops[text[at]] && (len(d.delimiter) == 1 || d.endsField(text[at:])) {
					break
				}
			}
			c.end = at
		}
		cells = append(cells, c)
		if at == len(text) || isLineEnd(text[at]) {
			return cells, skipLineEnd(text, at), nil
		}
		at += len(d.delimiter)
	}
}

func (d *dialect) endsField(rest []byte) bool {
	return len(rest) == 0 || isLineEnd(rest[0]) || bytes.HasPrefix(rest, d.delimiter)
}

// quotedField reads the field whose opening quote is text[open] and returns the
// offset of the delimiter or line end after it.
func (d *dialect) quotedField(text []byte, open int) (cell, int, error) {
	end, escaped := closingQuote(text, open)
	if end == len(text) {
		return cell{}, 0, errorAt(text, open, "unclosed quote: the field that starts here never ends")
	}
	at := end + 1
	for at < len(text) && d.isPadding(text[at]) {
		at++
	}
	if !d.endsField(text[at:]) {
		return cell{}, 0, errorAt(text, open,
			`a quoted field has text after its closing quote: it is unclosed, or a quote inside it is not doubled ("")`)
	}
	return cell{start: open + 1, end: end, quoted: true, escaped: escaped}, at, nil
}

// closingQuote returns the offset of the quote that closes text[open], or
// len(text), and whether it passed doubled quotes.
func closingQuote(text []byte, open int) (end int, escaped bool) {
	for end = open + 1; ; end += 2 {
		quote := bytes.IndexByte(text[end:], '"')
		if quote < 0 {
			return len(text), escaped
		}
		if end += quote; end+1 == len(text) || text[end+1] != '"' {
			return end, escaped
		}
		escaped = true
	}
}

func skipLineEnd(text []byte, at int) int {
	if at < len(text) && text[at] == '\r' {
		at++
	}
	if at < len(text) && text[at] == '\n' {
		at++
	}
	return at
}
