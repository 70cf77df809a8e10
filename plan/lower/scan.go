package lower

import (
	"cmp"
	"maps"
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage"
	"github.com/quiver-frame/quiver/storage/column"
)

// screen says that a later join keeps only rows whose key a relation has.
type screen struct {
	key      []scalar.Expr
	relation string
	share    float64 // of rows that it is expected to keep
}

// screensOf returns the screens that can be tested on rows of a schema.
func screensOf(schema plan.Schema, screens []screen) []screen {
	return slices.DeleteFunc(slices.Clone(screens), func(s screen) bool {
		return slices.ContainsFunc(s.key, func(e scalar.Expr) bool { return !schema.Covers(e) || scalar.CanFail(e) })
	})
}

// input declares the relation of a scan.
func (l *lowerer) input(n *plan.Scan) stored {
	if s, ok := l.stored[n]; ok {
		return s
	}
	s := stored{&alir.Relation{Name: l.relationName(n, "")}, env{}}
	var attrNames plan.Names
	for i, f := range n.Schema() {
		name := f.Name
		if n.Columns[i] != plan.Unlisted {
			name = n.Source.ColumnName(n.Columns[i])
		}
		name = attrNames.Fresh(name)
		s.relation.Attrs = append(s.relation.Attrs, alir.Attr{Name: name, Info: f.Info})
		s.columns[f.Name] = scalar.NewAttr(s.relation.Name, name, f.Info)
	}
	l.program.Inputs = append(l.program.Inputs, s.relation)
	l.tables[s.relation.Name], l.stored[n] = n.Table, s
	return s
}

// inPlace declares a scan as a relation with levels that its table has.
func (l *lowerer) inPlace(n *plan.Scan, levels []column.Level) stored {
	s := l.input(n)
	var keys []*column.Column
	for _, level := range levels {
		var attrs []string
		for _, c := range level.Columns {
			attrs = append(attrs, s.relation.Attrs[slices.Index(n.Table.Columns, c)].Name)
		}
		s.relation.Levels = append(s.relation.Levels, alir.Level{Attrs: attrs, Layer: level.Layer})
		keys = append(keys, level.Columns...)
	}
	s.relation.Unique = n.Table.IsKeyWithNulls(keys)
	return s
}

// orderedBy returns a level through which n is read in the order of key.
func orderedBy(n *plan.Scan, key scalar.Expr) (column.Level, bool) {
	c := plan.BaseColumn(n, key)
	if c == nil {
		return column.Level{}, false
	}
	if tree := n.Table.Tree(); len(tree) > 0 && slices.Equal(tree[0].Columns, []*column.Column{c}) && tree[0].Layer.Can.Has(storage.Iterate|storage.Ordered) {
		return tree[0], true
	}
	return column.SortedLevel(c)
}

// scan loops over the rows of a relation that pass the conditions.
func (l *lowerer) scan(n plan.Node, s stored, conds []scalar.Expr, screens []screen, next consumer) []alir.Stmt {
	r := s.relation
	if r.Unique && len(r.Levels) == 0 {
		return when(s.columns.evalAll(safeFirst(conds)), next(s.columns))
	}
	rows := func(conds []scalar.Expr) []alir.Stmt {
		domain := intersect(alir.Rows(r.Name), l.tests(n, s.columns, conds, screens)...)
		return loop(l.vars("i"), domain, next(s.columns))
	}
	scan, ok := n.(*plan.Scan)
	if !ok || l.rescanned[scan] {
		return rows(conds)
	}
	if probe := pointKey(scan, conds); probe != nil {
		l.inPlace(scan, scan.Table.Tree()[:1])
		return loop(l.vars(r.Levels[0].Attrs...), present(&alir.Singleton{Values: probe}, level(r, 0)), rows(conds))
	}
	outer, onKey := outerAttribute(scan, conds)
	if onKey == nil {
		return rows(conds)
	}
	l.inPlace(scan, []column.Level{outer})
	key := r.Levels[0].Attrs[0]
	vars := l.vars(key)
	tests := predicates(env{scan.Names(outer.Columns)[0]: scalar.NewRef(vars[0], r.Info(key))}.evalAll(onKey))
	rest := slices.DeleteFunc(slices.Clone(conds), func(c scalar.Expr) bool { return slices.Contains(onKey, c) })
	return loop(vars, intersect(level(r, 0), tests...), rows(rest))
}

// comparedWith returns the constant that cond compares a column with, and how.
func comparedWith(cond scalar.Expr, name string) (*scalar.Func, scalar.Expr) {
	if c, ok := cond.(*scalar.Call); ok && len(c.Args) == 2 && scalar.Equal(c.Args[0], scalar.NewRef(name, scalar.Info{})) {
		if _, constant := c.Args[1].(*scalar.Literal); constant {
			return c.Func, c.Args[1]
		}
	}
	return nil, nil
}

