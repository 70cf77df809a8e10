package csv

import (
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestSpellingsOfOneTable(t *testing.T) {
	for _, content := range []string{
		"id,name,n\n1,Zoë,1.5\n2,𝄞,\n",
		"\uFEFFid,name,n\r\n1,Zoë,1.5\r\n2,𝄞,\r\n",
		"id,name,n\r1,Zoë,1.5\r2,𝄞,",
		"id,name,n\r\r\n1,Zoë,1.5\r\r\n2,𝄞,\r\r\n",
		"\n \nid,name,n\n\n1,Zoë,1.5\r\n  \n2,𝄞,NA\n\n",
		",,\nid,name,n\n,,\n1,Zoë,1.5\n , , \n,\n2,𝄞,\n,,\n,,,,\n",
		"id;name;n\n1;Zoë;1,5\n2;𝄞;\n",
		"id\tname\tn\n1\tZoë\t1.5\n2\t𝄞\t\n",
		"id|name|n|\n1|Zoë|1.5|\n2|𝄞||\n",
		"id,name,n,,\n1,Zoë,\"1,5\",,\n2,𝄞,,,\n",
		"sep=§\r\nid§name§n\n1§Zoë§1.5\n2§𝄞§\n",
		"\"sep=;\";;\nReport\nid;name;n\n1;Zoë;1.5\n2;𝄞;\n",
		" id ,name ,n\u00a0\n 1 ,Zoë,\u00a01.5\n2\t, \"𝄞\" , \n",
		"id, name, n\n1, Zoë, 1.5\n2,\"𝄞\", \n",
		"id | name | n\n1  | Zoë  | 1.5\n2  | 𝄞    |\n",
		"\uFEFF\"id\";\"name\";\"n\"\n\"1\";\"Zoë\";\"1.5\"\n\"2\";\"𝄞\";\"\"",
	} {
		expect(t, content, Options{}, `id int64 [1 2]; name utf8 ["Zoë" "𝄞"]; n float64 [1.5 NULL]`)
	}
}

func TestTitles(t *testing.T) {
	for _, title := range []string{
		"Report\n", "Report\n\n", "Report,,\n", "Report,,\n,,\n", ",Report,\n2024-01-31,,\n", "Sales, by region\n", "Sales, by region, in full\n",
		"Sales, by region, in full, today\n", "# Exported: today\n# by: a, b, c\n", "Account,123\nCurrency,EUR\n\n", "Account,123,\nCurrency,EUR,\n,,\n",
		"\"Best\" of all\n", "\"Two\nlines\",,\n", "A; b | c\n", "One\nTwo\nThree\nFour\n",
	} {
		for _, delimiter := range usualDelimiters {
			in := strings.NewReplacer(", ", ", ", ",", string(delimiter))
			expect(t, in.Replace(title+"a,b,c\n1,x,2\n3,y,4\n"), Options{}, `a int64 [1 3]; b utf8 ["x" "y"]; c int64 [2 4]`)
		}
	}
	for _, title := range []string{"Report,,\n,,\n", "Report\n\n", "# note\n"} {
		expect(t, title+"a,b,c\nx,y,z\n", Options{}, `a utf8 ["x"]; b utf8 ["y"]; c utf8 ["z"]`)
	}
	for _, title := range []string{"Report\n\n", "Report\n\"\"\n", "# one\n# two\n"} {
		expect(t, title+"a\n1\n  \n2\n", Options{}, `a int64 [1 2]`)
	}
	expect(t, "Names,,Values\na,b,c\nx,y,1\nv,w,2\n", Options{}, `a utf8 ["x" "v"]; b utf8 ["y" "w"]; c int64 [1 2]`)
	expect(t, "Report,\na,b\nx,1\n", Options{}, `a utf8 ["x"]; b int64 [1]`)
	expect(t, "Report,,\nland,2020,2021\nFR,1,2\n", Options{}, `land utf8 ["FR"]; 2020 int64 [1]; 2021 int64 [2]`)
	expect(t, "# note\n1,2\n3,4\n", Options{}, `column0 int64 [1 3]; column1 int64 [2 4]`)
	for _, content := range []string{"name\nSmith, John\nDoe, Jane\n", "tags\na|b\nc|d\n", "Report,\na,b\nx,y\n", "a,b\n1,2\nx,y,z\n1,2,3\n4,5,6\n"} {
		refuse(t, content, Options{}, "frame.SkipLines or --skip-lines")
	}
	expect(t, "Report,\na,b\nx,y\n", Options{SkipLines: new(1)}, `a utf8 ["x"]; b utf8 ["y"]`)
	expect(t, "a,\nb,c\nx,1\n", Options{SkipLines: new(0)}, `a utf8 ["b" "x"]; column1 utf8 ["c" "1"]`)
	expect(t, "sep=;\r\n\"\r\na,b;c\r\nx;1", Options{SkipLines: new(2)}, `a,b utf8 ["x"]; c int64 [1]`)
	expect(t, strings.Repeat("title\r\n", headSize/3)+"a\n1", Options{SkipLines: new(headSize / 3)}, `a int64 [1]`)
	refuse(t, "a\n1\n", Options{SkipLines: new(5)}, "--skip-lines: no row is left")
}

func TestLayouts(t *testing.T) {
	for content, want := range map[string]string{
		"a,b":                              `a utf8 []; b utf8 []`,
		"a,b\n1,":                          `a int64 [1]; b utf8 [NULL]`,
		"a\n1\n\n2\n":                      `a int64 [1 NULL 2]`,
		"a\r\nx\r\n\r\n":                   `a utf8 ["x" NULL]`,
		"\n1\n2\n":                         `column0 int64 [NULL 1 2]`,
		"a\n1,5\n2\n":                      `a float64 [1.5 2]`,
		"a,,a\n1,2,3\n":                    `a int64 [1]; column1 int64 [2]; a_1 int64 [3]`,
		"a,,\n1,2,x\n":                     `a int64 [1]; column1 int64 [2]; column2 utf8 ["x"]`,
		",a\nx,y\n":                        `column0 utf8 ["x"]; a utf8 ["y"]`,
		"a,b\n\"x\r\n1,\"\"y\"\"\",2":      `a utf8 ["x\r\n1,\"y\""]; b int64 [2]`,
		"a,b\n5\" disk,1\n\"x\ny\",2":      `a utf8 ["5\" disk" "x\ny"]; b int64 [1 2]`,
		"a,b\n x ,y\x00\n":                 `a utf8 [" x "]; b utf8 ["y\x00"]`,
		"last, first\tn\nx\t1\ny, z\t":     `last, first utf8 ["x" "y, z"]; n int64 [1 NULL]`,
		"a\tb\tc\n\t\t\"x\"\n":             `a utf8 [NULL]; b utf8 [NULL]; c utf8 ["x"]`,
		"a;b, EUR\nx;1,5\n":                `a utf8 ["x"]; b, EUR float64 [1.5]`,
		"1,5;2,5\n3,5;4,5\n":               `column0 float64 [1.5 3.5]; column1 float64 [2.5 4.5]`,
		"1,x\n2,y\n":                       `column0 int64 [1 2]; column1 utf8 ["x" "y"]`,
		"x,2024-01-31\ny,2024-02-01\n":     `column0 utf8 ["x" "y"]; column1 date32 [2024-01-31 2024-02-01]`,
		"0,1\n0,2\n":                       `column0 int64 [0 0]; column1 int64 [1 2]`,
		"x,2020\ny,1999\n":                 `column0 utf8 ["x" "y"]; column1 int64 [2020 1999]`,
		"land,2020,2021\nFR,1,2\n":         `land utf8 ["FR"]; 2020 int64 [1]; 2021 int64 [2]`,
		"land,2024-01-31\nFR,1\n":          `land utf8 ["FR"]; 2024-01-31 int64 [1]`,
		"a,\"7\"\nx,1\n":                   `a utf8 ["x"]; 7 int64 [1]`,
		",0,1\n0,5,6\n":                    `column0 int64 [0]; 0 int64 [5]; 1 int64 [6]`,
		"a,b\n1,x\n,\n":                    `a int64 [1]; b utf8 ["x"]`,
		"a,b\n,\n":                         `a utf8 [NULL]; b utf8 [NULL]`,
		"a,b\n1,\n,\n,x\n":                 `a int64 [1 NULL NULL]; b utf8 [NULL NULL "x"]`,
		"a,b\r\n1,\r\n,\r\n,x\r\n":         `a int64 [1 NULL]; b utf8 [NULL "x"]`,
		"a,b\n,\n\"\",x\n":                 `a utf8 [NULL ""]; b utf8 [NULL "x"]`,
		"a,b,c\nx,,\ny,z,unknown\nw,v,1\n": `a utf8 ["x" "y" "w"]; b utf8 [NULL "z" "v"]; c utf8 [NULL "unknown" "1"]`,
	} {
		expect(t, content, Options{}, want)
	}
	refuse(t, "land,2020\nFR,67\n", Options{}, "line 1", "frame.Header or --header", "frame.NoHeader or --no-header")
}

func TestOptionsOfLayout(t *testing.T) {
	for _, c := range []struct {
		content string
		opts    Options
		want    string
	}{
		{"a,b;c\nw,x;3\n", Options{Delimiter: ';'}, `a,b utf8 ["w,x"]; c int64 [3]`},
		{"a\nx|y\nx|z\n", Options{Delimiter: ','}, `a utf8 ["x|y" "x|z"]`},
		{"a b\n\"x y\" 1\n", Options{Delimiter: ' '}, `a utf8 ["x y"]; b int64 [1]`},
		{"a,b\n'x,''y',\"z\n", Options{Quote: '\''}, `a utf8 ["x,'y"]; b utf8 ["\"z"]`},
		{"a\tb\n\"x\" y\t\"\n", Options{Quote: NoQuote}, `a utf8 ["\"x\" y"]; b utf8 ["\""]`},
		{`a,b` + "\n" + `"x\",\\","\n"` + "\n", Options{Escape: '\\'}, `a utf8 ["x\",\\"]; b utf8 ["\\n"]`},
		{"#,\"\na,b\n# \"x\n1,\"\n#y\"\n#", Options{Comment: '#'}, `a int64 [1]; b utf8 ["\n#y"]`},
		{"a,b\nx,y\n", Options{Header: new(false)}, `column0 utf8 ["a" "x"]; column1 utf8 ["b" "y"]`},
		{"1,2\n3,4\n", Options{Header: new(true)}, `1 int64 [3]; 2 int64 [4]`},
		{"a,b\n3,4\n", Options{ColumnNames: []string{"x", "y"}}, `x int64 [3]; y int64 [4]`},
		{"1|2|\n3|4|\n", Options{ColumnNames: []string{"x", "y"}}, `x int64 [1 3]; y int64 [2 4]`},
		{"X,Y\nv,w\n", Options{ColumnNames: []string{"x", "y"}}, `x utf8 ["v"]; y utf8 ["w"]`},
		{"a,b\n1\n2,x,,\n", Options{RaggedRows: RaggedPad}, `a int64 [1 2]; b utf8 [NULL "x"]`},
		{"1\n2,3\n", Options{RaggedRows: RaggedPad, ColumnNames: []string{"x", "y"}, Delimiter: ','}, `x int64 [1 2]; y int64 [NULL 3]`},
		{"a,b\nx\n2,y\n3,z,w\n", Options{RaggedRows: RaggedSkip}, `a int64 [2]; b utf8 ["y"]`},
		{"a,b\n1,2\n,\n\n", Options{SkipEmptyRows: new(false)}, `a int64 [1 NULL]; b int64 [2 NULL]`},
		{"a\n1\n\n2\n", Options{SkipEmptyRows: new(true)}, `a int64 [1 2]`},
	} {
		expect(t, c.content, c.opts, c.want)
	}
	refuse(t, "a,b\n1,2\n3,4,5\n", Options{RaggedRows: RaggedPad}, "line 3: ragged row")
	refuse(t, "a,b\nv,w\n", Options{ColumnNames: []string{"x", "y"}}, "frame.Header")
}

func TestWrongOptions(t *testing.T) {
	for flag, all := range map[string][]Options{
		"delimiter":      {{Delimiter: '"'}, {Delimiter: '\n'}, {Delimiter: '#', Comment: '#'}},
		"quote":          {{Quote: 'é'}, {Quote: ' '}},
		"escape":         {{Escape: 'x'}, {Escape: '\\', Quote: NoQuote}},
		"comment":        {{Comment: '"'}},
		"encoding":       {{Encoding: "klingon"}},
		"skip-lines":     {{SkipLines: new(-1)}},
		"column-names":   {{ColumnNames: []string{"x"}}, {ColumnNames: []string{"x", "x"}}, {ColumnNames: []string{"x", "y", "z"}}, {ColumnNames: []string{}}},
		"column-type":    {{ColumnTypes: map[string]arrow.DataType{"a": arrow.ListOf(arrow.Null)}}},
		"true/--false":   {{TrueValues: []string{"x"}, FalseValues: []string{"X"}}},
		"decimal-mark":   {{DecimalMark: ';'}},
		"thousands-mark": {{ThousandsMark: ',', DecimalMark: ','}},
		"date-format":    {{DateFormat: "dd/mm/yyyy"}, {DateFormat: "%Q"}},
		"ragged":         {{RaggedRows: "drop"}},
	} {
		for _, opts := range all {
			refuse(t, "a,b\n1,2\n", opts, " or --"+flag+": ")
		}
	}
}

func encode(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	encoded, err := e.NewEncoder().String(text)
	require.NoError(t, err)
	return encoded
}

func TestEncodings(t *testing.T) {
	const wide, wideTable = "名前,数\n𝄞\uFFFD,1\n", "名前 utf8 [\"𝄞\uFFFD\"]; 数 int64 [1]"
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			expect(t, encode(t, unicode.UTF16(order, mark), wide), Options{}, wideTable)
			expect(t, encode(t, unicode.UTF16(order, mark), wide), Options{Encoding: "UTF-16"}, wideTable)
		}
	}
	expect(t, encode(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "é\n1"), Options{}, "é int64 [1]")
	expect(t, encode(t, charmap.Windows1252, "Größe;€\n„Ação“;1\né;2"), Options{}, `Größe utf8 ["„Ação“" "é"]; € int64 [1 2]`)

	table, err := parse("a\n"+strings.Repeat("x\n", headSize)+"caf\xe9", Options{}, 1<<16)
	require.NoError(t, err)
	require.Equal(t, `"café"`, cells(table.Column(0))[headSize])

	for name, c := range map[string]struct {
		encoding.Encoding
		word string
	}{"shift_jis": {japanese.ShiftJIS, "東京都、新宿"}, "cp1251": {charmap.Windows1251, "Москва"}, "GBK": {simplifiedchinese.GBK, "北京"}} {
		content := encode(t, c, "a\n"+c.word+"\n")
		expect(t, content, Options{Encoding: name}, `a utf8 ["`+c.word+`"]`)
		refuse(t, content, Options{}, "line 2: invalid UTF-8", "frame.Encoding or --encoding")
	}
	refuse(t, "a\nZoë\ncaf\xe9\n", Options{}, "line 3: invalid UTF-8 (byte 0xE9)")
	refuse(t, "a\ncaf\xe9\n", Options{Encoding: "utf-8"}, "line 2: invalid UTF-8")
	refuse(t, "a\n1 \xe2\x82", Options{}, "line 2: invalid UTF-8")
	refuse(t, "a\nx\n\x81\n", Options{Encoding: "shift_jis"}, "line 3: a byte that is not shift_jis")
	refuse(t, "\xff\xfea\x00\n\x00\x00\xd8x\x00", Options{}, "line 2: invalid UTF-16: half")
	refuse(t, "\xff\xfea\x00b", Options{}, "line 1: invalid UTF-16: the file ends")
}

