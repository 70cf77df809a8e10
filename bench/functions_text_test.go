package main

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/quiver-frame/quiver/frame"
)

// textScript crosses texts with needles. Over those rows, n and m meet in all ways.
const textScript = `CREATE TABLE words AS
	SELECT s, t, encode(s) AS bs, encode(t) AS bt, n, m
	FROM unnest([NULL, '', 'a', 'aaa', 'a,b,,c', ' -42 ', '-7', '+7', 'Straße', 'İstanbul ſǅȺ', '日本語,é🏹', 'a%_\', chr(160) || 'a' || chr(9),
			'The quick brown fox, a lazy dog,' || chr(10) || 'and 12 or 345 QUICK others']) a(s),
		unnest([NULL, '', 'a', 'aa', ',', 'é🏹', ' -', 'quick', '%', '_', 'a%', '%A%', '%,_%', '_t%_', 'a\%\_%', '%a%o%s']) b(t),
		unnest([NULL, -70, -4, -1, 0, 1, 2, 5, 9]) c(n), unnest([NULL, -3, 0, 2, 68]) d(m)`

func init() {
	col := frame.Col
	s, bs, t, bt, n, m := col("s").Str(), col("bs").Str(), col("t"), col("bt"), col("n"), col("m")
	const white = "' ' || chr(9) || chr(10) || chr(160)"
	const ascii = "if(strlen(s) = length(s), s, NULL)"
	asciiBytes := frame.When(s.LenBytes().Eq(s.LenChars())).Then(col("bs")).Otherwise(nil).Str()
	fill := frame.When(t.Ne("")).Then(t).Otherwise(nil)
	unlessNull := func(sql string) string { return "if(s || t || n IS NULL, NULL, " + sql + ")" }

	var likes []twin
	for _, p := range []string{"", "%", "a", "_", "a%", "%a", "%a%", "%quick%dog%", "%,_,%", "__語%_", "%_a_%_", `%\`, "a%a%a", "a%aa%a", "%STRA_E", "i%"} {
		likes = append(likes, twin{"s LIKE " + sqlText(p), s.Like(p)}, twin{"s ILIKE " + sqlText(p), s.ILike(p)})
	}
	var regexes []twin
	for _, p := range []string{`(a)`, `(\d+)(?: or)?`, `(?i)\b(qu\w+)`, `^(\pL*)`, `(?m)(.),$`, `([^a-z]{2,})`, `(a|aa|aaa)$`} {
		q := sqlText(p)
		regexes = append(regexes,
			twin{"regexp_matches(s, " + q + ")", s.Matches(p)},
			twin{"if(regexp_matches(s, " + q + "), regexp_extract(s, " + q + ", 1), NULL)", s.Extract(p, 1)},
			twin{"regexp_replace(s, " + q + `, '<\1|\0>')`, s.ReplaceRegex(p, "<$1|$0>")},
			twin{"regexp_replace(s, " + q + `, '\1$', 'g')`, s.ReplaceAllRegex(p, "$1$$")},
			twin{"len(regexp_extract_all(s, " + q + "))", s.CountMatches(p)})
	}

	registerTopic("text",
		twinGroup{name: "edges", project: []twin{
			{"length(str)", col("str").Str().LenChars()},
			{"strlen(str)", col("str").Str().LenBytes()},
			{"octet_length(bytes)", col("bytes").Str().LenBytes()},
			{"left(str, small2)", col("str").Str().Head(col("small2"))},
			{"right(str, i32)", col("str").Str().Tail(col("i32"))},
			{"contains(str, str2)", col("str").Str().Contains(col("str2"))},
			{"bytes || bytes2", frame.ConcatStr("", col("bytes"), col("bytes2"))},
			{"concat_ws('/', str, i64, flag2, cents2)", frame.ConcatStrSkipNulls("/", col("str"), col("i64"), col("flag2"), col("cents2"))},
			{"upper(NULL)", frame.Lit(nil).Str().ToUppercase()},
			{"str LIKE NULL", col("str").Str().Like(nil)},
		}},
		twinGroup{name: "parts", script: textScript, project: []twin{
			{"substring(s, if(n < 0, n, n + 1), if(m < 0, 0, m))", s.Slice(n, m)},
			{"substring(s, if(n < 0, n, n + 1))", s.Slice(n, nil)},
			{"substring(s, 2)", s.Slice(1, math.MaxInt64)},
			{"left(s, n)", s.Head(n)},
			{"right(s, n)", s.Tail(n)},
			{"encode(right(" + ascii + ", n))", asciiBytes.Tail(n)},
			{"trim(s, " + white + ")", s.StripChars()},
			{"ltrim(s, " + white + ")", s.StripCharsStart()},
			{"rtrim(s, " + white + ")", s.StripCharsEnd()},
			{"trim(s, t)", s.StripChars(t)},
			{"ltrim(s, t || 'T')", s.StripCharsStart(t, "T")},
			{"rtrim(s, t)", s.StripCharsEnd(t)},
			{"if(NOT starts_with(s, t), s, substring(s, length(t) + 1))", s.StripPrefix(t)},
			{"if(NOT ends_with(s, t), s, left(s, length(s) - length(t)))", s.StripSuffix(t)},
			{"split_part(s, t, n)", s.SplitPart(t, n)},
			{"contains(s, t)", s.Contains(t)},
			{"contains(s, t)", bs.Contains(bt)},
			{"starts_with(s, t)", s.StartsWith(t)},
			{"ends_with(s, t)", s.EndsWith(t)},
			{"nullif(instr(s, t), 0) - 1", s.Find(t)},
			{"strlen(left(s, nullif(instr(s, t), 0) - 1))", bs.Find(bt)},
		}},
		twinGroup{name: "built", script: textScript, project: []twin{
			{"upper(s)", s.ToUppercase()},
			{"lower(s)", s.ToLowercase()},
			{"reverse(s)", s.Reverse()},
			{"repeat(s, n)", s.Repeat(n)},
			{"repeat(bs, n)", bs.Repeat(n)},
			{unlessNull("lpad(s, greatest(n, length(s))::INT, nullif(t, ''))"), s.PadStart(n, fill)},
			{unlessNull("rpad(s, greatest(n, length(s))::INT, nullif(t, ''))"), s.PadEnd(n, fill)},
			{"regexp_extract(s, '^[+-]') || repeat('0', n - length(s)) || regexp_replace(s, '^[+-]', '')", s.ZFill(n)},
			{"s || ', ' || t || ', ' || n", frame.ConcatStr(", ", col("s"), t, n)},
			{"concat(s, t, NULL)", frame.ConcatStrSkipNulls("", col("s"), t, nil)},
			{"concat_ws(',', s, t, n)", frame.ConcatStrSkipNulls(",", col("s"), t, n)},
			{"replace(s, t, 'longer')", s.ReplaceAll(t, "longer")},
			{"encode(replace(s, t, ''))", bs.ReplaceAll(bt, "")},
			{"if(t = '' OR NOT contains(s, t), s, left(s, instr(s, t) - 1) || '#' || substring(s, instr(s, t) + length(t)))", s.Replace(t, "#")},
		}},
		twinGroup{name: "like", script: textScript, where: twin{"n = 0", n.Eq(0)}, project: append(likes,
			twin{"s LIKE t", s.Like(t)},
			twin{"s ILIKE t", s.ILike(t)},
			twin{`s LIKE t ESCAPE '\'`, s.LikeEscape(t, '\\')},
			twin{`s ILIKE t ESCAPE '\'`, s.ILikeEscape(t, '\\')},
			twin{`s LIKE '%!%!_%' ESCAPE '!'`, s.LikeEscape("%!%!_%", '!')},
			twin{`s ILIKE 'A%%__' ESCAPE '%'`, s.ILikeEscape("A%%__", '%')},
		)},
		twinGroup{name: "regex", script: textScript, where: twin{"n = 0", n.Eq(0)}, project: regexes},
		twinGroup{name: "keys", script: textScript,
			sql: "SELECT left(t, 2), length(t), count(*) FROM words WHERE lower(s) LIKE '%a%' GROUP BY ALL",
			chain: func(table tables) *frame.Frame {
				return table("words").Filter(s.ToLowercase().Str().Like("%a%")).
					GroupBy(t.Str().Head(2), t.Str().LenChars().As("length")).Agg(frame.Count())
			}},
		twinGroup{name: "refused", script: textScript, failing: []twin{
			{"lpad(s, 5, '')", s.PadStart(5, "")},
			{`s LIKE 'a!' ESCAPE '!'`, s.LikeEscape("a!", '!')},
			{"regexp_matches(s, '(')", s.Matches("(")},
		}},
		textByName(
			"substring(s, n)", "substring(s, n, m)", "instr(s, t)", "trim(s)", "ltrim(s)", "rtrim(s)",
			`lpad(s, n, 'é-')`, `rpad(s, n, '*')`, "concat_ws(t, s, null, t)", "concat(s, n)",
			`regexp_matches(s, 'quick o', 'i')`, `regexp_matches(s, ',.a', 's')`, `regexp_matches(s, '+7', 'l')`, `regexp_full_match(s, 'a|aaa|')`,
			`regexp_extract(s, '\d+')`, `regexp_extract(s, '(x)?(Q\w+)', 2, 'i')`, `regexp_extract(s, '(x)?a', 1)`, `regexp_extract(s, 'a', 3)`,
			`regexp_replace(s, '(\w)(\w)', '\2\\\1$1')`, `regexp_replace(s, 'A*', '-', 'gi')`),
	)
}

// textByName compares the functions that have no method, but are called by name as in SQL.
func textByName(calls ...string) twinGroup {
	spelled := make([]string, len(calls))
	for i, call := range calls {
		call = strings.NewReplacer(`\`, `\\`, "'", `"`).Replace(call)
		spelled[i] = textOperand.ReplaceAllString(call, "${1}words.$2")
	}
	program := fmt.Sprintf("for i ∈ words.row\n  (%s)", strings.Join(spelled, ", "))
	return twinGroup{
		name: "by_name", script: textScript, ordered: true, program: program,
		sql: "SELECT " + strings.Join(calls, ", ") + " FROM (SELECT * REPLACE (n::INT AS n) FROM words ORDER BY rowid)",
		chain: func(table tables) *frame.Frame {
			result, err := frame.ALIR(program, map[string]*frame.Frame{"words": table("words")}).Collect()
			if err != nil {
				panic(err)
			}
			return result.Lazy()
		},
	}
}

var textOperand = regexp.MustCompile(`(\(|, )([stnm])\b`)
