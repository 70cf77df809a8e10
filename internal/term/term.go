// Package term holds expressions as users write them, before they have met a
// schema, and turns them into the typed expressions and the nodes of a plan.
package term

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
)

// Expr is an immutable expression: a term and its arguments.
type Expr struct {
	term Term
	args []Expr
	size int // in nodes, with a shared one counted for each use

	Alias          *string
	Prefix, Suffix string // around its name
	// Descending and NullsFirst are set only on a key to sort by.
	Descending, NullsFirst *bool
}

// Term is what an expression does with its arguments.
type Term interface{ spell(args []string) string }

// The terms.
type (
	// Column reads a column.
	Column struct {
		Name string
		Side Side
	}
	// Selection stands for each of the columns that it picks, in turn.
	Selection struct {
		Label string
		Pick  func(plan.Schema) (plan.Schema, error)
		// Named says that it lists its columns, and so picks an aggregation's keys too.
		Named bool
	}
	// Literal is a constant.
	Literal struct{ Value *scalar.Literal }
	// Call applies a scalar function.
	Call struct {
		Func *scalar.Func
		To   scalar.Type // of a function that is told its result
		// Spreads says that an argument with selections stands for several arguments.
		Spreads bool
		// Separator, if set, is passed between each two arguments, or with Leads once before them.
		Separator *scalar.Literal
		Leads     bool
	}
	// Aggregate applies the aggregate function of this name.
	Aggregate string
	// Ranking is the function of this name on a row's place in its window.
	Ranking string
	// Grouping tells which of its arguments, which are keys, a grouping set leaves out.
	Grouping struct{}
	// Filter gives the aggregates in its first argument the condition in its second.
	Filter struct{}
	// Partition gives the aggregates and rankings in its first argument the rest as keys.
	Partition struct {
		// ByOperand says that the key is a function's operand. It divides the
		// partition around it, and a selection in it repeats the function.
		ByOperand bool
	}
	// Order is Partition for the keys that order a window.
	Order struct{ ByOperand bool }
	// Rows gives the aggregates in its argument a frame.
	Rows plan.Frame
	// Range is Rows for a frame by the distance of keys. A nil end is unbounded.
	Range struct{ From, To *scalar.Literal }
	// Shorthand is its first argument, and is spelt as a call of its name on the rest.
	Shorthand struct {
		Name string
		// Framed says that it chooses its own rows, whatever the frame around it.
		Framed bool
	}
	// Invalid is an expression that could not be built.
	Invalid struct{ Err error }
)

// Side says which input of a join a column is from.
type Side string

// The sides.
const (
	Either Side = ""
	Left   Side = "Left"
	Right  Side = "Right"
)

func called(name string, args ...string) string { return name + "(" + strings.Join(args, ", ") + ")" }

func (t Column) String() string {
	if t.Side != Either {
		return called(string(t.Side), strconv.Quote(t.Name))
	}
	return scalar.QuoteName(t.Name)
}

func (t Column) spell([]string) string         { return t.String() }
func (t Selection) spell([]string) string      { return t.Label }
func (t Literal) spell([]string) string        { return t.Value.String() }
func (t Aggregate) spell(args []string) string { return called(string(t), args...) }
func (t Ranking) spell(args []string) string   { return called(string(t), args...) }
func (Grouping) spell(args []string) string    { return called("grouping", args...) }
func (Filter) spell(args []string) string      { return args[0] + called(" filter", scalar.Unwrap(args[1])) }
func (Partition) spell(args []string) string   { return args[0] + called(" over", args[1:]...) }
func (Order) spell(args []string) string       { return args[0] + called(" order by", args[1:]...) }
func (t Shorthand) spell(args []string) string { return called(t.Name, args[1:]...) }
func (Invalid) spell([]string) string          { return "<invalid>" }
func (t Rows) spell(args []string) string {
	return args[0] + called(" frame", t.From.String(), t.To.String())
}

func (t Range) spell(args []string) string {
	ends := []string{"unbounded", "unbounded"}
	for i, end := range []*scalar.Literal{t.From, t.To} {
		if end != nil {
			ends[i] = end.String()
		}
	}
	return args[0] + called(" range", ends...)
}

func (t Call) spell(args []string) string {
	if t.To.Kind != scalar.Invalid {
		args[len(args)-1] += " as " + t.To.String()
	}
	if t.Separator != nil {
		args = separated(args, t.Separator.String(), t.Leads)
	}
	return scalar.Spell(t.Func, args)
}

func separated[T any](items []T, separator T, leads bool) (all []T) {
	if leads {
		return append([]T{separator}, items...)
	}
	for i, item := range items {
		if i > 0 {
			all = append(all, separator)
		}
		all = append(all, item)
	}
	return all
}

// maxSize stops an expression that doubles at each step.
const maxSize = 20_000

