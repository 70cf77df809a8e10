package frame_test

import (
	"testing"

	"github.com/quiver-frame/quiver/frame"
)

func TestSetCases(t *testing.T) {
	bag := func(values string) *frame.Frame { return frameWith(cells("s", tText, values)) }
	left := frameWith(cells("x", tI64, "1 1 2"), cells("y", tI64, "5 5 6"))
	right := frameWith(cells("y", tI64, "5 5 6"), cells("z", tI64, "8 8 N"))
	unwanted := frameWith(cells("x", tI64, "1 2"), cells("y", tI64, "5 6"), cells("z", tI64, "8 N"))
	runBagCases(t, []bagCase{
		{"IntersectAll", bag("a a a b").IntersectAll(bag("a a")), "a, a"},
		{"ExceptAll", bag("a a a b").ExceptAll(bag("a")), "a, a, b"},
		{"UnionMax", bag("a a N").UnionMax(bag("a b N N")), "a, a, b, N, N"},
		{"Union", bag("a a N").Union(bag("a b N")), "a, b, N"},
		{"Intersect", bag("a a N c").Intersect(bag("a a b N")), "a, N"},
		{"Except", bag("a a b b N").Except(bag("a N")), "b"},
		{"a join less a bag", left.Join(right, frame.On("y")).ExceptAll(unwanted), "1 5 8, 1 5 8, 1 5 8"},
	})
}
