package frame_test

import (
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/oracle"
)

// TestRandomFactorisedTrees seeks out the few random trees whose aggregates the
// planner moves below a join.
func TestRandomFactorisedTrees(t *testing.T) {
	// The first expression saves drawing data for trees that cannot show the second.
	rules := [][2]*regexp.Regexp{
		{regexp.MustCompile(`(?s)Join\(.*Join\(.*Agg\(`), regexp.MustCompile(`(?s)Aggregate copies.*Aggregate copies`)},
		{regexp.MustCompile(`(?s)(Left|Right)Join\(.*Agg\(`), regexp.MustCompile(`coalesce\(copies`)},
		{regexp.MustCompile(`(?s)Join\(.*Agg\(`), regexp.MustCompile(`Aggregate copies.* by key.*, \w+  ~`)},
	}
	eachSeed(t, 9, func(t *testing.T, n uint64) {
		const stretch = 30_000
		rule := rules[int(n)%len(rules)]
		for seed := n * stretch; seed < (n+1)*stretch; seed++ {
			tree := oracle.Generate(seed, 30)
			if !rule[0].MatchString(tree.String()) {
				continue
			}
			c, defined := tree.Draw(0)
			if !defined || len(c.Want.Rows) == 0 {
				continue
			}
			if rule[1].MatchString(explained(t, tree.Frame(c, oracle.Plain), frame.StagePlan)) {
				require.NoError(t, tree.Check(c, oracle.Plain))
				return
			}
		}
		t.Fatal("no tree shows the rule")
	})
}

// Enumerating either join would take 4 × 10^10 steps.
func TestSumsOverManyToManyJoinsAreNotEnumerated(t *testing.T) {
	const n = 200_000
	type row struct{ K, G, V int64 }
	rows := make([]row, n)
	for i := range rows {
		rows[i] = row{1, int64(i % 2), 3}
	}
	f := frame.FromStructs(rows)
	left := f.UnionAll(frame.FromStructs([]row{{2, 0, 0}})).LeftJoin(f, frame.On("K")).Agg(frame.Col("V_right").FillNull(7).Sum().As("sum"))
	assert.Equal(t, []int64{3*n*n + 7}, int64sOf(t, left, "sum"))

	const quarter = 3 * n * n / 4
	grouped := f.Join(f, frame.On("K")).GroupBy("G", "G_right").Agg(frame.Col("V").Sum())
	assert.Equal(t, []int64{quarter, quarter, quarter, quarter}, int64sOf(t, grouped, "V"))
}
