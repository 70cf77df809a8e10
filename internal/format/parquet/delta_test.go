package parquet

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDeltasWiderThanTheirType(t *testing.T) {
	src, err := deltaPacked.EncodeInt64(nil, []int64{math.MinInt32, math.MaxInt32, math.MinInt32})
	require.NoError(t, err)
	var d valueDecoder
	got, err := d.deltas32(nil, &cursor{rest: src}, 3)
	require.NoError(t, err)
	assert.Equal(t, []int32{math.MinInt32, math.MaxInt32, math.MinInt32}, got)

	// Two deltas of 33 bits follow a header of 9 bytes and a block header of 9.
	_, err = d.deltas32(nil, &cursor{rest: src[:22]}, 3)
	assert.ErrorIs(t, err, errShortPage)
}
