package codegen

import (
	"strings"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/ident"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// scope is the place where code is being written, and all that is known there.
// It is passed by value.
type scope struct {
	unit *unit
	fn   *function
	out  *code
	top  bool // in the entry function, outside every nest

	static *alir.Scope
	vars   *ident.Bindings[value]
	nodes  *ident.Bindings[node]

	sink   *sink
	stage  *stage // nil where no look-up may be queued
	group  string // a variable in which the sink's group is looked up once for this scope
	weight string // how many times the current iteration counts, if not once
	marked bool   // an enclosing expression gives back what this one takes from the arena
	copies int    // how many times the enclosing loops write this scope out
}

// The two constant conditions, which the emitters fold away.
const (
	always = ""
	never  = "false"
)

// value is a scalar in C++. Its code can be evaluated even if it is NULL.
type value struct {
	code  string
	valid string // the condition that it is not NULL
	rep   scalar.Rep
}

func null(rep scalar.Rep) value { return value{rep.String() + "{}", never, rep} }

func (v value) as(rep scalar.Rep) value { return value{rep.Convert(v.code, v.rep), v.valid, rep} }

// node is where a relation stands.
type node struct {
	source  source
	span    string // its rows, as a qv::Span; "" at the root
	present string
	filled  bool                 // if present, it has rows
	read    func(attr int) value // from its first row
}

func (s scope) in(out *code) scope {
	s.out = out
	return s
}

func (s scope) withVar(name string, v value) scope {
	s.vars = s.vars.With(name, v)
	return s
}

func (s scope) withNode(relation string, n node) scope {
	s.nodes = s.nodes.With(relation, n)
	return s
}

func (s scope) node(relation string) node {
	n, _ := s.nodes.Find(relation)
	return n
}

func (s scope) withRoot(r *alir.Relation, src source) scope {
	return s.withNode(r.Name, node{source: src})
}

// rows returns the span of the node at which a relation stands.
func (s scope) rows(relation string) string {
	n := s.node(relation)
	if n.span == "" {
		return n.source.home(s.fn).declare(relation+"_all", "const qv::Span", "{0, "+n.source.count()+"}")
	}
	return n.span
}

// moved returns s with a relation standing on the node whose rows are span.
func (s scope) moved(r *alir.Relation, span, present string) scope {
	return s.movedTo(r, span, span+".lo", present)
}

// movedTo is moved for a caller that has a plainer expression for the first row.
func (s scope) movedTo(r *alir.Relation, span, first, present string) scope {
	n := node{source: s.node(r.Name).source, span: span, present: present, filled: true}
	if present == never {
		n.span = "qv::Span{}"
		n.read = func(attr int) value { return null(r.Attrs[attr].Info.Rep()) }
		return s.withNode(r.Name, n)
	}
	read := n.source.reader(s, first, present)
	n.read = func(attr int) value {
		v := read(attr)
		if present != always {
			v.code = "(" + present + " ? " + v.code + " : " + null(v.rep).code + ")"
			v.valid = guarded(present, v.valid)
		}
		return v
	}
	return s.withNode(r.Name, n)
}

// both is the conjunction of two conditions, evaluated without a branch.
func both(a, b string) string { return conjunction(a, " & ", b) }

// guarded is both for a b that may be evaluated only if a holds.
func guarded(a, b string) string { return conjunction(a, " && ", b) }

func conjunction(a, operator, b string) string {
	switch {
	case a == never || b == never:
		return never
	case a == always || a == b:
		return b
	case b == always:
		return a
	}
	return "(" + a + operator + b + ")"
}

func either(a, b string) string {
	switch {
	case a == always || b == always:
		return always
	case a == never || a == b:
		return b
	case b == never:
		return a
	}
	return "(" + a + " | " + b + ")"
}

func negated(a string) string {
	switch a {
	case always:
		return never
	case never:
		return always
	}
	return "!" + a
}

// spelled returns a condition as a C++ expression that stands alone.
func spelled(condition string) string {
	if condition == always {
		return "true"
	}
	return scalar.Unwrap(condition)
}

// constant declares a variable that holds code, and returns its name.
func (s scope) constant(cxxType, hint, code string) string {
	name := s.fn.names.fresh(hint)
	s.out.line("const %s %s = %s;", cxxType, name, scalar.Unwrap(code))
	return name
}

// named returns v held in variables, so that it can be mentioned many times.
func (s scope) named(hint string, v value) value {
	if !isName(strings.TrimSuffix(strings.TrimPrefix(v.code, v.rep.String()+"("), ")")) {
		v.code = s.constant(v.rep.String(), hint, v.code)
	}
	if v.valid != always && !isName(v.valid) {
		v.valid = s.constant("bool", hint+"_valid", v.valid)
	}
	return v
}

func isName(code string) bool {
	for _, c := range code {
		if c != '_' && (c < 'a' || c > 'z') && (c < '0' || c > '9') {
			return false
		}
	}
	return true
}

// when returns the scope of a block that runs if a condition holds.
func (s scope) when(condition string) scope {
	if condition == always {
		return s
	}
	return s.in(s.out.open("}", "if (%s) {", spelled(condition)))
}
