package column

import (
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// batchOf has an int64 column for each list in JSON.
func batchOf(t *testing.T, s *Series, lists ...string) *Table {
	batch := &Table{}
	for _, list := range lists {
		a, _, err := array.FromJSON(memory.DefaultAllocator, arrow.PrimitiveTypes.Int64, strings.NewReader(list))
		require.NoError(t, err)
		c, err := FromArrow(a.DataType(), []arrow.Array{a}, int64(a.Len()))
		require.NoError(t, err)
		batch.Rows, batch.Columns = c.Rows, append(batch.Columns, c)
	}
	s.Add(batch)
	return batch
}

func TestBatchesLookAlikeWithinTheBoundsSoFar(t *testing.T) {
	s := &Series{Rows: 10}
	first := batchOf(t, s, "[1, 9]")
	assert.False(t, first.Columns[0].Unique(), "the next batch may repeat a value")
	within := batchOf(t, s, "[3, 4, 4]")
	assert.Equal(t, first.Look(), within.Look())
	assert.NotEqual(t, first.Look(), batchOf(t, s, "[10]").Look())

	next := Successor{first, within}
	assert.Equal(t, within.Columns, next.Table(first.Select([]int{0})).Columns)
	numbered := first.Select(nil)
	numbered.Columns = append(numbered.Columns, RowNumbers(first.Rows))
	assert.Nil(t, next.Table(numbered), "it has other row numbers")
}

func TestASecondSurpriseIsTheLast(t *testing.T) {
	s := &Series{Rows: 10}
	nullable := func(lists ...string) bool {
		stats, err := batchOf(t, s, lists...).Columns[2].Stats()
		require.NoError(t, err)
		return stats.Info.Nullable
	}
	assert.False(t, nullable("[1]", "[1]", "[1]"))
	assert.False(t, nullable("[null]", "[1]", "[1]"))
	assert.True(t, nullable("[1]", "[null]", "[1]"))
}
