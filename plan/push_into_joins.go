package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// pushIntoJoin is pushFilters for a join. The conditions above it first make it
// the simplest kind that they leave it equal to:
//
//	Filter b > 1             Join inner          Filter not found
//	  Join left         =>     Scan a              Join mark found    =>   Join anti
//	    Scan a                 Filter b > 1
//	    Scan b                   Scan b
func pushIntoJoin(n *Join, above []scalar.Expr) Node {
	if n.Kind == Mark {
		found := n.schema[len(n.schema)-1].Ref()
		for _, c := range above {
			if matched := scalar.Equal(c, found); matched || scalar.Equal(c, scalar.Must(scalar.Not, found)) {
				kind := map[bool]JoinKind{true: Semi, false: Anti}[matched]
				return push(NewCompute(NewJoin(kind, n.inputs[0], n.inputs[1], n.Keys, n.Conds), []Named{{n.Found, scalar.Fix(scalar.NewBool(matched))}}), above)
			}
		}
	}
	n = withoutNeedlessPadding(n, above)
	l, r := n.inputs[0].Schema(), n.inputs[1].Schema()
	inLeft, inRight := l.covering(), r.covering()
	dropsLeft, dropsRight := n.Kind == Inner || n.Kind == Semi, n.Kind != Full
	var left, right, own, kept []scalar.Expr
	for _, c := range conditions(n.Conds) {
		switch safe := !scalar.CanFail(c); {
		case safe && dropsRight && inRight(c):
			right = append(right, c)
		case safe && dropsLeft && inLeft(c):
			left = append(left, c)
		default:
			own = append(own, c)
		}
	}
	for _, c := range above {
		switch safe := !scalar.CanFail(c); {
		case safe && n.Kind != Full && inLeft(c):
			left = append(left, c)
		case safe && n.Kind == Inner && inRight(c):
			right = append(right, c)
		case safe && n.Kind == Inner:
			own = append(own, c)
		default:
			kept = append(kept, c)
		}
	}
	if n.Kind == Inner && len(n.Keys)+len(own) == 0 && len(kept) > 0 {
		// A cross product drops no row, so even a key that can fail sees none that it would not.
		if op, _, _, ok := Opposed(kept[0], l, r); ok && op == scalar.Eq {
			own, kept = kept[:1], kept[1:]
		}
	}
	keys := mapped(n.Keys, func(k Key) Key {
		return Key{Simplified(k.Left), Simplified(k.Right), k.NullsMatch && k.Left.Info().Nullable && k.Right.Info().Nullable}
	})
	if dropsLeft {
		left = append(left, implied(n.inputs[0], keys, own)...)
	}
	if dropsRight {
		right = append(right, implied(n.inputs[1], keys, own)...)
	}
	j := n.Rebuilt(push(n.inputs[0], left), push(n.inputs[1], right), keys, own)
	switch empty := isEmpty(j.inputs[1]); {
	case empty && n.Kind == Anti:
		return filtered(j.inputs[0], kept)
	case empty && n.Kind == Mark:
		return push(NewCompute(j.inputs[0], []Named{{n.Found, no}}), kept)
	}
	return filtered(j, kept)
}

func isEmpty(n Node) bool {
	switch n := n.(type) {
	case *Filter:
		return is(n.Conds[0], false)
	case *Compute:
		return isEmpty(n.inputs[0])
	}
	return false
}

func withoutNeedlessPadding(n *Join, above []scalar.Expr) *Join {
	if n.Kind != Left && n.Kind != Full {
		return n
	}
	padded := func(side int) bool {
		return !slices.ContainsFunc(above, func(c scalar.Expr) bool { return rejectsNulls(n.inputs[side].Schema(), c) })
	}
	switch left, right := n.Kind == Full && padded(0), padded(1); {
	case !left && !right:
		return NewJoin(Inner, n.inputs[0], n.inputs[1], n.Keys, n.Conds)
	case !right:
		return n.Flipped(Left)
	case !left && n.Kind == Full:
		return NewJoin(Left, n.inputs[0], n.inputs[1], n.Keys, n.Conds)
	}
	return n
}

// implied returns further conditions that the rows of an input must meet to find
// a match: its share of each OR, and that an outer join in it has not padded them.
func implied(input Node, keys []Key, conds []scalar.Expr) (more []scalar.Expr) {
	s := input.Schema()
	for _, c := range conds {
		if share := impliedFor(s, c); share != nil {
			more = append(more, share)
		}
	}
	if !contains(input, pads) {
		return more
	}
	strict := slices.Clone(conds)
	for _, k := range keys {
		if !k.NullsMatch {
			strict = append(strict, k.Left, k.Right)
		}
	}
	for i, c := range strict {
		for _, r := range scalar.Refs(c) {
			at := s.Index(r.Name)
			if at < 0 || !s[at].Info.Nullable || !isPadded(input, r.Name) {
				continue
			}
			if i < len(conds) && rejectsNulls(s[at:at+1], c) || nullWith(s[at:at+1], c) {
				more = append(more, scalar.NotNull(r))
			}
		}
	}
	return more
}

func pads(n Node) bool {
	j, ok := n.(*Join)
	return ok && (j.Kind == Left || j.Kind == Full)
}

// isPadded reports whether an outer join below n gives a column NULLs.
func isPadded(n Node, name string) bool {
	for i, input := range n.Inputs() {
		if input.Schema().Index(name) >= 0 {
			j, ok := n.(*Join)
			return ok && (j.Kind == Full || j.Kind == Left && i == 1) || isPadded(input, name)
		}
	}
	return false
}
