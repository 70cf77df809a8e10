package scalar

import (
	"fmt"
	"math/big"
)

var maxMeasurable = new(big.Int).Lsh(one, 64)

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
			if start.Kind.IsFloat() {
				return o.call(f, Of(Float64), args...), nil
			}
			return o.call(f, DecimalOf(MaxPrecision, 0), args...), nil
		},
		bounds: func(t Type, args []Expr) (Info, Fault) {
			if t.Kind.IsFloat() {
				return Any(t, false), NoFault
			}
			_, longest := differenceBounds(args[1].Info(), args[0].Info())
			return Info{Type: t, Min: one, Max: times(greatest(longest, one), big.NewInt(8))}, NoFault
		},
		Cxx: func(c *Call, args []string) string {
			work := RepI128
			if c.info.Kind.IsFloat() {
				work = RepF64
			}
			args = converted(c, args, work)
			return c.info.Rep().Convert(fmt.Sprintf("qv::reach(%s, %s)", args[0], args[1]), work)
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
			case x.Kind.IsFloat() && by.Kind.IsFloat():
				return o.call(f, Of(Float64), args...), nil
			case x.Kind.IsCounted() && Measurable(x) && by.Kind.IsExact() && by.within(zero, Pow10(30)):
				return o.call(f, x.Type, args...), nil
			}
			return nil, fmt.Errorf("before cannot take %s from %s", by.Type, x.Type)
		},
		bounds: func(t Type, args []Expr) (Info, Fault) {
			if t.Kind.IsFloat() {
				return Any(t, false), NoFault
			}
			lo, hi := differenceBounds(args[0].Info(), args[1].Info())
			return Info{Type: t, Min: lo, Max: hi}, NoFault
		},
		Cxx: func(c *Call, args []string) string {
			r := c.info.Rep()
			args = converted(c, args, r)
			if r == RepF64 {
				return fmt.Sprintf("qv::before(%s, %s)", args[0], args[1])
			}
			return narrowed(r, args[0]+" - "+args[1])
		},
	}
}
