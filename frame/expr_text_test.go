package frame_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

// textAtoms has characters of each width, ones whose case changes their width, and broken encodings.
var textAtoms = []string{
	"a", "a", "a", "b", "b", "A", "k", "1", "-", " ", "\n", "_", "%", `\`, "é", "É", "Ⱥ", "\u212a", "\u2003", "日", "🏹", "\ufffd", "\x00",
	"\xff", "\xa9", "\xc3", "\xe6\x97", "\xed\xa0\x80", "\xc0\xaf", "\xf4\x90\x80\x80",
}

func oneOf[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// randomText often keeps to a few atoms, so that texts occur in each other.
func randomText(r *rand.Rand, longest int) string {
	atoms := textAtoms[:oneOf(r, 5, 14, 22, len(textAtoms))]
	var text strings.Builder
	for range r.IntN(longest + 1) {
		text.WriteString(oneOf(r, atoms...))
	}
	return text.String()
}

// A textRow has the operands of the functions under test.
type textRow struct {
	S, T, Pattern string
	N, M          int64
}

func randomTextRows(seed uint64, count int) []textRow {
	r := rand.New(rand.NewPCG(seed, 0))
	number := func() int64 {
		return oneOf(r, r.Int64N(9)-4, r.Int64N(61)-30, oneOf[int64](r, math.MinInt64, math.MaxInt64, -1<<61, 1<<61))
	}
	rows := make([]textRow, count)
	for i := range rows {
		s := randomText(r, oneOf(r, 3, 12, 40, 120))
		from := r.IntN(len(s) + 1)
		t := oneOf(r, randomText(r, 3), s[from:from+r.IntN(len(s)-from+1)])
		rows[i] = textRow{s, t, randomLike(r, s), number(), number()}
	}
	return rows
}

// randomLike makes a pattern that s is likely to fit, with backslash as its escape.
func randomLike(r *rand.Rand, s string) (pattern string) {
	for i, c := range strings.Split(s, "") {
		if i == 12 {
			return pattern + "%"
		}
		if c == `\` {
			c += c
		}
		pattern += oneOf(r, c, c, c, c, "_", "%", "%", "%"+c, `\`+strings.TrimPrefix(c, `\`), oneOf(r, "", "a", "É"))
	}
	return pattern
}

// fitsLike is the definition of LIKE, over lists of characters.
func fitsLike(s, pattern, escape string, fold func(string) string) bool {
	chars, rest := strings.Split(s, ""), strings.Split(pattern, "")
	reached := make([]bool, len(chars)+1)
	reached[0] = true
	for ; len(rest) > 0; rest = rest[1:] {
		escaped := rest[0] == escape
		if escaped {
			rest = rest[1:]
		}
		next := make([]bool, len(reached))
		for i := range next {
			if rest[0] == "%" && !escaped {
				next[i] = reached[i] || i > 0 && next[i-1]
			} else {
				next[i] = i > 0 && reached[i-1] && (rest[0] == "_" && !escaped || fold(rest[0]) == fold(chars[i-1]))
			}
		}
		reached = next
	}
	return reached[len(chars)]
}

// mapValid is strings.Map, but keeps stray bytes.
func mapValid(mapping func(rune) rune, s string) string {
	chars := strings.Split(s, "")
	for i, c := range chars {
		if utf8.ValidString(c) {
			chars[i] = strings.Map(mapping, c)
		}
	}
	return strings.Join(chars, "")
}

func lowerValid(s string) string { return mapValid(unicode.ToLower, s) }
func sameText(s string) string   { return s }

// charsBetween takes positions that may lie outside s.
func charsBetween(s string, from, to int64) string {
	chars := strings.Split(s, "")
	clamp := func(i int64) int64 { return max(0, min(i, int64(len(chars)))) }
	return strings.Join(chars[clamp(from):max(clamp(from), clamp(to))], "")
}

func charCount(s string) int64 { return int64(utf8.RuneCountInString(s)) }

func fromEitherEnd(s string, n int64) int64 {
	if n < 0 {
		return n + charCount(s)
	}
	return n
}

// A textCase is an expression, and its value as Go computes it.
type textCase struct {
	expr frame.Expr
	want func(textRow) any
}

// requireTextCases runs all the cases as one kernel.
func requireTextCases(t *testing.T, source *frame.Frame, rows []textRow, cases []textCase) {
	t.Helper()
	exprs := make([]frame.Expr, len(cases))
	for i, c := range cases {
		exprs[i] = c.expr.As(fmt.Sprint(i))
	}
	record := mustCollect(t, source.Select(exprs)).Record()
	for i, c := range cases {
		for j, row := range rows {
			if got, want := record.Column(i).GetOneForMarshal(j), c.want(row); !assert.ObjectsAreEqual(want, got) {
				t.Fatalf("%s\nat %#.200v\nis   %#.200v\nwant %#.200v", c.expr, row, got, want)
			}
		}
	}
}

func TestTextSlicesAndSearchesAgreeWithGo(t *testing.T) {
	t.Parallel()
	rows := randomTextRows(1, 4000)
	s, needle, n := col("S").Str(), col("T"), col("N")
	requireTextCases(t, frame.FromStructs(rows), rows, []textCase{
		{s.LenChars(), func(r textRow) any { return charCount(r.S) }},
		{s.Slice(n, col("M")), func(r textRow) any {
			from := fromEitherEnd(r.S, min(r.N, 1000))
			return charsBetween(r.S, from, from+max(0, min(r.M, math.MaxInt64-max(from, 0))))
		}},
		{s.Slice(n, nil), func(r textRow) any { return charsBetween(r.S, fromEitherEnd(r.S, r.N), math.MaxInt64) }},
		{s.Head(n), func(r textRow) any { return charsBetween(r.S, 0, fromEitherEnd(r.S, r.N)) }},
		{s.Tail(n), func(r textRow) any {
			return charsBetween(r.S, charCount(r.S)-fromEitherEnd(r.S, max(r.N, -1000)), math.MaxInt64)
		}},
		{s.StripChars(), func(r textRow) any { return strings.TrimSpace(r.S) }},
		{s.StripChars(needle), func(r textRow) any { return strings.Trim(r.S, r.T) }},
		{s.StripPrefix(needle), func(r textRow) any { return strings.TrimPrefix(r.S, r.T) }},
		{s.StripSuffix(needle), func(r textRow) any { return strings.TrimSuffix(r.S, r.T) }},
		{s.Find(needle), func(r textRow) any {
			if before, _, found := strings.Cut(r.S, r.T); found {
				return charCount(before)
			}
			return nil
		}},
		{s.SplitPart(needle, n), func(r textRow) any {
			parts, i := strings.Split(r.S, r.T), r.N-1
			if r.N < 0 {
				i = r.N + int64(len(parts))
			}
			if i < 0 || i >= int64(len(parts)) {
				return ""
			}
			return parts[i]
		}},
		{s.ReplaceAll(needle, "é-"), func(r textRow) any {
			if r.T == "" {
				return r.S
			}
			return strings.ReplaceAll(r.S, r.T, "é-")
		}},
		{s.Reverse(), func(r textRow) any {
			chars := strings.Split(r.S, "")
			slices.Reverse(chars)
			return strings.Join(chars, "")
		}},
		{s.Like(col("Pattern")), func(r textRow) any { return fitsLike(r.S, r.Pattern, "", sameText) }},
		{s.ILikeEscape(col("Pattern"), '\\'), func(r textRow) any { return fitsLike(r.S, r.Pattern, `\`, lowerValid) }},
	})
}

// The rows are the same for every pattern, so they all run on one kernel.
func TestCaseAndConstantLikeAgreeWithGo(t *testing.T) {
	t.Parallel()
	rows, s := randomTextRows(2, 150), col("S").Str()
	for r := range rune(0x20000) {
		if unicode.SimpleFold(r) != r || unicode.ToUpper(r) != r || unicode.ToLower(r) != r || unicode.IsSpace(r) || r < 256 {
			row := &rows[int(r)%50]
			row.S += string(r)
		}
	}
	toUpper := func(r rune) rune {
		if r == 'ß' {
			return 'ẞ'
		}
		return unicode.ToUpper(r)
	}
	source := frame.FromStructs(rows)
	for _, row := range rows {
		pattern := strings.ToValidUTF8(row.Pattern, "?")
		requireTextCases(t, source, rows, []textCase{
			{s.ToLowercase(), func(r textRow) any { return lowerValid(r.S) }},
			{s.ToUppercase(), func(r textRow) any { return mapValid(toUpper, r.S) }},
			{s.Like(pattern), func(r textRow) any { return fitsLike(r.S, pattern, "", sameText) }},
			{s.LikeEscape(pattern, '\\'), func(r textRow) any { return fitsLike(r.S, pattern, `\`, sameText) }},
			{s.ILikeEscape(pattern, '\\'), func(r textRow) any { return fitsLike(r.S, pattern, `\`, lowerValid) }},
		})
	}
}

func randomRegex(r *rand.Rand, depth int) string {
	if depth == 0 {
		return oneOf(r, "a", "a", "b", "ab", "k", "é", "日", "🏹", ".", ".", "[ab]", "[^a]", `\w`, `\W`, `\s`, `\d`, `\pL`, `\p{Lu}`, `\x{FFFD}`, `\n`,
			"", "^", "$", `\b`, `\B`, `\A`, `\z`, `[^\x00-\x{10FFFF}]`)
	}
	part := func() string { return randomRegex(r, depth-1-r.IntN(depth)/2) }
	switch r.IntN(6) {
	case 0:
		return part() + "|" + part()
	case 1:
		return oneOf(r, "(", "(", "(?P<x>", "(?i:", "(?s:", "(?m:", "(?U:") + part() + ")"
	case 2, 3:
		return oneOf(r, "(", "(?:") + part() + ")" + oneOf(r, "*", "*", "+", "?", "{2}", "{0,2}", "{1,}", "{0}") + oneOf(r, "", "", "?")
	}
	return part() + part()
}

func regexCases(pattern, template string, group int) []textCase {
	re, s := regexp.MustCompile(pattern), col("S").Str()
	group %= re.NumSubexp() + 1
	return []textCase{
		{s.Matches(pattern), func(r textRow) any { return re.MatchString(r.S) }},
		{s.CountMatches(pattern), func(r textRow) any { return int64(len(re.FindAllStringIndex(r.S, -1))) }},
		{s.Extract(pattern, group), func(r textRow) any {
			if m := re.FindStringSubmatchIndex(r.S); m != nil && m[2*group] >= 0 {
				return r.S[m[2*group]:m[2*group+1]]
			}
			return nil
		}},
		{s.ReplaceRegex(pattern, template), func(r textRow) any {
			if m := re.FindStringSubmatchIndex(r.S); m != nil {
				return r.S[:m[0]] + string(re.ExpandString(nil, template, r.S, m)) + r.S[m[1]:]
			}
			return r.S
		}},
		{s.ReplaceAllRegex(pattern, template), func(r textRow) any { return re.ReplaceAllString(r.S, template) }},
	}
}

func TestRegexAgreesWithGo(t *testing.T) {
	t.Parallel()
	r := rand.New(rand.NewPCG(3, 0))
	rows := randomTextRows(3, 40)
	for i := range 4 {
		for len(rows[i].S) < 300 {
			rows[i].S += randomText(r, 100)
		}
	}
	source := frame.FromStructs(rows)
	for i := range 600 {
		pattern := randomRegex(r, 1+r.IntN(5))
		switch {
		case i%100 == 0: // too many states for a DFA
			pattern += `|\x{10FFFE}[ab]*a[ab]{20}c`
		case i%4 == 0: // too many for the backtracker, on the long rows
			pattern = "(?:" + pattern + `)(?:\x{10FFFE}(?:z?){1000})?`
		}
		template := oneOf(r, "", "<$0>", "[$1|$2|$3]", "${x}$x-${1}1$1x", "$$1$${$}${1$01$é$")
		requireTextCases(t, source, rows, regexCases(pattern, template, r.IntN(4)))
	}
	var everyGroup string
	for group := range 30 {
		everyGroup += fmt.Sprintf("${%d},", 30-group)
	}
	requireTextCases(t, source, rows, regexCases(strings.Repeat("(.)?", 30), everyGroup, 30))
}

// Each of these takes hours if matching is quadratic, and package regexp's is for the first.
func TestRegexTakesLinearTime(t *testing.T) {
	t.Parallel()
	const n = 300_000
	rows := []textRow{{S: strings.Repeat("a", n)}, {S: strings.Repeat("a", 1500)}}
	source, s := frame.FromStructs(rows), col("S").Str()
	for _, pattern := range []string{`a*b|(a)`, `(a*)*b|(a)`, `(?:a|aa)+\d|(a)`} {
		requireTextCases(t, source, rows, []textCase{
			{s.ReplaceAllRegex(pattern, "<$0>"), func(r textRow) any { return strings.Repeat("<a>", len(r.S)) }},
			{s.Like("%a%a%a%a%a%a%a%a%b%"), func(textRow) any { return false }},
		})
	}
}

func TestTextFailsAtRunTime(t *testing.T) {
	t.Parallel()
	rows, s := frame.FromStructs([]textRow{{S: "ab", T: "%!"}}), col("S").Str()
	// Only the chosen expression runs, and they all share a kernel.
	failure := func(chosen int, n int64) error {
		choice := frame.Lit(chosen)
		_, err := rows.Select(frame.
			When(choice.Eq(0)).Then(s.Repeat(n)).
			When(choice.Eq(1)).Then(s.PadStart(n, "é")).
			When(choice.Eq(2)).Then(s.ZFill(n)).
			When(choice.Eq(3)).Then(s.PadEnd(n, "")).
			When(s.LikeEscape(col("T"), '!')).Then("fits").Otherwise(nil)).Collect()
		return err
	}
	for chosen := range 3 {
		for _, n := range []int64{1 << 45, 1 << 62, math.MaxInt64} {
			assert.ErrorIs(t, failure(chosen, n), frame.ErrOutOfMemory, "expression %d of %d", chosen, n)
		}
	}
	assert.NoError(t, failure(3, 2))
	assert.ErrorContains(t, failure(3, 3), `pad_end(S, 3, ""): invalid value "ab"`)
	assert.ErrorIs(t, failure(4, 0), frame.ErrInvalidValue)
	assert.ErrorContains(t, failure(4, 0), `like(S, T, "!"): invalid value "%!"`)
}

func TestTextIsRefusedBeforeCompiling(t *testing.T) {
	s := col("S").Str()
	for want, e := range map[string]frame.Expr{
		"length needs a string, but has int64":         col("N").Str().LenChars(),
		"upper needs a string, but has binary":         frame.Lit([]byte("a")).Str().ToUppercase(),
		"left needs an integer, but has float64":       s.Head(1.5),
		"contains needs text, but has int64":           s.Contains(1),
		"missing closing ): `(a`":                      s.Matches("(a"),
		"invalid UTF-8":                                s.CountMatches("\xff"),
		"there is no group 2; the pattern's last is 1": s.Extract("(a)", 2),
		"there is no group -1":                         s.Extract("(a)", -1),
		`the pattern "a!" ends with its escape`:        s.ILikeEscape("a!", '!'),
	} {
		_, err := frame.FromStructs([]textRow{}).Select(e).Schema()
		if assert.ErrorContains(t, err, want) {
			assert.ErrorContains(t, err, e.String())
		}
	}
}

func TestPatternsDoNotReachTheKernel(t *testing.T) {
	rows, s := frame.FromStructs([]textRow{{S: "a"}}), col("S").Str()
	source := func(regex, other, like string) string {
		text, err := rows.Select(s.Matches(regex).As("a"), s.ReplaceAllRegex(other, like).As("b"), s.ILike(like).As("c")).Explain(frame.StageCPP)
		require.NoError(t, err)
		return text
	}
	assert.Equal(t, source("secret", "secret", "%secret%"), source(`a[ab]{20}c`, `(x)|\pL+`, "_$1"))
}

func ExampleExpr_Str() {
	name := frame.Col("line").Str().SplitPart("<", 1).Str().StripChars()
	table, err := frame.FromColumns(frame.Series("line", []string{"Lovelace, Ada <ada@example.org>", " Gödel, Kurt "})).
		Select(
			name.Str().ReplaceRegex(`(?P<last>\pL+), (\pL+)`, "$2 ${last}").As("name"),
			name.Str().Head(3).Str().ToUppercase().As("code"),
			frame.Col("line").Str().Extract(`@([\w.]+)`, 1).As("host"),
		).Collect()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(table)
	// Output:
	// shape: (2, 3)
	// ┌──────────────┬──────┬─────────────┐
	// │ name         ┆ code ┆ host        │
	// │ ---          ┆ ---  ┆ ---         │
	// │ str          ┆ str  ┆ str         │
	// ╞══════════════╪══════╪═════════════╡
	// │ Ada Lovelace ┆ LOV  ┆ example.org │
	// │ Kurt Gödel   ┆ GÖD  ┆ null        │
	// └──────────────┴──────┴─────────────┘
}
