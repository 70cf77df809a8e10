package queries

import (
	"fmt"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

// columns has the integers, decimals, dates and texts that the queries read of each table.
var columns = map[string][4]string{
	"customer": {"c_custkey c_nationkey", "c_acctbal", "", "c_name c_address c_phone c_mktsegment c_comment"},
	"lineitem": {"l_orderkey l_partkey l_suppkey", "l_quantity l_extendedprice l_discount l_tax",
		"l_shipdate l_commitdate l_receiptdate", "l_returnflag l_linestatus l_shipinstruct l_shipmode"},
	"nation":   {"n_nationkey n_regionkey", "", "", "n_name"},
	"orders":   {"o_orderkey o_custkey o_shippriority", "o_totalprice", "o_orderdate", "o_orderstatus o_orderpriority o_comment"},
	"part":     {"p_partkey p_size", "", "", "p_name p_mfgr p_brand p_type p_container"},
	"partsupp": {"ps_partkey ps_suppkey ps_availqty", "ps_supplycost", "", ""},
	"region":   {"r_regionkey", "", "", "r_name"},
	"supplier": {"s_suppkey s_nationkey", "s_acctbal", "", "s_name s_address s_phone s_comment"},
}

var kinds = [4]struct {
	dataType arrow.DataType
	values   string
}{
	{arrow.PrimitiveTypes.Int64, `[1, 2, 50]`},
	{&arrow.Decimal128Type{Precision: 15, Scale: 2}, `["0.06", "12", "350"]`},
	{arrow.FixedWidthTypes.Date32, `["1992-01-01", "1995-06-17", "1998-12-01"]`},
	{arrow.BinaryTypes.String, `["A", "some longer text", "z"]`},
}

var results = []string{
	"l_returnflag l_linestatus sum_qty sum_base_price sum_disc_price sum_charge avg_qty avg_price avg_disc count_order",
	"s_acctbal s_name n_name p_partkey p_mfgr s_address s_phone s_comment",
	"l_orderkey revenue o_orderdate o_shippriority",
	"o_orderpriority order_count",
	"n_name revenue",
	"revenue",
	"supp_nation cust_nation l_year revenue",
	"o_year mkt_share",
	"nation o_year sum_profit",
	"c_custkey c_name revenue c_acctbal n_name c_address c_phone c_comment",
	"ps_partkey value",
	"l_shipmode high_line_count low_line_count",
	"c_count custdist",
	"promo_revenue",
	"s_suppkey s_name s_address s_phone total_revenue",
	"p_brand p_type p_size supplier_cnt",
	"avg_yearly",
	"c_name c_custkey o_orderkey o_orderdate o_totalprice quantity",
	"revenue",
	"s_name s_address",
	"s_name numwait",
	"cntrycode numcust totacctbal",
}

func tinyTable(t *testing.T, name string) *frame.Frame {
	var fields []arrow.Field
	var arrays []arrow.Array
	for i, names := range columns[name] {
		values, _, err := array.FromJSON(memory.DefaultAllocator, kinds[i].dataType, strings.NewReader(kinds[i].values))
		require.NoError(t, err)
		for column := range strings.FieldsSeq(names) {
			fields, arrays = append(fields, arrow.Field{Name: column, Type: kinds[i].dataType}), append(arrays, values)
		}
	}
	return frame.FromRecord(array.NewRecord(arrow.NewSchema(fields, nil), arrays, -1))
}

// The answers are checked in the module bench, which can generate the data.
func TestQueriesHaveTheirColumnsAndAPlan(t *testing.T) {
	require.Len(t, All, len(results))
	for i, query := range All {
		t.Run(fmt.Sprint("Q", i+1), func(t *testing.T) {
			chain := query(func(name string) *frame.Frame { return tinyTable(t, name) })
			schema, err := chain.Schema()
			require.NoError(t, err)
			var names []string
			for _, f := range schema.Fields() {
				names = append(names, f.Name)
			}
			require.Equal(t, results[i], strings.Join(names, " "))
			source, err := chain.Explain(frame.StageCPP)
			require.NoError(t, err)
			require.Contains(t, source, "#include")
		})
	}
}
