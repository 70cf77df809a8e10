package im

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// input makes A to O bags, P to R look-ups, and S to Z sets.
func input(name rune) Input {
	in := Input{Name: string(name), IsSet: name >= 'S'}
	if 'P' <= name && name <= 'R' {
		in.Access = Lookup
	}
	return in
}

// parse reads what String prints. Operators bind alike, from the left.
func parse(text string) Expr {
	p := parser(strings.NewReplacer(" ", "", ",", "").Replace(text))
	return p.binary()
}

type parser []rune

var operators = map[rune]Op{'∪': Union, '∩': Intersect, '−': Difference, '+': Sum, '×': Product}

func (p *parser) take() rune {
	r := (*p)[0]
	*p = (*p)[1:]
	return r
}

func (p *parser) accept(r rune) bool {
	return len(*p) > 0 && (*p)[0] == r && p.take() == r
}

func (p *parser) binary() Expr {
	e := p.unary()
	for len(*p) > 0 && !p.accept(')') {
		op := operators[p.take()]
		e = Binary{Op: op, Left: e, Right: p.unary()}
	}
	return e
}

func (p *parser) unary() Expr {
	var e Expr
	switch r := p.take(); r {
	case '¬':
		return Complement{X: p.unary()}
	case '(':
		e = p.binary()
	default:
		e = input(r)
	}
	for p.accept('(') {
		tagged := Tagged{X: e}
		for !p.accept(')') {
			tagged.Index = append(tagged.Index, input(p.take()))
		}
		e = tagged
	}
	return e
}

func TestExprString(t *testing.T) {
	for _, text := range []string{
		"A", "A ∩ B ∩ C", "A − (B − C)", "(A ∩ B) ∪ C", "(A + B) × C", "¬(S ∪ T)", "¬S(B)", "(¬S)(B)", "(A ∩ B)(C, P)",
	} {
		assert.Equal(t, text, parse(text).String())
	}
}

func TestInvalidExpressions(t *testing.T) {
	a := input('A')
	for name, e := range map[string]Expr{
		"nil":                 nil,
		"pointer":             &a,
		"missing left":        Binary{Right: a},
		"missing right":       Binary{Left: a},
		"empty complement":    Complement{},
		"empty tagged":        Tagged{},
		"unknown operator":    Binary{Op: Product + 1, Left: a},
		"unknown access":      Input{Name: "A", Access: 7},
		"bad index":           Tagged{X: a, Index: []Input{{Access: 7}}},
		"complement of a bag": parse("S ∩ ¬A"),
		"complement of a sum": parse("¬(S + T)"),
	} {
		_, err := Build(e, 100)
		assert.ErrorIs(t, err, ErrInvalid, name)
		assert.ErrorIs(t, Legal(e), ErrInvalid, name)
	}
	assert.NoError(t, Check(parse("¬(S ∩ A) ∩ ¬(S − A) ∩ ¬(S × T) ∩ ¬¬P")))
}

func TestRequired(t *testing.T) {
	for text, want := range map[string]string{
		"B ∩ A ∩ P":         "ABP",
		"A × A":             "A",
		"A − B":             "A",
		"A ∪ B":             "",
		"(A ∩ B) + (C ∩ A)": "A",
		"A(B) ∩ ¬S":         "A",
	} {
		assert.Equal(t, want, strings.Join(Required(parse(text)), ""), text)
	}
}
