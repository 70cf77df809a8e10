// Package fold has the functions behind aggregates and windows: those that make
// the states of reducers, those that finish them, and those on a row's place.
package fold

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/quiver-frame/quiver/internal/function/nested"
	"github.com/quiver-frame/quiver/internal/scalar"
)

func state(k scalar.Kind) scalar.Param {
	return scalar.Takes(scalar.Of(k).String(), scalar.Of(k), func(has scalar.Kind) bool { return has == k })
}

var float = scalar.Of(scalar.Float64)

// onMoments defines a statistic of a sample. A partial one is NULL for too small a sample.
func onMoments(name string, k scalar.Kind, more ...scalar.Param) *scalar.Func {
	return scalar.Define(scalar.Definition{
		Name: name, Header: "fn_moments.h", Params: append([]scalar.Param{state(k)}, more...), Result: float, Partial: true,
	})
}

// The functions on moments. Those with a second argument subtract it from the
// size of the sample: 1 for a sample's statistic, and 0 for a population's.
var (
	Moments = scalar.Define(scalar.Definition{
		Name: "moments", Header: "fn_moments.h", Params: []scalar.Param{scalar.Float64Param}, Result: scalar.Of(scalar.Moments), Cheap: true,
	})
	CoMoments = scalar.Define(scalar.Definition{
		Name: "comoments", Header: "fn_moments.h", Params: []scalar.Param{scalar.Float64Param, scalar.Float64Param}, Result: scalar.Of(scalar.CoMoments), Cheap: true,
	})
	Variance    = onMoments("variance_of", scalar.Moments, scalar.Int64Param)
	Deviation   = onMoments("deviation_of", scalar.Moments, scalar.Int64Param)
	Covariance  = onMoments("covariance_of", scalar.CoMoments, scalar.Int64Param)
	Correlation = onMoments("correlation_of", scalar.CoMoments)
)

// onBag defines a function of a bag whose items are ranked or not, and of a kind
// that passes a test. result gives its type from theirs.
func onBag(d scalar.Definition, ranked bool, takes func(scalar.Kind) bool, result func(item scalar.Type) scalar.Type) *scalar.Func {
	d.Header, d.Allocates = cmp.Or(d.Header, "fn_bag.h"), true
	d.Params = append([]scalar.Param{state(scalar.Bag)}, d.Params...)
	d.Template = func(c *scalar.Call) string { return c.Args[0].Info().Foreign.(scalar.Items).Type.Rep().String() }
	d.Check = func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
		items, ok := args[0].Info().Foreign.(scalar.Items)
		switch {
		case !ok || items.Ranked != ranked:
			return nil, errors.New(d.Name + " needs the other kind of bag")
		case !takes(items.Type.Kind):
			return nil, fmt.Errorf("%s cannot take %s", d.Name, items)
		}
		return r.Call(result(items.Type), args), nil
	}
	return scalar.Define(d)
}

func always(t scalar.Type) func(scalar.Type) scalar.Type {
	return func(scalar.Type) scalar.Type { return t }
}

func same(t scalar.Type) scalar.Type { return t }

// The functions on bags.
var (
	// Quantile interpolates between the two nearest values.
	Quantile = onBag(scalar.Definition{Name: "quantile_of", Params: []scalar.Param{scalar.Float64Param}}, false,
		func(k scalar.Kind) bool { return k == scalar.Float64 || k.HasSeconds() }, same)
	// Mode (bag, descending) and QuantileItem (bag, q, descending) give one of the values.
	Mode         = onBag(scalar.Definition{Name: "mode_of", Header: "fn_bag_order.h", Params: []scalar.Param{scalar.BoolParam}}, false, scalar.Kind.IsOrdered, same)
	QuantileItem = onBag(scalar.Definition{Name: "quantile_item_of", Header: "fn_bag_order.h", Params: []scalar.Param{scalar.Float64Param, scalar.BoolParam}}, false,
		scalar.Kind.IsOrdered, same)
	CountDistinct = onBag(scalar.Definition{Name: "count_distinct_of", Bounds: scalar.Within(0, 1<<48)}, false,
		scalar.Kind.IsOrdered, always(scalar.Of(scalar.Int64)))
	// Join concatenates strings, with a separator between them.
	Join = onBag(scalar.Definition{Name: "join_of", Params: []scalar.Param{scalar.StringParam}}, true,
		func(k scalar.Kind) bool { return k == scalar.String }, always(scalar.Of(scalar.String)))
	// PlaceOfMin and PlaceOfMax count the items before the first extreme one.
	PlaceOfMin = onBag(scalar.Definition{Name: "place_of_min", Partial: true}, true, scalar.Kind.IsOrdered, always(scalar.Of(scalar.Int64)))
	PlaceOfMax = onBag(scalar.Definition{Name: "place_of_max", Partial: true}, true, scalar.Kind.IsOrdered, always(scalar.Of(scalar.Int64)))
)

// List makes a list of a bag's items, in the order of their ranks.
var List = onBag(scalar.Definition{Name: "list_of", Header: "fn_bag_list.h"}, true, func(scalar.Kind) bool { return true }, nested.ListOf)

// Quotient divides a number of units by a positive count, and gives the nearest
// time or duration.
var Quotient = scalar.Define(scalar.Definition{
	Name: "quotient", Header: "fn_moments.h", Typed: true, Params: []scalar.Param{state(scalar.Decimal), scalar.Int64Param}, Fault: scalar.Overflow,
	Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
		if !r.To.Kind.HasSeconds() {
			return nil, fmt.Errorf("quotient cannot give %s", r.To)
		}
		return r.Call(r.To, args), nil
	},
})
