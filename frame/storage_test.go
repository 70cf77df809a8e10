package frame_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/storage"
)

type link struct {
	From int64 `quiver:"from"`
	To   int32 `quiver:"to"`
}

func int64sOf(t *testing.T, f *frame.Frame, name string) []int64 {
	t.Helper()
	table, err := f.Collect()
	require.NoError(t, err)
	values, err := frame.Column[int64](table, name)
	require.NoError(t, err)
	return values
}

func explained(t *testing.T, f *frame.Frame, stage frame.Stage) string {
	t.Helper()
	text, err := f.Explain(stage)
	require.NoError(t, err)
	return text
}

func TestFalseDeclarationsAreErrors(t *testing.T) {
	links := frame.FromStructs([]link{{1, 5}, {1, 7}, {2, 6}, {2, 3}, {2, 3}})
	for want, f := range map[string]*frame.Frame{
		`WithKey: ["from" "to"] is not a key: 2 rows have ["2" "3"]`:                     links.WithKey("from", "to"),
		`SortedBy: the rows are not sorted by ["from" "to"]: row 3 belongs before row 2`: links.SortedBy("from", "to"),
		`SortedBy: unknown column "form"`:                                                links.SortedBy("form"),
		`WithKey: column "to" is given twice`:                                            links.WithKey("to", "to"),
		`Indexed: a hash layer cannot lie below another level`:                           links.Indexed(frame.By(storage.Hash(), "from"), frame.By(storage.Hash(), "to")),
		`Indexed: a sequence layer cannot be built`:                                      links.Indexed(frame.By(storage.Sequence(), "from")),
		`Indexed: the layer "" needs`:                                                    links.Indexed(frame.By(storage.Layer{}, "from")),
		`Indexed: no columns are given`:                                                  links.Indexed(),
	} {
		_, err := f.Select("to").Collect()
		assert.ErrorContains(t, err, want)
	}
}

func TestARangeTooWideForItsLayerIsOutOfMemory(t *testing.T) {
	for _, greatest := range []int64{1 << 50, 1 << 61, 1<<62 + 5, math.MaxInt64 - 1} {
		for _, layer := range []storage.Layer{storage.Dense(), storage.Bitmap()} {
			_, err := frame.FromStructs([]link{{0, 1}, {greatest, 2}}).Indexed(frame.By(layer, "from")).Collect()
			assert.ErrorIs(t, err, frame.ErrOutOfMemory, "%s up to %d", layer.Name, greatest)
		}
	}
}

func TestDeclarationsAreUsed(t *testing.T) {
	links := frame.FromStructs([]link{{1, 5}, {1, 7}, {2, 3}, {2, 5}})
	probes := frame.FromStructs([]link{{2, 5}, {1, 3}, {1, 7}, {2, 5}, {9, 9}})
	on := frame.On("from", "to")
	shuffled := frame.FromStructs([]link{{2, 5}, {1, 7}, {2, 3}, {1, 5}})

	assert.NotContains(t, explained(t, probes.LeftJoin(shuffled, on), frame.StageALIR), "unique")
	assert.Contains(t, explained(t, probes.LeftJoin(shuffled.WithKey("from", "to"), on), frame.StageALIR), ") unique :=")

	trie := probes.SemiJoin(links.SortedBy("from", "to"), on)
	assert.Contains(t, explained(t, trie, frame.StagePlan), "in place by sorted(from_2) sorted(to_2)")
	assert.Equal(t, []int64{5, 7, 5}, int64sOf(t, trie, "to"))
}

