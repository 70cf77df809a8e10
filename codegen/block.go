package codegen

import (
	"fmt"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// rowBlock writes an outermost scan as passes over a block of rows. Each filter
// is a pass without branches, so that no outcome has to be predicted. The fused body
// then runs on what is left, in batches, for each of which the scan loads ahead.
type rowBlock struct {
	scope                   // the body of the loop over blocks, and then of that over batches
	enter func(scope) scope // binds the scan's row
	row   string

	// table and columns are what is scanned, if that is an input.
	table   *input
	columns string
	fetched map[int]bool // the attributes that the passes so far have read

	base, count, j, mask string
	picks                string // the offsets of the rows that are left; empty while all are
}

func newBlock(s scope, rows, row string, enter func(scope) scope) *rowBlock {
	names := s.fn.names
	b := &rowBlock{enter: enter, row: row, fetched: map[int]bool{}, base: names.fresh("base"), count: names.fresh("count"), j: names.fresh("j")}
	b.scope = s.in(s.out.open("}", "for (i64 %s = %s.lo; %s < %s.hi; %s += qv::block_rows) {", b.base, rows, b.base, rows, b.base))
	b.out.line("i64 %s = qv::min<i64>(qv::block_rows, %s.hi - %s);", b.count, rows, b.base)
	return b
}

// each returns the body of a pass over the rows that are left.
func (b *rowBlock) each(s scope) scope {
	offset := b.j
	if b.picks != "" {
		offset = b.picks + "[" + b.j + "]"
	}
	s = s.in(s.out.open("}", "for (i64 %s = 0; %s < %s; ++%s) {", b.j, b.j, b.count, b.j))
	s.out.line("const i64 %s = %s + %s;", b.row, b.base, offset)
	return b.enter(s)
}

func (b *rowBlock) array(cxxType, hint, size string) string {
	name := b.fn.names.fresh(hint)
	b.out.line("%s %s[%s];", cxxType, name, size)
	return name
}

func (b *rowBlock) filter(w *walk, in *alir.Input) {
	reads := alir.Reads([]alir.Stmt{&alir.For{Domain: in.Leaf}})
	b.fetch(reads)
	routine, picks, streams := "qv_refine", b.picks, &code{}
	if picks == "" {
		routine, picks, b.mask = "qv_select", b.array("u16", "picks", "qv::block_rows"), b.array("u8", "mask", "qv::block_rows")
		if p, ok := in.Leaf.(*alir.Predicate); ok && vectorises(p.Cond) {
			b.out.line("#pragma omp simd")
		} else {
			streams = b.streams(reads)
		}
	}
	row := b.each(b.scope)
	row.out.add(streams)
	row.out.line("%s[%s] = %s;", b.mask, b.j, spelled(w.passes(row, in)))
	b.out.line("%s = %s(%s, %s, %s);", b.count, routine, b.mask, b.count, picks)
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

// fetch loads those of the scanned columns that are read next, for the rows that are left.
func (b *rowBlock) fetch(reads []*scalar.Ref) {
	if b.table == nil {
		return
	}
	var attrs []int
	for _, attr := range attrsIn(b.table.relation, reads) {
		if !b.fetched[attr] {
			b.fetched[attr], attrs = true, append(attrs, attr)
		}
	}
	if b.picks == "" {
		return
	}
	if cells, n := b.table.cells(b.scope, attrs); n > 0 {
		b.out.line("qv_fetch_picks(%s, %s, %d, %s, %s, %s);", b.columns, cells, n, b.base, b.picks, b.count)
	}
}

// streams returns what a pass over all rows does for each, to load the numbers that it reads
// well ahead. A loop that is not vectorised does not have enough loads under way by itself.
func (b *rowBlock) streams(reads []*scalar.Ref) *code {
	lines := &code{}
	if b.table == nil || b.table.isSmall() {
		return lines
	}
	for _, attr := range attrsIn(b.table.relation, reads) {
		if c := b.table.table.Columns[attr]; c.Stride() >= 8 && !c.Type.Kind.IsText() {
			values := b.constant("char* const", b.table.relation.Attrs[attr].Name+"_ahead", fmt.Sprintf("qv::ahead_of(%s[%d])", b.columns, attr))
			lines.line("__builtin_prefetch(%s + %s * %d);", values, b.row, c.Stride())
		}
	}
	return lines
}

// inBatches goes on within a loop over parts of what is left. All that is loaded for one stays in the cache.
func (b *rowBlock) inBatches() {
	from := b.fn.names.fresh("from")
	b.scope = b.in(b.out.open("}", "for (i64 %s = 0; %s < %s; %s += qv::batch_rows) {", from, from, b.count, from))
	b.count = b.constant("i64", "count", fmt.Sprintf("qv::min<i64>(qv::batch_rows, %s - %s)", b.count, from))
	if b.picks == "" {
		b.base = b.constant("i64", "base", b.base+" + "+from)
	} else {
		b.picks = b.constant("u16* const", "picks", b.picks+" + "+from)
	}
}
