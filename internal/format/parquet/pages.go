package parquet

import (
	"errors"
	"fmt"
	"hash/crc32"

	"github.com/parquet-go/parquet-go/format"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// legacyDictionary is PLAIN_DICTIONARY, which older writers put on both a
// dictionary and the pages that refer to it.
const legacyDictionary format.Encoding = 2

// page is a dictionary or data page, decompressed but still encoded.
type page struct {
	isDictionary bool
	count        int // of entries, or of rows with the NULLs
	encoding     format.Encoding
	levels       []byte // definition levels, as runs
	data         []byte
}

// pages walks one column chunk after another, reusing its buffers: a page is
// valid until the next is read.
type pages struct {
	meta     *format.ColumnMetaData
	nullable bool
	chunk    []byte
	rest     []byte
	inflated []byte
}

func (p *pages) open(f *file, chunk *format.ColumnChunk, c *column) error {
	meta := &chunk.MetaData
	switch {
	case chunk.CryptoMetadata.Value != nil:
		return errors.New("encrypted columns cannot be read")
	case chunk.FilePath != "":
		return fmt.Errorf("its data is in another file, %q", chunk.FilePath)
	case meta.Type != c.physical:
		return corrupt("a chunk of %s in a column of %s", meta.Type, c.physical)
	}
	start, size := meta.DataPageOffset, meta.TotalCompressedSize
	if at := meta.DictionaryPageOffset; at >= int64(len(magic)) && at < start {
		start = at
	}
	if start < int64(len(magic)) || size < 0 || size > f.dataEnd-start {
		return corrupt("%d bytes at offset %d lie outside the file's data", size, start)
	}
	p.meta, p.nullable = meta, c.field.Nullable
	p.chunk = sized(p.chunk, int(size))
	p.rest = p.chunk
	return readAt(f.handle, p.chunk, start)
}

func (p *pages) next() (page, error) {
	for len(p.rest) > 0 {
		var header format.PageHeader
		length, err := decodeThrift(p.rest, &header)
		if err != nil {
			return page{}, corrupt("page header: %w", err)
		}
		c := cursor{rest: p.rest[length:]}
		body := c.take(uint64(header.CompressedPageSize))
		if c.failed {
			return page{}, corrupt("the page runs past the end of its column chunk")
		}
		p.rest = c.rest
		if header.CRC != 0 && uint32(header.CRC) != crc32.ChecksumIEEE(body) {
			return page{}, corrupt("the page's checksum does not match")
		}
		size := int(header.UncompressedPageSize)
		switch {
		case header.Type == format.DictionaryPage && header.DictionaryPageHeader.Valid:
			return p.dictionaryPage(&header.DictionaryPageHeader.V, body, size)
		case header.Type == format.DataPage && header.DataPageHeader.Valid:
			return p.dataPageV1(&header.DataPageHeader.V, body, size)
		case header.Type == format.DataPageV2 && header.DataPageHeaderV2.Valid:
			return p.dataPageV2(&header.DataPageHeaderV2.V, body, size)
		case header.Type != format.IndexPage:
			return page{}, corrupt("a page of type %d lacks a known header", header.Type)
		}
	}
	return page{}, corrupt("the column chunk ends before its last row")
}

func (p *pages) dictionaryPage(h *format.DictionaryPageHeader, body []byte, size int) (page, error) {
	if h.Encoding != format.Plain && h.Encoding != legacyDictionary {
		return page{}, corrupt("a dictionary in encoding %s", h.Encoding)
	}
	data, err := p.decompress(body, size)
	return page{isDictionary: true, count: int(h.NumValues), encoding: format.Plain, data: data}, err
}

func (p *pages) dataPageV1(h *format.DataPageHeader, body []byte, size int) (page, error) {
	data, err := p.decompress(body, size)
	if err != nil {
		return page{}, err
	}
	c := cursor{rest: data}
	var levels []byte
	if p.nullable {
		if h.DefinitionLevelEncoding != format.RLE {
			return page{}, fmt.Errorf("definition levels in encoding %s cannot be read", h.DefinitionLevelEncoding)
		}
		if levels = c.prefixed(); c.failed {
			return page{}, errShortPage
		}
	}
	return page{count: int(h.NumValues), encoding: h.Encoding, levels: levels, data: c.rest}, nil
}

func (p *pages) dataPageV2(h *format.DataPageHeaderV2, body []byte, size int) (page, error) {
	c := cursor{rest: body}
	c.take(uint64(h.RepetitionLevelsByteLength))
	levels := c.take(uint64(h.DefinitionLevelsByteLength))
	if c.failed {
		return page{}, errShortPage
	}
	data := c.rest
	var err error
	if h.IsCompressed.V || !h.IsCompressed.Valid {
		data, err = p.decompress(data, size-(len(body)-len(data)))
	}
	return page{count: int(h.NumValues), encoding: h.Encoding, levels: levels, data: data}, err
}

// sized returns n elements of any content, in buf's memory if they fit.
func sized[T scan.Value](buf []T, n int) []T {
	if cap(buf) < n {
		return make([]T, n, n+n/8+64)
	}
	return buf[:n]
}
