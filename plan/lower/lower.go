// Package lower turns an optimised plan into ALIR. It is a compiler stage, not API.
//
// Lowering pushes rows: each operator writes the loops that produce its rows
// around the statements of the operator that consumes them. Only what has to
// be stored, such as the looked-up side of a join, becomes a let.
package lower

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

// Query returns the program for q and the data of its inputs. The program's
// output starts with the fields of q.Results, and may end with keys to sort by.
func Query(q *plan.Query) (*alir.Program, map[string]*column.Table) {
	l := &lowerer{
		program:   &alir.Program{},
		tables:    map[string]*column.Table{},
		stored:    map[plan.Node]stored{},
		rescanned: map[plan.Node]bool{},
		uses:      map[string]int{},
		wanted:    map[plan.Node]names{},
	}
	for _, name := range q.Output {
		l.uses[name]++
	}
	plan.Walk(q.Root, func(n plan.Node) {
		if s, ok := n.(*plan.Shared); ok {
			for _, f := range s.Schema() {
				l.wanted[s.Of] = l.wanted[s.Of].and(s.Ref(f.Name))
				l.uses[s.Ref(f.Name).(*scalar.Ref).Name]++
			}
		}
		for _, e := range plan.Exprs(n) {
			for _, r := range scalar.Refs(e) {
				l.uses[r.Name]++
			}
		}
	})

	results, fields := q.Results()
	output, body := l.list(q.Root, fields, func(attr int) string {
		if i := slices.IndexFunc(results, func(r column.Result) bool { return r.Attr == attr }); results[i].From == nil {
			return q.Labels[i]
		}
		return fields[attr].Name
	})
	for _, let := range slices.Backward(l.lets) {
		let.Body = body
		body = []alir.Stmt{let}
	}
	l.program.Output, l.program.Body = output, body
	return l.program, l.tables
}

type lowerer struct {
	program *alir.Program
	tables  map[string]*column.Table
	lets    []*alir.Let // in the order in which they run; Query chains them
	stored  map[plan.Node]stored
	// rescanned marks scans that several loops read, so that none may give them levels.
	rescanned map[plan.Node]bool
	facts     plan.Facts
	uses      map[string]int      // how often each column is read
	wanted    map[plan.Node]names // of each shared plan, by all its readers

	relationNames, varNames plan.Names
}

// stored is a relation that holds the rows of a node.
type stored struct {
	relation *alir.Relation
	columns  env
}

// env gives the ALIR expression for each column of a plan node.
type env map[string]scalar.Expr

func (e env) eval(expr scalar.Expr) scalar.Expr {
	return scalar.Rewrite(expr, func(r *scalar.Ref) scalar.Expr {
		if value, ok := e[r.Name]; ok {
			return value
		}
		return r // left for ALIR's checker to report
	})
}

func (e env) evalAll(exprs []scalar.Expr) []scalar.Expr {
	values := make([]scalar.Expr, len(exprs))
	for i, expr := range exprs {
		values[i] = e.eval(expr)
	}
	return values
}

func (e env) with(other env) env {
	both := make(env, len(e)+len(other))
	maps.Copy(both, e)
	maps.Copy(both, other)
	return both
}

// optional returns the attributes of a relation as they read when it may be absent.
func (e env) optional() env {
	padded := env{}
	for name, value := range e {
		padded[name] = withNullable(value.(*scalar.Ref), true)
	}
	return padded
}

func withNullable(r *scalar.Ref, nullable bool) *scalar.Ref {
	return scalar.NewAttr(r.Relation, r.Name, r.Info().WithNullable(nullable))
}

// names is a set of columns.
type names map[string]bool

func (s names) and(exprs ...scalar.Expr) names {
	more := names{}
	maps.Copy(more, s)
	for _, e := range exprs {
		for _, r := range scalar.Refs(e) {
			more[r.Name] = true
		}
	}
	return more
}

func (s names) of(n plan.Node) plan.Schema {
	return slices.DeleteFunc(slices.Clone(n.Schema()), func(f plan.Field) bool { return !s[f.Name] })
}

// demand is what the operators above a node ask of it.
type demand struct {
	need    names
	screens []screen // rows that fail one may be left out
	joins   int      // how many the consumer holds, which is a measure of its size
}

func (d demand) and(exprs ...scalar.Expr) demand {
	d.need = d.need.and(exprs...)
	return d
}

// consumer returns the statements that take one row. It is called once for
// each loop nest that produces rows, so it must not add lets.
type consumer func(env) []alir.Stmt

// produce returns loops that hand each row of n to next.
func (l *lowerer) produce(n plan.Node, d demand, next consumer) []alir.Stmt {
	var conds []scalar.Expr
	for f, ok := n.(*plan.Filter); ok; f, ok = n.(*plan.Filter) {
		n, conds, d = f.Inputs()[0], slices.Concat(f.Conds, conds), d.and(f.Conds...)
	}
	filtered := func(e env) []alir.Stmt { return when(e.evalAll(safeFirst(conds)), next(e)) }
	if r, ok := l.runsOf(n); ok && d.screens == nil {
		return l.eachRun(r, filtered)
	}
	if s, ok := l.relationOf(n, d); ok {
		return l.scan(n, s, conds, d.screens, next)
	}
	switch n := n.(type) {
	case *plan.Compute:
		return l.compute(n, d, filtered)
	case *plan.Join:
		return l.join(n, d, filtered)
	case *plan.Repeat:
		return l.repeat(n, d, filtered)
	case *plan.Broadcast:
		l.share(n.Inputs()[0], d.and(plan.Exprs(n)...))
		return l.join(n.Join(), d, filtered)
	case *plan.Multiway:
		return l.multiway(n, d, filtered)
	case *plan.SetOp:
		if n.Op == im.Sum {
			return l.concatenate(n, d, filtered)
		}
		return l.setOp(n, filtered)
	}
	panic(fmt.Sprintf("no loops for %T", n)) // which frame reports as an error; no rows would be a wrong answer
}

