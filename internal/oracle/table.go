package oracle

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
)

// Row has a value for each field of its table.
type Row []Value

// Table is a list of rows.
type Table struct {
	Fields []arrow.Field
	Rows   []Row
}

func (r Row) String() string {
	cells := make([]string, len(r))
	for i, v := range r {
		if cells[i] = "NULL"; v != nil {
			cells[i] = v.String()
		}
	}
	return "(" + strings.Join(cells, ", ") + ")"
}

// String lists the fields and the first rows.
func (t *Table) String() string {
	const shown = 40
	var b strings.Builder
	fmt.Fprintf(&b, "%d rows of", len(t.Rows))
	for _, f := range t.Fields {
		fmt.Fprintf(&b, " %s:%s", f.Name, f.Type)
	}
	for _, row := range t.Rows[:min(len(t.Rows), shown)] {
		b.WriteString("\n  " + row.String())
	}
	return b.String()
}

func compareRows(a, b Row) int { return slices.CompareFunc(a, b, Compare) }

// SameBag is [SameList], in any order.
func SameBag(want, got []Row) error {
	want, got = slices.Clone(want), slices.Clone(got)
	slices.SortFunc(want, compareRows)
	slices.SortFunc(got, compareRows)
	if err := SameList(want, got); err != nil {
		return fmt.Errorf("after sorting both, %w", err)
	}
	return nil
}

// SameList describes the first difference between two lists of rows, if there is
// one. Floats may differ by rounding; 0.0 equals -0.0, and NaN equals NaN.
func SameList(want, got []Row) error {
	for i := range min(len(want), len(got)) {
		if !slices.EqualFunc(want[i], got[i], alike) {
			return fmt.Errorf("row %d is %s, want %s (%d rows, want %d)", i, got[i], want[i], len(got), len(want))
		}
	}
	if len(want) != len(got) {
		return fmt.Errorf("there are %d rows, want %d", len(got), len(want))
	}
	return nil
}

func alike(a, b Value) bool {
	const tolerance = 1e-9
	x, aFloat := a.(float)
	y, bFloat := b.(float)
	if aFloat != bFloat {
		return false
	}
	if Compare(a, b) == 0 {
		return true
	}
	size := max(math.Abs(float64(x)), math.Abs(float64(y)), 1)
	return aFloat && !math.IsInf(size, 0) && math.Abs(float64(x-y)) <= tolerance*size
}
