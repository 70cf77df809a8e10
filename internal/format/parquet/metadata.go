package parquet

import (
	"fmt"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// The numbers of fields in this file are those of parquet.thrift. The structures of
// parquet-go cannot tell a missing count of NULLs, or checksum, from one of 0.

// metadata is what the reader uses of FileMetaData.
type metadata struct {
	elements    []format.SchemaElement
	rows        int64
	groups      []rowGroup
	arrowSchema []byte // in base64
	writer      string
	typeOrdered []bool // for each leaf, whether its bounds follow the order of its type
}

type rowGroup struct {
	rows   int64
	chunks []chunkMeta
}

// chunkMeta describes the values of one leaf in one row group.
type chunkMeta struct {
	physical             format.Type
	codec                format.CompressionCodec
	values               int64 // with the NULLs
	stored, uncompressed int64 // bytes
	text                 int64 // the bytes of its byte arrays once decoded, or 0
	dataAt, dictionaryAt int64
	statistics           []byte // still encoded, since few are asked for

	hasDictionary, fallsBack bool
	encrypted, elsewhere     bool
}

var errFooter = corrupt("the footer is malformed")

func decodeMetadata(src []byte) (*metadata, error) {
	var m metadata
	c := cursor{rest: src}
	for id, v := range c.root().fields() {
		switch id {
		case 2:
			if err := m.decodeSchema(v); err != nil {
				return nil, err
			}
		case 3:
			m.rows = v.integer()
		case 4:
			for group := range v.elements() {
				m.groups = append(m.groups, decodeGroup(group))
			}
		case 5:
			for pair := range v.elements() {
				if key, value := decodePair(pair); string(key) == "ARROW:schema" {
					m.arrowSchema = value
				}
			}
		case 6:
			m.writer = string(v.bytes())
		case 7:
			for order := range v.elements() {
				byType := false
				for id := range order.fields() {
					byType = id == 1
				}
				m.typeOrdered = append(m.typeOrdered, byType)
			}
		}
	}
	if c.failed {
		return nil, errFooter
	}
	return &m, nil
}

func (m *metadata) decodeSchema(list item) error {
	for v := range list.elements() {
		if len(m.elements) > maxFields {
			return fmt.Errorf("the schema has more than %d fields, which is the limit", maxFields)
		}
		// Skipping it first shows that parquet-go will find no false length and no deep nesting.
		var e format.SchemaElement
		if src := v.skip(); v.c.failed || thrift.Unmarshal(new(thrift.CompactProtocol), src, &e) != nil {
			return errFooter
		}
		m.elements = append(m.elements, e)
	}
	return nil
}

func decodePair(pair item) (key, value []byte) {
	for id, v := range pair.fields() {
		switch id {
		case 1:
			key = v.bytes()
		case 2:
			value = v.bytes()
		}
	}
	return key, value
}

func decodeGroup(group item) (g rowGroup) {
	g.rows = -1
	for id, v := range group.fields() {
		switch id {
		case 1:
			for chunk := range v.elements() {
				g.chunks = append(g.chunks, decodeChunk(chunk))
			}
		case 3:
			g.rows = v.integer()
		}
	}
	if g.rows == -1 {
		group.c.fail()
	}
	return g
}

func decodeChunk(chunk item) (m chunkMeta) {
	const least = 10 // bytes, which keeps a footer from decoding to a hundred times its size
	before := len(chunk.c.rest)
	for id, v := range chunk.fields() {
		switch id {
		case 1:
			m.elsewhere = len(v.bytes()) > 0
		case 3:
			m.decode(v)
		case 8, 9:
			m.encrypted = true
		}
	}
	if before-len(chunk.c.rest) < least {
		chunk.c.fail()
	}
	return m
}

func (m *chunkMeta) decode(column item) {
	for id, v := range column.fields() {
		switch id {
		case 1:
			m.physical = format.Type(v.count())
		case 2:
			for e := range v.elements() {
				m.hasDictionary = isCoded(format.Encoding(e.integer())) || m.hasDictionary
			}
		case 4:
			m.codec = format.CompressionCodec(v.count())
		case 5:
			m.values = v.integer()
		case 6:
			m.uncompressed = v.integer()
		case 7:
			m.stored = v.integer()
		case 9:
			m.dataAt = v.integer()
		case 11:
			m.dictionaryAt = v.integer()
		case 12:
			m.statistics = v.skip()
		case 13:
			for pages := range v.elements() {
				m.fallsBack = isUncodedData(pages) || m.fallsBack
			}
		case 16:
			for id, v := range v.fields() {
				if id == 1 {
					m.text = v.integer()
				}
			}
		}
	}
}

// isUncodedData reads a PageEncodingStats.
func isUncodedData(pages item) bool {
	uncoded := true
	for id, v := range pages.fields() {
		if id == 1 && format.PageType(v.integer()) == format.DictionaryPage || id == 2 && isCoded(format.Encoding(v.integer())) {
			uncoded = false
		}
	}
	return uncoded
}

// legacyDictionary is PLAIN_DICTIONARY, which older writers put on both a
// dictionary and the pages that refer to it.
const legacyDictionary format.Encoding = 2

func isCoded(e format.Encoding) bool { return e == format.RLEDictionary || e == legacyDictionary }

// statistics are those of a chunk. A bound that is missing is nil.
type statistics struct {
	nulls                int64 // negative if unknown
	min, max             []byte
	legacyMin, legacyMax []byte // compared as signed, whatever the type
	maxIsCut             bool
}

func decodeStatistics(src []byte) statistics {
	s := statistics{nulls: -1}
	c := cursor{rest: src}
	for id, v := range c.root().fields() {
		switch id {
		case 1:
			s.legacyMax = v.bytes()
		case 2:
			s.legacyMin = v.bytes()
		case 3:
			s.nulls = v.integer()
		case 5:
			s.max = v.bytes()
		case 6:
			s.min = v.bytes()
		case 7:
			s.maxIsCut = !v.flag()
		}
	}
	if c.failed {
		return statistics{nulls: -1}
	}
	return s
}

// pageHeader joins PageHeader and the header of the page's kind.
type pageHeader struct {
	kind                 format.PageType
	stored, uncompressed int
	checksum             uint32
	hasChecksum          bool

	describes format.PageType // the kind whose header was there
	count     int             // of entries, or of values with the NULLs
	encoding  format.Encoding

	repEncoding, defEncoding format.Encoding // in version 1
	repBytes, defBytes       int             // in version 2
	isRaw                    bool            // in version 2: not compressed
}

// decodePageHeader returns the length of the header, or 0 if it is malformed or cut short.
func decodePageHeader(src []byte) (h pageHeader, length int) {
	h.kind, h.describes = -1, format.IndexPage
	c := cursor{rest: src}
	for id, v := range c.root().fields() {
		switch id {
		case 1:
			h.kind = format.PageType(v.count())
		case 2:
			h.uncompressed = v.count()
		case 3:
			h.stored = v.count()
		case 4:
			h.checksum, h.hasChecksum = uint32(v.integer()), true
		case 5:
			h.decodeV1(v, format.DataPage)
		case 7:
			h.decodeV1(v, format.DictionaryPage)
		case 8:
			h.decodeV2(v)
		}
	}
	if c.failed {
		return h, 0
	}
	return h, len(src) - len(c.rest)
}

func (h *pageHeader) decodeV1(header item, kind format.PageType) {
	h.describes = kind
	for id, v := range header.fields() {
		switch {
		case id == 1:
			h.count = v.count()
		case id == 2:
			h.encoding = format.Encoding(v.count())
		case id == 3 && kind == format.DataPage:
			h.defEncoding = format.Encoding(v.count())
		case id == 4 && kind == format.DataPage:
			h.repEncoding = format.Encoding(v.count())
		}
	}
}

func (h *pageHeader) decodeV2(header item) {
	h.describes = format.DataPageV2
	for id, v := range header.fields() {
		switch id {
		case 1:
			h.count = v.count()
		case 4:
			h.encoding = format.Encoding(v.count())
		case 5:
			h.defBytes = v.count()
		case 6:
			h.repBytes = v.count()
		case 7:
			h.isRaw = !v.flag()
		}
	}
}
