package query

import (
	"context"
	"encoding/binary"
	"hash/maphash"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/quiver-frame/quiver/internal/recent"
	"github.com/quiver-frame/quiver/plan"
)

// A query that comes again over the same columns is not planned again. Its kernel
// points at those columns, so it is kept only from the second time on, and only
// while all its sources are in use.
var (
	seen    = recent.Cache[uint64, struct{}]{Budget: 512 << 10}
	kernels = recent.Cache[string, recalled]{Budget: 16 << 20}
	seed    = maphash.MakeSeed()
	sources atomic.Uint64
)

// Identity tells a source from all others, without keeping it alive. The source holds it by value.
type Identity struct {
	numbered, watched sync.Once
	number            uint64
}

type recalled struct {
	parts   plan.Fingerprint // without its sources
	sources []uint64
	kernel  *Kernel
}

// recalledKernel returns the kernel of a query that is one for keeping, and otherwise nil.
func (r *Runner) recalledKernel(ctx context.Context, root plan.Node) (*Kernel, error) {
	stop := r.Timing(Planning)
	asked := questionOf(root)
	if stop(); asked == nil {
		return nil, nil
	}
	if k := asked.recall(); k != nil {
		return k, nil
	}
	q, err := r.resolve(ctx, root)
	if err != nil {
		return nil, err
	}
	k, err := r.compileWhole(ctx, q)
	if err == nil {
		asked.remember(k)
	}
	return k, err
}

// question is a query over sources in memory.
type question struct {
	key        string
	parts      plan.Fingerprint
	identities []*Identity
}

// questionOf returns nil for a query whose kernel cannot be kept.
func questionOf(root plan.Node) *question {
	f, ok := plan.FingerprintOf(root)
	if !ok {
		return nil
	}
	q := &question{}
	var numbers []byte
	for _, s := range f.Sources {
		if s.(Source).Stream() != nil {
			return nil
		}
		id := s.(Source).Identity()
		id.numbered.Do(func() { id.number = sources.Add(1) })
		q.identities, numbers = append(q.identities, id), binary.AppendUvarint(numbers, id.number)
	}
	q.key, f.Text, f.Sources = f.Text+string(numbers), "", nil
	q.parts = f
	return q
}

func (q *question) recall() *Kernel {
	if r, ok := kernels.Get(q.key); ok && r.parts.SameParts(q.parts) {
		return r.kernel
	}
	return nil
}

func (q *question) remember(k *Kernel) {
	hash := maphash.String(seed, q.key)
	if _, again := seen.Get(hash); !again {
		seen.Put(hash, struct{}{}, 0)
		return
	}
	code := *k.Code
	code.Loops = nil
	r := recalled{parts: q.parts, kernel: &Kernel{Code: &code, Results: k.Results, Brief: k.Brief}}
	for _, id := range q.identities {
		r.sources = append(r.sources, id.number)
		id.watched.Do(func() { runtime.AddCleanup(id, forget, id.number) })
	}
	bytes := len(q.key) + 2*len(code.Source)
	for _, arg := range code.Args {
		bytes += len(arg.Bytes)
	}
	kernels.Put(q.key, r, bytes)
	runtime.KeepAlive(q.identities)
}

func forget(source uint64) {
	kernels.DeleteFunc(func(r recalled) bool { return slices.Contains(r.sources, source) })
}
