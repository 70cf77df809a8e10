package codegen

import (
	"fmt"
	"slices"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage"
)

// rowBlock writes an outermost scan as passes over a block of rows. Each filter
// is a pass without branches, so that no outcome has to be predicted. Each
// look-up in a large relation gets passes that load what it will read, so that
// the cache misses of a block overlap. The fused body then runs on what is left.
type rowBlock struct {
	scope                   // the body of the loop over blocks
	enter func(scope) scope // binds the scan's row
	row   string

	base, count, j string
	picks          string // the offsets of the rows that are left; empty while all are
}

func newBlock(s scope, rows, row string, enter func(scope) scope) *rowBlock {
	names := s.fn.names
	b := &rowBlock{enter: enter, row: row, base: names.fresh("base"), count: names.fresh("count"), j: names.fresh("j")}
	b.scope = s.in(s.out.open("}", "for (i64 %s = %s.lo; %s < %s.hi; %s += qv::block_rows) {", b.base, rows, b.base, rows, b.base))
	b.out.line("i64 %s = qv::min<i64>(qv::block_rows, %s.hi - %s);", b.count, rows, b.base)
	return b
}

func (b *rowBlock) offset() string {
	if b.picks == "" {
		return b.j
	}
	return b.picks + "[" + b.j + "]"
}

// each returns the body of a pass over the rows that are left.
func (b *rowBlock) each(s scope) scope {
	s = s.in(s.out.open("}", "for (i64 %s = 0; %s < %s; ++%s) {", b.j, b.j, b.count, b.j))
	s.out.line("const i64 %s = %s + %s;", b.row, b.base, b.offset())
	return s
}

func (b *rowBlock) filter(w *walk, in *alir.Input) {
	names := b.fn.names
	picks := names.fresh("picks")
	b.out.line("u16 %s[qv::block_rows];", picks)
	if p, ok := in.Leaf.(*alir.Predicate); ok && b.picks == "" && vectorises(p.Cond) {
		mask := names.fresh("mask")
		b.out.line("u8 %s[qv::block_rows];", mask)
		b.out.line("#pragma omp simd")
		row := b.enter(b.each(b.scope))
		row.out.line("%s[%s] = %s;", mask, b.j, spelled(w.passes(row, in)))
		b.out.line("%s = qv_select(%s, %s, %s);", b.count, mask, b.count, picks)
	} else {
		kept := names.fresh("kept")
		b.out.line("i64 %s = 0;", kept)
		row := b.enter(b.each(b.scope))
		passes := row.constant("bool", "passes", spelled(w.passes(row, in)))
		row.out.line("%s[%s] = %s;", picks, kept, b.offset())
		row.out.line("%s += %s;", kept, passes)
		b.out.line("%s = %s;", b.count, kept)
	}
	b.picks = picks
}

// vectorises reports whether a condition only compares and combines numbers.
func vectorises(cond scalar.Expr) bool {
	const largest = 32
	plain := scalar.Size(cond) <= largest
	scalar.Walk(cond, func(e scalar.Expr) {
		info := e.Info()
		plain = plain && !info.Nullable && info.Rep().IsNumber() && info.Rep() != scalar.RepI128
		if c, ok := e.(*scalar.Call); ok {
			plain = plain && c.Fault == scalar.NoFault && c.Func != scalar.Mod && !c.Func.Routine
		}
	})
	return plain
}

// probe is a look-up whose key follows from the scan's row alone.
type probe struct {
	relation string
	key      []scalar.Expr
}

// maxProbes bounds the passes of a block, and what they keep in the cache.
const maxProbes = 4

// probes finds the look-ups in the body that are worth loading ahead.
func (w *walk) probes() (probes []probe) {
	if !w.outermost {
		return nil
	}
	inside := w.outer.static.Enter(w.Loop)
	known := func(e scalar.Expr) bool {
		return eager(e) && !slices.ContainsFunc(scalar.Refs(e), func(r *scalar.Ref) bool {
			_, err := inside.Resolve(r.Relation, r.Name)
			return err != nil
		})
	}
	alir.Walk(w.For.Body, func(stmt alir.Stmt) {
		f, ok := stmt.(*alir.For)
		if !ok {
			return
		}
		leaves := alir.Leaves(f.Domain)
		single, ok := leaves[0].(*alir.Singleton)
		if !ok || w.inHashOrderOf(single.Values) || slices.ContainsFunc(single.Values, func(e scalar.Expr) bool { return !known(e) }) {
			return
		}
		for _, leaf := range leaves[1:] {
			keys, ok := leaf.(*alir.Keys)
			if !ok || len(probes) == maxProbes {
				continue
			}
			p, err := inside.Position(keys.Relation)
			if err != nil || len(p.Relation.Levels) == 0 {
				continue
			}
			if first := p.Relation.Levels[0]; slices.Equal(first.Attrs, keys.Attrs) && first.Layer.Can.Has(storage.Prefetch) {
				probes = append(probes, probe{keys.Relation, single.Values})
			}
		}
	})
	return probes
}

// inHashOrderOf reports whether the scan visits a key in the order of its hash,
// so that the look-ups walk memory by themselves.
func (w *walk) inHashOrderOf(key []scalar.Expr) bool {
	r := w.Iterators()[0].Relation
	return len(r.Levels) > 0 && r.Levels[0].Layer.Name == storage.Hash().Name &&
		slices.EqualFunc(key, r.Levels[0].Attrs, func(e scalar.Expr, attr string) bool {
			return scalar.Equal(e, scalar.NewAttr(r.Name, attr, e.Info()))
		})
}

func (b *rowBlock) lookAhead(p probe) {
	layer, key := b.firstLevel(p.relation, p.key)
	large := b.when(b.rows(p.relation) + ".hi > qv::cached_rows")
	for _, pass := range []string{"%[1]s.prefetch(%[2]s);", "qv::touch(%[3]s(%[1]s.likely_row(%[2]s)));"} {
		src := b.node(p.relation).source
		row := b.enter(b.each(large))
		row.out.line("%s", fmt.Sprintf(pass, layer, key.join(row.evalAll(p.key)), b.keys(src, src.schema().Levels[0].Attrs, key)))
	}
}
