package dataset_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/csv"
	"github.com/quiver-frame/quiver/internal/format/dataset"
	"github.com/quiver-frame/quiver/internal/format/scan"
)

// partitioned has a file in a folder k=value for each of the values, which bars part.
func partitioned(values string) files {
	f := files{}
	for i, value := range strings.Split(values, "|") {
		f[fmt.Sprintf("%d/k=%s/t.csv", i, value)] = "x\n1\n"
	}
	return f
}

func onlyK(column string) bool { return column == "k" }

func TestAKeyHasATypeThatLosesNothing(t *testing.T) {
	for values, want := range map[string]string{
		"2024|-7|0":                         "int64 [2024 -7 0]",
		"1|__HIVE_DEFAULT_PARTITION__|NULL": "int64 [1 N N]",
		"1|":                                "int64 [1 N]",
		"a|":                                "utf8 [a ]",
		"__HIVE_DEFAULT_PARTITION__":        "utf8 [N]",
		"09|10":                             "utf8 [09 10]",
		"+1|-0|1e3":                         "utf8 [+1 -0 1e3]",
		"1.10|1.1":                          "utf8 [1.10 1.1]",
		"9223372036854775808":               "utf8 [9223372036854775808]",
		"2024-02-29|1969-12-31":             "date32 [2024-02-29 1969-12-31]",
		"2023-02-29":                        "utf8 [2023-02-29]",
		"2024-02-29|7":                      "utf8 [2024-02-29 7]",
		"2024-02-29 08%3A30%3A00|1969-12-31%2023%3A59%3A59.5": "timestamp[us] [2024-02-29 08:30:00Z 1969-12-31 23:59:59.5Z]",
		"2024-02-29 08:30:00.1234567":                         "utf8 [2024-02-29 08:30:00.1234567]",
		"2024-02-29 08:30:00.0000000001":                      "utf8 [2024-02-29 08:30:00.0000000001]",
		"a%2Fb%3Dc|S%C3%A3o%20Paulo|a+b|50%|%FF|a=b|NULL":     "utf8 [a/b=c São Paulo a+b 50% %FF a=b NULL]",
	} {
		assert.Equal(t, "k "+want, partitioned(values).read(t, ".", dataset.Options{Visible: onlyK}))
	}
}

func TestAKeyIsGivenAType(t *testing.T) {
	typed := func(values string, typ arrow.DataType) string {
		return partitioned(values).read(t, ".", dataset.Options{Visible: onlyK, Types: map[string]arrow.DataType{"k": typ}})
	}
	small := arrow.PrimitiveTypes.Int8
	assert.Equal(t, "k utf8 [1 2]", typed("1|2", arrow.BinaryTypes.String))
	assert.Equal(t, "k int8 [9 -10 N N]", typed("09|-10||NULL", small))
	for _, bad := range []string{"1.5", "128", "many", "15e-1"} {
		assert.Regexp(t, `^the folders k=\.\.\.: `, typed(bad+"|-10||NULL", small))
	}
	assert.Contains(t, typed("1.25", &arrow.Decimal128Type{Precision: 3, Scale: 1}), `"1.25" does not fit`)
	assert.Equal(t, "k utf8 [1]", partitioned("1").read(t, ".", dataset.Options{Visible: onlyK, Text: csv.Options{AllText: true}}))
}

func TestWhichFoldersAreKeys(t *testing.T) {
	f := tree("t/a=1/b%20c=x/d=0.csv|t/b%20c=y/=z/t.csv")
	assert.Equal(t, "x int64 [1 1], a int64 [1 N], b c utf8 [x y]", f.read(t, "t", dataset.Options{}))
	assert.Equal(t, "x int64 [1], a int64 [1], b c utf8 [x]", f.read(t, "t/a=1", dataset.Options{}))
	assert.Equal(t, "x int64 [1 1]", f.read(t, "t", dataset.Options{NoPartitions: true}))
	assert.Contains(t, f.read(t, "t", dataset.Options{PathColumn: "a"}), `has a column "a" already`)

	f = files{"k=1/t.csv": "k,x\nown,1\n", "k=2/t.csv": "x\n2\n"}
	assert.Equal(t, "k utf8 [own 2], x int64 [1 2]", f.read(t, ".", dataset.Options{}))
}

func TestASkippedFileIsNotOpenedAgainAndMayBeBroken(t *testing.T) {
	for extension, data := range samples(t) {
		good, broken := "k=2/t."+extension, "k=3/t."+extension
		w := watch(files{"k=1/t." + extension: data, good: data, broken: gzipped(data)[:20], "k=NULL/t." + extension: data})
		source, err := open(".", dataset.Options{FS: w}, 0)
		require.NoError(t, err)
		only := func(k int64) scan.Request {
			return scan.Request{Skip: func(summary func(int) scan.Summary) bool {
				s := summary(1)
				return s.OnlyNulls || s.Integers.Min.Int64() > k || s.Integers.Max.Int64() < k
			}}
		}
		clear(w.opened)
		assert.Equal(t, "x int64 [1 2], k int64 [2 2]", show(t, source, only(2)))
		assert.Equal(t, []string{good}, slices.Collect(maps.Keys(w.opened)))
		assert.Equal(t, "x int64 [], k int64 []", show(t, source, only(7)))

		clear(w.opened)
		assert.Contains(t, show(t, source, only(3)), broken)
		assert.Contains(t, show(t, source, scan.Request{Columns: []int{1}}), broken)
		assert.Empty(t, w.opened, "the error comes before any rows")

		_, err = open(".", dataset.Options{FS: w, NoPartitions: true}, 0)
		assert.ErrorContains(t, err, broken)
	}
}

func TestSummariesOfKeysAndOfMissingColumns(t *testing.T) {
	f := files{"d=1969-12-31/s=a/n=-300/t.csv": "x\n1\n", "d=1970-01-03/s=b/n=NULL/t.csv": "y\n1\n"}
	source, err := open(".", dataset.Options{FS: f.fs()}, 0)
	require.NoError(t, err)
	var got []string
	show(t, source, scan.Request{Skip: func(of func(int) scan.Summary) bool {
		got = append(got, fmt.Sprint(of(0).OnlyNulls, of(1).OnlyNulls, of(2).Integers, of(3).Texts, of(4).Integers, of(4).NoNulls, of(4).OnlyNulls))
		return true
	}})
	assert.Equal(t, []string{"false true &{-1 -1} &{a a} &{-300 -300} true false", "true false &{2 2} &{b b} <nil> false true"}, got)
}
