package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage/column"
)

// Prepare applies the rewrites that bring filters and limits to the scans, before
// these have their data. [Optimize] applies them again, with statistics.
func (q *Query) Prepare() {
	for _, rewrite := range []func(*Query) Node{pushFilters, deriveFilters, pushLimits, pruneColumns} {
		q.Root = rewrite(q)
	}
}

// Part returns a query of its own for some columns of a node that has the names of q.
func (q *Query) Part(root Node, output []string) *Query {
	return &Query{
		Root: root, Output: slices.Clone(output), Labels: output,
		From: make([]*column.Column, len(output)), names: &Names{q.names.taken.Clone()},
	}
}

// Rename resolves the query again, after a change that gave columns the names of others.
func (q *Query) Rename() {
	output := make([]Named, len(q.Output))
	for i, name := range q.Output {
		output[i] = Named{q.Fresh(name), q.Root.Schema().Field(name).Ref()}
	}
	*q = *Resolve(NewProject(q.Root, output)).Labelled(q.Labels)
	q.Prepare()
}

// Labelled returns q with the user's names for its output.
func (q *Query) Labelled(labels []string) *Query {
	q.Labels = labels
	return q
}

// Fresh returns a name that no column of q has.
func (q *Query) Fresh(hint string) string { return q.names.Fresh(hint) }

// Replace puts in the place of each node what a function returns for it, from the top down.
func (q *Query) Replace(with func(Node) Node) {
	var visit func(n Node) Node
	visit = func(n Node) Node {
		if other := with(n); other != n {
			return other
		}
		return mapInputs(n, visit)
	}
	q.Root = q.eachPart(visit)
}

// WithInput returns the same operator with one of its inputs replaced.
func WithInput(n Node, i int, input Node) Node {
	inputs := slices.Clone(n.Inputs())
	inputs[i] = input
	return n.with(inputs)
}

// Holding returns the scan with its data.
func (n *Scan) Holding(table *column.Table) *Scan {
	scan := *n
	scan.Table = table
	return &scan
}

// NewValues returns a scan of a table that is part of the query.
func NewValues(names []string, table *column.Table) *Scan {
	schema := make(Schema, len(names))
	for i, name := range names {
		schema[i] = Field{name, scalar.Any(table.Columns[i].Type, true)}
	}
	return NewScan(constants(names), schema).Holding(table)
}
