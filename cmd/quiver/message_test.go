package main

import (
	"errors"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/quiver-frame/quiver/frame"
)

func TestMessageHasNoPrefix(t *testing.T) {
	err := &frame.Error{Op: "ScanCSV", Err: errors.New("no such file")}
	assert.Equal(t, "no such file", message(failed(err)))
	assert.Equal(t, "statement 2: no such file", message(fmt.Errorf("statement 2: %w", err)))
}
