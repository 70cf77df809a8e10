// Package queries has the 22 queries of TPC-H as chains, with the specification's
// validation parameters. It is an example and not API: it may change in any release.
//
// None is tuned. Tables are joined in the order in which one would name them, and
// filters follow the joins. EXISTS and IN are semi joins, their negations are anti
// joins, and a scalar subquery is a join with an aggregate.
package queries

import "github.com/quiver-frame/quiver/frame"

// Tables gives the frame of a table, such as "lineitem".
type Tables = func(name string) *frame.Frame

// All has the queries in order: query n is at n-1.
var All = []func(Tables) *frame.Frame{
	Q1, Q2, Q3, Q4, Q5, Q6, Q7, Q8, Q9, Q10, Q11,
	Q12, Q13, Q14, Q15, Q16, Q17, Q18, Q19, Q20, Q21, Q22,
}

var (
	col   = frame.Col
	match = frame.Match
	date  = frame.Date

	discountedPrice = col("l_extendedprice").Mul(frame.Lit(1).Sub(col("l_discount")))
)

// during tests that a date is in a period, which includes its start and not its end.
func during(column string, start, end frame.Expr) frame.Expr {
	return col(column).Ge(start).And(col(column).Lt(end))
}

// Q1 is the pricing summary report.
func Q1(table Tables) *frame.Frame {
	return table("lineitem").
		Filter(col("l_shipdate").Le(date(1998, 9, 2))).
		GroupBy("l_returnflag", "l_linestatus").
		Agg(
			col("l_quantity").Sum().As("sum_qty"),
			col("l_extendedprice").Sum().As("sum_base_price"),
			discountedPrice.Sum().As("sum_disc_price"),
			discountedPrice.Mul(frame.Lit(1).Add(col("l_tax"))).Sum().As("sum_charge"),
			col("l_quantity").Mean().As("avg_qty"),
			col("l_extendedprice").Mean().As("avg_price"),
			col("l_discount").Mean().As("avg_disc"),
			frame.Count().As("count_order"),
		).
		Sort("l_returnflag", "l_linestatus")
}

// Q2 finds the cheapest suppliers in a region for parts of one kind.
func Q2(table Tables) *frame.Frame {
	offers := table("partsupp").
		Join(table("supplier"), match("ps_suppkey", "s_suppkey")).
		Join(table("nation"), match("s_nationkey", "n_nationkey")).
		Join(table("region"), match("n_regionkey", "r_regionkey")).
		Filter(col("r_name").Eq("EUROPE"))
	cheapest := offers.GroupBy("ps_partkey").Agg(col("ps_supplycost").Min())
	return table("part").
		Join(offers, match("p_partkey", "ps_partkey")).
		Join(cheapest, frame.On("ps_partkey", "ps_supplycost")).
		Filter(col("p_size").Eq(15), col("p_type").Str().EndsWith("BRASS")).
		Select("s_acctbal", "s_name", "n_name", "p_partkey", "p_mfgr", "s_address", "s_phone", "s_comment").
		Sort(col("s_acctbal").Desc(), "n_name", "s_name", "p_partkey").
		Limit(100)
}

// Q3 finds the most valuable orders that are not yet shipped.
func Q3(table Tables) *frame.Frame {
	day := date(1995, 3, 15)
	return table("customer").
		Join(table("orders"), match("c_custkey", "o_custkey")).
		Join(table("lineitem"), match("o_orderkey", "l_orderkey")).
		Filter(col("c_mktsegment").Eq("BUILDING"), col("o_orderdate").Lt(day), col("l_shipdate").Gt(day)).
		GroupBy("l_orderkey", "o_orderdate", "o_shippriority").
		Agg(discountedPrice.Sum().As("revenue")).
		Select("l_orderkey", "revenue", "o_orderdate", "o_shippriority").
		Sort(col("revenue").Desc(), "o_orderdate").
		Limit(10)
}

