package frame_test

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/im"
)

var alirSeed = flag.Uint64("alir.seed", 1, "the seed of TestALIRRandomLoops")

// alirNull stands for NULL, and for a column that a nest leaves unused.
const alirNull = -1

var alirRelations = []string{"A", "B", "C", "D", "E", "F"}

// alirResult is the nest's number, k, j, and a value for each relation.
type alirResult [9]int64

// alirLoop is one loop of a nest.
type alirLoop struct {
	variable string
	domain   alirDomain
	padded   bool
	mentions map[string]int
}

// alirNest is a loop over k, perhaps with loops over j and over duplicates in it.
type alirNest struct {
	number     int64
	loops      []alirLoop
	reads      map[string]string // the attribute that the body reads of a relation
	aggregates bool              // the body counts and sums in place of emitting
}

func alirDrawNest(r *rand.Rand, number int64) alirNest {
	shapes := [][]string{{"k"}, {"k"}, {"k", "j"}, {"k", "j"}, {"k", "dups"}, {"k", "dups"}, {"k", "dups"}, {"k", "j", "dups"}}
	shape := shapes[number%int64(len(shapes))]
	dups := slices.Contains(shape, "dups")
	n := alirNest{number: number, reads: map[string]string{}, aggregates: dups && r.IntN(3) == 0}
	relations := slices.Clone(alirRelations)
	for i, variable := range shape {
		r.Shuffle(len(relations), func(a, b int) { relations[a], relations[b] = relations[b], relations[a] })
		d := &alirDrawer{Rand: r, variable: variable, relations: relations, mentions: map[string]int{}, padded: map[string]bool{}}
		leaves := 2 + r.IntN(5)
		switch {
		case variable == "dups":
			d.ops, leaves = []string{"∪", "∩", "−", "+", "×", "×"}, 1+r.IntN(4)
		case i < len(shape)-1:
			d.ops, leaves = []string{"∪", "∪", "∪", "∩", "∩", "−"}, 2+r.IntN(3)
		default:
			d.ops = []string{"∪", "∪", "∩", "−", "×"}
		}
		if variable != "dups" && r.IntN(3) == 0 {
			d.ops, leaves = append(d.ops, "+", "+", "+"), min(leaves, 4)
		}
		for _, name := range relations {
			d.padded[name] = r.IntN(5) == 0
		}
		n.loops = append(n.loops, alirLoop{variable, d.domain(leaves), r.IntN(3+3*(1-min(i, 1))) == 0, d.mentions})
		for name, count := range d.mentions {
			switch {
			case variable != "dups":
				n.reads[name] = variable
			case count == 1: // which row is seen through several mentions is not defined
				n.reads[name] = "v"
			}
		}
		if relations = slices.Sorted(maps.Keys(d.mentions)); len(relations) == 0 {
			return alirDrawNest(r, number)
		}
	}
	if dups && r.IntN(3) == 0 {
		n.reads = nil
	}
	return n
}

func (n alirNest) text() string {
	var b strings.Builder
	indent, j := "  ", "-1"
	for _, l := range n.loops {
		fmt.Fprintf(&b, "%sfor %s ∈ %s", indent, l.variable, l.domain.text)
		if l.padded {
			b.WriteString(" ∪ ∅")
		}
		b.WriteString("\n")
		if indent += "  "; l.variable == "j" {
			j = "j"
		}
	}
	values, sum := []string{fmt.Sprint(n.number), "k", j}, "0"
	for _, name := range alirRelations {
		if attr, ok := n.reads[name]; ok {
			values, sum = append(values, name+"."+attr), fmt.Sprintf("%s + coalesce(%s.%s, -1)", sum, name, attr)
		} else {
			values = append(values, "-1")
		}
	}
	if n.aggregates {
		group := indent + "T[" + strings.Join(values[:3], ", ") + "]"
		fmt.Fprintf(&b, "%s.n += 1\n%s.total += %s\n", group, group, sum)
	} else {
		fmt.Fprintf(&b, "%s(%s)\n", indent, strings.Join(values, ", "))
	}
	return b.String()
}

