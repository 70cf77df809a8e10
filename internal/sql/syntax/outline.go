package syntax

import (
	"fmt"
	"sort"
	"strings"
)

// MaxDepth is how deeply a statement may nest. Each bracket, CASE, JOIN and set
// operation counts, and so does each operator of a chain such as a + b + c.
// Lists, and chains of AND or of OR, may have any length.
const MaxDepth = 1000

// placed is a token among the brackets of a statement. CASE and END count as brackets.
type placed struct {
	token
	role   role
	parent int // the innermost bracket that is open around it, or -1
	mate   int // for a bracket, the other one of its pair; else its own index
	at     int // where it starts in the collapsed text
}

// role is what a token does to the depth of the parse tree.
type role uint8

const (
	plain     role = iota
	opens          // ( [ CASE
	closes         // ) ] END
	chains         // an operator, which may stand above the whole of its term
	ranges         // BETWEEN, which chains and owns the next AND
	conjoins       // AND
	separates      // ends a term
	combines       // a JOIN or a set operation, which may stand above the whole of its bracket
)

var keywordRoles = map[string]role{
	"case": opens, "end": closes, "between": ranges, "and": conjoins,
	"or": separates, "when": separates, "then": separates, "else": separates,
	"join": combines, "union": combines, "intersect": combines, "except": combines,
	"not": chains, "is": chains, "isnull": chains, "notnull": chains, "in": chains, "like": chains, "ilike": chains,
	"similar": chains, "collate": chains, "at": chains, "operator": chains, "overlaps": chains,
}

func (s *Statement) roleOf(t token) role {
	text := s.Text[t.start:t.end]
	switch t.kind {
	case operator:
		return chains
	case punctuation:
		switch text {
		case "(", "[":
			return opens
		case ")", "]":
			return closes
		case ",", ";":
			return separates
		}
	case word:
		var folded [len("intersect")]byte
		if len(text) > len(folded) || s.isLabel(len(s.tokens)) {
			return plain
		}
		for i := range len(text) {
			folded[i] = lower(text[i])
		}
		return keywordRoles[string(folded[:len(text)])]
	}
	return plain
}

// level bounds the height of the parse tree inside one open bracket.
type level struct {
	opener    int
	combined  int // joins and set operations so far
	tallest   int // of the terms that have ended
	operators int // in the current term
	inner     int // the tallest bracket in the current term
	betweens  int // that still wait for their AND
}

func (l *level) height() int { return l.combined + max(l.tallest, l.operators+l.inner) }

func (l *level) endTerm() {
	l.tallest, l.operators, l.inner, l.betweens = max(l.tallest, l.operators+l.inner), 0, 0, 0
}

// outline cuts the text into tokens and pairs its brackets. It refuses a text
// whose tree may be too deep, since the C code recurses over that without a check.
func (s *Statement) outline() error {
	s.tokens = make([]placed, 0, min(len(s.Text)/4+1, 1<<12))
	levels := append(make([]level, 0, 8), level{opener: -1})
	var collapsed strings.Builder
	collapsed.Grow(len(s.Text))
	for t, ok := nextToken(s.Text, 0); ok; t, ok = nextToken(s.Text, t.end) {
		i, top := len(s.tokens), &levels[len(levels)-1]
		if i > 0 && s.tokens[i-1].end < t.start {
			collapsed.WriteByte(' ')
		}
		role := s.roleOf(t)
		// A CASE that is still open here was a name for a column.
		for (role == combines || role == closes && t.kind != word) && top.opener >= 0 && s.tokens[top.opener].kind == word {
			levels, top = closed(levels)
		}
		p := placed{token: t, role: role, parent: top.opener, mate: i, at: collapsed.Len()}
		collapsed.WriteString(s.Text[t.start:t.end])
		switch p.role {
		case opens:
			if s.Text[t.start] == '[' {
				top.operators++
			}
			levels = append(levels, level{opener: i})
		case closes:
			// END can be such a name too, and so closes nothing but a CASE.
			if opener := top.opener; opener >= 0 && (t.kind != word || s.tokens[opener].kind == word) {
				levels, top = closed(levels)
				p.parent, p.mate, s.tokens[opener].mate = top.opener, opener, i
			}
		case chains:
			top.operators++
			if t.kind == operator {
				top.operators += max(t.end-t.start-2, 0) // +-+ is three
			}
		case ranges:
			top.operators, top.betweens = top.operators+1, top.betweens+1
		case conjoins:
			if top.betweens--; top.betweens < 0 {
				top.endTerm()
			}
		case separates:
			top.endTerm()
		case combines:
			top.endTerm()
			top.combined++
		}
		s.tokens = append(s.tokens, p)
		if len(levels)-1+levels[len(levels)-1].height() > MaxDepth {
			return s.errorAt(t.start, Unsupported(fmt.Sprintf("nesting or chaining more than %d deep", MaxDepth)))
		}
	}
	s.collapsed = collapsed.String()
	return nil
}

// closed ends the innermost level, and returns the one around it.
func closed(levels []level) ([]level, *level) {
	n := len(levels) - 1
	outer := &levels[n-1]
	outer.inner = max(outer.inner, levels[n].height()+1)
	return levels[:n], outer
}

// is reports whether there is a token i that reads as text, which is in lower case.
func (s *Statement) is(i int, text string) bool {
	return 0 <= i && i < len(s.tokens) && foldsTo(s.Text[s.tokens[i].start:s.tokens[i].end], text)
}

// isLabel reports whether token i stands where even a keyword is a name.
func (s *Statement) isLabel(i int) bool { return s.is(i-1, ".") || s.is(i-1, "as") }

// tokenAt returns the index of the first token that ends after a location.
func (s *Statement) tokenAt(location int32) int {
	return sort.Search(len(s.tokens), func(i int) bool { return s.tokens[i].end > int(location) })
}
