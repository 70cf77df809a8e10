package main

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"
)

// preamble says where and how the figures were taken.
func (r *runner) preamble(ctx context.Context) string {
	cfg := r.cfg
	var versions []string
	for _, name := range cfg.peers {
		versions = append(versions, peers[name].title+" "+peers[name].version(ctx))
	}
	text := fmt.Sprintf("# Benchmark\n\n- Hardware: %s\n- Versions: %s\n- Threads: %d. Times are warm, the best of %d.\n",
		hardware(), strings.Join(append(versions, toolchain()), ", "), cfg.threads, cfg.repeats)
	if len(r.rivals()) > 0 {
		text += "- A ratio is the peer's time over Quiver's: below 1, Quiver loses.\n"
	}
	for _, name := range slices.Sorted(maps.Keys(cfg.missing)) {
		text += fmt.Sprintf("- **%s is missing**, as it could not be installed: %v\n", peers[name].title, cfg.missing[name])
	}
	if cfg.chunk > 0 {
		text += fmt.Sprintf("- Quiver's inputs are in chunks of %d rows.\n", cfg.chunk)
	}
	if r.caches != nil {
		text += fmt.Sprintf("- Building the runtime library, once for a machine, took %s (with a trivial kernel).\n", formatTime(r.caches.runtimeBuild))
	}
	if cfg.memory {
		text += "- Memory is resident MiB in a process for one peer and case. *Query* is how far the query raised it, its result included; " +
			"*process* is its peak, with all tables of the data. A memory ratio below 1 means that Quiver takes more.\n"
	}
	if !cfg.check {
		text += "- **The answers were not checked.**\n"
	}
	return text
}

// rivals returns the peers whose times are set against Quiver's.
func (r *runner) rivals() []string {
	if r.cfg.peers[0] != quiverName {
		return nil
	}
	return r.cfg.peers[1:]
}

// A reportColumn gives a cell for each case that passed, and perhaps one for all.
type reportColumn struct {
	title string
	cell  func(m measurement) string
	mean  string
}

func (r *runner) columns(passed []measurement) []reportColumn {
	var columns []reportColumn
	if slices.ContainsFunc(passed, func(m measurement) bool { return m.rows != "" }) {
		columns = append(columns, reportColumn{title: "rows", cell: func(m measurement) string { return m.rows }})
	}
	for _, name := range r.cfg.peers {
		columns = append(columns, reportColumn{
			title: peers[name].title,
			cell:  func(m measurement) string { return m.times[name].String() },
		})
		if slices.Contains(r.rivals(), name) {
			columns = append(columns, reportColumn{
				title: "ratio",
				cell:  func(m measurement) string { return meanRatio(name, []measurement{m}) },
				mean:  meanRatio(name, passed),
			})
		}
	}
	if r.cfg.cold > 0 {
		columns = append(columns, reportColumn{title: "cold compile", cell: func(m measurement) string { return formatTime(m.cold) }})
	}
	if r.cfg.memory {
		columns = append(columns, r.memoryColumns("query", func(f footprint) int64 { return f.Query }, passed)...)
		columns = append(columns, r.memoryColumns("process", func(f footprint) int64 { return f.Process }, passed)...)
	}
	return columns
}

func (r *runner) table(s section, rows []measurement) string {
	passed := slices.DeleteFunc(slices.Clone(rows), func(m measurement) bool { return m.err != nil })
	columns := r.columns(passed)
	if s.alone != nil {
		columns = s.alone(passed)
	}
	text := fmt.Sprintf("\n## %s\n\n%s\n\n", s.title, s.about)
	line := func(first string, cell func(c reportColumn) string) {
		text += "| " + first
		for _, c := range columns {
			text += " | " + cell(c)
		}
		text += " |\n"
	}
	line("case", func(c reportColumn) string { return c.title })
	line("---", func(reportColumn) string { return "---:" })
	for _, m := range rows {
		line(m.query.name, func(c reportColumn) string {
			if m.err != nil {
				return "FAILED"
			}
			return c.cell(m)
		})
	}
	// A mean over only the cases that passed would flatter.
	if slices.ContainsFunc(columns, func(c reportColumn) bool { return c.mean != "" }) && len(passed) == len(rows) {
		line("geometric mean", func(c reportColumn) string { return c.mean })
	}
	for _, name := range r.rivals() {
		for _, m := range passed {
			if err := m.times[name].failure; err != nil {
				cause, _, _ := strings.Cut(err.Error(), "\n")
				text += fmt.Sprintf("\n%s failed %s: %.200s\n", peers[name].title, m.query.name, cause)
			}
		}
		if r.cfg.memory && !peers[name].isOutside() {
			text += "\n" + memorySummary(name, passed) + "\n"
		}
	}
	if s.summary != nil && r.cfg.peers[0] == quiverName {
		text += "\n" + s.summary(passed) + "\n"
	}
	return text
}

