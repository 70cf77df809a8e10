package frame_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/storage"
)

var alirMapLayer = storage.Custom("ordered_map", `
#include <map>
template <class K> struct ordered_map {
  std::map<K, qv::Span, qv::Less> spans;
  void insert(K key, qv::Span rows) { spans.emplace(key, rows); }
  qv::Span find(K key) const {
    auto at = spans.find(key);
    return at == spans.end() ? qv::Span{} : at->second;
  }
};`)

type (
	alirXY struct {
		X int64 `quiver:"x"`
		Y int64 `quiver:"y"`
	}
	alirYZ struct {
		Y int64 `quiver:"y"`
		Z int64 `quiver:"z"`
	}
	alirXYZ struct {
		X int64 `quiver:"x"`
		Y int64 `quiver:"y"`
		Z int64 `quiver:"z"`
	}
)

// alirABC is the paper's schema: A(x, y), B(y, z) and C(x, y, z).
type alirABC struct {
	a []alirXY
	b []alirYZ
	c []alirXYZ
}

func (d alirABC) frames() map[string]*frame.Frame {
	return map[string]*frame.Frame{"A": frame.FromStructs(d.a), "B": frame.FromStructs(d.b), "C": frame.FromStructs(d.c)}
}

var (
	alirJoinData    = alirABC{[]alirXY{{1, 1}, {2, 2}}, []alirYZ{{2, 3}, {3, 4}}, []alirXYZ{{1, 1, 3}}}
	alirNonEquiData = alirABC{[]alirXY{{1, 1}, {3, 3}}, []alirYZ{{1, 2}, {3, 4}}, []alirXYZ{{3, 3, 4}}}
	alirBags        = alirABC{
		[]alirXY{{3, 4}, {4, 3}, {3, 4}, {0, 5}, {1, 4}, {4, 3}, {4, 3}, {7, 9}, {7, 9}, {2, 2}, {5, 0}},
		[]alirYZ{{4, 1}, {3, 7}, {4, 1}, {4, 2}, {0, 8}, {0, 8}, {6, 6}, {6, 6}, {3, 1}, {-1, 1}, {-1, 1}},
		[]alirXYZ{{3, 4, 1}, {4, 3, 7}, {1, 4, 2}, {1, 4, 2}, {4, 3, 7}, {9, 9, 9}},
	}
)

// alirLine writes a row as alirLines does, with nil for NULL.
func alirLine(values ...any) string {
	return strings.ReplaceAll(strings.TrimSpace(fmt.Sprintln(values...)), "<nil>", "(null)")
}

func alirLines(t *testing.T, table *frame.Table, err error) (lines []string) {
	t.Helper()
	require.NoError(t, err)
	columns := table.Record().Columns()
	for i := range table.NumRows() {
		var values []any
		for _, c := range columns {
			values = append(values, c.ValueStr(i))
		}
		lines = append(lines, alirLine(values...))
	}
	return lines
}

func alirRun(t *testing.T, text string, inputs map[string]*frame.Frame) []string {
	t.Helper()
	table, err := frame.ALIR(text, inputs, alirMapLayer).Collect()
	return alirLines(t, table, err)
}

// join is A ⋈ B by nested loops, as (x, y, z). keep names the sides whose
// unmatched rows stay.
func (d alirABC) join(keep string) []string {
	return d.joinWhere(keep, func(a alirXY, b alirYZ) bool { return a.Y == b.Y }, func(x, y1, y2, z any) string {
		if y1 == nil {
			y1 = y2
		}
		return alirLine(x, y1, z)
	})
}

// less is the join on A.y < B.y, as (x, A.y, B.y, z).
func (d alirABC) less(keep string) []string {
	return d.joinWhere(keep, func(a alirXY, b alirYZ) bool { return a.Y < b.Y }, func(x, y1, y2, z any) string { return alirLine(x, y1, y2, z) })
}