// alirProgram puts nests into one program. Those that aggregate share a let.
func alirProgram(layers []string, nests []alirNest) string {
	var inputs, updates, emits string
	for i, name := range alirRelations {
		inputs += fmt.Sprintf("input %s(k, j, v) as %s(k) sorted(j)\n", name, layers[i])
	}
	for _, n := range nests {
		if n.aggregates {
			updates += n.text()
		} else {
			emits += n.text()
		}
	}
	if updates != "" {
		updates = "let T(nest, k, j, n, total) :=\n" + updates + "in\n  for i ∈ T.row\n" +
			"    (T.nest, T.k, T.j, cast(T.n as int64), cast(T.total as int64), -1, -1, -1, -1)\n"
	}
	return inputs + "output(nest, k, j, a, b, c, d, e, f)\n" + updates + emits
}

// alirData is a set of relations whose keys k lie below span, and j below 3.
type alirData struct {
	span   int64
	byKey  map[string]map[int64][]alirRow
	frames map[string]*frame.Frame
}

// alirDrawData sorts the relations that have a sorted layer, so that they are
// read in place. Only their duplicates differ, since only theirs have an order.
func alirDrawData(r *rand.Rand, layers []string, span int64) alirData {
	data := alirData{span, map[string]map[int64][]alirRow{}, map[string]*frame.Frame{}}
	for i, name := range alirRelations {
		first := alirRow{K: r.Int64N(span), J: r.Int64N(3)}
		rows := []alirRow{first, first}
		density, gap := 0.3+0.7*r.Float64(), r.Int64N(span) // a long gap is galloped over
		for k := range span {
			if r.Float64() < density && (k < gap || k >= gap+span/8) {
				for range 1 + r.IntN(4) {
					rows = append(rows, alirRow{K: k, J: r.Int64N(3)})
				}
			}
		}
		slices.SortFunc(rows, func(a, b alirRow) int { return cmp.Or(cmp.Compare(a.K, b.K), cmp.Compare(a.J, b.J)) })
		data.byKey[name] = map[int64][]alirRow{}
		for at := range rows {
			row := &rows[at]
			if row.V = 10*row.K + row.J; layers[i] == "sorted" {
				row.V = int64(at)
			}
			data.byKey[name][row.K] = append(data.byKey[name][row.K], *row)
		}
		if layers[i] != "sorted" {
			r.Shuffle(len(rows), func(a, b int) { rows[a], rows[b] = rows[b], rows[a] })
		}
		data.frames[name] = frame.FromStructs(rows)
	}
	return data
}

// run calls body for each iteration of the loops from depth inwards.
func (n alirNest) run(data alirData, depth int, k, j int64, nodes alirNodes, body func(k, j int64, nodes alirNodes)) {
	if depth == len(n.loops) {
		body(k, j, nodes)
		return
	}
	l, produced := n.loops[depth], false
	enter := func(value int64, present alirNodes) {
		inner := maps.Clone(nodes)
		for name := range l.mentions {
			inner[name] = present[name]
		}
		switch produced = true; l.variable {
		case "k":
			k = value
		case "j":
			j = value
		}
		n.run(data, depth+1, k, j, inner, body)
	}
	for value := range map[string]int64{"k": data.span, "j": 3, "dups": 1}[l.variable] {
		bag := l.domain.at(alirPoint{value, k, func(name string) []alirRow {
			switch l.variable {
			case "k":
				return data.byKey[name][value]
			case "j":
				return slices.DeleteFunc(slices.Clone(nodes[name]), func(row alirRow) bool { return row.J != value })
			}
			return nodes[name]
		}})
		for _, present := range bag.copies {
			enter(value, present)
		}
	}
	if l.padded && !produced {
		enter(alirNull, nil)
	}
}

func (n alirNest) want(data alirData) map[alirResult]int {
	rows, groups := map[alirResult]int{}, map[[2]int64][2]int64{}
	n.run(data, 0, alirNull, alirNull, alirNodes{}, func(k, j int64, nodes alirNodes) {
		row, group := alirResult{n.number, k, j, -1, -1, -1, -1, -1, -1}, groups[[2]int64{k, j}]
		for i, name := range alirRelations {
			if attr, ok := n.reads[name]; ok {
				if node := nodes[name]; len(node) > 0 {
					row[3+i] = map[string]int64{"k": node[0].K, "j": node[0].J, "v": node[0].V}[attr]
				}
				group[1] += row[3+i]
			}
		}
		if group[0]++; n.aggregates {
			groups[[2]int64{k, j}] = group
		} else {
			rows[row]++
		}
	})
	for key, group := range groups {
		rows[alirResult{n.number, key[0], key[1], group[0], group[1], -1, -1, -1, -1}]++
	}
	return rows
}

