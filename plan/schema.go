package plan

import (
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// Field is a column of a node.
type Field struct {
	Name string
	Info scalar.Info
}

// Ref returns an expression that reads the field.
func (f Field) Ref() *scalar.Ref { return scalar.NewRef(f.Name, f.Info) }

// Schema is the columns of a node.
type Schema []Field

// Index returns the position of a column, or -1.
func (s Schema) Index(name string) int {
	for i := range s {
		if s[i].Name == name {
			return i
		}
	}
	return -1
}

// Field returns the field of a name that s has.
func (s Schema) Field(name string) Field { return s[s.Index(name)] }

// Covers reports whether e reads only columns of s.
func (s Schema) Covers(e scalar.Expr) bool { return covered(e, s.Index) }

func covered(e scalar.Expr, index func(string) int) bool {
	switch e := e.(type) {
	case *scalar.Ref:
		return index(e.Name) >= 0
	case *scalar.Call:
		return !slices.ContainsFunc(e.Args, func(a scalar.Expr) bool { return !covered(a, index) })
	}
	return true
}

// indexing returns Index, for many questions. After the first few on a wide schema, it hashes.
func (s Schema) indexing() func(name string) int {
	const few = 64
	if len(s) < few {
		return s.Index
	}
	asked, positions := 0, map[string]int{}
	return func(name string) int {
		if asked++; asked < few {
			return s.Index(name)
		}
		for i := len(s) - 1; asked == few && i >= 0; i-- {
			positions[s[i].Name] = i + 1
		}
		return positions[name] - 1
	}
}

// covering returns Covers, for many questions.
func (s Schema) covering() func(scalar.Expr) bool {
	index := s.indexing()
	return func(e scalar.Expr) bool { return covered(e, index) }
}

// Bind returns e with what s knows about its columns.
func (s Schema) Bind(e scalar.Expr) scalar.Expr { return s.bind(e, s.Index) }

func (s Schema) bind(e scalar.Expr, index func(string) int) scalar.Expr {
	return scalar.Rewrite(e, func(r *scalar.Ref) scalar.Expr {
		if i := index(r.Name); i >= 0 && s[i].Info != r.Info() {
			return s[i].Ref()
		}
		return r
	})
}

func (s Schema) bindAll(exprs []scalar.Expr) []scalar.Expr {
	index := s.indexing()
	return mapped(exprs, func(e scalar.Expr) scalar.Expr { return s.bind(e, index) })
}

func (s Schema) bindNamed(columns []Named) (bound []Named, fields Schema) {
	for _, c := range columns {
		c.Expr = s.Bind(c.Expr)
		bound, fields = append(bound, c), append(fields, Field{c.Name, c.Expr.Info()})
	}
	return bound, fields
}

func (s Schema) nullable() Schema {
	return mapped(s, func(f Field) Field { return Field{f.Name, f.Info.WithNullable(true)} })
}

func mapped[A, B any](list []A, f func(A) B) []B {
	out := make([]B, len(list))
	for i, a := range list {
		out[i] = f(a)
	}
	return out
}

// Named is an expression and the name of its column.
type Named struct {
	Name string
	Expr scalar.Expr
}

// Names returns the names of the fields.
func (s Schema) Names() []string { return mapped(s, func(f Field) string { return f.Name }) }

// Columns returns the fields of s as columns that pass through a projection.
func (s Schema) Columns() []Named {
	return mapped(s, func(f Field) Named { return Named{f.Name, f.Ref()} })
}

// Unused returns a name that no field has: hint, or hint with primes.
func (s Schema) Unused(hint string) string {
	for s.Index(hint) >= 0 {
		hint += "'"
	}
	return hint
}

func rewrittenColumns(columns []Named, replace func(scalar.Expr) scalar.Expr) []Named {
	return mapped(columns, func(c Named) Named { return Named{c.Name, replace(c.Expr)} })
}

func exprsOf(columns []Named) []scalar.Expr {
	return mapped(columns, func(c Named) scalar.Expr { return c.Expr })
}
