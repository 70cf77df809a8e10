package im

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func mustBuild(t *testing.T, text string) *Machine {
	t.Helper()
	m, err := Build(parse(text), 1000)
	require.NoError(t, err)
	return m
}

func describeStates(m *Machine) []string {
	var lines []string
	for _, s := range m.States {
		lines = append(lines, m.format(s.Cursors)+" "+m.formatAction(s))
	}
	return lines
}

func TestPaperExamples(t *testing.T) {
	for text, want := range map[string][]string{
		"A":     {"{A} producer of {A}; advance {A}", "{} omitter"},
		"¬S":    {"{S} omitter", "{} producer of {}"},
		"A ∩ B": {"{A, B} producer of {A, B}; advance {A, B}", "{} omitter"},
		"S − T": {"{S, T} omitter", "{S} producer of {S}; advance {S}", "{} omitter"},
		"A(B)":  {"{A, B} producer of {A, B}; advance {A}", "{A} producer of {A}; advance {A}", "{} omitter"},
		"(A ∩ B) ∪ C": {
			"{A, B, C} producer of {A, B, C}; advance {A, B, C}",
			"{A, B} producer of {A, B}; advance {A, B}",
			"{C} producer of {C}; advance {C}",
			"{} omitter",
		},
		"(A − B) ∩ C": {
			"{A, B, C} not ready; advance {A, B}",
			"{A, C} producer of {A, C}; advance {A, C}",
			"{} omitter",
		},
		"A + B": {
			"{A, B} producer of {A}; advance {A}",
			"{A} producer of {A}; advance {A}",
			"{B} producer of {B}; advance {B}",
			"{} omitter",
		},
		"(A × B) − C": {
			"{A, B, C} not ready; advance {C}; advance {B}; unless {B} (reset {B}; advance {A})",
			"{A, B} producer of {A, B}; advance {B}; unless {B} (reset {B}; advance {A})",
			"{} omitter",
		},
	} {
		assert.Equal(t, want, describeStates(mustBuild(t, text)), text)
	}
}

func TestCursorsAreSharedWherePossible(t *testing.T) {
	for text, want := range map[string]string{
		"(A − B) ∪ (C − A)":           "A, B, C, A#2",
		"(S − T) ∪ (U − S)":           "S, T, U",
		"(A ∩ B) ∪ (A ∩ C) ∪ (B ∩ C)": "A, B, C",
		"(A ∩ P) + (B − P)":           "A, P, B",
		"A ∩ A":                       "A",
		"A − A":                       "A",
		"A(A)":                        "A",
		"S × S":                       "S",
		"S + S":                       "S, S#2",
		"A × A × A":                   "A, A#2, A#3",
		"(A − B)(B)":                  "A, B, B#2",
	} {
		m := mustBuild(t, text)
		assert.Equal(t, want, m.names(m.States[0].Cursors), text)
	}
}

func TestPropertiesOfRandomMachines(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for i := range 1500 {
		m, err := Build(randomExpr(rng, 1+rng.IntN(6), alphabets[i%len(alphabets)]), 1000)
		require.NoError(t, err)
		legal, err := m.Legalize()
		require.NoError(t, err)
		for _, m := range slices.Compact([]*Machine{m, legal}) {
			if problem := brokenProperty(m); problem != "" {
				t.Fatalf("%s\n%s", problem, m)
			}
		}
	}
}

// brokenProperty checks the paper's five properties, the order of the states
// and minimality, from the list of states alone.
func brokenProperty(m *Machine) string {
	index := map[Set]int{}
	for i, s := range m.States {
		index[s.Cursors] = i
	}
	if len(index) != len(m.States) {
		return "1: a state occurs twice"
	}
	if m.States[0].Cursors != 1<<len(m.Cursors)-1 || m.States[len(m.States)-1].Cursors != 0 {
		return "2: the states do not run from all cursors to none"
	}
	for i, s := range m.States {
		for c := range m.Cursors {
			next, rest := m.Next(s, c).Cursors, s.Cursors&^SetOf(c)
			if !s.Cursors.Has(c) && next != s.Cursors {
				return "3: a foreign cursor changes the state"
			}
			skips := func(k State) bool { return rest.Contains(k.Cursors) && !next.Contains(k.Cursors) }
			if !rest.Contains(next) || slices.ContainsFunc(m.States, skips) {
				return "4: a transition does not lead to the greatest state without its cursor"
			}
		}
		var below Set
		for j, k := range m.States {
			if _, ok := index[s.Cursors|k.Cursors]; !ok {
				return "5: the union of two states is missing"
			}
			if j != i && s.Cursors.Contains(k.Cursors) {
				if j < i {
					return "a state comes after a less specific one"
				}
				below |= k.Cursors
			}
		}
		if i > 0 && below != s.Cursors && m.formatAction(s) == m.formatAction(m.States[index[below]]) {
			return "a state could be removed: " + m.format(s.Cursors)
		}
	}
	return ""
}

// chain returns op over n bags, nested to the left.
func chain(op Op, n int) Expr {
	var e Expr = Input{Name: "R0"}
	for i := 1; i < n; i++ {
		e = Binary{Op: op, Left: e, Right: Input{Name: fmt.Sprint("R", i)}}
	}
	return e
}

func TestWideJoinsStaySmall(t *testing.T) {
	for _, op := range []Op{Intersect, Product} {
		m, err := Build(chain(op, MaxCursors), 2)
		require.NoError(t, err)
		assert.Len(t, m.Loops(), 1)
	}
}

func TestTooLarge(t *testing.T) {
	for name, e := range map[string]Expr{
		"union":         chain(Union, 50),
		"sum":           chain(Sum, 50),
		"two halves":    Binary{Op: Sum, Left: chain(Union, 12), Right: parse("A ∪ B ∪ C ∪ D ∪ E ∪ F ∪ G ∪ H ∪ I ∪ J ∪ K")},
		"inputs":        chain(Intersect, MaxCursors+1),
		"extra cursors": parse("A" + strings.Repeat(" × A", MaxCursors)),
	} {
		_, err := Build(e, 4096)
		assert.ErrorIs(t, err, ErrTooLarge, name)
	}
	_, err := Build(chain(Union, 4), 16)
	assert.NoError(t, err)
	_, err = Build(chain(Union, 4), 15)
	assert.ErrorIs(t, err, ErrTooLarge)
	_, err = Build(input('A'), 0)
	assert.ErrorIs(t, err, ErrTooLarge)
}

func BenchmarkBuild(b *testing.B) {
	for _, bench := range []struct {
		name string
		expr Expr
	}{
		{"join", parse("S ∩ P")},
		{"mixed", parse("(A − B) ∪ (C − A)")},
		{"intersect30", chain(Intersect, 30)},
		{"product30", chain(Product, 30)},
		{"refuseUnion50", chain(Union, 50)},
	} {
		b.Run(bench.name, func(b *testing.B) {
			for b.Loop() {
				_, _ = Build(bench.expr, 4096)
			}
		})
	}
}
