package parquet

import (
	"errors"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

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
	_ // a map, which Parquet never uses
	thriftStruct
)

const maxThriftDepth = 32

// decodeThrift decodes the struct that starts src and returns its length.
//
// The decoder allocates a list at its claimed length and recurses without
// limit, and neither failure can be recovered from, so a dry run comes first.
func decodeThrift[T format.FileMetaData | format.PageHeader](src []byte, into *T) (int, error) {
	c := cursor{rest: src}
	c.skipThrift(thriftStruct, 0)
	if c.failed {
		return 0, errors.New("malformed or cut short")
	}
	length := len(src) - len(c.rest)
	return length, thrift.Unmarshal(new(thrift.CompactProtocol), src[:length], into)
}

func (c *cursor) skipThrift(code byte, depth int) {
	if depth > maxThriftDepth {
		c.failed = true
		return
	}
	switch code {
	case thriftTrue, thriftFalse, thriftByte:
		c.take(1)
	case thriftInt16, thriftInt32, thriftInt64:
		c.uvarint()
	case thriftDouble:
		c.take(8)
	case thriftBinary:
		c.take(c.uvarint())
	case thriftList, thriftSet:
		header := c.byte()
		n := uint64(header >> 4)
		if n == 15 {
			n = c.uvarint()
		}
		for ; n > 0 && !c.failed; n-- {
			c.skipThrift(header&15, depth+1)
		}
	case thriftStruct:
		for header := c.byte(); header != 0 && !c.failed; header = c.byte() {
			if header>>4 == 0 {
				c.uvarint() // the field's id
			}
			// A boolean field keeps its value in its type code.
			if code := header & 15; code != thriftTrue && code != thriftFalse {
				c.skipThrift(code, depth+1)
			}
		}
	default:
		c.failed = true
	}
}
