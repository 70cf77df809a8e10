package jit

import (
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestHeadersDigest(t *testing.T) {
	sum := func(files fstest.MapFS) digest {
		h, err := NewHeaders(files)
		require.NoError(t, err)
		return h.digest
	}
	x, y := &fstest.MapFile{Data: []byte("x")}, &fstest.MapFile{Data: []byte("y")}
	base := sum(fstest.MapFS{"a.h": x})
	assert.Equal(t, base, sum(fstest.MapFS{"a.h": x, "a.cpp": y, "dir.h/b.h": y}))
	assert.NotEqual(t, base, sum(fstest.MapFS{"a.h": y}))
	assert.NotEqual(t, base, sum(fstest.MapFS{"b.h": x}))
	assert.NotEqual(t, digestOf("ab", "c"), digestOf("a", "bc"))
}
