package ipc_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/format/scan"
)

// A write to a file shows in its mapping at once, and so in any result that points into it.
func TestResultsDoNotPointIntoTheFile(t *testing.T) {
	data, err := os.ReadFile("testdata/types.arrow")
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "types.arrow")
	require.NoError(t, os.WriteFile(path, data, 0o600))
	f := frame.ScanIPC(path).Select(frame.Cols(
		"int32", "string", "string_view", "dictionary<values=string, indices=int8, ordered=0>",
		"list<item: dictionary<values=string, indices=int8, ordered=0>>", "struct<a: int8, b: list<item: string_view>>",
		"coded lists", "dense", "runs"))
	result, err := f.Collect()
	require.NoError(t, err)
	require.EqualValues(t, 80, result.Record().NumRows())
	before, err := result.Record().MarshalJSON()
	require.NoError(t, err)

	require.NoError(t, os.WriteFile(path, bytes.Repeat([]byte{0xdd}, len(data)+1), 0o600))
	after, err := result.Record().MarshalJSON()
	require.NoError(t, err)
	assert.Equal(t, string(before), string(after))
	_, err = f.Collect()
	assert.ErrorIs(t, err, scan.ErrChanged)
}
