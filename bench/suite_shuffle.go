package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

func init() { suites["shuffle"] = shuffleSuite }

// shuffles is how many orders a query gets beside its own, at full scale.
const shuffles = 7

func shuffleSuite(ctx context.Context, _ *config, scale float64) ([]section, error) {
	cases, err := tpchQueries(ctx, scale)
	n := min(shuffles, scaled(10*shuffles, scale, 1))
	for i, q := range cases {
		written := *q
		for j, text := range shuffledTexts(q.sql, n, uint64(i)) {
			form := written
			form.name, form.sql = fmt.Sprint("shuffle ", j+1), text
			q.forms = append(q.forms, &form)
		}
	}
	times := func(m measurement) []time.Duration { return append(slices.Clone(m.forms), m.quiverTime()) }
	fastest := func(m measurement) time.Duration { return slices.Min(times(m)) }
	slowest := func(m measurement) time.Duration { return slices.Max(times(m)) }
	ratio := func(m measurement) float64 { return slowest(m).Seconds() / fastest(m).Seconds() }
	return []section{{
		title: "TPC-H with shuffled FROM lists",
		about: fmt.Sprintf("Scale factor %g. Each query that has a list of tables, as written and in up to %d other orders. "+
			"Where there is one plan, the ratio is noise.", scale, n),
		queries: slices.DeleteFunc(cases, func(q *query) bool { return len(q.forms) == 0 }),
		alone: func(passed []measurement) []reportColumn {
			return []reportColumn{
				{title: "orders", cell: func(m measurement) string { return strconv.Itoa(len(times(m))) }},
				{title: "plans", cell: func(m measurement) string { return strconv.Itoa(m.plans) }},
				timeColumn("as written", measurement.quiverTime), timeColumn("fastest", fastest), timeColumn("slowest", slowest),
				ratioColumn("slowest / fastest", passed, ratio),
			}
		},
		summary: highestRatio(ratio),
	}}, err
}

// fromList matches two or more tables, each with any alias on its own line.
var (
	fromList  = regexp.MustCompile(`\bFROM\s+\w+( \w+)?(,\s+\w+( \w+)?)+`)
	fromTable = regexp.MustCompile(`\w+( \w+)?`)
)

// shuffledTexts returns up to n texts that differ from sql, and from each other, in
// the order of their FROM lists.
func shuffledTexts(sql string, n int, seed uint64) []string {
	random := rand.New(rand.NewPCG(seed, 0))
	texts := []string{sql}
	for tries := 0; len(texts) <= n && tries < 100*n; tries++ {
		text := fromList.ReplaceAllStringFunc(sql, func(list string) string {
			list = strings.TrimPrefix(list, "FROM")
			items := fromTable.FindAllString(list, -1)
			order := random.Perm(len(items))
			return "FROM" + fromTable.ReplaceAllStringFunc(list, func(string) (item string) {
				item, order = items[order[0]], order[1:]
				return item
			})
		})
		if !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	return texts[1:]
}
