package csv

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// column spells a file with the column x, from values separated by bars.
func column(values string) string { return "x\n" + strings.ReplaceAll(values, "|", "\n") + "\n" }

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
		"|": "utf8 [NULL NULL]",
	} {
		expect(t, column(values), Options{}, "x "+want)
	}
}

func TestValuesThatStayText(t *testing.T) {
	for _, values := range []string{
		"00501|10001", "-01", "01.5", "0E0|ABE", "+4915112345678", "NA|FR", "NA", "Nan|Inf", " a |1",
		"9223372036854775808", "-9223372036854775809", "18446744073709551617|1.5", "9007199254740993|0.5",
		"1e999", "1e", "0x10", "1_000", "-", ".", "1.2.3", "true|1",
		"01/02/2024", "2023-02-29", "2024-13-01", "2024-01-02|7", "2024-01-02T24:00", "2024-01-02T03:04:60",
		"2024-01-02T03:04:05.1234567", "2024-01-02T03:04Z|2024-01-02T03:04", "2024-01-02T03:04+1",
	} {
		var quoted []string
		for v := range strings.SplitSeq(values, "|") {
			quoted = append(quoted, strconv.Quote(v))
		}
		expect(t, column(values), Options{}, "x utf8 ["+strings.Join(quoted, " ")+"]")
	}
}

func TestLateChangeOfType(t *testing.T) {
	table, err := parse(column(strings.Repeat("1|", 30_000)+"2.5"), Options{}, 4096)
	require.NoError(t, err)
	assert.Equal(t, "float64", table.Column(0).DataType().String())
	assert.Equal(t, []string{"1", "2.5"}, cells(table.Column(0))[29_999:])
}
