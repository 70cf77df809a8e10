package jit

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestDescribeCPUKeepsOnlyStableFields(t *testing.T) {
	const cpuinfo = "processor\t: 0\nmodel\t\t: 17\ncpu MHz\t\t: 2596.138\nflags\t\t: sse avx2\n\nprocessor\t: 1\nmodel\t\t: 17\n"
	assert.Equal(t, "model\t\t: 17\nflags\t\t: sse avx2\n", describeCPU(strings.NewReader(cpuinfo)))
}
