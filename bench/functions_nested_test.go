package main

import (
	"fmt"
	"strings"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/storage"
)

// nestedScript makes lists and structs of the edge values, with NULLs at every depth.
func nestedScript() string {
	columns := []string{"id", "i82 AS place"}
	var fields []string
	for _, name := range strings.Fields(nestedElements) {
		columns = append(columns, name, name+"2",
			fmt.Sprintf("CASE id %% 7 WHEN 0 THEN NULL WHEN 1 THEN [] WHEN 2 THEN [%s] ELSE [%[1]s2, NULL, %[1]s] END AS %[1]s_list", name))
		fields = append(fields, fmt.Sprintf("%q: %[1]s", name))
	}
	columns = append(columns,
		"CASE WHEN id % 5 > 0 THEN {"+strings.Join(fields, ", ")+"} END AS record",
		"CASE WHEN id % 5 > 0 THEN [{'tags': str_list, 'n': i64}, NULL, {'tags': NULL, 'n': i642}] END AS records",
		"CASE WHEN id % 4 > 0 THEN [i32_list, NULL, [i322]] END AS lists")
	return edgeScript() + "; CREATE TABLE nested AS SELECT " + strings.Join(columns, ", ") + " FROM edge; DROP TABLE edge"
}

const nestedElements = "flag i8 i32 i64 u64 small f32 f64 finite cents wide str day stamp zoned clock span bytes"

func nestedReads() (twins []twin) {
	for _, name := range strings.Fields(nestedElements) {
		list := frame.Col(name + "_list")
		twins = append(twins,
			twin{name + "_list", list},
			twin{name + "_list[1]", list.List().First()},
			twin{name + "_list[-1]", list.List().Last()},
			twin{"record." + name, frame.Col("record").Struct().Field(name)})
	}
	return twins
}

func nestedSearches() (twins []twin) {
	pairs := strings.Fields("i8:i64 i64:i8 u64:i8 i8:u64 i32:finite finite:i32 f32:f64 cents:wide wide:cents cents:i8 i8:cents cents:finite day:stamp stamp:day")
	for _, name := range strings.Fields(nestedElements) {
		pairs = append(pairs, name+":"+name)
	}
	for _, pair := range pairs {
		list, value, _ := strings.Cut(pair, ":")
		twins = append(twins, twin{fmt.Sprintf("list_contains(%s_list, %s)", list, value), frame.Col(list + "_list").List().Contains(frame.Col(value))})
	}
	return twins
}

func init() {
	col := frame.Col
	texts, records, lists := col("str_list").List(), col("records").List(), col("lists").List()
	const splitScript = `CREATE TABLE t AS FROM (VALUES (''), (','), ('a'), ('a,'), (',a,,b'), ('aaa'), ('é,日本語,🏹'), ('a, b, c'), (repeat('x,', 31)), (repeat('y,', 32)), (repeat('é, z', 50)), (NULL)) a(s),
		(VALUES (''), (','), (', '), ('aa'), ('日'), ('longer than most'), (NULL)) b(sep)`
	pieces := col("s").Str().Split(col("sep"))
	registerTopic("nested",
		twinGroup{name: "read", script: nestedScript(), project: nestedReads()},
		twinGroup{name: "contains", script: nestedScript(), project: append(nestedSearches(),
			twin{"list_contains(cents_list, 0.05)", col("cents_list").List().Contains(0.05)},
			twin{"list_contains(i8_list, 1000)", col("i8_list").List().Contains(1000)},
			twin{"list_contains(day_list, DATE '2024-02-29')", col("day_list").List().Contains("2024-02-29")},
			twin{"list_contains(str_list, NULL)", texts.Contains(nil)})},
		twinGroup{name: "deep", script: nestedScript(), project: []twin{
			{"record", col("record")},
			{"records", col("records")},
			{"len(str_list)", texts.Len()},
			{"str_list[CASE WHEN place < 0 THEN place ELSE place::INT + 1 END]", texts.Get(col("place"))},
			{"str_list[2:3]", texts.Slice(1, 2)},
			{"str_list[-1:]", texts.Slice(-1, nil)},
			{"records[2:][2].n", records.Slice(1, nil).List().Get(1).Struct().Field("n")},
			{"records[1:2]", records.Slice(0, 2)},
			{"records[1]", records.First()},
			{"records[2].n", records.Get(1).Struct().Field("n")},
			{"records[1].tags", records.First().Struct().Field("tags")},
			{"records[1].tags[-1]", records.First().Struct().Field("tags").List().Last()},
			{"lists[1][3]", lists.First().List().Get(2)},
			{"len(lists[-1])", lists.Last().List().Len()},
			{"array_to_string(str_list, '→')", texts.Join("→")},
			{"array_to_string(str_list, '')", texts.Join("")},
			{"coalesce(lists[1], lists[3], i32_list)", frame.Coalesce(lists.First(), lists.Get(2), col("i32_list"))},
			{"CASE WHEN flag THEN str_list ELSE string_split(str, 'b') END", frame.When(col("flag")).Then(col("str_list")).Otherwise(col("str").Str().Split("b"))},
		}},
		twinGroup{name: "joined", script: nestedScript(),
			sql: "SELECT a.records, b.lists FROM (FROM nested WHERE flag) a FULL JOIN nested b ON a.id + 100 = b.id",
			chain: func(table tables) *frame.Frame {
				indexed := table("nested").Select("id", "lists").Indexed(frame.By(storage.Hash(), "id"))
				return table("nested").Filter(col("flag")).Select(col("id").Add(100), "records").FullJoin(indexed, frame.On("id")).Select("records", "lists")
			}},
		twinGroup{name: "split", script: splitScript, project: []twin{
			{"string_split(s, sep)", pieces},
			{"string_split(s, ',')", col("s").Str().Split(",")},
			{"len(string_split(s, sep))", pieces.List().Len()},
			{"string_split(s, sep)[2]", pieces.List().Get(1)},
			{"string_split(s, sep)[2:4]", pieces.List().Slice(1, 3)},
			{"list_contains(string_split(s, sep), 'a')", pieces.List().Contains("a")},
			{"array_to_string(string_split(s, sep), '+')", pieces.List().Join("+")},
		}},
	)
}
