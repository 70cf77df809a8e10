package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

// edgeValues gives each column's type and values; NULL is added to all.
var edgeValues = []struct{ name, sqlType, values string }{
	{"flag", "BOOLEAN", "true,false"},
	{"i8", "TINYINT", "-128,-1,0,1,127"},
	{"i32", "INTEGER", "-2147483648,-7,0,1,2147483647"},
	{"i64", "BIGINT", "-9223372036854775808,-1,0,1,9007199254740993,9223372036854775807"},
	{"u64", "UBIGINT", "0,1,9223372036854775807,9223372036854775808,18446744073709551615"},
	{"small", "BIGINT", "-2147483648,-7,-1,0,2,2147483647"},
	{"f32", "FLOAT", "-inf,-0.0,0.0,0.5,1,nan"},
	{"f64", "DOUBLE", "-inf,-7.5,-0.0,0.0,5e-324,1,1.7976931348623157e308,inf,nan"},
	{"finite", "DOUBLE", "-7.5,-0.0,0.0,0.1,1"},
	{"cents", "DECIMAL(9,2)", "-9999999.99,-0.01,0,0.05,1,9999999.99"},
	{"wide", "DECIMAL(28,6)", "-9999999999999999999999.999999,0,0.000001,0.05,1"},
	{"str", "VARCHAR", ",a,A,a ,abcdefg,abcdefgh,abcdefghijklmnopq,abcdefghijklmnopr,é,日本語,🏹"},
	{"day", "DATE", "0001-01-01,1969-12-31,1970-01-01,2024-02-29,9999-12-31"},
	{"stamp", "TIMESTAMP", "1969-12-31 23:59:59.999999,1970-01-01,2024-02-29,9999-12-31 23:59:59"},
}

// edgeData has a row for each pair of positions in those lists. Column x takes its
// value from the first and x2 from the second, so any x meets any y2 in all ways.
func edgeData() *dataset {
	const longest = 12
	columns := []string{"i AS id", fmt.Sprintf("i // %d AS part", longest)}
	for _, c := range edgeValues {
		list := fmt.Sprintf("string_split(%s, ',')", sqlText(c.values))
		columns = append(columns,
			fmt.Sprintf("%s[i // %d + 1]::%s AS %s", list, longest, c.sqlType, c.name),
			fmt.Sprintf("%s[i %% %d + 1]::%s AS %s2", list, longest, c.sqlType, c.name))
	}
	return &dataset{"edge", fmt.Sprintf("CREATE TABLE edge AS SELECT %s FROM range(%d) r(i)", strings.Join(columns, ", "), longest*longest)}
}

// A twin is one expression in both languages.
type twin struct {
	sql  string
	expr frame.Expr
}

type operator struct {
	sql   string
	apply func(frame.Expr, frame.Operand) frame.Expr
}

// onPairs applies each operator to each pair of columns, written "x:y".
func onPairs(operators []operator, pairs string) (twins []twin) {
	for pair := range strings.FieldsSeq(pairs) {
		x, y, _ := strings.Cut(pair, ":")
		for _, o := range operators {
			twins = append(twins, twin{fmt.Sprintf(o.sql, x, y+"2"), o.apply(frame.Col(x), frame.Col(y+"2"))})
		}
	}
	return twins
}

func onColumns(sql string, apply func(frame.Expr) frame.Expr, columns string) (twins []twin) {
	for name := range strings.FieldsSeq(columns) {
		twins = append(twins, twin{fmt.Sprintf(sql, name), apply(frame.Col(name))})
	}
	return twins
}

