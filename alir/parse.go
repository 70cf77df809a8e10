package alir

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage"
)

// Catalog is what a program can name without declaring it.
type Catalog struct {
	// Inputs are relations with their attributes. An input line may add storage
	// to one. Those that the program does not read are left out of it.
	Inputs []*Relation
	// Layers are known beside the built-in ones.
	Layers []storage.Layer
}

// Parse reads and checks a program. It infers the types of variables, lets and
// the output.
func Parse(text string, catalog Catalog) (*Program, error) {
	lines, err := lex(text)
	if err != nil {
		return nil, err
	}
	p := &parser{lines: lines, layers: slices.Concat(catalog.Layers, storage.Builtin()), starts: map[Stmt]line{}}
	program := p.program(catalog.Inputs)
	if p.err != nil {
		return nil, p.err
	}
	if err := program.Check(); err != nil {
		if fault := (*Error)(nil); errors.As(err, &fault) && fault.at != nil {
			l := p.starts[fault.at]
			fault.Line, fault.Column = l.number, l.tokens[0].column
		}
		return nil, err
	}
	return program, nil
}

// parser reads one line at a time. After its first error every line looks
// ended and no line is left, so all its loops finish.
type parser struct {
	lines  []line
	at     int // the next token of lines[0]
	last   line
	layers []storage.Layer
	starts map[Stmt]line // the first line of each statement
	depth  int
	err    error
}

// deepest bounds the nesting of expressions and domains.
const deepest = 500

func (p *parser) peek(ahead int) token {
	if p.err != nil || len(p.lines) == 0 {
		return token{}
	}
	tokens := p.lines[0].tokens
	return tokens[min(p.at+ahead, len(tokens)-1)]
}

func (p *parser) next() token {
	t := p.peek(0)
	if t.kind != endOfLine {
		p.at++
	}
	return t
}

func (t token) is(text string) bool { return t.kind != quoted && t.kind != endOfLine && t.text == text }

func (p *parser) accept(text string) bool {
	found := p.peek(0).is(text)
	if found {
		p.at++
	}
	return found
}

func (p *parser) failAt(t token, err error) {
	if p.err != nil || err == nil {
		return
	}
	l := p.last
	if len(p.lines) > 0 {
		l = p.lines[0]
	}
	p.err = &Error{Line: max(l.number, 1), Column: max(t.column, 1), Err: err}
}

func (p *parser) expected(what string) {
	found := fmt.Sprintf("%q", p.peek(0).text)
	if p.peek(0).kind == endOfLine {
		found = "the end of the line"
	}
	p.failAt(p.peek(0), fmt.Errorf("expected %s, but found %s", what, found))
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.expected(fmt.Sprintf("%q", text))
	}
}

func (p *parser) name() string {
	if t := p.peek(0); t.kind != word || IsKeyword(t.text) {
		p.expected("a name")
	}
	return p.next().text
}

func (p *parser) endLine() {
	if p.peek(0).kind != endOfLine {
		p.expected("the end of the line")
	}
	if p.err == nil {
		p.last, p.lines, p.at = p.lines[0], p.lines[1:], 0
	}
}

// indent is that of the current line, or -1 if there is none.
func (p *parser) indent() int {
	if p.err != nil || len(p.lines) == 0 {
		return -1
	}
	return p.lines[0].indent
}

// commaList reads items up to a closing symbol.
func commaList[T any](p *parser, closing string, item func() T) (items []T) {
	for p.err == nil && !p.accept(closing) {
		if items != nil {
			p.expect(",")
		}
		items = append(items, item())
	}
	return items
}

// names reads a name or a tuple of them.
func (p *parser) names() []string {
	if p.accept("(") {
		return commaList(p, ")", p.name)
	}
	return []string{p.name()}
}

func (p *parser) program(known []*Relation) *Program {
	program := &Program{}
	for p.accept("input") {
		start, r := p.peek(0), p.input(known)
		p.failAt(start, NewScope(program.Inputs).checkNew(r))
		program.Inputs = append(program.Inputs, r)
		p.endLine()
	}
	out := &draft{Relation: &Relation{}}
	var head line
	if p.accept("output") {
		head = p.lines[0]
		p.expect("(")
		out.declare(commaList(p, ")", p.name))
		p.storage(out.Relation)
		p.endLine()
	}
	for _, r := range known {
		declared := slices.ContainsFunc(program.Inputs, func(in *Relation) bool { return in.Name == r.Name })
		if !declared && p.mentions(r.Name) {
			program.Inputs = append(program.Inputs, r)
		}
	}
	program.Body = p.block(NewScope(program.Inputs), out, p.indent())
	if len(p.lines) > 0 {
		p.failAt(p.peek(0), errors.New("this line belongs to no block; check its indentation"))
	}
	if !out.written {
		p.failAt(token{}, errors.New("the program emits no rows"))
	}
	if p.err == nil {
		if err := cmp.Or(out.typeWindows(), checkFinished(out.Relation), checkOutput(out.Relation)); err != nil {
			p.err = &Error{Line: cmp.Or(head.number, p.last.number), Column: 1, Err: err}
		}
	}
	program.Output = out.Relation
	return program
}

func (p *parser) mentions(name string) bool {
	return slices.ContainsFunc(p.lines, func(l line) bool {
		return slices.ContainsFunc(l.tokens, func(t token) bool { return t.is(name) })
	})
}

