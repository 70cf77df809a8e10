package plan_test

import (
	"testing"

	"github.com/quiver-frame/quiver/frame"
)

func TestLowerJoins(t *testing.T) {
	left, right := frame.Left, frame.Right
	check(t, []planCase{
		{
			name:  "join, filter and aggregate are one nest after the build",
			chain: orders.Join(customers, byCustomer).Filter(col("total").Gt(9)).GroupBy("region").Agg(col("total").Sum()),
			has:   patterns{`:=\n  for \w+ ∈ Order.row ∩ \{.*total > 9\}\n    for \w+ ∈ \{Order.customer\} ∩ CustomerIndex.key\n(      OrderGroups\[.*\n)+in\n`},
		},
		{
			name:  "a selective join screens the scan",
			chain: orders.Join(customers.Filter(col("region").Eq("EU")), byCustomer).Select("id"),
			has:   patterns{`Order.customer ∈\? CustomerIndex`},
		},
		{name: "left", chain: orders.LeftJoin(edges, frame.Match("customer", "from")).Select("to"), has: patterns{`\}\(EdgeIndex.from\)`, `∪ ∅`}},
		{name: "semi", chain: orders.SemiJoin(edges, frame.Match("total", "from")).Select("id"), has: patterns{`\} ∩ \w+.from`}, lacks: patterns{`dups`}},
		{name: "anti", chain: orders.AntiJoin(edges, frame.Match("total", "from")).Select("id"), has: patterns{`\} − \w+.from`}},
		{name: "full", chain: orders.FullJoin(edges, frame.Match("total", "from")).Select("id", "to"), has: patterns{`\.total ∪ \w+\.from`}},
		{
			name:  "a band is a range",
			chain: orders.Join(edges, frame.Where(right("to").Sub(left("total")).Between(0, 2))).Select("id", "from"),
			has:   patterns{`as sorted\(to\)`, `>= limit and \w+ <= limit`},
		},
		{
			name:  "an interval is a range within each reach",
			chain: orders.LeftJoin(edges, frame.Where(left("total").Between(right("from"), right("to")))).Select("id", "from"),
			has:   patterns{`before\(Order.total, reach\)`},
		},
		{
			name:  "but a disjunction is no range",
			chain: orders.SemiJoin(edges, frame.Where(left("total").Lt(right("from")).Or(left("id").Lt(right("to"))))).Select("id"),
			lacks: patterns{`sorted`},
		},
	})
}

func TestLowerSetOps(t *testing.T) {
	joined := edgeAs("x", "y").Join(edgeAs("y", "z"), frame.On("y"))
	triples := orders.Select("id", "customer", "total")
	check(t, []planCase{
		{
			name:  "a join is subtracted from without being stored",
			chain: joined.ExceptAll(triples),
			has:   patterns{`for dups ∈ \(EdgeIndex × EdgeIndex_2\) − OrderIndex`},
		},
		{
			name:  "and is subtracted without being stored",
			chain: triples.ExceptAll(joined),
			has:   patterns{`for dups ∈ OrderIndex − \(EdgeIndex × EdgeIndex_2\)`},
		},
		{
			name:  "unless its key is projected away",
			chain: joined.Select("x", "z").ExceptAll(edges),
			lacks: patterns{`×`},
		},
		{
			name:  "nested operations share one loop over duplicates",
			chain: edges.UnionMax(items).IntersectAll(edges.UnionAll(edges)),
			has:   patterns{`for dups ∈ \(\w+ ∪ \w+\) ∩ \(\w+ \+ \w+\)`},
		},
		{name: "a concatenation stores nothing", chain: edges.UnionAll(items), lacks: patterns{`let `}},
	})
}

func TestLowerScans(t *testing.T) {
	check(t, []planCase{
		{
			name:  "a filter on a sorted column skips whole runs",
			chain: orders.Filter(col("day").Mod(7).Eq(0)).Select("id"),
			has:   patterns{`for day ∈ Order.day ∩ \{day \| day % 7 = 0\}\n  for \w+ ∈ Order.row`},
		},
		{
			name:  "but not short ones",
			chain: items.Filter(col("order").Mod(7).Eq(0)).Select("units"),
			lacks: patterns{`∈ Item.order`},
		},
		{
			name:  "the narrow, selective test comes first",
			chain: customers.Filter(col("name").Gt("b"), col("key").Eq(3)).Select("token"),
			has:   patterns{`key = 3\} ∩ \{.*name > "b"`},
		},
		{
			name:  "small keys are numbered",
			chain: customers.GroupBy("region", col("key").Gt(3)).Agg(frame.Count()),
			has:   patterns{`\(code\) unique`},
		},
		{
			name:  "long text is not",
			chain: customers.GroupBy("region", "name").Agg(frame.Count()),
			has:   patterns{`as hash\(region, name\)`},
		},
	})
}
