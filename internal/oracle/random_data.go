package oracle

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
)

// dice makes seeded choices.
type dice struct {
	*rand.Rand
	times timeSort
}

func (d dice) chance(percent int) bool { return d.IntN(100) < percent }

func pick[T any](d dice, options ...T) T { return options[d.IntN(len(options))] }

// spelling maps the ordinals 0, 1, 2 … to values. The tables of a tree mostly
// share one, so that their keys meet even where their types differ.
type spelling struct {
	first, step int64
	format      string // of text; empty for awkward strings of mixed lengths
	extremes    bool   // the first two ordinals are the limits of an exact type
}

func (d dice) spelling() spelling {
	return spelling{
		first:    pick[int64](d, 0, 0, 1, -2, -2, 100),
		step:     pick[int64](d, 1, 1, 1, 1, 3, 1_000_003, 1<<33+1),
		format:   pick(d, "", "", "%d", "%06d", "k%07d", "a long prefix that all values share, %d", "%d and a long tail after it"),
		extremes: d.chance(12),
	}
}

var awkwardTexts = []string{"", "a", "a\x00", "é", "ab", "abcdefg", "abcdefgh", "B", "abcdefghijklm", "日本"}

func (s spelling) value(ordinal int, t arrow.DataType) Value {
	switch familyOf(t) {
	case truths:
		return Bool(ordinal%2 == 1)
	case texts:
		if s.format != "" {
			return text(fmt.Sprintf(s.format, ordinal))
		} else if ordinal < len(awkwardTexts) {
			return text(awkwardTexts[ordinal])
		}
		return text(fmt.Sprint(awkwardTexts[ordinal%len(awkwardTexts)], ordinal))
	case times:
		const lastDay = 100_000 // fits in nanoseconds
		r := big.NewRat((s.first+int64(ordinal))*(s.step%1000)%lastDay*secondsPerDay, 1)
		if sortOf(t) == timesOfDay {
			r.SetInt64(((s.first+int64(ordinal))*s.step%secondsPerDay + secondsPerDay) % secondsPerDay)
		}
		if ordinal%3 == 2 && (scaleOf(t) > 0 || t.ID() == arrow.TIMESTAMP) {
			r.Add(r, unitOf(t))
		}
		return exact{r}
	}
	n := (s.first + int64(ordinal)) * s.step
	r := new(big.Rat).SetInt64(n)
	if ordinal%4 == 3 {
		r.SetFrac64(4*n+1, 4)
	}
	if isFloat(t) {
		return rounded(exact{r}, t)
	}
	units := toUnits(exact{r}, t)
	switch lo, hi := limits(t); {
	case s.extremes && ordinal < 2:
		units = []*big.Int{lo, hi}[ordinal]
	case units.Cmp(lo) < 0 || units.Cmp(hi) > 0:
		units = new(big.Int).Mod(new(big.Int).Abs(units), hi)
	}
	return fromUnits(units, t)
}

// shape is how the ordinals of a column are drawn. Each leads the planner to other layers.
type shape int

const (
	scattered shape = iota
	ascending
	consecutive
	unique
	uniqueAscending
	skewed
)

type columnSpec struct {
	spelling
	shape       shape
	ordinals    int // how many there are to draw from
	nullPercent int
}

// tableSpec describes tables that have the same types and about the same statistics.
type tableSpec struct {
	fields  []arrow.Field
	columns []columnSpec
	rows    int
	sorted  bool // by all columns, as a trie
}

func (s tableSpec) draw(d dice) *Table {
	t := &Table{Fields: s.fields, Rows: make([]Row, s.rows)}
	for i := range t.Rows {
		t.Rows[i] = make(Row, len(s.fields))
	}
	for c, spec := range s.columns {
		for i, v := range spec.draw(d, s.fields[c].Type, s.rows) {
			t.Rows[i][c] = v
		}
	}
	if s.sorted {
		slices.SortFunc(t.Rows, compareRows)
	}
	return t
}

func (s columnSpec) draw(d dice, t arrow.DataType, rows int) []Value {
	values, permutation := make([]Value, rows), d.Perm(rows+rows/3)
	spelled := map[int]Value{}
	for i := range values {
		ordinal := d.IntN(s.ordinals)
		switch {
		case s.shape == consecutive:
			ordinal = i
		case s.shape == unique || s.shape == uniqueAscending:
			ordinal = permutation[i]
		case s.shape == skewed && d.IntN(rows) < 6+rows/500:
			ordinal = 1
		}
		if spelled[ordinal] == nil {
			spelled[ordinal] = s.value(ordinal, t)
		}
		switch {
		case d.chance(s.nullPercent):
		case isFloat(t) && d.IntN(rows) < 3:
			values[i] = float(pick(d, math.NaN(), -math.NaN(), 0, math.Copysign(0, -1), math.Copysign(0, -1), math.Inf(1), math.Inf(-1)))
		default:
			values[i] = spelled[ordinal]
		}
	}
	if s.shape == ascending || s.shape == uniqueAscending {
		slices.SortStableFunc(values, Compare)
	}
	return values
}

func (d dice) family() family {
	return pick(d, numbers, numbers, numbers, numbers, numbers, texts, texts, times, truths)
}

func (d dice) typeIn(f family) arrow.DataType {
	switch f {
	case truths:
		return boolType
	case texts:
		return pick[arrow.DataType](d, arrow.BinaryTypes.String, arrow.BinaryTypes.String, arrow.BinaryTypes.LargeString)
	case times:
		coarsest := arrow.DataType(arrow.FixedWidthTypes.Date32)
		if d.times != instants {
			coarsest = d.times.in(arrow.Second)
		}
		return pick(d, coarsest, d.times.in(arrow.TimeUnit(d.IntN(4))))
	}
	return pick(d,
		int64Type, int64Type, signedTypes[2], pick(d, signedTypes...), pick(d, signedTypes...), pick(d, unsignedTypes...),
		pick(d, arrow.PrimitiveTypes.Float32, float64Type, float64Type),
		pick(d, Decimal(9, 2), Decimal(15, 2), Decimal(12, 1), Decimal(20, 0), Decimal(38, 4)))
}
