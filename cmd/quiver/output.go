package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"syscall"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/format/write"
)

// terminalRows keeps a large result from flooding a terminal, unless --format asks for it.
const terminalRows = 100

// outputFlags say where results go, and how.
type outputFlags struct {
	format, compression choice
	path                string
	options             write.Options
}

// flagOf names the flag behind each setting of a writer.
var flagOf = map[write.Setting]string{
	write.SetCompression: "compression", write.SetDelimiter: "output-delimiter", write.SetNullText: "output-null",
	write.SetOmitHeader: "omit-header", write.SetEscapeFormulas: "escape-formulas",
}

func outputFormats() (names, extensions []string) {
	for _, d := range write.Formats {
		names, extensions = append(names, string(d.Format)), append(extensions, d.Extensions...)
	}
	return names, extensions
}

func (f *outputFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	names, extensions := outputFormats()
	f.format.register(cmd, "format", "the `FORMAT` of results: "+strings.Join(names, ", ")+" (default: table on a terminal, else csv)", names...)
	flags.StringVarP(&f.path, "output", "o", "", "write to `FILE`, in the format of its extension: "+strings.Join(extensions, " ")+"; text may add .gz or .zst")
	complete(cmd, "output", filesEndingIn(append(extensions, ".gz", ".zst")...))
	codecs := []string{string(write.None), string(write.Snappy), string(write.Gzip), string(write.Zstd), string(write.LZ4)}
	f.compression.register(cmd, "compression", "compress results with `CODEC`: "+strings.Join(codecs, ", ")+" (default: snappy for parquet, else none)", codecs...)
	flags.Func("output-delimiter", "write `CHAR` between the fields of csv; \\t or tab is a tab", func(text string) error {
		if text == `\t` || text == "tab" {
			text = "\t"
		}
		if utf8.RuneCountInString(text) != 1 {
			return errors.New("use one character")
		}
		f.options.Delimiter = &[]rune(text)[0]
		return nil
	})
	flags.Func("output-null", "write `TEXT` for NULL in csv (default: nothing)", func(text string) error {
		f.options.NullText = &text
		return nil
	})
	complete(cmd, "output-delimiter", cobra.NoFileCompletions)
	complete(cmd, "output-null", cobra.NoFileCompletions)
	flags.BoolVar(&f.options.OmitHeader, "omit-header", false, "write csv without its line of names")
	flags.BoolVar(&f.options.EscapeFormulas, "escape-formulas", false, "put ' before text in csv that a spreadsheet would run as a formula")
}

// output is where the results of a command go.
type output struct {
	options write.Options
	single  bool   // two results would not be valid
	path    string // empty for standard output
	w       io.Writer
}

// resolve checks the flags, and opens nothing.
func (f *outputFlags) resolve(cmd *cobra.Command) (*output, error) {
	if f.path == "" && cmd.Flags().Changed("output") {
		return nil, errors.New("--output is empty")
	}
	o := &output{options: f.options, path: f.path, w: os.Stdout}
	if f.path == "-" || isStandardOutput(f.path) {
		o.path = ""
	}
	onTerminal := o.path == "" && term.IsTerminal(int(os.Stdout.Fd()))
	asked := write.Format(f.format.value)
	implied, _ := write.Implied(f.path)
	switch {
	case implied != "" && asked != "" && asked != implied:
		return nil, fmt.Errorf("--format %s contradicts the extension of %s", asked, f.path)
	case implied != "":
		o.options.Format = implied
	case asked != "":
		o.options.Format = asked
	case onTerminal && f.options == write.Options{}: // any other flag is one of csv
		o.options.Format, o.options.TableRows = write.Table, terminalRows
	case o.path == "" || write.IsStream(o.path):
		o.options.Format = write.CSV
	default:
		_, extensions := outputFormats()
		return nil, fmt.Errorf("--output %s: unknown format; give --format, or one of the extensions %s", f.path, strings.Join(extensions, ", "))
	}
	o.options.PlainNames = o.path == ""
	o.options.Compression = write.Compression(f.compression.value)
	var err error
	if o.options, err = o.options.For(f.path); err != nil {
		if wrong, ok := errors.AsType[*write.SettingError](err); ok {
			err = fmt.Errorf("--%s %s", flagOf[wrong.Setting], wrong.Fault)
		}
		return nil, err
	}
	binary := o.options.Format.Describe().Binary
	if onTerminal && (binary || o.options.Compression != write.None) {
		return nil, errors.New("the output would be binary, and standard output is a terminal; give --output, or a pipe")
	}
	o.single = binary || implied == write.JSON
	return o, nil
}

// isStandardOutput recognises /dev/stdout, which cannot be opened if it is a socket.
func isStandardOutput(path string) bool {
	named, err := os.Stat(path)
	if err != nil {
		return false
	}
	actual, err := os.Stdout.Stat()
	return err == nil && os.SameFile(named, actual) && write.IsStream(path)
}

// during runs work, which calls print. A file appears only if all of it succeeds.
func (o *output) during(work func(context.Context) error) error {
	return failed(interruptible(func(ctx context.Context) error {
		if o.path == "" {
			return work(ctx)
		}
		file, err := write.Create(o.path)
		if err != nil {
			return err
		}
		defer file.Discard()
		defer context.AfterFunc(ctx, file.Discard)() // for work that is abandoned
		o.w = file
		if err := work(ctx); err != nil {
			return err
		}
		return file.Commit()
	}))
}

func (o *output) print(ctx context.Context, t *frame.Table, threads int) error {
	return o.stream(ctx, write.One(t.Record()), threads)
}

// stream writes one result as it comes.
func (o *output) stream(ctx context.Context, result write.Result, threads int) error {
	options := o.options
	options.Threads = threads
	if options.Format == write.Table || options.Format == write.Markdown {
		o.options.Before = "\n" // the next result
	}
	return written(write.Write(ctx, o.w, result, options))
}

func printText(text string) error {
	_, err := fmt.Println(strings.TrimRight(text, "\n"))
	return written(err)
}

// errReaderLeft ends a command quietly: a reader such as head has all that it wants.
var errReaderLeft = errors.New("the reader has closed the pipe")

func written(err error) error {
	if errors.Is(err, syscall.EPIPE) {
		return errReaderLeft
	}
	return err
}
