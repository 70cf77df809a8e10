package plan_test

import (
	"testing"

	"github.com/quiver-frame/quiver/frame"
)

type patterns = []string

func TestPushFilters(t *testing.T) {
	check(t, []planCase{
		{
			name:  "to each side of an inner join",
			chain: orders.Join(customers, byCustomer).Filter(col("total").Gt(9).And(col("region").Eq("EU"))).Select("id"),
			has:   patterns{`Filter total > 9\s+Scan order`, `Filter region = "EU"\s+Scan customer`},
		},
		{
			name:  "not into the padded side",
			chain: orders.LeftJoin(customers, byCustomer).Filter(col("region").IsNull()).Select("id"),
			has:   patterns{`Filter is_null\(region\)\s+Join left`},
		},
		{
			name:  "not below a join if it can fail",
			chain: orders.Join(customers, byCustomer).Filter(col("id").Mod(col("total")).Eq(0)).Select("id"),
			has:   patterns{`Filter id % total = 0\s+Join`},
		},
		{
			name:  "below a join if statistics show that it cannot",
			chain: orders.Join(customers, byCustomer).Filter(col("id").Mod(col("total").Add(1)).Eq(0)).Select("id"),
			has:   patterns{`Filter id % \(total \+ 1\) = 0\s+Scan`},
		},
		{
			name:  "through a computed column and a group key",
			chain: orders.GroupBy(col("total").Add(1).As("next")).Agg(frame.Count()).Filter(col("next").Gt(5), col("count").Gt(1)),
			has:   patterns{`Filter total \+ 1 > 5\s+Scan`, `Filter .*count.* > 1\s+Aggregate`},
		},
		{
			name:  "not below a limit",
			chain: orders.Limit(5).Filter(col("total").Gt(9)).Select("id"),
			has:   patterns{`Filter total > 9\s+Limit`},
		},
	})
}

func TestPruneAndLimit(t *testing.T) {
	check(t, []planCase{
		{
			name:  "unread columns go",
			chain: orders.WithColumns(col("total").Mul(2).As("twice")).Select("id"),
			has:   patterns{`Scan order\(id\)`},
			lacks: patterns{`twice`},
		},
		{
			name:  "those that decide equality stay",
			chain: edges.ExceptAll(edges).Select("from"),
			has:   patterns{`Scan edge\(from, to\)`},
		},
		{
			name:  "a limit meets the sort below a computed column",
			chain: orders.Sort("total").Select(col("id").Add(1)).Limit(3),
			has:   patterns{`as order\(total\) limit 3`},
		},
		{
			name:  "counts of values without NULLs are one",
			chain: orders.GroupBy("customer").Agg(col("total").Mean(), col("id").Mean(), frame.Count()),
			lacks: patterns{`is_null`},
		},
	})
}

func TestOrderJoins(t *testing.T) {
	path := edgeAs("a", "b").Join(edgeAs("b", "c"), frame.On("b"))
	check(t, []planCase{
		{
			name:  "a cycle is one multiway join",
			chain: path.Join(edgeAs("c", "a"), frame.On("c", "a")),
			has:   patterns{`Multiway`, `for \w+ ∈ EdgeIndex\w*\.\w+ ∩ EdgeIndex\w*\.\w+\n`},
		},
		{
			name:  "so is a growing chain",
			chain: path.Join(edgeAs("c", "d"), frame.On("c")),
			has:   patterns{`Multiway`},
		},
		{
			name:  "joins on keys stay look-ups",
			chain: items.Join(orders, frame.Match("order", "id")).Join(customers, byCustomer).Select("units", "name"),
			lacks: patterns{`Multiway`},
		},
		{
			name:  "a cross product gives way to a later condition",
			chain: items.CrossJoin(customers).Join(orders, frame.Match("order", "id"), frame.Match("key", "customer")).Select("units"),
			lacks: patterns{`Join inner\n`},
		},
	})
}

func TestFactorise(t *testing.T) {
	path := edgeAs("a", "b").Join(edgeAs("b", "c"), frame.On("b")).Join(edgeAs("c", "d"), frame.On("c"))
	check(t, []planCase{
		{
			name:  "a chain is counted and summed from its end",
			chain: path.Agg(frame.Count(), col("d").Sum()),
			has:   patterns{`(?s)Aggregate copies.*Aggregate copies`},
			lacks: patterns{`Multiway`, `dups`},
		},
		{
			name:  "the right side of a left join is summed first",
			chain: orders.LeftJoin(edges, frame.Match("customer", "from")).GroupBy("day").Agg(col("to").Sum(), frame.Count()),
			has:   patterns{`Join left.*\s+Scan.*\s+Aggregate copies`, `coalesce\(copies, 1\)`},
		},
		{
			name:  "parts that keep a column are still shrunk",
			chain: orders.Join(items, frame.Match("day", "units")).GroupBy("customer", "units").Agg(frame.Count()),
			has:   patterns{`Aggregate copies = sum\(1\).* by units`},
		},
		{
			name:  "not a part that a condition keeps as large as it is",
			chain: path.Filter(col("a").Lt(col("d"))).Agg(frame.Count()),
			lacks: patterns{`copies`},
			has:   patterns{`dups`},
		},
		{
			name:  "not a join on a key, which does not grow",
			chain: orders.Join(customers, byCustomer).GroupBy("region").Agg(frame.Count()),
			lacks: patterns{`copies`},
		},
	})
}

func TestChooseSides(t *testing.T) {
	check(t, []planCase{
		{
			name:  "the large side drives, however it was written",
			chain: customers.Join(orders, frame.Match("key", "customer")).Select("name", "total"),
			has:   patterns{`Join inner on customer = key`, `as bitmap\(key\) unique`},
		},
		{
			name:  "wide keys are hashed",
			chain: orders.Join(customers, frame.Match("total", "token")).Select("name"),
			has:   patterns{`as hash\(token\) unique`},
		},
		{
			name:  "repeated keys in a small range are dense",
			chain: orders.LeftJoin(edges, frame.Match("customer", "from")).Select("id", "to"),
			has:   patterns{`as dense\(from\)`},
		},
		{
			name:  "a sorted column is searched in place",
			chain: orders.Filter(col("total").Eq(7)).Join(items, frame.Match("id", "order")).Select("units"),
			has:   patterns{`in place by sorted\(order\)`},
			lacks: patterns{`let `},
		},
		{
			name:  "but not if many rows of a key would be tested against an inequality",
			chain: items.LeftJoin(orders, frame.Match("units", "day"), frame.Where(col("total").Between(col("order"), col("order").Add(1)))).Select("id"),
			has:   patterns{`\(day\) sorted\(total\)`},
		},
		{
			name:  "consecutive keys are positions",
			chain: edges.Join(orders, frame.Match("to", "id")).Select("total"),
			has:   patterns{`in place by sequence\(id\)`},
		},
	})
}
