package alir

import (
	"errors"
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/internal/ident"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage"
)

// Error is a fault in a program.
type Error struct {
	Line, Column int    // its place in the text; 0 if the program was not parsed
	Stmt         string // the statement at fault, from the checker
	Err          error

	at Stmt // lets Parse find the line of Stmt
}

func (e *Error) Error() string {
	if e.Line > 0 {
		return fmt.Sprintf("line %d, column %d: %v", e.Line, e.Column, e.Err)
	}
	return fmt.Sprintf("in `%s`: %v", e.Stmt, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// Check reports the first place where a program names what is not in scope,
// enters levels out of order, mixes types, or has a loop that cannot be run.
func (p *Program) Check() error {
	s := NewScope(nil)
	for _, r := range p.Inputs {
		if err := errors.Join(checkRelation(r), s.checkNew(r)); err != nil {
			return &Error{Stmt: "input " + printer{}.relation(r, true), Err: err}
		}
		s = s.WithRelation(r)
	}
	if err := checkOutput(p.Output); err != nil {
		return &Error{Stmt: "output" + printer{}.relation(p.Output, false), Err: err}
	}
	return s.check(p.Body, p.Output)
}

func (s *Scope) checkNew(r *Relation) error {
	if _, taken := s.positions.Find(r.Name); taken || !ident.Valid(r.Name) {
		return fmt.Errorf("%q cannot name a new relation", r.Name)
	}
	return nil
}

func checkRelation(r *Relation) error {
	for i, a := range r.Attrs {
		if r.Index(a.Name) != i || a.Name == RowAttr || !ident.Valid(a.Name) {
			return fmt.Errorf("%q cannot name another attribute", a.Name)
		}
		if a.Info.Kind == scalar.Invalid {
			return fmt.Errorf("%s has no usable type", a.Name)
		}
		sorted := slices.ContainsFunc(r.Order, func(k SortKey) bool { return k.Attr == a.Name })
		if err := a.Info.CheckOrdered(); err != nil && (sorted || r.LevelOf(a.Name) >= 0) {
			return fmt.Errorf("%s: %w", a.Name, err)
		}
	}
	for i, level := range r.Levels {
		if err := checkLevel(r, i, level); err != nil {
			return err
		}
	}
	for _, k := range r.Order {
		if r.Index(k.Attr) < 0 {
			return fmt.Errorf("there is no attribute %s to order by", k.Attr)
		}
	}
	if r.Limit != nil && (*r.Limit < 0 || len(r.Levels) > 0) {
		return errors.New("a limit cannot be negative, nor go with levels")
	}
	return r.checkWindows()
}

func checkLevel(r *Relation, i int, level Level) error {
	layer := level.Layer
	for j, a := range level.Attrs {
		if r.Index(a) < 0 || r.LevelOf(a) != i || slices.Index(level.Attrs, a) != j {
			return fmt.Errorf("%s(%s): %s is no attribute, or a key twice", layer.Name, list(level.Attrs), a)
		}
	}
	switch {
	case !ident.Valid(layer.Name) || layer.Init == nil || layer.Can&(storage.Lookup|storage.Iterate) == 0:
		return fmt.Errorf("the layer %q needs an identifier for a name, an Init, and Lookup or Iterate", layer.Name)
	case len(level.Attrs) == 0:
		return fmt.Errorf("%s() has no key", layer.Name)
	case i > 0 && !layer.Can.Has(storage.Nested):
		return fmt.Errorf("a %s layer cannot lie below another level", layer.Name)
	case layer.Can.Has(storage.Ranged) && (len(level.Attrs) > 1 || !HasRange(r.Info(level.Attrs[0]))):
		reason := "has no such range"
		switch key := r.Info(level.Attrs[0]); {
		case len(level.Attrs) > 1 || !key.Kind.IsCounted():
			reason = "is not one integer"
		case key.Nullable:
			reason = "can be NULL"
		}
		return fmt.Errorf("a %s layer needs one integer key that is never NULL and has a range within int64, but %s %s", layer.Name, tuple(level.Attrs), reason)
	}
	return nil
}

// checkOutput refuses a constant time that its type cannot hold.
func checkOutput(r *Relation) error {
	for _, a := range r.Attrs {
		if a.Info.Kind.IsTemporal() && a.Info.Rep() != a.Info.Type.Rep() {
			return fmt.Errorf("%s does not fit %s", a.Name, a.Info.Type)
		}
	}
	return errors.Join(checkRelation(r), checkBuildable(r))
}

// checkFinished is for a user's program. One stage of a plan may hand states to the next.
func checkFinished(r *Relation) error {
	for _, a := range r.Attrs {
		if a.Info.Kind > scalar.Opaque {
			return fmt.Errorf("%s is the state of a reducer, which a function must finish", a.Name)
		}
	}
	return nil
}

func checkBuildable(r *Relation) error {
	for _, level := range r.Levels {
		if level.Layer.Build == nil {
			return fmt.Errorf("a %s layer cannot be built", level.Layer.Name)
		}
	}
	return nil
}

// HasRange reports whether such a key suits a storage.Ranged layer.
func HasRange(key scalar.Info) bool {
	_, known := key.Width()
	return key.Kind.IsCounted() && !key.Nullable && known && key.Min.IsInt64() && key.Max.IsInt64()
}

// check checks statements that write to target.
func (s *Scope) check(stmts []Stmt, target *Relation) error {
	for _, stmt := range stmts {
		var err error
		switch stmt := stmt.(type) {
		case *For:
			err = s.checkFor(stmt, target)
		case *Let:
			err = s.checkLet(stmt, target)
		case *Bind:
			err = errors.Join(s.checkExprs(stmt.Value), s.checkVars(stmt.Var))
			s = s.WithVar(stmt.Var, stmt.Value.Info())
		case *Emit:
			err = s.checkValues(stmt.Values, target.Emitted())
		case *Update:
			err = s.checkUpdate(stmt, target)
		}
		if located := (*Error)(nil); errors.As(err, &located) {
			return located
		}
		if err != nil {
			return &Error{Stmt: printer{}.head(stmt)[0], Err: err, at: stmt}
		}
	}
	return nil
}

func (s *Scope) checkVars(names ...string) error {
	for i, name := range names {
		if _, taken := s.vars.Find(name); taken || slices.Index(names, name) != i || !ident.Valid(name) {
			return fmt.Errorf("%q cannot name a new variable", name)
		}
	}
	return nil
}

func (s *Scope) checkFor(f *For, target *Relation) error {
	if err := s.checkVars(f.Vars...); err != nil {
		return err
	}
	l, err := s.Analyze(f)
	if err != nil {
		return err
	}
	inside := s.Within(l)
	for _, in := range l.Inputs {
		switch d := in.Leaf.(type) {
		case *Singleton:
			err = s.checkExprs(d.Values...)
		case *Predicate:
			if err = inside.checkExprs(d.Cond); err == nil {
				_, err = scalar.Condition(d.Cond)
			}
		case *Screen:
			err = inside.checkScreen(d)
		}
		if err != nil {
			return err
		}
	}
	return s.Enter(l).check(f.Body, target)
}

func (s *Scope) checkScreen(d *Screen) error {
	p, err := s.Position(d.Relation)
	if err != nil {
		return err
	}
	r := p.Relation
	if len(r.Levels) == 0 || !r.Levels[0].Layer.Can.Has(storage.Screen) || len(d.Key) != len(r.Levels[0].Attrs) {
		return fmt.Errorf("the first level of %s cannot screen a key of %d parts", r.Name, len(d.Key))
	}
	for i, a := range r.Levels[0].Attrs {
		if !scalar.SameUnit(d.Key[i].Info().Type, r.Info(a).Type) {
			return fmt.Errorf("%s does not match %s.%s", d.Key[i], r.Name, a)
		}
	}
	return s.checkExprs(d.Key...)
}

func (s *Scope) checkLet(l *Let, target *Relation) error {
	r := l.Relation
	if err := errors.Join(s.checkNew(r), checkRelation(r), checkBuildable(r)); err != nil {
		return err
	}
	updates := Updates(l.Def)
	switch {
	case len(updates) == 0 && r.Unique && len(r.Levels) == 0:
		return errors.New("only an aggregation is sure to have exactly one row")
	case len(updates) > 0 && (len(updates) < len(Writes(l.Def)) || !r.Unique || r.Limit != nil || r.Windows != nil):
		return errors.New("a relation that is updated must be unique, and can have no emitted rows, limit or windows")
	}
	earlier := map[string]Assignment{}
	for _, u := range updates {
		for _, a := range u.Fields {
			switch other, ok := earlier[a.Attr]; {
			case ok && other.Reducer != a.Reducer:
				return fmt.Errorf("%s is updated both by %s and by %s", a.Attr, other.Reducer.Symbol, a.Reducer.Symbol)
			case ok && a.Rank != nil && other.Rank != nil && !scalar.SameUnit(a.Rank.Info().Type, other.Rank.Info().Type):
				return fmt.Errorf("%s is ranked both by %s and by %s", a.Attr, other.Rank.Info().Type, a.Rank.Info().Type)
			}
			earlier[a.Attr] = a
		}
	}
	if err := s.check(l.Def, r); err != nil {
		return err
	}
	return s.WithRelation(r).check(l.Body, target)
}

func (s *Scope) checkUpdate(u *Update, target *Relation) error {
	if u.Relation != target.Name || target.Name == "" {
		return fmt.Errorf("%s can be updated only directly within its own let", u.Relation)
	}
	if err := s.checkValues(u.Key, target.Keys()); err != nil {
		return err
	}
	for _, a := range u.Fields {
		if target.Index(a.Attr) < 0 || target.LevelOf(a.Attr) >= 0 {
			return fmt.Errorf("%s is not a related value of %s", a.Attr, target.Name)
		}
		state, err := a.Reducer.State(a.Value.Info(), a.Rank, nil)
		if err == nil {
			err = fits(state, target.Attrs[target.Index(a.Attr)])
		}
		if err != nil {
			return err
		}
	}
	return s.checkExprs(Exprs(u)...)
}

func (s *Scope) checkValues(values []scalar.Expr, attrs []Attr) error {
	if len(values) != len(attrs) {
		return fmt.Errorf("%d values are given for %d attributes", len(values), len(attrs))
	}
	for i, v := range values {
		if err := fits(v.Info(), attrs[i]); err != nil {
			return err
		}
	}
	return s.checkExprs(values...)
}

func fits(value scalar.Info, a Attr) error {
	switch {
	case !scalar.SameUnit(value.Type, a.Info.Type):
		return fmt.Errorf("%s has type %s, but is given %s", a.Name, a.Info.Type, value.Type)
	case value.Nullable && !a.Info.Nullable:
		return fmt.Errorf("%s cannot be NULL, but is given a value that can", a.Name)
	}
	return nil
}

// checkExprs checks references. The planner's may claim more than the scope
// knows, such as that a key which has found a match is not NULL.
func (s *Scope) checkExprs(exprs ...scalar.Expr) error {
	for _, e := range exprs {
		if e.Info().Kind == scalar.Invalid {
			return fmt.Errorf("%s has no usable type", e)
		}
		for _, ref := range scalar.Refs(e) {
			actual, err := s.Resolve(ref.Relation, ref.Name)
			if err != nil {
				return err
			}
			if !scalar.SameUnit(actual.Info().Type, ref.Info().Type) {
				return fmt.Errorf("%s has type %s, but is used as %s", ref, actual.Info().Type, ref.Info().Type)
			}
		}
	}
	return nil
}
