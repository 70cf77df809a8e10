package frame_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

// awkwardQuery joins, filters, groups and sorts by a column of the given name.
// It keeps the rows that hold the given text, and sums them to 3.
func awkwardQuery(name, text string) *frame.Frame {
	left := frameWith(textSeries(name, text, "other", text), cells("amount", tI64, "1 10 2"))
	right := frameWith(textSeries(name, "other", text))
	return left.Join(right, frame.On(name)).Filter(col(name).Eq(text)).
		GroupBy(name).Agg(col("amount").Sum().As(name + name + "!")).Sort(name)
}

func TestUserTextDoesNotReachTheKernel(t *testing.T) {
	for i, text := range []string{
		`x"; boom(); "`, `x' boom'`, "*/ boom(); /*", "x\n#error boom\n", "x\r#error boom", "x\x00boom()", `boom\`, "boom??/", "%s%n boom", "größe\u2028💥 boom",
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			t.Parallel()
			f := awkwardQuery(text, text+"secret")
			table := mustCollect(t, f)
			require.Equal(t, []string{text + "secret"}, mustColumn[string](t, table, text))
			require.Equal(t, []int64{3}, mustColumn[int64](t, table, text+text+"!"))

			source, err := f.Explain(frame.StageCPP)
			require.NoError(t, err)
			for _, fragment := range []string{text, "secret", "boom(", "#error", "\x00", "\r"} {
				require.NotContains(t, source, fragment)
			}
		})
	}
}

// TestColumnsNamedLikeCode uses keywords, macros and the names of the generated code itself.
func TestColumnsNamedLikeCode(t *testing.T) {
	names := []string{
		"", "0", "1st", "_", "__LINE__", "class", "int", "for", "auto", "this", "new", "and", "NULL", "linux", "unix", "errno",
		"qv", "std", "i", "j", "i64", "row", "dups", "key", "code", "out", "ctx", "a b", "a_b", "A_B",
	}
	var columns []series
	var sums []frame.Expr
	want := ""
	for i, name := range names {
		columns = append(columns, cells(name, tI64, fmt.Sprint(i, " N ", 100)))
		sums, want = append(sums, col(name).Add(1).Sum()), fmt.Sprint(want, " ", i+102)
	}
	f := frameWith(columns...)
	runBagCases(t, []bagCase{
		{"sums", f.Agg(sums...), want},
		{"join and sort", f.Join(f, frame.On("class", "row")).Sort("int", "").Limit(5).Agg(sums...), want},
	})
}
