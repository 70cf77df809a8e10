package scalar

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// generator makes random expressions over exact numbers.
type generator struct {
	*rand.Rand
	refs []*Ref
}

func (g *generator) exactType() Type {
	if g.IntN(3) == 0 {
		return DecimalOf(10+g.IntN(29), g.IntN(8))
	}
	return Of(Int8 + Kind(g.IntN(8)))
}

// between favours the bounds, and values of every magnitude.
func (g *generator) between(lo, hi *big.Int) *big.Int {
	v := new(big.Int).Lsh(big.NewInt(g.Int64N(7)-3), uint(g.IntN(1<<g.IntN(8))))
	return []*big.Int{lo, hi, greatest(lo, least(v, hi))}[min(g.IntN(4), 2)]
}

func (g *generator) leaf() Expr {
	t := g.exactType()
	a, b := g.between(t.limits()), g.between(t.limits())
	switch g.IntN(12) {
	case 0:
		return NewNull(Of(Null))
	case 1, 2, 3:
		return NewCounted(t, a)
	}
	r := NewRef(fmt.Sprint("c", len(g.refs)), Info{Type: t, Nullable: g.IntN(4) == 0, Min: least(a, b), Max: greatest(a, b)})
	g.refs = append(g.refs, r)
	return r
}

var comparisons = []*Func{Eq, Ne, Lt, Le, Gt, Ge}

func (g *generator) number(depth int) Expr {
	if depth == 0 {
		return g.leaf()
	}
	part := func() Expr { return g.number(g.IntN(depth)) }
	var o Origin
	var e Expr
	var err error
	switch n := g.IntN(8); n {
	case 0:
		e, err = o.Apply(Neg, part())
	case 1:
		e, err = o.Cast(part(), g.exactType())
	case 2:
		e, err = o.Apply(If, Must(comparisons[g.IntN(6)], part(), part()), part(), part())
	default:
		e, err = o.Apply([]*Func{Add, Sub, Mul, Mod, Coalesce}[n-3], part(), part())
	}
	if err != nil { // a scale that is too large, or that would shrink
		return g.leaf()
	}
	return e
}

// row holds the stored integer of each reference, or nil for NULL.
type row map[string]*big.Int

func (g *generator) row() row {
	values := row{}
	for _, r := range g.refs {
		if !r.info.Nullable || g.IntN(4) > 0 {
			values[r.Name] = g.between(r.info.Min, r.info.Max)
		}
	}
	return values
}

func truth(holds bool) *big.Rat {
	if holds {
		return big.NewRat(1, 1)
	}
	return new(big.Rat)
}

// compute applies f to values in plain arithmetic, where nil is NULL.
func compute(f *Func, args []*big.Rat) (*big.Rat, Fault) {
	a, b, v := args[0], args[len(args)-1], new(big.Rat)
	switch {
	case f == If && a != nil && a.Sign() != 0:
		return args[1], NoFault
	case f == If, f == Coalesce && a == nil:
		return b, NoFault
	case f == Coalesce, f == castFunc:
		return a, NoFault
	case a == nil || b == nil: // a comparison's and/or has NULL on both sides or on neither
		return nil, NoFault
	}
	switch order := a.Cmp(b); f {
	case Add:
		return v.Add(a, b), NoFault
	case Sub:
		return v.Sub(a, b), NoFault
	case Mul, And:
		return v.Mul(a, b), NoFault
	case Or:
		return truth(a.Sign() != 0 || b.Sign() != 0), NoFault
	case Neg:
		return v.Neg(a), NoFault
	case Mod:
		if b.Sign() == 0 {
			return nil, DivisionByZero
		}
		v.Quo(a, b)
		v.SetInt(new(big.Int).Quo(v.Num(), v.Denom()))
		return v.Sub(a, v.Mul(v, b)), NoFault
	default:
		return truth(map[*Func]bool{Eq: order == 0, Ne: order != 0, Lt: order < 0, Le: order <= 0, Gt: order > 0, Ge: order >= 0}[f]), NoFault
	}
}