// New returns an expression. It is invalid if an argument is.
func New(t Term, args ...Expr) Expr {
	e := Expr{term: t, args: args, size: 1}
	for _, a := range args {
		if bad, ok := a.Term().(Invalid); ok {
			return Expr{term: bad}
		}
		e.size += a.size
	}
	if e.size > maxSize {
		return New(Invalid{fmt.Errorf("an expression has more than %d parts; name some of them with WithColumns", maxSize)})
	}
	return e
}

// Term returns what e does.
func (e Expr) Term() Term {
	if e.term == nil {
		return Invalid{errors.New("the zero Expr is no expression; start one with Col or Lit")}
	}
	return e.term
}

// Args returns the arguments of e, which must not be modified.
func (e Expr) Args() []Expr { return e.args }

// deepestShown is how far down an expression is spelt out in a message.
const deepestShown = 6

// String returns the expression as error messages show it.
func (e Expr) String() string { return scalar.Unwrap(e.spell(deepestShown)) }

func (e Expr) spell(depth int) string {
	if depth == 0 && len(e.args) > 0 {
		return "…"
	}
	args := make([]string, len(e.args))
	for i, a := range e.args {
		args[i] = a.spell(depth - 1)
	}
	return e.Term().spell(args)
}

// Name returns what e's column is called.
func (e Expr) Name() string {
	name, _ := e.name()
	return name
}

// name reports false if e reads nothing to name it after.
func (e Expr) name() (name string, ok bool) {
	defer func() { name = e.Prefix + name + e.Suffix }()
	if e.Alias != nil {
		return *e.Alias, true
	}
	args := e.args
	switch t := e.term.(type) {
	case Column:
		return t.Name, true
	case Ranking:
		return string(t), true
	case Grouping:
		return "grouping", true
	case Aggregate:
		if len(args) == 0 {
			return string(t), true
		}
	case Shorthand:
		args = args[1:]
	case Call:
		if t.Func == scalar.If {
			args = args[1:]
		}
	}
	for _, a := range args {
		if name, ok := a.name(); ok {
			return name, true
		}
	}
	return "literal", false
}

// values returns the arguments of e that are not keys of a window.
func (e Expr) values() []Expr {
	switch e.term {
	case Partition{}, Order{}:
		return e.args[:1]
	}
	return e.args
}

// Aggregates reports whether e has an aggregate or a ranking in it.
func (e Expr) Aggregates() bool {
	switch e.term.(type) {
	case Aggregate, Ranking:
		return true
	}
	return slices.ContainsFunc(e.values(), Expr.Aggregates)
}

// PerRow reports whether e can differ between the rows of a frame.
func (e Expr) PerRow() bool {
	switch e.term.(type) {
	case Column, Selection, Ranking, Partition, Order, Rows, Range:
		return true
	case Aggregate:
		return false
	case Filter, Shorthand:
		return e.args[0].PerRow()
	}
	return slices.ContainsFunc(e.args, Expr.PerRow)
}

// Expand replaces each expression that has selections by a copy for each column
// that they pick. Several in one expression go through their columns together.
// They pass over the columns called keys, unless they name them.
func Expand(exprs []Expr, schema plan.Schema, keys ...string) (expanded []Expr, err error) {
	for _, e := range exprs {
		copies, _, err := e.expand(schema, keys)
		if err != nil {
			return nil, err
		}
		expanded = append(expanded, copies...)
	}
	return expanded, nil
}

func (e Expr) expand(schema plan.Schema, keys []string) (copies []Expr, selects bool, err error) {
	if s, ok := e.term.(Selection); ok {
		picked, err := s.Pick(schema)
		for _, f := range picked {
			if s.Named || !slices.Contains(keys, f.Name) {
				e.term = Column{Name: f.Name}
				copies = append(copies, e)
			}
		}
		return copies, true, err
	}
	if c, ok := e.term.(Call); ok && c.Spreads {
		args, err := Expand(e.args, schema, keys...)
		if err == nil && len(args) == 0 {
			err = fmt.Errorf("%s: %w", e, ErrNoColumns)
		}
		e.args = args
		return []Expr{e}, false, err
	}
	copies = []Expr{e}
	for i, a := range e.values() {
		own, several, err := a.expand(schema, keys)
		switch {
		case err != nil:
			return nil, false, err
		case !several:
			own = slices.Repeat(own, len(copies))
		case !selects:
			copies, selects = slices.Repeat(copies, len(own)), true
		case len(own) != len(copies):
			return nil, false, fmt.Errorf("%s: one part stands for %d columns, and another for %d", e, len(copies), len(own))
		}
		for j := range copies {
			copies[j].args = slices.Clone(copies[j].args)
			copies[j].args[i] = own[j]
		}
	}
	return copies, selects, nil
}
