package codegen

import (
	"fmt"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// keyType is the parts of a loop's value. In C++ it is one object, so that
// layers compare and hash any key alike: a plain value, a qv::Opt if it may be
// NULL, and a qv::Pair of its halves if it has several parts.
type keyType []scalar.Info

func (k keyType) String() string {
	if len(k) == 0 {
		return "bool"
	}
	if len(k) > 1 {
		return fmt.Sprintf("qv::Pair<%s, %s>", k[:len(k)/2], k[len(k)/2:])
	}
	if k[0].Nullable {
		return "qv::Opt<" + k[0].Rep().String() + ">"
	}
	return k[0].Rep().String()
}

// join returns the key that is made of parts.
func (k keyType) join(parts []value) string {
	switch {
	case len(k) == 0:
		return "true"
	case len(k) == 1 && !k[0].Nullable:
		return k.initializer(parts)
	}
	return k.String() + k.initializer(parts)
}

func (k keyType) initializer(parts []value) string {
	if half := len(k) / 2; half > 0 {
		return "{" + k[:half].initializer(parts[:half]) + ", " + k[half:].initializer(parts[half:]) + "}"
	}
	code := scalar.Unwrap(parts[0].as(k[0].Rep()).code)
	if k[0].Nullable {
		return fmt.Sprintf("{%s, bool(%s)}", code, spelled(parts[0].valid))
	}
	return code
}

// split returns the parts of the key held in a variable.
func (k keyType) split(variable string) []value {
	switch half := len(k) / 2; {
	case len(k) == 0:
		return nil
	case half > 0:
		return append(k[:half].split(variable+".first"), k[half:].split(variable+".rest")...)
	case k[0].Nullable:
		return []value{{variable + ".value", variable + ".valid", k[0].Rep()}}
	}
	return []value{{code: variable, rep: k[0].Rep()}}
}

func (s scope) evalAll(exprs []scalar.Expr) []value {
	values := make([]value, len(exprs))
	for i, e := range exprs {
		values[i] = s.eval(e)
	}
	return values
}
