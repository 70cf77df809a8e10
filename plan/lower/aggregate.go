package lower

import (
	"math/big"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/function/codes"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage"
)

// A dense layer gives each thread a place for every possible key. That is
// always worth it for a few, and for more if the input has about as many rows.
// Places for wide groups, of more bytes than wideGroup, should be sure to fill.
const alwaysDense, widestDense, wideGroup = 1 << 12, 1 << 25, 64

// aggregate stores the groups of n.
//
// Keys that are all small integers or short text are numbered, as the digits of
// one integer. That is then the key of the relation, and the columns themselves
// are picked from a group's first row. A screen of the keys also screens the input.
func (l *lowerer) aggregate(n *plan.Aggregate, screens []screen) stored {
	input, schema := n.Inputs()[0], n.Schema()
	r := &alir.Relation{Name: l.relationName(n, "Groups"), Unique: true}
	s := stored{r, env{}}
	for _, f := range schema {
		r.Attrs = append(r.Attrs, alir.Attr(f))
		s.columns[f.Name] = scalar.NewAttr(r.Name, f.Name, f.Info)
	}

	screens = screensOf(schema[:len(n.Keys)], screens)
	var key []scalar.Expr
	var keyAttrs []string
	var fields []alir.Assignment
	for _, k := range n.Keys {
		key, keyAttrs = append(key, k.Expr), append(keyAttrs, k.Name)
	}
	if code, ok := l.numbered(input, key); ok {
		for _, k := range n.Keys {
			fields = append(fields, alir.Assignment{Attr: k.Name, Reducer: scalar.Pick, Value: k.Expr})
		}
		name := "code"
		for r.Index(name) >= 0 {
			name += "_"
		}
		r.Attrs = append([]alir.Attr{{Name: name, Info: code.Info()}}, r.Attrs...)
		key, keyAttrs = []scalar.Expr{code}, []string{name}
	}
	if len(key) > 0 {
		r.Levels = []alir.Level{{Attrs: keyAttrs, Layer: l.groupLayer(n, key, screens)}}
	}
	fields = append(fields, assignments(n.Folds)...)

	keys := env{}
	for _, k := range n.Keys {
		keys[k.Name] = k.Expr
	}
	for i := range screens {
		screens[i].key = keys.evalAll(screens[i].key)
	}
	l.addLet(r, l.produce(input, demand{screens: screens}.and(plan.Exprs(n)...), func(e env) []alir.Stmt {
		return []alir.Stmt{update(r, key, fields, e)}
	}))
	return s
}

func assignments(folds []plan.Fold) (fields []alir.Assignment) {
	for _, f := range folds {
		fields = append(fields, alir.Assignment{Attr: f.Name, Reducer: f.Reducer, Value: f.Arg, Rank: f.Rank, Origin: f.Origin})
	}
	return fields
}

// update folds the row e into its group.
func update(r *alir.Relation, key []scalar.Expr, fields []alir.Assignment, e env) *alir.Update {
	u := &alir.Update{Relation: r.Name, Key: e.evalAll(key)}
	for _, f := range fields {
		f.Value, f.Rank = e.eval(f.Value), e.eval(f.Rank)
		u.Fields = append(u.Fields, f)
	}
	return u
}

func (l *lowerer) groupLayer(n *plan.Aggregate, key []scalar.Expr, screens []screen) storage.Layer {
	if len(key) == 1 && alir.HasRange(key[0].Info()) {
		width, _ := key[0].Info().Width()
		bytes := 0
		for _, f := range n.Schema() {
			bytes += f.Info.Rep().Size()
		}
		rows, rowsForEach := l.facts.Rows(n.Inputs()[0]), 0.5
		for _, s := range screens {
			rows *= s.share
		}
		if bytes > wideGroup {
			rowsForEach = 8
		}
		if width <= alwaysDense || width <= widestDense && rowsForEach*float64(width) <= rows {
			return storage.Dense()
		}
	}
	return storage.Hash()
}

// numbered returns an integer that is equal just when all keys are, unless they
// are too wide for one or already are one.
func (l *lowerer) numbered(input plan.Node, keys []scalar.Expr) (scalar.Expr, bool) {
	if len(keys) == 0 || len(keys) == 1 && alir.HasRange(keys[0].Info()) {
		return nil, false
	}
	constant := func(v *big.Int) scalar.Expr { return scalar.NewCounted(scalar.DecimalOf(scalar.MaxPrecision, 0), v) }
	var code scalar.Expr
	combinations := big.NewInt(1)
	for _, digit := range keys {
		digit = l.asNumber(input, digit)
		info := digit.Info()
		width, ok := info.Width()
		if !ok || !info.Kind.IsCounted() || info.Min.BitLen() > 100 || info.Max.BitLen() > 100 {
			return nil, false
		}
		base := big.NewInt(width)
		digit = scalar.Must(scalar.Sub, scalar.InUnits(digit, big.NewInt(1)), constant(info.Min))
		if info.Nullable {
			digit = scalar.Must(scalar.Coalesce, digit, constant(base))
			base = new(big.Int).Add(base, big.NewInt(1))
		}
		if combinations.Mul(combinations, base).BitLen() > 63 {
			return nil, false
		}
		if code == nil {
			code = digit
		} else {
			code = scalar.Must(scalar.Add, scalar.Must(scalar.Mul, code, constant(base)), digit)
		}
	}
	return code, true
}

// asNumber returns a number that is equal just when a text key is, if it can, and otherwise the key.
// The bytes that occur in a column give the narrowest, but take a pass over it to find.
func (l *lowerer) asNumber(input plan.Node, key scalar.Expr) scalar.Expr {
	packed, c := scalar.PackedIfShort(key), plan.BaseColumn(input, key)
	if width, ok := packed.Info().Width(); ok && width <= alwaysDense || c == nil || !key.Info().Kind.IsText() {
		return packed
	}
	if rows := l.facts.Rows(input); rows >= plan.CachedRows/4 && 32*rows >= float64(c.Rows) && c.Alphabets() != nil {
		if number, ok := codes.Spelled(key, c.Alphabets()); ok {
			return number
		}
	}
	return packed
}

// groupsAsIndex serves a look-up from the groups of an aggregation themselves,
// if their one key is the key asked for.
func (l *lowerer) groupsAsIndex(n plan.Node, levels []keyLevel, screens []screen) (stored, bool) {
	agg, ok := n.(*plan.Aggregate)
	if _, shared := l.stored[n]; !ok || shared || len(agg.Keys) != 1 || len(levels) != 1 || len(levels[0].parts) != 1 {
		return stored{}, false
	}
	if !levels[0].layer.Can.Has(storage.Direct) {
		return stored{}, false // the caller iterates in order
	}
	if key := agg.Schema()[0]; !alir.HasRange(key.Info) || !scalar.Equal(levels[0].parts[0].value, key.Ref()) {
		return stored{}, false
	}
	groups := l.aggregate(agg, screens)
	groups.relation.Expected = l.facts.Rows(agg)
	return groups, true
}
