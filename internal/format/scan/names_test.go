package scan

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestUniqueNames(t *testing.T) {
	assert.Equal(t,
		[]string{"a", "a_2", "a_1", "column3_1", "column3", "column5", "a_3"},
		UniqueNames([]string{"a", "a", "a_1", "", "column3", "", "a"}))
}

func TestSelect(t *testing.T) {
	names := []string{"a", "b"}
	positions, err := Select(names, []string{"b", "a"})
	assert.NoError(t, err)
	assert.Equal(t, []int{1, 0}, positions)
	_, err = Select(names, []string{"c"})
	assert.EqualError(t, err, `there is no column "c"`)
	_, err = Select(names, []string{"a", "a"})
	assert.EqualError(t, err, `column "a" is asked for twice`)
}
