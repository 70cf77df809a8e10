package plan

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// Fingerprint is all of a plan that has not been resolved, its literals and the origins
// of its errors too. Two plans with equal ones are the same query.
type Fingerprint struct {
	// Text has the rest by their positions.
	Text    string
	Sources []Source
	funcs   []*scalar.Func
	foreign []fmt.Stringer
}

// SameParts reports whether two equal texts also mean the same functions and types.
func (f Fingerprint) SameParts(g Fingerprint) bool {
	return slices.Equal(f.funcs, g.funcs) && slices.Equal(f.foreign, g.foreign)
}

// These bound the work that is lost on a plan with large constants, or very many operators.
const longestFingerprint, mostFingerprinted = 256 << 10, 1000

// FingerprintOf reports false for a plan that is very long, or holds rows of its own.
func FingerprintOf(root Node) (Fingerprint, bool) {
	p := &printer{text: make([]byte, 0, 1024)}
	p.node(root)
	p.Text = string(p.text)
	return p.Fingerprint, !p.stopped()
}

type printer struct {
	Fingerprint
	text    []byte
	nodes   []Node
	refused bool
}

func (p *printer) stopped() bool {
	return p.refused || len(p.text) > longestFingerprint || len(p.nodes) > mostFingerprinted
}

// number returns the position of an item in a list, to which it adds a new one.
func number[T comparable](list *[]T, item T) int64 {
	i := slices.Index(*list, item)
	if i < 0 {
		i, *list = len(*list), append(*list, item)
	}
	return int64(i)
}

func (p *printer) ints(values ...int64) {
	for _, v := range values {
		p.text = binary.AppendVarint(p.text, v)
	}
}

func (p *printer) flags(values ...bool) {
	for _, v := range values {
		if p.text = append(p.text, 0); v {
			p.text[len(p.text)-1] = 1
		}
	}
}

func (p *printer) word(s string) { printBytes(p, s) }

func printBytes[T string | []byte](p *printer, s T) {
	if p.refused = p.refused || len(s) > longestFingerprint; !p.stopped() {
		p.ints(int64(len(s)))
		p.text = append(p.text, s...)
	}
}

func printAll[T any](p *printer, items []T, one func(T)) {
	p.ints(int64(len(items)))
	for _, item := range items {
		if !p.stopped() {
			one(item)
		}
	}
}

func (p *printer) node(n Node) {
	known := len(p.nodes)
	if p.ints(number(&p.nodes, n)); known == len(p.nodes) {
		return
	}
	printAll(p, n.Inputs(), p.node)
	switch n := n.(type) {
	case *Scan:
		p.refused = p.refused || n.Table != nil
		if p.word("scan"); !p.refused {
			p.ints(number(&p.Sources, n.Source))
		}
		printAll(p, n.Columns, func(c int) { p.ints(int64(c)) })
		printAll(p, n.schema, func(f Field) { p.word(f.Name) })
	case *Filter:
		p.word("filter")
		printAll(p, n.Conds, p.expr)
	case *Project:
		p.word("project")
		printAll(p, n.Columns, p.named)
	case *Compute:
		p.word("compute")
		printAll(p, n.Columns, p.named)
	case *Aggregate:
		p.word("aggregate")
		printAll(p, n.Keys, p.named)
		printAll(p, n.Folds, p.fold)
	case *Broadcast:
		p.word("broadcast")
		printAll(p, n.Keys, p.named)
		printAll(p, n.Folds, p.fold)
		printAll(p, n.Results, p.named)
	case *Window:
		p.word("window")
		printAll(p, n.Partition, p.expr)
		printAll(p, n.Order, p.sortKey)
		printAll(p, n.Folds, p.frameFold)
	case *Sort:
		p.word("sort")
		printAll(p, n.Keys, p.sortKey)
	case *Limit:
		p.word("limit")
		p.ints(n.Count)
	case *Repeat:
		p.word("repeat")
		p.named(Named{n.Name, n.Count})
	case *SetOp:
		p.word("set")
		p.ints(int64(n.Op))
		printAll(p, n.schema, func(f Field) { p.word(f.Name) })
		printAll(p, n.Columns, func(names []string) { printAll(p, names, p.word) })
	case *Join:
		p.word("join")
		p.ints(int64(n.Kind))
		p.word(n.Found)
		p.flags(n.InOrder, n.Repeats)
		printAll(p, n.Keys, func(k Key) { p.expr(k.Left); p.expr(k.Right); p.flags(k.NullsMatch) })
		printAll(p, n.Conds, p.expr)
	default: // only rewrites make the others
		p.refused = true
	}
}

func (p *printer) named(c Named) {
	p.word(c.Name)
	p.expr(c.Expr)
}

func (p *printer) sortKey(k SortKey) {
	p.expr(k.Expr)
	p.flags(k.Descending)
}

func (p *printer) origin(o scalar.Origin) {
	p.word(o.Op)
	p.word(o.Expr)
}

func (p *printer) fold(f Fold) {
	p.named(Named{f.Name, f.Arg})
	p.ints(int64(slices.Index(scalar.Reducers, f.Reducer)))
	p.expr(f.Rank)
	p.origin(f.Origin)
}

func (p *printer) frameFold(f FrameFold) {
	p.fold(f.Fold)
	p.word(string(f.Measure))
	p.ints(int64(f.From.Unit), f.From.Offset, int64(f.To.Unit), f.To.Offset)
	p.expr(f.From.Value)
	p.expr(f.To.Value)
}

func (p *printer) info(i scalar.Info) {
	p.ints(int64(i.Kind), int64(i.Precision), int64(i.Scale), number(&p.foreign, i.Foreign))
	p.word(i.Zone)
	p.flags(i.Nullable)
}

// expr takes nil too. What is known of a column follows from the nodes below.
func (p *printer) expr(e scalar.Expr) {
	switch e := e.(type) {
	case *scalar.Ref:
		p.ints(1)
		p.word(e.Name)
	case *scalar.Literal:
		typed, offset := e.Manner()
		p.ints(2, int64(math.Float64bits(e.Float)), int64(offset))
		p.info(e.Info())
		p.word(e.Text)
		if p.flags(e.Fixed, typed, e.Int() != nil); e.Int() != nil {
			lo, hi := scalar.Words(e.Int())
			p.ints(int64(lo), int64(hi))
		}
	case *scalar.Call:
		p.ints(3, number(&p.funcs, e.Func), int64(e.Fault))
		p.info(e.Info())
		p.origin(e.Origin)
		printAll(p, e.Tables, func(t *scalar.Table) { printBytes(p, t.Data) })
		printAll(p, e.Args, p.expr)
	default:
		p.ints(0)
	}
}
