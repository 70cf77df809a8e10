package regex

import (
	"fmt"
	"regexp/syntax"

	"github.com/quiver-frame/quiver/internal/recent"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// A pattern is a regular expression that has been parsed.
type pattern struct {
	key   string // tells it from any other
	tree  *syntax.Regexp
	names []string // of each group, from 0 on
	// global is the option g, which asks to replace every match.
	global bool
}

// parse takes the letters of SQL's options.
func parse(source, options string) (pattern, error) {
	var p pattern
	flags := syntax.Perl
	for _, option := range options {
		switch option {
		case 'c':
			flags &^= syntax.FoldCase
		case 'i':
			flags |= syntax.FoldCase
		case 'l':
			flags |= syntax.Literal
		case 'm', 'n', 'p':
			flags &^= syntax.DotNL
		case 's':
			flags |= syntax.DotNL
		case 'g':
			p.global = true
		case ' ', '\t', '\n':
		default:
			return p, fmt.Errorf("%q is no option of a regular expression", option)
		}
	}
	tree, err := syntax.Parse(source, flags)
	if err != nil {
		return p, err
	}
	p.key, p.tree, p.names = fmt.Sprintf("%d %s", flags, source), tree, tree.CapNames()
	return p, nil
}

// whole returns the pattern that must match all of the text.
func (p pattern) whole() pattern {
	p.key = "whole " + p.key
	p.tree = &syntax.Regexp{Op: syntax.OpConcat, Sub: []*syntax.Regexp{{Op: syntax.OpBeginText}, p.tree, {Op: syntax.OpEndText}}}
	return p
}

// table returns a qv::regex::Program that saves some groups, besides the match.
// Each call has a Table of its own, or a kernel would depend on two patterns being equal.
func (p pattern) table(groups ...int) (*scalar.Table, error) {
	key := fmt.Sprint(groups, p.key)
	words, ok := programs.Get(key)
	if !ok {
		source, err := syntax.Compile(p.tree.Simplify())
		if err != nil {
			return nil, err
		}
		program := newProgram(source, groups)
		words = program.words(buildDFA(program))
		programs.Put(key, words, len(key)+4*cap(words))
	}
	return scalar.NewTable("", words), nil
}

// programs saves building a DFA each time that a query is typed.
var programs = recent.Cache[string, []int32]{Budget: 16 << 20}
