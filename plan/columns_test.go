package plan_test

import (
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/plan"
)

func TestNumberRows(t *testing.T) {
	totals := orders.Select("total")
	fires, stays := patterns{`Scan order\(.*position`}, patterns{`Window`}
	check(t, []planCase{
		{name: "an index is the scan's position", chain: totals.WithRowIndex("n"), has: fires, lacks: stays},
		{name: "also through a computed column", chain: totals.Select(col("total").Add(1)).WithRowIndex("n"), has: fires, lacks: stays},
		{name: "the number of rows is a constant", chain: totals.Tail(3), has: patterns{`Filter .*position.*4000`}, lacks: stays},
		{name: "not after a filter", chain: totals.Filter(col("total").Gt(9)).WithRowIndex("n"), has: stays, lacks: fires},
		{name: "not within partitions", chain: orders.Select(frame.RowNumber().Over("customer")), has: stays, lacks: fires},
		{name: "not in another order", chain: totals.Select(frame.RowNumber().OrderBy("total")), has: stays, lacks: fires},
	})
}

// encoded has a dictionary-encoded column, in which each word comes twice, and its row numbers.
func encoded(t *testing.T, name string, words ...string) *frame.Frame {
	schema := arrow.NewSchema([]arrow.Field{
		{Name: name, Type: &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int32, ValueType: arrow.BinaryTypes.String}},
		{Name: name + "_id", Type: arrow.PrimitiveTypes.Int64},
	}, nil)
	b := array.NewRecordBuilder(memory.DefaultAllocator, schema)
	for i := range 2 * len(words) {
		require.NoError(t, b.Field(0).AppendValueFromString(words[i/2]))
		b.Field(1).(*array.Int64Builder).Append(int64(i))
	}
	return frame.FromRecord(b.NewRecord())
}

func TestUseCodes(t *testing.T) {
	cities, ports, city := encoded(t, "city", "Lima", "Oslo", "Pune", "Riga"), encoded(t, "port", "Oslo", "Suez"), col("city")
	decodes := patterns{`decode`}
	check(t, []planCase{
		{
			name:  "groups are by code, and the result looks the texts up",
			chain: cities.GroupBy("city").Agg(frame.Count()),
			has:   patterns{`Output city\[`},
			lacks: decodes,
		},
		{name: "extremes and sorts keep codes", chain: cities.Sort("city").Limit(3).Agg(city.Max()), has: patterns{`Output city\[`}, lacks: decodes},
		{name: "but joined strings need the texts", chain: cities.Agg(city.Str().Join(",")), has: decodes, lacks: patterns{`Output city\[`}},
		{name: "a condition is tested once for each code", chain: cities.Filter(city.Str().Contains("i")).Select("city_id"), has: patterns{`Filter once\(`}},
		{
			name:  "not one that reads another column too",
			chain: cities.Filter(city.Str().LenBytes().Gt(col("city_id"))).Select("city_id"),
			has:   decodes,
			lacks: patterns{`once`},
		},
		{
			name:  "a join translates the smaller dictionary",
			chain: cities.Join(ports, frame.Match("city", "port")).Select("city_id"),
			has:   patterns{`Join inner on lookup\(port, .*\) = city`},
			lacks: decodes,
		},
		{name: "but decodes to meet plain text", chain: cities.SemiJoin(customers, frame.Match("city", "name")).Select("city_id"), has: decodes},
		{name: "a set operation keeps one dictionary", chain: cities.Select("city").ExceptAll(cities.Select("city").Limit(3)), lacks: decodes},
		{name: "but decodes two", chain: cities.Select("city").UnionAll(ports.Select("port")), has: decodes},
		{name: "a column that is declared sorted stays text", chain: cities.SortedBy("city").Select("city"), lacks: patterns{`Output city\[`, `decode`}},
	})
}

func TestReadLate(t *testing.T) {
	large := rows(3*plan.CachedRows, func(i int64) order { return order{i, scattered(i, 100), scattered(i, 500), i / 100} })
	some, late := col("total").Gt(9), patterns{`Output .*\[position`}
	check(t, []planCase{
		{name: "a filter passes on positions", chain: large.Filter(some), has: patterns{`day\[position\]`, `Scan order\(total, position\)`}},
		{name: "not for few bytes", chain: large.Filter(some).Select("id"), lacks: late},
		{name: "not for few rows", chain: orders.Filter(some), lacks: late},
		{name: "top rows are fetched once they are known", chain: large.TopK(5, "total"), has: late},
		{name: "but not all the rows of a sort, which would be fetched at random", chain: large.Sort("total"), lacks: late},
		{name: "a small side of a large join", chain: large.LeftJoin(customers, byCustomer).Select("id", "name", "token"), has: patterns{`Output id, name\[position\]`}},
		{name: "not through an aggregate", chain: large.GroupBy(frame.All()).Agg(frame.Count()), lacks: late},
		{name: "not through a set operation", chain: large.UnionAll(large), lacks: late},
	})
}