func (d alirABC) joinWhere(keep string, match func(alirXY, alirYZ) bool, line func(x, y1, y2, z any) string) (lines []string) {
	for _, a := range d.a {
		before := len(lines)
		for _, b := range d.b {
			if match(a, b) {
				lines = append(lines, line(a.X, a.Y, b.Y, b.Z))
			}
		}
		if len(lines) == before && strings.Contains(keep, "A") {
			lines = append(lines, line(a.X, a.Y, nil, nil))
		}
	}
	for _, b := range d.b {
		if strings.Contains(keep, "B") && !slices.ContainsFunc(d.a, func(a alirXY) bool { return match(a, b) }) {
			lines = append(lines, line(nil, nil, b.Y, b.Z))
		}
	}
	return lines
}

func (d alirABC) onCircle() alirABC {
	d.a = slices.DeleteFunc(slices.Clone(d.a), func(a alirXY) bool { return a.X*a.X+a.Y*a.Y != 25 })
	return d
}

func alirSet(lines []string) []string { return slices.Compact(slices.Sorted(slices.Values(lines))) }

const (
	alirXFirst = "input A as sorted(x) sorted(y)\ninput B as sorted(y) sorted(z)\n"
	alirYFirst = "input A as sorted(y) sorted(x)\ninput B as sorted(y) sorted(z)\n"
)

