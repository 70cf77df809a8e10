package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/parquet-go/parquet-go/format"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

const (
	magic          = "PAR1"
	encryptedMagic = "PARE"
	trailerSize    = 8 // the footer's length, then the magic
	maxFooterSize  = 256 << 20
	maxGroupRows   = math.MaxInt32
)

// file is an open Parquet file whose footer is consistent.
type file struct {
	handle  scan.File
	dataEnd int64 // where the footer starts
	columns []column
	groups  []format.RowGroup
	rows    int64
}

func open(in scan.Input) (*file, error) {
	handle, err := in.Open()
	if err != nil {
		return nil, err
	}
	f := &file{handle: handle}
	if err := f.readFooter(handle.Size()); err != nil {
		f.close()
		return nil, err
	}
	return f, nil
}

func (f *file) close() {
	_ = f.handle.Close() // nothing was written, so nothing can be lost
}

func (f *file) readFooter(size int64) (err error) {
	defer catch(&err)
	footer, err := f.footerBytes(size)
	if err != nil {
		return err
	}
	var meta format.FileMetaData
	if _, err := decodeThrift(footer, &meta); err != nil {
		return corrupt("footer: %w", err)
	}
	columns, leaves, err := columnsOf(meta.Schema)
	if err != nil {
		return err
	}
	f.columns, f.groups = columns, meta.RowGroups
	for g := range f.groups {
		if err := f.checkGroup(&f.groups[g], leaves); err != nil {
			return fmt.Errorf("row group %d: %w", g, err)
		}
		f.rows += f.groups[g].NumRows
	}
	// Some early writers left the total at zero.
	if meta.NumRows != f.rows && meta.NumRows != 0 {
		return corrupt("the footer claims %d rows but its row groups hold %d", meta.NumRows, f.rows)
	}
	return nil
}

func (f *file) footerBytes(size int64) ([]byte, error) {
	head := make([]byte, min(size, int64(len(magic))))
	if err := readAt(f.handle, head, 0); err != nil {
		return nil, err
	}
	if string(head) == encryptedMagic {
		return nil, errors.New("encrypted files cannot be read")
	}
	if string(head) != magic {
		return nil, fmt.Errorf("not a Parquet file: it starts with %q, not %q", head, magic)
	}
	room := size - int64(len(magic)) - trailerSize
	trailer := make([]byte, trailerSize)
	if room >= 0 {
		if err := readAt(f.handle, trailer, size-trailerSize); err != nil {
			return nil, err
		}
	}
	if string(trailer[4:]) != magic {
		return nil, errors.New("the file is truncated or still being written: it has no footer")
	}
	length := int64(binary.LittleEndian.Uint32(trailer))
	if length > room {
		return nil, corrupt("a footer of %d bytes in a file of %d", length, size)
	}
	if length > maxFooterSize {
		return nil, fmt.Errorf("the footer takes %d bytes; the limit is %d", length, maxFooterSize)
	}
	f.dataEnd = size - trailerSize - length
	footer := make([]byte, length)
	return footer, readAt(f.handle, footer, f.dataEnd)
}

// checkGroup vouches for the row count, which a read of no columns takes from
// the footer alone.
func (f *file) checkGroup(group *format.RowGroup, leaves int) error {
	if group.NumRows < 0 || group.NumRows > maxGroupRows {
		return fmt.Errorf("it claims %d rows; a row group may have 0 to %d", group.NumRows, maxGroupRows)
	}
	if len(group.Columns) != leaves {
		return corrupt("%d column chunks for %d columns", len(group.Columns), leaves)
	}
	for _, c := range f.columns {
		if c.newBuilder == nil {
			continue
		}
		chunk := &group.Columns[c.leaf]
		if chunk.CryptoMetadata.Value == nil && chunk.MetaData.NumValues != group.NumRows {
			return corrupt("column %q has %d values for %d rows", c.field.Name, chunk.MetaData.NumValues, group.NumRows)
		}
	}
	return nil
}
