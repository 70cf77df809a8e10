package oracle

import (
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
)

// generator grows one tree.
//
// Every table starts with two columns of the key's family, and operators tend to
// keep the first in its place, so that most joins find matches.
type generator struct {
	dice
	rows, ordinals int
	spelling       spelling
	key            arrow.DataType
	tables         []tableSpec
	names          int
}

func newGenerator(d dice, rows int) *generator {
	g := &generator{dice: d, rows: rows, ordinals: pick(d, 3, 4, 6), spelling: d.spelling()}
	g.key = d.typeIn(pick(d, numbers, numbers, numbers, numbers, texts, times))
	if g.large() {
		g.ordinals = rows / pick(d, 1, 2, 3)
		g.key = pick(d, int64Type, int64Type, signedTypes[2], uint64Type, float64Type, Decimal(20, 2), arrow.DataType(arrow.BinaryTypes.String))
	}
	return g
}

// large reports whether the tables are too long to join without a selective key.
func (g *generator) large() bool { return g.rows > 100 }

func (g *generator) fresh() string {
	g.names++
	return fmt.Sprintf("x%d", g.names)
}

func (g *generator) leaf() node {
	if len(g.tables) > 0 && g.chance(20) {
		i := g.IntN(len(g.tables))
		return scan(i, g.tables[i].fields)
	}
	families := []family{familyOf(g.key), familyOf(g.key)}
	for range g.IntN(3) {
		families = append(families, g.family())
	}
	return g.table(families)
}

func (g *generator) table(families []family) node {
	spec := tableSpec{rows: g.rows/3 + g.IntN(g.rows-g.rows/3+1), sorted: g.chance(15)}
	if g.chance(7) {
		spec.rows = pick(g.dice, 0, 1, g.rows/10)
	}
	for i, f := range families {
		t := g.typeIn(f)
		c := columnSpec{
			spelling: g.spelling, ordinals: g.ordinals,
			shape:       pick(g.dice, scattered, scattered, scattered, scattered, skewed, ascending, ascending, consecutive, unique, uniqueAscending),
			nullPercent: pick(g.dice, 0, 0, 0, 15, 25),
		}
		isKey := i < 2 && f == familyOf(g.key)
		if isKey && (g.large() || g.chance(70)) {
			t = g.key
		}
		switch {
		case i > 0 && g.chance(3):
			c.nullPercent = 100
		case i > 0 && g.chance(10):
			c.spelling = g.dice.spelling()
		case !isKey && g.large():
			c.ordinals = pick(g.dice, 3, 100, 5000, g.ordinals)
		}
		spec.fields, spec.columns = append(spec.fields, field(fmt.Sprintf("%c%d", "bnst"[f], i), t)), append(spec.columns, c)
	}
	g.tables = append(g.tables, spec)
	return scan(len(g.tables)-1, spec.fields)
}

// root returns a whole query. Only its last operator may round differently from
// run to run, as a sum of floats does.
func (g *generator) root() node {
	depth := pick(g.dice, 1, 2, 2, 3, 3, 4)
	if g.large() {
		depth = pick(g.dice, 1, 1, 2)
	}
	switch roll := g.IntN(20); {
	case roll < 2:
		return g.narrowed(g.pattern())
	case roll < 5:
		return g.grouping(g.pattern(), g.anyAggregate)
	case roll < 8:
		return g.grouping(g.tree(depth-1), g.anyAggregate)
	case roll < 10:
		return g.setOperation(g.joinOf("Join", g.leaf(), g.leaf()), depth-1)
	case roll < 13:
		return g.join(depth)
	}
	return g.tree(depth)
}

func (g *generator) tree(depth int) node {
	if depth <= 0 {
		return g.leaf()
	}
	switch roll := g.IntN(20); {
	case roll < 6:
		return g.join(depth)
	case roll < 10:
		return g.setOperation(g.tree(depth-1), depth-1)
	case roll < 12:
		return g.filter(g.tree(depth - 1))
	case roll < 15:
		return g.computed(g.tree(depth - 1))
	case roll < 17:
		return g.grouping(g.tree(depth-1), g.exactAggregate)
	case roll < 18:
		return g.narrowed(g.tree(depth - 1)).distinct()
	}
	return g.ordering(g.tree(depth - 1))
}

func (g *generator) filter(n node) node {
	conds := []expr{g.condition(n.columns(), g.IntN(3))}
	if g.chance(20) {
		conds = append(conds, g.condition(n.columns(), 1))
	}
	return n.filter(conds...)
}

// someColumns returns between one and most columns of n, usually with its first.
func (g *generator) someColumns(n node, most int) []named {
	order := g.Perm(len(n.fields))
	if g.large() || g.chance(60) {
		order[slices.Index(order, 0)], order[0] = order[0], 0
	}
	var columns []named
	for _, i := range order[:1+g.IntN(min(most, len(order)))] {
		columns = append(columns, named{n.fields[i].Name, n.columns()[i]})
	}
	return columns
}

