package csv

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/spelling"
)

// Options override what [Open] would guess. The zero value guesses everything.
// Open checks them, and its messages call them as frame and the command do.
type Options struct {
	// Delimiter separates fields. By default a "sep=" line decides, or else it is
	// detected among comma, semicolon, tab and bar.
	Delimiter rune
	// Implied is the delimiter that the name of the file suggests. It holds unless the
	// start of the file lacks it, and is a table under another.
	Implied rune
	// Quote is the ASCII character around a field that holds delimiters or line
	// breaks, or [NoQuote]. The default is the double quote.
	Quote rune
	// Escape is the ASCII character that makes the next quote or escape in a quoted
	// field plain. By default there is none, and such a quote is doubled.
	Escape rune
	// Comment starts a line that is skipped. By default nothing does.
	Comment rune
	// Encoding is a name such as "utf-8", "utf-16le", "windows-1252" or "shift_jis".
	// By default UTF-8, UTF-16 and Windows-1252 are told apart.
	Encoding string
	// Header says whether the first row holds the names. By default it does, unless
	// it fits the types of the rows below.
	Header *bool
	// SkipLines is the number of lines above the table. By default a title is
	// detected; with 0, there is none.
	SkipLines *int
	// ColumnNames replace the names of all columns. Whether there is a header to
	// skip is still for Header to say.
	ColumnNames []string
	// ColumnTypes sets the types of the columns of these names: any integer or float,
	// decimal128, bool, date32, time, timestamp or string. A name that the file
	// lacks is ignored, since another file of the table may have it.
	ColumnTypes map[string]arrow.DataType
	// AllText makes a string of each column that ColumnTypes leaves out.
	AllText bool
	// NullValues, unless nil, replace the usual markers such as NA, and are NULL in
	// text too. An empty field without quotes is always NULL.
	NullValues []string
	// TrueValues and FalseValues, if either is set, replace the usual spellings of booleans.
	TrueValues, FalseValues []string
	// DecimalMark is '.' or ','. By default the file's numbers decide.
	DecimalMark rune
	// ThousandsMark separates the groups of digits in a number.
	ThousandsMark rune
	// DateFormat is "dmy" or "mdy", the order in dates such as 01/02/2024, or a
	// format of strftime such as "%d.%m.%Y %H:%M". ISO dates are read in any case.
	DateFormat string
	// RaggedRows says what becomes of a row with another number of fields.
	RaggedRows Ragged
	// SkipEmptyRows says whether a row of only delimiters, or an empty line in a file of one
	// column, is left out or is a row of NULLs. By default the rest of the file decides.
	SkipEmptyRows *bool
	// Start, if positive, has only about so many bytes read. The file then has just
	// their rows, and is [File.Partial] if there are more. It is then an error to ask
	// for a column whose values later rows could change.
	Start int64
}

// NoQuote is the [Options.Quote] of a file in which quotes are ordinary characters.
const NoQuote rune = -1

// Ragged is a treatment of rows that have too few or too many fields.
type Ragged string

// The treatments. The empty string means RaggedError.
const (
	RaggedError Ragged = "error"
	RaggedPad   Ragged = "pad"  // fill a short row with NULL, and refuse a long one unless its excess is empty
	RaggedSkip  Ragged = "skip" // leave the row out
)

func (o *Options) quote() rune { return cmp.Or(o.Quote, '"') }

func (o *Options) canDelimit(r rune) bool {
	return isInLine(r) && r != o.quote() && r != o.Escape && r != o.Comment
}

// isInLine reports whether r is a character that a line of text can have.
func isInLine(r rune) bool {
	return utf8.ValidRune(r) && r != utf8.RuneError && r != 0 && r != '\n' && r != '\r'
}

func wrong(name, format string, args ...any) error {
	return fmt.Errorf("%s: %s", option(name), fmt.Sprintf(format, args...))
}

// check fails for what no file could make right.
func (o *Options) check() error {
	isSign := func(r rune) bool { return r < utf8.RuneSelf && (unicode.IsPunct(r) || unicode.IsSymbol(r)) }
	repeated := slices.Sorted(slices.Values(o.ColumnNames))
	switch {
	case o.Quote != NoQuote && !isSign(o.quote()):
		return wrong("Quote", "%q cannot be a quote; use ASCII punctuation", o.Quote)
	case o.Escape != 0 && (!isSign(o.Escape) || o.Quote == NoQuote):
		return wrong("Escape", "%q cannot be an escape; use ASCII punctuation, in a file with quotes", o.Escape)
	case o.Comment != 0 && (!isInLine(o.Comment) || o.Comment == o.quote()):
		return wrong("Comment", "%q cannot start a comment", o.Comment)
	case o.Delimiter != 0 && !o.canDelimit(o.Delimiter):
		return wrong("Delimiter", "%q cannot be a delimiter", o.Delimiter)
	case o.SkipLines != nil && *o.SkipLines < 0:
		return wrong("SkipLines", "%d is negative", *o.SkipLines)
	case o.ColumnNames != nil && (len(repeated) == 0 || len(repeated) > maxColumns || repeated[0] == "" || len(slices.Compact(repeated)) < len(o.ColumnNames)):
		return wrong("ColumnNames", "give each column a name of its own")
	case o.DecimalMark != 0 && o.DecimalMark != '.' && o.DecimalMark != ',':
		return wrong("DecimalMark", "%q is neither a point nor a comma", o.DecimalMark)
	case o.ThousandsMark != 0 && (!isInLine(o.ThousandsMark) || o.ThousandsMark == o.DecimalMark || strings.ContainsRune("0123456789+-eE", o.ThousandsMark)):
		return wrong("ThousandsMark", "%q cannot separate groups of digits", o.ThousandsMark)
	case !slices.Contains([]Ragged{"", RaggedError, RaggedPad, RaggedSkip}, o.RaggedRows):
		return wrong("RaggedRows", "%q is not error, pad or skip", o.RaggedRows)
	}
	for _, word := range o.TrueValues {
		if slices.ContainsFunc(o.FalseValues, func(other string) bool { return strings.EqualFold(word, other) }) {
			return wrong("BoolValues", "%q is both true and false", word)
		}
	}
	return nil
}

func (o *Options) grammar() (*grammar, error) {
	g := &grammar{nullValues: o.NullValues, trueValues: o.TrueValues, falseValues: o.FalseValues, decimal: byte(o.DecimalMark), thousands: o.ThousandsMark}
	if g.decimal == 0 {
		g.decimal = map[rune]byte{',': '.', '.': ','}[o.ThousandsMark]
	}
	switch strings.ToLower(o.DateFormat) {
	case "":
	case "dmy":
		g.order = dayFirst
	case "mdy":
		g.order = monthFirst
	default:
		var err error
		if g.format, err = spelling.NewFormat(o.DateFormat); err != nil {
			return nil, wrong("DateFormat", "%q is not dmy, mdy or a format: %v", o.DateFormat, err)
		}
		if day, month, ok := g.format.Places(); ok && day < month {
			g.order = dayFirst
		} else if ok {
			g.order = monthFirst
		}
	}
	return g, nil
}
