package jit

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestShares(t *testing.T) {
	assert.Equal(t, []uint64{0b0110, 0b1001}, shares([]int{3000, 500, 7000, 4000}, 2))
	assert.Len(t, shares([]int{9000, 9000, 9000}, 8), 3)
	assert.Nil(t, shares([]int{9000, 9000}, 1), "no other compiler is free")
	assert.Nil(t, shares([]int{9000, 500, 500}, 8), "the rest is not worth one")
	assert.Nil(t, shares(nil, 8))
}

func TestPartsAreCompiledApartAndLinked(t *testing.T) {
	kernel := func(second string) Unit {
		return Unit{Parts: []int{9000, 9000}, Source: `
			long other();
			#if QV_PARTS == 1
			extern "C" __attribute__((visibility("default"))) void answer(void* p) { *(long*)p = other(); }
			#elif QV_PARTS == 2
			` + second + `
			#endif`}
	}
	c := newTestCompiler(t, "", t.TempDir())
	mustLoad(t, c, constant(1)) // the runtime takes a job while it is built
	lib, _ := mustLoad(t, c, kernel("long other() { return 42; }"))
	assert.EqualValues(t, 42, result(t, lib, "answer"))

	_, _, err := c.Load(t.Context(), testRuntime, kernel("long other() { return missing; }"))
	assert.ErrorContains(t, err, "missing")
}
