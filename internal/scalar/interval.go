package scalar

import (
	"fmt"
	"math/big"
)

var (
	maxMeasurable = new(big.Int).Lsh(one, 64)
	widestReach   = big.NewInt(23)  // between two measurable values
	endlessReach  = big.NewInt(680) // qv::endless_reach
)

// Measurable reports whether Reach and Before take such values.
func Measurable(i Info) bool {
	return i.Kind.IsFloat() || i.Kind.IsCounted() && i.within(new(big.Int).Neg(maxMeasurable), maxMeasurable)
}

func reach() Func {
	return Func{
		Name: "reach", minArgs: 2, maxArgs: 2,
		apply: func(o Origin, f *Func, args []Expr) (Expr, error) {
			start, end := args[0].Info(), args[1].Info()
			if !Measurable(start) || !Measurable(end) || !SameUnit(start.Type, end.Type) {
				return nil, fmt.Errorf("reach cannot measure from %s to %s", start.Type, end.Type)
			}
			return o.call(f, Of(Int64), args...), nil
		},
		bounds: func(t Type, args []Expr) (Info, Fault) {
			if args[0].Info().Kind.IsFloat() {
				return Info{Type: t, Min: zero, Max: endlessReach}, NoFault
			}
			_, longest := differenceBounds(args[1].Info(), args[0].Info())
			return Info{Type: t, Min: zero, Max: big.NewInt(int64(greatest(longest, one).BitLen()+2) / 3)}, NoFault
		},
		Cxx: func(c *Call, args []string) string {
			work := RepI128
			if c.Args[0].Info().Kind.IsFloat() {
				work = RepF64
			}
			args = converted(c, args, work)
			return fmt.Sprintf("qv::reach(%s, %s)", args[0], args[1])
		},
	}
}

// before keeps the type of x, even where its result lies below that type's
// range: it is only ever compared.
func before() Func {
	return Func{
		Name: "before", minArgs: 2, maxArgs: 2,
		apply: func(o Origin, f *Func, args []Expr) (Expr, error) {
			x, by := args[0].Info(), args[1].Info()
			switch {
			case x.Kind.IsFloat() && by.Kind.IsInteger():
				return o.call(f, Of(Float64), args...), nil
			case x.Kind.IsCounted() && Measurable(x) && by.Kind.IsInteger() && by.within(zero, widestReach):
				return o.call(f, x.Type, args...), nil
			}
			return nil, fmt.Errorf("before cannot take %s from %s", by.Type, x.Type)
		},
		bounds: func(t Type, args []Expr) (Info, Fault) {
			if t.Kind.IsFloat() {
				return Any(t, false), NoFault
			}
			x, widest := args[0].Info(), new(big.Int).Lsh(one, 3*uint(args[1].Info().Max.Int64()))
			return Info{Type: t, Min: new(big.Int).Sub(x.Min, widest), Max: x.Max}, NoFault
		},
		Cxx: func(c *Call, args []string) string {
			return fmt.Sprintf("qv::before(%s, i64(%s))", converted(c, args[:1], c.info.Rep())[0], args[1])
		},
	}
}
