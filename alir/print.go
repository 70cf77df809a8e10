package alir

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// String prints the program in the form that Parse reads.
func (p *Program) String() string {
	var b strings.Builder
	for _, r := range p.Inputs {
		fmt.Fprintf(&b, "input %s\n", printer{}.relation(r, true))
	}
	fmt.Fprintf(&b, "output%s\n\n", printer{}.relation(p.Output, false))
	printer{}.block(&b, p.Body, "")
	return b.String()
}

// Head returns the lines of a statement without those of its body.
func Head(s Stmt) []string { return printer{}.head(s) }

// Redacted is Head with a question mark for each of the user's literals.
func Redacted(s Stmt) []string { return printer{redact: true}.head(s) }

type printer struct{ redact bool }

func (p printer) block(b *strings.Builder, stmts []Stmt, indent string) {
	for i, s := range stmts {
		for _, line := range p.head(s) {
			b.WriteString(indent + line + "\n")
		}
		switch s := s.(type) {
		case *For:
			p.block(b, s.Body, indent+"  ")
		case *Let:
			p.block(b, s.Def, indent+"  ")
			b.WriteString(indent + "in\n")
			if i == len(stmts)-1 {
				p.block(b, s.Body, indent) // so that a chain of lets does not drift right
			} else {
				p.block(b, s.Body, indent+"  ")
			}
		}
	}
}

func (p printer) head(s Stmt) []string {
	switch s := s.(type) {
	case *For:
		return []string{p.loop(s)}
	case *Bind:
		return []string{s.Var + " := " + p.expr(s.Value)}
	case *Emit:
		return []string{"(" + p.exprs(s.Values) + ")"}
	case *Let:
		return []string{"let " + p.relation(s.Relation, false) + " :="}
	case *Update:
		group := s.Relation + "[" + p.exprs(s.Key) + "]"
		if len(s.Fields) == 0 {
			return []string{group}
		}
		var lines []string
		for _, a := range s.Fields {
			line := group + "." + a.Attr + " " + a.Reducer.Symbol + " " + p.expr(a.Value)
			if a.Rank != nil {
				line += " at " + p.expr(a.Rank)
			}
			lines = append(lines, line)
		}
		return lines
	}
	return nil
}

func (p printer) loop(f *For) string {
	if f.OverDups() {
		return "for dups ∈ " + p.domain(f.Domain, f)
	}
	parts := Operands(f.Domain, im.Intersect)
	if unit, ok := parts[0].(*Singleton); ok && len(unit.Values) == 0 && len(parts) == 2 {
		if test, ok := parts[1].(*Predicate); ok {
			return "if " + p.expr(test.Cond)
		}
	}
	return "for " + tuple(f.Vars) + " ∈ " + p.domain(f.Domain, f)
}

// domain leaves out parentheses only in a chain of one operator.
func (p printer) domain(d Domain, f *For) string {
	operand := func(d Domain) string {
		switch d.(type) {
		case *Binary, *Padded, *Complement:
			return "(" + p.domain(d, f) + ")"
		}
		return p.domain(d, f)
	}
	switch d := d.(type) {
	case *Keys:
		return d.Relation + "." + tuple(d.Attrs)
	case *Dups:
		return d.Relation
	case *Singleton:
		if len(d.Values) == 0 {
			return "{}"
		}
		return "{" + p.exprs(d.Values) + "}"
	case *Predicate:
		return "{" + tuple(f.Vars) + " | " + p.expr(d.Cond) + "}"
	case *Screen:
		return "{" + tuple(f.Vars) + " | " + p.exprs(d.Key) + " ∈? " + d.Relation + "}"
	case *Complement:
		return "¬" + operand(d.X)
	case *Padded:
		return operand(d.X) + " ∪ ∅"
	case *Tagged:
		var index []string
		for _, k := range d.Index {
			index = append(index, p.domain(k, f))
		}
		return operand(d.X) + "(" + list(index) + ")"
	case *Binary:
		right := " " + d.Op.String() + " " + operand(d.Right)
		if b, ok := d.Left.(*Binary); ok && b.Op == d.Op {
			return p.domain(b, f) + right
		}
		return operand(d.Left) + right
	}
	return ""
}

func (p printer) relation(r *Relation, typed bool) string {
	var attrs, storage []string
	for _, a := range r.Attrs {
		switch {
		case !typed:
			attrs = append(attrs, a.Name)
		case a.Info.Nullable:
			attrs = append(attrs, a.Name+" "+a.Info.String()+"?")
		default:
			attrs = append(attrs, a.Name+" "+a.Info.String())
		}
	}
	for _, level := range r.Levels {
		storage = append(storage, level.Layer.Name+"("+list(level.Attrs)+")")
	}
	if r.Unique {
		storage = append(storage, "unique")
	}
	if r.Order != nil {
		storage = append(storage, order(r.Order))
	}
	for _, w := range r.Windows {
		storage = append(storage, p.window(w))
	}
	if r.Limit != nil {
		storage = append(storage, "limit "+p.expr(scalar.NewInt(*r.Limit)))
	}
	if storage == nil && !typed && r.Name != "" {
		storage = []string{"rows"} // a let that names no storage is a trie
	}
	s := r.Name + "(" + list(attrs) + ")"
	if storage != nil {
		s = strings.Join(slices.Insert(storage, 0, s, "as"), " ")
	}
	return s
}

func order(keys []SortKey) string {
	names := make([]string, len(keys))
	for i, k := range keys {
		if names[i] = k.Attr; k.Descending {
			names[i] += " desc"
		}
	}
	return "order(" + list(names) + ")"
}

func (p printer) expr(e scalar.Expr) string {
	if p.redact {
		return scalar.Redacted(e)
	}
	return e.String()
}

func (p printer) exprs(exprs []scalar.Expr) string {
	parts := make([]string, len(exprs))
	for i, e := range exprs {
		parts[i] = p.expr(e)
	}
	return list(parts)
}

func list(parts []string) string { return strings.Join(parts, ", ") }

func tuple(names []string) string {
	if len(names) == 1 {
		return names[0]
	}
	return "(" + list(names) + ")"
}
