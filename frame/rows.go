package frame

import (
	"fmt"
	"math"
	"slices"

	"github.com/quiver-frame/quiver/internal/function/fold"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
)

// Head is [Frame.Limit].
func (f *Frame) Head(n int) *Frame {
	return f.via("Head", func(f *Frame, _ plan.Schema) (*Frame, error) { return f.Limit(n), nil })
}

// Tail keeps the last n rows.
func (f *Frame) Tail(n int) *Frame {
	return f.via("Tail", func(f *Frame, _ plan.Schema) (*Frame, error) {
		return f.Filter(fromEnd().Ge(-n)), notNegative("number of rows", n)
	})
}

// fromEnd is -1 for the last row, -2 for the one before it, and so on.
func fromEnd() Expr { return rowIndex().Sub(ranking("row_count")) }

func rowIndex() Expr { return RowNumber().Sub(1) }

func notNegative(what string, n int) error {
	if n < 0 {
		return fmt.Errorf("the %s %d is negative", what, n)
	}
	return nil
}

// Slice keeps length rows from an offset on, as far as they exist. A negative
// offset counts from the end.
func (f *Frame) Slice(offset, length int) *Frame {
	return f.via("Slice", func(f *Frame, _ plan.Schema) (*Frame, error) {
		if err := notNegative("length", length); offset < 0 || err != nil {
			return f.Filter(fromEnd().Ge(offset), fromEnd().Lt(offset+length)), err
		}
		return f.Limit(offset + min(length, math.MaxInt-offset)).Filter(rowIndex().Ge(offset)), nil
	})
}

// WithRowIndex adds a first column that numbers the rows from 0.
func (f *Frame) WithRowIndex(name string) *Frame {
	return f.via("WithRowIndex", func(f *Frame, schema plan.Schema) (*Frame, error) {
		return f.Select(rowIndex().As(name), All()), term.DistinctNames(append(schema.Names(), name), "give the index another name")
	})
}

// TopK keeps the k rows with the greatest keys, in that order, without sorting the
// rest. A key that is marked with [Expr.Asc] counts the other way.
func (f *Frame) TopK(k int, keys ...Selector) *Frame {
	exprs := selected(keys...)
	for i := range exprs {
		if exprs[i].Descending == nil {
			exprs[i].Descending = new(true)
		}
	}
	return f.via("TopK", func(f *Frame, _ plan.Schema) (*Frame, error) { return f.Sort(wrapped(exprs)).Limit(k), nil })
}

// BottomK is [Frame.TopK] for the least keys.
func (f *Frame) BottomK(k int, keys ...Selector) *Frame {
	exprs := wrapped(selected(keys...))
	return f.via("BottomK", func(f *Frame, _ plan.Schema) (*Frame, error) { return f.Sort(exprs).Limit(k), nil })
}

// DropNulls drops the rows in which one of the given columns is NULL, or any
// column if none is given.
func (f *Frame) DropNulls(columns ...Selector) *Frame {
	conds := wrapped(orAll(columns))
	for i, c := range conds {
		conds[i] = c.IsNotNull()
	}
	return f.via("DropNulls", func(f *Frame, _ plan.Schema) (*Frame, error) { return f.Filter(conds...), nil })
}

func orAll(selectors []Selector) []term.Expr {
	if len(selectors) == 0 {
		return selected(All())
	}
	return selected(selectors...)
}

// Unique keeps the first of the rows that agree on the keys, or on all columns if
// none is given. NULLs are equal, and the rows keep their order.
func (f *Frame) Unique(keys ...Selector) *Frame { return f.unique("Unique", orAll(keys), Expr.First) }

// UniqueLast is [Frame.Unique] that keeps the last of such rows.
func (f *Frame) UniqueLast(keys ...Selector) *Frame {
	return f.unique("UniqueLast", orAll(keys), Expr.Last)
}

func (f *Frame) unique(op string, by []term.Expr, keep func(Expr) Expr) *Frame {
	return f.via(op, func(f *Frame, schema plan.Schema) (*Frame, error) {
		keys, err := term.Expand(by, schema)
		if len(keys) == 0 && err == nil {
			err = term.ErrNoColumns
		}
		var settled []string
		for i, k := range keys {
			c, plain := k.Term().(term.Column)
			// Equal floats can differ, as 0.0 and -0.0 do.
			if at := schema.Index(c.Name); plain && at >= 0 && !schema[at].Info.Kind.IsFloat() && !slices.Contains(settled, c.Name) {
				keys[i], settled = Col(c.Name).x, append(settled, c.Name)
			} else {
				keys[i] = Expr{k}.As(schema.Unused(fmt.Sprint(k, " ", i))).x
			}
		}
		place := schema.Unused("place")
		return f.GroupBy(wrapped(keys)).
			Agg(keep(Cols(without(schema, settled).Names()...)), keep(call(scalar.Ordinal)).As(place)).
			Sort(place).Select(schema.Names()), err
	})
}

// Sample keeps n rows, or all if there are fewer, drawn at random without
// replacement and in their order. The same seed picks the same positions on any
// number of threads.
func (f *Frame) Sample(n int, seed int64) *Frame {
	return f.via("Sample", func(f *Frame, schema plan.Schema) (*Frame, error) {
		place := schema.Unused("place")
		return f.WithRowIndex(place).BottomK(n, call(fold.Draw, Col(place), seed)).Sort(place).Drop(place), nil
	})
}

// SampleFraction is [Frame.Sample] that keeps each row with a given probability,
// so that their number varies.
func (f *Frame) SampleFraction(probability float64, seed int64) *Frame {
	return f.via("SampleFraction", func(f *Frame, _ plan.Schema) (*Frame, error) {
		if !(probability >= 0 && probability <= 1) {
			return nil, fmt.Errorf("the probability %v is not between 0 and 1", probability)
		}
		return f.Filter(call(fold.Draw, rowIndex(), seed).Lt(probability)), nil
	})
}
