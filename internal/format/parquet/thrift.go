package parquet

import "iter"

// Type codes of Thrift's compact protocol.
const (
	thriftTrue = iota + 1
	thriftFalse
	thriftByte
	thriftInt16
	thriftInt32
	thriftInt64
	thriftDouble
	thriftBinary
	thriftList
	thriftSet
	thriftMap
	thriftStruct
	thriftUUID
)

const maxThriftDepth = 32

// item is the Thrift value at a cursor. To read it as what it is not fails the cursor.
// Nothing is allocated on a length's word.
type item struct {
	c     *cursor
	code  byte
	depth uint8
}

func (c *cursor) root() item { return item{c, thriftStruct, 0} }

func (v item) is(first, last byte) bool {
	if v.code < first || v.code > last || v.depth > maxThriftDepth {
		v.c.fail()
	}
	return !v.c.failed
}

func (v item) integer() int64 {
	v.is(thriftInt16, thriftInt64)
	return v.c.varint()
}

// count reads a number of 32 bits that cannot be negative.
func (v item) count() int {
	n := v.integer()
	if n>>31 != 0 {
		v.c.fail()
		return 0
	}
	return int(n)
}

// flag reads a boolean field, whose value is in its type code.
func (v item) flag() bool { return v.is(thriftTrue, thriftFalse) && v.code == thriftTrue }

func (v item) bytes() []byte {
	v.is(thriftBinary, thriftBinary)
	return v.c.take(v.c.uvarint())
}

// fields yields those of a struct, by their numbers, and skips any that the loop leaves unread.
func (v item) fields() iter.Seq2[int, item] {
	return func(yield func(int, item) bool) {
		for id := 0; v.is(thriftStruct, thriftStruct); {
			header := v.c.byte()
			if header == 0 {
				return
			}
			if id += int(header >> 4); header>>4 == 0 {
				id = int(v.c.varint())
			}
			field, before := item{v.c, header & 15, v.depth + 1}, len(v.c.rest)
			if !yield(id, field) {
				return
			}
			if len(v.c.rest) == before && field.code != thriftTrue && field.code != thriftFalse {
				field.skip()
			}
		}
	}
}

// elements yields those of a list, which the loop must read.
func (v item) elements() iter.Seq[item] {
	return func(yield func(item) bool) {
		v.is(thriftList, thriftSet)
		header := v.c.byte()
		n := uint64(header >> 4)
		if n == 15 {
			n = v.c.uvarint()
		}
		for n > 0 && !v.c.failed && yield(item{v.c, header & 15, v.depth + 1}) {
			n--
		}
	}
}

// skip returns the bytes of the value.
func (v item) skip() []byte {
	start := v.c.rest
	switch v.code {
	case thriftTrue, thriftFalse, thriftByte:
		v.c.take(1)
	case thriftInt16, thriftInt32, thriftInt64:
		v.c.uvarint()
	case thriftDouble:
		v.c.take(8)
	case thriftUUID:
		v.c.take(16)
	case thriftBinary:
		v.bytes()
	case thriftList, thriftSet:
		for e := range v.elements() {
			e.skip()
		}
	case thriftStruct:
		for range v.fields() {
			continue
		}
	default: // also a map, which Parquet never uses
		v.c.fail()
	}
	return start[:len(start)-len(v.c.rest)]
}
