package im

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestFloorAndNext(t *testing.T) {
	const a, b, c = 0, 1, 2
	m := mustBuild(t, "(A ∩ B) ∪ C")
	assert.Equal(t, SetOf(c), m.Floor(SetOf(a, c)).Cursors)
	assert.Equal(t, SetOf(), m.Floor(SetOf(b)).Cursors)
	assert.Equal(t, SetOf(c), m.Next(m.States[0], b).Cursors)
	assert.Equal(t, SetOf(a, b), m.Next(m.States[0], c).Cursors)
	assert.Equal(t, m.States[0], m.Next(m.States[0], -1))
}

func TestLoopsAndCases(t *testing.T) {
	for text, want := range map[string]string{
		"A":     "{A}: {A}",
		"A ∩ B": "{A, B}: {A, B} {}",
		"A ∪ B": "{A, B}: {A, B} {A} {B}; {A}: {A}; {B}: {B}",
		"A ∩ P": "{A, P}: {A, P} {}",
		"A − P": "{A, P}: {A, P} {A}",
		"A(P)":  "{A, P}: {A, P} {A}",
		"A(B)":  "{A, B}: {A, B} {A} {}; {A}: {A}",
		"A − A": "",
	} {
		m := mustBuild(t, text)
		var loops []string
		for _, loop := range m.Loops() {
			line := m.format(loop.Cursors) + ":"
			for _, s := range m.Cases(loop) {
				line += " " + m.format(s.Cursors)
			}
			loops = append(loops, line)
		}
		assert.Equal(t, want, strings.Join(loops, "; "), text)
	}
}

func TestOnlyProductsOfBagsRewind(t *testing.T) {
	for text, want := range map[string]string{
		"A × B × C": "B, C", "A × (B − P)": "B", "A × S": "", "S × A": "", "S × T": "", "A × P": "",
	} {
		m := mustBuild(t, text)
		assert.Equal(t, want, m.names(m.Rewinds(m.Loops()[0])), text)
	}
}
