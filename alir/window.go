package alir

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// Window computes attributes of each row from the rows of its partition. It
// moves no row. Ties in its order stay in the order of their loops.
type Window struct {
	Partition []string
	Order     []SortKey
	Folds     []WindowFold
}

// WindowFold is one attribute of a window: a measure of each row's frame, or the
// fold of another attribute over it.
type WindowFold struct {
	Attr    string
	Measure Measure // if there is no reducer
	Reducer *scalar.Reducer
	// Arg and Rank are attributes. A ranked reducer meets the rows in order.
	Arg, Rank string
	From, To  Edge
	Origin    scalar.Origin
}

// Measure is a number that follows from the place of a frame alone.
type Measure string

// The measures.
const (
	Start Measure = "start" // how many rows of the partition lie before the frame
	End   Measure = "end"   // how many lie before it or in it
	Moves Measure = "moves" // how often the start has moved since the first row
)

// Edge is the first or the last row of a frame.
type Edge struct {
	Unit   Unit
	Offset int64  // in rows or groups; negative ones come before the current row
	Attr   string // for ByValue
}

// Unit says how an edge is found. Its values are those of qv::Edge::Unit.
type Unit uint8

// The units.
const (
	Unbounded Unit = iota
	ByRows
	ByGroups // of peers, which agree on all keys of the order
	ByValue  // where the last key of the order reaches an attribute of the current row
)

var unitNames = []string{"unbounded", "rows", "groups", "value"}

func (u Unit) String() string { return unitNames[u] }

// HoldsRow reports whether every frame is sure to hold its own row. The offsets
// are passed at run time, so only 0 is taken to say anything.
func HoldsRow(from, to Edge) bool {
	return from.Unit != ByValue && to.Unit != ByValue && from.Offset == 0 && to.Offset == 0
}

// Emitted returns the attributes that no window computes.
func (r *Relation) Emitted() []Attr {
	computed := 0
	for _, w := range r.Windows {
		computed += len(w.Folds)
	}
	return r.Attrs[:max(len(r.Attrs)-computed, 0)]
}

// MeasureInfo describes a measure over at most so many rows. A nil count is unbounded.
func MeasureInfo(rows *big.Int) scalar.Info {
	if rows == nil || rows.BitLen() > 48 {
		rows = big.NewInt(1 << 48)
	}
	return scalar.Info{Type: scalar.Of(scalar.Int64), Min: new(big.Int), Max: rows}
}

// state describes a fold whose attributes exist.
func (r *Relation) state(f WindowFold) (scalar.Info, error) {
	if f.Reducer == nil {
		return MeasureInfo(nil), nil
	}
	var rank scalar.Expr
	if f.Rank != "" {
		rank = scalar.NewRef(f.Rank, r.Info(f.Rank))
	}
	info, err := f.Reducer.State(r.Info(f.Arg), rank, big.NewInt(math.MaxInt64))
	return info.WithNullable(info.Nullable || !HoldsRow(f.From, f.To)), err
}

// eachWindowFold checks the attributes that the windows name, and visits their folds.
func (r *Relation) eachWindowFold(visit func(Window, WindowFold, *Attr) error) error {
	emitted := len(r.Emitted())
	next := emitted
	for _, w := range r.Windows {
		read := slices.Clone(w.Partition)
		for _, k := range w.Order {
			read = append(read, k.Attr)
		}
		keys := len(read)
		for _, f := range w.Folds {
			read = append(read, f.Arg, f.Rank, f.From.Attr, f.To.Attr)
		}
		for i, name := range read {
			if at := r.Index(name); name != "" && (at < 0 || at >= emitted) {
				return fmt.Errorf("a window reads %s, which is no emitted attribute", name)
			}
			if i < keys && !r.Info(name).Kind.IsOrdered() {
				return r.Info(name).CheckOrdered()
			}
		}
		for _, f := range w.Folds {
			if r.Index(f.Attr) != next {
				return fmt.Errorf("%s is out of place: windows compute the last attributes, in order", f.Attr)
			}
			if err := visit(w, f, &r.Attrs[next]); err != nil {
				return err
			}
			next++
		}
	}
	return nil
}

