package oracle

import (
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/frame"
)

// mostPairs bounds the work of one join, and so the size of its result.
const mostPairs = 600_000

var joins = map[string]func(left, right *frame.Frame, on ...frame.JoinOption) *frame.Frame{
	"Join": (*frame.Frame).Join, "LeftJoin": (*frame.Frame).LeftJoin, "RightJoin": (*frame.Frame).RightJoin,
	"FullJoin": (*frame.Frame).FullJoin, "SemiJoin": (*frame.Frame).SemiJoin, "AntiJoin": (*frame.Frame).AntiJoin,
	"CrossJoin": func(left, right *frame.Frame, _ ...frame.JoinOption) *frame.Frame { return left.CrossJoin(right) },
}

// join describes a join of two nodes.
type join struct {
	method              string
	left, right         node
	shared              []string // the columns of On
	leftKeys, rightKeys []expr   // the pairs of Match
	conds               []expr   // over a left row followed by a right row
	nullsMatch          bool
}

func (j join) sides() (left, right []expr) {
	return references("Left", frame.Left, j.left.fields, 0), references("Right", frame.Right, j.right.fields, len(j.left.fields))
}

func (j join) options() (options []frame.JoinOption, source string) {
	add := func(o frame.JoinOption, s string) { options, source = append(options, o), source+", "+s }
	for _, name := range j.shared {
		add(frame.On(name), fmt.Sprintf("On(%q)", name))
	}
	for i, l := range j.leftKeys {
		add(frame.Match(l.engine, j.rightKeys[i].engine), fmt.Sprintf("Match(%s, %s)", l.source, j.rightKeys[i].source))
	}
	for _, c := range j.conds {
		add(frame.Where(c.engine), "Where("+c.source+")")
	}
	if j.nullsMatch {
		add(frame.NullsMatch(), "NullsMatch()")
	}
	return options, source
}

// output returns the columns of the result, over a pair of rows.
func (j join) output() (exprs []expr, fields []arrow.Field) {
	exprs, right := j.sides()
	out := node{fields: slices.Clone(j.left.fields)}
	if j.method == "SemiJoin" || j.method == "AntiJoin" {
		return exprs, out.fields
	}
	for i, f := range j.right.fields {
		switch at := j.left.index(f.Name); {
		case !slices.Contains(j.shared, f.Name):
			name := f.Name
			for out.index(name) >= 0 || name != f.Name && j.right.index(name) >= 0 {
				name += "_right"
			}
			exprs, out.fields = append(exprs, right[i]), append(out.fields, field(name, f.Type))
		case j.method == "RightJoin":
			exprs[at], out.fields[at].Type = right[i], f.Type
		case j.method == "FullJoin":
			exprs[at] = coalesce(exprs[at], right[i])
			out.fields[at].Type = exprs[at].typ
		}
	}
	return exprs, out.fields
}

func nested(n node) string { return strings.ReplaceAll(n.source, "\n", "\n\t") }

func (j join) node() node {
	options, source := j.options()
	exprs, fields := j.output()
	return node{
		source: fmt.Sprintf("%s.\n%s(%s%s)", j.left.source, j.method, nested(j.right), source), fields: fields,
		engine: func(leaves []*frame.Frame) *frame.Frame {
			return joins[j.method](j.left.engine(leaves), j.right.engine(leaves), options...)
		},
		eval: func(ev *evaluation) []Row { return projected(exprs)(ev, j.pairs(ev)) },
	}
}

// keys returns the identity of the key of each row on both sides. Rows that can
// match nothing get identities that the other side never has.
func (j join) keys(ev *evaluation, left, right []Row) (leftIDs, rightIDs []string) {
	leftKeys, rightKeys := slices.Clone(j.leftKeys), slices.Clone(j.rightKeys)
	for _, name := range j.shared {
		leftKeys, rightKeys = append(leftKeys, j.left.columns()[j.left.index(name)]), append(rightKeys, j.right.columns()[j.right.index(name)])
	}
	identities := func(rows []Row, keys []expr, unmatched string) []string {
		ids := make([]string, len(rows))
		for i, key := range projected(keys)(ev, rows) {
			for k, v := range key {
				if isFloat(leftKeys[k].typ) || isFloat(rightKeys[k].typ) {
					key[k] = rounded(v, float64Type)
				}
			}
			if ids[i] = identity(key); !j.nullsMatch && slices.Contains(key, nil) {
				ids[i] = unmatched
			}
		}
		return ids
	}
	return identities(left, leftKeys, "left"), identities(right, rightKeys, "right")
}

// pairs returns each row of the result as a left row followed by a right row.
func (j join) pairs(ev *evaluation) (out []Row) {
	left, right := j.left.eval(ev), j.right.eval(ev)
	noLeft, noRight := make(Row, len(j.left.fields)), make(Row, len(j.right.fields))
	leftIDs, rightIDs := j.keys(ev, left, right)
	buckets := map[string][]int{}
	for r, id := range rightIDs {
		buckets[id] = append(buckets[id], r)
	}
	work, matchedRight := 0, make([]bool, len(right))
	filters := j.method == "SemiJoin" || j.method == "AntiJoin"
	for l, row := range left {
		if work += len(buckets[leftIDs[l]]); work > mostPairs || ev.undefined {
			ev.giveUp()
			return nil
		}
		matched := false
		for _, r := range buckets[leftIDs[l]] {
			if pair := slices.Concat(row, right[r]); allTrue(ev, j.conds, pair) {
				if matched, matchedRight[r] = true, true; !filters {
					out = append(out, pair)
				}
			}
		}
		padded := slices.Concat(row, noRight)
		allTrue(ev, j.conds, padded) // the part that reads one side may run without a partner
		if matched && j.method == "SemiJoin" || !matched && slices.Contains([]string{"LeftJoin", "FullJoin", "AntiJoin"}, j.method) {
			out = append(out, padded)
		}
	}
	for r, row := range right {
		padded := slices.Concat(noLeft, row)
		allTrue(ev, j.conds, padded)
		if !matchedRight[r] && (j.method == "RightJoin" || j.method == "FullJoin") {
			out = append(out, padded)
		}
	}
	return out
}
