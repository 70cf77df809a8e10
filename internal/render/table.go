// Package render prints Arrow records for people to read.
package render

import (
	"fmt"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/rivo/uniseg"
)

const (
	maxRows = 20
	// gap stands, in a list of row numbers, for the rows left out.
	gap = -1
)

// Table draws rec as a box under a line that gives its shape. Past 20 rows it
// shows the first and last ten. The result has no trailing newline.
//
//	shape: (2, 2)
//	┌──────┬───────┐
//	│ city ┆ delay │
//	│ ---  ┆   --- │
//	│ str  ┆   f64 │
//	╞══════╪═══════╡
//	│ Oslo ┆  12.5 │
//	│ Lima ┆  null │
//	└──────┴───────┘
func Table(rec arrow.Record) string { return TableOf(rec, maxRows) }

// TableOf is [Table] with another limit on the rows, which should be even.
func TableOf(rec arrow.Record, limit int) string {
	rows := visibleRows(int(rec.NumRows()), limit)
	columns := make([]column, rec.NumCols())
	for i := range columns {
		columns[i] = newColumn(rec.ColumnName(i), rec.Column(i), rows)
	}

	lines := []string{
		fmt.Sprintf("shape: (%d, %d)", rec.NumRows(), rec.NumCols()),
		rule(columns, "┌", "─", "┬", "┐"),
	}
	if len(columns) > 0 {
		for i := range headerLines {
			lines = append(lines, line(columns, i))
		}
		lines = append(lines, rule(columns, "╞", "═", "╪", "╡"))
		for i := range rows {
			lines = append(lines, line(columns, headerLines+i))
		}
	}
	lines = append(lines, rule(columns, "└", "─", "┴", "┘"))
	return strings.Join(lines, "\n")
}

func visibleRows(n, limit int) []int {
	var rows []int
	for i := 0; i < n; i++ {
		if n > limit && i == limit/2 {
			rows = append(rows, gap)
			i = n - limit/2
		}
		rows = append(rows, i)
	}
	return rows
}

// headerLines counts the name, the dashes and the type.
const headerLines = 3

// A column is the text of its header and visible rows, one cell for each line.
type column struct {
	cells      []string
	width      int
	alignRight bool
}

func newColumn(name string, values arrow.Array, rows []int) column {
	c := column{
		cells:      []string{display(name, maxNameWidth), "---", display(typeName(values.DataType()), maxNameWidth)},
		alignRight: IsNumber(values.DataType()),
	}
	format := Cells(values)
	for _, row := range rows {
		if row == gap {
			c.cells = append(c.cells, ellipsis)
		} else {
			c.cells = append(c.cells, format(row))
		}
	}
	for _, cell := range c.cells {
		c.width = max(c.width, uniseg.StringWidth(cell))
	}
	return c
}

func (c column) padded(i int) string {
	padding := strings.Repeat(" ", c.width-uniseg.StringWidth(c.cells[i]))
	if c.alignRight {
		return padding + c.cells[i]
	}
	return c.cells[i] + padding
}

func line(columns []column, i int) string {
	cells := make([]string, len(columns))
	for j, c := range columns {
		cells[j] = c.padded(i)
	}
	return "│ " + strings.Join(cells, " ┆ ") + " │"
}

func rule(columns []column, left, fill, joint, right string) string {
	spans := make([]string, len(columns))
	for i, c := range columns {
		spans[i] = strings.Repeat(fill, c.width+2)
	}
	return left + strings.Join(spans, joint) + right
}
