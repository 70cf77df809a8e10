package frame_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/oracle"
)

func TestJoinCases(t *testing.T) {
	a := func(values string) *frame.Frame { return frameWith(cells("a", tI64, values)) }
	b := func(values string) *frame.Frame { return frameWith(cells("b", tI64, values)) }
	ab := frame.Match("a", "b")
	flags := frameWith(cells("a", tI64, "1 2"), cells("flag", tBool, "false true"))
	seconds := frameWith(cells("a", &arrow.TimestampType{Unit: arrow.Second}, "1700000000"))
	nanoseconds := frameWith(cells("b", &arrow.TimestampType{Unit: arrow.Nanosecond}, "1700000000 1700000000.000000001"))
	runBagCases(t, []bagCase{
		{"NULL keys", a("5 N").Join(b("5 N N"), ab), "5 5"},
		{"NULL keys that match", a("5 N").Join(b("5 N N"), ab, frame.NullsMatch()), "5 5, N N, N N"},
		{"NULL key on the left", a("N").LeftJoin(b("7 7 7"), ab), "N N"},
		{"NULL keys in a full join", a("1 N").FullJoin(b("1 N"), ab), "1 1, N N, N N"},
		{"anti join is not NOT IN", a("3 N").AntiJoin(b("8 N"), ab), "3, N"},
		{"NOT IN", a("3 N").AntiJoin(b("8 N"), frame.Where(col("a").Eq(col("b")).FillNull(true))), ""},
		{"filter over padding", a("1 2 3").LeftJoin(flags, frame.On("a")).Filter(frame.Coalesce(col("flag"), true)).Select("a"), "2, 3"},
		{"signed and unsigned keys", a("1152921504606846976").Join(frameWith(cells("b", tU64, "1152921504606846977")), ab), ""},
		{"keys with the same bits", a("-1 4").Join(frameWith(cells("b", tU64, "18446744073709551615 4")), ab), "4 4"},
		{"decimal scales", a("1 2").Join(frameWith(cells("b", oracle.Decimal(9, 2), "1.00 2.01")), ab), "1 1"},
		{"timestamp units", seconds.Join(nanoseconds, ab), "1700000000 1700000000"},
		{"NaN and signed zero", frameWith(cells("a", tF64, "NaN 0")).Join(frameWith(cells("b", tF64, "-0 NaN")), ab), "0 0, NaN NaN"},
		{"left join with nothing", a("1").LeftJoin(b(""), ab), "1 N"},
		{"inner join with nothing", a("1").Join(b(""), ab), ""},
	})
}

func TestManyToManyCountIsNotEnumerated(t *testing.T) {
	equal := func() *frame.Frame { return frameWith(intSeries("k", 100_000, func(int) int64 { return 7 })) }
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	table, err := equal().Join(equal(), frame.On("k")).Agg(frame.Count().As("n")).CollectContext(ctx)
	require.NoError(t, err)
	require.Equal(t, []int64{1e10}, mustColumn[int64](t, table, "n"))
	require.Less(t, table.Stats().Run, time.Second)
}

func TestThirtyLeftJoins(t *testing.T) {
	f, want := frameWith(cells("k", tI64, "1")), "1"
	for i := range 30 {
		key, value := "1", fmt.Sprint(i)
		if i%7 == 3 {
			key, value = "2", "N"
		}
		f = f.LeftJoin(frameWith(cells("k", tI64, key), cells(fmt.Sprint("v", i), tI64, fmt.Sprint(i))), frame.On("k"))
		want += " " + value
	}
	start := time.Now()
	requireBag(t, f, want)
	require.Less(t, time.Since(start), 20*time.Second)
}

func TestMoreThanTwoGiBOfText(t *testing.T) {
	if testing.Short() {
		t.Skip("needs over 3 GiB of memory")
	}
	const matches = 3000
	long := strings.Repeat("0123456789abcdef", 1<<16)
	keys := frameWith(intSeries("k", matches, func(int) int64 { return 1 }))
	table := mustCollect(t, keys.Join(frameWith(cells("k", tI64, "1"), textSeries("s", long)), frame.On("k")).Select("s"))
	texts, ok := table.Record().Column(0).(*array.LargeString)
	require.True(t, ok, "the result is %s", table.Schema())
	require.Equal(t, matches, texts.Len())
	for i := range matches {
		require.True(t, texts.Value(i) == long, "row %d differs", i)
	}
}

// TestLargeRangeJoins counts the points in each interval by binary search. A few
// intervals are long, and a few end before they start.
func TestLargeRangeJoins(t *testing.T) {
	const rows, span = 60_000, 1_000_000
	dice := rand.New(rand.NewPCG(1, 2))
	points, starts, ends := make([]int64, rows), make([]int64, rows), make([]int64, rows)
	for i := range rows {
		points[i], starts[i] = dice.Int64N(span)-span/2, dice.Int64N(span)-span/2
		if ends[i] = starts[i] + dice.Int64N(60) - 5; i%5000 == 0 {
			ends[i] += dice.Int64N(span)
		}
	}
	sorted, want := slices.Sorted(slices.Values(points)), make([]int64, rows)
	for i := range want {
		from, _ := slices.BinarySearch(sorted, starts[i])
		to, _ := slices.BinarySearch(sorted, ends[i]+1)
		want[i] = int64(max(to-from, 0))
	}
	of := func(name string, values []int64) series {
		return intSeries(name, rows, func(i int) int64 { return values[i] })
	}
	p, intervals := frameWith(of("p", points)), frameWith(rowNumbers("id", rows), of("start", starts), of("end", ends))
	within := frame.Where(col("p").Between(col("start"), col("end")))
	for name, joined := range map[string]*frame.Frame{
		"band":     intervals.LeftJoin(p, within),
		"interval": p.FullJoin(intervals, within).Filter(col("id").IsNotNull()),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, threads := range []int{1, 4} {
				table := mustCollect(t, joined.GroupBy("id").Agg(col("p").Count().As("n")).Sort("id"), frame.Threads(threads))
				require.True(t, slices.Equal(want, mustColumn[int64](t, table, "n")), "on %d threads", threads)
			}
		})
	}
}
