package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

const mebibyte = 1 << 20

// memoryColumns shows one figure of each peer's footprint. A peer that passed the
// time limit has none.
func (r *runner) memoryColumns(what string, figure func(footprint) int64, passed []measurement) (columns []reportColumn) {
	const unknown = "-"
	ratio := func(name string, rows ...measurement) string {
		// Less than a mebibyte is noise, and zero has no ratio.
		logOf := func(f footprint) float64 { return math.Log(float64(max(figure(f), mebibyte))) }
		logs := 0.0
		for _, m := range rows {
			f, ok := m.memory[name]
			if !ok {
				return unknown
			}
			logs += logOf(f) - logOf(m.memory[quiverName])
		}
		return threeDigits(math.Exp(logs/float64(len(rows)))) + "x"
	}
	for _, name := range r.cfg.peers {
		if peers[name].isOutside() {
			continue
		}
		columns = append(columns, reportColumn{title: peers[name].title + " " + what + " MiB", cell: func(m measurement) string {
			if f, ok := m.memory[name]; ok {
				return threeDigits(float64(figure(f)) / mebibyte)
			}
			return unknown
		}})
		if slices.Contains(r.rivals(), name) {
			columns = append(columns, reportColumn{
				title: "ratio",
				cell:  func(m measurement) string { return ratio(name, m) },
				mean:  ratio(name, passed...),
			})
		}
	}
	return columns
}

// memorySummary names the cases in which Quiver takes more than a rival, which a mean hides.
func memorySummary(rival string, passed []measurement) string {
	more := func(figure func(footprint) int64) string {
		var names []string
		for _, m := range passed {
			if f, ok := m.memory[rival]; ok && figure(m.memory[quiverName]) > max(figure(f), mebibyte) {
				names = append(names, m.query.name)
			}
		}
		return cmp.Or(strings.Join(names, ", "), "no case")
	}
	return fmt.Sprintf("Quiver's query takes more memory than %s's in: %s. Its process peaks higher in: %s.", peers[rival].title,
		more(func(f footprint) int64 { return f.Query }), more(func(f footprint) int64 { return f.Process }))
}
