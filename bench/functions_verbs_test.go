package main

import (
	"time"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/frame"
)

const verbsScript = `
CREATE TABLE lists AS FROM (VALUES (1, [1, NULL, 3], ['a'], {'x': 1, 'y': 'p'}), (2, [], [], NULL), (3, NULL, ['b', 'é'], {'x': NULL, 'y': 'q'}), (4, NULL, NULL, NULL)) v(id, xs, ys, s);
CREATE TABLE trades AS SELECT i AS id, nullif(i % 4, 3) AS k, TIMESTAMP '2024-01-01' + to_seconds(nullif(i * 7 % 53, 5)) AS t FROM range(200) r(i);
CREATE TABLE quotes AS SELECT i AS quote, nullif(i % 5, 4)::INT AS k, (TIMESTAMP '2024-01-01' + to_seconds(nullif(3 + i * 11 % 47, 14)))::TIMESTAMP_MS AS u, nullif(i % 3, 0)::TEXT AS note FROM range(40) r(i);
`

func init() {
	col := frame.Col
	type f = *frame.Frame
	on := func(table, script string) func(name, sql string, chain func(f) f) twinGroup {
		return func(name, sql string, chain func(f) f) twinGroup {
			return twinGroup{name: name, script: script, sql: sql, ordered: true, chain: func(t tables) f { return chain(t(table)) }}
		}
	}
	edge, lists := on("edge", ""), on("lists", verbsScript)
	asof := func(name, sql string, options ...frame.JoinOption) twinGroup {
		return twinGroup{name: "asof " + name, script: verbsScript, sql: sql + " ORDER BY id", ordered: true, chain: func(t tables) f {
			return t("trades").AsofJoin(t("quotes"), options...)
		}}
	}
	const nearest = `SELECT id, trades.k, t, quote, u, note FROM trades LEFT JOIN LATERAL (FROM quotes q WHERE q.k = trades.k AND abs(epoch(u) - epoch(t)) <= 2
		ORDER BY abs(epoch(u) - epoch(t)), u LIMIT 1) ON true`
	const joined = "SELECT id, trades.k, t, quote, u, note FROM trades ASOF LEFT JOIN quotes ON trades.k = quotes.k AND "
	pivot := edge("pivot", `SELECT flag, sum(id) FILTER (i82 = -128), sum(id) FILTER (i82 = -1), sum(id) FILTER (i82 = 0), sum(id) FILTER (i82 = 1),
		sum(id) FILTER (i82 = 127), sum(id) FILTER (i82 IS NULL) FROM edge GROUP BY flag`, func(d f) f { return d.Pivot("i82", "flag", col("id").Sum()) })
	pivot.ordered = false
	registerTopic("verbs", pivot,
		edge("slices", "(SELECT id FROM edge ORDER BY id LIMIT 5 OFFSET 7) UNION ALL (SELECT id FROM edge WHERE flag ORDER BY id OFFSET 9) UNION ALL SELECT id FROM edge WHERE id IN (140, 141) ORDER BY 1",
			func(d f) f {
				return d.Slice(7, 5).UnionAll(d.Filter(col("flag")).Tail(3)).UnionAll(d.Slice(-4, 2)).Select("id").Sort("id").Head(100)
			}),
		edge("top", "SELECT id FROM edge ORDER BY f642 DESC, str NULLS FIRST, id LIMIT 20", func(d f) f {
			return d.TopK(20, "f642", col("str").Asc().NullsFirst()).Select("id")
		}),
		edge("unique", "SELECT id, str, f64, i8 FROM edge QUALIFY row_number() OVER (PARTITION BY f642, flag, id // 100 ORDER BY id DESC) = 1 ORDER BY id", func(d f) f {
			return d.UniqueLast("f642", "flag", col("id").FloorDiv(100)).Select("id", "str", "f64", "i8")
		}),
		edge("drop nulls", "SELECT row_number() OVER (ORDER BY id) - 1, id FROM edge WHERE flag2 IS NOT NULL AND day IS NOT NULL ORDER BY id", func(d f) f {
			return d.DropNulls("flag2", "day").Select("id").WithRowIndex("n")
		}),
		edge("value counts", "SELECT f64, flag2, count(*) FROM edge GROUP BY ALL ORDER BY 3 DESC, 1, 2", func(d f) f { return d.ValueCounts("f64", "flag2") }),
		edge("unpivot", "SELECT id, variable, value FROM (SELECT id, cents, i82, small FROM edge) UNPIVOT INCLUDE NULLS (value FOR variable IN (cents, i82, small)) ORDER BY 1, 2",
			func(d f) f { return d.Select("id", "cents", "i82", "small").Unpivot(frame.All().Exclude("id")) }),
		edge("selections", "SELECT flag, max(COLUMNS('^(i8|u64)2?$')), min(str), min(str2), count(day), count(day2), min(span), min(span2), min(greatest(i82, small2)), count(cents) FROM edge GROUP BY flag ORDER BY flag",
			func(d f) f {
				return d.GroupBy("flag").Agg(
					frame.ColsMatching("^(i8|u64)2?$").Max().Prefix("max_"), frame.StringCols().Min(), frame.ColsOfType(arrow.FixedWidthTypes.Date32).Count().Suffix("_n"),
					frame.TemporalCols().Exclude(frame.ColsMatching("day|stamp|zoned|clock")).Min(), frame.MaxHorizontal(frame.Cols("i82", "small2")).Min().As("m"),
					frame.NumericCols().Exclude(frame.All().Exclude("cents")).Count(),
				).Sort("flag")
			}),
		lists("explode", "SELECT id, unnest(xs), unnest(ys) FROM lists", func(d f) f { return d.Drop("s").Explode("xs", "ys") }),
		lists("explode outer", "SELECT id, unnest(if(len(xs) > 0, xs, [NULL])), s.x, s.y FROM lists", func(d f) f { return d.Drop("ys").ExplodeOuter("xs").Unnest("s") }),
		lists("concat", "SELECT id, xs FROM lists UNION ALL BY NAME SELECT ys, id * 0.5 AS id FROM lists", func(d f) f {
			return frame.Concat(d.Select("id", "xs"), d.Select("ys", col("id").Mul(frame.Decimal("0.5"))))
		}),
		asof("backward", joined+"t >= u", frame.On("k"), frame.Backward("t", "u")),
		asof("forward", joined+"t <= u", frame.On("k"), frame.Forward("t", "u")),
		asof("before", joined+"t > u", frame.On("k"), frame.Where(col("u").Lt(col("t")))),
		asof("after", joined+"t < u", frame.On("k"), frame.Where(col("t").Lt(col("u")))),
		asof("nearest", nearest, frame.On("k"), frame.Nearest("t", "u"), frame.Tolerance(2*time.Second)),
	)
}
