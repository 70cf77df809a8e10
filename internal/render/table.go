// Package render prints Arrow records for people to read.
package render

import (
	"fmt"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/rivo/uniseg"
)

const maxRows = 20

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
func Table(rec arrow.Record) string {
	n := rec.NumRows()
	e := Excerpt{Schema: rec.Schema(), Rows: n, Head: []arrow.Record{rec}}
	if n > maxRows {
		e.Head, e.Tail = []arrow.Record{rec.NewSlice(0, maxRows/2)}, []arrow.Record{rec.NewSlice(n-maxRows/2, n)}
	}
	return e.String()
}

// Excerpt is the first and the last rows of a table.
type Excerpt struct {
	Schema     *arrow.Schema
	Rows       int64 // with those left out
	Head, Tail []arrow.Record
}

// String draws the rows as [Table] does.
func (e Excerpt) String() string {
	columns := make([]column, e.Schema.NumFields())
	for i, f := range e.Schema.Fields() {
		head, tail := cellsOf(e.Head, i), cellsOf(e.Tail, i)
		if int64(len(head)+len(tail)) < e.Rows {
			head = append(head, ellipsis)
		}
		columns[i] = newColumn(f, append(head, tail...))
	}

	lines := []string{
		fmt.Sprintf("shape: (%d, %d)", e.Rows, len(columns)),
		rule(columns, "┌", "─", "┬", "┐"),
	}
	if len(columns) > 0 {
		for i := range headerLines {
			lines = append(lines, line(columns, i))
		}
		lines = append(lines, rule(columns, "╞", "═", "╪", "╡"))
		for i := headerLines; i < len(columns[0].cells); i++ {
			lines = append(lines, line(columns, i))
		}
	}
	lines = append(lines, rule(columns, "└", "─", "┴", "┘"))
	return strings.Join(lines, "\n")
}

func cellsOf(records []arrow.Record, column int) (cells []string) {
	for _, rec := range records {
		format := Cells(rec.Column(column))
		for row := range int(rec.NumRows()) {
			cells = append(cells, format(row))
		}
	}
	return cells
}

// headerLines counts the name, the dashes and the type.
const headerLines = 3

// A column is the text of its header and visible rows, one cell for each line.
type column struct {
	cells      []string
	width      int
	alignRight bool
}

func newColumn(f arrow.Field, values []string) column {
	c := column{
		cells:      append([]string{display(f.Name, maxNameWidth), "---", display(typeName(f.Type), maxNameWidth)}, values...),
		alignRight: IsNumber(f.Type),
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
