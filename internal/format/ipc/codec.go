package ipc

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

// codec expands src, which claims to hold size bytes.
type codec func(src []byte, size int64) ([]byte, error)

// codecs is in the order of CompressionType, in Message.fbs.
var codecs = []codec{expandLZ4, expandZstd}

// notCompressed is the claimed size of a buffer that a writer left as it was.
const notCompressed = -1

// claimedSize returns the size that a buffer of a compressed batch says it expands to.
func claimedSize(stored []byte) (int64, error) {
	switch {
	case len(stored) == 0:
		return 0, nil
	case len(stored) < 8 || word(stored, 0) < notCompressed:
		return 0, corrupt("a compressed buffer has no valid size")
	case word(stored, 0) == notCompressed:
		return int64(len(stored) - 8), nil
	case word(stored, 0) > maxExpanded:
		return 0, fmt.Errorf("a compressed buffer claims %d bytes, and the limit is %d; write smaller record batches", word(stored, 0), int64(maxExpanded))
	}
	return word(stored, 0), nil
}

func (c codec) expand(stored *memory.Buffer) (*memory.Buffer, error) {
	size, err := claimedSize(stored.Bytes())
	switch {
	case err != nil || size == 0:
		return noBytes, err
	case word(stored.Bytes(), 0) == notCompressed:
		return memory.SliceBuffer(stored, 8, int(size)), nil
	}
	data, err := c(stored.Bytes()[8:], size)
	if err != nil {
		return nil, corrupt("a compressed buffer does not expand to the %d bytes that it claims: %w", size, err)
	}
	return memory.NewBufferBytes(data), nil
}

// credible is the size up to which the claim of some compressed bytes is taken on trust.
func credible(src []byte) int64 { return 1<<20 + 32*int64(len(src)) }

// readClaimed reads size bytes. Past the first so many, it allocates only as they arrive.
func readClaimed(r io.Reader, size, first int64) ([]byte, error) {
	var data []byte
	for room := first; int64(len(data)) < size; room *= 4 {
		grown := make([]byte, min(room, size))
		if _, err := io.ReadFull(r, grown[copy(grown, data):]); err != nil {
			return nil, err
		}
		data = grown
	}
	return data, nil
}

var errLonger = errors.New("it is longer")

// readExactly reads to the end, which is where a checksum is verified.
func readExactly(r io.Reader, size, first int64) ([]byte, error) {
	data, err := readClaimed(r, size, first)
	if err != nil {
		return nil, err
	}
	if n, err := io.ReadFull(r, make([]byte, 1)); n > 0 {
		return nil, errLonger
	} else if err != io.EOF { //nolint:errorlint // a wrapped one is a frame cut short
		return nil, err
	}
	return data, nil
}

func expandLZ4(src []byte, size int64) ([]byte, error) {
	return readExactly(lz4.NewReader(bytes.NewReader(src)), size, credible(src))
}

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecodeAllCapLimit(true))
})

func expandZstd(src []byte, size int64) ([]byte, error) {
	if size > credible(src) {
		d, err := zstd.NewReader(bytes.NewReader(src), zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		if err != nil {
			return nil, err
		}
		defer d.Close()
		return readExactly(d, size, credible(src))
	}
	d, err := zstdDecoder()
	if err != nil {
		return nil, err
	}
	// With spare room, the decoder copies in whole words.
	data, err := d.DecodeAll(src, make([]byte, 0, size+32))
	if err == nil && int64(len(data)) != size {
		err = fmt.Errorf("it has %d", len(data))
	}
	return data, err
}