func TestAnIndexServesManyQueries(t *testing.T) {
	const n = 50_000
	rows, dice := make([]link, n), rand.New(rand.NewPCG(1, 2))
	degree := map[int64]int64{}
	for i := range rows {
		rows[i] = link{dice.Int64N(5000), dice.Int32N(5000)}
		degree[rows[i].From]++
	}
	var paths, below int64
	for _, r := range rows {
		paths += degree[int64(r.To)]
		if r.From < 10 {
			below++
		}
	}
	links := frame.FromStructs(rows)
	for _, layer := range []storage.Layer{storage.Hash(), storage.BTree(), storage.Bitmap(), stdMap} {
		t.Run(layer.Name, func(t *testing.T) {
			t.Parallel()
			indexed := links.Indexed(frame.By(layer, "from"))
			joined := links.LeftJoin(indexed, frame.Match("to", "from")).Agg(frame.Col("from_right").Count().As("count"))
			point := indexed.Filter(frame.Col("from").Eq(77)).Agg(frame.Count())
			assert.NotContains(t, explained(t, joined, frame.StageALIR), "Index(")
			assert.Regexp(t, `\{77\} ∩ Link.from`, explained(t, point, frame.StageALIR))

			assert.Equal(t, []int64{paths}, int64sOf(t, joined, "count"))
			runtime.GC()
			assert.Equal(t, []int64{degree[77]}, int64sOf(t, point, "count"))
			if layer.Name == "btree" {
				ranged := indexed.Filter(frame.Col("from").Lt(10)).Agg(frame.Count())
				assert.Contains(t, explained(t, ranged, frame.StageCPP), "qv::clip")
				assert.Equal(t, []int64{below}, int64sOf(t, ranged, "count"))
			}
		})
	}
}

func TestACustomLayerThatMisbehavesFailsTheQuery(t *testing.T) {
	links := frame.FromStructs([]link{{1, 1}, {2, 2}})
	for _, methods := range []string{
		`void insert(K, qv::Span) { throw 1; } qv::Span find(K) const { return {}; }`,
		`void insert(K, qv::Span) {} qv::Span find(K) const { return {0, 1000000}; }`,
	} {
		layer := storage.Custom("broken", "template <class K> struct broken { "+methods+" };")
		_, err := links.LeftJoin(links.Indexed(frame.By(layer, "from")), frame.Match("to", "from")).Collect()
		assert.ErrorContains(t, err, "a custom layer threw an exception, or returned rows that do not exist")
	}
}

func TestStructsAreReadInPlace(t *testing.T) {
	type Base struct{ ID uint16 }
	type Skipped struct{ Inner chan int }
	type reading struct {
		Valid bool
		Base
		hidden  int
		Skipped `quiver:"-"`
		Value   float64 `quiver:"value"`
		Name    string
	}
	rows := []reading{{Valid: true, Base: Base{1}, hidden: 1, Value: 1.5, Name: "a"}, {Base: Base{2}, Value: 2}, {Valid: true, Base: Base{3}, Value: 4, Name: "é"}}
	valid := frame.FromStructs(rows).Filter(frame.Col("Valid"))
	rows[2].Value = 8 // floats have no statistics, so a change shows that nothing was copied
	table, err := valid.Collect()
	require.NoError(t, err)
	assert.Equal(t, 4, table.Schema().NumFields())
	names, _ := frame.Column[string](table, "Name")
	assert.Equal(t, []string{"a", "é"}, names)
	assert.Equal(t, []int64{1, 3}, int64sOf(t, valid, "ID"))

	rows[0].Value = 16
	table, err = valid.Collect()
	require.NoError(t, err)
	values, _ := frame.Column[float64](table, "value")
	assert.Equal(t, []float64{16, 8}, values)

	assert.Empty(t, int64sOf(t, frame.FromStructs[link](nil), "to"))
	_, err = frame.FromStructs([]Skipped{}).Collect()
	assert.ErrorContains(t, err, "field Inner: type mismatch: type chan int is not supported")
	_, err = frame.FromStructs([]int{1}).Collect()
	assert.ErrorIs(t, err, frame.ErrType)
}

// sparseMatrix is one matrix in every format.
type sparseMatrix struct {
	rows, columns int
	cells         []int64
}

func randomMatrix(dice *rand.Rand, rows, columns int) sparseMatrix {
	m := sparseMatrix{rows, columns, make([]int64, rows*columns)}
	for i := range m.cells {
		if i/columns%5 != 0 && dice.IntN(4) == 0 { // some rows are empty
			m.cells[i] = 1 + dice.Int64N(9)
		}
	}
	return m
}

