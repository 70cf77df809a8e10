package codegen

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage"
)

// This file writes what a scan does for a batch of rows before its body runs on them: it
// loads the rows and groups that the body will look up. None of that changes a result.

// probe is a look-up whose key follows from a row of the batch alone.
type probe struct {
	relation *alir.Relation
	key      []scalar.Expr
	loop     *alir.For
}

const (
	// maxProbes bounds the passes of a batch, and what they keep in the cache.
	maxProbes = 4
	// fewKeys is as many as surely stay in the cache.
	fewKeys = 1 << 14
)

// ahead is what is loaded for a batch.
type ahead struct {
	probes []probe
	group  []scalar.Expr // the key of the one that the body updates
}

func (a ahead) any() bool { return a.probes != nil || a.group != nil }

// knownIn reports whether expressions follow from a scope, and can be evaluated twice.
func knownIn(known *alir.Scope, exprs []scalar.Expr) bool {
	unknown := func(r *scalar.Ref) bool {
		_, err := known.Resolve(r.Relation, r.Name)
		return err != nil
	}
	return !slices.ContainsFunc(exprs, func(e scalar.Expr) bool {
		return !eager(e) || scalar.UsesOrdinal(e) || slices.ContainsFunc(scalar.Refs(e), unknown)
	})
}

// aheadOf finds what is worth loading for a body, by what is known of each row. scanned may be nil.
func (s scope) aheadOf(body []alir.Stmt, known *alir.Scope, scanned *alir.Relation) (a ahead) {
	alir.Walk(body, func(stmt alir.Stmt) {
		if f, ok := stmt.(*alir.For); ok {
			for _, p := range s.probesIn(f, known) {
				if len(a.probes) < maxProbes && (scanned == nil || !inHashOrder(scanned, p.key) && !s.inKeyOrder(scanned, p)) {
					a.probes = append(a.probes, p)
				}
			}
		}
	})
	if updates := alir.Updates(body); len(updates) == 1 && !s.sink.store.single() && knownIn(known, updates[0].Key) {
		key := updates[0].Key
		_, dense := s.sink.store.denseKey()
		onlyMarks := dense && len(updates[0].Fields) == 0 // so it reads a byte, and not the group
		if width, ok := key[0].Info().Width(); (!ok || width > fewKeys || len(key) > 1) && !onlyMarks {
			a.group = key
		}
	}
	return a
}

// probesIn returns the look-ups in the domain of f that can be loaded ahead.
func (s scope) probesIn(f *alir.For, known *alir.Scope) (probes []probe) {
	leaves := alir.Leaves(f.Domain)
	single, ok := leaves[0].(*alir.Singleton)
	if !ok || !knownIn(known, single.Values) {
		return nil
	}
	for _, leaf := range leaves[1:] {
		keys, ok := leaf.(*alir.Keys)
		if !ok {
			continue
		}
		at, err := known.Position(keys.Relation)
		if err != nil || at.Depth > 0 || len(at.Relation.Levels) == 0 || !slices.Equal(at.Relation.Levels[0].Attrs, keys.Attrs) {
			continue
		}
		if p := (probe{at.Relation, single.Values, f}); s.worthProbing(p) {
			probes = append(probes, p)
		}
	}
	return probes
}

func (s scope) worthProbing(p probe) bool {
	r := p.relation
	first, key := r.Levels[0], r.Info(r.Levels[0].Attrs[0])
	in, isInput := s.node(r.Name).source.(*input)
	if width, ok := key.Width(); ok && width <= fewKeys && len(first.Attrs) == 1 || isInput && in.isSmall() {
		return false
	}
	if first.Layer.Can.Has(storage.Prefetch) {
		return true
	}
	return first.Layer.Can.Has(storage.Resume|storage.Ordered) && isInput && len(first.Attrs) == 1 &&
		in.table.Columns[r.Index(first.Attrs[0])].Seekable() && p.key[0].Info().Rep() <= scalar.RepI64
}

// inHashOrder reports whether a scan of r visits a key in the order of its hash,
// so that the look-ups walk memory by themselves.
func inHashOrder(r *alir.Relation, key []scalar.Expr) bool {
	return len(r.Levels) > 0 && r.Levels[0].Layer.Name == storage.Hash().Name &&
		slices.EqualFunc(key, r.Levels[0].Attrs, func(e scalar.Expr, attr string) bool {
			return scalar.Equal(e, scalar.NewAttr(r.Name, attr, e.Info()))
		})
}

// inKeyOrder is the same for a sorted column of r that visits each row of a sequence layer several times.
func (s scope) inKeyOrder(r *alir.Relation, p probe) bool {
	in, isInput := s.node(r.Name).source.(*input)
	key, isColumn := p.key[0].(*scalar.Ref)
	if !isInput || !isColumn || key.Relation != r.Name || r.Index(key.Name) < 0 || p.relation.Levels[0].Layer.Name != storage.Sequence().Name {
		return false
	}
	stats, _ := in.table.Columns[r.Index(key.Name)].Stats()
	return stats.Sorted && in.table.Rows >= 4*int64(s.node(p.relation.Name).source.expectedRows())
}