func TestNoLineIsLostAsATitle(t *testing.T) {
	const narrow = "name,city\nAnn,Rome,IT,unknown\nBob,Oslo,NO,5\nCy,Bern,CH,6\n"
	for _, content := range []string{
		"email,,\na@x,Ann,Rome\nb@x,Bob,Oslo\n", "Ann,,\nBob,x,y\nCy,z,w\nDi,,\nEd,u,v\n", narrow,
		strings.Replace(narrow, "city", "city,,", 1), strings.ReplaceAll(narrow, ",", ", "), "Sales report\nname,city,cc\nAnn,Rome,IT\nBob,Oslo,NO\n",
	} {
		refuse(t, content, Options{}, "--skip-lines")
	}
	header := Options{Header: new(true)}
	refuse(t, narrow, header, "ragged row")
	expect(t, "email,,\na,b,c\nd,e,1\n", header, `email utf8 ["a" "d"]; column1 utf8 ["b" "e"]; column2 utf8 ["c" "1"]`)
	expect(t, "Report\n\na,b\n1,2\n", header, `a int64 [1]; b int64 [2]`)
}

func TestNullsInTheFirstRow(t *testing.T) {
	for _, first := range []string{"Ann,NA", "Ann,", "Ann,nan"} {
		refuse(t, first+"\nBob,5\nCy,6\n", Options{}, "--header", "--no-header")
	}
	expect(t, ",a\n0,x\n", Options{}, `column0 int64 [0]; a utf8 ["x"]`)
	expect(t, "a,\"NA\"\nx,5\n", Options{}, `a utf8 ["x"]; NA int64 [5]`)
}

