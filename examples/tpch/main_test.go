package main

import (
	"io"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestBadArguments(t *testing.T) {
	folder := t.TempDir()
	for want, args := range map[string][]string{
		"usage":                        nil,
		`"23" is not a query's number`: {folder, "1", "23"},
		`"q1" is not a query's number`: {folder, "q1"},
		`query 1: .*lineitem\.parquet`: {folder},
		`query 13: .*\.parquet`:        {folder, "13"},
	} {
		err := run(args, io.Discard, io.Discard)
		require.Error(t, err)
		require.Regexp(t, want, err.Error())
	}
}
