package parquet

import (
	"errors"
	"fmt"

	"github.com/parquet-go/parquet-go/format"
)

var (
	errShortPage = corrupt("the page holds fewer values than its header claims")
	errLongPage  = corrupt("the page holds more values than its header claims")
	errHugePage  = errors.New("the page decodes to more than 2 GiB")
)

// values are the values of a page that are not NULL, end to end in their stored
// type; a boolean takes a byte. Either all have one width or offsets delimits them.
type values struct {
	count   int
	data    []byte
	width   int
	offsets []uint32
}

func (v *values) offset(i int) int {
	if v.offsets == nil {
		return i * v.width
	}
	return int(v.offsets[i])
}

func (v *values) at(i int) []byte { return v.data[v.offset(i):v.offset(i+1)] }

// valueDecoder decodes every encoding but the dictionary's. Its result points
// into the page or into these buffers, and is valid until the next call.
type valueDecoder struct {
	data     []byte
	offsets  []uint32
	int32s   []int32
	int64s   []int64
	prefixes []int32
}

// decode returns exactly n values.
func (d *valueDecoder) decode(c *column, encoding format.Encoding, src []byte, n int) (values, error) {
	isBytes := c.physical == format.ByteArray || c.physical == format.FixedLenByteArray
	switch {
	case n == 0:
		return values{}, nil
	case encoding == format.Plain && c.physical == format.Boolean:
		return d.plainBooleans(src, n)
	case encoding == format.Plain && c.physical == format.ByteArray:
		return d.plainBytes(src, n)
	case encoding == format.Plain:
		if len(src) < n*c.width {
			return values{}, errShortPage
		}
		return values{count: n, width: c.width, data: src[:n*c.width]}, checkPadding(src[n*c.width:])
	case encoding == format.RLE && c.physical == format.Boolean:
		return d.runBooleans(src, n)
	case encoding == format.DeltaBinaryPacked && (c.physical == format.Int32 || c.physical == format.Int64):
		return d.deltaIntegers(src, n, c.width)
	case (encoding == format.DeltaLengthByteArray || encoding == format.DeltaByteArray) && isBytes:
		return d.deltaBytes(encoding, src, n, c.width)
	case encoding == format.ByteStreamSplit && c.width > 0:
		return d.splitStreams(src, n, c.width)
	}
	return values{}, fmt.Errorf("%s values in encoding %d, %s, cannot be read", c.physical, encoding, encoding)
}

// checkPadding accepts the zeros with which some writers end a page. Anything
// else after the last value means that the values were counted wrongly.
func checkPadding(rest []byte) error {
	for _, b := range rest {
		if b != 0 {
			return errLongPage
		}
	}
	return nil
}

func (d *valueDecoder) plainBooleans(src []byte, n int) (values, error) {
	if len(src)*8 < n {
		return values{}, errShortPage
	}
	d.data = sized(d.data, n)
	for i := range d.data {
		d.data[i] = src[i>>3] >> (i & 7) & 1
	}
	return values{count: n, width: 1, data: d.data}, nil
}

func (d *valueDecoder) runBooleans(src []byte, n int) (v values, err error) {
	c := cursor{rest: src}
	if d.int32s, err = decodeRuns(d.int32s, c.prefixed(), 1, n); err != nil {
		return values{}, err
	}
	d.data = sized(d.data, n)
	for i, b := range d.int32s {
		d.data[i] = byte(min(b, 1))
	}
	return values{count: n, width: 1, data: d.data}, nil
}

func (d *valueDecoder) plainBytes(src []byte, n int) (values, error) {
	if len(src) < 4*n {
		return values{}, errShortPage
	}
	d.data, d.offsets = sized(d.data, len(src)-4*n), sized(d.offsets, n+1)
	data, offsets := d.data[:0], d.offsets
	offsets[0] = 0
	c := cursor{rest: src}
	for i := range n {
		data = append(data, c.prefixed()...)
		offsets[i+1] = uint32(len(data))
	}
	if c.failed {
		return values{}, errShortPage
	}
	return values{count: n, data: data, offsets: offsets}, checkPadding(c.rest)
}

// splitStreams decodes values stored as all their first bytes, then all their
// second bytes, and so on.
func (d *valueDecoder) splitStreams(src []byte, n, width int) (values, error) {
	if len(src) != n*width {
		return values{}, corrupt("%d bytes for %d values of %d bytes", len(src), n, width)
	}
	d.data = sized(d.data, len(src))
	data := d.data
	for stream := range width {
		for i, b := range src[stream*n : (stream+1)*n] {
			data[i*width+stream] = b
		}
	}
	return values{count: n, width: width, data: data}, nil
}
