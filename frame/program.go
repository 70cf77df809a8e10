package frame

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/ident"
	"github.com/quiver-frame/quiver/internal/query"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/storage"
	"github.com/quiver-frame/quiver/storage/column"
)

// Program is a query that is written as ALIR, in place of a chain.
type Program struct {
	text   string
	inputs map[string]*Frame
	layers []storage.Layer
}

// ALIR takes a program in the language of docs/alir.md, a frame for each of its
// inputs, and any layers that it names beside the built-in ones.
//
// An input is read in place if it already lies as the program describes it, and
// is otherwise stored so by each run. A frame that is not a source in memory is
// collected first.
func ALIR(text string, inputs map[string]*Frame, layers ...storage.Layer) *Program {
	return &Program{text, maps.Clone(inputs), slices.Clone(layers)}
}

// Collect runs the program.
func (p *Program) Collect(opts ...Option) (*Table, error) {
	return p.CollectContext(context.Background(), opts...)
}

// CollectContext is [Program.Collect], but stops when ctx ends.
func (p *Program) CollectContext(ctx context.Context, opts ...Option) (*Table, error) {
	return collect(ctx, "ALIR", opts, func(ctx context.Context, r *query.Runner) ([]string, query.Rows, error) {
		k, err := p.compile(ctx, r)
		if err != nil {
			return nil, query.Rows{}, err
		}
		rows, err := r.Run(ctx, k, r.Threads)
		return attrNames(k.Program.Output.Attrs), rows, err
	})
}

// Explain shows the program at any stage after [StagePlan].
func (p *Program) Explain(stage Stage, opts ...Option) (string, error) {
	return explain("ALIR", stage, opts, func(ctx context.Context, r *query.Runner, show func(string, *query.Kernel)) error {
		k, err := p.compile(ctx, r)
		if err == nil {
			show(query.Once, k)
		}
		return err
	})
}

func (p *Program) compile(ctx context.Context, runner *query.Runner) (*query.Kernel, error) {
	loaded := runner.Timing(query.Loading)
	catalog := alir.Catalog{Layers: p.layers}
	held := map[string]*heldRows{}
	for _, name := range slices.Sorted(maps.Keys(p.inputs)) {
		if !strings.Contains(p.text, name) {
			continue
		}
		h, err := p.inputs[name].hold(ctx, runner.Threads)
		if err != nil {
			return nil, err
		}
		r, err := h.relation(ctx, name, p.text, runner.Threads)
		if err != nil {
			return nil, err
		}
		held[name], catalog.Inputs = h, append(catalog.Inputs, r)
	}
	loaded()
	defer runner.Timing(query.Planning)()

	program, err := alir.Parse(p.text, catalog)
	if err != nil {
		return nil, err
	}
	tables := map[string]*column.Table{}
	for i, r := range slices.Backward(program.Inputs) {
		h := held[r.Name]
		if h == nil {
			return nil, fmt.Errorf("no frame is given for the input %s", r.Name)
		}
		if err := h.checkUnique(ctx, r, runner.Threads); err != nil {
			return nil, fmt.Errorf("input %s: %w", r.Name, err)
		}
		if !h.liesAs(r) {
			r = program.Store(i)
		}
		tables[r.Name] = &column.Table{Rows: h.table.Rows, Columns: h.columns(attrNames(r.Attrs)), Layout: h.table.Layout}
	}
	return query.Generate(program, tables)
}

func attrNames(attrs []alir.Attr) []string {
	names := make([]string, len(attrs))
	for i, a := range attrs {
		names[i] = a.Name
	}
	return names
}

// relation describes the rows to a program: the columns that its text can be
// referring to, and the levels that they already have.
func (h *heldRows) relation(ctx context.Context, name, text string, threads int) (*alir.Relation, error) {
	var names []string
	for _, f := range h.schema {
		if ident.Valid(f.Name) && !alir.IsKeyword(f.Name) && f.Info.Kind != scalar.Opaque && strings.Contains(text, f.Name) {
			names = append(names, f.Name)
		}
	}
	if err := h.measure(ctx, names, threads); err != nil {
		return nil, err
	}
	r := &alir.Relation{Name: name}
	visible := &column.Table{Columns: h.columns(names), Layout: h.table.Layout}
	for i, c := range visible.Columns {
		stats, _ := c.Stats()
		r.Attrs = append(r.Attrs, alir.Attr{Name: names[i], Info: stats.Info})
	}
	var keys []*column.Column
	for _, level := range visible.Tree() {
		stored := alir.Level{Layer: level.Layer}
		for _, c := range level.Columns {
			stored.Attrs = append(stored.Attrs, names[slices.Index(visible.Columns, c)])
		}
		r.Levels, keys = append(r.Levels, stored), append(keys, level.Columns...)
	}
	r.Unique = visible.IsKeyWithNulls(keys)
	return r, nil
}

func levelKeys(r *alir.Relation) (names []string) {
	for _, level := range r.Levels {
		names = append(names, level.Attrs...)
	}
	return names
}

func (h *heldRows) checkUnique(ctx context.Context, r *alir.Relation, threads int) error {
	keys := levelKeys(r)
	switch {
	case !r.Unique || h.table.IsKeyWithNulls(h.columns(keys)):
		return nil
	case len(keys) == 0:
		return errors.New("unique needs a level to apply to")
	}
	return h.verifyKey(ctx, keys, threads)
}

// liesAs reports whether the rows can be read in place with the storage of r.
func (h *heldRows) liesAs(r *alir.Relation) bool {
	if len(r.Order) > 0 || r.Limit != nil {
		return false
	}
	tree := h.table.Layout.Levels
	same := func(a alir.Level, b column.Level) bool {
		return a.Layer.Name == b.Layer.Name && a.Layer.Source == b.Layer.Source && slices.Equal(h.columns(a.Attrs), b.Columns)
	}
	if slices.EqualFunc(r.Levels, tree[:min(len(tree), len(r.Levels))], same) {
		return true
	}
	keys := h.columns(levelKeys(r))
	for i, level := range r.Levels {
		consecutive := i == 0 && level.Layer.Name == storage.Sequence().Name && keys[0].Consecutive()
		if !consecutive && !level.Layer.Can.Has(storage.Nested) {
			return false
		}
	}
	// Statistics settle most cases without a pass over the rows.
	if first, _ := keys[0].Stats(); first.Sorted && len(keys) == 1 || first.Unsorted {
		return first.Sorted
	}
	descent, _ := column.Order(keys)
	return descent < 0
}
