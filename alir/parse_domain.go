package alir

import (
	"errors"
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/im"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// domainParser reads the domain of one loop. × binds most tightly, then ∩, and
// then ∪, + and − alike.
type domainParser struct {
	*parser
	scope *Scope
	loop  *For
	parts int            // inputs and parentheses so far
	later []func(*Scope) // each reads a predicate, in the scope within the loop
}

var sumOps = map[string]im.Op{"|": im.Union, "+": im.Sum, "-": im.Difference}

func (p *domainParser) sum() Domain {
	d := p.intersection()
	for {
		op, ok := sumOps[p.peek(0).text]
		if !ok || p.peek(0).kind != symbol {
			return d
		}
		if p.next(); op == im.Union && p.accept("empty") {
			d = &Padded{d}
		} else {
			d = &Binary{op, d, p.intersection()}
		}
	}
}

func (p *domainParser) intersection() Domain {
	d := p.product()
	for p.accept("&") {
		d = &Binary{im.Intersect, d, p.product()}
	}
	return d
}

func (p *domainParser) product() Domain {
	d := p.unary()
	for p.accept("*") {
		d = &Binary{im.Product, d, p.unary()}
	}
	return d
}

func (p *domainParser) unary() Domain {
	defer p.descend()()
	if p.accept("~") {
		return &Complement{p.unary()}
	}
	d := p.primary()
	for p.accept("(") {
		d = &Tagged{d, commaList(p.parser, ")", func() *Keys {
			start := p.peek(0)
			keys, ok := p.primary().(*Keys)
			if !ok {
				p.failAt(start, errors.New("an index-only input must be a level, such as R.a"))
			}
			return keys
		})}
	}
	return d
}

// descend counts one level of nesting until the returned function is called.
func (p *parser) descend() (ascend func()) {
	if p.depth++; p.depth > deepest {
		p.failAt(p.peek(0), fmt.Errorf("nesting is deeper than %d", deepest))
	}
	return func() { p.depth-- }
}

// mostParts bounds a domain, whose analysis takes cubic time.
const mostParts = 256

func (p *domainParser) primary() Domain {
	if p.parts++; p.parts > mostParts {
		p.failAt(p.peek(0), fmt.Errorf("a domain has at most %d parts; store some with a let", mostParts))
	}
	switch {
	case p.accept("("):
		d := p.sum()
		p.expect(")")
		return d
	case p.accept("{"):
		return p.braces()
	}
	start := p.peek(0)
	name := p.name()
	position, err := p.scope.Position(name)
	if p.failAt(start, err); !p.accept(".") {
		return &Dups{name}
	}
	if p.accept(RowAttr) {
		return Rows(name)
	}
	attrs := p.names()
	if len(attrs) == 0 {
		p.failAt(start, fmt.Errorf("%s.() names no level", name))
	}
	if p.err != nil || len(attrs) != 1 || position.Relation.LevelOf(attrs[0]) >= 0 {
		return &Keys{name, attrs}
	}

	// A related value has no layer: under a row, it is a singleton.
	ref, err := p.scope.Resolve(name, attrs[0])
	if err != nil && position.Relation.Index(attrs[0]) >= 0 {
		err = fmt.Errorf("%s is not a level of %s; describe one, as in `input %s as sorted(%s)`", attrs[0], name, name, attrs[0])
	}
	p.failAt(start, err)
	if position.Optional && (!p.peek(0).is("|") || !p.peek(1).is("empty")) {
		p.failAt(start, fmt.Errorf("%s may be absent here, so a loop over its related value needs ∪ ∅", name))
	}
	return &Singleton{[]scalar.Expr{ref}}
}

// braces reads a singleton, or sets a predicate aside for later.
func (p *domainParser) braces() Domain {
	bar, screens, end := -1, false, 0
	for ; !p.peek(end).is("}") && p.peek(end).kind != endOfLine; end++ {
		if p.peek(end).is("|") && bar < 0 {
			bar = end
		}
		screens = screens || p.peek(end).is("in?")
	}
	if bar < 0 {
		return &Singleton{commaList(p.parser, "}", func() scalar.Expr { return p.expr(p.scope) })}
	}

	start, from, to := p.peek(0), p.at+bar+1, p.at+end
	bound := p.names()
	p.expect("|")
	if len(bound) != len(p.loop.Vars) {
		p.failAt(start, fmt.Errorf("the predicate has %d variables, but the loop has %d", len(bound), len(p.loop.Vars)))
	}
	p.at = to
	p.expect("}")
	// expr reads with the predicate's own names for the loop's variables.
	expr := func(s *Scope) scalar.Expr {
		inner := s
		for i, name := range bound {
			info, _ := s.vars.Find(p.loop.Vars[i])
			inner = inner.WithVar(name, info)
		}
		return scalar.Rewrite(p.expr(inner), func(r *scalar.Ref) scalar.Expr {
			if i := slices.Index(bound, r.Name); i >= 0 && r.Relation == "" {
				return scalar.NewRef(p.loop.Vars[i], r.Info())
			}
			return r
		})
	}

	if screens {
		d := &Screen{}
		p.later = append(p.later, func(s *Scope) {
			p.at = from
			d.Key = commaList(p.parser, "in?", func() scalar.Expr { return expr(s) })
			d.Relation = p.name()
			p.expect("}")
		})
		return d
	}
	d := &Predicate{scalar.NewBool(true)}
	p.later = append(p.later, func(s *Scope) {
		p.at = from
		d.Cond = expr(s)
		p.expect("}")
	})
	return d
}
