package syntax

import (
	"errors"
	"strings"
	"testing"

	pg "github.com/pganalyze/pg_query_go/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

// items parses a query, and returns its select items.
func items(t *testing.T, text string) (*Statement, []*pg.ResTarget) {
	t.Helper()
	s, err := Parse(text)
	require.NoError(t, err, text)
	var targets []*pg.ResTarget
	for _, n := range s.Node.GetSelectStmt().GetTargetList() {
		targets = append(targets, n.GetResTarget())
	}
	return s, targets
}

func TestParseShowsThePlace(t *testing.T) {
	for text, want := range map[string]string{
		"select 1,\n\t'日本' from from": "syntax error at or near \"from\" (line 2, column 12)\n   '日本' from from\n               ^",
		"select 1 +":                  "syntax error at end of input (line 1, column 11)\n  select 1 +\n            ^",
		"select 'a\nb":                "syntax error: unterminated quoted string at or near \"'a...\" (line 1, column 8)\n  select 'a\n         ^",
		"select 1; select 2":          "syntax error: one statement is expected, but there are 2 (line 1, column 11)\n  select 1; select 2\n            ^",
		"-- nothing":                  "syntax error: there is no statement (line 1, column 11)\n  -- nothing\n            ^",
		"select \x00 1":               "syntax error: the text has a NUL byte (line 1, column 8)\n  select   1\n         ^",
		"select 'é\xff'":              "syntax error: the text is not valid UTF-8 (line 1, column 10)\n  select 'é\uFFFD'\n           ^",
	} {
		_, err := Parse(text)
		require.ErrorIs(t, err, ErrSyntax, text)
		assert.EqualError(t, err, want)
	}
}

func TestAt(t *testing.T) {
	s, _ := items(t, "select "+strings.Repeat("é, ", 100)+"here"+strings.Repeat(", é", 100)+";")
	cause := errors.New("cause")
	err := s.At(int32(strings.Index(s.Text, "here")), cause)
	require.ErrorIs(t, err, cause)
	assert.EqualError(t, err, "cause (line 1, column 308)\n  ..."+strings.Repeat("é, ", 20)+"here"+strings.Repeat(", é", 18)+", ...\n"+strings.Repeat(" ", 65)+"^")
	assert.Same(t, err, s.At(0, err))
	assert.Same(t, cause, s.At(-1, cause))
	assert.NoError(t, s.At(0, nil))
}

func TestDepthIsLimited(t *testing.T) {
	for _, shape := range [][3]string{
		{"(", "1", ")"}, {"f(", "1", ")"}, {"(select ", "1", ")"}, {"array[", "1", "]"}, {"case when a then ", "1", " end"},
		{"not ", "a", ""}, {"- ", "a", ""}, {"-+", "a", ""}, {"", "a", "+1"}, {"", "a", "::int"}, {"", "a", "[1]"}, {"", "a", " is null"},
		{"", "a", " isnull"}, {"", "a", " collate c"}, {"", "a", " at time zone 'z'"}, {"", "a", " operator(+) 1"}, {"", "a", " in (1, 2)"},
		{"", "a", " between 1 and 2 is true"}, {"", "a", "+t.and"}, {"", "a", "+t. /**/ end"}, {"", "a", "+case when a or b then 1 end"},
		{"", "a", "+e'\\''"}, {"", "a", "+e''\n'\\''"}, {"", "a", "+$a$'$a$"}, {"", "a", "+/*/*'*/*/1"}, {"", "a", "+1e+1"},
		{"", "1", " union select 1, 2"}, {"", "1 from t", " join t on a and b"}, {"(select 1 end, ", "1", ")"},
	} {
		nested := func(n int) string {
			return "select " + strings.Repeat(shape[0], n) + shape[1] + strings.Repeat(shape[2], n)
		}
		_, err := Parse(nested(MaxDepth / 4))
		require.NoError(t, err, shape)
		_, err = Parse(nested(20 * MaxDepth))
		require.ErrorIs(t, err, ErrUnsupported, shape)
		assert.ErrorContains(t, err, "more than 1000 deep")
	}
	// No bracket is deep, and no chain is long, but each chain stands on the one before.
	_, err := Parse("select " + strings.Repeat("(", 100) + "1" + strings.Repeat(strings.Repeat("+1", 100)+")", 100))
	require.ErrorIs(t, err, ErrUnsupported)
	_, err = Parse(strings.Repeat("select 1 case union "+strings.Repeat("select 1 union ", 100)+"select 1 end union ", 100) + "select 1")
	require.ErrorIs(t, err, ErrUnsupported)
	_, err = Parse("select '" + strings.Repeat(" ", MaxLength) + "'")
	require.ErrorIs(t, err, ErrUnsupported)
}

func TestTheDeepestTreesParse(t *testing.T) {
	for _, shape := range [][2]string{{"(select ", ")"}, {"f(1) over (order by ", ")"}, {"(with w as (select ", ") select 1)"}} {
		n := MaxDepth / strings.Count(shape[0][strings.LastIndex(shape[0], ")")+1:], "(")
		items(t, "select "+strings.Repeat(shape[0], n-1)+"1"+strings.Repeat(shape[1], n-1))
	}
}

func TestListsMayBeLong(t *testing.T) {
	for _, text := range []string{
		"select 1 where a in (" + strings.Repeat("-1, ", 100_000) + "1)",
		"values " + strings.Repeat("(1+1), ", 5000) + "(1)",
		"select " + strings.Repeat("a between 1 and 2 and not b or ", 2000) + "c",
		"select case " + strings.Repeat("when a = 1 then b + 1 ", 2000) + "end",
	} {
		items(t, text)
	}
}

func TestSplit(t *testing.T) {
	script := "select ';', \";\" -- ;\n;; /* ; /* ; */ ; */\n  é $$;$$ $a$$$;$a$ e'\\';' a$b$;é; 'open;"
	assert.Equal(t, []Piece{
		{`select ';', ";"`, 1, 1}, {`é $$;$$ $a$$$;$a$ e'\';' a$b$`, 3, 3}, {"é", 3, 33}, {"'open;", 3, 36},
	}, Split(script))
	assert.Empty(t, Split(" ; -- nothing"))
	assert.Equal(t, []Piece{{"/* open;", 1, 1}}, Split("/* open;"))
}

// The limit on depth holds only if the lexer sees quotes and comments where the parser does.
func TestLexerAgreesWithTheParser(t *testing.T) {
	parts := strings.Split("' ' '' e' E' \\ \" $ $$ $a$ $1 -- /* */ * / - + \n \r ; ; ( a e 1 1e 0x . u& b x é", " ")
	rapid.Check(t, func(t *rapid.T) {
		for range 50 {
			text := strings.Join(rapid.SliceOfN(rapid.SampledFrom(append(parts, " ")), 1, 10).Draw(t, "parts"), "")
			_, _ = Parse(text) // which must not panic
			scanned, err := pg.Scan(text)
			if err != nil {
				continue
			}
			var want, got []int
			for _, token := range scanned.Tokens {
				if token.Token == pg.Token_ASCII_59 {
					want = append(want, int(token.Start))
				}
			}
			for token, ok := nextToken(text, 0); ok; token, ok = nextToken(text, token.end) {
				if text[token.start] == ';' {
					got = append(got, token.start)
				}
			}
			require.Equal(t, want, got, "the semicolons of %q", text)
		}
	})
}
