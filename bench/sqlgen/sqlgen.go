// Package sqlgen makes random SQL queries, and small tables for them, from a seed.
//
// A query has one right answer as a bag, and raises no error. It keeps to what means
// the same in PostgreSQL and DuckDB: there is no division, a descending key says where
// NULLs go, floats are small multiples of 1/4, and whatever depends on the order of
// rows sorts by every column that can tell two of them apart.
package sqlgen

import (
	"iter"
	"maps"
	"slices"
)

// A Case is a query with its tables.
type Case struct {
	SQL string
	// OrderBy has the positions of the result's columns whose sequence the query fixes.
	OrderBy []int
	// Tables has those that the query may read.
	Tables []Table

	seed   uint64
	muted  map[uint64]bool
	points []uint64
}

// New returns the case of a seed.
func New(seed uint64) Case {
	c, _ := generate(seed, map[uint64]bool{})
	return c
}

type generator struct {
	choices
	names   int             // how many have been given out
	used    map[string]bool // the tables that were read
	reached map[string]bool // features that a query's text does not show at a glance
}

func generate(seed uint64, muted map[uint64]bool) (Case, *generator) {
	g := &generator{choices: newChoices(seed, muted), used: map[string]bool{}, reached: map[string]bool{}}
	// Most queries are small, because the time to compile one grows with its size.
	size := g.weighted(10, 32, 30, 19, 7, 2)
	q := g.query(request{scope: &scope{}, size: size, top: true})
	c := Case{SQL: q.sql, OrderBy: q.orderBy, seed: seed, muted: muted}
	for _, t := range schema {
		if g.used[t.name] {
			c.Tables = append(c.Tables, g.table(t))
		}
	}
	c.points = g.points
	return c, g
}

// Shrink returns a case that also fails and is no longer than c. It stops early once
// fails always returns false, which is how to limit its time.
func (c Case) Shrink(fails func(Case) bool) Case {
	for again := true; again; {
		again = false
		for point := range c.livePoints() {
			muted := maps.Clone(c.muted)
			muted[point] = true
			if simpler, _ := generate(c.seed, muted); simpler.length() < c.length() && fails(simpler) {
				c, again = simpler, true
			}
		}
	}
	return c
}

// livePoints follows c as it shrinks, and skips the points that it has lost.
func (c *Case) livePoints() iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		for _, point := range c.points {
			if slices.Contains(c.points, point) && !yield(point) {
				return
			}
		}
	}
}

// length counts each row as one, so that shrinking takes out rows but leaves their values.
func (c Case) length() int {
	n := 100 * len(c.SQL)
	for _, t := range c.Tables {
		n += len(t.rows)
	}
	return n
}
