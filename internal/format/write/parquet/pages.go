package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math/bits"
	"sync"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

const (
	pageBytes = 1 << 20 // a page ends at the first row boundary that is looked at after so many
	maxPage   = 3 << 29 // sizes have 31 bits, and a codec may add a sixth
)

// chunk is the pages of one leaf in one row group. Its offsets count from its own start.
type chunk struct {
	meta  format.ColumnMetaData
	pages []byte
}

// encoder makes a chunk. Its buffers are kept for the next.
type encoder struct {
	leaf *leaf
	meta format.ColumnMetaData
	shredded
	dictionary
	page, runs, compressed, pages []byte
}

var encoders = sync.Pool{New: func() any { return new(encoder) }}

func encodeChunk(l *leaf, parts []arrow.Array, codec format.CompressionCodec) (chunk, error) {
	e := encoders.Get().(*encoder)
	defer func() {
		e.reset()
		e.entries.reset()
		e.definitions, e.repetitions, e.pages = e.definitions[:0], e.repetitions[:0], e.pages[:0]
		encoders.Put(e)
	}()
	for _, a := range parts {
		if err := e.add(l, a); err != nil {
			return chunk{}, err
		}
	}
	e.leaf = l
	e.meta = format.ColumnMetaData{
		Type: l.physical, PathInSchema: l.path, Codec: codec, NumValues: int64(len(e.definitions)),
		Encoding: []format.Encoding{format.Plain, format.RLE},
	}
	if err := e.encode(); err != nil {
		return chunk{}, err
	}
	e.meta.TotalCompressedSize = int64(len(e.pages))
	return chunk{e.meta, bytes.Clone(e.pages)}, nil
}

func (v *values) count() int { return len(v.int32s) + len(v.int64s) + len(v.texts) }

func (e *encoder) encode() error {
	encoding, distinct := format.Plain, &e.values
	if e.findEntries() {
		encoding, distinct = format.RLEDictionary, &e.entries
	}
	if e.leaf.isString() {
		for _, text := range distinct.texts {
			if !utf8.ValidString(text) {
				return fmt.Errorf("the text %.40q is not UTF-8, as Parquet requires; cast the column to binary", text)
			}
		}
	}
	stats := &e.meta.Statistics
	stats.NullCount = int64(len(e.definitions) - e.count())
	stats.MinValue, stats.MaxValue = distinct.bounds(e.leaf.storage)

	if encoding == format.RLEDictionary {
		e.page = distinct.appendPlain(e.page[:0], e.leaf.physical, 0, distinct.count())
		header := format.DictionaryPageHeader{NumValues: int32(distinct.count()), Encoding: format.Plain}
		if err := e.finishPage(format.PageHeader{Type: format.DictionaryPage, DictionaryPageHeader: thrift.New(header)}); err != nil {
			return err
		}
		e.meta.Encoding, e.meta.DataPageOffset = append(e.meta.Encoding, encoding), int64(len(e.pages))
		e.meta.EncodingStats = []format.PageEncodingStats{{PageType: format.DictionaryPage, Encoding: format.Plain, Count: 1}}
	}
	pages := format.PageEncodingStats{PageType: format.DataPage, Encoding: encoding}
	for from := (position{}); from.level < len(e.definitions); pages.Count++ {
		to := e.pageEnd(from, encoding)
		if err := e.dataPage(from, to, encoding); err != nil {
			return err
		}
		from = to
	}
	e.meta.EncodingStats = append(e.meta.EncodingStats, pages)
	return nil
}

func (e *encoder) findEntries() bool {
	switch {
	case e.leaf.physical == format.Boolean:
		return false
	case len(e.int32s) > 0:
		return numberEntries(&e.dictionary, &e.entries.int32s, e.int32s)
	case len(e.int64s) > 0:
		return numberEntries(&e.dictionary, &e.entries.int64s, e.int64s)
	}
	return textEntries(&e.dictionary, e.texts) && e.entries.plainSize(0, e.entries.count()) <= 8*pageBytes
}

// position counts the levels and the values before the start of a row.
type position struct{ level, value int }

