package parquet

import "encoding/binary"

// cursor consumes untrusted bytes. Reading past their end gives zero values
// and sets failed for good, so callers check once after several steps.
type cursor struct {
	rest   []byte
	failed bool
}

func (c *cursor) take(n uint64) []byte {
	if n > uint64(len(c.rest)) {
		c.fail()
		return nil
	}
	taken := c.rest[:n]
	c.rest = c.rest[n:]
	return taken
}

func (c *cursor) byte() byte {
	if b := c.take(1); len(b) == 1 {
		return b[0]
	}
	return 0
}

func (c *cursor) uvarint() uint64 {
	v, n := binary.Uvarint(c.rest)
	if n <= 0 {
		c.fail()
		return 0
	}
	c.rest = c.rest[n:]
	return v
}

// prefixed takes a four-byte length and then that many bytes.
func (c *cursor) prefixed() []byte {
	if b := c.take(4); len(b) == 4 {
		return c.take(uint64(binary.LittleEndian.Uint32(b)))
	}
	return nil
}

func (c *cursor) varint() int64 {
	v := c.uvarint()
	return int64(v>>1) ^ -int64(v&1)
}

func (c *cursor) fail() { c.rest, c.failed = nil, true }
