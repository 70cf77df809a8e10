package parquet

import (
	"errors"
	"fmt"
	"hash/crc32"

	"github.com/parquet-go/parquet-go/format"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

const (
	readAhead = 128 << 10 // bytes, so that small pages do not cost a read each
	largePage = 16 << 20  // past which the footer must confirm a page's size
)

// page is a dictionary or data page, decompressed but still encoded.
type page struct {
	isDictionary bool
	count        int // of entries, or of values with the NULLs
	encoding     format.Encoding
	reps, defs   []byte // the levels, as runs
	data         []byte
}

// pages walks a column chunk, and reads it only as far as it has come. A page is valid
// until the next is read.
type pages struct {
	leaf     *leaf
	meta     *chunkMeta
	at, end  int64 // what is yet to be read from the file
	buffer   []byte
	rest     []byte // of the buffer
	inflated []byte
}

func newPages(f *footer, meta *chunkMeta, l *leaf) (pages, error) {
	start, size := meta.dataAt, meta.stored
	if at := meta.dictionaryAt; at >= int64(len(magic)) && at < start {
		start = at
	}
	_, known := codecs[meta.codec]
	switch {
	case meta.encrypted:
		return pages{}, errors.New("encrypted columns cannot be read")
	case meta.elsewhere:
		return pages{}, errors.New("its data is in another file, as in a _metadata summary; read the data files")
	case meta.physical != l.physical:
		return pages{}, corrupt("a chunk of %s in a column of %s", meta.physical, l.physical)
	case !known && meta.codec != format.Uncompressed:
		return pages{}, fmt.Errorf("compression %d, %s, cannot be read", meta.codec, meta.codec)
	case start < int64(len(magic)) || size < 0 || size > f.dataEnd-start:
		return pages{}, corrupt("%d bytes at offset %d lie outside the file's data", size, start)
	case f.shortChunks:
		const dictionaryHeader = 100
		size = min(size+dictionaryHeader, f.dataEnd-start)
	}
	return pages{leaf: l, meta: meta, at: start, end: start + size}, nil
}

func (p *pages) release() {
	p.rest = nil
	release(&p.buffer)
	release(&p.inflated)
}

// load makes p.rest hold n bytes, or all that the chunk has left.
func (p *pages) load(file scan.File, n int) error {
	if len(p.rest) >= n || p.at == p.end {
		return nil
	}
	kept, old := len(p.rest), p.buffer
	more := int(min(int64(max(n-kept+4<<10, readAhead)), p.end-p.at))
	if cap(old) < kept+more+slack {
		p.buffer = borrow[byte](kept + more)
		defer recycle(old)
	}
	copy(p.buffer[:kept], p.rest)
	p.rest, p.at = p.buffer[:kept+more], p.at+int64(more)
	return readAt(file, p.rest[kept:], p.at-int64(more))
}

func (p *pages) header(file scan.File) (pageHeader, error) {
	for want := 64; ; want = 4 * len(p.rest) {
		if err := p.load(file, min(want, maxHeaderSize)); err != nil {
			return pageHeader{}, err
		}
		h, length := decodePageHeader(p.rest)
		switch {
		case length > 0:
			p.rest = p.rest[length:]
			return h, nil
		case len(p.rest) == 0:
			return h, corrupt("the column chunk ends before its last row")
		case p.at == p.end || len(p.rest) >= maxHeaderSize:
			return h, corrupt("the page's header is malformed")
		}
	}
}

func (p *pages) next(file scan.File) (page, error) {
	for {
		h, err := p.header(file)
		if err != nil {
			return page{}, err
		}
		if int64(h.stored-len(p.rest)) > p.end-p.at {
			return page{}, corrupt("the page runs past the end of its column chunk")
		}
		if err := p.load(file, h.stored); err != nil {
			return page{}, err
		}
		body := p.rest[:h.stored]
		p.rest = p.rest[h.stored:]
		switch {
		case h.hasChecksum && h.checksum != crc32.ChecksumIEEE(body):
			return page{}, corrupt("the page's checksum does not match")
		case h.kind != h.describes:
			return page{}, corrupt("a page of type %d lacks a known header", h.kind)
		case h.kind == format.DictionaryPage:
			return p.dictionaryPage(&h, body)
		case h.kind == format.DataPage:
			return p.dataPageV1(&h, body)
		case h.kind == format.DataPageV2:
			return p.dataPageV2(&h, body)
		}
	}
}

func (p *pages) dictionaryPage(h *pageHeader, body []byte) (page, error) {
	if h.encoding != format.Plain && !isCoded(h.encoding) {
		return page{}, corrupt("a dictionary in encoding %s", h.encoding)
	}
	data, err := p.decompress(body, h.uncompressed)
	return page{isDictionary: true, count: h.count, encoding: format.Plain, data: data}, err
}

func (p *pages) dataPageV1(h *pageHeader, body []byte) (page, error) {
	data, err := p.decompress(body, h.uncompressed)
	if err != nil {
		return page{}, err
	}
	c := cursor{rest: data}
	levels := func(highest uint8, encoding format.Encoding) []byte {
		if highest == 0 || h.count == 0 {
			return nil
		}
		if encoding != format.RLE {
			err = fmt.Errorf("levels in encoding %s cannot be read", encoding)
		}
		return c.prefixed()
	}
	reps, defs := levels(p.leaf.rep, h.repEncoding), levels(p.leaf.def, h.defEncoding)
	if err == nil && c.failed {
		err = errShortPage
	}
	return page{count: h.count, encoding: h.encoding, reps: reps, defs: defs, data: c.rest}, err
}

func (p *pages) dataPageV2(h *pageHeader, body []byte) (_ page, err error) {
	c := cursor{rest: body}
	reps, defs := c.take(uint64(h.repBytes)), c.take(uint64(h.defBytes))
	if c.failed {
		return page{}, errShortPage
	}
	data := c.rest
	if !h.isRaw {
		data, err = p.decompress(data, h.uncompressed-h.repBytes-h.defBytes)
	}
	return page{count: h.count, encoding: h.encoding, reps: reps, defs: defs, data: data}, err
}

func (p *pages) decompress(src []byte, size int) ([]byte, error) {
	if p.meta.codec == format.Uncompressed || len(src) == 0 && size == 0 {
		return src, nil
	}
	c := codecs[p.meta.codec]
	if size < 0 || size > len(src)*c.maxRatio || size > largePage && int64(size) > p.meta.uncompressed {
		return nil, corrupt("a page of %d bytes claims to expand to %d", len(src), size)
	}
	if err := c.decode(resize(&p.inflated, size), src); err != nil {
		return nil, corrupt("%s: %w", p.meta.codec, err)
	}
	return p.inflated, nil
}
