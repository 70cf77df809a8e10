package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"sync"

	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/compress/brotli"
	"github.com/parquet-go/parquet-go/compress/gzip"
	"github.com/parquet-go/parquet-go/compress/snappy"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// codec is a compression format.
type codec struct {
	// decode decompresses src, into dst if it fits; len(dst) is the expected size.
	decode func(dst, src []byte) ([]byte, error)
	// maxRatio bounds what the format can expand one byte to.
	maxRatio int
}

// Zstandard and LZ4 bypass parquet-go's wrappers: the first allocates what a
// frame claims, and the second doubles its buffer for ever on a damaged block.
var codecs = map[format.CompressionCodec]codec{
	format.Snappy: {decodeSnappy, 32},
	format.Gzip:   {new(gzip.Codec).Decode, 1 << 11},
	format.Brotli: {new(brotli.Codec).Decode, 1 << 21},
	format.Zstd:   {decodeZstd, 1 << 16},
	format.Lz4Raw: {decodeLZ4, 1 << 8},
}

// A page larger than this must have its size confirmed by the footer.
const largePage = 16 << 20

func (p *pages) decompress(src []byte, size int) ([]byte, error) {
	if p.meta.Codec == format.Uncompressed || len(src) == 0 && size == 0 {
		return src, nil
	}
	c, ok := codecs[p.meta.Codec]
	if !ok {
		return nil, fmt.Errorf("compression %s cannot be read", p.meta.Codec)
	}
	if size < 0 || size > len(src)*c.maxRatio || size > largePage && int64(size) > p.meta.TotalUncompressedSize {
		return nil, corrupt("a page of %d bytes claims to expand to %d", len(src), size)
	}
	// The spare byte lets a stream decoder see the end without growing the buffer.
	p.inflated = sized(p.inflated, size+1)
	data, err := c.decode(p.inflated[:size], src)
	if err != nil {
		return nil, corrupt("%s: %w", p.meta.Codec, err)
	}
	if len(data) != size {
		return nil, corrupt("the page expands to %d bytes, not the %d in its header", len(data), size)
	}
	return data, nil
}

func decodeSnappy(dst, src []byte) ([]byte, error) {
	if size, _ := binary.Uvarint(src); size != uint64(len(dst)) {
		return nil, errors.New("the block and its page header differ in size")
	}
	return new(snappy.Codec).Decode(dst, src)
}

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecodeAllCapLimit(true))
})

func decodeZstd(dst, src []byte) ([]byte, error) {
	d, err := zstdDecoder()
	if err != nil {
		return nil, err
	}
	return d.DecodeAll(src, dst[:0])
}

func decodeLZ4(dst, src []byte) ([]byte, error) {
	n, err := lz4.UncompressBlock(src, dst)
	if err != nil {
		return nil, err
	}
	return dst[:n], nil
}
