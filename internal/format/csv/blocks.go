package csv

import (
	"bytes"
	"errors"
	"hash/crc32"
	"io"
	"iter"
	"sync"
)

const (
	// blockSize is the share of one task. It does not depend on the number of
	// threads, so neither do the chunks of the result.
	blockSize = 2 << 20
	// slack is the capacity that a buffer has past its text, so that a value can be loaded as whole words.
	slack = 64

	maxRow     = 64 << 20 // bytes, and so for a field
	maxColumns = 100_000
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// buffers holds those for a block of the usual size, which are most of what reading allocates.
var buffers = sync.Pool{New: func() any { return new([pooledSize]byte) }}

const pooledSize = blockSize + blockSize/16

func newBuffer(size int) []byte {
	if size < blockSize/4 || size+slack > pooledSize {
		return make([]byte, 0, size+slack)
	}
	return buffers.Get().(*[pooledSize]byte)[:0]
}

func recycle(buffer []byte) {
	if cap(buffer) == pooledSize {
		buffers.Put((*[pooledSize]byte)(buffer[:pooledSize]))
	}
}

// block is some whole records.
type block struct {
	text   []byte
	offset int64
}

// cutter divides a stream into what lies above the rows, and blocks.
type cutter struct {
	r      io.Reader
	ahead  []byte // what has been read and not handed out
	offset int64  // of ahead
	err    error  // why there is no more to read; io.EOF at the end
	sum    uint32 // of what has been skipped
}

// fill reads until so many bytes are ahead, or there are no more.
func (c *cutter) fill(size int) {
	const firstRead = 8 << 10 // spares a small file a large buffer
	for len(c.ahead) < size && c.err == nil {
		if len(c.ahead)+slack >= cap(c.ahead) {
			room := size
			if c.offset == 0 && len(c.ahead) == 0 {
				room = min(size, firstRead)
			}
			old := c.ahead
			c.ahead = append(newBuffer(room), old...)
			recycle(old)
		}
		var n int
		n, c.err = c.r.Read(c.ahead[len(c.ahead):min(size, cap(c.ahead)-slack)])
		c.ahead = c.ahead[:len(c.ahead)+n]
	}
}

// failure returns the error that stopped reading early.
func (c *cutter) failure() error {
	if c.err == nil || c.err == io.EOF { //nolint:errorlint // an error that wraps it is no clean end
		return nil
	}
	return &fault{c.offset + int64(len(c.ahead)), c.err}
}

func (c *cutter) skip(n int) {
	c.sum = crc32.Update(c.sum, castagnoli, c.ahead[:n])
	c.ahead, c.offset = c.ahead[n:], c.offset+int64(n)
}

// skipLine reports whether there was one.
func (c *cutter) skipLine() bool {
	for {
		end := nextLineEnd(c.ahead, 0)
		if end < len(c.ahead) || c.err != nil {
			c.fill(end + len("\r\n"))
			end = skipLineEnd(c.ahead, end)
			c.skip(end)
			return end > 0
		}
		c.skip(max(0, end-1))
		c.fill(headSize)
	}
}

// blocks yields the rest in blocks of so many bytes and the remainder of a record.
func (c *cutter) blocks(d *dialect, size int) iter.Seq2[block, error] {
	return func(yield func(block, error) bool) {
		for {
			end, err := c.next(d, size)
			if err != nil {
				yield(block{}, err)
			}
			if end == 0 {
				return
			}
			b, rest := block{c.ahead[:end], c.offset}, c.ahead[end:]
			if c.ahead, c.offset = nil, c.offset+int64(end); len(rest) > 0 {
				c.ahead = append(newBuffer(max(len(rest), size+size/64)), rest...)
			}
			if !yield(b, nil) {
				return
			}
		}
	}
}

// next reads ahead until it knows where a block ends.
func (c *cutter) next(d *dialect, size int) (end int, err error) {
	for beyond := 1 + size/64; ; beyond = min(8*beyond, maxRow+len("\r\n")) {
		c.fill(size + beyond)
		// A line end that is the last byte read may be half of a CRLF.
		if end = d.boundary(c.ahead, min(size, len(c.ahead))); end < len(c.ahead) {
			return end, nil
		}
		switch {
		case c.failure() != nil:
			return 0, c.failure()
		case errors.Is(c.err, io.EOF):
			return end, nil
		case beyond > maxRow:
			return 0, from(c.offset, d.tooLong(c.ahead))
		}
	}
}

// tooLong returns the fault of a text whose last record does not end within the limit.
func (d *dialect) tooLong(text []byte) error {
	var cells []cell
	for at := 0; ; {
		record, next, err := d.record(cells[:0], text, at)
		switch {
		case errors.Is(err, errUnclosed):
			return faultAt(at, "unclosed quote, or a field longer than the limit of %d MiB", maxRow>>20)
		case err != nil:
			return err
		case next == len(text):
			return faultAt(at, "a row is longer than the limit of %d MiB", maxRow>>20)
		}
		cells, at = record, next
	}
}

// boundary returns the offset after the first line end outside quotes from text[least]
// on, or len(text). The text starts with a record.
//
// A quote counts only at the start of a field, so this hops from quote to quote, which
// costs little beside parsing.
func (d *dialect) boundary(text []byte, least int) int {
	lineEnd := nextLineEnd(text, least)
	for at := d.outsideQuotes(text[:lineEnd]); d.quote >= 0 && lineEnd < len(text); {
		found := bytes.IndexByte(text[at:lineEnd], byte(d.quote))
		if found < 0 {
			break
		}
		quote := at + found
		switch {
		case len(d.comment) > 0 && d.inComment(text, at, quote):
			at = nextLineEnd(text, quote)
		case d.atFieldStart(text[:quote]):
			at = min(d.closingQuote(text, quote)+1, len(text))
		default:
			at = quote + 1
		}
		if at > lineEnd {
			lineEnd = nextLineEnd(text, at)
		}
	}
	return skipLineEnd(text, lineEnd)
}

// inComment reports whether text[quote] is in one, if text[at:quote] is outside quotes.
func (d *dialect) inComment(text []byte, at, quote int) bool {
	end := bytes.LastIndexAny(text[at:quote], "\r\n")
	return (end >= 0 || at == 0) && d.isComment(text[at+end+1:])
}

// outsideQuotes returns an offset that is, near the end if it can. A lone quote that
// cannot open a field either closes one or lies in one without quotes.
func (d *dialect) outsideQuotes(text []byte) int {
	const near = 1024
	if d.escape >= 0 || len(d.comment) > 0 {
		return 0
	}
	for at := len(text) - 2; at > max(0, len(text)-near); at-- {
		if rune(text[at]) == d.quote && text[at-1] != text[at] && text[at+1] != text[at] && !d.atFieldStart(text[:at]) {
			return at + 1
		}
	}
	return 0
}

// atFieldStart reports whether a field starts after some text, if that ends outside quotes.
func (d *dialect) atFieldStart(before []byte) bool {
	n := len(before)
	for n > 0 && d.isPadding(before[n-1]) {
		n--
	}
	return n == 0 || isLineEnd(before[n-1]) || bytes.HasSuffix(before[:n], d.delimiter)
}