func (e *encoder) pageEnd(at position, encoding format.Encoding) position {
	const stride = 256
	for size := 0; size < pageBytes && at.level < len(e.definitions); {
		end := min(at.level+stride, len(e.definitions))
		for end < len(e.repetitions) && e.repetitions[end] != 0 {
			end++
		}
		n := bytes.Count(e.definitions[at.level:end], []byte{e.leaf.definition})
		if size += (end - at.level) / 8; encoding == format.Plain {
			size += e.plainSize(at.value, at.value+n)
		} else {
			size += 2 * n
		}
		at = position{end, at.value + n}
	}
	return at
}

func (v *values) plainSize(from, to int) int {
	size := 4 * (to - from)
	if len(v.int64s) > 0 {
		size *= 2
	} else if len(v.texts) > 0 {
		for _, text := range v.texts[from:to] {
			size += len(text)
		}
	}
	return size
}

func (v *values) appendPlain(dst []byte, physical format.Type, from, to int) []byte {
	switch physical {
	case format.Boolean:
		packed := extend(&dst, (to-from+7)/8)
		clear(packed)
		for i, b := range v.int32s[from:to] {
			packed[i>>3] |= byte(b) << (i & 7)
		}
	case format.Int32, format.Float:
		dst = append(dst, scan.Bytes(v.int32s[from:to])...)
	case format.Int64, format.Double:
		dst = append(dst, scan.Bytes(v.int64s[from:to])...)
	default:
		for _, text := range v.texts[from:to] {
			if physical == format.ByteArray {
				dst = binary.LittleEndian.AppendUint32(dst, uint32(len(text)))
			}
			dst = append(dst, text...)
		}
	}
	return dst
}

func (e *encoder) dataPage(from, to position, encoding format.Encoding) (err error) {
	e.page = e.page[:0]
	if e.leaf.repetition > 0 {
		if err := e.addLevels(e.repetitions[from.level:to.level], e.leaf.repetition); err != nil {
			return err
		}
	}
	if err := e.addLevels(e.definitions[from.level:to.level], e.leaf.definition); err != nil {
		return err
	}
	if encoding == format.Plain {
		e.page = e.appendPlain(e.page, e.leaf.physical, from.value, to.value)
	} else {
		runs := rle.Encoding{BitWidth: max(bits.Len(uint(e.entries.count()-1)), 1)}
		if e.runs, err = runs.EncodeInt32(e.runs, e.indices[from.value:to.value]); err != nil {
			return err
		}
		e.page = append(append(e.page, byte(runs.BitWidth)), e.runs...)
	}
	levels := to.level - from.level
	if levels > maxPage {
		return errTooLarge
	}
	return e.finishPage(format.PageHeader{Type: format.DataPage, DataPageHeader: thrift.New(format.DataPageHeader{
		NumValues: int32(levels), Encoding: encoding, DefinitionLevelEncoding: format.RLE, RepetitionLevelEncoding: format.RLE,
		Statistics: format.Statistics{NullCount: int64(levels - (to.value - from.value))}, // written even if it is not set
	})})
}

func (e *encoder) addLevels(levels []uint8, highest uint8) (err error) {
	e.runs, err = (&rle.Encoding{BitWidth: bits.Len8(highest)}).EncodeLevels(e.runs, levels)
	e.page = append(binary.LittleEndian.AppendUint32(e.page, uint32(len(e.runs))), e.runs...)
	return err
}

var errTooLarge = errors.New("a value passes 1.5 GiB, which is the most that a page of Parquet holds")

// finishPage compresses e.page, and adds it to the chunk.
func (e *encoder) finishPage(header format.PageHeader) (err error) {
	if len(e.page) > maxPage {
		return errTooLarge
	}
	if e.compressed, err = codecs[e.meta.Codec](e.compressed, e.page); err != nil {
		return err
	}
	header.UncompressedPageSize, header.CompressedPageSize = int32(len(e.page)), int32(len(e.compressed))
	header.CRC = int32(crc32.ChecksumIEEE(e.compressed))
	head, err := thrift.Marshal(new(thrift.CompactProtocol), &header)
	e.pages = append(append(e.pages, head...), e.compressed...)
	e.meta.TotalUncompressedSize += int64(len(head) + len(e.page))
	return err
}
