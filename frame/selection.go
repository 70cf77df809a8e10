package frame

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

// Selector is a column's name, an [Expr] or a [ThenClause]. Where several are taken,
// it can also be a []string, an []Expr, or an expression over several columns, such
// as [All].
type Selector = any

// selected turns selectors into expressions, in a slice of their own.
func selected(selectors ...Selector) []term.Expr {
	var exprs []term.Expr
	for _, s := range selectors {
		switch s := s.(type) {
		case []Expr:
			exprs = append(exprs, terms(s)...)
		case []string:
			for _, name := range s {
				exprs = append(exprs, Col(name).x)
			}
		default:
			exprs = append(exprs, one(s).x)
		}
	}
	return exprs
}

// one turns a selector of a single column into an expression.
func one(s Selector) Expr {
	switch s := s.(type) {
	case string:
		return Col(s)
	case Expr, ThenClause:
		return Lit(s)
	}
	return wrongType(s, "choose a column; use a name or an Expr")
}

// columnNames returns the names of the columns that expressions read as they are.
func columnNames(exprs []term.Expr, schema plan.Schema) ([]string, error) {
	exprs, err := term.Expand(exprs, schema)
	var names []string
	for _, e := range exprs {
		switch t := e.Term().(type) {
		case term.Invalid:
			return nil, t.Err
		case term.Column:
			if _, err := term.LookUp(schema, t.Name); err != nil {
				return nil, err
			}
			if !slices.Contains(names, t.Name) {
				names = append(names, t.Name)
			}
		default:
			return nil, fmt.Errorf("%s is not a column; compute it first with WithColumns", e)
		}
	}
	return names, err
}

func without(schema plan.Schema, names []string) plan.Schema {
	return slices.DeleteFunc(slices.Clone(schema), func(f plan.Field) bool { return slices.Contains(names, f.Name) })
}

func selection(label string, keep func(plan.Field) bool) Expr {
	return apply(term.Selection{Label: label, Pick: func(schema plan.Schema) (plan.Schema, error) {
		return slices.DeleteFunc(slices.Clone(schema), func(f plan.Field) bool { return !keep(f) }), nil
	}})
}

// All stands for every column, or in Agg for every one that is not a key. An
// expression over it is repeated for each of them, and named after it:
//
//	frame.All().NullCount()
func All() Expr { return selection("all()", func(plan.Field) bool { return true }) }

// Cols is [All] for the named columns, in the given order. In Agg they may be keys.
func Cols(names ...string) Expr {
	names = slices.Clone(names)
	return apply(term.Selection{Label: fmt.Sprintf("cols(%q)", names), Named: true, Pick: func(schema plan.Schema) (picked plan.Schema, err error) {
		for _, name := range names {
			if schema.Index(name) < 0 {
				return nil, term.UnknownColumn(name, schema)
			}
			picked = append(picked, schema[schema.Index(name)])
		}
		return picked, nil
	}})
}

// ColsMatching is [All] for the columns in whose names a regular expression finds a match.
func ColsMatching(pattern string) Expr {
	re, err := regexp.Compile(pattern)
	if err != nil {
		return invalid(err)
	}
	return selection("cols_matching("+strconv.Quote(pattern)+")", func(f plan.Field) bool { return re.MatchString(f.Name) })
}

// ColsOfType is [All] for the columns that have one of the types in [Frame.Schema].
func ColsOfType(types ...arrow.DataType) Expr {
	if slices.Contains(types, nil) {
		return invalid(fmt.Errorf("%w: a type is nil", ErrType))
	}
	types = slices.Clone(types)
	return selection(fmt.Sprintf("cols_of_type(%v)", types), func(f plan.Field) bool {
		return slices.ContainsFunc(types, func(t arrow.DataType) bool { return column.TypeOf(t) == f.Info.Type })
	})
}

// NumericCols is [All] for the integers, floats and decimals.
func NumericCols() Expr {
	return selection("numeric_cols()", func(f plan.Field) bool { return f.Info.Kind.IsNumber() })
}

// StringCols is [All] for the strings.
func StringCols() Expr {
	return selection("string_cols()", func(f plan.Field) bool { return f.Info.Kind == scalar.String })
}

// TemporalCols is [All] for the dates, timestamps, times of day and durations.
func TemporalCols() Expr {
	return selection("temporal_cols()", func(f plan.Field) bool { return f.Info.Kind == scalar.Date || f.Info.Kind.HasSeconds() })
}

// Exclude leaves some columns out of [All] or one of its kin, which it must directly follow.
func (e Expr) Exclude(columns ...Selector) Expr {
	s, ok := e.x.Term().(term.Selection)
	if bad, failed := e.x.Term().(term.Invalid); failed {
		return invalid(bad.Err)
	} else if !ok {
		return invalid(fmt.Errorf("%s: Exclude belongs right after All, Cols or the like", e))
	}
	excluded := selected(columns...)
	return apply(term.Selection{Label: fmt.Sprintf("%s excluding %v", s.Label, excluded), Named: s.Named, Pick: func(schema plan.Schema) (plan.Schema, error) {
		names, err := columnNames(excluded, schema)
		if err != nil {
			return nil, err
		}
		picked, err := s.Pick(schema)
		return without(picked, names), err
	}})
}

// Prefix puts text before the name of the column that e becomes.
func (e Expr) Prefix(text string) Expr {
	e.x.Prefix = text + e.x.Prefix
	return e
}

// Suffix puts text after the name of the column that e becomes:
//
//	frame.NumericCols().Mean().Suffix("_mean")
func (e Expr) Suffix(text string) Expr {
	e.x.Suffix += text
	return e
}
