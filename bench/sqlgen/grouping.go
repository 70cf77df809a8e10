package sqlgen

import (
	"fmt"
	"slices"
	"strconv"
)

// A grouping is a GROUP BY clause before the select list is known.
type grouping struct {
	keys []column
	sets string // the clause's text, if it has several sets of keys
	call string // of GROUPING, if there is one
}

// columns returns what a group has, other than aggregates.
func (gr grouping) columns() []column {
	if gr.call == "" {
		return gr.keys
	}
	return append(slices.Clone(gr.keys), column{sql: gr.call, private: true})
}

func (g *generator) grouping(s *scope, oneGroup bool) (gr grouping) {
	defer g.enter("grouping")()
	if oneGroup {
		return gr
	}
	// A merged column may be another spelling of a qualified one, so a clause has one sort only.
	bare := s.columns[0].private && g.chance(50)
	for _, c := range some(g, g.weighted(15, 50, 28, 7), where(s.columns, func(c column) bool { return c.private == bare })) {
		gr.keys = append(gr.keys, g.computedFrom(c))
	}
	if len(gr.keys) == 0 || !g.chance(25) {
		return gr
	}
	all := list(gr.keys, sqlOf)
	switch g.weighted(35, only(len(gr.keys) < 3, 25), 30, only(len(gr.keys) > 1, 15)) {
	case 0:
		gr.sets = "ROLLUP (" + all + ")"
	case 1:
		gr.sets = "CUBE (" + all + ")"
	case 2:
		sets := "(" + all + ")"
		if g.chance(50) {
			sets = list(gr.keys, func(c column) string { return "(" + c.sql + ")" })
		}
		gr.sets = fmt.Sprintf("GROUPING SETS (%s, (%s))", sets, list(some(g, g.below(2), gr.keys), sqlOf))
	default:
		gr.sets = gr.keys[0].sql + ", ROLLUP (" + list(gr.keys[1:], sqlOf) + ")"
	}
	if g.chance(60) {
		gr.call = "GROUPING(" + list(some(g, 1+g.below(2), gr.keys), sqlOf) + ")"
	}
	return gr
}

// groupBy may name a key that is also an output by its position or its alias.
func (g *generator) groupBy(gr grouping, outputs []column) string {
	defer g.enter("group by")()
	switch {
	case len(gr.keys) == 0:
		return ""
	case gr.sets != "":
		return " GROUP BY " + gr.sets
	}
	return " GROUP BY " + list(gr.keys, func(key column) string {
		i := slices.IndexFunc(outputs, func(c column) bool { return c.sql == key.sql })
		if i < 0 {
			return key.sql
		}
		return pick(g, key.sql, strconv.Itoa(i+1), outputs[i].name)
	})
}
