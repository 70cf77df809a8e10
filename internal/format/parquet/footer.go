package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

const (
	magic          = "PAR1"
	encryptedMagic = "PARE"
	trailerSize    = 8 // the footer's length, then the magic
)

// footer is the consistent metadata of a file.
type footer struct {
	dataEnd int64 // where it starts
	schema  *arrow.Schema
	columns []column
	groups  []rowGroup
	rows    int64
	quirks
}

// quirks are the known faults of a file's writer.
type quirks struct {
	// Early parquet-mr left the dictionary's header out of the size of a chunk.
	shortChunks bool
	// Early Arrow C++ misordered decimals in bytes, and miscounted the NULLs of dictionaries.
	badByteStatistics bool
}

var writerVersion = regexp.MustCompile(`^(parquet-mr|parquet-cpp|parquet-cpp-arrow)(?: version (\d+)\.(\d+)|$)`)

func quirksOf(writer string) quirks {
	m := writerVersion.FindStringSubmatch(writer)
	if m == nil {
		return quirks{}
	}
	major, _ := strconv.Atoi(m[2]) // 0 if there is none
	minor, _ := strconv.Atoi(m[3])
	if m[1] == "parquet-mr" {
		return quirks{shortChunks: major < 1 || major == 1 && minor < 3}
	}
	return quirks{badByteStatistics: major < 6}
}

func readFooter(in scan.Input) (_ *footer, err error) {
	defer catch(&err)
	file, err := in.Open()
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	encoded, err := footerBytes(file)
	if err != nil {
		return nil, err
	}
	f := &footer{dataEnd: file.Size() - trailerSize - int64(len(encoded))}
	return f, f.decode(encoded)
}

func footerBytes(file scan.File) ([]byte, error) {
	size := file.Size()
	if size == 0 {
		return nil, scan.ErrEmpty
	}
	head := make([]byte, min(size, int64(len(magic))))
	if err := readAt(file, head, 0); err != nil {
		return nil, err
	}
	room := size - int64(len(magic)) - trailerSize
	trailer := make([]byte, trailerSize)
	if room >= 0 {
		if err := readAt(file, trailer, size-trailerSize); err != nil {
			return nil, err
		}
	}
	length := int64(binary.LittleEndian.Uint32(trailer))
	switch {
	case string(head) == encryptedMagic || string(trailer[4:]) == encryptedMagic:
		return nil, errors.New("encrypted files cannot be read")
	case string(head) != magic:
		return nil, fmt.Errorf("not a Parquet file: it starts with %q, not %q", head, magic)
	case string(trailer[4:]) != magic:
		return nil, errors.New("the file is truncated or still being written: it has no footer")
	case length > room:
		return nil, corrupt("a footer of %d bytes in a file of %d", length, size)
	case length > maxFooterSize:
		return nil, fmt.Errorf("the footer takes %d bytes; the limit is %d", length, maxFooterSize)
	}
	encoded := make([]byte, length)
	return encoded, readAt(file, encoded, size-trailerSize-length)
}

func readAt(file scan.File, dst []byte, offset int64) error {
	n, err := file.ReadAt(dst, offset)
	switch {
	case n == len(dst):
		return nil
	case errors.Is(err, io.EOF):
		return scan.ErrChanged
	}
	return fmt.Errorf("reading %d bytes at offset %d: %w", len(dst), offset, err)
}

func (f *footer) decode(encoded []byte) error {
	m, err := decodeMetadata(encoded)
	if err != nil {
		return err
	}
	columns, leaves, err := columnsOf(m)
	if err != nil {
		return err
	}
	f.columns, f.groups, f.quirks = columns, m.groups, quirksOf(m.writer)
	for g, group := range f.groups {
		if err := f.checkGroup(group, leaves); err != nil {
			return fmt.Errorf("row group %d: %w", g, err)
		}
		f.rows += group.rows
	}
	// Some early writers left the total at zero.
	if m.rows != f.rows && m.rows != 0 {
		return corrupt("the footer claims %d rows but its row groups hold %d", m.rows, f.rows)
	}
	fields := make([]arrow.Field, len(columns))
	for i, c := range columns {
		fields[i] = arrow.Field{Name: c.name, Type: arrow.BinaryTypes.Binary, Nullable: true}
		if c.refusal == nil {
			fields[i].Type = c.root.typ
			c.root.first.keepsDictionary = c.isFlat() && f.isWellCoded(c.root.first)
		}
	}
	f.schema = arrow.NewSchema(fields, nil)
	return nil
}

// checkGroup vouches for the row count, which a read of no columns takes from
// the footer alone: some column must bear it out.
func (f *footer) checkGroup(group rowGroup, leaves int) error {
	switch {
	case group.rows < 0 || group.rows > maxGroupRows:
		return fmt.Errorf("it claims %d rows; a row group may have 0 to %d", group.rows, maxGroupRows)
	case len(group.chunks) != leaves:
		return corrupt("%d column chunks for %d columns", len(group.chunks), leaves)
	case leaves > 0 && !slices.ContainsFunc(f.columns, func(c column) bool {
		if c.refusal != nil {
			return true
		}
		chunk := &group.chunks[c.root.first.index]
		return chunk.encrypted || c.root.first.canFill(chunk.values, group.rows)
	}):
		return corrupt("no column has the %d rows that it claims", group.rows)
	}
	return nil
}

// isWellCoded reports whether small dictionaries seem to hold all values of a leaf. This
// is settled for the whole file, since each mix of forms in a query takes its own kernel.
func (f *footer) isWellCoded(l *leaf) bool {
	const mostPerRow = 3 // bytes: an index of 16 bits, and a share of the entries
	var stored int64
	for _, g := range f.groups {
		chunk := &g.chunks[l.index]
		if (!chunk.hasDictionary || chunk.fallsBack) && g.rows > 0 && decodeStatistics(chunk.statistics).nulls != g.rows {
			return false
		}
		stored += chunk.stored
	}
	return stored <= mostPerRow*f.rows
}
