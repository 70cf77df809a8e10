package csv

import (
	"errors"
	"strings"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// document is a file in memory, with its header read and its rows cut into pieces.
type document struct {
	text    []byte
	dialect *dialect
	names   []string
	pieces  []piece
}

func load(path string, opts Options) (*document, error) {
	f, size, err := scan.Open(path)
	if err != nil {
		return nil, err
	}
	raw := make([]byte, size)
	if err := errors.Join(scan.ReadAt(f, raw, 0), f.Close()); err != nil {
		return nil, err
	}
	return newDocument(raw, opts, pieceSize)
}

func newDocument(raw []byte, opts Options, pieceSize int) (*document, error) {
	text, err := toUTF8(raw)
	if err != nil {
		return nil, err
	}
	delimiter, start, err := findDelimiter(text, opts.Delimiter)
	if err != nil {
		return nil, err
	}
	d := &document{text: text, dialect: newDialect(delimiter)}
	first, next, err := d.firstRecord(start)
	if err != nil {
		return nil, err
	}
	names := make([]string, len(first))
	if !opts.NoHeader {
		for i, c := range first {
			names[i] = strings.TrimSpace(string(c.appendTo(nil, text)))
		}
		start = next
	}
	d.names = scan.UniqueNames(names)
	d.pieces = d.dialect.cut(text, start, pieceSize)
	return d, nil
}

// firstRecord returns the first record that is not blank and the offset after it.
func (d *document) firstRecord(at int) (record []cell, next int, err error) {
	for at < len(d.text) {
		if record, at, err = d.dialect.record(record[:0], d.text, at); err != nil {
			return nil, 0, err
		}
		if !isBlank(record, d.text) {
			return record, at, checkText(d.text, 0, at)
		}
	}
	return nil, 0, errors.New("the file is empty: it has no header and no rows")
}

// batchCells keeps a batch in the processor's cache while each column visits it.
const batchCells = 2048

// batch is some consecutive rows, tokenised.
type batch struct {
	text  []byte
	cells []cell // row by row
	width int
}

// eachBatch tokenises a piece, reusing b, and returns its number of rows.
func (d *document) eachBatch(p piece, b *batch, visit func() error) (rows int, err error) {
	if err := checkText(d.text, p.start, p.end); err != nil {
		return 0, err
	}
	b.text, b.width = d.text[:p.end], len(d.names)
	for at := p.start; at < p.end; {
		cells := b.cells[:0]
		for at < p.end && len(cells) < batchCells {
			start, before := at, len(cells)
			if cells, at, err = d.dialect.record(cells, b.text, at); err != nil {
				return 0, err
			}
			switch record := cells[before:]; {
			case len(record) == b.width:
				rows++
			case isBlank(record, b.text):
				cells = cells[:before]
			default:
				return 0, d.raggedRow(start, len(record))
			}
		}
		b.cells = cells
		if err := visit(); err != nil {
			return 0, err
		}
	}
	return rows, nil
}

func (d *document) raggedRow(at, fields int) error {
	advice := "look for a missing field or a file cut short"
	if fields > len(d.names) {
		advice = "quote fields that contain the delimiter and remove any title above the header"
	}
	return errorAt(d.text, at, "ragged row: expected %d fields separated by %q, as in the first row, but found %d; %s, or set frame.Delimiter",
		len(d.names), d.dialect.delimiter, fields, advice)
}
