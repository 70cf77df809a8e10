package dataset

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/quiver-frame/quiver/internal/format/csv"
	"github.com/quiver-frame/quiver/internal/format/ipc"
	"github.com/quiver-frame/quiver/internal/format/json"
	"github.com/quiver-frame/quiver/internal/format/parquet"
	"github.com/quiver-frame/quiver/internal/format/scan"
)

// Format is a kind of file, or empty if that is not known.
type Format string

// The formats.
const (
	Parquet Format = "Parquet"
	CSV     Format = "CSV"
	JSON    Format = "JSON"
	IPC     Format = "Arrow"
)

func (f Format) isText() bool { return f == CSV || f == JSON }

var (
	// A .txt file may hold a table, but as well notes about one.
	formats = map[string]Format{
		".parquet": Parquet, ".parq": Parquet, ".pq": Parquet,
		".csv": CSV, ".tsv": CSV, ".psv": CSV, ".txt": "", ".json": JSON, ".jsonl": JSON, ".ndjson": JSON,
		".arrow": IPC, ".arrows": IPC, ".feather": IPC, ".ipc": IPC,
	}
	delimiters = map[string]rune{".tsv": '\t', ".psv": '|'}
	// The last are not read, but a folder must not pass over such a file in silence.
	compressions = []string{".gz", ".gzip", ".zst", ".zstd", ".bz2", ".xz", ".lz4"}
)

// Split returns a name up to its extension, and that in lower case. It ignores a
// further one such as ".gz".
func Split(name string) (stem, extension string) {
	if last := path.Ext(name); slices.Contains(compressions, strings.ToLower(last)) {
		name = strings.TrimSuffix(name, last)
	}
	extension = path.Ext(name)
	return strings.TrimSuffix(name, extension), strings.ToLower(extension)
}

func extension(name string) string {
	_, e := Split(name)
	return e
}

// FormatOf returns what the extension of a name says.
func FormatOf(name string) Format { return formats[extension(name)] }

// IsData reports whether a name has an extension that tables have.
func IsData(name string) bool {
	_, ok := formats[extension(name)]
	return ok
}

func extensionsOf(format Format) string {
	all := slices.Sorted(maps.Keys(formats))
	return strings.Join(slices.DeleteFunc(all, func(e string) bool { return format != "" && formats[e] != format }), ", ")
}

// These also tell a header such as "PAR1,PAR2" or "[id],[name]" from the formats.
var (
	parquetStart = regexp.MustCompile(`^PAR[1E][^\t\n\r[:print:]]`)
	jsonStart    = regexp.MustCompile(`^\s*(\{\s*("|\}|$)|\[\s*([\[{"\]]|-?\d|(true|false|null)\b|$))`)
)

// sniff tells a format by the start of an input.
func sniff(in scan.Input) (Format, error) {
	r, err := in.Stream()
	if err != nil {
		return "", err
	}
	head, err := io.ReadAll(io.LimitReader(r, 256))
	if err := errors.Join(err, r.Close()); err != nil {
		return "", err
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case parquetStart.Match(head):
		return Parquet, nil
	case starts("ARROW1\x00"), starts("FEA1\x00"), starts("\xff\xff\xff\xff"):
		return IPC, nil
	}
	// Without zeros and a byte-order mark, UTF-16 starts as UTF-8 does.
	text := slices.DeleteFunc(head, func(b byte) bool { return b == 0 })
	for _, mark := range []string{"\xef\xbb\xbf", "\xff\xfe", "\xfe\xff"} {
		text = bytes.TrimPrefix(text, []byte(mark))
	}
	if jsonStart.Match(text) {
		return JSON, nil
	}
	return CSV, nil
}

// formatOf returns the format of a file, or none if it takes a look at its content.
func (d *Dataset) formatOf(in scan.Input) Format {
	return cmp.Or(d.opts.Format, FormatOf(in.Name()), d.opts.Fallback)
}

// read has the reader of a format open an input.
func (d *Dataset) read(ctx context.Context, in scan.Input, format Format, start int64) (scan.Source, error) {
	switch text := d.opts.Text; format {
	case Parquet:
		return asSource(parquet.Open(ctx, in))
	case IPC:
		return asSource(ipc.Open(ctx, in))
	case JSON:
		return asSource(json.Open(ctx, in, json.Options{Types: d.types, AllText: text.AllText, Encoding: text.Encoding, Start: start}))
	default:
		text.Implied, text.ColumnTypes, text.Start = delimiters[extension(in.Name())], d.types, start
		return asSource(csv.Open(ctx, in, text))
	}
}

func asSource[S scan.Source](s S, err error) (scan.Source, error) {
	if err != nil {
		return nil, err
	}
	return s, nil
}

// unite gives the files whose sources are of one text format the types of one long file.
func unite[S scan.Source](files []*file, by func([]S) ([]S, error)) error {
	var owners []*file
	var sources []S
	for _, f := range files {
		if s, ok := f.source.(S); ok {
			owners, sources = append(owners, f), append(sources, s)
		}
	}
	if len(sources) < 2 {
		return nil
	}
	united, err := by(sources)
	for i, s := range united {
		owners[i].source, owners[i].schema = s, s.Schema()
		if i > 0 && s.Schema().Equal(owners[i-1].schema) { // so that they share one index of columns
			owners[i].schema = owners[i-1].schema
		}
	}
	return err
}

func cannotRead(name string, err error) error {
	return fmt.Errorf("reading %s: %w", name, scan.WithoutPath(err))
}
