package syntax

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// Each case is an expression and then its operands.
func TestSourceAndOperands(t *testing.T) {
	for line := range strings.Lines(`t."A b".c
		-(1.5e-3)
		$1
		'it''s  so'
		U&'a'
		current_date
		current_timestamp(3)
		(a + b) * (c) | a + b | c
		- (a) | a
		not (a or b) | a or b
		a and b and (c) | a | b | c
		(a) is not null | a
		a notnull | a
		a is not unknown | a
		a is not distinct from (b) | a | b
		a not between (1) and (2) | a | 1 | 2
		a not in (1, (2)) | a | 1 | 2
		a = any (array[1, 2]) | a | array[1, 2]
		(a, b) < row(1, 2) | (a, b) | row(1, 2)
		a not like 'x' escape '!' | a | not like 'x' escape '!'
		nullif(a, (b)) | a | b
		coalesce(a, 1) | a | 1
		greatest(a, 1) | a | 1
		case a when 1 then b else case when c then d end end | a | 1 | b | case when c then d end
		cast(a as numeric(3, 1)) | a
		try_cast(a as int) | try_cast(a as int)
		(a + 1)::double precision | a + 1
		a::timestamp(3) with time zone | a
		a::pg_catalog.int4[] | a
		timestamp with time zone '2024-01-01' | '2024-01-01'
		interval '3' month | '3'
		interval (a + 1) days | a + 1
		1 + interval 3 week | 1 | interval 3 week
		a + b // c | a | b // c
		a * b ** c | a | b ** c
		a + 1 == b | a + 1 | b
		a at time zone 'UTC' | 'UTC' | a
		a collate "C" | a
		a[1][2:b] | a | 1 | 2 | b
		(f(a)).x.y | f(a)
		count(*)
		pg_catalog.abs(x => a) | x => a
		extract(year from a) | year | a
		trim(both 'x' from a) | a | 'x'
		sum(a order by b) filter (where c) over (partition by d order by e rows 1 preceding) | a | c | b | d | e | 1
		mode() within group (order by a desc) | a
		rank() over w
		grouping(a, b) | a | b
		exists (select 1)
		1 + (select (1) from t) | 1 | (select (1) from t)
		a not in (select 1) | a not in (select 1)
		a + 1 > all (select 1) | a + 1`) {
		want := strings.Split(strings.TrimSpace(line), " | ")
		for _, query := range []string{"select @", "select 0, ((@)) as x from t", "select 0, @ x, 1"} {
			s, targets := items(t, strings.Replace(query, "@", want[0], 1))
			n := targets[min(1, len(targets)-1)].Val
			got := []string{s.Source(n)}
			for _, operand := range Operands(n) {
				got = append(got, s.Source(operand))
			}
			assert.Equal(t, want, got)
			assert.GreaterOrEqual(t, int(Location(n)), strings.Index(query, "@"), want[0])
		}
	}
}

func TestSourceCollapsesGaps(t *testing.T) {
	s, targets := items(t, "select a  +\n\t/* one */ f( 1,2 ) -- two\n from t")
	assert.Equal(t, "a + f( 1,2 )", s.Source(targets[0].Val))
	assert.Empty(t, s.Source(nil))
}

func TestLocationOfFromItems(t *testing.T) {
	s, _ := items(t, "select 1 from a join b on true, (select c union select d) q, e(1), (values (f)) v")
	var got []byte
	for _, n := range s.Node.GetSelectStmt().FromClause {
		got = append(got, s.Text[Location(n)])
	}
	assert.Equal(t, "acef", string(got))
	assert.EqualValues(t, -1, Location(nil))
}

func TestNames(t *testing.T) {
	long := strings.Repeat("A", 62) + "éB"
	s, targets := items(t, `select max(foo) AS Foo, (FOO) fOO, 1 "a""B", 1 as As, 1 `+long+`, 1 "`+long+`", 1, "foo", ÉA`)
	var got []Name
	for _, target := range targets[:7] {
		got = append(got, s.Alias(target))
	}
	assert.Equal(t, []Name{{"Foo", false}, {"fOO", false}, {`a"B`, true}, {"As", false}, {long, false}, {long, true}, {}}, got)
	assert.Equal(t, Name{"FOO", false}, s.Name("foo", targets[1].Location))
	assert.Equal(t, Name{"foo", true}, s.Name("foo", targets[7].Location))
	assert.Equal(t, Name{"foo", false}, s.Name("foo", targets[8].Location))
	assert.Equal(t, Name{"ÉA", false}, s.Name("Éa", -1))
	assert.Equal(t, Name{"absent", false}, s.Name("absent", 0))

	assert.True(t, Name{"ÉA", false}.Matches("éa"))
	assert.True(t, Name{"ÉA", true}.Matches("ÉA"))
	assert.False(t, Name{"ÉA", true}.Matches("Éa"))
}