func TestEndsOfRowsAndFiles(t *testing.T) {
	for _, content := range []string{"a,b\n1,2,\n3,4,\n", "a;b\n1;2;\n3;4;", "a,b\n1,2\n3,4\n\x1a", "a,b\n1,2\n3,4\x1a"} {
		for _, ragged := range []Ragged{RaggedError, RaggedPad, RaggedSkip} {
			expect(t, content, Options{RaggedRows: ragged}, `a int64 [1 3]; b int64 [2 4]`)
		}
	}
	refuse(t, "Report\na,b\nx,y\n", Options{RaggedRows: RaggedSkip}, "no row would be left", "--skip-lines")
	refuse(t, "a,b\n1,2,3\n", Options{RaggedRows: RaggedPad}, "only short rows are padded, so quote fields that contain the delimiter, or skip")
	refuse(t, "{\"a\":1}\n{\"a\":3}\n", Options{}, "JSON Lines", "--input-format json")
}

func TestImpliedDelimiter(t *testing.T) {
	for content, want := range map[string]string{
		"a,b\n1,2\n":       `a int64 [1]; b int64 [2]`,
		"a,b\tc\nx,y\t1\n": `a,b utf8 ["x,y"]; c int64 [1]`,
		"a\nx,y\nv;w\n":    `a utf8 ["x,y" "v;w"]`,
	} {
		expect(t, content, Options{Implied: '\t'}, want)
	}
}

func TestQuotedNamesKeepEmptyRows(t *testing.T) {
	for content, want := range map[string]string{
		"\"a\",\"b\"\n1,x\n,\n":       `a int64 [1 NULL]; b utf8 ["x" NULL]`,
		"\"a\";\"b\"\n1;x\n;\n":       `a int64 [1 NULL]; b utf8 ["x" NULL]`,
		"\"a\",\"b\"\n1,\"x\"\n,\n":   `a int64 [1]; b utf8 ["x"]`,
		"\"a\",\"b\"\r\n1,x\r\n,\r\n": `a int64 [1]; b utf8 ["x"]`,
	} {
		expect(t, content, Options{}, want)
	}
}
