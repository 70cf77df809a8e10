package csv

import (
	"bytes"
	"errors"
)

// dialect is the syntax of one file: RFC 4180 with any delimiter and any line
// end, spaces allowed around a quoted field, and a quote inside an unquoted
// field taken as it stands.
type dialect struct {
	delimiter     []byte
	comment       []byte    // empty for none
	quote, escape rune      // ASCII, or negative for none
	stops         [256]bool // the bytes at which an unquoted field may end
}

func newDialect(delimiter rune, opts *Options) *dialect {
	d := &dialect{delimiter: []byte(string(delimiter)), quote: opts.quote(), escape: -1}
	if opts.Escape != 0 && opts.Escape != d.quote {
		d.escape = opts.Escape
	}
	if opts.Comment != 0 {
		d.comment = []byte(string(opts.Comment))
	}
	d.stops[d.delimiter[0]], d.stops['\n'], d.stops['\r'] = true, true, true
	return d
}

func (d *dialect) isPadding(b byte) bool { return isSpace(b) && b != d.delimiter[0] }

func (d *dialect) isComment(line []byte) bool {
	return len(d.comment) > 0 && bytes.HasPrefix(line, d.comment)
}

func isSpace(b byte) bool   { return b == ' ' || b == '\t' }
func isLineEnd(b byte) bool { return b == '\n' || b == '\r' }

// cell locates the content of a field in a block, inside its quotes if any. The zero
// value is an empty field without quotes.
type cell struct{ start, end uint32 }

func (c cell) of(block []byte) []byte { return block[c.start:c.end] }

func (d *dialect) isQuoted(c cell, block []byte) bool {
	return c.start > 0 && rune(block[c.start-1]) == d.quote
}

// trim drops the spaces around a value, also those that do not break.
func trim(s []byte) []byte {
	if len(s) == 0 || s[0]-'!' <= '~'-'!' && s[len(s)-1]-'!' <= '~'-'!' {
		return s
	}
	return bytes.Trim(s, " \t\u00a0\u202f")
}

// isEmpty reports whether a record has nothing but delimiters and spaces.
func (d *dialect) isEmpty(record []cell, block []byte) bool {
	for _, c := range record {
		if len(trim(c.of(block))) > 0 || d.isQuoted(c, block) {
			return false
		}
	}
	return true
}

// unescape turns the content of a quoted field into its value, in place.
func (d *dialect) unescape(s []byte) []byte {
	n := 0
	for i := 0; i < len(s); i, n = i+1, n+1 {
		if b := rune(s[i]); b == d.quote || b == d.escape && d.isEscapable(s[i+1:]) {
			i++
		}
		s[n] = s[i]
	}
	return s[:n]
}

func (d *dialect) isEscapable(rest []byte) bool {
	return len(rest) > 0 && (rune(rest[0]) == d.quote || rune(rest[0]) == d.escape)
}

var (
	errUnclosed   = errors.New("unclosed quote: the field that starts here never ends")
	errAfterQuote = errors.New("a quoted field has text after its closing quote: it is unclosed, or a quote inside it is not doubled")
)

// record appends the cells of the record at block[at:] and returns the offset of
// the next record. A comment has no cells.
func (d *dialect) record(cells []cell, block []byte, at int) ([]cell, int, error) {
	if d.isComment(block[at:]) {
		return cells, skipLineEnd(block, nextLineEnd(block, at)), nil
	}
	for range maxColumns {
		c := cell{start: uint32(at)}
		for at < len(block) && d.isPadding(block[at]) {
			at++
		}
		if at < len(block) && rune(block[at]) == d.quote {
			var err error
			if c, at, err = d.quotedField(block, at); err != nil {
				return cells, at, err
			}
		} else {
			for at < len(block) && (!d.stops[block[at]] || len(d.delimiter) > 1 && !d.endsField(block[at:])) {
				at++
			}
			c.end = uint32(at)
		}
		cells = append(cells, c)
		if at == len(block) || isLineEnd(block[at]) {
			return cells, skipLineEnd(block, at), nil
		}
		at += len(d.delimiter)
	}
	return cells, at, faultAt(at, "a row has more than the limit of %d fields", maxColumns)
}

func (d *dialect) endsField(rest []byte) bool {
	return len(rest) == 0 || isLineEnd(rest[0]) || bytes.HasPrefix(rest, d.delimiter)
}

// quotedField reads the field whose opening quote is block[open] and returns the
// offset of the delimiter or line end after it, or of the fault.
func (d *dialect) quotedField(block []byte, open int) (cell, int, error) {
	end := d.closingQuote(block, open)
	if end == len(block) {
		return cell{}, end, faultAt(open, "%w; if quotes are ordinary characters, say so with %s", errUnclosed, option("Quote"))
	}
	at := end + 1
	for at < len(block) && d.isPadding(block[at]) {
		at++
	}
	if !d.endsField(block[at:]) {
		return cell{}, at, faultAt(open, "%w; for other quoting, set %s, or %s", errAfterQuote, option("Quote"), option("Escape"))
	}
	return cell{uint32(open + 1), uint32(end)}, at, nil
}

// closingQuote returns the offset of the quote that closes block[open], or len(block).
func (d *dialect) closingQuote(block []byte, open int) int {
	for end := open + 1; ; end++ {
		from := end
		found := bytes.IndexByte(block[end:], byte(d.quote))
		if found < 0 {
			return len(block)
		}
		end += found
		escapes := 0
		for end-escapes > from && rune(block[end-escapes-1]) == d.escape {
			escapes++
		}
		if escapes%2 == 0 {
			if end+1 == len(block) || rune(block[end+1]) != d.quote {
				return end
			}
			end++
		}
	}
}

func nextLineEnd(block []byte, at int) int {
	if found := bytes.IndexAny(block[at:], "\r\n"); found >= 0 {
		return at + found
	}
	return len(block)
}

func skipLineEnd(block []byte, at int) int {
	if at < len(block) && block[at] == '\r' {
		at++
	}
	if at < len(block) && block[at] == '\n' {
		at++
	}
	return at
}
