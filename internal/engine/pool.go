package engine

import (
	"context"
	"sync"
	"time"
	"unsafe"

	"github.com/quiver-frame/quiver/jit"
)

// The runtime keeps freed memory for later runs, up to a share of the machine's. What has
// lain idle for a whole period goes back to the system, and then no timer is left running.
const (
	poolShare   = 6 // of the default limit, so an eighth of the memory
	decayPeriod = 15 * time.Second
)

var decay struct {
	sync.Mutex
	planned bool
}

// planDecay follows each call that may have freed memory.
func planDecay(library *jit.Library) {
	decay.Lock()
	defer decay.Unlock()
	if decay.planned {
		return
	}
	decay.planned = true
	time.AfterFunc(decayPeriod, func() {
		decay.Lock()
		decay.planned = false
		decay.Unlock()
		if decayPool(library) {
			planDecay(library)
		}
	})
}

// decayPool reports whether the pool still holds memory.
func decayPool(library *jit.Library) bool {
	f, err := library.Func("qv_decay")
	left := new(bool)
	return err == nil && f.Alone().Call(context.Background(), unsafe.Pointer(left)) == nil && *left
}
