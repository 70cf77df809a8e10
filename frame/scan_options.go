package frame

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"sync"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/csv"
	"github.com/quiver-frame/quiver/internal/format/dataset"
	"github.com/quiver-frame/quiver/internal/format/input"
	"github.com/quiver-frame/quiver/internal/format/scan"
)

// ScanOption tells a scan where its files are, or something that they do not say about
// themselves. One that does not apply to the format is an error.
type ScanOption struct {
	name    string
	formats []dataset.Format // nil for all
	apply   func(*scanSettings) error
}

type scanSettings struct {
	path string
	dataset.Options
}

// InFS looks for the path in a file system, such as an [embed.FS] or a zip archive.
func InFS(fsys fs.FS) ScanOption {
	return ScanOption{name: "InFS", apply: func(s *scanSettings) error {
		s.FS = fsys
		return unless(fsys != nil, "the file system is nil")
	}}
}

// ReadFrom takes the one file from r, and the path only as its name. Queries read r as far
// as they need, and do not close it. What has been read is kept for later queries: past
// a few megabytes, in a temporary file that goes with the frame.
func ReadFrom(r io.Reader) ScanOption {
	var once sync.Once // or a second scan with this option would get what the first has left
	var in scan.Input
	return ScanOption{name: "ReadFrom", apply: func(s *scanSettings) error {
		once.Do(func() { in = input.Reader(cmp.Or(s.path, "the reader"), r) })
		s.Input = in
		return unless(r != nil, "the reader is nil")
	}}
}

// NoPartitions makes no columns of folders named key=value.
func NoPartitions() ScanOption {
	return ScanOption{name: "NoPartitions", apply: func(s *scanSettings) error {
		s.NoPartitions = true
		return nil
	}}
}

// PathColumn adds a last column with the path of each row's file.
func PathColumn(name string) ScanOption {
	return ScanOption{name: "PathColumn", apply: func(s *scanSettings) error {
		s.PathColumn = name
		return unless(name != "", "the name is empty")
	}}
}

// ColumnType sets the type of a column of CSV or JSON, or of a partition, in place of
// inferring it. A value that does not fit is an error, and so is a name that no column has.
func ColumnType(name string, typ arrow.DataType) ScanOption {
	return ScanOption{name: "ColumnType", apply: func(s *scanSettings) error {
		if s.Types == nil {
			s.Types = map[string]arrow.DataType{}
		}
		s.Types[name] = typ
		return unless(typ != nil, "the type is nil")
	}}
}

func unless(ok bool, problem string) error {
	if ok {
		return nil
	}
	return errors.New(problem)
}

// textOption is one of CSV, and of any other formats.
func textOption(name string, set func(*csv.Options), others ...dataset.Format) ScanOption {
	return ScanOption{name, append(others, dataset.CSV), func(s *scanSettings) error {
		set(&s.Text)
		return nil
	}}
}

// AllText makes a string of each column of CSV or JSON that has no [ColumnType].
func AllText() ScanOption {
	return textOption("AllText", func(o *csv.Options) { o.AllText = true }, dataset.JSON)
}

// Encoding names that of CSV or JSON, such as "utf-16le", "windows-1252" or "shift_jis".
func Encoding(name string) ScanOption {
	return textOption("Encoding", func(o *csv.Options) { o.Encoding = name }, dataset.JSON)
}

// Delimiter sets what separates the fields of CSV, in place of detecting it.
func Delimiter(r rune) ScanOption {
	return textOption("Delimiter", func(o *csv.Options) { o.Delimiter = r })
}

// Quote sets the character around a field of CSV that holds delimiters or line breaks.
// The default is the double quote. With 0, no field is quoted.
func Quote(r rune) ScanOption {
	return textOption("Quote", func(o *csv.Options) { o.Quote = cmp.Or(r, csv.NoQuote) })
}

