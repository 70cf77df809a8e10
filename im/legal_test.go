package im

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestIllegalMachines(t *testing.T) {
	for _, test := range []struct{ text, reason, legalized string }{
		{"¬S", "in none of its inputs", "𝕌 ∩ ¬S"},
		{"P", "only in {P}, by look-up", "𝕌 ∩ P"},
		{"A + P", "only in {P}, by look-up", "A + (𝕌 ∩ P)"},
		{"(P − Q)(A)", "only in {P}, by look-up", "((𝕌 ∩ P) − Q)(A)"},
		{"¬¬S", "only filters the values in {S}", "𝕌 ∩ ¬¬S"},
	} {
		m := mustBuild(t, test.text)
		assert.ErrorIs(t, Legal(m.Expr), ErrIllegal)
		assert.ErrorIs(t, m.Legal(), ErrIllegal)
		assert.ErrorContains(t, m.Legal(), test.reason)
		legal, err := m.Legalize()
		require.NoError(t, err)
		assert.NoError(t, legal.Legal())
		assert.Equal(t, test.legalized, legal.Expr.String())
	}
}

func TestLegalMachinesAreLeftAlone(t *testing.T) {
	for _, text := range []string{"A", "A ∩ ¬S", "P × A", "A − P", "A ∩ (B ∪ P)", "A(P)"} {
		m := mustBuild(t, text)
		assert.NoError(t, Legal(m.Expr))
		same, err := m.Legalize()
		require.NoError(t, err)
		assert.Same(t, m, same)
	}
}

func TestLegalizeKeepsTheStateLimit(t *testing.T) {
	m, err := Build(parse("¬S"), 2)
	require.NoError(t, err)
	_, err = m.Legalize()
	assert.ErrorIs(t, err, ErrTooLarge)
}
