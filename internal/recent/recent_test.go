package recent

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCacheKeepsToItsBudget(t *testing.T) {
	c := Cache[int, int]{Budget: 10_000}
	for i := range 100 {
		c.Put(i, 0, 1000)
		c.Put(i, -i, 1000)
		got, ok := c.Get(i)
		require.True(t, ok)
		require.Equal(t, -i, got)
	}
	c.Put(-1, 1, 10_000)
	assert.Len(t, c.entries, 8)
	assert.NotContains(t, c.entries, -1)

	c.DeleteFunc(func(v int) bool { return v != -99 })
	assert.Len(t, c.entries, 1)
	assert.Equal(t, c.entries[99].size, c.size)
}
