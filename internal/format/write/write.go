// Package write turns a sequence of Arrow records into Parquet, Arrow IPC, CSV, JSON,
// Markdown or a drawn table, in memory that does not grow with their number.
//
// A format regroups the rows into batches of the size that suits it (batches.go), and
// makes jobs of them, which are encoded in parallel and written in order (jobs.go).
//
// A text format is a layout (text.go): a frame of fixed text around cells that
// append themselves to a buffer. The cells of all formats share the spelling of
// numbers and times (values.go), and differ in how they protect text (csv.go,
// json.go, markdown.go).
package write

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"path/filepath"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
)

// Format is a kind of output.
type Format string

// The formats.
const (
	Table     Format = "table" // a box for people
	CSV       Format = "csv"
	TSV       Format = "tsv"
	JSON      Format = "json" // an array of objects
	JSONLines Format = "jsonl"
	Markdown  Format = "markdown"
	Parquet   Format = "parquet"
	IPC       Format = "arrow"
	IPCStream Format = "arrows"
)

// Compression is a codec: around a text format, and inside the others.
type Compression string

// The codecs.
const (
	None   Compression = "none"
	Snappy Compression = "snappy"
	Gzip   Compression = "gzip"
	Zstd   Compression = "zstd"
	LZ4    Compression = "lz4"
)

// Description is what is known of a format.
type Description struct {
	Format     Format
	Extensions []string
	Binary     bool
	codecs     []Compression // the first is the default
	start      func(*output) (sink, error)
}

var textCodecs = []Compression{None, Gzip, Zstd}

// Formats describes every format.
var Formats = []Description{
	{Table, nil, false, textCodecs, (*output).table},
	{CSV, []string{".csv", ".psv"}, false, textCodecs, (*output).delimited},
	{TSV, []string{".tsv"}, false, textCodecs, (*output).delimited},
	{JSON, []string{".json"}, false, textCodecs, (*output).json},
	{JSONLines, []string{".jsonl", ".ndjson"}, false, textCodecs, (*output).jsonLines},
	{Markdown, []string{".md"}, false, textCodecs, (*output).markdown},
	{Parquet, []string{".parquet", ".parq", ".pq"}, true, []Compression{Snappy, Zstd, Gzip, LZ4, None}, (*output).parquet},
	{IPC, []string{".arrow", ".feather", ".ipc"}, true, []Compression{None, Zstd, LZ4}, (*output).ipc},
	{IPCStream, []string{".arrows"}, true, []Compression{None, Zstd, LZ4}, (*output).ipc},
}

// Describe returns the zero value for what is no format.
func (f Format) Describe() Description {
	if i := slices.IndexFunc(Formats, func(d Description) bool { return d.Format == f }); i >= 0 {
		return Formats[i]
	}
	return Description{}
}

// family returns the first of the formats that one reader takes.
func (f Format) family() Format {
	return cmp.Or(map[Format]Format{TSV: CSV, JSONLines: JSON, IPCStream: IPC}[f], f)
}

// extensions returns that of a path's format in lower case, and what a further one asks for.
func extensions(path string) (string, Compression) {
	path = strings.ToLower(path)
	around := map[string]Compression{".gz": Gzip, ".gzip": Gzip, ".zst": Zstd, ".zstd": Zstd}[filepath.Ext(path)]
	if around != "" {
		path = strings.TrimSuffix(path, filepath.Ext(path))
	}
	return filepath.Ext(path), around
}

// Implied returns what the extensions of a path ask for. Either may be empty.
func Implied(path string) (Format, Compression) {
	extension, around := extensions(path)
	for _, d := range Formats {
		if slices.Contains(d.Extensions, extension) {
			return d.Format, around
		}
	}
	return "", around
}

// Options say how to write. But for Format, the zero value has the defaults.
type Options struct {
	Format      Format
	Compression Compression
	Threads     int

	// Of CSV and TSV.
	Delimiter      *rune
	NullText       *string
	OmitHeader     bool
	EscapeFormulas bool
	PlainNames     bool // no name is quoted for the sake of NULLs

	Before    string // what precedes a text format, inside its compression
	TableRows int    // if positive, a table shows only so many, from both ends
}

// Setting names one of the [Options], as a user knows it.
type Setting string

