package frame

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/function/nested"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

// repeat gives each row count times, and numbers the copies in a new column.
func (f *Frame) repeat(number string, count Expr) *Frame {
	return f.then("Repeat", func(input plan.Node, r term.Resolver) (plan.Node, error) {
		n, err := r.Resolve(count.x)
		if err != nil {
			return nil, err
		}
		return plan.NewRepeat(input, number, n), nil
	})
}

// choose is the value whose position, counted from first, is number.
func choose(number Expr, first int, values []Expr) Expr {
	if len(values) == 1 {
		return values[0]
	}
	half := len(values) / 2
	return When(number.Lt(first + half)).Then(choose(number, first, values[:half])).Otherwise(choose(number, first+half, values[half:]))
}

// Explode gives a row for each element of a list column, in order, with the
// element in the list's place. Several lists are taken side by side, and the
// shorter ones padded with NULL. A row whose lists are empty or NULL gives none.
func (f *Frame) Explode(columns ...Selector) *Frame {
	return f.explode("Explode", selected(columns...), 0)
}

// ExplodeOuter is [Frame.Explode] that keeps a row without elements, with NULL for them.
func (f *Frame) ExplodeOuter(columns ...Selector) *Frame {
	return f.explode("ExplodeOuter", selected(columns...), 1)
}

func (f *Frame) explode(op string, columns []term.Expr, fewest int) *Frame {
	return f.via(op, func(f *Frame, schema plan.Schema) (*Frame, error) {
		names, err := someColumns(columns, schema)
		var lengths []Operand
		for _, name := range names {
			c := schema[schema.Index(name)]
			if _, err := (scalar.Origin{}).Apply(nested.Length, c.Ref()); err != nil {
				return nil, term.Mismatch(Col(name), fmt.Errorf("%s is not a list", c.Info.Type))
			}
			lengths = append(lengths, Col(name).List().Len())
		}
		number := schema.Unused("element")
		return f.repeat(number, MaxHorizontal(fewest, lengths...)).WithColumns(Cols(names...).List().Get(Col(number))).Drop(number), err
	})
}

func someColumns(columns []term.Expr, schema plan.Schema) ([]string, error) {
	names, err := columnNames(columns, schema)
	if err == nil && len(names) == 0 {
		err = term.ErrNoColumns
	}
	return names, err
}

// Unnest puts the fields of struct columns in their place, as columns.
func (f *Frame) Unnest(columns ...Selector) *Frame {
	exprs := selected(columns...)
	return f.via("Unnest", func(f *Frame, schema plan.Schema) (*Frame, error) {
		names, err := someColumns(exprs, schema)
		var all []Expr
		for _, c := range schema {
			fields, isStruct := column.ArrowType(c.Info.Type).(*arrow.StructType)
			switch {
			case !slices.Contains(names, c.Name):
				all = append(all, Col(c.Name))
			case !isStruct:
				return nil, term.Mismatch(Col(c.Name), fmt.Errorf("%s is not a struct", c.Info.Type))
			default:
				for _, field := range fields.Fields() {
					all = append(all, Col(c.Name).Struct().Field(field.Name))
				}
			}
		}
		return f.Select(all), cmp.Or(err, term.DistinctNames(namesOf(terms(all)), "Rename or Drop the other column first, or Select the fields with Struct().Field"))
	})
}

func namesOf(exprs []term.Expr) []string {
	names := make([]string, len(exprs))
	for i, e := range exprs {
		names[i] = e.Name()
	}
	return names
}

