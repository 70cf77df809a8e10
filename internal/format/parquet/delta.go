package parquet

import (
	"github.com/parquet-go/bitpack"
	"github.com/parquet-go/parquet-go/format"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// deltas decodes a sequence in DELTA_BINARY_PACKED. Numbers of 32 bits go by way of 64,
// because DuckDB writes differences of 33 bits where other writers let them wrap.
type deltas struct {
	cursor
	miniblocks, perMiniblock int
	left                     int // numbers in the miniblocks to come

	least, last int64   // the block's least difference, and the last number decoded
	widths      []byte  // of the block's miniblocks to come
	ready       []int64 // decoded and yet to be read
	buffer      []int64
}

func newDeltas(src []byte) (deltas, error) {
	const maxBlock = 1 << 20
	d := deltas{cursor: cursor{rest: src}}
	block, miniblocks, count := d.uvarint(), d.uvarint(), d.uvarint()
	d.last = d.varint()
	if d.failed || count>>31 != 0 || block == 0 || block > maxBlock || miniblocks == 0 || miniblocks > block || block%(8*miniblocks) != 0 {
		return d, corrupt("the delta header is malformed")
	}
	d.miniblocks, d.perMiniblock = int(miniblocks), int(block/miniblocks)
	if count > 0 {
		d.left, d.ready = int(count)-1, []int64{d.last}
	}
	return d, nil
}

// miniblock takes the next n differences.
func (d *deltas) miniblock() (packed []byte, width uint, n int, err error) {
	if len(d.widths) == 0 {
		d.least = d.varint()
		d.widths = d.take(uint64(d.miniblocks))
	}
	if d.failed || d.left == 0 {
		return nil, 0, 0, errShortPage
	}
	bits, n := int(d.widths[0]), min(d.left, d.perMiniblock)
	if bits > 64 {
		return nil, 0, 0, corrupt("a delta of %d bits", bits)
	}
	// The padding of the last one may be missing.
	if packed = d.take(uint64(max((n*bits+7)/8, min(d.perMiniblock*bits/8, len(d.rest))))); d.failed {
		return nil, 0, 0, errShortPage
	}
	d.widths, d.left = d.widths[1:], d.left-n
	return packed, uint(bits), n, nil
}

func (d *deltas) read(dst []int64) error {
	for {
		n := copy(dst, d.ready)
		if dst, d.ready = dst[n:], d.ready[n:]; len(dst) == 0 {
			return nil
		}
		packed, width, n, err := d.miniblock()
		if err != nil {
			return err
		}
		if len(d.buffer) < n {
			d.buffer = make([]int64, n)
		}
		numbers, last, least := d.buffer[:n], d.last, d.least
		if width == 0 {
			clear(numbers)
		} else {
			bitpack.Unpack(numbers, padded(packed), width)
		}
		for i, delta := range numbers {
			last += least + delta
			numbers[i] = last
		}
		d.ready, d.last = numbers, last
	}
}

func (d *deltas) isSpent() bool { return d.left == 0 && len(d.ready) == 0 }

// takeDeltas returns the sequence that starts src, and what follows it.
func takeDeltas(src []byte) (d deltas, rest []byte, err error) {
	d, err = newDeltas(src)
	ahead := d
	for err == nil && ahead.left > 0 {
		_, _, _, err = ahead.miniblock()
	}
	return d, ahead.rest, err
}

type deltaIntegers struct {
	deltas
	width int
}

func (d *deltaIntegers) next(n int, s *scratch) (values, error) {
	wide := resize(&s.int64s, n)
	err := d.read(wide)
	if d.width == 8 {
		return values{count: n, width: 8, data: cast[byte](wide)}, err
	}
	narrow := resize(&s.int32s, n)
	for i, v := range wide {
		narrow[i] = int32(v)
	}
	return values{count: n, width: 4, data: cast[byte](narrow)}, err
}

// deltaBytes decodes byte arrays stored as their lengths and then their bytes.
// In DELTA_BYTE_ARRAY each also begins with a prefix of the one before it.
type deltaBytes struct {
	prefixes, suffixes deltas
	hasPrefixes        bool
	rest               []byte
	previous           []byte
	width              int // that all must have, or 0
}

func newDeltaBytes(encoding format.Encoding, src []byte, width int) (_ decoder, err error) {
	d := &deltaBytes{hasPrefixes: encoding == format.DeltaByteArray, width: width}
	if d.hasPrefixes {
		if d.prefixes, src, err = takeDeltas(src); err != nil {
			return nil, err
		}
	}
	d.suffixes, d.rest, err = takeDeltas(src)
	return d, err
}

func (d *deltaBytes) next(n int, s *scratch) (values, error) {
	lengths := resize(&s.int64s, 2*n)
	prefixes, suffixes := lengths[:n], lengths[n:]
	v := values{count: n, offsets: resize(&s.offsets, n+1), repeats: d.hasPrefixes}
	if err := d.measure(prefixes, suffixes, v.offsets); err != nil {
		return v, err
	}
	size := int(v.offsets[n])
	if !d.hasPrefixes {
		v.data, d.rest = d.rest[:size], d.rest[size:]
		return v, nil
	}
	v.data = resize(&s.data, size)
	previous, rest := d.previous, d.rest
	for i, prefix := range prefixes {
		value := v.data[v.offsets[i]:v.offsets[i+1]]
		copy(value, previous[:prefix])
		previous, rest = value, rest[copy(value[prefix:], rest):]
	}
	d.previous, d.rest = append(d.previous[:0], previous...), rest
	return v, nil
}

// measure reads and checks the lengths, before any memory is spent on their word.
func (d *deltaBytes) measure(prefixes, suffixes []int64, offsets []uint32) error {
	if err := d.suffixes.read(suffixes); err != nil {
		return err
	}
	if !d.hasPrefixes {
		clear(prefixes)
	} else if err := d.prefixes.read(prefixes); err != nil {
		return err
	}
	previous, stored, size := int64(len(d.previous)), int64(0), int64(0)
	offsets[0] = 0
	for i := range prefixes {
		prefix, suffix := int64(uint32(prefixes[i])), int64(uint32(suffixes[i]))
		if prefix > previous {
			return corrupt("a prefix is longer than the value that it comes from")
		}
		previous, stored, size = prefix+suffix, stored+suffix, size+prefix+suffix
		if d.width != 0 && previous != int64(d.width) {
			return corrupt("a value of %d bytes in a column of %d-byte values", previous, d.width)
		}
		prefixes[i], offsets[i+1] = prefix, uint32(size)
	}
	switch {
	case stored > int64(len(d.rest)):
		return errShortPage
	case size > scan.MaxText:
		return errHugeText
	}
	return nil
}

func (d *deltaBytes) isSpent() bool { return d.suffixes.isSpent() && d.prefixes.isSpent() }
