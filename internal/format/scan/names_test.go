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