// alirSubtract takes a table's rows away from those wanted, and returns for each
// nest the rows whose counts then differ from zero.
func alirSubtract(want map[alirResult]int, table *frame.Table) map[int64][]string {
	missing, columns := maps.Clone(want), table.Record().Columns()
	for i := range table.NumRows() {
		var row alirResult
		for c, column := range columns {
			if row[c] = alirNull; column.IsValid(i) {
				row[c] = column.(*array.Int64).Value(i)
			}
		}
		missing[row]--
	}
	wrong := map[int64][]string{}
	for row, count := range missing {
		if count != 0 && len(wrong[row[0]]) < 4 {
			wrong[row[0]] = append(wrong[row[0]], fmt.Sprintf("%v: want %d, got %d", row[1:], want[row], want[row]-count))
		}
	}
	return wrong
}

// alirDrawNests draws nests that the compiler accepts and that compile quickly.
func alirDrawNests(t *testing.T, r *rand.Rand, layers []string, count int, reached map[string]bool) []alirNest {
	sample := alirDrawData(r, layers, 6)
	explain := func(n alirNest, stage frame.Stage) (string, error) {
		return frame.ALIR(alirProgram(layers, []alirNest{n}), sample.frames, alirMapLayer).Explain(stage)
	}
	var nests []alirNest
	for len(nests) < count {
		n := alirDrawNest(r, int64(len(nests)))
		source, err := explain(n, frame.StageCPP)
		if errors.Is(err, im.ErrIllegal) || errors.Is(err, im.ErrInvalid) || errors.Is(err, im.ErrTooLarge) {
			continue
		}
		require.NoError(t, err, n.text())
		if strings.Count(source, "\n") > 500 || len(n.want(sample)) == 0 {
			continue
		}
		machines, err := explain(n, frame.StageIM)
		require.NoError(t, err, n.text())
		for feature, mark := range alirFeatures {
			reached[feature] = reached[feature] || strings.Contains(source+machines, mark)
		}
		nests = append(nests, n)
	}
	return nests
}

// alirFeatures maps what the test must reach to its mark in Explain's text.
var alirFeatures = map[string]string{
	"machine cases":       "written as the machine's loops",
	"presence flags":      "presence flags",
	"counted":             "collapsed to arithmetic",
	"a product's reset":   ".reset(",
	"a second cursor":     "#2",
	"galloping":           ".skip_to(",
	"co-iterated morsels": "matching_rows(",
	"a legalised loop":    "qv::Integers<",
}

func TestALIRRandomLoops(t *testing.T) {
	reached := map[string]bool{}
	for i, storage := range []string{
		"sorted sorted sorted sorted sorted sorted",
		"sorted sorted sorted sorted sorted btree",
		"sorted sorted sorted hash dense bitmap",
		"sorted sorted btree btree hash ordered_map",
	} {
		layers, r := strings.Fields(storage), rand.New(rand.NewPCG(*alirSeed, uint64(i)))
		nests := alirDrawNests(t, r, layers, 16, reached)
		t.Run(strings.Join(slices.Compact(slices.Clone(layers)), "_"), func(t *testing.T) {
			t.Parallel()
			text, reported := alirProgram(layers, nests), map[int64]bool{}
			for _, span := range append(slices.Repeat([]int64{5, 8, 20}, 5), 3000) {
				data, want := alirDrawData(r, layers, span), map[alirResult]int{}
				for _, n := range nests {
					maps.Copy(want, n.want(data))
				}
				for _, threads := range []int{1, 4} {
					table, err := frame.ALIR(text, data.frames, alirMapLayer).Collect(frame.Threads(threads))
					require.NoError(t, err)
					if table.Stats().Compiled {
						t.Logf("compiled for %d keys in %v", span, table.Stats().Compile)
					}
					for number, rows := range alirSubtract(want, table) {
						if !reported[number] {
							t.Errorf("%d keys, %d threads, layers %v:\n%s%s", span, threads, layers, nests[number].text(), strings.Join(rows, "\n"))
						}
						reported[number] = true
					}
				}
			}
		})
	}
	for feature := range alirFeatures {
		assert.True(t, reached[feature], "no nest reaches %s", feature)
	}
}
