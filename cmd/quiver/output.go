package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/format/write"
)

// format is a way to write results.
type format struct {
	name      string // for --format, if that can ask for it
	extension string // of a file that asks for it
	write     write.Format
	between   string // two results
	single    bool   // a file with two results would not be valid
}

var formats = []format{
	{name: "table", write: write.Table(math.MaxInt), between: "\n"},
	{name: "csv", extension: ".csv", write: write.CSV},
	{extension: ".tsv", write: write.TSV},
	{name: "json", extension: ".json", write: write.JSON, single: true},
	{extension: ".jsonl", write: write.JSONLines},
	{name: "markdown", extension: ".md", write: write.Markdown, between: "\n"},
	{extension: ".arrow", write: write.Arrow, single: true},
}

// terminalRows keeps a large result from flooding a terminal, unless --format asks for it.
const terminalRows = 100

func formatNames(of func(format) string) (names []string) {
	for _, f := range formats {
		if name := of(f); name != "" {
			names = append(names, name)
		}
	}
	return names
}

func formatWith(of func(format) string, name string) (format, bool) {
	if i := slices.IndexFunc(formats, func(f format) bool { return of(f) == name }); i >= 0 && name != "" {
		return formats[i], true
	}
	return format{}, false
}

func byName(f format) string { return f.name }

func byExtension(f format) string { return f.extension }

// outputFlags say where results go, and how.
type outputFlags struct {
	format choice
	path   string
}

func (f *outputFlags) register(cmd *cobra.Command) {
	f.format.register(cmd, "format", "the form of results (default: table on a terminal, else csv)", formatNames(byName)...)
	extensions := formatNames(byExtension)
	cmd.Flags().StringVarP(&f.path, "output", "o", "", "write to `FILE`, in the format of its extension: "+strings.Join(extensions, " "))
	complete(cmd, "output", filesEndingIn(extensions...))
}

// output is where the results of a command go.
type output struct {
	format
	path    string // empty for standard output
	w       io.Writer
	started bool
}

// resolve checks the flags, and opens nothing.
func (f *outputFlags) resolve(cmd *cobra.Command) (*output, error) {
	if f.path == "" && cmd.Flags().Changed("output") {
		return nil, errors.New("--output is empty")
	}
	o := &output{path: f.path, w: os.Stdout}
	if f.path == "-" || isStandardOutput(f.path) {
		o.path = ""
	}
	extension := strings.ToLower(filepath.Ext(f.path))
	asked, isAsked := formatWith(byName, f.format.value)
	implied, isImplied := formatWith(byExtension, extension)
	switch {
	case extension == ".parquet":
		return nil, fmt.Errorf("--output %s: Parquet cannot be written yet; .arrow also keeps the types", f.path)
	case isImplied && isAsked && asked.name != implied.name:
		return nil, fmt.Errorf("--format %s contradicts the extension of %s", asked.name, f.path)
	case isImplied:
		o.format = implied
	case isAsked:
		o.format = format{write: asked.write, between: asked.between}
	case o.path == "" && term.IsTerminal(int(os.Stdout.Fd())):
		o.format = format{write: write.Table(terminalRows), between: "\n"}
	case o.path == "" || write.IsStream(o.path):
		o.format = format{write: write.CSV}
	default:
		return nil, fmt.Errorf("--output %s: unknown format; give --format, or one of the extensions %s", f.path, strings.Join(formatNames(byExtension), ", "))
	}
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
	if o.started {
		if _, err := io.WriteString(o.w, o.between); err != nil {
			return written(err)
		}
	}
	o.started = true
	return written(o.write(ctx, o.w, t.Record(), threads))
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
