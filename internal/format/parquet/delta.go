package parquet

import (
	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/format"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

var deltaPacked delta.BinaryPackedEncoding

// takeDeltas takes a delta-packed sequence of n numbers.
// parquet-go's decoder trusts the sequence's count and widths, fills in for
// missing bytes and does not say where it ended, so this walks it first.
func (c *cursor) takeDeltas(n int) ([]byte, error) {
	const maxBlock = 1 << 16
	start := c.rest
	block, miniblocks, count := c.uvarint(), c.uvarint(), c.uvarint()
	c.uvarint() // the first value
	if c.failed || count != uint64(n) || block > maxBlock || miniblocks == 0 || miniblocks > block {
		return nil, corrupt("the delta header does not describe %d values", n)
	}
	perMiniblock := int(block / miniblocks)
	for left := n - 1; left > 0 && !c.failed; {
		c.uvarint() // the block's least delta
		for _, width := range c.take(miniblocks) {
			if left <= 0 {
				break
			}
			if width > 64 {
				return nil, corrupt("a delta of %d bits", width)
			}
			needed := (min(left, perMiniblock)*int(width) + 7) / 8
			padded := min(perMiniblock*int(width)/8, len(c.rest))
			c.take(uint64(max(needed, padded)))
			left -= perMiniblock
		}
	}
	if c.failed {
		return nil, errShortPage
	}
	return start[:len(start)-len(c.rest)], nil
}

func (d *valueDecoder) deltas64(c *cursor, n int) ([]int64, error) {
	src, err := c.takeDeltas(n)
	if err != nil {
		return nil, err
	}
	if d.int64s, err = deltaPacked.DecodeInt64(d.int64s[:0], src); err != nil {
		return nil, corrupt("%w", err)
	}
	return d.int64s, nil
}

// deltas32 goes by way of 64 bits because DuckDB writes differences of 33 bits
// where other writers let them wrap.
func (d *valueDecoder) deltas32(dst []int32, c *cursor, n int) ([]int32, error) {
	wide, err := d.deltas64(c, n)
	dst = sized(dst, len(wide))
	for i, v := range wide {
		dst[i] = int32(v)
	}
	return dst, err
}

func (d *valueDecoder) deltaIntegers(src []byte, n, width int) (v values, err error) {
	c := cursor{rest: src}
	if width == 4 {
		d.int32s, err = d.deltas32(d.int32s, &c, n)
		return values{count: n, width: width, data: scan.Bytes(d.int32s)}, err
	}
	wide, err := d.deltas64(&c, n)
	return values{count: n, width: width, data: scan.Bytes(wide)}, err
}

// deltaBytes decodes byte arrays stored as their lengths and then their bytes.
// In DELTA_BYTE_ARRAY each also begins with a prefix of the one before it.
// A width other than 0 is the length that all must have.
func (d *valueDecoder) deltaBytes(encoding format.Encoding, src []byte, n, width int) (v values, err error) {
	c := cursor{rest: src}
	hasPrefixes := encoding == format.DeltaByteArray
	if hasPrefixes {
		if d.prefixes, err = d.deltas32(d.prefixes, &c, n); err != nil {
			return values{}, err
		}
	}
	if d.int32s, err = d.deltas32(d.int32s, &c, n); err != nil {
		return values{}, err
	}
	data, offsets := d.data[:0], sized(d.offsets, 1)
	offsets[0] = 0
	var previous []byte
	for i, length := range d.int32s {
		start := len(data)
		if hasPrefixes {
			if uint(d.prefixes[i]) > uint(len(previous)) {
				return values{}, corrupt("a prefix is longer than the value that it comes from")
			}
			data = append(data, previous[:d.prefixes[i]]...)
		}
		data = append(data, c.take(uint64(length))...)
		previous = data[start:]
		switch {
		case c.failed:
			return values{}, errShortPage
		case width != 0 && len(previous) != width:
			return values{}, corrupt("a value of %d bytes in a column of %d-byte values", len(previous), width)
		case len(data) > scan.MaxText:
			return values{}, errHugePage
		}
		offsets = append(offsets, uint32(len(data)))
	}
	d.data, d.offsets = data, offsets
	return values{count: n, data: data, offsets: offsets}, nil
}
