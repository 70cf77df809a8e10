package plan

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"

	"github.com/quiver-frame/quiver/storage/column"
)

// rewrites are applied in this order. Each returns the query's new root.
var rewrites = []struct {
	name  string
	apply func(*Query) Node
}{
	{"number rows", numberRows},
	{"push filters", pushFilters},
	{"simplify", simplify},
	{"prune columns", pruneColumns},
	{"inline shared plans", inlineShared},
	{"derive filters", deriveFilters},
	{"filter shared plans", filterShared},
	{"split ors", splitOrs},
	{"push limits", pushLimits},
	{"merge counts", mergeCounts},
	{"use codes", useCodes},
	{"order joins", orderJoins},
	{"reduce group keys", reduceKeys},
	{"choose join sides", chooseSides},
	{"reduce look-ups", reduceLookups},
	{"transfer filters", transferFilters},
	{"cut ranks", cutRanks},
	{"read late", readLate},
	{"prune columns", pruneColumns},
}

// Optimize gives each scan its table, whose statistics must have been taken
// without error, and rewrites the plan. It takes over q.
func Optimize(q *Query, tables map[*Scan]*column.Table) (*Query, error) {
	q.Root = q.bottomUp(func(n Node) Node { return bindTable(n, tables) })
	for _, r := range rewrites {
		before := q.Root
		if q.Root = r.apply(q); q.Root == before {
			continue
		}
		if err := q.Check(); err != nil {
			return nil, fmt.Errorf("internal error after the rewrite %q: %w", r.name, err)
		}
	}
	return q, nil
}

func bindTable(n Node, tables map[*Scan]*column.Table) Node {
	s, ok := n.(*Scan)
	if !ok {
		return n
	}
	bound := &Scan{Source: s.Source, name: s.name, Columns: s.Columns, Table: cmp.Or(s.Table, tables[s])}
	bound.maxRows = big.NewInt(bound.Table.MostRows())
	for i, f := range s.schema {
		stats, _ := bound.Table.Columns[i].Stats()
		bound.schema = append(bound.schema, Field{f.Name, stats.Info})
	}
	return bound
}

// Check reports a column that is read where it does not exist.
func (q *Query) Check() (err error) {
	for _, name := range q.Output {
		if q.Root.Schema().Index(name) < 0 {
			return fmt.Errorf("the output %s is missing", name)
		}
	}
	Walk(q.Root, func(n Node) {
		var visible Schema
		for _, input := range n.Inputs() {
			if visible == nil {
				visible = slices.Clip(input.Schema())
			} else {
				visible = append(visible, input.Schema()...)
			}
		}
		for _, e := range n.exprs() {
			if err == nil && !visible.Covers(e) {
				err = fmt.Errorf("`%s` cannot evaluate %s", describe(n), e)
			}
		}
	})
	return err
}
