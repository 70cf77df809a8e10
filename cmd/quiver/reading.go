package main

import (
	"cmp"
	stdcsv "encoding/csv"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/spf13/cobra"

	"github.com/quiver-frame/quiver/internal/catalog"
	"github.com/quiver-frame/quiver/internal/format/csv"
	"github.com/quiver-frame/quiver/internal/format/dataset"
)

// readFlags say how the files of tables are read.
type readFlags struct {
	table    string // of the last --for
	settings []catalog.Setting
}

// readFlag is one of them.
type readFlag struct {
	name, value, usage string // without a value, it is a switch
	formats            []dataset.Format
	set                func(o *dataset.Options, value string) error
}

var (
	ofCSV  = []dataset.Format{dataset.CSV}
	ofText = []dataset.Format{dataset.CSV, dataset.JSON}
)

var readFlagList = []readFlag{
	{catalog.FormatFlag, "parquet|csv|json|arrow", "the format of files without a known extension, or of the only table", nil, setFormat},
	{"no-partitions", "", "make no columns of folders named key=value", nil, func(o *dataset.Options, _ string) error {
		o.NoPartitions = true
		return nil
	}},
	{"path-column", "NAME", "add a column with the path of each row's file", nil, word(func(o *dataset.Options) *string { return &o.PathColumn })},
	{catalog.TypeFlag, "NAME=TYPE", "CSV, JSON, partitions: the type of a column, such as text, int32, date or decimal(9,2) (repeatable)", nil, setType},
	{"all-text", "", "CSV, JSON: read all other columns as text", ofText, func(o *dataset.Options, _ string) error {
		o.Text.AllText = true
		return nil
	}},
	{"encoding", "NAME", "CSV, JSON: the encoding, such as windows-1252 or shift_jis", ofText, word(func(o *dataset.Options) *string { return &o.Text.Encoding })},
	{"delimiter", "CHAR", `CSV: what separates fields; \t or tab is a tab`, ofCSV, character(func(o *csv.Options) *rune { return &o.Delimiter })},
	{"quote", "CHAR", "CSV: what encloses a field, or none", ofCSV, func(o *dataset.Options, value string) (err error) {
		if o.Text.Quote = csv.NoQuote; value != "" && value != "none" {
			o.Text.Quote, err = parseCharacter(value)
		}
		return err
	}},
	{"escape", "CHAR", "CSV: what precedes a quote in a quoted field", ofCSV, character(func(o *csv.Options) *rune { return &o.Escape })},
	{"comment", "CHAR", "CSV: what starts a line to skip", ofCSV, character(func(o *csv.Options) *rune { return &o.Comment })},
	{"header", "", "CSV: the first row holds the names", ofCSV, header(true)},
	{"no-header", "", "CSV: the first row is data", ofCSV, header(false)},
	{"skip-lines", "N", "CSV: the number of lines above the table", ofCSV, func(o *dataset.Options, value string) error {
		n, err := strconv.Atoi(value)
		if o.Text.SkipLines = &n; err != nil || n < 0 {
			return errors.New("use a number from 0")
		}
		return nil
	}},
	{"empty-rows", "skip|keep", "CSV: whether a row of only delimiters is left out, or is one of NULLs", ofCSV, func(o *dataset.Options, value string) error {
		o.Text.SkipEmptyRows = new(value == "skip")
		return nil
	}},
	{"column-names", "A,B,...", "CSV: the names of all columns", ofCSV, func(o *dataset.Options, value string) (err error) {
		r := stdcsv.NewReader(strings.NewReader(value))
		r.TrimLeadingSpace = true
		if o.Text.ColumnNames, err = r.Read(); err != nil {
			return errors.New("use names with commas between them, in double quotes if they hold one")
		}
		return nil
	}},
	{"null", "TEXT", "CSV: a marker of NULL, in place of the usual ones (repeatable)", ofCSV, list(func(o *csv.Options) *[]string { return &o.NullValues })},
	{"true", "TEXT", "CSV: a spelling of true (repeatable)", ofCSV, list(func(o *csv.Options) *[]string { return &o.TrueValues })},
	{"false", "TEXT", "CSV: a spelling of false (repeatable)", ofCSV, list(func(o *csv.Options) *[]string { return &o.FalseValues })},
	{"decimal-mark", "CHAR", "CSV: the point or comma before a fraction", ofCSV, character(func(o *csv.Options) *rune { return &o.DecimalMark })},
	{"thousands-mark", "CHAR", "CSV: what separates groups of digits", ofCSV, character(func(o *csv.Options) *rune { return &o.ThousandsMark })},
	{"date-format", "FORMAT", "CSV: dmy, mdy, or a format such as %d.%m.%Y", ofCSV, word(func(o *dataset.Options) *string { return &o.Text.DateFormat })},
	{"ragged", "error|pad|skip", "CSV: what becomes of a row with too few or too many fields", ofCSV, func(o *dataset.Options, value string) error {
		o.Text.RaggedRows = csv.Ragged(value)
		return nil
	}},
}

