package frame_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

var int32Type, int64Type, textType = arrow.PrimitiveTypes.Int32, arrow.PrimitiveTypes.Int64, arrow.BinaryTypes.String

func speltInts(name string, dt arrow.DataType, value func(row int) int, cuts ...int) spelt {
	return spelt{name, dt, func(row int) string { return strconv.Itoa(value(row)) }, cuts}
}

// orNull makes every n-th cell of a column NULL.
func orNull(c spelt, n int) spelt {
	cell := c.cell
	c.cell = func(row int) string {
		if row%n == 0 {
			return nullCell
		}
		return cell(row)
	}
	return c
}

func TestSortedColumnsAreSearchedInBatches(t *testing.T) {
	t.Parallel()
	key := func(row int) int { return 3*(row/4) + 3*(row/1000) - 500 } // runs, and gaps between them
	sorted := func(dt arrow.DataType, cuts ...int) *frame.Frame {
		return chunkedFrame(t, manyRows, speltInts("k", dt, key, cuts...), speltInts("v", int64Type, func(row int) int { return row }))
	}
	matches := groupRows(manyRows, key)
	const probes = 900
	rising := func(row int) int { return 103*row - 700 } // from below the first key to past the last
	anywhere := func(row int) int { return scatter(row, 1, 95_000) - 700 }

	for name, c := range map[string]struct {
		table *frame.Frame
		probe func(row int) int
	}{
		"ascending":            {sorted(int64Type), rising},
		"in no order":          {sorted(int32Type), anywhere},
		"ascending, in chunks": {sorted(int64Type, 1, 40_000, 40_002, 90_001), rising},
	} {
		sums := chunkedFrame(t, probes, orNull(speltInts("k", int64Type, c.probe), 7)).Join(c.table, frame.On("k")).Agg(frame.Col("v").Sum())
		assert.Contains(t, explained(t, sums, frame.StageCPP), "qv_seek", name)
		want := 0
		for row := range probes {
			for _, match := range matches[c.probe(row)] {
				want += match * min(row%7, 1)
			}
		}
		assert.Equal(t, []int64{int64(want)}, int64sOf(t, sums, "v"), name)
	}

	few := chunkedFrame(t, probes, speltInts("k", int64Type, rising))
	unsigned := chunkedFrame(t, manyRows, speltInts("k", arrow.PrimitiveTypes.Uint32, func(row int) int { return row / 3 * 2 }))
	for name, joined := range map[string]*frame.Frame{"unsigned": few.Join(unsigned, frame.On("k")), "small": few.Join(few, frame.On("k"))} {
		cpp := explained(t, joined, frame.StageCPP)
		assert.Contains(t, cpp, "sorted_layer", name)
		assert.NotContains(t, cpp, "qv_seek", name)
	}
}

func TestDependentLookUpsAreQueued(t *testing.T) {
	t.Parallel()
	const rows = 140_000
	wide := func(n int) int { return n << 30 }
	next := func(salt int) func(int) int { return func(row int) int { return scatter(row, salt, rows+rows/4) } }
	link := func(from, to string, salt int) *frame.Frame {
		return chunkedFrame(t, rows,
			speltInts(from, int64Type, func(row int) int { return wide(rows - 1 - row) }),
			orNull(speltInts(to, int64Type, func(row int) int { return wide(next(salt)(row)) }), 5))
	}
	// follow returns where a link leads from a key, or -1.
	follow := func(key, salt int) int {
		if row := rows - 1 - key; key >= 0 && row >= 0 && row%5 != 0 {
			return next(salt)(row)
		}
		return -1
	}
	label := spelt{name: "label", dt: textType, cell: func(row int) string { return fmt.Sprint("row ", row) }}
	start := chunkedFrame(t, rows, speltInts("a", int64Type, func(row int) int { return wide(next(0)(row)) }), label)
	chain := start.Join(link("a", "b", 1), frame.On("a")).Join(link("b", "c", 2), frame.On("b")).LeftJoin(link("c", "d", 3), frame.On("c")).Select("label", "d")

	assert.Contains(t, explained(t, chain, frame.StageCPP), "// queued for")
	assert.NotContains(t, explained(t, chain.Limit(10), frame.StageCPP), "queued", "a limit must see each row at once")
	assert.NotContains(t, explained(t, start.LeftJoin(link("a", "b", 1), frame.On("a")), frame.StageCPP), "queued", "the scan has the key")

	onThreads(t, chain, func(table *frame.Table) {
		got := slices.Repeat([]int{-2}, rows)
		ends := mustColumn[maybeInt](t, table, "d")
		for i, label := range mustColumn[string](t, table, "label") {
			row, _ := strconv.Atoi(strings.TrimPrefix(label, "row "))
			if got[row] = -1; ends[i].Valid {
				got[row] = ends[i].V >> 30
			}
		}
		want := tabulate(rows, func(row int) int {
			if b := follow(next(0)(row), 1); 0 <= b && b < rows {
				return follow(follow(b, 2), 3)
			}
			return -2
		})
		assert.Len(t, ends, len(slices.DeleteFunc(slices.Clone(want), func(end int) bool { return end == -2 })))
		requireSame(t, "d", want, got)
	})
}

