package main

import (
	"fmt"
	"html"
	"math"
	"strings"
)

// A bar is the geometric mean of a peer's times over Quiver's, in one section.
type bar struct {
	section, peer string
	ratio         float64
	label         string
}

func (r *runner) bars(s section, rows []measurement) (bars []bar) {
	for _, m := range rows {
		if m.err != nil {
			return nil
		}
	}
	for _, name := range r.rivals() {
		if timed := answeredBy(name, rows); len(timed) > 0 {
			bars = append(bars, bar{s.title, peers[name].title, meanOver(name, timed), meanRatio(name, rows)})
		}
	}
	return bars
}

// chart draws bars from 1x on a logarithmic axis, so that a loss points left.
func chart(bars []bar, threads int) string {
	const width, axisFrom, axisTo, rowHeight, top = 720, 330.0, 620.0, 22, 44
	low, high := 1.0, 2.0
	for _, b := range bars {
		low, high = min(low, b.ratio), max(high, b.ratio)
	}
	x := func(ratio float64) float64 {
		return axisFrom + (axisTo-axisFrom)*math.Log(ratio/low)/math.Log(high/low)
	}
	var body strings.Builder
	text := func(x float64, y int, style, words string) {
		fmt.Fprintf(&body, "<text x=\"%.0f\" y=\"%d\" %s>%s</text>\n", x, y, style, html.EscapeString(words))
	}
	text(12, 22, `font-weight="bold"`, fmt.Sprintf("Each peer's time over Quiver's (geometric mean; warm; threads: %d)", threads))
	y := top
	for i, b := range bars {
		if i == 0 || b.section != bars[i-1].section {
			y += min(i, 1) * rowHeight / 2
			text(12, y+14, "", b.section)
		}
		colour := "#2b7a78"
		if b.ratio < 1 {
			colour = "#c8553d"
		}
		from, to := min(x(1), x(b.ratio)), max(x(1), x(b.ratio))
		text(axisFrom-8, y+14, `text-anchor="end"`, b.peer)
		fmt.Fprintf(&body, "<rect x=\"%.1f\" y=\"%d\" width=\"%.1f\" height=\"16\" fill=\"%s\"/>\n", from, y+2, to-from, colour)
		text(to+6, y+14, "", b.label)
		y += rowHeight
	}
	fmt.Fprintf(&body, "<path d=\"M%.1f %dV%d\" stroke=\"#555\"/>\n", x(1), top-4, y+4)
	text(x(1), y+20, `text-anchor="middle"`, "1x")
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="13" fill="#222">
<rect width="100%%" height="100%%" fill="#fff"/>
%s</svg>
`, width, y+30, body.String())
}
