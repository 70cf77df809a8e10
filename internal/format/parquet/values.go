package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/parquet-go/parquet-go/format"
)

var (
	errShortPage = corrupt("the page holds fewer values than its header claims")
	errLongPage  = corrupt("the page holds more values than its header claims")
	errHugeText  = errors.New("its repeated or nested text expands to more than 2 GiB in one piece, which is the limit")
)

// values are some that are not NULL, end to end in their stored type; a boolean takes
// a byte. Either all have one width or offsets delimits them.
type values struct {
	count   int
	data    []byte
	width   int
	offsets []uint32
	// repeats is set if the bytes can be many more than the file holds.
	repeats bool
}

func (v *values) offset(i int) int {
	if v.offsets == nil {
		return i * v.width
	}
	return int(v.offsets[i])
}

func (v *values) at(i int) []byte { return v.data[v.offset(i):v.offset(i+1)] }

// scratch is the borrowed memory that the decoders of one chunk share.
type scratch struct {
	data    []byte
	offsets []uint32
	int32s  []int32
	int64s  []int64
}

func (s *scratch) release() {
	release(&s.data)
	release(&s.offsets)
	release(&s.int32s)
	release(&s.int64s)
}

// A decoder reads a page in any encoding but the dictionary's.
type decoder interface {
	// next returns exactly n values, which point into the page or the scratch.
	next(n int, s *scratch) (values, error)
	// isSpent reports whether the page has no more. If it has, they were counted wrongly.
	isSpent() bool
}

func newDecoder(l *leaf, encoding format.Encoding, src []byte) (decoder, error) {
	switch {
	case encoding == format.Plain && l.physical == format.Boolean:
		bits := newRuns(nil, 1)
		bits.packed, bits.left, bits.isPacked = padded(src), 8*len(src), true
		return &booleans{bits}, nil
	case encoding == format.RLE && l.physical == format.Boolean:
		c := cursor{rest: src}
		return &booleans{newRuns(c.prefixed(), 1)}, nil
	case encoding == format.Plain && l.physical == format.ByteArray:
		return &plainBytes{plainFixed{rest: src}}, nil
	case encoding == format.Plain:
		return &plainFixed{src, l.width}, nil
	case encoding == format.DeltaBinaryPacked && (l.physical == format.Int32 || l.physical == format.Int64):
		d, err := newDeltas(src)
		return &deltaIntegers{d, l.width}, err
	case (encoding == format.DeltaLengthByteArray || encoding == format.DeltaByteArray) && l.isBytes():
		return newDeltaBytes(encoding, src, l.width)
	case encoding == format.ByteStreamSplit && l.width > 0:
		return &splitStreams{src: src, width: l.width}, nil
	}
	return nil, fmt.Errorf("%s values in encoding %d, %s, cannot be read", l.physical, encoding, encoding)
}

type booleans struct{ runs }

func (d *booleans) next(n int, s *scratch) (values, error) {
	_, err := d.readLevels(resize(&s.data, n), 1, &s.int32s)
	return values{count: n, width: 1, data: s.data}, err
}

func (d *booleans) isSpent() bool { return true }

type plainFixed struct {
	rest  []byte
	width int
}

func (d *plainFixed) next(n int, _ *scratch) (values, error) {
	if len(d.rest) < n*d.width {
		return values{}, errShortPage
	}
	v := values{count: n, width: d.width, data: d.rest[:n*d.width]}
	d.rest = d.rest[n*d.width:]
	return v, nil
}

// isSpent accepts the zeros with which some writers end a page.
func (d *plainFixed) isSpent() bool {
	return !slices.ContainsFunc(d.rest, func(b byte) bool { return b != 0 })
}

type plainBytes struct{ plainFixed }

func (d *plainBytes) next(n int, s *scratch) (values, error) {
	src, end := padded(d.rest), len(d.rest)
	if end < 4*n {
		return values{}, errShortPage
	}
	dst, offsets := padded(resize(&s.data, end)), resize(&s.offsets, n+1)
	offsets[0] = 0
	from, to := 0, 0
	for i := range offsets[1:] {
		length := int(binary.LittleEndian.Uint32(src[from : from+4]))
		if from += 4; length > end-from {
			return values{}, errShortPage
		}
		copyShort(dst[to:], src[from:], length)
		from, to = from+length, to+length
		offsets[i+1] = uint32(to)
	}
	d.rest = d.rest[from:]
	return values{count: n, data: dst[:to], offsets: offsets}, nil
}

// copyShort copies n bytes, and perhaps more, between slices that are padded. For short
// texts, a block of fixed size is much faster than their exact length.
func copyShort(dst, src []byte, n int) {
	type part = [16]byte
	if n > 3*len(part{}) {
		copy(dst, src[:n])
		return
	}
	to, from := (*[48]byte)(dst), (*[48]byte)(src)
	*(*part)(to[:]), *(*part)(to[16:]), *(*part)(to[32:]) = part(from[:]), part(from[16:]), part(from[32:])
}

// splitStreams decodes values stored as all their first bytes, then all their
// second bytes, and so on.
type splitStreams struct {
	src         []byte
	width, done int
}

func (d *splitStreams) next(n int, s *scratch) (values, error) {
	width, count := d.width, len(d.src)/d.width
	if n > count-d.done {
		return values{}, errShortPage
	}
	data := resize(&s.data, n*width)
	for stream := range width {
		for i, b := range d.src[stream*count+d.done:][:n] {
			data[i*width+stream] = b
		}
	}
	d.done += n
	return values{count: n, width: width, data: data}, nil
}

func (d *splitStreams) isSpent() bool { return d.done*d.width == len(d.src) }