// requireCounts checks the number of rows in each group of a text key.
func requireCounts(t *testing.T, counted *frame.Frame, key spelt) {
	t.Helper()
	groups := groupRows(manyRows, key.cell)
	onThreads(t, counted, func(table *frame.Table) {
		keys, counts := table.Record().Column(0), mustColumn[int](t, table, "count")
		assert.Len(t, counts, len(groups))
		requireSame(t, "count", tabulate(len(counts), func(i int) int { return len(groups[keys.ValueStr(i)]) }), counts)
	})
}

func TestShortTextKeysAreNumberedByTheirBytes(t *testing.T) {
	t.Parallel()
	formatted := func(format string) spelt {
		return spelt{"k", textType, func(row int) string { return fmt.Sprintf(format, scatter(row, 1, 50_000)) }, []int{70_000}}
	}
	uneven := formatted("%x")
	uneven.cell = func(row int) string {
		return "é0123456789abcde"[:scatter(row, 2, 12)] + strconv.Itoa(scatter(row, 3, 20_000))[1:]
	}
	for name, c := range map[string]struct {
		key     spelt
		spelled bool
	}{
		"of one length":           {formatted("id%014d"), true},
		"of any length, and NULL": {orNull(uneven, 11), true},
		"too long":                {formatted("id%015d"), false},
		"with a byte 0":           {formatted("id%d\x00\x00\x00"), false},
	} {
		counted := chunkedFrame(t, manyRows, c.key).GroupBy("k").Agg(frame.Count())
		assert.Equal(t, c.spelled, strings.Contains(explained(t, counted, frame.StageALIR), "spelled("), name)
		requireCounts(t, counted, c.key)
	}
}

func TestGroupsOfASortedKeyAreFoldedRunByRun(t *testing.T) {
	t.Parallel()
	key := func(row int) int { return max(row, 9000) / 5 * 1000 } // the first run is longer than a morsel
	value := func(row int) int { return scatter(row, 1, 100) }
	rows := chunkedFrame(t, manyRows, speltInts("k", int64Type, key, 50_002), orNull(speltInts("v", int64Type, value), 2),
		speltInts("unsorted", int64Type, func(row int) int { return key(row) ^ 1024 }))
	v := frame.Col("v")
	folds := []frame.Expr{v.Sum().As("sum"), v.Mul(2).Max().As("max"), frame.Count()}
	byRun := rows.GroupBy("k").Agg(folds...).Sort("k")

	assert.NotContains(t, explained(t, byRun, frame.StageALIR), "Groups")
	assert.Contains(t, explained(t, rows.GroupBy("unsorted").Agg(folds...), frame.StageALIR), "Groups")
	assert.Contains(t, explained(t, rows.Filter(v.Gt(98)).GroupBy("k").Agg(folds...), frame.StageALIR), "Groups", "a run may have no row left")

	var sums, maxima, counts []int
	for row := range manyRows {
		if row == 0 || key(row) != key(row-1) {
			sums, maxima, counts = append(sums, 0), append(maxima, 0), append(counts, 0)
		}
		last, kept := len(sums)-1, value(row)*(row%2)
		sums[last], maxima[last], counts[last] = sums[last]+kept, max(maxima[last], 2*kept), counts[last]+1
	}
	onThreads(t, byRun, func(table *frame.Table) {
		requireColumn(t, table, "sum", sums)
		requireColumn(t, table, "max", maxima)
		requireColumn(t, table, "count", counts)
	})

	// The computed rows are stored here, for their groups and for themselves.
	broadcast := rows.Select("k", v.Mul(2)).Select(v.Max().Over("k").As("max")).Agg(frame.Col("max").Sum())
	want := 0
	for run, count := range counts {
		want += maxima[run] * count
	}
	assert.Equal(t, []int64{int64(want)}, int64sOf(t, broadcast, "max"))
}