// The figures of "A Compiler for Operations on Relations with Bag Semantics".
// The paper gives them no storage, so each has the one that its loop order needs.
// A figure without a loop over duplicates yields a set.
var alirFigures = []struct {
	name, text string
	want       func(alirABC) []string
}{
	{"inner join", alirXFirst + `
for x ∈ A.x
  for y ∈ A.y ∩ B.y
    for z ∈ B.z
      (x, y, z).`, func(d alirABC) []string { return alirSet(d.join("")) }},

	// T is stored with y first, as it is read. The radius is 5.
	{"precomputation", alirXFirst + `
let T(x, y) as sorted(y) sorted(x) :=
  for x ∈ A.x
    for y ∈ A.y ∩ {y | x*x + y*y = 25}
      (x, y).
in
  for y ∈ T.y ∩ B.y
    for z ∈ B.z
      for x ∈ T.x
        (x, y, z).`, func(d alirABC) []string { return alirSet(d.onCircle().join("")) }},

	// The figure adds each distinct x once. A sum over a bag needs the loop over duplicates.
	{"aggregation", alirXFirst + `
let T(Σx, y) :=
  for x ∈ A.x
    for y ∈ A.y ∩ {y | x*x + y*y = 25}
      for dups ∈ A
        T[y].Σx += A.x
in
  for y ∈ T.y ∩ B.y
    for z ∈ B.z
      for Σx ∈ T.Σx
        (Σx, y, z).`, func(d alirABC) []string {
		sums, grouped := map[int64]int64{}, alirABC{b: d.b}
		for _, a := range d.onCircle().a {
			sums[a.Y] += a.X
		}
		for y, sum := range sums {
			grouped.a = append(grouped.a, alirXY{sum, y})
		}
		return alirSet(grouped.join(""))
	}},

	{"full outer join", alirYFirst + `
for y ∈ A.y ∪ B.y
  for x ∈ A.x ∪ ∅
    for z ∈ B.z ∪ ∅
      (x, y, z).`, func(d alirABC) []string { return alirSet(d.join("AB")) }},

	{"full outer join of bags", alirYFirst + `
for y ∈ A.y ∪ B.y
  for x ∈ A.x ∪ ∅
    for z ∈ B.z ∪ ∅
      for dups ∈ (A ∪ ∅) × (B ∪ ∅)
        (x, y, z).`, func(d alirABC) []string { return d.join("AB") }},

	{"left join", alirYFirst + `
for y ∈ A.y(B.y)
  for x ∈ A.x
    for z ∈ B.z ∪ ∅
      (x, y, z).`, func(d alirABC) []string { return alirSet(d.join("A")) }},

	{"join less C", alirXFirst + `input C as sorted(x) sorted(y) sorted(z)
for x ∈ A.x(C.x)
  for y ∈ (A.y ∩ B.y)(C.y)
    for z ∈ B.z(C.z)
      for dups ∈ (A × B) − C
        (x, y, z).`, func(d alirABC) []string {
		lines := d.join("")
		for _, c := range d.c {
			if i := slices.Index(lines, alirLine(c.X, c.Y, c.Z)); i >= 0 {
				lines = slices.Delete(lines, i, i+1)
			}
		}
		return lines
	}},

	{"non-equi inner join", alirXFirst + `
for x ∈ A.x
  for y1 ∈ A.y
    for y2 ∈ B.y ∩ {y | y1 < y}
      for z ∈ B.z
        for dups ∈ A × B
          (x, y1, y2, z).`, func(d alirABC) []string { return d.less("") }},

	// The figure tags A with T before T exists, which is left out. Its T holds
	// rows of B alone, so the duplicates of A must multiply those of T.
	{"non-equi left join", alirXFirst + `
for x ∈ A.x
  for y1 ∈ A.y
    let T(y2, z) :=
      for y ∈ B.y ∩ {y | y1 < y}
        for z ∈ B.z
          for dups ∈ B
            (y, z).
    in
      for y2 ∈ T.y2 ∪ ∅
        for z ∈ T.z ∪ ∅
          for dups ∈ A × (T ∪ ∅)
            (x, y1, y2, z).`, func(d alirABC) []string { return d.less("A") }},

	// The figure reads T in two orders, which takes a second relation, U. In the
	// left join that it elides, T already has A's duplicates unless it is empty.
	{"non-equi full outer join", alirXFirst + `
let T(x, y1, y2, z) :=
  for x ∈ A.x
    for y1 ∈ A.y
      for y2 ∈ B.y ∩ {y | y1 < y}
        for z ∈ B.z
          for dups ∈ A × B
            (x, y1, y2, z).
in
let U(y2, z) :=
  for i ∈ T.row
    (T.y2, T.z).
in
  for x ∈ A.x(T.x)
    for y1 ∈ A.y(T.y1)
      for y2 ∈ T.y2 ∪ ∅
        for z ∈ T.z ∪ ∅
          for dups ∈ T ∪ A
            (x, y1, y2, z).
  for y2 ∈ B.y(U.y2)
    for z ∈ B.z − U.z
      for dups ∈ B
        (∅, ∅, y2, z).`, func(d alirABC) []string { return d.less("AB") }},
}

func TestALIRFigures(t *testing.T) {
	for _, figure := range alirFigures {
		t.Run(figure.name, func(t *testing.T) {
			t.Parallel()
			paper := alirJoinData
			if strings.HasPrefix(figure.name, "non-equi") {
				paper = alirNonEquiData
			}
			require.NotEmpty(t, figure.want(alirBags))
			for _, data := range []alirABC{paper, alirBags} {
				assert.ElementsMatch(t, figure.want(data), alirRun(t, figure.text, data.frames()))
			}
		})
	}
}

func TestALIROneProgramOverEveryLayer(t *testing.T) {
	for _, layer := range []string{"sorted", "hash", "dense", "bitmap", "btree", alirMapLayer.Name} {
		t.Run(layer, func(t *testing.T) {
			t.Parallel()
			assert.ElementsMatch(t, alirBags.join("A"), alirRun(t, `
input B as `+layer+`(y)
for i ∈ A.row
  for y ∈ {A.y}(B.y)
    for dups ∈ B ∪ ∅
      (A.x, y, B.z)`, alirBags.frames()))
		})
	}
}

