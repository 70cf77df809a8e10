package regex

import (
	"regexp/syntax"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/scalar"
)

func TestDFAIsBuiltWithinItsBudget(t *testing.T) {
	for source, fits := range map[string]bool{
		`^https?://(?:www\.)?([^/]+)/.*$`: true,
		`(?i)\b[\w.+-]+@\pL+\.\pL{2,8}\b`: true,
		`a[ab]{8}c`:                       true,
		`a[ab]{20}c`:                      false,
		strings.Repeat(`\pL{1000}`, 20):   false,
	} {
		p, err := parse(source, "")
		require.NoError(t, err)
		compiled, err := syntax.Compile(p.tree.Simplify())
		require.NoError(t, err)
		assert.Equal(t, fits, buildDFA(newProgram(compiled, nil)) != nil, "%.40s", source)
	}
}

func TestBadArgumentsAreRefused(t *testing.T) {
	column := scalar.NewRef("s", scalar.Any(stringType, true))
	literal := func(s string) scalar.Expr { return scalar.NewText(scalar.String, s) }
	for _, c := range []struct {
		fn   *scalar.Func
		args []scalar.Expr
		want string
	}{
		{Matches, []scalar.Expr{column}, "regexp_matches needs a constant, but has s"},
		{Matches, []scalar.Expr{literal("a"), literal("x")}, "'x' is no option"},
		{FullMatch, []scalar.Expr{literal("a"), literal("g")}, "g is only for regexp_replace"},
		{Extract, []scalar.Expr{literal("a"), scalar.NewInt(10)}, "there is no group 10"},
		{Replace, []scalar.Expr{literal("(a)"), literal(`\2`)}, "there is no group 2"},
		{Replace, []scalar.Expr{literal("a"), literal(`b\`)}, `neither a digit nor a \ follows`},
	} {
		_, err := scalar.Origin{}.Apply(c.fn, append([]scalar.Expr{column}, c.args...)...)
		assert.ErrorContains(t, err, c.want)
	}
}
