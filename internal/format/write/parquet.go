package write

import (
	"github.com/parquet-go/parquet-go/format"

	"github.com/quiver-frame/quiver/internal/format/write/parquet"
)

var parquetCodecs = map[Compression]format.CompressionCodec{
	None: format.Uncompressed, Snappy: format.Snappy, Gzip: format.Gzip, Zstd: format.Zstd, LZ4: format.Lz4Raw,
}

// parquet makes a job of each column of each row group.
func (o *output) parquet() (sink, error) {
	file, err := parquet.New(o.w, o.schema, parquetCodecs[o.Compression])
	add := func(b batch) {
		for i := range o.schema.NumFields() {
			o.jobs.start(b.size/int64(o.schema.NumFields()), func() (func() error, error) {
				encoded, err := file.Encode(i, b.column(i))
				return func() error { return file.Append(encoded) }, err
			})
		}
	}
	return sink{rowGroups, add, file.Close}, err
}