func (g *generator) narrowed(n node) node { return n.project(g.someColumns(n, 4)) }

func (g *generator) computed(n node) node {
	columns := []named{{g.fresh(), g.expression(n.columns(), 1+g.IntN(3))}}
	if g.chance(25) {
		columns = append(columns, named{g.fresh(), g.literalColumn()})
	}
	switch roll := g.IntN(5); {
	case roll < 2:
		return n.project(append(g.someColumns(n, 3), columns...))
	case roll == 2:
		columns[0].name = n.fields[len(n.fields)-1].Name
	}
	return n.withColumns(columns)
}

// literalColumn returns a constant whose type does not depend on what it meets.
func (g *generator) literalColumn() expr {
	t := pick(g.dice, g.typeIn(numbers), g.typeIn(texts), arrow.DataType(boolType))
	return constant(g.spelling.value(g.IntN(g.ordinals), t), t)
}

func (g *generator) ordering(n node) node {
	if !n.ordered || g.chance(80) {
		var keys []expr
		for range 1 + g.IntN(2) {
			keys = append(keys, g.expression(n.columns(), pick(g.dice, 0, 0, 0, 1)))
		}
		if !n.ordered {
			keys = append(keys, n.columns()...)
		}
		descending := make([]bool, len(keys))
		for i := range descending {
			descending[i] = g.chance(40)
		}
		if n = n.sort(keys, descending); g.chance(45) {
			return n
		}
	}
	return n.limit(pick(g.dice, 0, 1, 3, 5, 5, g.rows/10+2, g.rows/2, 10*g.rows))
}

func (g *generator) grouping(n node, next func(columns []expr) aggregate) node {
	var keys []named
	if g.chance(75) {
		keys = g.someColumns(n, 3)
		if g.chance(30) {
			keys[0] = named{g.fresh(), g.expression(n.columns(), g.IntN(2))}
		}
	}
	var aggregates []aggregate
	for range 1 + g.IntN(3) {
		aggregates = append(aggregates, next(n.columns()))
	}
	return n.groupBy(keys, aggregates)
}

func (g *generator) anyAggregate(columns []expr) aggregate {
	arg := g.expression(columns, pick(g.dice, 0, 0, 0, 1, 2))
	switch {
	case g.chance(25):
		return countRows(g.fresh())
	case familyOf(arg.typ) == numbers && g.chance(60):
		return newAggregate(g.fresh(), pick(g.dice, "Sum", "Sum", "Mean"), arg)
	case familyOf(arg.typ) == truths && g.chance(40):
		return newAggregate(g.fresh(), "Sum", arg)
	}
	return newAggregate(g.fresh(), pick(g.dice, "Count", "Min", "Max"), arg)
}

// exactAggregate returns one whose value does not depend on the order of its rows.
func (g *generator) exactAggregate(columns []expr) aggregate {
	for {
		if a := g.anyAggregate(columns); !isFloat(a.typ) {
			return a
		} else if isFloat(a.arg.typ) {
			return newAggregate(a.name, pick(g.dice, "Min", "Max"), a.arg)
		}
	}
}

// setOperation combines left with one or more operands of matching columns.
func (g *generator) setOperation(left node, depth int) node {
	if len(left.fields) > 4 || g.chance(60) {
		left = left.project(g.someColumns(left, 3))
	}
	for range pick(g.dice, 1, 1, 1, 2, 3) {
		left = left.combine(pick(g.dice, setOperations...), g.operand(left, depth))
		depth = 0
	}
	return left
}

func (g *generator) operand(like node, depth int) node {
	var families []family
	for _, f := range like.fields {
		families = append(families, familyOf(f.Type))
	}
	switch {
	case g.chance(20):
		return g.filter(like)
	case depth == 0 && g.chance(70):
		return g.table(families)
	}
	n := g.tree(depth)
	var columns []named
	for _, f := range families {
		candidates := inFamily(n.columns(), f)
		if len(candidates) == 0 {
			return g.table(families)
		}
		columns = append(columns, named{g.fresh(), pick(g.dice, candidates...)})
	}
	return n.project(columns)
}

