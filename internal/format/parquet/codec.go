package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// codec is a compression format.
type codec struct {
	// decode fills dst, which has slack, exactly. It allocates nothing on the word of src.
	decode func(dst, src []byte) error
	// maxRatio bounds what the format can expand one byte to.
	maxRatio int
}

var codecs = map[format.CompressionCodec]codec{
	format.Snappy: {decodeSnappy, 32},
	format.Gzip:   {decodeGzip, 1 << 11},
	format.Brotli: {decodeBrotli, 1 << 21},
	format.Zstd:   {decodeZstd, 1 << 16},
	format.Lz4Raw: {decodeLZ4, 1 << 8},
	format.Lz4:    {decodeHadoopLZ4, 1 << 8},
}

var errPageSize = errors.New("the page does not expand to the size in its header")

func filled(dst []byte, n int, err error) error {
	if err == nil && n != len(dst) {
		return errPageSize
	}
	return err
}

var gzipReaders = sync.Pool{New: func() any { return new(gzip.Reader) }}

func decodeGzip(dst, src []byte) error {
	r := gzipReaders.Get().(*gzip.Reader)
	defer gzipReaders.Put(r)
	if err := r.Reset(bytes.NewReader(src)); err != nil {
		return err
	}
	return drain(dst, r)
}

func decodeBrotli(dst, src []byte) error { return drain(dst, brotli.NewReader(bytes.NewReader(src))) }

// drain reads a stream to its end, where its checksum is.
func drain(dst []byte, r io.Reader) error {
	if _, err := io.ReadFull(r, dst); err != nil {
		return err
	}
	n, err := io.ReadFull(r, make([]byte, 1))
	switch {
	case n > 0:
		return errPageSize
	case errors.Is(err, io.EOF):
		return nil
	}
	return err
}

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecodeAllCapLimit(true))
})

func decodeZstd(dst, src []byte) error {
	d, err := zstdDecoder()
	if err != nil {
		return err
	}
	out, err := d.DecodeAll(src, dst[:0])
	if len(out) > 0 && len(dst) > 0 && &out[0] != &dst[0] {
		copy(dst, out)
	}
	return filled(dst, len(out), err)
}

func decodeLZ4(dst, src []byte) error {
	n, err := lz4.UncompressBlock(src, dst)
	return filled(dst, n, err)
}

// decodeHadoopLZ4 reads blocks that each follow their two sizes. Under the same name,
// some writers store one bare block.
func decodeHadoopLZ4(dst, src []byte) error {
	rest, room := src, dst
	for len(rest) >= 8 {
		size, stored := int(binary.BigEndian.Uint32(rest)), int(binary.BigEndian.Uint32(rest[4:]))
		if size > len(room) || stored > len(rest)-8 || decodeLZ4(room[:size], rest[8:8+stored]) != nil {
			break
		}
		rest, room = rest[8+stored:], room[size:]
	}
	if len(rest) == 0 && len(room) == 0 {
		return nil
	}
	return decodeLZ4(dst, src)
}
