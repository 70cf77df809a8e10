package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestByteOrderMarksAreDropped(t *testing.T) {
	path := filepath.Join(t.TempDir(), "q.sql")
	for stored, want := range map[string]string{
		"": "", "1": "1", "é;\r\n": "é;\r\n", "\xef\xbb\xbfé;": "é;", "\xff\xfe\xe9\x00;\x00": "é;", "\xfe\xff\x00\xe9\x00;": "é;",
		"bad \xff": "bad \xff", "\xef\xbb\xbfbad \xff": "bad \xff", // for the parser to point at
	} {
		require.NoError(t, os.WriteFile(path, []byte(stored), 0o600))
		text, err := readSource(path)
		require.NoError(t, err)
		assert.Equal(t, want, text)
	}
}
