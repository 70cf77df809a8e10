package bind

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
)

// The bits of a frame's options, as PostgreSQL's parser sets them.
const (
	framed, byRows, byGroups                 = 0x1, 0x4, 0x8
	startsUnbounded, endsUnbounded           = 0x20, 0x100
	startsPreceding                          = 0x800 // the next bit says so of the end
	excludesRow, excludesGroup, excludesTies = 0x8000, 0x10000, 0x20000
	startsFollowing                          = 0x2000
)

// definition returns a window with what it takes from a named one among the first of the WINDOW clause.
func (q *selection) definition(over *pg.WindowDef, name string, among int) (*pg.WindowDef, error) {
	if name == "" {
		return over, nil
	}
	var known []string
	for i, n := range q.statement.WindowClause[:among] {
		named := n.GetWindowDef()
		if known = append(known, named.Name); named.Name != name {
			continue
		}
		base, err := q.definition(named, named.Refname, i)
		switch {
		case err != nil || over.Refname == "":
			return base, err
		case len(over.PartitionClause) > 0 || len(over.OrderClause) > 0 && len(base.OrderClause) > 0 || base.FrameOptions&framed != 0:
			return nil, fmt.Errorf("a window may only add an order or a frame to %q, which must have no frame", name)
		}
		return &pg.WindowDef{
			PartitionClause: base.PartitionClause, OrderClause: slices.Concat(base.OrderClause, over.OrderClause),
			FrameOptions: over.FrameOptions, StartOffset: over.StartOffset, EndOffset: over.EndOffset,
		}, nil
	}
	return nil, unknownName(errors.New("unknown window"), name, known)
}

// window is the rows that a function sees. With EXCLUDE, its frame is in parts.
type window struct {
	plan.Scope
	parts []plan.Frame
}

func (s window) call(w *plan.Windows, c plan.Call) (scalar.Expr, error) {
	if s.parts == nil {
		return w.Call(c, s.Scope)
	}
	value, err := w.CallInParts(c, s.Scope, s.parts)
	if errors.Is(err, plan.ErrSplitFrame) {
		err = syntax.Unsupported("EXCLUDE with this function")
	}
	return value, err
}

func (q *selection) window(over *pg.WindowDef) (w window, err error) {
	if over, err = q.definition(over, cmp.Or(over.Refname, over.Name), len(q.statement.WindowClause)); err != nil {
		return w, err
	}
	w.Scope, err = q.windowScope(over)
	options, unit := over.FrameOptions, alir.ByGroups
	switch {
	case err != nil || options&(excludesRow|excludesGroup|excludesTies) == 0:
		return w, err
	case options&(startsFollowing|startsPreceding<<1) != 0:
		return w, syntax.Unsupported("EXCLUDE in a frame that starts after the current row or ends before it")
	case options&excludesRow != 0:
		unit = alir.ByRows
	}
	before, after := w.Frame.Around(unit)
	if w.parts = []plan.Frame{before, after}; options&excludesTies != 0 {
		w.parts = []plan.Frame{before, plan.CurrentRow, after}
	}
	return w, nil
}

func (q *selection) windowScope(over *pg.WindowDef) (s plan.Scope, err error) {
	for _, n := range over.PartitionClause {
		key, err := q.key(n)
		if err != nil {
			return s, err
		}
		s.Partition = append(s.Partition, key)
	}
	if s.Order, err = q.sortKeys(over.OrderClause); err != nil {
		return s, err
	}
	options := over.FrameOptions
	if options&byRows == 0 && len(s.Order) == 0 && over.StartOffset == nil && over.EndOffset == nil {
		return s, nil // all rows are peers
	}
	var edges [2]plan.Edge
	var distances [2]*scalar.Literal
	for i, offset := range []*pg.Node{over.StartOffset, over.EndOffset} {
		edges[i].Unit = alir.ByGroups
		if options&byRows != 0 {
			edges[i].Unit = alir.ByRows
		}
		switch preceding := options&(startsPreceding<<i) != 0; {
		case options&[]int32{startsUnbounded, endsUnbounded}[i] != 0:
			edges[i] = plan.Edge{}
		case offset == nil:
		case options&(byRows|byGroups) == 0:
			distances[i], err = q.distance(offset, s, preceding)
		default:
			var valid bool
			if edges[i].Offset, valid, err = q.count(offset, "an end of a frame"); err == nil && !valid {
				err = q.at(offset, errors.New("an end of a frame must not be NULL"))
			}
			if preceding {
				edges[i].Offset = -edges[i].Offset
			}
		}
		if err != nil {
			return s, err
		}
	}
	if distances != [2]*scalar.Literal{} {
		if len(over.OrderClause) != 1 {
			return s, errors.New("RANGE with a distance needs exactly one key in ORDER BY")
		}
		if s, err = s.Within(distances[0], distances[1]); err != nil {
			return s, fmt.Errorf("%w: %w", term.ErrType, err)
		}
	}
	for i, edge := range []*plan.Edge{&s.Frame.From, &s.Frame.To} {
		if distances[i] == nil {
			*edge = edges[i]
		}
	}
	return s, nil
}

// distance binds an end of a RANGE frame, as a signed offset from the current key.
func (q *selection) distance(n *pg.Node, s plan.Scope, preceding bool) (*scalar.Literal, error) {
	like := scalar.Of(scalar.Float64)
	if len(s.Order) > 0 && !s.Order[len(s.Order)-1].Expr.Info().Kind.IsNumber() {
		like = scalar.Type{Kind: scalar.Duration, Scale: 6}
	}
	l, err := q.constant(n, like, "an end of a frame")
	switch {
	case err != nil:
		return nil, err
	case l.IsNull() || l.Float < 0 || l.Info().Kind.IsCounted() && l.Int().Sign() < 0:
		return nil, q.at(n, errors.New("an end of a frame must not be NULL or negative"))
	case preceding && l.Info().Kind.IsFloat():
		return scalar.NewFloat(l.Info().Kind, -l.Float), nil
	case preceding && l.Info().Kind.IsCounted():
		t := l.Info().Type
		if t.Kind.IsUnsigned() {
			t = scalar.DecimalOf(scalar.MaxPrecision, 0)
		}
		return scalar.NewCounted(t, new(big.Int).Neg(l.Int())), nil
	}
	return l, nil
}
