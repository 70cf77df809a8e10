package parquet

import (
	"encoding/binary"
	"errors"
	"unsafe"

	"github.com/klauspost/compress/snappy"
)

var errSnappy = errors.New("the data is malformed")

// decodeSnappy is made for pages of numbers, where each value is a few literal bytes and
// a short copy, in lengths that branches cannot predict. It takes a quarter less time
// than the library over those and over text, but more over long repeats.
func decodeSnappy(dst, src []byte) error {
	size, s := binary.Uvarint(src)
	if s <= 0 || size != uint64(len(dst)) {
		return errPageSize
	}
	if len(dst) > 3*len(src) {
		_, err := snappy.Decode(dst, src)
		return err
	}
	for d := 0; ; {
		if d, s = snappyPairs(dst, src, d, s); s == len(src) {
			return filled(dst, d, nil)
		}
		if d, s = snappyElement(dst, src, d, s); s < 0 {
			return errSnappy
		}
	}
}

// snappyCopies has, by its tag, the length of a copy in the low byte, the high bits of
// its offset in the next, and then a mask for the bits of the offset that follow the tag.
// Other tags have a length past any limit.
var snappyCopies = func() (table [256]uint32) {
	for tag := range uint32(256) {
		switch tag & 3 {
		case 1:
			table[tag] = 4 + tag>>2&7 | tag>>5<<8 | 0xff<<16
		case 2:
			table[tag] = 1 + tag>>2 | 0xffff<<16
		default:
			table[tag] = 0xff
		}
	}
	return table
}()

// snappyPairs decodes short copies, each perhaps after a short literal, until it meets
// anything else or nears an end. It moves 16 bytes for each, whatever their length.
func snappyPairs(dst, src []byte, d, s int) (_, _ int) {
	type block = [16]byte
	const margin = 2*len(block{}) + 8
	to, from := unsafe.Pointer(unsafe.SliceData(dst)), unsafe.Pointer(unsafe.SliceData(src))
	for lastD, lastS := len(dst)-margin, len(src)-margin; d < lastD && s < lastS; {
		// The next tag depends on this one, so the chain between them is kept short: one load serves both.
		word := *(*uint64)(unsafe.Add(from, s))
		isLiteral := uint64(int64(word&3-1) >> 63) // as a mask, since Go would branch
		skipBits := (word&0xfc*2 + 16) & isLiteral
		skip := int(skipBits >> 3)
		if word >>= skipBits & 63; skip > 5 {
			if skip > 1+len(block{}) {
				break
			}
			word = *(*uint64)(unsafe.Add(from, s+skip))
		}
		*(*block)(unsafe.Add(to, d)) = *(*block)(unsafe.Add(from, s+1))
		d, s = d+skip+int(isLiteral), s+skip

		entry := snappyCopies[byte(word)]
		length, offset := int(byte(entry)), int(entry&0xff00|uint32(word)>>8&(entry>>16))
		if length > len(block{}) || offset < length || offset > d {
			break
		}
		*(*block)(unsafe.Add(to, d)) = *(*block)(unsafe.Add(to, d-offset))
		d, s = d+length, s+1+int(word&3)
	}
	return d, s
}

// snappyElement decodes any one element. The place in src is negative if it is malformed.
func snappyElement(dst, src []byte, d, s int) (_, _ int) {
	tag := int(src[s])
	length, extra := tag>>2+1, [4]int{max(0, tag>>2-59), 1, 2, 4}[tag&3]
	if s += 1 + extra; s > len(src) {
		return 0, -1
	}
	var number int64
	for i, b := range src[s-extra : s] {
		number |= int64(b) << (8 * i)
	}
	switch tag & 3 {
	case 0:
		if extra == 0 {
			number = int64(length) - 1
		}
		if number >= int64(min(len(src)-s, len(dst)-d)) {
			return 0, -1
		}
		length = copy(dst[d:], src[s:s+int(number)+1])
		return d + length, s + length
	case 1:
		length, number = 4+tag>>2&7, number|int64(tag>>5)<<8
	}
	if number == 0 || number > int64(d) || length > len(dst)-d {
		return 0, -1
	}
	for from, end := d-int(number), d+length; d < end; { // an overlap repeats
		d += copy(dst[d:end], dst[from:d])
	}
	return d, s
}
