package write

import (
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/stretchr/testify/assert"
)

func TestDelimitedOptions(t *testing.T) {
	rec := record([]string{"n", "NA"}, parsed(t, tInt, `[-1, null]`), texts("NA", "a→b"))
	for want, o := range map[string]Options{
		"-1,NA\n,a→b\n":                 {OmitHeader: true},
		"n,\"NA\"\n-1,\"NA\"\nNA,a→b\n": {NullText: new("NA")},
		"n,\"NA\"\n\"-1\",NA\n-1,a→b\n": {NullText: new("-1")},
		"n-\"NA\"\n\"-1\"-NA\n-a→b\n":   {Delimiter: new('-')},
		"n→\"NA\"\n-1→NA\n→\"a→b\"\n":   {Delimiter: new('→')},
	} {
		o.Format = CSV
		assert.Equal(t, want, writtenWith(t, o, rec))
	}
	for _, name := range []string{"sep=x", "SEP=x", "\ufeffa", "", "1", "2.5", "2024-01-31", "true"} {
		assert.Equal(t, `"`+name+"\"\n", written(t, CSV, record([]string{name}, texts())))
	}
}

func TestQuotesForTheReader(t *testing.T) {
	assert.Equal(t, "a\n\"a;b\"\n\"c|d\"\n", written(t, CSV, record([]string{"a"}, texts("a;b", "c|d"))))
	rec := record([]string{"a", "b"}, parsed(t, tInt, `[1, null]`), parsed(t, tText, `["x", null]`))
	assert.Equal(t, "\"a\",\"b\"\n1,x\n,\n", written(t, CSV, rec))
	assert.Equal(t, "a,b\n1,x\n,\n", writtenWith(t, Options{Format: CSV, PlainNames: true}, rec))
}

func TestEscapeFormulas(t *testing.T) {
	escaped := Options{Format: CSV, EscapeFormulas: true}
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@a": "'@a", "＝1": "'＝1", "\u00a0=1": "'\u00a0=1", "\ta": "\"'\ta\"", "\ra": "\"'\ra\"",
		`="a"`: `"'=""a"""`, "a;=1": `"a;=1"`, "a=1": "a=1", "'a": "'a", "": `""`,
	} {
		assert.Equal(t, want+"\n"+want+"\n", writtenWith(t, escaped, record([]string{text}, texts(text))))
	}
	rec := record([]string{"n", "bytes", "coded"}, parsed(t, tInt, `[-5]`), parsed(t, arrow.BinaryTypes.Binary, `["PTE="]`),
		parsed(t, &arrow.DictionaryType{IndexType: tInt, ValueType: tText}, `["=1"]`))
	assert.Equal(t, "n,bytes,coded\n-5,'=1,'=1\n", writtenWith(t, escaped, rec))
}

func TestWrongOptions(t *testing.T) {
	for want, c := range map[string]struct {
		Options
		path string
	}{
		`there is no format "xml"`:                                                   {Options{Format: "xml"}, ""},
		`OutputDelimiter cannot be '"'`:                                              {Options{Format: CSV, Delimiter: new('"')}, ""},
		`OutputNull "a\tb" cannot have the delimiter, a quote or a line break`:       {Options{Format: TSV, NullText: new("a\tb")}, ""},
		"EscapeFormulas applies to csv and tsv, not to json":                         {Options{Format: JSON, EscapeFormulas: true}, ""},
		"Compression gzip does not apply to arrow; use one of none, zstd, lz4":       {Options{Format: IPC, Compression: Gzip}, ""},
		"Compression none contradicts the extension of a.csv.GZ":                     {Options{Format: CSV, Compression: None}, "a.csv.GZ"},
		"Compression goes inside a file of parquet, so a.zst should not end in .zst": {Options{Format: Parquet}, "a.zst"},
	} {
		_, err := c.For(c.path)
		assert.EqualError(t, err, want)
	}
}
