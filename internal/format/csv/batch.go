package csv

import (
	"math/bits"
	"slices"
	"sync"
)

// batchCells keeps a batch in the processor's cache while each column visits it.
const batchCells = 2048

// batch tokenises a block, some rows at a time. It takes escapes out of the block's text.
type batch struct {
	*layout
	text  []byte
	cells []cell // row by row
	rows  int
	empty int // rows of the block that have been skipped, and could have been NULLs

	dropped bool // a ragged row of the block has been skipped

	at      int      // the offset of the next record
	masks   []uint64 // a bit for each delimiter, quote and line end, and for the end of the text
	scratch [][]byte // for the builders of text
}

var batches = sync.Pool{New: func() any { return new(batch) }}

// each calls visit for the batches of a block, which must have [slack].
func (b *batch) each(l *layout, text []byte, visit func() error) error {
	b.layout, b.text, b.at, b.empty, b.dropped = l, text, 0, 0, false
	defer func() { b.layout, b.text = nil, nil }()
	quick := len(l.delimiter) == 1 && l.escape < 0
	if quick {
		b.markSpecials()
	}
	// Even a wide table gets several rows, to spread the cost of visiting a column.
	full := l.width * max(min(16, 1+len(text)/l.width), batchCells/l.width)
	for b.at < len(text) {
		b.cells = slices.Grow(b.cells[:0], full)
		for b.at < len(text) && len(b.cells) < full {
			if quick {
				if b.takeRegular(full); b.at == len(text) || len(b.cells) == full {
					break
				}
			}
			if err := b.takeAny(); err != nil {
				return err
			}
		}
		b.rows = len(b.cells) / l.width
		if err := visit(); err != nil {
			return err
		}
	}
	return nil
}

func (b *batch) markSpecials() {
	quote := byte('\n')
	if b.quote >= 0 {
		quote = byte(b.quote)
	}
	last := len(b.text) / 64
	b.masks = slices.Grow(b.masks[:0], last+1)[:last+1]
	mark(b.masks, b.text[:len(b.masks)*64], b.delimiter[0], quote)
	b.masks[last] |= 1 << (len(b.text) % 64)
}

// takeRegular adds rows until there are so many cells, or up to one that needs [batch.takeAny].
func (b *batch) takeRegular(full int) {
	text, masks, cells := b.text, b.masks, b.cells[:full]
	delimiter, n, start := b.delimiter[0], len(b.cells), b.at
	word := start / 64
	mask := masks[word] &^ (1<<(start%64) - 1)
	next := func() int {
		for mask == 0 {
			word++
			mask = masks[word]
		}
		at := word*64 + bits.TrailingZeros64(mask)
		mask &= mask - 1
		return at
	}
	for n < full && !b.isComment(text[start:]) {
		first, last, doubled := n, n+b.width-1, false
		var at int
		for {
			if at = next(); at >= len(text) {
				return
			}
			c, stop := cell{uint32(start), uint32(at)}, text[at]
			if stop == delimiter && n < last {
				cells[n], n, start = c, n+1, at+1
				continue
			}
			if at == start && rune(stop) == b.quote {
				for {
					if at = next(); at+1 >= len(text) {
						return
					}
					if text[at] == stop {
						if text[at+1] != stop {
							break
						}
						next()
						doubled = true
					}
				}
				c = cell{uint32(start + 1), uint32(at)}
				if at++; next() != at {
					return
				}
				if stop = text[at]; stop == delimiter && n < last {
					cells[n], n, start = c, n+1, at+1
					continue
				}
			}
			if n < last || !isLineEnd(stop) {
				return
			}
			cells[n], n, start = c, n+1, at+1
			break
		}
		if text[at] == '\r' && start < len(text) && text[start] == '\n' {
			start = next() + 1
		}
		if c := cells[first]; (c.start == c.end || text[c.start]-'!' > '~'-'!') && b.isSkipped(cells[first:n]) {
			n = first
		} else if doubled {
			b.unescapeAll(cells[first:n])
		}
		b.cells, b.at = cells[:n], start
	}
}

// isSkipped reports whether a record of the table's width is left out as empty, and counts it.
func (b *batch) isSkipped(record []cell) bool {
	switch {
	case !b.isEmpty(record, b.text):
		return false
	case b.width == 1 && record[0].start < record[0].end: // a line of spaces
		return true
	case !b.keepEmpty:
		b.empty++
	}
	return !b.keepEmpty
}

func (b *batch) unescapeAll(record []cell) {
	for i, c := range record {
		if b.isQuoted(c, b.text) {
			record[i].end = c.start + uint32(len(b.unescape(c.of(b.text))))
		}
	}
}

// takeAny adds the next record, unless it is no row.
func (b *batch) takeAny() error {
	before, start := len(b.cells), b.at
	cells, next, err := b.record(b.cells, b.text, start)
	if err != nil {
		return err
	}
	record := cells[before:]
	b.cells, b.at = cells[:before], next
	switch {
	case len(record) == b.width:
		if b.isSkipped(record) {
			return nil
		}
	case b.isEmpty(record, b.text):
		return nil
	case b.ragged == RaggedSkip:
		b.dropped = true
		return nil
	case b.ragged == RaggedPad && len(record) < b.width:
		cells = append(cells, make([]cell, b.width-len(record))...)
	case b.ragged != RaggedPad || !b.isEmpty(record[b.width:], b.text):
		return b.raggedRow(start, len(record))
	}
	b.cells = cells[:before+b.width]
	b.unescapeAll(b.cells[before:])
	return nil
}

func (b *batch) raggedRow(at, fields int) error {
	advice := "look for a missing field or a file cut short"
	if fields > b.width {
		advice = "quote fields that contain the delimiter"
	}
	remedy := "pad or skip such rows"
	if b.ragged == RaggedPad {
		advice, remedy = "only short rows are padded, so "+advice, "skip such rows"
	}
	return faultAt(at, "ragged row: expected %d fields separated by %q, as in the first row, but found %d; %s, or %s with %s; "+
		"for a title above the header set %s, and for another delimiter %s",
		b.width, b.delimiter, fields, advice, remedy, option("RaggedRows"), option("SkipLines"), option("Delimiter"))
}

// column is the cells of one column of a batch: the first of them, and every so many after it.
type column struct {
	text  []byte
	cells []cell
	step  int
}

// from leaves out so many rows.
func (c column) from(row int) column {
	c.cells = c.cells[min(row*c.step, len(c.cells)):]
	return c
}

// column returns one in which NULL for every type is an empty field without quotes.
func (b *batch) column(position int) column {
	column := column{b.text, b.cells[min(position, len(b.cells)):], b.width}
	if !b.spaced && !b.allQuoted && len(b.nullValues) == 0 {
		return column
	}
	for i := position; i < len(b.cells); i += b.width {
		c := &b.cells[i]
		quoted, s := b.isQuoted(*c, b.text), c.of(b.text)
		value := trim(s)
		switch {
		case quoted && !b.allQuoted:
		case len(s) == 0, isAmong(value, b.nullValues), len(value) == 0 && b.spaced:
			*c = cell{}
		case b.spaced && !quoted:
			c.start += uint32(cap(s) - cap(value))
			c.end = c.start + uint32(len(value))
		}
	}
	return column
}

func isAmong(s []byte, words []string) bool {
	for _, word := range words {
		if string(s) == word {
			return true
		}
	}
	return false
}
