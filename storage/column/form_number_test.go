package column

import (
	"fmt"
	"math"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const dayLength = 86_400_000

func date64Data(validity []byte, values ...int64) *array.Data {
	return rawData(arrow.FixedWidthTypes.Date64, 0, len(values), validity, arrow.Int64Traits.CastToBytes(values))
}

func TestDate64IsFlooredToDays(t *testing.T) {
	c, err := fromData(date64Data(nil, math.MinInt32*dayLength, -dayLength, -1, 0, dayLength-1, (math.MaxInt32+1)*dayLength-1))
	require.NoError(t, err)
	checkStats(t, c, integers(math.MinInt32, -1, -1, 0, 0, math.MaxInt32))
	assert.EqualValues(t, 4, c.Distinct())
}

func TestStatsRefuseDate64OutOfRange(t *testing.T) {
	for _, v := range []int64{math.MinInt64, math.MinInt32*dayLength - 1, (math.MaxInt32 + 1) * dayLength, math.MaxInt64} {
		require.ErrorContains(t, statsError(t, date64Data(nil, 0), date64Data(nil, 0, v)), fmt.Sprint("row 2 has the date64 ", v))
		assert.NoError(t, statsError(t, date64Data([]byte{0b01}, 0, v)))
	}
}

func TestRowNumbers(t *testing.T) {
	checkStats(t, RowNumbers(0), nil)
	checkStats(t, RowNumbers(3), integers(0, 1, 2))
	huge := RowNumbers(1 << 50)
	assert.True(t, huge.Consecutive() && huge.Unique())
	assert.Equal(t, huge.Rows, huge.Distinct())
}
