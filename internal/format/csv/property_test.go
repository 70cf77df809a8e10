package csv

import (
	"bytes"
	"cmp"
	stdcsv "encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/quiver-frame/quiver/internal/format/write"
)

type dice struct{ *rand.Rand }

func pick[T any](d dice, choices ...T) T { return choices[d.IntN(len(choices))] }

func (d dice) chance(oneIn int) bool { return d.IntN(oneIn) == 0 }

func (d dice) text() (s string) {
	for range d.IntN(5) {
		s += pick(d, "a", "é ", "1", " ", ",", ";", "\t", "|", `"`, `""`, "'", `\`, "#", "\n", "\r\n", "NA", strings.Repeat("long", 9))
	}
	return s
}

// record returns a random table. Its first row has no NULL, and values that show their type and spelling.
func (d dice) record(width, rows int) arrow.Record {
	fields := make([]arrow.Field, width)
	for i := range fields {
		fields[i] = arrow.Field{Name: fmt.Sprint("c", i), Nullable: true, Type: pick[arrow.DataType](d, arrow.BinaryTypes.String, arrow.PrimitiveTypes.Int64,
			arrow.PrimitiveTypes.Float64, arrow.FixedWidthTypes.Boolean, arrow.PrimitiveTypes.Date32, &arrow.TimestampType{Unit: arrow.Microsecond})}
	}
	b := array.NewRecordBuilder(memory.DefaultAllocator, arrow.NewSchema(fields, nil))
	for row := range rows {
		for _, column := range b.Fields() {
			if row > 0 && d.chance(5) {
				column.AppendNull()
				continue
			}
			later := int64(min(row, 1))
			switch column := column.(type) {
			case *array.StringBuilder:
				column.Append([]string{"word", d.text()}[later])
			case *array.Int64Builder:
				column.Append(1_234_567 + later*(int64(d.Uint64())>>d.IntN(64)/2-1_234_567))
			case *array.Float64Builder:
				column.Append([]float64{0.5, float64(d.Int64N(1<<d.IntN(50))*pick[int64](d, 1, -1)) / math.Pow10(d.IntN(10))}[later])
			case *array.BooleanBuilder:
				column.Append(row == 0 || d.chance(2))
			case *array.Date32Builder:
				column.Append(arrow.Date32(30 + later*(d.Int64N(300_000)-150_000)))
			case *array.TimestampBuilder:
				column.Append(arrow.Timestamp(30*86_400e6 + later*(d.Int64N(1e16)-5e15)))
			}
		}
	}
	return b.NewRecord()
}

func showRecord(rec arrow.Record) string {
	return show(array.NewTableFromRecords(rec.Schema(), []arrow.Record{rec}))
}

// habit is how a random writer spells values.
type habit struct {
	decimal, thousands, date, null string
	bools                          [2]string
}

func (h habit) number(s string) string {
	whole, fraction, isFraction := strings.Cut(s, ".")
	for at := len(whole) - 3; at > 0 && whole[at-1] != '-'; at -= 3 {
		whole = whole[:at] + h.thousands + whole[at:]
	}
	if isFraction {
		return whole + h.decimal + fraction
	}
	return whole
}

func (h habit) spell(a arrow.Array, row int) string {
	if a.IsNull(row) {
		return h.null
	}
	switch a := a.(type) {
	case *array.Int64:
		return h.number(a.ValueStr(row))
	case *array.Float64:
		return h.number(strconv.FormatFloat(a.Value(row), 'f', -1, 64))
	case *array.Boolean:
		return h.bools[slices.Index([]bool{false, true}, a.Value(row))]
	case *array.Date32:
		return a.Value(row).ToTime().Format(h.date)
	}
	return time.UnixMicro(int64(a.(*array.Timestamp).Value(row))).UTC().Format(h.date + " 15:04:05.999999")
}

// save writes a table in a random dialect, and returns the options that cannot be guessed.
func (d dice) save(t *testing.T, rec arrow.Record) (string, Options) {
	opts := Options{Quote: pick(d, 0, 0, '\''), Escape: pick(d, 0, 0, '\\'), Comment: pick(d, 0, 0, '#'), SkipEmptyRows: new(false)}
	h := habit{decimal: pick(d, ".", ","), date: pick(d, "2006-01-02", "02.01.2006", "1/2/2006", "2 Jan 2006", "2006/01/02"),
		null: pick(d, "", "NA", `\N`), bools: pick(d, [2]string{"false", "true"}, [2]string{"No", "Yes"})}
	h.thousands = pick(d, "", "", "\u00a0", map[string]string{".": ",", ",": "."}[h.decimal])
	delimiter, end, quote := pick(d, ",", ";", "\t", "|", "§"), pick(d, "\n", "\r\n", "\r"), string(opts.quote())
	escaper := strings.NewReplacer(quote, string(cmp.Or(opts.Escape, opts.quote()))+quote, `\`, `\`+strings.Repeat(`\`, int(min(opts.Escape, 1))))
	field := func(s string, must bool) string {
		if must || strings.ContainsAny(s, delimiter+"\r\n#") || strings.HasPrefix(strings.TrimLeft(s, " \t"), quote) {
			return quote + escaper.Replace(s) + quote
		}
		return s
	}
	var lines, names []string
	if delimiter == "§" || d.chance(8) {
		lines = append(lines, "sep="+delimiter)
	}
	for _, f := range rec.Schema().Fields() {
		names = append(names, field(f.Name+pick(d, "", " "), d.chance(4)))
	}
	if d.chance(3) && len(names) > 2 {
		lines = append(lines, "Report"+strings.Repeat(delimiter, pick(d, 0, len(names)-1)), "")
	}
	lines = append(lines, strings.Join(names, delimiter))
	for row := range int(rec.NumRows()) {
		var fields []string
		for _, a := range rec.Columns() {
			switch text, isText := a.(*array.String); {
			case !isText:
				fields = append(fields, field(pick(d, "", "", "", " ")+h.spell(a, row), row > 0 && d.chance(8)))
			case a.IsNull(row):
				fields = append(fields, "")
			default:
				fields = append(fields, field(text.Value(row), text.Value(row) == "" || row > 0 && d.chance(8)))
			}
		}
		if lines = append(lines, strings.Join(fields, delimiter)); d.chance(10) {
			lines = append(lines, map[bool]string{true: "# it's \"" + delimiter + quote}[opts.Comment != 0])
		}
	}
	content := strings.Join(lines, end) + pick(d, end, "")
	switch d.IntN(6) {
	case 0:
		content = "\uFEFF" + content
	case 1:
		content = encode(t, unicode.UTF16(pick(d, unicode.LittleEndian, unicode.BigEndian), pick(d, unicode.UseBOM, unicode.IgnoreBOM)), content)
	case 2:
		if content = encode(t, charmap.Windows1252, content); delimiter == "§" {
			opts.Encoding = "latin-1" // a run of them is no Western text
		}
	}
	return content, opts
}

func TestRandomDialects(t *testing.T) {
	d := dice{rand.New(rand.NewPCG(1, 2))}
	for range 1500 {
		rec := d.record(2+d.IntN(5), 1+d.IntN(30))
		content, opts := d.save(t, rec)
		table, err := parse(content, opts, 1+d.IntN(1<<d.IntN(12)))
		require.NoError(t, err, "%q", content)
		require.Equal(t, showRecord(rec), show(table), "%q", content)
	}
}

func TestReadsWhatQuiverWrites(t *testing.T) {
	d := dice{rand.New(rand.NewPCG(3, 4))}
	for range 500 {
		rec := d.record(1+d.IntN(4), 1+d.IntN(40))
		var content bytes.Buffer
		format := pick(d, write.CSV, write.TSV)
		require.NoError(t, write.Write(t.Context(), &content, write.One(rec), write.Options{Format: format}))
		var opts Options
		if rec.NumCols() == 1 && rec.Column(0).DataType().ID() == arrow.STRING && format == write.TSV {
			opts.Delimiter = '\t' // as the extension says
		}
		empty := 0
		for row := range int(rec.NumRows()) {
			if !slices.ContainsFunc(rec.Columns(), func(a arrow.Array) bool { return a.IsValid(row) }) {
				empty++
			}
		}
		// Beside a column that has no other NULLs, such a row is what a spreadsheet leaves.
		if empty > 0 && rec.NumCols() > 1 && slices.ContainsFunc(rec.Columns(), func(a arrow.Array) bool { return a.NullN() == empty }) {
			opts.SkipEmptyRows = new(false)
		}
		table, err := parse(content.String(), opts, 1+d.IntN(200))
		require.NoError(t, err, "%q", content.String())
		require.Equal(t, showRecord(rec), show(table), "%q", content.String())
	}
}

func TestAgreesWithEncodingCSV(t *testing.T) {
	d := dice{rand.New(rand.NewPCG(5, 6))}
	for range 500 {
		var content strings.Builder
		w := stdcsv.NewWriter(&content)
		w.Comma, w.UseCRLF = pick(d, ',', ';', '\t', '|', '§'), d.chance(2)
		width := 2 + d.IntN(4)
		require.NoError(t, w.Write(slices.Repeat([]string{"text"}, width)))
		for range d.IntN(20) {
			record := make([]string, width)
			for c := range record {
				record[c] = d.text()
			}
			require.NoError(t, w.Write(record))
		}
		w.Flush()

		r := stdcsv.NewReader(strings.NewReader(content.String()))
		r.Comma = w.Comma
		want, err := r.ReadAll()
		require.NoError(t, err)
		table, err := parse(content.String(), Options{Delimiter: w.Comma, Header: new(false), SkipEmptyRows: new(false)}, 1+d.IntN(200))
		require.NoError(t, err, "%q", content.String())
		got := make([][]string, table.NumRows())
		for c := range width {
			for row, value := range cells(table.Column(c)) {
				value, _ = strconv.Unquote(value) // NULL becomes empty
				// encoding/csv turns a quoted CRLF into LF, where we keep it.
				got[row] = append(got[row], strings.ReplaceAll(value, "\r\n", "\n"))
			}
		}
		require.Equal(t, want, got, "%q", content.String())
	}
}

func TestMarksAgree(t *testing.T) {
	d := dice{rand.New(rand.NewPCG(7, 8))}
	text := make([]byte, 64*100)
	for i := range text {
		text[i] = pick(d, ',', '"', '\r', '\n', ','+0x80, byte(d.Uint32()))
	}
	want := make([]uint64, len(text)/64)
	for i, b := range text {
		if strings.IndexByte(",\"\r\n", b) >= 0 {
			want[i/64] |= 1 << (i % 64)
		}
	}
	for _, f := range []func([]uint64, []byte, byte, byte){mark, markByWords} {
		got := make([]uint64, len(want))
		f(got, text, ',', '"')
		require.Equal(t, want, got)
	}
}

var seeds = []string{
	"a,b\n1,2.5\nNA,-inf\n-12345678901,1e3\n",
	"a;b\r\n\"x\r\n\"\"y\";5\" z\r\n\r\n \"q\" ;\r\n;\r\n",
	"sep=§\na§b\ntrue§2024-02-29T01:02:03.5+01:00",
	"\xff\xfea\x00\t\x00b\x00\r\x001\x00\t\x002\x00",
	"\uFEFFa\n\n007\n\"\n",
	"Title||\n#\"\na|a|\n2024-01-01|9223372036854775807|1e5\n31.01.2024|1.234,5|\"\\\"\xe9\"\n",
	"a, b\n13:05, 1 000\n1:02 PM, (2,50)\n",
}

// checkAnyText holds that a file gives an error or whole columns, and the same ones
// wherever it is cut into blocks.
func checkAnyText(t *testing.T, content string, size uint8, flags uint16) {
	on := func(bit int) rune { return rune(flags >> bit & 1) }
	opts := Options{Escape: on(0) * '\\', Comment: on(1) * '#', Delimiter: on(2) * ',', Quote: on(3) * NoQuote, DecimalMark: on(4) * ',',
		RaggedRows: []Ragged{"", RaggedPad, RaggedSkip}[on(5)+on(6)], Header: []*bool{nil, new(false)}[on(7)],
		NullValues: [][]string{nil, {"1", "a"}}[on(8)], DateFormat: []string{"", "mdy", "%Y%m%d"}[on(9)+on(10)], TrueValues: [][]string{nil, {"1"}}[on(11)]}
	whole, wholeErr := parse(content, opts, blockSize)
	cut, cutErr := parse(content, opts, int(size)+1)
	if wholeErr != nil {
		require.NotRegexp(t, "internal error|is not of type|has changed", wholeErr.Error(), "%q %b", content, flags)
		require.Error(t, cutErr, "%q %b", content, flags)
		return
	}
	require.NoError(t, cutErr, "%q %b", content, flags)
	require.Equal(t, show(whole), show(cut), "%q %b", content, flags)
	for c := range int(cut.NumCols()) {
		require.EqualValues(t, cut.NumRows(), cut.Column(c).Len())
		for _, chunk := range cut.Column(c).Data().Chunks() {
			if text, ok := chunk.(*array.String); ok {
				require.True(t, utf8.Valid(text.ValueBytes()))
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	for i, seed := range seeds {
		f.Add(seed, uint8(3), uint16(0))
		f.Add(seed, uint8(0), uint16(1<<i))
	}
	f.Fuzz(checkAnyText)
}

func TestDamagedSeeds(t *testing.T) {
	d := dice{rand.New(rand.NewPCG(9, 10))}
	for range 4000 {
		content := pick(d, seeds...)
		for range 1 + d.IntN(4) {
			other := pick(d, seeds...)
			at, from := d.IntN(len(content)+1), d.IntN(len(other))
			content = content[:at] + other[from:min(len(other), from+d.IntN(6))] + content[min(len(content), at+d.IntN(4)):]
		}
		checkAnyText(t, content, uint8(d.IntN(20)), uint16(d.Uint32()&d.Uint32()))
	}
}

// FuzzValues holds that a value has the same type and worth in the quick paths as in the others.
func FuzzValues(f *testing.F) {
	for _, value := range []string{"-0", "12345678", "123456789", "12345678.1234567", "1.", "00", "0.5", "-", "1e5", "2024-02-29", "9999-12-31", "2024-02-29 01:02Z"} {
		f.Add(value)
	}
	f.Fuzz(func(t *testing.T, value string) {
		opts := Options{Delimiter: ';', Quote: NoQuote, Header: new(true), SkipLines: new(0)}
		for _, first := range []string{"1", "0.5", "0,5", "2024-01-01", "2024-01-01 01:01", "2024-01-01 01:01Z"} {
			if strings.ContainsAny(value, "\r\n;\x00") || !utf8.ValidString(value) {
				return
			}
			quick, quickErr := parse("a\n"+first+"\n"+value+"\n", opts, blockSize)
			padded, err := parse("a\n"+first+"\n "+value+"\n", opts, blockSize)
			require.Equal(t, err, quickErr)
			if err == nil {
				require.Equal(t, padded.Schema().String(), quick.Schema().String())
				if quick.Column(0).DataType().ID() != arrow.STRING {
					require.Equal(t, show(padded), show(quick))
				}
			}
		}
	})
}
