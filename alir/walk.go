package alir

import (
	"slices"

	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// Walk calls visit on every statement, outer ones first.
func Walk(stmts []Stmt, visit func(Stmt)) {
	for _, s := range stmts {
		visit(s)
		switch s := s.(type) {
		case *For:
			Walk(s.Body, visit)
		case *Let:
			Walk(s.Def, visit)
			Walk(s.Body, visit)
		}
	}
}

// Writes returns the Emit and Update statements that go to the relation which
// stmts define, and not to a let among them.
func Writes(stmts []Stmt) []Stmt {
	var writes []Stmt
	for _, s := range stmts {
		switch s := s.(type) {
		case *For:
			writes = append(writes, Writes(s.Body)...)
		case *Let:
			writes = append(writes, Writes(s.Body)...)
		case *Emit, *Update:
			writes = append(writes, s)
		}
	}
	return writes
}

// Updates returns the Update statements among Writes.
func Updates(stmts []Stmt) []*Update {
	var updates []*Update
	for _, s := range Writes(stmts) {
		if u, ok := s.(*Update); ok {
			updates = append(updates, u)
		}
	}
	return updates
}

// Leaves returns the inputs of a domain, from the left.
func Leaves(d Domain) []Domain {
	switch d := d.(type) {
	case *Binary:
		return append(Leaves(d.Left), Leaves(d.Right)...)
	case *Complement:
		return Leaves(d.X)
	case *Padded:
		return Leaves(d.X)
	case *Tagged:
		leaves := Leaves(d.X)
		for _, k := range d.Index {
			leaves = append(leaves, k)
		}
		return leaves
	}
	return []Domain{d}
}

// RelationOf returns the relation that a leaf moves, or "".
func RelationOf(leaf Domain) string {
	switch d := leaf.(type) {
	case *Keys:
		return d.Relation
	case *Dups:
		return d.Relation
	}
	return ""
}

// Operands splits a domain at the top-level uses of an operator.
func Operands(d Domain, op im.Op) []Domain {
	if b, ok := d.(*Binary); ok && b.Op == op {
		return append(Operands(b.Left, op), Operands(b.Right, op)...)
	}
	return []Domain{d}
}

// OverDups reports whether f is a loop over duplicates.
func (f *For) OverDups() bool {
	return slices.ContainsFunc(Leaves(f.Domain), func(d Domain) bool { _, ok := d.(*Dups); return ok })
}

func leafExprs(d Domain) []scalar.Expr {
	switch d := d.(type) {
	case *Singleton:
		return d.Values
	case *Predicate:
		return []scalar.Expr{d.Cond}
	case *Screen:
		return d.Key
	}
	return nil
}

// Exprs returns the expressions in a statement itself, without those in its body.
func Exprs(s Stmt) []scalar.Expr {
	var exprs []scalar.Expr
	switch s := s.(type) {
	case *For:
		for _, leaf := range Leaves(s.Domain) {
			exprs = append(exprs, leafExprs(leaf)...)
		}
	case *Bind:
		exprs = append(exprs, s.Value)
	case *Emit:
		exprs = append(exprs, s.Values...)
	case *Update:
		exprs = append(exprs, s.Key...)
		for _, a := range s.Fields {
			if exprs = append(exprs, a.Value); a.Rank != nil {
				exprs = append(exprs, a.Rank)
			}
		}
	}
	return exprs
}

// Reads returns every reference in the statements and their bodies.
func Reads(stmts []Stmt) []*scalar.Ref {
	var refs []*scalar.Ref
	Walk(stmts, func(s Stmt) {
		for _, e := range Exprs(s) {
			refs = append(refs, scalar.Refs(e)...)
		}
	})
	return refs
}

// UsesLevels reports whether stmts enter a relation by its keys, as opposed to
// only scanning its rows.
func UsesLevels(stmts []Stmt, relation string) bool {
	used := false
	Walk(stmts, func(s Stmt) {
		f, ok := s.(*For)
		if !ok {
			return
		}
		for _, leaf := range Leaves(f.Domain) {
			switch d := leaf.(type) {
			case *Keys:
				used = used || d.Relation == relation && !d.IsRows()
			case *Screen:
				used = used || d.Relation == relation
			}
		}
	})
	return used
}

// Mentioned lists the relations that the domains of stmts name, once for each place.
func Mentioned(stmts []Stmt) (relations []string) {
	Walk(stmts, func(s Stmt) {
		if f, ok := s.(*For); ok {
			for _, leaf := range Leaves(f.Domain) {
				if screen, ok := leaf.(*Screen); ok {
					relations = append(relations, screen.Relation)
				} else if name := RelationOf(leaf); name != "" {
					relations = append(relations, name)
				}
			}
		}
	})
	return relations
}

// Mentions counts the places in the domains of stmts that name a relation.
func Mentions(stmts []Stmt, relation string) int {
	return len(slices.DeleteFunc(Mentioned(stmts), func(name string) bool { return name != relation }))
}
