package csv

import (
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// oneColumn spells a file with the column x, from values separated by bars.
func oneColumn(values string) string {
	return "sep=\t\nx\n" + strings.ReplaceAll(values, "|", "\n") + "\n"
}

func TestTypes(t *testing.T) {
	for values, want := range map[string]string{
		"true|FALSE|NA":                                    "bool [true false NULL]",
		`0|-7|+7| 8 |"9"|""|N/A|null|NULL`:                 "int64 [0 -7 7 8 9 NULL NULL NULL NULL]",
		"9223372036854775807|-9223372036854775808":         "int64 [9223372036854775807 -9223372036854775808]",
		"1|2.5|.5|5.|-0.0|1e3|1E-2|NaN|-inf|NA":            "float64 [1 2.5 0.5 5 -0 1000 0.01 NaN -Inf NULL]",
		"0.30000000000000004|9007199254740992":             "float64 [0.30000000000000004 9.007199254740992e+15]",
		"2024-02-29|1969-12-31|":                           "date32 [2024-02-29 1969-12-31 NULL]",
		"2024-01-02|2024-01-02 03:04":                      "timestamp[us] [2024-01-02T00:00:00 2024-01-02T03:04:00]",
		"1969-12-31T23:59:59.250000000":                    "timestamp[us] [1969-12-31T23:59:59.25]",
		"2024-01-02T03:04:05Z|2024-01-02 03:04+01":         "timestamp[us, tz=UTC] [2024-01-02T03:04:05 2024-01-02T02:04:00]",
		"2024-01-02T23:00-01:30|2024-01-02 00:00:00 +0530": "timestamp[us, tz=UTC] [2024-01-03T00:30:00 2024-01-01T18:30:00]",
		"|":                                           "utf8 [NULL NULL]",
		"0.01|99999999999999.99":                      "decimal(38, 2) [1 9999999999999999]",
		"0,5|0,125|99.999.999.999.999,99":             "decimal(38, 3) [500 125 99999999999999990]",
		"0.1|12345678901234.5678|7":                   "decimal(38, 4) [1000 123456789012345678 70000]",
		"9007199254740993|0.5":                        "decimal(38, 1) [90071992547409930 5]",
		"1.5|12345678901234567890.12":                 "decimal(38, 2) [150 1234567890123456789012]",
		"0.5|0.10000000000000001|0.12345678901234567": "float64 [0.5 0.1 0.12345678901234566]",
		"yes|No|y":                                    "bool [true false true]",
		"T|f":                                         "bool [true false]",
		"WAHR|FALSCH":                                 "bool [true false]",
		"1|123456789|-123456789012345|1234567890123456":         "int64 [1 123456789 -123456789012345 1234567890123456]",
		"1,5|-0,25|1.234,5|7|1,5e3":                             "float64 [1.5 -0.25 1234.5 7 1500]",
		"1,234.5|12,000|1,23,456.5|−2|(2.50)|2.50-|(7)|7-":      "float64 [1234.5 12000 123456.5 -2 -2.5 -2.5 -7 -7]",
		"1 234,5|1\u00a0000|1'000":                              "float64 [1234.5 1000 1000]",
		"1,234,567|1,000":                                       "int64 [1234567 1000]",
		"1.234.567|1.000|12":                                    "int64 [1234567 1000 12]",
		"1 000|555 123 456":                                     "int64 [1000 555123456]",
		"1.234|2.500":                                           "float64 [1.234 2.5]",
		"01/02/2024|31/1/2024|2024-03-04":                       "date32 [2024-02-01 2024-01-31 2024-03-04]",
		"01/02/2024|1/31/24":                                    "date32 [2024-01-02 2024-01-31]",
		"05.05.2024":                                            "date32 [2024-05-05]",
		"2024/1/31|31 Jan 2024|31-JAN-24|Wed, January 31, 2024": "date32 [2024-01-31 2024-01-31 2024-01-31 2024-01-31]",
		"1/31/2024 1:05 PM|2/1/2024":                            "timestamp[us] [2024-01-31T13:05:00 2024-02-01T00:00:00]",
		"2024-01-02 03:04|2024-01-02T03:04:05.1234567":          "timestamp[ns] [2024-01-02T03:04:00 2024-01-02T03:04:05.1234567]",
		"13:05|1:02:03.5 am":                                    "time64[us] [13:05:00.000000 01:02:03.500000]",
	} {
		expect(t, oneColumn(values), Options{}, "x "+want)
	}
}

func TestValuesThatStayText(t *testing.T) {
	for _, values := range []string{
		"00501|10001", "-01", "01.5", "0E0|ABE", "+4915112345678", "NA|FR", "NA", "Nan|Inf", " a |1",
		"9223372036854775808", "-9223372036854775809", "18446744073709551617|1.5", "1e-400|0.01", "0.01|1e-400", "0.1234567890123456789012|nan",
		"1e999", "1e", "0x10", "1_000", "-", ".", "1.2.3", "true|1",
		"F", "N", "NO", "y|t", "1.5|1,5", "1,2,3", "192.168.100.200", "555 123 456", "1|007", "1.5|02.5", "5|5-", "1|(2)", "$5", "5%",
		"1.2.10", "31/02/2024", "2023-02-29", "2024-13-01", "2024-01-02|7", "2024-01-02T24:00", "2024-01-02T03:04:60",
		"2024-01-02T03:04:05.1234567|2024-01-01|9999-12-31", "2024-01-02T03:04Z|2024-01-02T03:04", "2024-01-02T03:04+1",
	} {
		var quoted []string
		for v := range strings.SplitSeq(values, "|") {
			quoted = append(quoted, strconv.Quote(v))
		}
		expect(t, oneColumn(values), Options{}, "x utf8 ["+strings.Join(quoted, " ")+"]")
	}
}

func TestLateChangeOfType(t *testing.T) {
	table, err := parse(oneColumn(strings.Repeat("1|", 30_000)+"2.5"), Options{}, 4096)
	require.NoError(t, err)
	assert.Equal(t, "float64", table.Column(0).DataType().String())
	assert.Equal(t, []string{"1", "2.5"}, cells(table.Column(0))[29_999:])
}

func TestColumnsSettleEachOther(t *testing.T) {
	for content, want := range map[string]string{
		"a;b\n1.234;0,5\n":               "a int64 [1234]; b float64 [0.5]",
		"a;b\n1.234;0.5\n":               "a float64 [1.234]; b float64 [0.5]",
		"a,b\n\"1,2\",0.5\n":             `a utf8 ["1,2"]; b float64 [0.5]`,
		"a,b\n01/02/2024,13/02/2024\n":   "a date32 [2024-02-01]; b date32 [2024-02-13]",
		"a,b\n01/02/2024,02/13/2024\n":   "a date32 [2024-01-02]; b date32 [2024-02-13]",
		"a,b\n01/02/2024,1\nunknown,2\n": `a utf8 ["01/02/2024" "unknown"]; b int64 [1 2]`,
	} {
		expect(t, content, Options{}, want)
	}
}

func TestDoubts(t *testing.T) {
	refuse(t, "a;b\n7;x\n1.234;y\n", Options{}, `line 3: column "a": "1.234" is ambiguous: it could be 1.234 or 1234`, "frame.DecimalMark or --decimal-mark")
	refuse(t, "a,b\n\"1,234\",x\n", Options{}, "--decimal-mark", "frame.ColumnType or --column-type")
	refuse(t, "a,b\n1.234,\"1,2\"\n", Options{}, "--decimal-mark")
	for _, content := range []string{"a|b\n48.137|1,2\n", "a\tb\n48.137\t0,5\n"} {
		refuse(t, content, Options{}, `column "a"`, "--decimal-mark")
	}
	refuse(t, "d\n20240131\n", Options{ColumnTypes: map[string]arrow.DataType{"d": arrow.PrimitiveTypes.Date32}}, "--date-format")
	refuse(t, "a\n01/01/2024\n01/02/2024\n", Options{}, `line 3: column "a": "01/02/2024" is ambiguous`, "frame.DateFormat or --date-format")
	refuse(t, "a\n13/02/24\n", Options{}, "the year could come first or last")
	refuse(t, "a\n13/02/2024\n02/13/2024\n", Options{}, "line 3", "another order")
	refuse(t, "a\n13/02/2024\n", Options{DateFormat: "mdy"}, "line 2", "--date-format")
	refuse(t, "a\n01/02/2024\n02/13/2024\n", Options{DateFormat: "%d/%m/%Y"}, "line 3", "--date-format")
}

func TestOptionsOfValues(t *testing.T) {
	for _, c := range []struct {
		content string
		opts    Options
		want    string
	}{
		{"a,b\n\"1,234\",0.5\n", Options{}, `a int64 [1234]; b float64 [0.5]`},
		{"a,b\n1,NA\n", Options{AllText: true}, `a utf8 ["1"]; b utf8 ["NA"]`},
		{"a,b,c\n-999,?,NA\n1,\"?\",2\n", Options{NullValues: []string{"-999", "?"}}, `a int64 [NULL 1]; b utf8 [NULL "?"]; c utf8 ["NA" "2"]`},
		{"\"a\"\n\"-999\"\n\"1\"\n", Options{NullValues: []string{"-999"}}, `a int64 [NULL 1]`},
		{"a,b\nja,true\nNEIN,false\n", Options{TrueValues: []string{"ja"}, FalseValues: []string{"nein"}}, `a bool [true false]; b utf8 ["true" "false"]`},
		{"a,b\n1,1\n0,2\n", Options{TrueValues: []string{"1"}, FalseValues: []string{"0"}}, `a bool [true false]; b int64 [1 2]`},
		{"a;b\n1.234;1,234\n", Options{DecimalMark: ','}, `a int64 [1234]; b float64 [1.234]`},
		{"a;b\n1.234;1,234\n", Options{ThousandsMark: ','}, `a float64 [1.234]; b int64 [1234]`},
		{"a;b\n1_234,5;1 234\n", Options{ThousandsMark: '_'}, `a float64 [1234.5]; b utf8 ["1 234"]`},
		{"a\n01/02/2024\n2024-03-04\n", Options{DateFormat: "dmy"}, `a date32 [2024-02-01 2024-03-04]`},
		{"a\n01/02/24\n", Options{DateFormat: "mdy"}, `a date32 [2024-01-02]`},
		{"a\n13/02/24\n", Options{DateFormat: "%y/%m/%d"}, `a date32 [2013-02-24]`},
		{"a,b\n20240131,20240131\n2024-02-01,7\n", Options{DateFormat: "%Y%m%d"}, `a date32 [2024-01-31 2024-02-01]; b int64 [20240131 7]`},
		{"a\n24/1/15\n24/1/16 10:00\n", Options{DateFormat: "%y/%m/%d"}, `a utf8 ["24/1/15" "24/1/16 10:00"]`},
		{"a\n2024-01-02\n", Options{DateFormat: "%Y-%d-%m"}, `a date32 [2024-02-01]`},
		{"a\n1.2.2024 13h05\n", Options{DateFormat: "%d.%m.%Y %Hh%M"}, `a timestamp[us] [2024-02-01T13:05:00]`},
	} {
		expect(t, c.content, c.opts, c.want)
	}
}

func TestGivenTypes(t *testing.T) {
	p, f := arrow.PrimitiveTypes, arrow.FixedWidthTypes
	for _, c := range []struct {
		typ                   arrow.DataType
		values, want, refused string
	}{
		{arrow.BinaryTypes.String, "01/02/2024|NA|", `["01/02/2024" "NA" NULL]`, ""},
		{f.Boolean, "1|0|F|NA", "[true false false NULL]", "2|x"},
		{p.Int8, "-128|007|12.0", "[-128 7 12]", "128|1.5|x"},
		{p.Int64, "00501|1,000,000|1e3", "[501 1000000 1000]", "9223372036854775808|-9223372036854775809"},
		{p.Uint8, "255", "[255]", "256|-1"},
		{p.Uint64, "18446744073709551615", "[18446744073709551615]", "18446744073709551616|-1"},
		{p.Float32, "0,5|inf", "[0.5 +Inf]", "1e39"},
		{p.Float64, "01.5|100000000000000000001", "[1.5 1e+20]", "1e999"},
		{&arrow.Decimal128Type{Precision: 5, Scale: 2}, "-999.99|1.500|2", "[-99999 150 200]", "1000|0.001"},
		{p.Date32, "31.01.2024|2024-01-31 00:00", "[2024-01-31 2024-01-31]", "2023-02-29|2024-01-31 00:01|13:05"},
		{f.Time32s, "13:05:59", "[13:05:59]", "13:05:59.5|2024-01-31"},
		{&arrow.TimestampType{Unit: arrow.Second}, "2024-01-31", "[2024-01-31T00:00:00]", "2024-01-31T00:00Z|2024-01-31 00:00:00.5"},
		{&arrow.TimestampType{Unit: arrow.Microsecond, TimeZone: "Europe/Paris"}, "2024-07-01 12:00|2024-07-01 12:00Z", "[2024-07-01T10:00:00 2024-07-01T12:00:00]", "x"},
	} {
		opts := Options{ColumnTypes: map[string]arrow.DataType{"x": c.typ, "absent": p.Int8}}
		expect(t, oneColumn(c.values), opts, "x "+c.typ.String()+" "+c.want)
		for _, value := range strings.FieldsFunc(c.refused, func(r rune) bool { return r == '|' }) {
			refuse(t, oneColumn("|"+value), opts, `line 4: column "x": "`+value+`" is not of type`)
		}
	}
}

func TestUnite(t *testing.T) {
	var files []*File
	for _, content := range []string{"n,day,code,gap\n1,01/02/2024,1,\n", "day;n;code;gap\n13/02/2024;2,5;007;3\n", "n\n0.5\n"} {
		f, err := Open(t.Context(), inputOf(content), Options{})
		require.NoError(t, err)
		files = append(files, f)
	}
	united, err := Unite(files)
	require.NoError(t, err)
	for i, want := range []string{
		`n float64 [1]; day date32 [2024-02-01]; code utf8 ["1"]; gap int64 [NULL]`,
		`day date32 [2024-02-13]; n float64 [2.5]; code utf8 ["007"]; gap int64 [3]`,
		`n float64 [0.5]`,
	} {
		table, err := readAll(united[i])
		require.NoError(t, err)
		assert.Equal(t, want, show(table))
	}
	assert.True(t, files[0].InDoubt(), "the files themselves are unchanged")
}