// typeWindows infers the types of the attributes that windows compute.
func (r *Relation) typeWindows() error {
	return r.eachWindowFold(func(_ Window, f WindowFold, a *Attr) (err error) {
		a.Info, err = r.state(f)
		return err
	})
}

func (r *Relation) checkWindows() error {
	if r.Windows != nil && (r.Levels != nil || r.Order != nil || r.Limit != nil) {
		return errors.New("windows cannot go with levels, an order or a limit")
	}
	return r.eachWindowFold(func(w Window, f WindowFold, a *Attr) error {
		for _, edge := range []Edge{f.From, f.To} {
			if edge.Unit != ByValue {
				continue
			}
			bound := r.Info(edge.Attr).Type
			if len(w.Order) == 0 || !bound.Rep().IsNumber() || !scalar.SameUnit(bound, r.Info(w.Order[len(w.Order)-1].Attr).Type) {
				return fmt.Errorf("%s is no number in the unit of the window's last key", edge.Attr)
			}
		}
		state, err := r.state(f)
		if err != nil {
			return err
		}
		return fits(state, *a)
	})
}

// window prints, for example:
//
//	window(partition(k), order(t), s += x over(rows -2, rows 0), n start over(rows 0, rows 0))
func (p printer) window(w Window) string {
	var parts []string
	if w.Partition != nil {
		parts = append(parts, "partition("+list(w.Partition)+")")
	}
	if w.Order != nil {
		parts = append(parts, order(w.Order))
	}
	for _, f := range w.Folds {
		part := f.Attr + " " + string(f.Measure)
		if f.Reducer != nil {
			part += f.Reducer.Symbol + " " + f.Arg
		}
		if f.Rank != "" {
			part += " at " + f.Rank
		}
		parts = append(parts, part+" over("+p.edge(f.From)+", "+p.edge(f.To)+")")
	}
	return "window(" + list(parts) + ")"
}

func (p printer) edge(e Edge) string {
	switch e.Unit {
	case Unbounded:
		return e.Unit.String()
	case ByValue:
		return e.Unit.String() + " " + e.Attr
	}
	return e.Unit.String() + " " + p.expr(scalar.NewInt(e.Offset))
}

func (p *parser) window() (w Window) {
	p.expect("(")
	commaList(p, ")", func() struct{} {
		switch name, keys := p.name(), p.peek(0).is("("); {
		case name == "partition" && keys:
			w.Partition = p.names()
		case name == "order" && keys:
			w.Order = p.order()
		default:
			w.Folds = append(w.Folds, p.windowFold(name))
		}
		return struct{}{}
	})
	return w
}

func (p *parser) windowFold(attr string) WindowFold {
	f := WindowFold{Attr: attr, Origin: scalar.Origin{Expr: attr}}
	if m := Measure(p.peek(0).text); m == Start || m == End || m == Moves {
		f.Measure = Measure(p.next().text)
	} else if f.Reducer, f.Arg = p.reducer(), p.name(); p.accept("at") {
		f.Rank = p.name()
	}
	p.expect("over")
	p.expect("(")
	f.From = p.edge()
	p.expect(",")
	f.To = p.edge()
	p.expect(")")
	return f
}

func (p *parser) edge() Edge {
	unit := slices.Index(unitNames, p.peek(0).text)
	if unit < 0 {
		p.expected("unbounded, rows, groups or value")
		return Edge{}
	}
	p.next()
	e := Edge{Unit: Unit(unit)}
	switch {
	case e.Unit == ByValue:
		e.Attr = p.name()
	case e.Unit != Unbounded && p.accept("-"):
		e.Offset = -p.count()
	case e.Unit != Unbounded:
		e.Offset = p.count()
	}
	return e
}