// Q4 counts a quarter's orders that had a late item, by priority.
func Q4(table Tables) *frame.Frame {
	late := table("lineitem").Filter(col("l_commitdate").Lt(col("l_receiptdate")))
	return table("orders").
		SemiJoin(late, match("o_orderkey", "l_orderkey")).
		Filter(during("o_orderdate", date(1993, 7, 1), date(1993, 10, 1))).
		GroupBy("o_orderpriority").
		Agg(frame.Count().As("order_count")).
		Sort("o_orderpriority")
}

// Q5 sums the revenue from suppliers in their customer's own nation.
func Q5(table Tables) *frame.Frame {
	return table("customer").
		Join(table("orders"), match("c_custkey", "o_custkey")).
		Join(table("lineitem"), match("o_orderkey", "l_orderkey")).
		Join(table("supplier"), match("l_suppkey", "s_suppkey"), match("c_nationkey", "s_nationkey")).
		Join(table("nation"), match("s_nationkey", "n_nationkey")).
		Join(table("region"), match("n_regionkey", "r_regionkey")).
		Filter(col("r_name").Eq("ASIA"), during("o_orderdate", date(1994, 1, 1), date(1995, 1, 1))).
		GroupBy("n_name").
		Agg(discountedPrice.Sum().As("revenue")).
		Sort(col("revenue").Desc())
}

// Q6 sums what a range of discounts cost in a year.
func Q6(table Tables) *frame.Frame {
	return table("lineitem").
		Filter(
			during("l_shipdate", date(1994, 1, 1), date(1995, 1, 1)),
			col("l_discount").Between(0.05, 0.07),
			col("l_quantity").Lt(24),
		).
		Agg(col("l_extendedprice").Mul(col("l_discount")).Sum().As("revenue"))
}

// nationAs is the table of nations with another name for n_name, for a query that joins it twice.
func nationAs(table Tables, name string) *frame.Frame {
	return table("nation").Rename(map[string]string{"n_name": name})
}

// Q7 sums the trade between two nations, by direction and year.
func Q7(table Tables) *frame.Frame {
	ships := func(from, to string) frame.Expr { return col("supp_nation").Eq(from).And(col("cust_nation").Eq(to)) }
	return table("supplier").
		Join(table("lineitem"), match("s_suppkey", "l_suppkey")).
		Join(table("orders"), match("l_orderkey", "o_orderkey")).
		Join(table("customer"), match("o_custkey", "c_custkey")).
		Join(nationAs(table, "supp_nation"), match("s_nationkey", "n_nationkey")).
		Join(nationAs(table, "cust_nation"), match("c_nationkey", "n_nationkey")).
		Filter(
			ships("FRANCE", "GERMANY").Or(ships("GERMANY", "FRANCE")),
			col("l_shipdate").Between(date(1995, 1, 1), date(1996, 12, 31)),
		).
		GroupBy("supp_nation", "cust_nation", col("l_shipdate").Dt().Year().As("l_year")).
		Agg(discountedPrice.Sum().As("revenue")).
		Sort("supp_nation", "cust_nation", "l_year")
}

// Q8 gives a nation's share of a region's market for one type of part.
func Q8(table Tables) *frame.Frame {
	fromBrazil := frame.When(col("supp_nation").Eq("BRAZIL")).Then(discountedPrice).Otherwise(0)
	return table("part").
		Join(table("lineitem"), match("p_partkey", "l_partkey")).
		Join(table("supplier"), match("l_suppkey", "s_suppkey")).
		Join(table("orders"), match("l_orderkey", "o_orderkey")).
		Join(table("customer"), match("o_custkey", "c_custkey")).
		Join(table("nation"), match("c_nationkey", "n_nationkey")).
		Join(table("region"), match("n_regionkey", "r_regionkey")).
		Join(nationAs(table, "supp_nation"), match("s_nationkey", "n_nationkey")).
		Filter(
			col("r_name").Eq("AMERICA"),
			col("o_orderdate").Between(date(1995, 1, 1), date(1996, 12, 31)),
			col("p_type").Eq("ECONOMY ANODIZED STEEL"),
		).
		GroupBy(col("o_orderdate").Dt().Year().As("o_year")).
		Agg(fromBrazil.Sum().Div(discountedPrice.Sum()).As("mkt_share")).
		Sort("o_year")
}