// loadAhead writes the passes over a batch, and returns the body that follows them.
func (b *rowBlock) loadAhead(a ahead) scope {
	starts := &code{}
	for _, p := range a.probes {
		if start := b.probe(p); start != "" {
			starts.line("%s", start)
		}
	}
	if a.group != nil {
		b.loadGroups(a.group)
	}
	body := b.each(b.scope)
	body.out.add(starts)
	return body
}

// probe returns a statement that the body must start with, if any.
func (b *rowBlock) probe(p probe) (start string) {
	r, src := p.relation, b.node(p.relation.Name).source
	first, reads := r.Levels[0], alir.Reads([]alir.Stmt{p.loop})
	layer, key := b.firstLevel(r.Name, p.key)
	likely, s := b.array("i64", r.Name+"_likely", "qv::batch_rows"), b.scope
	if first.Layer.Can.Has(storage.Prefetch) {
		s = b.when(b.rows(r.Name) + ".hi > qv::cached_rows")
		row := b.each(s)
		row.out.line("%s[%s] = %s.prefetch(%s);", likely, b.j, layer, key.join(row.evalAll(p.key)))
		if !first.Layer.Can.Has(storage.Ranged) { // which alone finds a key without reading it
			for _, attr := range first.Attrs {
				reads = append(reads, scalar.NewAttr(r.Name, attr, r.Info(attr)))
			}
		}
	} else {
		in, attr := src.(*input), r.Index(first.Attrs[0])
		wanted, finger := b.array("i64", r.Name+"_wanted", "qv::batch_rows"), b.fn.names.fresh(r.Name+"_finger")
		b.fn.locals.code.line("i64 %s = 0;", finger)
		row := b.each(s)
		row.out.line("%s[%s] = %s;", wanted, b.j, scalar.Unwrap(row.eval(p.key[0]).code))
		cells, _ := in.cells(s, []int{attr})
		s.out.line("qv_seek(%s, %s, sizeof(%s), %s, %s, %s, &%s);", in.address(), cells, r.Attrs[attr].Info.Type.Rep(), wanted, b.count, likely, finger)
		start = fmt.Sprintf("%s.start_at(%s[%s]);", layer, likely, b.j)
	}
	if attrs := attrsIn(r, reads); attrs != nil || len(r.Levels) > 1 {
		count := b.count
		if start == "" {
			count = s.constant("i64", "found", fmt.Sprintf("qv::likely_rows(%s, %s, %s)", layer, likely, count))
		}
		src.fetch(s, attrs, fmt.Sprintf("%s, %s, %t", likely, count, !r.Unique || len(r.Levels) > 1))
	}
	return start
}

// attrsIn returns the positions of the attributes of r that are among some references.
func attrsIn(r *alir.Relation, reads []*scalar.Ref) (attrs []int) {
	for _, ref := range reads {
		if ref.Relation == r.Name && r.Index(ref.Name) >= 0 {
			attrs = append(attrs, r.Index(ref.Name))
		}
	}
	slices.Sort(attrs)
	return slices.Compact(attrs)
}

func (b *rowBlock) loadGroups(values []scalar.Expr) {
	handle, key := b.sink.handle, b.sink.store.key()
	large := b.when(handle + ".large()")
	places := b.fn.names.fresh("places")
	large.out.line("u64 %s[qv::batch_rows];", places)
	row := b.each(large)
	row.out.line("%s[%s] = %s.place_of<%s>(%s);", places, b.j, handle, key, key.join(row.evalAll(values)))
	large.out.line("%s.fetch(%s, %s);", handle, places, b.count)
}

func (in *input) expectedRows() float64 { return float64(in.table.TypicalRows()) }
func (st *store) expectedRows() float64 { return st.relation.Expected }

// isSmall reports whether all of an input stays in the cache.
func (in *input) isSmall() bool { return in.table.TypicalRows() <= fewKeys }

// cells describes attributes to the runtime, as an array of qv::Cells. It leaves out those that cannot be loaded.
func (in *input) cells(s scope, attrs []int) (array string, length int) {
	var list []string
	for _, attr := range attrs {
		if cells, ok := in.table.Columns[attr].Cells(in.relation.Attrs[attr].Info); ok && !in.isSmall() {
			list = append(list, fmt.Sprintf("{%d, %s}", attr, cells))
		}
	}
	if list == nil {
		return "", 0
	}
	return s.fn.locals.declare(in.relation.Name+"_cells", "static const qv::Cells", "[] = {"+strings.Join(list, ", ")+"}"), len(list)
}

func (in *input) fetch(s scope, attrs []int, rows string) {
	if cells, n := in.cells(s, attrs); n > 0 {
		s.out.line("qv_fetch_rows(%s, %s, %d, %s);", in.address(), cells, n, rows)
	}
}

func (st *store) fetch(s scope, _ []int, rows string) {
	s.out.line("qv_fetch_stored(%s.rows, sizeof(%s), %s, %s);", st.variable, st.rowType, st.count(), rows)
}