// relationOf returns the relation that holds n, if n is read from one.
func (l *lowerer) relationOf(n plan.Node, d demand) (stored, bool) {
	if s, ok := l.stored[n]; ok {
		return s, true
	}
	switch n := n.(type) {
	case *plan.Scan:
		return l.input(n), true
	case *plan.Aggregate:
		return l.aggregate(n, d.screens), true
	case *plan.Shared:
		return l.shared(n), true
	case *plan.Window:
		return l.window(n, d.need), true
	case *plan.Sort, *plan.Limit:
		return l.materialize(n, d.need), true
	case *plan.SetOp:
		if n.Op == im.Sum && d.joins*(len(n.Inputs())-1) > maxRepeatedJoins {
			return l.materialize(n, d.need), true
		}
	}
	return stored{}, false
}

// compute inlines a column that is read once, and names one that is read more.
func (l *lowerer) compute(n *plan.Compute, d demand, next consumer) []alir.Stmt {
	return l.produce(n.Inputs()[0], d.and(plan.Exprs(n)...), func(e env) []alir.Stmt {
		var stmts []alir.Stmt
		computed := env{}
		for _, c := range n.Columns {
			value := e.eval(c.Expr)
			if size := scalar.Size(value); size > 1 && l.uses[c.Name] > 1 && !scalar.CanFail(value) || size > largestInlined {
				stmts, value = l.bind(stmts, c.Name, value)
			}
			computed[c.Name] = value
		}
		return append(stmts, next(e.with(computed))...)
	})
}

// repeat draws the number of each copy from a range:
//
//	for n ∈ {n | n >= 0 and n < count}
func (l *lowerer) repeat(n *plan.Repeat, d demand, next consumer) []alir.Stmt {
	return l.produce(n.Inputs()[0], d.and(n.Count), func(e env) []alir.Stmt {
		stmts, count := l.bind(nil, "count", e.eval(n.Count))
		vars := l.vars(n.Name)
		loose := scalar.NewRef(vars[0], scalar.Any(scalar.Of(scalar.Int64), false))
		within := predicates([]scalar.Expr{scalar.Must(scalar.Ge, loose, scalar.Fix(scalar.NewInt(0))), scalar.Must(scalar.Lt, loose, count)})
		return append(stmts, loop(vars, within[0], next(e.with(env{n.Name: scalar.NewRef(vars[0], n.Number().Info())})))...)
	})
}

// largestInlined is the size past which a computed column always gets a name.
// Up to it, one that can fail is repeated instead, so that it is evaluated
// only for the rows that reach its uses.
const largestInlined = 24

// bind appends a statement that names value, and returns a reference to it.
func (l *lowerer) bind(stmts []alir.Stmt, hint string, value scalar.Expr) ([]alir.Stmt, *scalar.Ref) {
	if ref, ok := value.(*scalar.Ref); ok {
		return stmts, ref
	}
	name := l.varNames.Fresh(hint)
	return append(stmts, &alir.Bind{Var: name, Value: value}), scalar.NewRef(name, value.Info())
}

// safeFirst moves the conditions that cannot fail to the front.
func safeFirst(conds []scalar.Expr) []scalar.Expr {
	safe := slices.DeleteFunc(slices.Clone(conds), scalar.CanFail)
	return append(safe, slices.DeleteFunc(slices.Clone(conds), func(c scalar.Expr) bool { return !scalar.CanFail(c) })...)
}

func conjunction(conds []scalar.Expr) scalar.Expr {
	all := conds[0]
	for _, c := range conds[1:] {
		all = scalar.Must(scalar.And, all, c)
	}
	return all
}

// predicates returns no domain for no conditions, and otherwise one.
func predicates(conds []scalar.Expr) []alir.Domain {
	if len(conds) == 0 {
		return nil
	}
	return []alir.Domain{&alir.Predicate{Cond: conjunction(conds)}}
}

func when(conds []scalar.Expr, body []alir.Stmt) []alir.Stmt {
	if len(conds) == 0 {
		return body
	}
	return []alir.Stmt{alir.If(predicates(conds), body)}
}

func loop(vars []string, domain alir.Domain, body []alir.Stmt) []alir.Stmt {
	return []alir.Stmt{&alir.For{Vars: vars, Domain: domain, Body: body}}
}

func (l *lowerer) vars(hints ...string) []string {
	vars := make([]string, len(hints))
	for i, hint := range hints {
		vars[i] = l.varNames.Fresh(hint)
	}
	return vars
}

// relationName names a relation after the first source below n.
func (l *lowerer) relationName(n plan.Node, suffix string) string {
	base := new(plan.Names).Fresh(plan.SourceName(n))
	return l.relationNames.Fresh(strings.ToUpper(base[:1]) + base[1:min(len(base), 16)] + suffix)
}

func (l *lowerer) addLet(r *alir.Relation, def []alir.Stmt) {
	l.lets = append(l.lets, &alir.Let{Relation: r, Def: def})
}

func intersect(first alir.Domain, rest ...alir.Domain) alir.Domain {
	return alir.Combine(im.Intersect, first, rest...)
}
