package frame_test

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

func TestRowOrderOnSeveralThreads(t *testing.T) {
	const rows = 200_000
	key := func(id int64) int64 { return id * 7919 % 1009 }
	all, labels := make([]int64, rows), make([]string, rows)
	for i := range all {
		all[i], labels[i] = int64(i), fmt.Sprintf("a prefix longer than a word %04d", key(int64(i)))
	}
	f := frameWith(rowNumbers("id", rows), intSeries("k", rows, func(i int) int64 { return key(int64(i)) }), textSeries("label", labels...))
	kept := slices.DeleteFunc(slices.Clone(all), func(id int64) bool { return key(id) >= 100 })
	up := slices.SortedStableFunc(slices.Values(all), func(a, b int64) int { return cmp.Compare(key(a), key(b)) })
	down := slices.SortedStableFunc(slices.Values(all), func(a, b int64) int { return cmp.Compare(key(b), key(a)) })
	filtered := f.Filter(col("k").Lt(100))

	for name, c := range map[string]struct {
		query *frame.Frame
		want  []int64
	}{
		"scan":                 {f, all},
		"filter":               {filtered, kept},
		"limit":                {filtered.Limit(15_000), kept[:15_000]},
		"union all":            {filtered.UnionAll(f), slices.Concat(kept, all)},
		"stable sort":          {f.Sort("k"), up},
		"stable sort, by text": {f.Sort(col("label").Desc()), down},
		"sort of a sort":       {f.Sort(col("id").Desc()).Sort("id").Sort(col("k").Desc()), down},
		"top rows among ties":  {f.Sort(col("k").Desc()).Limit(300), down[:300]},
		"top rows, by text":    {f.Sort("label").Limit(30_000), up[:30_000]},
		"filter after a sort":  {f.Sort("k").Filter(col("k").Lt(100)), up[:len(kept)]},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, threads := range []int{1, 2, 7} {
				got := mustColumn[int64](t, mustCollect(t, c.query, frame.Threads(threads)), "id")
				require.True(t, slices.Equal(c.want, got), "on %d threads, %d rows start with %v", threads, len(got), got[:min(len(got), 10)])
			}
		})
	}
}
