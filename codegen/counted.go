package codegen

import (
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// countable reports whether the body of a loop over duplicates is the same for
// every copy, so that only their number matters.
func (at *site) countable() bool {
	reads := alir.Reads(at.For.Body)
	for _, in := range at.Inputs {
		if in.Access == im.Lookup {
			return false
		}
		r := in.Relation
		if r == nil {
			continue
		}
		differs := slices.ContainsFunc(reads, func(ref *scalar.Ref) bool {
			if ref.Relation != r.Name {
				return false
			}
			_, err := at.outer.static.Resolve(ref.Relation, ref.Name)
			return err != nil || !in.Required || at.Padded && len(at.Inputs) > 1
		})
		alir.Walk(at.For.Body, func(stmt alir.Stmt) {
			if f, ok := stmt.(*alir.For); ok {
				differs = differs || slices.ContainsFunc(alir.Leaves(f.Domain), func(d alir.Domain) bool { return alir.RelationOf(d) == r.Name })
			}
		})
		if differs {
			return false
		}
	}
	return true
}

// counted computes the number of copies. A body that only aggregates then runs
// once, with that number as its weight.
func (at *site) counted() {
	s := at.outer
	copies := at.copiesOf(at.Expr)
	if at.Padded {
		copies = fmt.Sprintf("qv::max<i64>(%s, 1)", copies)
	}
	body := at.For.Body
	sum, sums := firstSum(body)
	if s.weight != "" && sums {
		copies = fmt.Sprintf("qv::copies_product(%s, %s)", s.weight, copies)
	}
	n := s.constant("i64", "copies", copies)
	if weighable(body) {
		if s = s.when(n + " > 0"); sums {
			s.weight = n
		}
		if _, bare := at.Expr.(im.Input); sums && (!bare || at.outer.weight != "") {
			s.failIf(n+" == qv::too_many", sum.Origin, scalar.Overflow)
		}
	} else {
		i := s.fn.names.fresh("copy")
		s = s.in(s.out.open("}", "for (i64 %s = 0; %s < %s; ++%s) {", i, i, n, i))
		s.poll()
	}
	at.body(s, 1, func(*alir.Input) bool { return true })
}

func firstSum(body []alir.Stmt) (alir.Assignment, bool) {
	for _, u := range alir.Updates(body) {
		if i := slices.IndexFunc(u.Fields, func(a alir.Assignment) bool { return a.Reducer.Additive }); i >= 0 {
			return u.Fields[i], true
		}
	}
	return alir.Assignment{}, false
}

var copiesRoutines = map[im.Op]string{
	im.Union:      "qv::max<i64>",
	im.Intersect:  "qv::min<i64>",
	im.Difference: "qv::copies_less",
	im.Sum:        "qv::copies_sum",
	im.Product:    "qv::copies_product",
}

func (at *site) copiesOf(e im.Expr) string {
	if b, ok := e.(im.Binary); ok {
		return fmt.Sprintf("%s(%s, %s)", copiesRoutines[b.Op], at.copiesOf(b.Left), at.copiesOf(b.Right))
	}
	if in, ok := e.(im.Input); ok && at.Input(in.Name).Relation != nil {
		return at.rows[at.Input(in.Name)] + ".size()"
	}
	return "1" // the empty tuple
}