// pattern returns 3 to 5 inputs under inner joins that form a chain, a star or cycles.
func (g *generator) pattern() node {
	inputs := pick(g.dice, 3, 3, 3, 4, 4, 5)
	if g.large() {
		inputs = 3
	}
	edge := func(from, to int) node {
		n := g.leaf()
		if g.chance(15) {
			n = g.filter(n)
		}
		columns := n.columns()
		kept := []named{{fmt.Sprint("v", from), columns[0]}, {fmt.Sprint("v", to), columns[1]}}
		if len(columns) > 2 {
			kept = append(kept, named{g.fresh(), columns[2]})
		}
		return n.project(kept)
	}
	n, vertices, star := edge(0, 1), 2, g.chance(25)
	for i := 1; i < inputs; i++ {
		from, to := vertices-1, vertices
		if star {
			from = 0
		}
		shared := []string{fmt.Sprint("v", from)}
		if !star && i > 1 && (i == inputs-1 && g.chance(70) || g.chance(25)) {
			to = g.IntN(from - 1)
			shared = append(shared, fmt.Sprint("v", to))
		} else {
			vertices++
		}
		n = join{method: "Join", left: n, right: edge(from, to), shared: shared}.node()
	}
	if g.chance(35) {
		n = g.filter(n)
	}
	return n
}

func (g *generator) join(depth int) node {
	left, right := g.tree(depth-1), g.tree(g.IntN(depth))
	if g.chance(8) {
		right = left
	}
	n := g.joinOf(pick(g.dice, "Join", "Join", "Join", "LeftJoin", "LeftJoin", "RightJoin", "FullJoin", "FullJoin", "SemiJoin", "AntiJoin", "CrossJoin"), left, right)
	if len(n.fields) > 8 {
		return n.project(g.someColumns(n, 6))
	}
	return n
}

func (g *generator) joinOf(method string, left, right node) node {
	j := join{method: method, left: left, right: right}
	if method == "CrossJoin" {
		if !g.large() {
			return j.node()
		}
		j.method = "Join"
	}
	if g.large() || g.chance(70) {
		for i := range pick(g.dice, 1, 1, 1, 2, 2, 3) {
			g.addKey(&j, i)
		}
		j.nullsMatch = !g.large() && g.chance(25)
	}
	if len(j.shared)+len(j.leftKeys) == 0 || g.chance(30) {
		j.conds = g.predicates(j)
	}
	return j.node()
}

// comparablePair returns the positions of a left and a right column of one family.
func (g *generator) comparablePair(j join) (l, r int, ok bool) {
	for _, l := range g.Perm(len(j.left.fields)) {
		for _, r := range g.Perm(len(j.right.fields)) {
			if familyOf(j.left.fields[l].Type) == familyOf(j.right.fields[r].Type) {
				return l, r, true
			}
		}
	}
	return 0, 0, false
}

func (g *generator) addKey(j *join, ordinal int) {
	l, r, ok := g.comparablePair(*j)
	if !ok || ordinal > 0 && g.large() && g.chance(70) {
		return
	}
	if ordinal == 0 && (g.large() || g.chance(50)) && familyOf(j.left.fields[0].Type) == familyOf(j.right.fields[0].Type) {
		l, r = 0, 0
	}
	if name := j.left.fields[l].Name; name == j.right.fields[r].Name && !slices.Contains(j.shared, name) && g.chance(70) {
		j.shared = append(j.shared, name)
		return
	}
	key := func(n node, i int) expr { return g.around(n.columns()[i], n.columns(), pick(g.dice, 0, 0, 0, 0, 0, 1)) }
	j.leftKeys, j.rightKeys = append(j.leftKeys, key(j.left, l)), append(j.rightKeys, key(j.right, r))
}

// predicates returns an inequality, a band, an interval or any other condition.
func (g *generator) predicates(j join) []expr {
	left, right := j.sides()
	l, r, ok := g.comparablePair(j)
	if !ok || g.chance(25) {
		return []expr{g.condition(slices.Concat(left, right), 2)}
	}
	a, b := left[l], right[r]
	if g.chance(30) {
		a, b, left, right = b, a, right, left
	}
	below := func(x, y expr) expr {
		if g.chance(50) {
			return comparison(pick(g.dice, "Gt", "Ge"), y, x)
		}
		return comparison(pick(g.dice, "Lt", "Le"), x, y)
	}
	f := familyOf(a.typ)
	otherA, otherB := pick(g.dice, inFamily(left, f)...), pick(g.dice, inFamily(right, f)...)
	switch roll := g.IntN(10); {
	case roll < 1 && f == numbers:
		difference := arithmetic("Sub", a, b)
		return []expr{between(difference, g.literal(difference.typ), g.smallNumber(difference.typ))}
	case roll < 3 && f == numbers:
		return []expr{below(arithmetic("Sub", a, g.smallNumber(a.typ)), b), below(b, arithmetic("Add", a, g.smallNumber(a.typ)))}
	case roll < 5:
		return []expr{between(a, b, otherB)}
	case roll < 7:
		return []expr{below(b, a), below(otherA, otherB)}
	case roll < 8:
		return []expr{comparison(pick(g.dice, comparisons...), a, b), g.condition(pick(g.dice, left, right), 1)}
	}
	return []expr{comparison(pick(g.dice, comparisons...), a, b)}
}
