package im

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestGallopInEachLoop(t *testing.T) {
	for text, want := range map[string]string{
		"A ∩ B ∩ C":   "max(A, B, C)",
		"A × B":       "max(A, B)",
		"A ∩ P":       "none",
		"A ∩ A":       "none",
		"A + B":       "none; none; none",
		"A − B":       "A; none",
		"A(B)":        "A; none",
		"A ∩ ¬S":      "A; none",
		"A ∩ (B ∪ P)": "A; none",
		"(A ∩ B) ∪ C": "min(max(A, B), C); max(A, B); none",
		"A × (B + C)": "max(A, min(B, C)); max(A, B); max(A, C)",
	} {
		m := mustBuild(t, text)
		var bounds []string
		for _, loop := range m.Loops() {
			bounds = append(bounds, m.formatBound(m.Gallop(loop)))
		}
		assert.Equal(t, want, strings.Join(bounds, "; "), text)
	}
}
