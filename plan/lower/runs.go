package lower

import (
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

// runs is an aggregation of a scan by a column that it is sorted by.
type runs struct {
	*plan.Aggregate
	scan  *plan.Scan
	level column.Level
}

// runsOf reports whether n is best computed run by run. That pays if its groups would leave
// the cache, and no filter of the scan is lost, which would otherwise run on blocks.
func (l *lowerer) runsOf(n plan.Node) (runs, bool) {
	agg, ok := n.(*plan.Aggregate)
	if !ok || l.isStored(n) || len(agg.Keys) != 1 {
		return runs{}, false
	}
	input, key := agg.Inputs()[0], agg.Keys[0].Expr
	for c, computed := input.(*plan.Compute); computed; c, computed = input.(*plan.Compute) {
		input = c.Inputs()[0]
	}
	// If the scan has been read, a part above it may be stored, and each run would read all of that.
	scan, ok := input.(*plan.Scan)
	if !ok || l.isStored(scan) || scan.Table.Rows < plan.CachedRows || key.Info().Kind.IsFloat() {
		return runs{}, false
	}
	level, ordered := orderedBy(scan, key)
	collects := slices.ContainsFunc(agg.Folds, func(f plan.Fold) bool { return f.Reducer.Collects() })
	if !ordered || collects || slices.ContainsFunc(plan.Exprs(agg), scalar.UsesOrdinal) || l.facts.Rows(agg) < plan.CachedRows/4 {
		return runs{}, false
	}
	return runs{agg, scan, level}, true
}

func (l *lowerer) isStored(n plan.Node) bool {
	_, stored := l.stored[n]
	return stored
}

// eachRun hands on each group as soon as its run ends, so no group is stored:
//
//	for k ∈ T.k
//	  let G(sum) := for i ∈ T.row: G[].sum += T.x
//	  in (k, G.sum)
func (l *lowerer) eachRun(n runs, next consumer) []alir.Stmt {
	table := l.inPlace(n.scan, []column.Level{n.level})
	group := &alir.Relation{Name: l.relationName(n.Aggregate, "Run"), Unique: true}
	columns := env{n.Keys[0].Name: table.columns.eval(n.Keys[0].Expr)}
	for _, f := range n.Schema()[1:] {
		group.Attrs = append(group.Attrs, alir.Attr(f))
		columns[f.Name] = scalar.NewAttr(group.Name, f.Name, f.Info)
	}
	vars, body := l.vars(n.Keys[0].Name), next(columns)
	if len(n.Folds) > 0 {
		def := l.produce(n.Inputs()[0], demand{}.and(plan.Exprs(n.Aggregate)...), func(e env) []alir.Stmt {
			return []alir.Stmt{update(group, nil, assignments(n.Folds), e)}
		})
		body = []alir.Stmt{&alir.Let{Relation: group, Def: def, Body: body}}
	}
	return loop(vars, level(table.relation, 0), body)
}
