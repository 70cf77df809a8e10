package csv

import "github.com/apache/arrow/go/v15/arrow"

// Options override what [Open] would guess. The zero value guesses everything.
// Open checks them, and its messages call them as frame and the command do.
type Options struct {
	// Delimiter separates fields. By default a "sep=" line decides, or else it is
	// detected among comma, semicolon, tab and bar.
	Delimiter rune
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
	// Start, if positive, has only about so many bytes read. The file then has just
	// their rows, and is [File.Partial] if there are more.
	Start int64

	// NoHeader and Schema serve [Read] and [Schema] alone.
	NoHeader bool
	Schema   *arrow.Schema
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
