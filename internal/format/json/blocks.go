package json

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"sync"
)

// block is whole rows in a buffer.
type block struct {
	text   []byte // with room for padding after it
	offset int64  // in the file, as UTF-8
	array  bool
	more   bool // it is not the last
}

func (b block) parser() parser {
	return parser{text: b.text[:len(b.text)+padding], end: len(b.text), array: b.array, more: b.more}
}

// pad writes the zeros that stop a parser in text that is yet to be checked.
func (b block) pad() block {
	clear(b.text[len(b.text):][:padding])
	return b
}

const pooledSize = blockSize + padding

var buffers = sync.Pool{New: func() any { return new([pooledSize]byte) }}

// buffer returns so many bytes, with room for padding. That of a small file is no larger than its piece says.
func buffer(size int) []byte {
	if size > blockSize || size < blockSize/2 {
		return make([]byte, size, size+padding)
	}
	return buffers.Get().(*[pooledSize]byte)[:size]
}

func release(text []byte) {
	if cap(text) == pooledSize {
		buffers.Put((*[pooledSize]byte)(text[:pooledSize]))
	}
}

// fill is [io.ReadFull], but for keeping the end apart from the [io.ErrUnexpectedEOF] of a damaged archive.
func fill(r io.Reader, dst []byte) (n int, err error) {
	for n < len(dst) && err == nil {
		var more int
		more, err = r.Read(dst[n:])
		n += more
	}
	return n, err
}

// cut yields the text in blocks of about the given size, or as large as a row needs.
func cut(ctx context.Context, r io.Reader, size int, l limits) iter.Seq2[block, error] {
	return func(yield func(block, error) bool) {
		b := block{text: buffer(size)}
		for held := 0; ; {
			n, err := fill(r, b.text[held:])
			b.text, b.more = b.text[:held+n], !errors.Is(err, io.EOF)
			if b.offset == 0 {
				b.array = opensArray(b.text)
			}
			switch {
			case ctx.Err() != nil:
				yield(block{}, ctx.Err())
				return
			case !b.more:
				yield(b.pad(), nil)
				return
			case err != nil:
				yield(block{}, &fault{b.offset + int64(len(b.text)), err})
				return
			}
			end := lastRow(b.text, len(b.text), b.array)
			if end == 0 {
				if err := b.mayGrow(l.row); err != nil {
					yield(block{}, err)
					return
				}
			}
			held = len(b.text) - end
			next := block{text: buffer(min(max(size, 2*held), l.row+1)), offset: b.offset + int64(end), array: b.array}
			copy(next.text, b.text[end:])
			if b.text = b.text[:end]; end == 0 {
				release(b.text)
			} else if !yield(b.pad(), nil) {
				return
			}
			b = next
		}
	}
}

// mayGrow looks at the start of a long row, since a lost quote or bracket would make all the rest of the file seem one.
func (b block) mayGrow(limit int) error {
	p := b.pad().parser()
	p.rows(b.offset == 0, func(i int) int { return p.check(i, 0) })
	switch {
	case p.fault != nil && int(p.fault.offset) < p.end-padding: // nearer the end, a token may just be incomplete
		return p.fault.from(b.offset)
	case len(b.text) > limit:
		return &fault{b.offset, fmt.Errorf("a row is longer than %d MiB; if one object wraps all the rows, save the rows alone", limit>>20)}
	}
	return nil
}

// fault is an error at an offset of the text. Lines are counted only when there is one.
type fault struct {
	offset int64
	cause  error
}

func (f *fault) Error() string { return f.cause.Error() }
func (f *fault) Unwrap() error { return f.cause }

func (f *fault) from(base int64) error { return &fault{base + f.offset, f.cause} }

// position reads up to an offset, and returns its line and its column in characters, from 1.
func position(ctx context.Context, r io.Reader, offset int64) (line, column int64, err error) {
	line, column = 1, 1
	text, last := bufio.NewReaderSize(io.LimitReader(r, offset), 64<<10), byte(0)
	for ; offset > 0; offset-- {
		b, err := text.ReadByte()
		if err == nil && offset%blockSize == 0 {
			err = ctx.Err()
		}
		switch {
		case err != nil:
			return 0, 0, err
		case b == '\r' || b == '\n' && last != '\r':
			line, column = line+1, 1
		case b != '\n' && b&0xc0 != 0x80:
			column++
		}
		last = b
	}
	return line, column, nil
}