// pointKey returns the constants that conds equate a table's first level with,
// if there is one for each of its columns.
func pointKey(n *plan.Scan, conds []scalar.Expr) (key []scalar.Expr) {
	tree := n.Table.Tree()
	if len(tree) == 0 || !tree[0].Layer.Can.Has(storage.Lookup) {
		return nil
	}
	for _, name := range n.Names(tree[0].Columns) {
		i := slices.IndexFunc(conds, func(c scalar.Expr) bool { op, _ := comparedWith(c, name); return op == scalar.Eq })
		if i < 0 {
			return nil
		}
		_, constant := comparedWith(conds[i], name)
		key = append(key, constant)
	}
	return key
}

// Iterating by key pays when runs are long, and there are enough of them for
// threads to share.
const shortestRun, fewestRuns = 16, 32

// outerAttribute finds a column by which a scan is ordered, and conditions on it
// alone. They are then tested once for each run of equal values, and on a level
// that the user asked for, a range is sought and not scanned.
func outerAttribute(n *plan.Scan, conds []scalar.Expr) (column.Level, []scalar.Expr) {
	for i, f := range n.Schema() {
		onKey := slices.DeleteFunc(slices.Clone(conds), func(cond scalar.Expr) bool {
			return len(scalar.Refs(cond)) == 0 || !n.Schema()[i:i+1].Covers(cond) || scalar.CanFail(cond)
		})
		level, ordered := orderedBy(n, f.Ref())
		if len(onKey) == 0 || !ordered || f.Info.Kind.IsFloat() { // a run of floats can hold 0.0 and -0.0
			continue
		}
		c, tree := level.Columns[0], n.Table.Tree()
		sought := len(tree) > 0 && tree[0].Columns[0] == c && slices.ContainsFunc(onKey, func(cond scalar.Expr) bool {
			op, _ := comparedWith(cond, f.Name)
			return scalar.Mirror(op) != op
		})
		if sought || c.Distinct() >= fewestRuns && c.Rows >= shortestRun*c.Distinct() {
			return level, onKey
		}
	}
	return column.Level{}, nil
}

// tests orders the filters of a scan. Conditions on the same columns are tested
// together, and those that drop most rows for the bytes that they read come
// first. Conditions that can fail come last, as they were written.
func (l *lowerer) tests(n plan.Node, columns env, conds []scalar.Expr, screens []screen) []alir.Domain {
	type test struct {
		domain alir.Domain
		rank   float64
	}
	var tests []test
	var groups [][]scalar.Expr
	var fallible []scalar.Expr
	for _, c := range conds {
		i := slices.IndexFunc(groups, func(g []scalar.Expr) bool { return maps.Equal(names{}.and(c), names{}.and(g[0])) })
		switch {
		case scalar.CanFail(c):
			fallible = append(fallible, c)
		case i >= 0:
			groups[i] = append(groups[i], c)
		default:
			groups = append(groups, []scalar.Expr{c})
		}
	}
	if n != nil {
		screens = screensOf(n.Schema(), screens)
	}
	for _, g := range groups {
		t := test{domain: predicates(columns.evalAll(g))[0]}
		if len(groups)+len(screens) > 1 { // spares the statistics that a lone test does not need
			t.rank = bytesRead(n, g) / (1.01 - l.facts.Selectivity(n, g...))
		}
		tests = append(tests, t)
	}
	for _, s := range screens {
		domain := &alir.Screen{Key: columns.evalAll(s.key), Relation: s.relation}
		tests = append(tests, test{domain, (bytesRead(n, s.key) + 8) / (1.01 - s.share)})
	}
	slices.SortStableFunc(tests, func(a, b test) int { return cmp.Compare(a.rank, b.rank) })

	var domains []alir.Domain
	for _, t := range tests {
		domains = append(domains, t.domain)
	}
	return append(domains, predicates(columns.evalAll(fallible))...)
}

func bytesRead(n plan.Node, exprs []scalar.Expr) float64 {
	bytes := 0
	for _, f := range (names{}).and(exprs...).of(n) {
		if length, ok := f.Info.FixedLength(); ok {
			bytes += length
		} else if f.Info.Kind.IsText() {
			bytes += 32
		} else {
			bytes += f.Info.Type.Rep().Size()
		}
	}
	return float64(bytes)
}

// level returns the domain of a relation's keys at some depth.
func level(r *alir.Relation, depth int) *alir.Keys {
	return &alir.Keys{Relation: r.Name, Attrs: r.Levels[depth].Attrs}
}
