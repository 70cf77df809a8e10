package scan

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestParallelReportsTheFirstTaskToFailInOrder(t *testing.T) {
	laterFailed := make(chan struct{})
	err := Parallel(t.Context(), 2, 2, func(_ *struct{}, i int) error {
		if i == 0 {
			<-laterFailed
			return errors.New("first")
		}
		close(laterFailed)
		return errors.New("second")
	})
	assert.EqualError(t, err, "first")
}