// Q9 sums the profit on a line of parts, by nation and year.
func Q9(table Tables) *frame.Frame {
	profit := discountedPrice.Sub(col("ps_supplycost").Mul(col("l_quantity")))
	return table("part").
		Join(table("lineitem"), match("p_partkey", "l_partkey")).
		Join(table("supplier"), match("l_suppkey", "s_suppkey")).
		Join(table("partsupp"), match("l_suppkey", "ps_suppkey"), match("l_partkey", "ps_partkey")).
		Join(table("orders"), match("l_orderkey", "o_orderkey")).
		Join(table("nation"), match("s_nationkey", "n_nationkey")).
		Filter(col("p_name").Str().Contains("green")).
		GroupBy(col("n_name").As("nation"), col("o_orderdate").Dt().Year().As("o_year")).
		Agg(profit.Sum().As("sum_profit")).
		Sort("nation", col("o_year").Desc())
}

// Q10 finds the customers whose returns cost most in a quarter.
func Q10(table Tables) *frame.Frame {
	return table("customer").
		Join(table("orders"), match("c_custkey", "o_custkey")).
		Join(table("lineitem"), match("o_orderkey", "l_orderkey")).
		Join(table("nation"), match("c_nationkey", "n_nationkey")).
		Filter(during("o_orderdate", date(1993, 10, 1), date(1994, 1, 1)), col("l_returnflag").Eq("R")).
		GroupBy("c_custkey", "c_name", "c_acctbal", "c_phone", "n_name", "c_address", "c_comment").
		Agg(discountedPrice.Sum().As("revenue")).
		Select("c_custkey", "c_name", "revenue", "c_acctbal", "n_name", "c_address", "c_phone", "c_comment").
		Sort(col("revenue").Desc()).
		Limit(20)
}

// Q11 finds the parts that make up most of a nation's stock.
func Q11(table Tables) *frame.Frame {
	stock := table("partsupp").
		Join(table("supplier"), match("ps_suppkey", "s_suppkey")).
		Join(table("nation"), match("s_nationkey", "n_nationkey")).
		Filter(col("n_name").Eq("GERMANY"))
	value := col("ps_supplycost").Mul(col("ps_availqty")).Sum()
	return stock.
		GroupBy("ps_partkey").
		Agg(value.As("value")).
		CrossJoin(stock.Agg(value.Mul(0.0001).As("threshold"))).
		Filter(col("value").Gt(col("threshold"))).
		Select("ps_partkey", "value").
		Sort(col("value").Desc())
}

// Q12 counts late items by mode of shipping and priority.
func Q12(table Tables) *frame.Frame {
	urgent := col("o_orderpriority").IsIn("1-URGENT", "2-HIGH")
	return table("orders").
		Join(table("lineitem"), match("o_orderkey", "l_orderkey")).
		Filter(
			col("l_shipmode").IsIn("MAIL", "SHIP"),
			col("l_commitdate").Lt(col("l_receiptdate")),
			col("l_shipdate").Lt(col("l_commitdate")),
			during("l_receiptdate", date(1994, 1, 1), date(1995, 1, 1)),
		).
		GroupBy("l_shipmode").
		Agg(urgent.Sum().As("high_line_count"), urgent.Not().Sum().As("low_line_count")).
		Sort("l_shipmode")
}

