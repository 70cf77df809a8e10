package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// Source is where a scan's rows come from. To a plan it is only names.
type Source interface {
	Name() string
	ColumnName(position int) string
}

// Scan reads some columns of a source.
type Scan struct {
	shape
	Source  Source
	Columns []int         // the position of each field in the source, or Unlisted
	Table   *column.Table // nil until Optimize, unless the rows are constants
	name    string
}

// NewScan returns a scan of all columns.
func NewScan(source Source, schema Schema) *Scan {
	s := &Scan{shape: shape{schema: schema}, Source: source, name: source.Name()}
	for i := range schema {
		s.Columns = append(s.Columns, i)
	}
	return s
}

// Called returns the scan under the name that a query has for it.
func (n *Scan) Called(name string) *Scan {
	scan := *n
	scan.name = name
	return &scan
}

// constants is the source of rows that are part of the query.
type constants []string

func (constants) Name() string                     { return "values" }
func (c constants) ColumnName(position int) string { return c[position] }

// Unit returns a node of one row without columns.
func Unit() Node { return NewValues(nil, &column.Table{Rows: 1}) }

// Unlisted is the position of a column that a rewrite has added to a scan.
const Unlisted = -1

// adding returns the scan with one more column.
func (n *Scan) adding(name string, c *column.Column, position int) *Scan {
	stats, _ := c.Stats()
	table, scan := *n.Table, *n
	table.Columns = append(slices.Clip(table.Columns), c)
	scan.Table, scan.Columns = &table, append(slices.Clip(n.Columns), position)
	scan.schema = append(slices.Clip(n.schema), Field{name, stats.Info})
	return &scan
}

// Column returns the data of a field, or nil if the scan does not have it.
func (n *Scan) Column(name string) *column.Column {
	if i := n.schema.Index(name); i >= 0 {
		return n.Table.Columns[i]
	}
	return nil
}

// Names returns the fields that hold those of the columns which the scan has.
func (n *Scan) Names(columns []*column.Column) (names []string) {
	for _, c := range columns {
		if i := slices.Index(n.Table.Columns, c); i >= 0 {
			names = append(names, n.schema[i].Name)
		}
	}
	return names
}

func (n *Scan) with([]Node) Node   { return n }
func (*Scan) exprs() []scalar.Expr { return nil }
