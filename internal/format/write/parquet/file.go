// Package parquet encodes Arrow arrays as the pages and the footer of a Parquet file.
//
// The writer of parquet-go encodes a row group on one goroutine, and takes nested
// values one by one. So only its structures, encodings and codecs are used here.
package parquet

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/klauspost/compress/s2"
	"github.com/parquet-go/parquet-go/compress/gzip"
	"github.com/parquet-go/parquet-go/compress/lz4"
	"github.com/parquet-go/parquet-go/compress/zstd"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/quiver-frame/quiver/internal/format/write/plain"
)

const magic = "PAR1"

// codecs compress src into the memory of dst.
var codecs = map[format.CompressionCodec]func(dst, src []byte) ([]byte, error){
	format.Uncompressed: func(dst, src []byte) ([]byte, error) { return append(dst[:0], src...), nil },
	// The default of parquet-go searches harder, at half the speed.
	format.Snappy: func(dst, src []byte) ([]byte, error) { return s2.EncodeSnappy(dst[:cap(dst)], src), nil },
	format.Gzip:   (&gzip.Codec{Level: gzip.DefaultCompression}).Encode,
	format.Zstd:   new(zstd.Codec).Encode,
	format.Lz4Raw: new(lz4.Codec).Encode,
}

// File is a Parquet file that is being written.
type File struct {
	w       io.Writer
	written int64
	codec   format.CompressionCodec
	columns []column
	footer  format.FileMetaData
	next    int // the column that Append expects
}

// column is a field of the schema, with a plain type.
type column struct {
	arrow.Field
	leaves []*leaf
}

// New refuses a schema that Parquet cannot hold. It writes nothing yet.
func New(w io.Writer, schema *arrow.Schema, codec format.CompressionCodec) (*File, error) {
	if schema.NumFields() == 0 {
		return nil, errors.New("a Parquet file needs at least one column")
	}
	f := &File{w: w, codec: codec, footer: format.FileMetaData{Version: 1, CreatedBy: "Quiver", RowGroups: []format.RowGroup{}}}
	t := tree{elements: []format.SchemaElement{{Name: "schema", NumChildren: thrift.New(int32(schema.NumFields()))}}}
	var described []arrow.Field
	for _, field := range plain.Fields(schema.Fields()) {
		first := len(t.leaves)
		stored, err := t.add(field, format.Optional, place{})
		if err != nil {
			return nil, fmt.Errorf("column %q: %w", field.Name, err)
		}
		f.columns, described = append(f.columns, column{field, t.leaves[first:]}), append(described, stored)
	}
	f.footer.Schema = t.elements
	for range t.leaves {
		f.footer.ColumnOrders = append(f.footer.ColumnOrders, format.ColumnOrder{Value: &format.TypeDefinedOrder{}})
	}
	var stream bytes.Buffer
	if err := ipc.NewWriter(&stream, ipc.WithSchema(arrow.NewSchema(described, nil))).Close(); err != nil {
		return nil, err
	}
	const endOfStream = 8
	message := stream.Bytes()[:stream.Len()-endOfStream]
	f.footer.KeyValueMetadata = []format.KeyValue{{Key: "ARROW:schema", Value: base64.StdEncoding.EncodeToString(message)}}
	return f, nil
}

// Encoded is one column of one row group.
type Encoded struct {
	rows   int
	chunks []chunk
}

// Encode makes the pages for the parts of a column. It may run beside any other call.
func (f *File) Encode(position int, parts []arrow.Array) (e Encoded, err error) {
	c := f.columns[position]
	defer func() {
		if err != nil {
			err = fmt.Errorf("column %q: %w", c.Name, err)
		}
	}()
	if !plain.Is(parts[0].DataType()) {
		whole, err := plain.Concat(c.Type, parts)
		if err != nil {
			return e, err
		}
		parts = []arrow.Array{whole}
	}
	for _, a := range parts {
		e.rows += a.Len()
	}
	e.chunks = make([]chunk, len(c.leaves))
	for i, l := range c.leaves {
		if e.chunks[i], err = encodeChunk(l, parts, f.codec); err != nil {
			return e, err
		}
	}
	return e, nil
}

// Append writes the next column. After the last, it starts a new row group.
func (f *File) Append(e Encoded) error {
	if err := f.start(); err != nil {
		return err
	}
	if f.next == 0 {
		ordinal := int16(min(len(f.footer.RowGroups), math.MaxInt16))
		f.footer.RowGroups = append(f.footer.RowGroups, format.RowGroup{NumRows: int64(e.rows), FileOffset: f.written, Ordinal: ordinal})
		f.footer.NumRows += int64(e.rows)
	}
	f.next = (f.next + 1) % len(f.columns)
	group := &f.footer.RowGroups[len(f.footer.RowGroups)-1]
	for _, c := range e.chunks {
		if c.meta.DataPageOffset > 0 {
			c.meta.DictionaryPageOffset = f.written
		}
		c.meta.DataPageOffset += f.written
		group.Columns = append(group.Columns, format.ColumnChunk{MetaData: c.meta})
		group.TotalByteSize += c.meta.TotalUncompressedSize
		group.TotalCompressedSize += c.meta.TotalCompressedSize
		if err := f.write(c.pages); err != nil {
			return err
		}
	}
	return nil
}

// Close writes the footer.
func (f *File) Close() error {
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), &f.footer)
	if err != nil {
		return err
	}
	if len(footer) > math.MaxInt32 {
		return errors.New("the footer would pass 2 GiB; write several files")
	}
	if err := f.start(); err != nil {
		return err
	}
	return f.write(append(binary.LittleEndian.AppendUint32(footer, uint32(len(footer))), magic...))
}

func (f *File) start() error {
	if f.written > 0 {
		return nil
	}
	return f.write([]byte(magic))
}

func (f *File) write(b []byte) error {
	n, err := f.w.Write(b)
	f.written += int64(n)
	return err
}
