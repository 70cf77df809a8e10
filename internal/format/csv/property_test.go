package csv

import (
	stdcsv "encoding/csv"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/spelling"
)

func TestAgreesWithEncodingCSV(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	fragments := []string{"a", "é", "¦", "1", " ", ",", ";", "\t", "|", "§", `"`, `""`, "\n", "NA"}
	for range 1000 {
		delimiter := []rune(",;\t|§")[random.IntN(5)]
		width := 2 + random.IntN(4)
		var content strings.Builder
		w := stdcsv.NewWriter(&content)
		w.Comma, w.UseCRLF = delimiter, random.IntN(2) == 0
		for row := range 1 + random.IntN(20) {
			record := make([]string, width)
			for c := range record {
				if row == 0 {
					record[c] = "text"
				}
				for range random.IntN(5) {
					record[c] += fragments[random.IntN(len(fragments))]
				}
			}
			require.NoError(t, w.Write(record))
		}
		w.Flush()

		r := stdcsv.NewReader(strings.NewReader(content.String()))
		r.Comma = delimiter
		want, err := r.ReadAll()
		require.NoError(t, err)
		table, err := parse(content.String(), Options{Delimiter: delimiter, NoHeader: true}, 1+random.IntN(60))
		require.NoError(t, err, "%q", content.String())
		got := make([][]string, table.NumRows())
		for c := range width {
			row := 0
			for _, chunk := range table.Column(c).Data().Chunks() {
				for i := range chunk.Len() {
					// encoding/csv turns a quoted CRLF into LF, where we keep it.
					got[row] = append(got[row], strings.ReplaceAll(chunk.(*array.String).Value(i), "\r\n", "\n"))
					row++
				}
			}
		}
		require.Equal(t, want, got, "%q", content.String())
	}
}

func TestValuesAgreeWithTheStandardLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 20_000 {
		s := strconv.FormatFloat(random.NormFloat64()*math.Pow10(random.IntN(12)), "fe"[random.IntN(2)], random.IntN(18), 64)
		want, err := strconv.ParseFloat(s, 64)
		require.NoError(t, err)
		got, ok := spelling.Float([]byte(s))
		require.True(t, ok && got == want, s)

		instant := time.UnixMicro(random.Int64N(2e17) - 5e16).In(time.FixedZone("", (random.IntN(96)-48)*900))
		s = instant.Format(time.RFC3339Nano)
		micros, ok := spelling.Instant([]byte(s))
		require.True(t, ok && micros == instant.UnixMicro(), s)
	}
}

// FuzzRead holds that a file gives an error or whole columns, and the same ones
// wherever it is cut into pieces.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{
		"a,b\n1,2.5\nNA,-inf\n",
		"a;b\r\n\"x\r\n\"\"y\";5\" z\r\n\r\n \"q\" ;\r\n",
		"sep=§\na§b\ntrue§2024-02-29T01:02:03.5+01:00",
		"\xff\xfea\x00\t\x00b\x00\r\x001\x00\t\x002\x00",
		"\uFEFFa\n\n007\n\"\n",
		"a|a|\n2024-01-01|9223372036854775807|1e5\n",
	} {
		f.Add(seed, uint8(3), false)
	}
	f.Fuzz(func(t *testing.T, content string, size uint8, noHeader bool) {
		opts := Options{NoHeader: noHeader}
		whole, wholeErr := parse(content, opts, pieceSize)
		cut, cutErr := parse(content, opts, int(size)+1)
		if wholeErr != nil {
			require.NotContains(t, wholeErr.Error(), changed, "inference and conversion disagree")
			require.Error(t, cutErr)
			return
		}
		require.NoError(t, cutErr)
		require.Equal(t, show(whole), show(cut))
		for c := range int(cut.NumCols()) {
			require.EqualValues(t, cut.NumRows(), cut.Column(c).Len())
			for _, chunk := range cut.Column(c).Data().Chunks() {
				if text, ok := chunk.(*array.String); ok {
					require.True(t, utf8.Valid(text.ValueBytes()))
				}
			}
		}
	})
}