func TestALIRLegalisation(t *testing.T) {
	const hashed = "input A as hash(y)\ninput B as hash(y)\n"
	inputs := alirBags.frames()
	assert.ElementsMatch(t, []string{"-2", "1", "2", "5", "7"},
		alirRun(t, hashed+"for y ∈ ¬B.y ∩ {y | -2 <= y and y < 8}\n  (y)", inputs), "over the loop's own range")
	assert.ElementsMatch(t, []string{"-1", "0", "2", "3", "4", "5", "6", "9"},
		alirRun(t, hashed+"for y ∈ A.y ∪ B.y\n  (y)", inputs), "over the range of the keys")

	inputs["Words"] = frame.FromStructs([]struct{ Word string }{{"bag"}, {"of"}, {"arrows"}})
	for text, reason := range map[string]string{
		hashed + "for y ∈ ¬B.y\n  (y)":                                   "intersect it with a range",
		hashed + "for y ∈ A.y + B.y\n  (y)":                              "a hash layer has no order",
		"input Words as hash(Word)\nfor w ∈ Words.Word ∪ {\"a\"}\n  (w)": "only a loop over integers",
	} {
		_, err := frame.ALIR(text, inputs).Collect()
		assert.ErrorIs(t, err, im.ErrIllegal, text)
		assert.ErrorContains(t, err, reason, text)
	}
}

func TestALIRUniqueIsVerified(t *testing.T) {
	const text = "input B as hash(y) unique\nfor y ∈ B.y\n  (y, B.z)"
	assert.ElementsMatch(t, []string{"2 3", "3 4"}, alirRun(t, text, alirJoinData.frames()))
	_, err := frame.ALIR(text, alirBags.frames()).Collect()
	assert.ErrorContains(t, err, "input B")
}

func TestALIRRunsWhatExplainPrints(t *testing.T) {
	inputs := alirBags.frames()
	a, b := inputs["A"], inputs["B"]
	for name, query := range map[string]*frame.Frame{
		"join and group": a.Join(b, frame.On("y")).GroupBy("x").Agg(frame.Count().As("n"), frame.Col("z").Sum().As("total"), frame.Col("z").Mean().As("mean")),
		"full join":      a.FullJoin(b, frame.On("y")),
		"anti join":      a.AntiJoin(b, frame.On("y")).Filter(frame.Col("x").Gt(0)),
		"top rows":       a.Sort(frame.Col("x").Desc(), frame.Col("y")).Limit(4),
		"ranked folds":   a.GroupBy("x").Agg(frame.Col("y").Last(), frame.Col("y").Median().As("median"), frame.Col("y").ArgMax().As("place"), frame.Col("y").VarPop().As("var")),
		"windows":        a.WithColumns(frame.Col("y").Shift(1).Over("x").As("before"), frame.Col("x").Sum().OrderBy("y").Range(-1, 0).As("near"), frame.Col("y").DenseRank().As("rank")),
		"bag difference": a.Select("y").ExceptAll(b.Select("y")),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			text, err := query.Explain(frame.StageALIR)
			require.NoError(t, err)
			t.Log(text)
			named := map[string]*frame.Frame{}
			for line := range strings.Lines(text) {
				if rest, ok := strings.CutPrefix(line, "input "); ok {
					input, _, _ := strings.Cut(rest, "(")
					if named[input] = a; strings.Contains(strings.ToLower(input), "yz") {
						named[input] = b
					}
				}
			}
			table, err := query.Collect()
			assert.ElementsMatch(t, alirLines(t, table, err), alirRun(t, text, named))
		})
	}
}

func TestALIRWindowWithinALoop(t *testing.T) {
	const text = `input A
input B
for i ∈ A.row
  let W(z, total) as window(order(z), total += z over(unbounded, rows 0)) :=
    for j ∈ B.row
      (A.x + B.z)
  in
  for k ∈ W.row
    (A.x, W.total)`
	assert.ElementsMatch(t, []string{"1 4", "1 9", "2 5", "2 11"}, alirRun(t, text, alirJoinData.frames()))
}