// The settings that can be wrong.
const (
	SetCompression    Setting = "Compression"
	SetDelimiter      Setting = "OutputDelimiter"
	SetNullText       Setting = "OutputNull"
	SetOmitHeader     Setting = "OmitHeader"
	SetEscapeFormulas Setting = "EscapeFormulas"
)

// SettingError is an option that is wrong, or does not apply to the format.
type SettingError struct {
	Setting Setting
	Fault   string // the rest of a sentence that starts with the setting
}

func (e *SettingError) Error() string { return string(e.Setting) + " " + e.Fault }

func wrong(s Setting, format string, args ...any) error {
	return &SettingError{s, fmt.Sprintf(format, args...)}
}

// For checks the options, and adds the compression and the delimiter that a path, which may be empty, asks for.
func (o Options) For(path string) (Options, error) {
	d := o.Format.Describe()
	implied, around := Implied(path)
	switch {
	case d.Format == "":
		return o, fmt.Errorf("there is no format %q", o.Format)
	case around != "" && d.Binary:
		return o, wrong(SetCompression, "goes inside a file of %s, so %s should not end in %s", o.Format, path, filepath.Ext(path))
	case around != "" && o.Compression != "" && o.Compression != around:
		return o, wrong(SetCompression, "%s contradicts the extension of %s", o.Compression, path)
	case around != "":
		o.Compression = around
	case o.Compression == "":
		o.Compression = d.codecs[0]
	case !slices.Contains(d.codecs, o.Compression):
		names := strings.ReplaceAll(strings.Trim(fmt.Sprint(d.codecs), "[]"), " ", ", ")
		return o, wrong(SetCompression, "%s does not apply to %s; use one of %s", o.Compression, o.Format, names)
	}
	if extension, _ := extensions(path); extension == ".psv" && o.Format == CSV && o.Delimiter == nil {
		o.Delimiter = new('|')
	}
	err := o.checkDelimited()
	if err == nil && implied != "" && implied.family() != o.Format.family() {
		err = fmt.Errorf("the extension of %s is that of %s, not of %s", path, implied, o.Format)
	}
	return o, err
}

// Records is some rows. They end at the first error.
type Records = iter.Seq2[arrow.Record, error]

// Result is what to write.
type Result struct {
	// Records is called once. Its context also ends when writing fails.
	Records func(context.Context) Records
	// Schema is called only if there is no record, since it may cost a pass over a file.
	Schema func() (*arrow.Schema, error)
}

// One returns the rows of a record.
func One(rec arrow.Record) Result {
	records := func(yield func(arrow.Record, error) bool) { yield(rec, nil) }
	return Result{Records: func(context.Context) Records { return records }}
}

// output is one call of [Write].
type output struct {
	Options
	w      io.Writer
	schema *arrow.Schema
	jobs   *pipeline
}

// sink is a format at work.
type sink struct {
	batching
	add   func(batch)  // starts the jobs of some rows
	close func() error // follows the last job, if all went well
}

// Write writes a result, and stops when ctx ends. It writes nothing before the first
// row or the end of the records. After an error, the output lacks its end.
//
// w is called by one goroutine at a time, and not after Write has returned.
func Write(ctx context.Context, w io.Writer, r Result, options Options) error {
	options, err := options.For("")
	if err != nil {
		return err
	}
	options.Threads = max(options.Threads, 1)
	o := &output{Options: options, w: w, jobs: newPipeline(ctx, options.Threads)}
	defer o.jobs.close()
	s, err := o.feed(r)
	// A failed job came before the error of the records, and may be its cause.
	if err := cmp.Or(o.jobs.wait(), err); err != nil {
		return err
	}
	return s.close()
}

func (o *output) feed(r Result) (s sink, err error) {
	start := o.Format.Describe().start
	var pending batch
	for rec, err := range r.Records(o.jobs.ctx) {
		if err == nil && o.schema == nil {
			o.schema = rec.Schema()
			s, err = start(o)
		}
		if err != nil {
			return s, err
		}
		for b := range s.regroup(&pending, rec) {
			if s.add(b); o.jobs.ctx.Err() != nil {
				break
			}
		}
		if err := o.jobs.ctx.Err(); err != nil {
			return s, err
		}
	}
	if pending.rows > 0 {
		s.add(pending)
	}
	if o.schema != nil {
		return s, nil
	}
	if o.schema, err = r.Schema(); err != nil {
		return s, err
	}
	return start(o)
}