func (f *readFlags) register(cmd *cobra.Command) {
	add := func(name, value, usage string, set func(string) error) {
		cmd.Flags().Var(action{cmp.Or(value, "bool"), set}, name, usage)
		if value == "" {
			cmd.Flags().Lookup(name).NoOptDefVal = "true"
		} else {
			complete(cmd, name, cobra.FixedCompletions(choicesOf(value), cobra.ShellCompDirectiveNoFileComp))
		}
	}
	add("for", "TABLE", "aim the following flags, from --input-format to --ragged, at one table; before it, they are for all", func(table string) error {
		if f.table = table; table == "" {
			return errors.New("name a table")
		}
		f.settings = append(f.settings, catalog.Setting{Flag: "for", Table: table, Apply: func(*dataset.Options) {}})
		return nil
	})
	for _, flag := range readFlagList {
		add(flag.name, flag.value, flag.usage, func(value string) error {
			if words := choicesOf(flag.value); words != nil && !slices.Contains(words, value) {
				return fmt.Errorf("use one of %s", strings.Join(words, ", "))
			} else if flag.value == "" && value != "true" {
				return errors.New("the flag takes no value")
			}
			apply := func(o *dataset.Options) { _ = flag.set(o, value) } // it is tried here
			var tried dataset.Options
			err := flag.set(&tried, value)
			formats := flag.formats
			if tried.Format != "" {
				formats = []dataset.Format{tried.Format}
			}
			f.settings = append(f.settings, catalog.Setting{Flag: flag.name, Table: f.table, Formats: formats, Apply: apply})
			return err
		})
	}
}

// check fails for a --for that comes after the flags that it was meant for.
func (f *readFlags) check() error {
	for i, s := range f.settings {
		if s.Flag == "for" && (i+1 == len(f.settings) || f.settings[i+1].Flag == "for") {
			return fmt.Errorf("--for %s goes before the flags that it aims at the table", s.Table)
		}
	}
	return nil
}

func choicesOf(value string) []string {
	if !strings.Contains(value, "|") {
		return nil
	}
	return strings.Split(value, "|")
}

// action is the value of a flag that acts in its place among the others.
type action struct {
	kind string
	set  func(string) error
}

func (a action) Type() string           { return a.kind }
func (a action) Set(value string) error { return a.set(value) }
func (a action) String() string         { return "" }

type setter = func(o *dataset.Options, value string) error

func word(field func(*dataset.Options) *string) setter {
	return func(o *dataset.Options, value string) error {
		if *field(o) = value; value == "" {
			return errors.New("it is empty")
		}
		return nil
	}
}

func list(field func(*csv.Options) *[]string) setter {
	return func(o *dataset.Options, value string) error {
		*field(&o.Text) = append(*field(&o.Text), value)
		return nil
	}
}

func header(present bool) setter {
	return func(o *dataset.Options, _ string) error {
		o.Text.Header = &present
		return nil
	}
}

func character(field func(*csv.Options) *rune) setter {
	return func(o *dataset.Options, value string) (err error) {
		*field(&o.Text), err = parseCharacter(value)
		return err
	}
}

func parseCharacter(value string) (rune, error) {
	if r, ok := map[string]rune{"tab": '\t', "space": ' '}[value]; ok {
		return r, nil
	}
	if r, size := utf8.DecodeRuneInString(value); size == len(value) && r != utf8.RuneError {
		return r, nil
	}
	if r, _, rest, err := strconv.UnquoteChar(value, 0); err == nil && rest == "" && r != 0 && r != utf8.RuneError {
		return r, nil
	}
	return 0, errors.New(`use one character, an escape such as \t or \x01, tab or space`)
}

func setFormat(o *dataset.Options, value string) error {
	o.Format = dataset.FormatOf("." + value)
	return nil
}

// columnTypes has the names of printed tables, of Go and of SQL.
var columnTypes = func() map[string]arrow.DataType {
	types, p := map[string]arrow.DataType{}, arrow.PrimitiveTypes
	for names, typ := range map[string]arrow.DataType{
		"text str string varchar": arrow.BinaryTypes.String, "bool boolean": arrow.FixedWidthTypes.Boolean,
		"int8 i8 tinyint": p.Int8, "int16 i16 smallint": p.Int16, "int32 i32 int integer": p.Int32, "int64 i64 bigint": p.Int64,
		"uint8 u8": p.Uint8, "uint16 u16": p.Uint16, "uint32 u32": p.Uint32, "uint64 u64": p.Uint64,
		"float32 f32 real": p.Float32, "float64 f64 float double": p.Float64,
		"date": p.Date32, "time": arrow.FixedWidthTypes.Time64us,
		"timestamp": &arrow.TimestampType{Unit: arrow.Microsecond}, "timestamptz": arrow.FixedWidthTypes.Timestamp_us,
	} {
		for name := range strings.FieldsSeq(names) {
			types[name] = typ
		}
	}
	return types
}()

var decimalType = regexp.MustCompile(`^(?:decimal|numeric)\((\d\d?)(?:,(\d\d?))?\)$`)

func setType(o *dataset.Options, value string) error {
	at := strings.LastIndex(value, "=")
	if at < 1 {
		return errors.New("write NAME=TYPE")
	}
	name := strings.ToLower(strings.ReplaceAll(value[at+1:], " ", ""))
	typ := columnTypes[name]
	if digits := decimalType.FindStringSubmatch(name); digits != nil {
		precision, _ := strconv.Atoi(digits[1])
		scale, _ := strconv.Atoi(digits[2]) // 0 if there is none
		if precision < 1 || precision > 38 || scale > precision {
			return errors.New("a decimal has from 1 to 38 digits, with those of its fraction")
		}
		typ = &arrow.Decimal128Type{Precision: int32(precision), Scale: int32(scale)}
	}
	if typ == nil {
		return errors.New("the types are text, bool, int8 to int64, uint8 to uint64, float32, float64, decimal(P,S), date, time, timestamp and timestamptz")
	}
	if o.Types == nil {
		o.Types = map[string]arrow.DataType{}
	}
	o.Types[value[:at]] = typ
	return nil
}
