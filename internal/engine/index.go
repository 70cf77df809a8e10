package engine

import (
	"context"
	"runtime"
	"unsafe"

	"github.com/quiver-frame/quiver/codegen"
	"github.com/quiver-frame/quiver/storage/column"
)

// Index is what the first layer of a kernel's output keeps beside its rows. Its
// native memory is freed once it is garbage.
type Index struct{ address unsafe.Pointer }

// Address returns the qv::Index, and keeps it alive until pins are released.
func (x *Index) Address(pins *runtime.Pinner) unsafe.Pointer {
	pins.Pin(x)
	return x.address
}

// BuildIndex is Run for a kernel whose output has levels. With keepInputs, they
// stay pinned as long as the index, which may then point at their text.
func BuildIndex(ctx context.Context, k *codegen.Kernel, columns []column.Result, threads int, keepInputs bool) (result *Result, index *Index, err error) {
	c := newCall(ctx, k, threads)
	defer func() {
		if index == nil {
			c.close()
		}
	}()
	if result, err = c.execute(columns); err != nil {
		return nil, nil, err
	}
	if err := c.invoke("qv_keep_index"); err != nil {
		return nil, nil, err
	}
	index = &Index{c.run.index}
	c.ctx, c.kernel, c.run.args, c.run.outputs = context.Background(), nil, nil, nil
	if !keepInputs {
		c.pins.Unpin()
		c.pins.Pin(c.run)
	}
	runtime.AddCleanup(index, func(c *call) { go c.close() }, c)
	return result, index, nil
}
