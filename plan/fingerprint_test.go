package plan

import (
	"math/big"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// A field that a fingerprint left out would give one query the answer of another.
func TestFingerprintsKnowEveryField(t *testing.T) {
	for typ, fields := range map[reflect.Type]int{
		reflect.TypeFor[Scan](): 5, reflect.TypeFor[Filter](): 2, reflect.TypeFor[Project](): 2, reflect.TypeFor[Compute](): 2,
		reflect.TypeFor[Aggregate](): 3, reflect.TypeFor[Broadcast](): 4, reflect.TypeFor[Window](): 2, reflect.TypeFor[Over](): 3,
		reflect.TypeFor[Sort](): 2, reflect.TypeFor[Limit](): 2, reflect.TypeFor[Repeat](): 3, reflect.TypeFor[SetOp](): 3,
		reflect.TypeFor[Join](): 8, reflect.TypeFor[Key](): 3, reflect.TypeFor[Fold](): 5, reflect.TypeFor[FrameFold](): 3,
		reflect.TypeFor[Edge](): 3, reflect.TypeFor[SortKey](): 2, reflect.TypeFor[scalar.Type](): 5,
		reflect.TypeFor[scalar.Literal](): 6, reflect.TypeFor[scalar.Call](): 6, reflect.TypeFor[scalar.Table](): 4,
	} {
		assert.Equal(t, fields, typ.NumField(), "teach fingerprint.go the fields of %s", typ)
	}
}

type namedSource struct{ name string }

func (s *namedSource) Name() string        { return s.name }
func (*namedSource) ColumnName(int) string { return "column" }

func numbers(source Source, names ...string) *Scan {
	return NewScan(source, mapped(names, func(name string) Field { return Field{name, scalar.Any(scalar.Of(scalar.Int64), true)} }))
}

func TestOnlyEqualPlansHaveEqualFingerprints(t *testing.T) {
	first, second := &namedSource{"t"}, &namedSource{"t"}
	plans := func() []Node {
		s, other := numbers(first, "a", "b"), numbers(second, "c")
		a, b, c := s.schema[0].Ref(), s.schema[1].Ref(), other.schema[0].Ref()
		filter := func(f *scalar.Func, x, y scalar.Expr) Node { return NewFilter(s, scalar.Must(f, x, y)) }
		project := func(name string, e scalar.Expr) Node { return NewProject(s, []Named{{name, e}}) }
		fold := func(r *scalar.Reducer, op string) Fold {
			return Fold{Name: "f", Reducer: r, Arg: b, Origin: scalar.Origin{Op: op}}
		}
		aggregate := func(f Fold, keys ...Named) Node { return NewAggregate(s, keys, []Fold{f}) }
		window := func(offset int64) Node {
			return NewWindow(s, Over{Folds: []FrameFold{{Fold: fold(scalar.Min, ""), Frame: Frame{From: Edge{Unit: alir.ByRows, Offset: offset}}}}})
		}
		tabled := func(word int32) Node {
			return project("x", scalar.Request{Func: scalar.Neg}.Call(a.Info().Type, []scalar.Expr{a}, scalar.NewTable("", []int32{word})))
		}
		set := func(op im.Op, from string) Node {
			return NewSetOp(op, []string{"x"}, []Node{s, other}, [][]string{{from}, {"c"}})
		}
		decimal := func(scale int, v *big.Int) scalar.Expr { return scalar.NewCounted(scalar.DecimalOf(38, scale), v) }
		return []Node{
			s, NewLimit(s, 1), NewLimit(s, 2), NewSort(s, []SortKey{{a, false}}), NewSort(s, []SortKey{{a, true}}),
			filter(scalar.Lt, a, b), filter(scalar.Lt, b, a), filter(scalar.Gt, a, b), filter(scalar.Lt, a, scalar.NewInt(0)), filter(scalar.Lt, a, scalar.NewInt(1)),
			project("x", a), project("y", a), NewCompute(s, []Named{{"x", a}}), project("x", scalar.NewNull(a.Info().Type)), project("x", scalar.NewInt(0)),
			project("x", scalar.NewText(scalar.String, "p")), project("x", scalar.NewText(scalar.String, "q")), project("x", scalar.NewText(scalar.Binary, "q")),
			project("x", scalar.NewFloat(scalar.Float64, 1)), project("x", scalar.NewFloat(scalar.Float64, 2)), tabled(1), tabled(2),
			project("x", decimal(0, big.NewInt(1))), project("x", decimal(1, big.NewInt(1))), project("x", decimal(0, new(big.Int).SetBit(big.NewInt(1), 64, 1))),
			aggregate(fold(scalar.Min, "")), aggregate(fold(scalar.Max, "")), aggregate(fold(scalar.Max, "Agg")), aggregate(fold(scalar.Max, ""), Named{"a", a}),
			window(-1), window(-2), set(im.Sum, "a"), set(im.Sum, "b"), set(im.Union, "a"),
			NewJoin(Inner, s, other, []Key{{a, c, false}}, nil), NewJoin(Inner, s, other, []Key{{a, c, true}}, nil), NewJoin(Left, s, other, []Key{{a, c, true}}, nil),
			NewJoin(Left, s, numbers(first, "c"), []Key{{a, c, true}}, nil),
		}
	}
	for i, x := range plans() {
		for j, y := range plans() {
			f, ok := FingerprintOf(x)
			require.True(t, ok)
			g, _ := FingerprintOf(y)
			assert.Equal(t, i == j, f.Text == g.Text && f.SameParts(g), "plans %d and %d", i, j)
		}
	}
}

func TestSomePlansHaveNoFingerprint(t *testing.T) {
	long := scalar.NewText(scalar.String, strings.Repeat("x", longestFingerprint+1))
	for _, n := range []Node{NewValues(nil, &column.Table{Rows: 2}), NewProject(numbers(&namedSource{}, "a"), []Named{{"x", long}})} {
		_, ok := FingerprintOf(n)
		assert.False(t, ok)
	}
}

func TestOnlySmallPlansAreBrief(t *testing.T) {
	rows := func(name string, n int64) Node {
		return bindTable(NewValues([]string{name}, &column.Table{Rows: n, Columns: []*column.Column{column.RowNumbers(n)}}), nil)
	}
	a, b := rows("a", 1000), rows("b", 1000)
	x, y := a.Schema()[0].Ref(), b.Schema()[0].Ref()
	assert.True(t, Brief(NewJoin(Inner, a, b, []Key{{Left: x, Right: y}}, nil)))
	assert.False(t, Brief(NewJoin(Semi, a, b, nil, []scalar.Expr{scalar.Must(scalar.Ne, x, y)})), "it may try every pair")
	assert.False(t, Brief(NewLimit(rows("c", 100_000), 1)))
}