func TestExpressionsMatchDuckDB(t *testing.T) {
	t.Parallel()
	type e = frame.Expr
	col := frame.Col
	comparisons := []operator{{"%s = %s", e.Eq}, {"%s <> %s", e.Ne}, {"%s < %s", e.Lt}, {"%s <= %s", e.Le}, {"%s > %s", e.Gt}, {"%s >= %s", e.Ge}}
	arithmetic := []operator{{"%s + %s", e.Add}, {"%s - %s", e.Sub}, {"%s * %s", e.Mul}, {"%s / %s", e.Div}}
	// An exact remainder by zero is an error in Quiver, so both sides guard against it.
	remainder := []operator{{"CASE WHEN %[2]s <> 0 THEN %[1]s %% %[2]s END", func(x e, y frame.Operand) e {
		return frame.When(frame.Lit(y).Ne(0)).Then(x.Mod(y)).Otherwise(nil)
	}}}
	const all = "flag2 i82 i642 u642 f322 f642 cents2 wide2 str2 day2 stamp2"
	const summable = "i82 i322 small2 f322 finite2 cents2 wide2"
	aggregates := slices.Concat(
		[]twin{{"count(*)", frame.Count()}, {"sum(flag2::INT)", col("flag2").Sum()}, {"sum(i642)", col("i642").Sum()}, {"sum(f64)", col("f64").Sum()}},
		onColumns("count(%s)", e.Count, "flag f642 str"), onColumns("min(%s)", e.Min, all+" str f64"), onColumns("max(%s)", e.Max, all+" str f64"),
		onColumns("sum(%s)", e.Sum, summable+" cents"), onColumns("avg(%s)", e.Mean, summable+" i642 u642 small"))
	few := []twin{{"count(*)", frame.Count()}, {"sum(small2)", col("small2").Sum()}, {"avg(cents2)", col("cents2").Mean()}, {"min(str2)", col("str2").Min()}}

	project := func(f *frame.Frame, es []e) *frame.Frame { return f.Select("id", es) }
	group := func(key string) func(*frame.Frame, []e) *frame.Frame {
		return func(f *frame.Frame, es []e) *frame.Frame { return f.GroupBy(key).Agg(es...).Sort(key) }
	}
	const projected = "SELECT id, %s FROM edge"
	kernels := []struct {
		name, sql string
		chain     func(*frame.Frame, []e) *frame.Frame
		twins     []twin
	}{
		{"comparisons", projected, project, onPairs(comparisons, "flag:flag i64:i64 u64:u64 f32:f32 f64:f64 wide:wide str:str day:day")},
		{"mixed comparisons", projected, project, onPairs(comparisons, "i8:i32 i64:u64 u64:i8 i64:f64 f32:f64 cents:wide i64:cents cents:f64 day:stamp")},
		{"arithmetic", projected, project, slices.Concat(
			onPairs(arithmetic, "small:small i8:small small:i32 f32:f32 f64:f64 f32:f64 i64:f64 cents:cents cents:wide cents:i8 wide:i8 cents:f64"),
			onPairs(remainder, "small:small i32:i64 u64:u64 i8:u64 cents:wide cents:small"),
			onPairs([]operator{{"%s %% %s", e.Mod}}, "f64:f64 small:finite"),
			onColumns("-%s", e.Neg, "small f32 f64 wide"))},
		{"logic and literals", projected, project, slices.Concat(
			onPairs([]operator{{"%s AND %s", e.And}, {"%s OR %s", e.Or}}, "flag:flag"),
			onPairs([]operator{{"coalesce(%s, %s)", e.FillNull}}, "flag:flag i8:i64 i64:u64 small:f64 cents:wide str:str day:stamp"),
			onColumns("%s IS NULL", e.IsNull, "flag f64 str"), onColumns("%s IS NOT NULL", e.IsNotNull, "flag f64 str"),
			[]twin{
				{"NOT flag", col("flag").Not()},
				{"small BETWEEN i82 AND i322", col("small").Between(col("i82"), col("i322"))},
				{"cents BETWEEN 0.05 AND 1", col("cents").Between(0.05, 1)},
				{"cents * 0.05", col("cents").Mul(frame.Decimal("0.05"))},
				{"small < 1.5", col("small").Lt(1.5)}, {"i8 < 1000", col("i8").Lt(1000)}, {"u64 > -1", col("u64").Gt(-1)},
				{"f64 = 0", col("f64").Eq(0)}, {"i64 = NULL", col("i64").Eq(nil)},
				{"str = ''", col("str").Eq("")}, {"str >= 'é'", col("str").Ge("é")},
				{"day <= '1970-01-01'", col("day").Le("1970-01-01")}, {"stamp < DATE '1970-01-01'", col("stamp").Lt(frame.Date(1970, 1, 1))},
				{"coalesce(i8, small2, 5)", frame.Coalesce(col("i8"), col("small2"), 5)},
				{"CASE WHEN flag THEN str2 WHEN f642 > 0 THEN 'ü' END", frame.When(col("flag")).Then(col("str2")).When(col("f642").Gt(0)).Then("ü").Otherwise(nil)},
				{"CASE WHEN i64 < 2 THEN i64 + 1 ELSE 0 END", frame.When(col("i64").Lt(2)).Then(col("i64").Add(1)).Otherwise(0)},
			})},
		{"aggregates", "SELECT part, %s FROM edge GROUP BY part ORDER BY part", group("part"), aggregates},
		{"float keys", "SELECT f64, %s FROM edge GROUP BY f64 ORDER BY f64", group("f64"), few},
		{"text keys", "SELECT str, %s FROM edge GROUP BY str ORDER BY str", group("str"), few},
		{"no rows", "SELECT 0, %s FROM edge WHERE id < 0", func(f *frame.Frame, es []e) *frame.Frame {
			return f.Filter(col("id").Lt(0)).Agg(append([]e{frame.Count().As("n")}, es...)...)
		}, few},
	}

	r, err := newRunner(t.Context(), tinyConfig(t))
	require.NoError(t, err)
	defer r.close()
	data := edgeData()
	for _, k := range kernels {
		t.Run(k.name, func(t *testing.T) {
			var texts []string
			var exprs []e
			for i, tw := range k.twins {
				texts, exprs = append(texts, tw.sql), append(exprs, tw.expr.As(fmt.Sprint("e", i)))
			}
			q := &query{
				data: data, sql: fmt.Sprintf(k.sql, strings.Join(texts, ", ")),
				chain: func(table tables) *frame.Frame { return k.chain(table("edge"), exprs) },
			}
			if k.sql == projected {
				q.sql += " ORDER BY id" // which Quiver keeps unasked
			}
			want, got := rowsFrom(t, r, oracleName, q), rowsFrom(t, r, quiverName, q)
			require.Len(t, got, len(want))
			for column, text := range append([]string{"the key"}, texts...) {
				for i := range want {
					if !assert.True(t, got[i][column].matches(want[i][column]), "%s at key %v: got %v, want %v", text, want[i][0], got[i][column], want[i][column]) {
						break
					}
				}
			}
		})
	}
}

func rowsFrom(t *testing.T, r *runner, peer string, q *query) []row {
	t.Helper()
	s, err := r.session(t.Context(), peer, q)
	require.NoError(t, err)
	out, err := s.run(t.Context(), q)
	require.NoError(t, err, peer)
	got, err := out.read(t.Context())
	require.NoError(t, err)
	return got.rows
}