func (m sparseMatrix) frames() map[string]*frame.Frame {
	rowStarts, columnStarts := []int32{0}, []int{0}
	var is, js []int32
	var byColumn []int
	var values, columnValues []int64
	for i := range m.rows {
		for j := range m.columns {
			if v := m.cells[i*m.columns+j]; v != 0 {
				is, js, values = append(is, int32(i)), append(js, int32(j)), append(values, v)
			}
		}
		rowStarts = append(rowStarts, int32(len(values)))
	}
	for j := range m.columns {
		for i := range m.rows {
			if v := m.cells[i*m.columns+j]; v != 0 {
				byColumn, columnValues = append(byColumn, i), append(columnValues, v)
			}
		}
		columnStarts = append(columnStarts, len(columnValues))
	}
	return map[string]*frame.Frame{
		"dense": frame.FromDense(m.rows, m.columns, m.cells),
		"CSR":   frame.FromCSR(rowStarts, js, values),
		"CSC":   frame.FromCSC(columnStarts, byColumn, columnValues),
		"COO":   frame.FromCOO(is, js, values),
	}
}

func TestMatrixProducts(t *testing.T) {
	dice := rand.New(rand.NewPCG(3, 4))
	a, b := randomMatrix(dice, 70, 90), randomMatrix(dice, 90, 60)
	var product, elementwise []int64 // each entry as i, j and value in one number
	for i := range a.rows {
		for j := range b.columns {
			sum := int64(0)
			for k := range a.columns {
				sum += a.cells[i*a.columns+k] * b.cells[k*b.columns+j]
			}
			if sum != 0 {
				product = append(product, int64(i*1000+j)*100_000+sum)
			}
			if both := a.cells[i*a.columns+j] * b.cells[i*b.columns+j]; both != 0 {
				elementwise = append(elementwise, int64(i*1000+j)*100_000+both)
			}
		}
	}
	encoded := func(f *frame.Frame) *frame.Frame {
		value := frame.Col("value")
		return f.Filter(value.Ne(0)).Select(frame.Col("i").Mul(1000).Add(frame.Col("j")).Mul(100_000).Add(value).As("n")).Sort("n")
	}
	times := frame.Col("value").Mul(frame.Col("value_right"))
	for _, formats := range [][2]string{{"CSR", "CSR"}, {"CSC", "dense"}, {"dense", "CSC"}, {"COO", "COO"}} {
		t.Run(formats[0]+" by "+formats[1], func(t *testing.T) {
			t.Parallel()
			x, y := a.frames()[formats[0]], b.frames()[formats[1]]
			multiplied := x.Join(y, frame.Match("j", "i")).GroupBy("i", frame.Col("j_right").As("j")).Agg(times.Sum())
			assert.Equal(t, product, int64sOf(t, encoded(multiplied), "n"))
			paired := x.LeftJoin(y, frame.On("i", "j")).WithColumns(times)
			assert.Equal(t, elementwise, int64sOf(t, encoded(paired), "n"))
		})
	}
}

func TestMalformedMatrices(t *testing.T) {
	one := []float64{1}
	for want, f := range map[string]*frame.Frame{
		"FromDense: 1 values do not make 2 rows of 1":          frame.FromDense(2, 1, one),
		"FromCSR: there are no offsets":                        frame.FromCSR(nil, []int{0}, one),
		"FromCSR: offset 2 is less than the one before it":     frame.FromCSR([]int{0, 5, 1}, []int{0}, one),
		"FromCSC: the offsets run from 0 to 2, not from 0 to":  frame.FromCSC([]int{0, 2}, []int{0}, one),
		"FromCSR: there are 2 coordinates for 1 values":        frame.FromCSR([]int{0, 1}, []int{0, 1}, one),
		"FromCOO: there are 0 rows and 1 columns for 1 values": frame.FromCOO(nil, []int{0}, one),
	} {
		_, err := f.Collect()
		assert.ErrorContains(t, err, want)
	}
	assert.Empty(t, int64sOf(t, frame.FromCSR[int, int]([]int{0}, nil, nil), "i"))
	assert.Empty(t, int64sOf(t, frame.FromDense[int](3, 0, nil), "i"))
}