// block reads the statements that have the given indentation.
func (p *parser) block(s *Scope, target *draft, indent int) (stmts []Stmt) {
	for indent >= 0 && p.indent() == indent && !p.peek(0).is("in") {
		start, count := p.lines[0], len(stmts)
		switch first := p.peek(0); {
		case first.is("for") || first.is("if"):
			stmts = append(stmts, p.loop(s, target))
		case first.is("let"):
			stmts = append(stmts, p.let(s, target))
		case first.is("("):
			stmts = append(stmts, p.emit(s, target))
		case p.peek(1).is("["):
			stmts = p.update(s, target, stmts)
		case p.peek(1).is(":="):
			name := p.name()
			p.failAt(first, s.checkVars(name))
			p.expect(":=")
			value := p.expr(s)
			p.endLine()
			stmts, s = append(stmts, &Bind{name, value}), s.WithVar(name, value.Info())
		default:
			p.expected("a statement")
		}
		if len(stmts) > count {
			p.starts[stmts[count]] = start
		}
	}
	return stmts
}

// body reads the block under a line that had the given indentation.
func (p *parser) body(s *Scope, target *draft, indent int) []Stmt {
	if p.indent() <= indent {
		p.expected("an indented block")
	}
	return p.block(s, target, p.indent())
}

func (p *parser) loop(s *Scope, target *draft) Stmt {
	indent, start := p.indent(), p.peek(0)
	f := &For{}
	var later []func(*Scope)
	if p.accept("if") {
		f = If([]Domain{&Predicate{p.expr(s)}}, nil)
	} else {
		p.expect("for")
		dups := p.accept("dups")
		if !dups {
			f.Vars = p.names()
			p.failAt(start, s.checkVars(f.Vars...))
		}
		p.expect("in")
		d := &domainParser{parser: p, scope: s, loop: f}
		f.Domain = d.sum()
		if later = d.later; p.err == nil && dups != f.OverDups() {
			p.failAt(start, errors.New("a loop is named dups just when it is over whole relations"))
		}
	}
	if p.err != nil {
		return f
	}

	// Predicates read the loop's own variables, so they wait for their types.
	end := p.at
	l, err := s.describe(f)
	if p.failAt(start, err); err != nil {
		return f
	}
	for _, parse := range later {
		parse(s.Within(l))
	}
	if p.at = end; p.err != nil {
		return f
	}
	l, err = s.Analyze(f)
	if p.failAt(start, err); err != nil {
		return f
	}
	p.endLine()
	f.Body = p.body(s.Enter(l), target, indent)
	return f
}

func (p *parser) let(s *Scope, target *draft) Stmt {
	indent, start := p.indent(), p.next()
	d := &draft{Relation: &Relation{Name: p.name()}}
	p.failAt(start, s.checkNew(d.Relation))
	p.expect("(")
	d.declare(commaList(p, ")", p.name))
	described := p.storage(d.Relation)
	p.expect(":=")
	p.endLine()
	head := p.last
	l := &Let{Relation: d.Relation, Def: p.body(s, d, indent)}
	if p.err == nil {
		if err := d.finish(described); err != nil {
			p.err = &Error{Line: head.number, Column: start.column, Err: err}
		}
	}
	if p.indent() != indent {
		p.expected("\"in\", under its let")
	}
	p.expect("in")
	p.endLine()
	if s = s.WithRelation(d.Relation); p.indent() == indent {
		l.Body = p.block(s, target, indent)
	} else {
		l.Body = p.body(s, target, indent)
	}
	return l
}

func (p *parser) emit(s *Scope, target *draft) Stmt {
	start := p.next()
	e := &Emit{commaList(p, ")", func() scalar.Expr { return p.expr(s) })}
	p.accept(".")
	for i, v := range e.Values {
		// A sum may use all of its 128 bits, but a result only 38 digits.
		if fit := (scalar.Origin{Expr: v.String()}); target.Name == "" && v.Info().Kind == scalar.Decimal && scalar.CanFail(fit.Fit(scalar.NewRef("", v.Info()))) {
			e.Values[i] = fit.Fit(v)
		}
	}
	if p.err == nil {
		p.failAt(start, target.emitted(e.Values))
	}
	p.endLine()
	return e
}

// update appends an Update to stmts, or extends the last if it has the same key.
func (p *parser) update(s *Scope, target *draft, stmts []Stmt) []Stmt {
	start := p.peek(0)
	u := &Update{Relation: p.name()}
	if u.Relation != target.Name {
		p.failAt(start, fmt.Errorf("%s can be updated only directly within its own let", u.Relation))
	}
	p.expect("[")
	u.Key = commaList(p, "]", func() scalar.Expr { return p.expr(s) })
	if p.accept(".") {
		a := Assignment{Attr: p.name(), Reducer: p.reducer()}
		if target.Index(a.Attr) < 0 {
			p.failAt(start, fmt.Errorf("%s has no attribute %s", target.Name, a.Attr))
		}
		if a.Value = p.expr(s); p.accept("at") {
			a.Rank = p.expr(s)
		}
		a.Origin = scalar.Origin{Expr: u.Relation + "." + a.Attr}
		u.Fields = []Assignment{a}
	}
	p.endLine()

	if n := len(stmts); n > 0 && len(u.Fields) > 0 {
		last, ok := stmts[n-1].(*Update)
		again := func(a Assignment) bool { return a.Attr == u.Fields[0].Attr }
		if ok && (printer{}).exprs(last.Key) == (printer{}).exprs(u.Key) && !slices.ContainsFunc(last.Fields, again) {
			last.Fields = append(last.Fields, u.Fields...)
			return stmts
		}
	}
	target.updates, target.written = append(target.updates, u), true
	return append(stmts, u)
}

func (p *parser) reducer() *scalar.Reducer {
	symbol := p.peek(0).text
	size := 1
	if p.peek(0).kind == word && p.peek(1).is("=") {
		symbol, size = symbol+"=", 2
	}
	for _, r := range scalar.Reducers {
		if r.Symbol == symbol {
			p.at += size
			return r
		}
	}
	p.expected("a reducer, such as =, +=, min= or max=")
	return scalar.Sum
}
