package frame_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

func TestCSVTypesHoldForAllRows(t *testing.T) {
	scan := func(content string) *frame.Frame {
		path := filepath.Join(t.TempDir(), "table.csv")
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		return frame.ScanCSV(path)
	}
	late := mustCollect(t, scan("x\n"+strings.Repeat("1\n", 30_000)+"2.5\n").Agg(col("x").Sum()))
	require.Equal(t, []float64{30_002.5}, mustColumn[float64](t, late, "x"))

	codes := mustCollect(t, scan("zip,iata,n,name\n00501,0E0,NA,NA\n10001,JFK,4,Ann\n"))
	require.Equal(t, []string{"00501", "10001"}, mustColumn[string](t, codes, "zip"))
	require.Equal(t, []string{"0E0", "JFK"}, mustColumn[string](t, codes, "iata"))
	require.Equal(t, []*int64{nil, new(int64(4))}, mustColumn[*int64](t, codes, "n"))
	require.Equal(t, []string{"NA", "Ann"}, mustColumn[string](t, codes, "name"))
}