// Q13 counts customers by their number of orders.
func Q13(table Tables) *frame.Frame {
	ordinary := table("orders").Filter(col("o_comment").Str().Like("%special%requests%").Not())
	return table("customer").
		LeftJoin(ordinary, match("c_custkey", "o_custkey")).
		GroupBy("c_custkey").
		Agg(col("o_orderkey").Count().As("c_count")).
		GroupBy("c_count").
		Agg(frame.Count().As("custdist")).
		Sort(col("custdist").Desc(), col("c_count").Desc())
}

// Q14 gives the percentage of a month's revenue that came from promoted parts.
func Q14(table Tables) *frame.Frame {
	promoted := frame.When(col("p_type").Str().StartsWith("PROMO")).Then(discountedPrice).Otherwise(0)
	return table("lineitem").
		Join(table("part"), match("l_partkey", "p_partkey")).
		Filter(during("l_shipdate", date(1995, 9, 1), date(1995, 10, 1))).
		Agg(promoted.Sum().Mul(100).Div(discountedPrice.Sum()).As("promo_revenue"))
}

// Q15 finds the suppliers with the highest revenue of a quarter.
func Q15(table Tables) *frame.Frame {
	revenue := table("lineitem").
		Filter(during("l_shipdate", date(1996, 1, 1), date(1996, 4, 1))).
		GroupBy("l_suppkey").
		Agg(discountedPrice.Sum().As("total_revenue"))
	return table("supplier").
		Join(revenue, match("s_suppkey", "l_suppkey")).
		Join(revenue.Agg(col("total_revenue").Max()), frame.On("total_revenue")).
		Select("s_suppkey", "s_name", "s_address", "s_phone", "total_revenue").
		Sort("s_suppkey")
}

// Q16 counts the suppliers without complaints for each kind of part.
func Q16(table Tables) *frame.Frame {
	complaints := table("supplier").Filter(col("s_comment").Str().Like("%Customer%Complaints%"))
	return table("partsupp").
		Join(table("part"), match("ps_partkey", "p_partkey")).
		AntiJoin(complaints, match("ps_suppkey", "s_suppkey")).
		Filter(
			col("p_brand").Ne("Brand#45"),
			col("p_type").Str().StartsWith("MEDIUM POLISHED").Not(),
			col("p_size").IsIn(49, 14, 23, 45, 19, 3, 36, 9),
		).
		GroupBy("p_brand", "p_type", "p_size").
		Agg(col("ps_suppkey").NUnique().As("supplier_cnt")).
		Sort(col("supplier_cnt").Desc(), "p_brand", "p_type", "p_size")
}

// Q17 gives the yearly revenue from orders far below a part's usual quantity.
func Q17(table Tables) *frame.Frame {
	small := table("lineitem").GroupBy("l_partkey").Agg(col("l_quantity").Mean().Mul(0.2).As("small"))
	return table("lineitem").
		Join(table("part"), match("l_partkey", "p_partkey")).
		Join(small, frame.On("l_partkey")).
		Filter(col("p_brand").Eq("Brand#23"), col("p_container").Eq("MED BOX"), col("l_quantity").Lt(col("small"))).
		Agg(col("l_extendedprice").Sum().Div(7).As("avg_yearly"))
}

// Q18 finds the largest orders and their customers.
func Q18(table Tables) *frame.Frame {
	quantity := col("l_quantity").Sum().As("quantity")
	large := table("lineitem").GroupBy("l_orderkey").Agg(quantity).Filter(col("quantity").Gt(300))
	return table("customer").
		Join(table("orders"), match("c_custkey", "o_custkey")).
		Join(table("lineitem"), match("o_orderkey", "l_orderkey")).
		SemiJoin(large, match("o_orderkey", "l_orderkey")).
		GroupBy("c_name", "c_custkey", "o_orderkey", "o_orderdate", "o_totalprice").
		Agg(quantity).
		Sort(col("o_totalprice").Desc(), "o_orderdate").
		Limit(100)
}