// evaluate returns the value of e, or false after a fault. It checks every
// call against what was derived for it.
func (r row) evaluate(t *testing.T, e Expr) (*big.Rat, bool) {
	info := e.Info()
	c, isCall := e.(*Call)
	if !isCall {
		stored := r[e.String()]
		if l, ok := e.(*Literal); ok && !l.IsNull() {
			stored = l.Int()
		}
		if stored == nil {
			return nil, true
		}
		return scaled(stored, -info.Scale), true
	}
	args := make([]*big.Rat, len(c.Args))
	for i, a := range c.Args {
		var ok bool
		if args[i], ok = r.evaluate(t, a); !ok {
			return nil, false
		}
	}
	var v *big.Rat
	var fault Fault
	if c.Func != Units {
		v, fault = compute(c.Func, args)
	} else if args[0] != nil {
		n := new(big.Rat).Mul(args[0], scaled(args[1].Num(), c.Args[0].Info().Scale)).Num()
		v = scaled(greatest(minInt128, least(n, maxInt128)), 0)
	}
	if v != nil {
		stored := new(big.Rat).Mul(v, scaled(one, info.Scale))
		exact := Info{Min: stored.Num(), Max: stored.Num()}
		narrows := c.Func == castFunc && info.Kind == Decimal && info.wholeDigits() < c.Args[0].Info().wholeDigits()
		if c.Func != Units && !exact.within(info.limits()) || narrows && stored.Num().CmpAbs(Pow10(info.Precision)) >= 0 {
			fault = Overflow
		} else if !stored.IsInt() || !exact.within(info.Min, info.Max) {
			t.Fatalf("%s is %s on %v, outside [%s, %s]", e, stored, r, info.Min, info.Max)
		}
	}
	if fault != NoFault && c.Fault != fault {
		t.Fatalf("%s has fault %d on %v, but is marked %d", e, fault, r, c.Fault)
	}
	if v == nil && fault == NoFault && !info.Nullable {
		t.Fatalf("%s is NULL on %v", e, r)
	}
	return v, fault == NoFault
}

func TestBoundsHoldEveryValue(t *testing.T) {
	r, values, faults := rand.New(rand.NewPCG(1, 0)), 0, 0
	for range 2500 {
		g := &generator{Rand: r}
		e := g.number(1 + r.IntN(4))
		tighter := map[*Ref]Expr{}
		for _, ref := range slices.Clone(g.refs) {
			info := ref.info
			info.Max = g.between(info.Min, info.Max)
			g.refs = append(g.refs, NewRef(ref.Name+"n", info))
			tighter[ref] = g.refs[len(g.refs)-1]
		}
		narrowed := Rewrite(e, func(ref *Ref) Expr { return tighter[ref] })
		for range 6 {
			for _, e := range []Expr{e, narrowed} {
				if v, ok := g.row().evaluate(t, e); !ok {
					require.True(t, CanFail(e))
					faults++
				} else if v != nil {
					values++
				}
			}
		}
	}
	assert.Greater(t, values, 10000)
	assert.Greater(t, faults, 1000)
}

// Casts, units and rounded literals must not change what an operator means.
func TestConversionsKeepTheValue(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 0))
	for range 1500 {
		g := &generator{Rand: r}
		a, b := g.leaf(), g.leaf()
		values := g.row()
		x, _ := values.evaluate(t, a)
		y, _ := values.evaluate(t, b)
		for i, f := range append([]*Func{Add, Sub, Mul, Mod, Coalesce}, comparisons...) {
			e := apply(t, f, a, b)
			require.False(t, i >= 5 && CanFail(e), "the comparison %s can fail", e)
			if got, ok := values.evaluate(t, e); ok {
				want, _ := compute(f, []*big.Rat{x, y})
				require.Equal(t, fmt.Sprint(want), fmt.Sprint(got), "%s, from %s and %s, on %v", e, a, b, values)
			}
		}
	}
}

func TestBoundsRemoveChecksAndNarrowDecimals(t *testing.T) {
	ranged := func(t Type, lo, hi int64) Expr {
		return NewRef("x", Info{Type: t, Min: big.NewInt(lo), Max: big.NewInt(hi)})
	}
	small, price := ranged(Of(Int8), 1, 63), ranged(DecimalOf(15, 2), 0, 1<<31)
	assert.False(t, CanFail(apply(t, Add, small, ranged(Of(Int8), 0, 64))))
	assert.True(t, CanFail(apply(t, Add, small, ranged(Of(Int8), 0, 65))))
	assert.False(t, CanFail(apply(t, Mod, of(Int64), small)))
	square := apply(t, Mul, price, price)
	assert.Equal(t, RepI64, square.Info().Rep())
	assert.Equal(t, RepI128, apply(t, Add, square, square).Info().Rep())
}
