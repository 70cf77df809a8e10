package column

import (
	"runtime"
	"slices"
	"unsafe"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage"
)

// Layout is what is known of a table beyond the statistics of single columns.
// All of it has been verified.
type Layout struct {
	Levels []Level     // the coordinate tree in which the rows lie
	Index  Index       // what its first layer keeps, if anything
	Keys   [][]*Column // no two rows agree on one of these sets, even as NULLs
}

// Mentions reports whether a column is part of a level or of a key.
func (l Layout) Mentions(c *Column) bool {
	return slices.ContainsFunc(l.Levels, func(level Level) bool { return slices.Contains(level.Columns, c) }) ||
		slices.Contains(slices.Concat(l.Keys...), c)
}

// Level is a level of a stored coordinate tree.
type Level struct {
	Columns []*Column
	Layer   storage.Layer
}

// Index is a qv::Index that outlives queries.
type Index interface {
	// Address returns where it lies, which holds until pins are released.
	Address(pins *runtime.Pinner) unsafe.Pointer
}

// Tree returns the levels that can be entered with the table's columns. Any
// sorted column also makes a level of its own, which is not listed.
func (t *Table) Tree() []Level {
	for i, level := range t.Layout.Levels {
		if !containsAll(t.Columns, level.Columns) {
			return t.Layout.Levels[:i]
		}
	}
	return t.Layout.Levels
}

func containsAll(columns, wanted []*Column) bool {
	return !slices.ContainsFunc(wanted, func(c *Column) bool { return !slices.Contains(columns, c) })
}

// IsKey reports whether it is certain that no two rows agree on the columns,
// rows with a NULL in them aside.
func (t *Table) IsKey(columns []*Column) bool {
	return t.IsKeyWithNulls(columns) || slices.ContainsFunc(columns, (*Column).Unique)
}

// IsKeyWithNulls is IsKey with NULLs counting as equal.
func (t *Table) IsKeyWithNulls(columns []*Column) bool {
	return slices.ContainsFunc(t.Layout.Keys, func(key []*Column) bool { return containsAll(columns, key) }) ||
		slices.ContainsFunc(columns, func(c *Column) bool { return c.nulls <= 1 && c.Unique() })
}

// SortedLevel returns the level that a column is as it lies, if it is sorted.
func SortedLevel(c *Column) (Level, bool) {
	stats, err := c.Stats()
	level := Level{[]*Column{c}, storage.Sorted()}
	if c.Consecutive() && stats.Info.Min.IsInt64() && stats.Info.Max.IsInt64() {
		level.Layer = storage.Sequence()
	}
	return level, err == nil && stats.Sorted
}

// Order compares each row with the one before it, by columns whose statistics
// have been taken. It returns the first row that sorts before its predecessor,
// and the first that equals it, or -1.
func Order(columns []*Column) (descent, repeat int64) {
	decided := make([]bool, columns[0].Rows)
	descent = -1
	for _, c := range columns {
		var previous *chunk
		row, at := int64(0), 0
		for k := range c.chunks {
			ch := &c.chunks[k]
			for i := range ch.rows {
				if previous != nil && !decided[row] {
					order := c.compare(previous, at, ch, i)
					if decided[row] = order != 0; order > 0 && (descent < 0 || row < descent) {
						descent = row
					}
				}
				previous, at = ch, i
				row++
			}
		}
	}
	if len(decided) > 0 {
		decided[0] = true
	}
	return descent, int64(slices.Index(decided, false))
}

// compare orders two values as kernels do: NaN above numbers, and NULL last.
func (c *Column) compare(a *chunk, i int, b *chunk, j int) int {
	switch hasA, hasB := a.valid(i), b.valid(j); {
	case c.Type.Kind == scalar.Null || !hasA && !hasB:
		return 0
	case !hasA:
		return 1
	case !hasB:
		return -1
	}
	return compareValues(c.Type.Rep(), c.value(a, i), c.value(b, j))
}