// Q19 sums the revenue from three kinds of parts that were flown and delivered in person.
func Q19(table Tables) *frame.Frame {
	kind := func(brand string, quantity, size int, containers ...frame.Operand) frame.Expr {
		return col("p_brand").Eq(brand).
			And(col("p_container").IsIn(containers...)).
			And(col("l_quantity").Between(quantity, quantity+10)).
			And(col("p_size").Between(1, size))
	}
	return table("lineitem").
		Join(table("part"), match("l_partkey", "p_partkey")).
		Filter(
			kind("Brand#12", 1, 5, "SM CASE", "SM BOX", "SM PACK", "SM PKG").
				Or(kind("Brand#23", 10, 10, "MED BAG", "MED BOX", "MED PKG", "MED PACK")).
				Or(kind("Brand#34", 20, 15, "LG CASE", "LG BOX", "LG PACK", "LG PKG")),
			col("l_shipmode").IsIn("AIR", "AIR REG"),
			col("l_shipinstruct").Eq("DELIVER IN PERSON"),
		).
		Agg(discountedPrice.Sum().As("revenue"))
}

// Q20 finds a nation's suppliers that have too much of some parts in stock.
func Q20(table Tables) *frame.Frame {
	forest := table("part").Filter(col("p_name").Str().StartsWith("forest"))
	shipped := table("lineitem").
		Filter(during("l_shipdate", date(1994, 1, 1), date(1995, 1, 1))).
		GroupBy("l_partkey", "l_suppkey").
		Agg(col("l_quantity").Sum().As("shipped"))
	excess := table("partsupp").
		SemiJoin(forest, match("ps_partkey", "p_partkey")).
		Join(shipped, match("ps_partkey", "l_partkey"), match("ps_suppkey", "l_suppkey")).
		Filter(col("ps_availqty").Gt(col("shipped").Mul(0.5)))
	return table("supplier").
		Join(table("nation"), match("s_nationkey", "n_nationkey")).
		SemiJoin(excess, match("s_suppkey", "ps_suppkey")).
		Filter(col("n_name").Eq("CANADA")).
		Select("s_name", "s_address").
		Sort("s_name")
}

// Q21 finds the suppliers that alone were late in orders with several suppliers.
func Q21(table Tables) *frame.Frame {
	late := table("lineitem").Filter(col("l_receiptdate").Gt(col("l_commitdate")))
	sameOrder, otherSupplier := frame.On("l_orderkey"), frame.Where(frame.Left("l_suppkey").Ne(frame.Right("l_suppkey")))
	return table("supplier").
		Join(late, match("s_suppkey", "l_suppkey")).
		Join(table("orders"), match("l_orderkey", "o_orderkey")).
		Join(table("nation"), match("s_nationkey", "n_nationkey")).
		SemiJoin(table("lineitem"), sameOrder, otherSupplier).
		AntiJoin(late, sameOrder, otherSupplier).
		Filter(col("o_orderstatus").Eq("F"), col("n_name").Eq("SAUDI ARABIA")).
		GroupBy("s_name").
		Agg(frame.Count().As("numwait")).
		Sort(col("numwait").Desc(), "s_name").
		Limit(100)
}

// Q22 counts, by country code, the customers with a high balance and no orders.
func Q22(table Tables) *frame.Frame {
	balance := col("c_acctbal")
	customers := table("customer").
		WithColumns(col("c_phone").Str().Head(2).As("cntrycode")).
		Filter(col("cntrycode").IsIn("13", "31", "23", "29", "30", "18", "17"))
	return customers.
		CrossJoin(customers.Filter(balance.Gt(0)).Agg(balance.Mean().As("usual"))).
		AntiJoin(table("orders"), match("c_custkey", "o_custkey")).
		Filter(balance.Gt(col("usual"))).
		GroupBy("cntrycode").
		Agg(frame.Count().As("numcust"), balance.Sum().As("totacctbal")).
		Sort("cntrycode")
}