func TestAFilterReachesTheStoredSideOfALaterJoin(t *testing.T) {
	t.Parallel()
	type part struct{ Part, Kind int64 }
	type line struct{ Part, Maker, Price int64 }
	const parts, lines = 30_000, 300_000
	kind := func(p int) int64 { return int64(scatter(p, 1, 20)) }
	kinds := frame.FromStructs(tabulate(parts, func(i int) part { return part{int64(i * 7919 % parts), kind(i * 7919 % parts)} }))
	offer := func(row int) line {
		return line{int64(row * 7919 % lines / 10), int64(row * 7919 % lines % 10), int64(row)}
	}
	offers := frame.FromStructs(tabulate(lines, offer))
	sales := frame.FromStructs(tabulate(8*lines, func(row int) line { return offer(row % lines) })).Drop("Price")
	prices := func(wanted frame.Expr) *frame.Frame {
		return sales.Join(kinds.Filter(wanted), frame.On("Part")).LeftJoin(offers, frame.On("Part", "Maker")).Agg(frame.Col("Price").Sum())
	}
	const screened = `Join semi`
	rare := prices(frame.Col("Kind").Eq(3))
	assert.Regexp(t, screened, explained(t, rare, frame.StagePlan))
	assert.NotRegexp(t, screened, explained(t, prices(frame.Col("Kind").Ne(3)), frame.StagePlan), "it keeps most parts")

	want := int64(0)
	for row := range lines {
		if o := offer(row); kind(int(o.Part)) == 3 {
			want += 8 * o.Price
		}
	}
	assert.Equal(t, []int64{want}, int64sOf(t, rare, "Price"))

	cheapest := offers.GroupBy("Part").Agg(frame.Col("Price").Min())
	best := cheapest.SemiJoin(offers.Join(kinds.Filter(frame.Col("Kind").Eq(3)), frame.On("Part")), frame.On("Part", "Price"))
	assert.Regexp(t, `(?s)for \w+ ∈ Line_?\d*\.row ∩ [^\n]*∈\? PartIndex[^\n]*\n\s+LineGroups`, explained(t, best, frame.StageALIR))
	assert.Equal(t, len(rowsWhere(func(p int) bool { return p < parts && kind(p) == 3 })), mustCollect(t, best).NumRows())
}

func TestNothingIsLoadedAheadByARowThatTheScanLooksUp(t *testing.T) {
	t.Parallel()
	rows := chunkedFrame(t, manyRows, speltInts("n", int64Type, func(row int) int { return row }),
		spelt{name: "name", dt: textType, cell: func(row int) string { return fmt.Sprint("a long name ", row) }})
	program := frame.ALIR(`input A
input C as hash(name)
let B(n, name) as hash(n) unique :=
  for j ∈ A.row ∩ {j | A.n < 0}
    (A.n, A.name)
in
for i ∈ A.row ∩ B.n
  for name ∈ {B.name} ∩ C.name
    (name)`, map[string]*frame.Frame{"A": rows, "C": rows})
	cpp, err := program.Explain(frame.StageCPP)
	require.NoError(t, err)
	assert.NotContains(t, cpp, ".prefetch(")
	table, err := program.Collect()
	require.NoError(t, err)
	assert.Zero(t, table.NumRows())
}

func TestThePrefixOfAKeyIsNotTakenForAKey(t *testing.T) {
	t.Parallel()
	phones := chunkedFrame(t, 10_000, spelt{name: "phone", dt: textType, cell: func(row int) string { return fmt.Sprint(10+row%90, "-000-", row) }})
	phone := frame.Col("phone")
	assert.Contains(t, explained(t, phones.Filter(phone.Str().Slice(0, 2).Eq("13")), frame.StagePlan), "~100 rows")
	assert.Contains(t, explained(t, phones.Filter(phone.Eq("13-000-3")), frame.StagePlan), "~1 row")
}

func TestLookUpsThatWalkASequenceLoadNothingAhead(t *testing.T) {
	t.Parallel()
	const keys, copies = 20_000, 5
	same := func(row int) int { return row }
	weights := chunkedFrame(t, keys, speltInts("k", int64Type, same), speltInts("v", int64Type, same))
	for name, key := range map[string]func(int) int{
		"sorted":      func(row int) int { return row / copies },
		"in no order": func(row int) int { return row % keys },
	} {
		sums := chunkedFrame(t, keys*copies, speltInts("k", int64Type, key)).Join(weights, frame.On("k")).Agg(frame.Col("v").Sum())
		assert.Equal(t, name != "sorted", strings.Contains(explained(t, sums, frame.StageCPP), "qv_fetch_rows"), name)
		assert.Equal(t, []int64{copies * keys * (keys - 1) / 2}, int64sOf(t, sums, "v"), name)
	}
}
