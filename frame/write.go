package frame

import (
	"context"
	"errors"
	"io"

	"github.com/quiver-frame/quiver/internal/format/write"
)

// Format is a way to write rows, for [Frame.Write] and [Frame.WriteFile].
type Format string

// The formats.
const (
	FormatParquet   Format = "parquet"
	FormatIPC       Format = "arrow"  // an Arrow IPC file, also known as Feather
	FormatIPCStream Format = "arrows" // Arrow's streaming format
	FormatCSV       Format = "csv"
	FormatTSV       Format = "tsv"
	FormatJSON      Format = "json"  // an array with an object for each row
	FormatJSONLines Format = "jsonl" // an object on each line, also known as NDJSON
)

// WriteOption changes how rows are written. A [Compression] is one, and so is any
// [Option]. One that does not apply to the format is an error.
type WriteOption interface{ applyTo(*writing) }

type writing struct {
	write.Options
	run []Option
}

type writeOption func(*writing)

func (o writeOption) applyTo(w *writing) { o(w) }

func (o Option) applyTo(w *writing) { w.run = append(w.run, o) }

// Compression is a [WriteOption] that chooses a codec. Text is compressed as a whole,
// and Parquet and Arrow IPC within the file.
type Compression string

// The codecs.
const (
	Uncompressed Compression = "none"
	Snappy       Compression = "snappy" // for Parquet
	Gzip         Compression = "gzip"   // for Parquet and text
	Zstd         Compression = "zstd"   // for every format
	LZ4          Compression = "lz4"    // for Parquet and Arrow IPC
)

func (c Compression) applyTo(w *writing) { w.Compression = write.Compression(c) }

// OutputDelimiter sets what is written between the fields of CSV, in place of a comma.
func OutputDelimiter(r rune) WriteOption { return writeOption(func(w *writing) { w.Delimiter = &r }) }

// OmitHeader writes CSV without its line of names.
func OmitHeader() WriteOption { return writeOption(func(w *writing) { w.OmitHeader = true }) }

// OutputNull sets what is written for NULL in CSV, in place of nothing. A value with
// the same text is put in quotes.
func OutputNull(text string) WriteOption { return writeOption(func(w *writing) { w.NullText = &text }) }

// EscapeFormulas keeps a spreadsheet from running the text in a CSV file: a string or
// a name that starts with =, +, - or @ gets an apostrophe before it. Columns of numbers
// stay as they are.
func EscapeFormulas() WriteOption { return writeOption(func(w *writing) { w.EscapeFormulas = true }) }

// WriteParquet writes a Parquet file, by default with [Snappy]. See [Frame.WriteFile].
func (f *Frame) WriteParquet(path string, opts ...WriteOption) error {
	return f.writeFile(context.Background(), "WriteParquet", path, FormatParquet, opts)
}

// WriteIPC writes an Arrow IPC file, or a stream if the extension is .arrows.
// See [Frame.WriteFile].
func (f *Frame) WriteIPC(path string, opts ...WriteOption) error {
	return f.writeFile(context.Background(), "WriteIPC", path, variant(path, FormatIPC, FormatIPCStream), opts)
}

// WriteCSV writes a header and a line for each row, with tabs if the extension is
// .tsv, and bars if it is .psv. NULL is an empty field, and the empty string is "". See
// [Frame.WriteFile].
func (f *Frame) WriteCSV(path string, opts ...WriteOption) error {
	return f.writeFile(context.Background(), "WriteCSV", path, variant(path, FormatCSV, FormatTSV), opts)
}

// WriteJSON writes an array with an object for each row, or an object on each line if
// the extension is .jsonl or .ndjson. See [Frame.WriteFile].
func (f *Frame) WriteJSON(path string, opts ...WriteOption) error {
	return f.writeFile(context.Background(), "WriteJSON", path, variant(path, FormatJSON, FormatJSONLines), opts)
}

// variant returns the usual format, unless the extension asks for the other.
func variant(path string, usual, other Format) Format {
	if implied, _ := write.Implied(path); Format(implied) == other {
		return other
	}
	return usual
}

// WriteFile runs the chain and writes its rows as they come, until ctx ends. Text is
// compressed if the path ends in .gz or .zst. The extension of an unrelated format is an error.
//
// The file appears whole or not at all. After an error an old one is as it was, and
// it may be among the chain's own inputs.
func (f *Frame) WriteFile(ctx context.Context, path string, format Format, opts ...WriteOption) error {
	return f.writeFile(ctx, "WriteFile", path, format, opts)
}

// Write is [Frame.WriteFile] for a writer, which it does not close. After an error, w
// may have some of the rows; if the chain fails before its first, w has nothing.
func (f *Frame) Write(ctx context.Context, w io.Writer, format Format, opts ...WriteOption) (err error) {
	const op = "Write"
	defer guard(op, &err)
	if w == nil {
		return failure(op, errors.New("the writer is nil"))
	}
	writeTo, err := f.writer(ctx, op, "", format, opts)
	if err == nil {
		err = writeTo(w)
	}
	return failure(op, err)
}

func (f *Frame) writeFile(ctx context.Context, op, path string, format Format, opts []WriteOption) (err error) {
	defer guard(op, &err)
	if path == "" {
		return failure(op, errors.New("the path is empty"))
	}
	writeTo, err := f.writer(ctx, op, path, format, opts)
	if err != nil {
		return failure(op, err)
	}
	file, err := write.Create(path)
	if err != nil {
		return failure(op, err)
	}
	defer file.Discard()
	if err := writeTo(file); err != nil {
		return failure(op, err)
	}
	return failure(op, file.Commit())
}

// writer checks all that it can before a file is touched.
func (f *Frame) writer(ctx context.Context, op, path string, format Format, opts []WriteOption) (func(io.Writer) error, error) {
	if ctx == nil {
		return nil, errors.New("the context is nil")
	}
	w := writing{Options: write.Options{Format: write.Format(format)}}
	for _, o := range opts {
		if o != nil {
			o.applyTo(&w)
		}
	}
	s, err := settingsOf(w.run)
	if err != nil {
		return nil, err
	}
	w.Threads = s.threads
	options, err := w.For(path)
	result := write.Result{
		Records: func(ctx context.Context) write.Records { return f.batches(ctx, op, w.run) },
		Schema:  f.Schema,
	}
	if f != nil && f.result != nil {
		result = write.One(f.result)
	}
	return func(to io.Writer) error { return write.Write(ctx, to, result, options) }, err
}