// Escape sets the character before a quote inside a quoted field of CSV. By default such a quote is doubled.
func Escape(r rune) ScanOption {
	return textOption("Escape", func(o *csv.Options) { o.Escape = r })
}

// Comment skips the lines of CSV that start with r.
func Comment(r rune) ScanOption {
	return textOption("Comment", func(o *csv.Options) { o.Comment = r })
}

// Header says that the first row of CSV holds the names, in place of detecting it.
func Header() ScanOption {
	return textOption("Header", func(o *csv.Options) { o.Header = new(true) })
}

// NoHeader says that the first row of CSV is data. Without [ColumnNames], the names are
// column0, column1 and so on.
func NoHeader() ScanOption {
	return textOption("NoHeader", func(o *csv.Options) { o.Header = new(false) })
}

// SkipLines sets the number of lines above the table in CSV, in place of detecting a title.
func SkipLines(n int) ScanOption {
	return textOption("SkipLines", func(o *csv.Options) { o.SkipLines = &n })
}

// SkipEmptyRows leaves out a row of CSV with only delimiters, and an empty line in a file of
// one column. By default the rest of the file decides.
func SkipEmptyRows() ScanOption {
	return textOption("SkipEmptyRows", func(o *csv.Options) { o.SkipEmptyRows = new(true) })
}

// KeepEmptyRows makes a row of NULLs of what [SkipEmptyRows] would leave out.
func KeepEmptyRows() ScanOption {
	return textOption("KeepEmptyRows", func(o *csv.Options) { o.SkipEmptyRows = new(false) })
}

// ColumnNames names all the columns of CSV. Whether there is a header to skip is for [Header]
// and [NoHeader] to say.
func ColumnNames(names ...string) ScanOption {
	names = append([]string{}, names...)
	return textOption("ColumnNames", func(o *csv.Options) { o.ColumnNames = names })
}

// NullValues replaces the usual markers of NULL in CSV, such as NA, and makes these NULL in
// text too. An empty field without quotes is always NULL.
func NullValues(markers ...string) ScanOption {
	markers = append([]string{}, markers...)
	return textOption("NullValues", func(o *csv.Options) { o.NullValues = markers })
}

// BoolValues replaces the usual spellings of true and false in CSV. It may be given for several pairs.
func BoolValues(yes, no string) ScanOption {
	return textOption("BoolValues", func(o *csv.Options) {
		o.TrueValues, o.FalseValues = append(o.TrueValues, yes), append(o.FalseValues, no)
	})
}

// DecimalMark says whether numbers in CSV have '.' or ',' before their fraction.
func DecimalMark(r rune) ScanOption {
	return textOption("DecimalMark", func(o *csv.Options) { o.DecimalMark = r })
}

// ThousandsMark sets what separates the groups of digits of numbers in CSV.
func ThousandsMark(r rune) ScanOption {
	return textOption("ThousandsMark", func(o *csv.Options) { o.ThousandsMark = r })
}

// DateFormat says how CSV spells dates: "dmy" or "mdy" for the order in 01/02/2024, or a
// format of strftime such as "%d.%m.%Y %H:%M". ISO dates are read in any case.
func DateFormat(format string) ScanOption {
	return textOption("DateFormat", func(o *csv.Options) { o.DateFormat = format })
}

// Ragged is a treatment of the rows of CSV that have too few or too many fields.
type Ragged string

// The treatments for [RaggedRows].
const (
	RaggedError Ragged = "error" // the default: an error with the line's number
	RaggedPad   Ragged = "pad"   // a short row gets NULLs; a long one is an error, unless its excess is empty
	RaggedSkip  Ragged = "skip"  // the row is left out
)

// RaggedRows says what becomes of a row of CSV with too few or too many fields.
func RaggedRows(treatment Ragged) ScanOption {
	return textOption("RaggedRows", func(o *csv.Options) { o.RaggedRows = csv.Ragged(treatment) })
}
