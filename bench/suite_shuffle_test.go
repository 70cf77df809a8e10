package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestShufflesPermuteEveryFromList(t *testing.T) {
	cases, err := tpchQueries(t.Context(), 1)
	require.NoError(t, err)
	words := func(text string) []string {
		return slices.Sorted(strings.FieldsSeq(strings.ReplaceAll(text, ",", " ")))
	}
	var counts []int
	for _, q := range cases {
		texts := shuffledTexts(q.sql, shuffles, 1)
		counts = append(counts, len(texts))
		for _, text := range texts {
			require.Equal(t, words(q.sql), words(text), q.name)
		}
	}
	// A list of two tables has one other order, and one of three has five.
	require.Equal(t, []int{0, 7, 5, 0, 7, 0, 7, 7, 7, 7, 7, 1, 0, 1, 1, 1, 1, 5, 1, 1, 7, 0}, counts)
}
