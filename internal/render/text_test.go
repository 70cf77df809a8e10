package render

import (
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestDisplayCutsBetweenCharacters(t *testing.T) {
	for text, want := range map[string]string{
		"abcde":    "abcde",
		"abcdef":   "abcd…",
		"日本語":      "日本…",
		"a日本語":     "a日…",
		"abc\n":    `abc\n`,
		"abc\nd":   "abc…",
		"\xffabcd": `\xff…`,

		"ab" + strings.Repeat("\u0301", 1000): "a…",
	} {
		assert.Equal(t, want, display(text, 5))
	}
}

func TestDisplayIsAlwaysPrintable(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.String().Draw(t, "text") + string(rapid.SliceOf(rapid.Byte()).Draw(t, "bytes"))
		got := display(text, 12)
		require.True(t, utf8.ValidString(got))
		require.False(t, strings.ContainsFunc(got, unicode.IsControl))
		require.LessOrEqual(t, uniseg.StringWidth(got), 12)
	})
}