func (t timing) String() string {
	if t.failure != nil {
		return "failed"
	}
	return bound(t.overLimit) + formatTime(t.best)
}

// meanRatio is the geometric mean of a peer's times over Quiver's, in the cases that it
// answered. It is a lower bound if one of those times is.
func meanRatio(name string, rows []measurement) string {
	timed := answeredBy(name, rows)
	if len(timed) == 0 {
		return "-"
	}
	overLimit := slices.ContainsFunc(timed, func(m measurement) bool { return m.times[name].overLimit })
	text := bound(overLimit) + threeDigits(meanOver(name, timed)) + "x"
	if len(timed) < len(rows) {
		text += fmt.Sprintf(" (%d of %d)", len(timed), len(rows))
	}
	return text
}

func answeredBy(name string, rows []measurement) []measurement {
	return slices.DeleteFunc(slices.Clone(rows), func(m measurement) bool { return m.times[name].failure != nil })
}

func meanOver(name string, rows []measurement) float64 {
	return geometricMean(rows, func(m measurement) float64 { return m.times[name].best.Seconds() / m.quiverTime().Seconds() })
}

// againstTheFastest is a summary that takes the best peer of each case.
func againstTheFastest(rows []measurement) string {
	mean := geometricMean(rows, func(m measurement) float64 {
		best := math.Inf(1)
		for name, t := range m.times {
			if name != quiverName && t.failure == nil {
				best = min(best, t.best.Seconds())
			}
		}
		return best / m.quiverTime().Seconds()
	})
	if math.IsInf(mean, 0) || len(rows) == 0 {
		return "No peer answered every case."
	}
	return fmt.Sprintf("Against the fastest peer of each case, the geometric mean is %sx.", threeDigits(mean))
}

// geometricMean takes one figure of each case.
func geometricMean(rows []measurement, figure func(measurement) float64) float64 {
	logs := 0.0
	for _, m := range rows {
		logs += math.Log(figure(m))
	}
	return math.Exp(logs / float64(len(rows)))
}

// ratioColumn shows a ratio for each case, and their mean.
func ratioColumn(title string, passed []measurement, ratio func(measurement) float64) reportColumn {
	return reportColumn{
		title: title,
		cell:  func(m measurement) string { return threeDigits(ratio(m)) + "x" },
		mean:  threeDigits(geometricMean(passed, ratio)) + "x",
	}
}

// highestRatio is a summary that names the case with the highest ratio.
func highestRatio(ratio func(measurement) float64) func([]measurement) string {
	return func(rows []measurement) string {
		if len(rows) == 0 {
			return "No case passed."
		}
		worst := slices.MaxFunc(rows, func(a, b measurement) int { return cmp.Compare(ratio(a), ratio(b)) })
		return fmt.Sprintf("The highest ratio is %sx, in %s.", threeDigits(ratio(worst)), worst.query.name)
	}
}

func timeColumn(title string, of func(measurement) time.Duration) reportColumn {
	return reportColumn{title: title, cell: func(m measurement) string { return formatTime(of(m)) }}
}

func (m measurement) quiverTime() time.Duration { return m.times[quiverName].best }

func bound(lower bool) string {
	if lower {
		return "> "
	}
	return ""
}

func formatTime(d time.Duration) string {
	if d >= time.Second {
		return threeDigits(d.Seconds()) + " s"
	}
	return threeDigits(d.Seconds()*1000) + " ms"
}

func threeDigits(x float64) string {
	switch {
	case x >= 100:
		return fmt.Sprintf("%.0f", x)
	case x >= 10:
		return fmt.Sprintf("%.1f", x)
	case x > 0 && x < 0.1:
		return fmt.Sprintf("%.3f", x)
	}
	return fmt.Sprintf("%.2f", x)
}