// Unpivot turns the given columns into rows. Each row gives one for each of them,
// in order: its other columns, the column's name as "variable", and its value,
// NULL or not, as "value". The columns need a common type.
func (f *Frame) Unpivot(on ...Selector) *Frame {
	exprs := selected(on...)
	return f.via("Unpivot", func(f *Frame, schema plan.Schema) (*Frame, error) {
		names, err := someColumns(exprs, schema)
		if err != nil {
			return nil, err
		}
		var labels, values []Expr
		common := scalar.Of(scalar.Null)
		for _, name := range names {
			t := schema[schema.Index(name)].Info.Type
			next, ok := scalar.Common(common, t)
			if !ok {
				return nil, fmt.Errorf("%w: column %q is %s, but those before it are %s; Cast them to one type", ErrType, name, t, common)
			}
			labels, values, common = append(labels, Lit(name)), append(values, Col(name)), next
		}
		number, kept := schema.Unused("column"), without(schema, names).Names()
		if err := term.DistinctNames(append(kept, "variable", "value"), "Rename or Drop the one that is there first"); err != nil {
			return nil, err
		}
		return f.repeat(number, Lit(len(names))).
			Select(kept, choose(Col(number), 0, labels).As("variable"), choose(Col(number), 0, values).As("value")), nil
	})
}

// mostPivoted is the most columns that Pivot makes.
const mostPivoted = 1000

// Pivot gives a row for each group of index, which is nil for no keys, and a
// column for each of the given values of on. It is named after the value, and
// holds the aggregate over the rows that have it:
//
//	flights.Pivot("destination", "origin", frame.Col("delay").Mean(), "LAX", "SFO")
//
// Without values it takes all that there are, in order, up to 1,000. They are
// found by a query of their own, once, when the frame is first used or asked
// for its schema.
func (f *Frame) Pivot(on, index Selector, aggregate Expr, values ...Operand) *Frame {
	key, values := one(on), slices.Clone(values)
	var by []term.Expr
	if index != nil {
		by = selected(index)
	}
	return f.via("Pivot", func(f *Frame, schema plan.Schema) (*Frame, error) {
		if on, err := term.Expand([]term.Expr{key.x}, schema); err == nil && len(on) != 1 {
			return nil, fmt.Errorf("%s stands for %d columns, but one is needed to pivot on", key, len(on))
		}
		if _, bad := aggregate.x.Term().(term.Invalid); !bad && !aggregate.x.Aggregates() {
			return nil, fmt.Errorf("%s is not an aggregate; use one such as Sum or First", aggregate)
		}
		keys, err := term.Expand(by, schema)
		if err != nil {
			return nil, err
		}
		if each, err := term.Expand([]term.Expr{aggregate.x}, schema, namesOf(keys)...); err == nil && len(each) != 1 {
			return nil, fmt.Errorf("%s stands for %d columns, but one is needed to fill the cells; Pivot each, and Join the results", aggregate, len(each))
		}
		columns, err := f.pivoted(key, values)
		for i, value := range columns {
			columns[i] = aggregate.Filter(key.EqMissing(value)).As(value.x.Name())
		}
		clash := term.DistinctNames(namesOf(slices.Concat(keys, terms(columns))), "the values must differ from each other, and from the names of the index")
		return f.GroupBy(wrapped(keys)).Agg(columns...), cmp.Or(err, clash)
	})
}

// pivoted returns the values of a pivot as constants with the names of their columns.
func (f *Frame) pivoted(key Expr, given []Operand) (values []Expr, err error) {
	var constants []*scalar.Literal
	for _, v := range given {
		l, err := constant(v, "a value to pivot on")
		if err != nil {
			return nil, err
		}
		constants = append(constants, l)
	}
	if len(given) == 0 {
		found, err := f.Select(key).Distinct().Sort(All()).Limit(mostPivoted + 1).Collect()
		if err != nil {
			return nil, err
		}
		if constants, err = column.Literals(found.record.Column(0)); err != nil {
			return nil, err
		}
	}
	if len(constants) > mostPivoted {
		return nil, fmt.Errorf("%s has more than %d values", key, mostPivoted)
	}
	for _, l := range constants {
		values = append(values, literal(l).As(l.Label()))
	}
	return values, nil
}
