package frame_test

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

// TestLargeDictionaries has a dictionary for each chunk, of which one is empty.
func TestLargeDictionaries(t *testing.T) {
	t.Parallel()
	words := func(name string, salt, kinds int) spelt {
		return spelt{name, &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Uint16, ValueType: tText}, func(row int) string {
			if row%13 == salt || row >= 40_000 && row < 41_000 {
				return nullCell
			}
			// Later chunks have words that earlier ones lack.
			return fmt.Sprint("w", scatter(row, salt, kinds)+row/30_000*7)
		}, []int{salt, 40_000, 41_000, 41_000, 90_001}}
	}
	a, b := words("a", 1, 300), words("b", 2, 40)
	f := chunkedFrame(t, manyRows, a, b, intCells("id", func(row int) int { return row }))
	// NULL is spelt with a bracket, which sorts before the words.
	nullsFirst := func(c spelt) func(x, y int) int {
		return func(x, y int) int { return cmp.Compare(c.cell(x), c.cell(y)) }
	}
	known := func(row int) bool { return a.cell(row) != nullCell && b.cell(row) != nullCell }

	t.Run("filter and sort", func(t *testing.T) {
		t.Parallel()
		want := rowsWhere(func(row int) bool { return a.cell(row) < "w2" || known(row) && a.cell(row) > b.cell(row) })
		texts := tabulate(manyRows, a.cell)
		slices.SortStableFunc(want, func(x, y int) int { return cmp.Compare(texts[x], texts[y]) })
		onThreads(t, f.Filter(col("a").FillNull("").Lt("w2").Or(col("a").Gt(col("b")))).Sort(col("a").NullsFirst()), func(got *frame.Table) {
			requireColumn(t, got, "id", want)
			requireCells(t, got, want, a, b)
		})
	})
	t.Run("group", func(t *testing.T) {
		t.Parallel()
		groups := groupRows(manyRows, a.cell)
		firsts := rowsWhere(func(row int) bool { return groups[a.cell(row)][0] == row })
		each := func(of func(rows []int) int) []int {
			return pick(firsts, func(row int) int { return of(groups[a.cell(row)]) })
		}
		as := func(name string) spelt { return spelt{name: name, cell: b.cell} }
		x := col("b")
		onThreads(t, f.GroupBy("a").Agg(col("id").Min(), x.Max().As("max"), x.Last().As("last"), x.NUnique().As("kinds")).Sort("id"), func(got *frame.Table) {
			requireCells(t, got, firsts, a)
			requireCells(t, got, each(func(rows []int) int { return slices.MaxFunc(rows, nullsFirst(b)) }), as("max"))
			requireCells(t, got, each(slices.Max), as("last"))
			requireColumn(t, got, "kinds", each(func(rows []int) int {
				kinds := groupRows(len(rows), func(i int) string { return b.cell(rows[i]) })
				delete(kinds, nullCell)
				return len(kinds)
			}))
		})
	})
	t.Run("left join", func(t *testing.T) {
		t.Parallel()
		const few = 200
		key := spelt{"key", dictionaryOf(tText), func(row int) string { return fmt.Sprint("w", 2*(few-row)) }, []int{50}}
		label := spelt{"label", dictionaryOf(tText), func(row int) string { return strconv.Itoa(row % 9) }, []int{4}}
		byKey := groupRows(few, key.cell)
		partners := tabulate(manyRows, func(row int) int { return append(byKey[a.cell(row)], -1)[0] })
		joined := f.LeftJoin(chunkedFrame(t, few, key, label), frame.Match("a", "key"))
		onThreads(t, joined.WithColumns(col("label").FillNull("3").Eq("3").As("three")).Sort("id"), func(got *frame.Table) {
			requireCells(t, got, partners, key, label)
			requireColumn(t, got, "three", pick(partners, func(row int) bool { return row < 0 || row%9 == 3 }))
		})
	})
}

func TestDictionaryCases(t *testing.T) {
	t.Parallel()
	k := col("k")
	void, none := frameOfChunks(encodedTexts("", "N N")), frameOfChunks(encodedTexts("", ""))
	// The second chunk has a NULL entry, a repeated one, and one that no row uses.
	xy, yz := frameOfChunks(encodedTexts("y x", "0 1 N"), encodedTexts("N y a y", "0 1 3")), frameOfChunks(encodedTexts("z y", "0 1 N"))
	numbers := frameOfChunks(encodedTexts("7 unused 2 bad", "0 2 3"))
	// uses reads a column in all the ways that treat codes apart.
	uses := func(f *frame.Frame, name string) *frame.Frame {
		c := col(name)
		return f.Select(c, c.IsNull().As("a"), c.Eq("y").As("b"), c.FillNull("y").Eq("y").As("c"), c.Str().LenChars().As("d"), c.Le(c).As("e"))
	}
	runBagCases(t, []bagCase{
		{"an empty dictionary", uses(void, "k"), "N true N true N N, N true N true N N"},
		{"grouped", void.GroupBy("k").Agg(frame.Count(), k.Min().As("min"), k.NUnique().As("n")), "N 2 N 0"},
		{"without rows", none.Agg(k.Max(), k.First().As("first")), "N N"},
		{"padded", uses(yz.LeftJoin(none, frame.Match("k", "k")).Limit(1), "k_right"), "N true N true N N"},
		{"NULL entries", xy.ValueCounts(), "y 3, N 2, x 1"},
		{"a missing text is not NULL", yz.Join(xy, frame.On("k"), frame.NullsMatch()).ValueCounts(), "y 3, N 2"},
		{"full join", xy.FullJoin(yz, frame.On("k")).ValueCounts(), "y 3, N 3, x 1, z 1"},
		{"with plain text", xy.AntiJoin(frameWith(cells("k", tText, "y a")), frame.On("k")), "x, N, N"},
		{"two dictionaries in a set operation", xy.UnionAll(void).ExceptAll(yz), "y, y, x, N, N, N"},
		{"one dictionary in a set operation", xy.ExceptAll(xy.Limit(3)), "y, y, N"},
		{"windows", xy.Select(k.Shift(1), k.CumMin().As("a"), k.Rank().As("b"), k.Max().Over(k.IsNull()).As("c")), "N y 2 y, y x 1 y, x N N N, N N N N, N x 2 y, y x 2 y"},
		{"rollup", yz.Rollup("k").Agg(k.Min().As("min")), "z z, y y, N N, N y"},
		{"only the rows that arrive are cast", numbers.Filter(k.Ne("bad")).Filter(k.Cast(tI64).Gt(3)), "7"},
	})
	_, err := numbers.Filter(k.Cast(tI64).Gt(3)).Collect()
	require.ErrorIs(t, err, frame.ErrInvalidValue)
	require.ErrorContains(t, err, `"bad"`)
}
