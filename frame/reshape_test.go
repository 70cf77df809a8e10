package frame_test

import (
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

func namesOf(t *testing.T, f *frame.Frame) []string {
	t.Helper()
	schema, err := f.Schema()
	require.NoError(t, err)
	return tabulate(schema.NumFields(), func(i int) string { return schema.Field(i).Name })
}

func TestPivot(t *testing.T) {
	t.Parallel()
	f, x := frameWith(cells("k", tI64, "1 1 1 2 2"), cells("on", tText, "b a b N a"), cells("x", tI64, "1 2 4 8 N")), col("x")
	for name, c := range map[string]struct {
		query *frame.Frame
		names []string
		rows  string
	}{
		"values that it finds":   {f.Pivot("on", "k", x.Median()), []string{"k", "a", "b", "null"}, "1 2 2.5 N, 2 N N 8"},
		"values that are given":  {f.Pivot("on", "k", x.NullCount(), "z", nil, "a"), []string{"k", "z", "null", "a"}, "1 0 0 0, 2 0 0 1"},
		"no index, computed key": {f.Pivot(col("k").Gt(1), nil, x.Last()), []string{"false", "true"}, "4 N"},
		"no rows":                {f.Limit(0).Pivot("on", "k", x.Sum()), []string{"k"}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			assert.Equal(t, c.names, namesOf(t, c.query))
			requireBag(t, c.query, c.rows)
		})
	}
}

func TestRenameSwaps(t *testing.T) {
	t.Parallel()
	names := map[string]string{"a": "b", "b": "a"}
	f := frameWith(cells("a", tI64, "1 2"), cells("b", tText, "x y"), cells("c", tI64, "3 4")).Rename(names)
	clear(names)
	assert.Equal(t, []string{"b", "a", "c"}, namesOf(t, f))
	requireBag(t, f.Filter(col("b").Gt(1)).Select("a", "c"), "y 4")
}

func TestDescribe(t *testing.T) {
	t.Parallel()
	f := frameWith(
		cells("statistic", tI32, "1 N 5 9"), cells("row", tText, "b a N N"), cells("day", tDate, "0 86400 172800 N"), cells("flag", tBool, "true false N true"),
		series{"list", arrayOfJSON(t, arrow.ListOf(tI64), "[[1], null, [], []]")}, series{"nothing", arrayOfJSON(t, arrow.Null, "[null, null, null, null]")})
	got := mustCollect(t, f.Describe())
	const n = nullCell
	for i, want := range [][]string{
		{"count", "null_count", "mean", "std", "min", "25%", "50%", "75%", "max"},
		{"3", "1", "5", "4", "1", "3", "5", "7", "9"},
		{"2", "2", n, n, "a", n, n, n, "b"},
		{"3", "1", "1970-01-02 00:00:00", n, "1970-01-01", "1970-01-01 12:00:00", "1970-01-02 00:00:00", "1970-01-02 12:00:00", "1970-01-03"},
		{"3", "1", n, n, "false", n, n, n, "true"},
		{"3", "1", n, n, n, n, n, n, n},
		{"0", "4", n, n, n, n, n, n, n},
	} {
		values := got.Record().Column(i)
		assert.Equal(t, want, tabulate(values.Len(), values.ValueStr), got.Schema().Field(i).Name)
	}
	requireBag(t, frameWith(cells("x", tF64, "")).Describe().DropNulls(), "count 0, null_count 0")
}
