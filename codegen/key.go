package codegen

import (
	"fmt"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// keyType is the parts of a loop's value. In C++ it is one object, so that
// layers compare and hash any key alike: a plain value, a qv::Opt if it may be
// NULL, and a qv::Pair for each further part.
type keyType []scalar.Info

func (k keyType) String() string {
	if len(k) == 0 {
		return "bool"
	}
	first := k[0].Rep().String()
	if k[0].Nullable {
		first = "qv::Opt<" + first + ">"
	}
	if len(k) == 1 {
		return first
	}
	return fmt.Sprintf("qv::Pair<%s, %s>", first, k[1:])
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
	first := scalar.Unwrap(parts[0].as(k[0].Rep()).code)
	if k[0].Nullable {
		first = fmt.Sprintf("{%s, bool(%s)}", first, spelled(parts[0].valid))
	}
	if len(k) == 1 {
		return first
	}
	return "{" + first + ", " + k[1:].initializer(parts[1:]) + "}"
}

// split returns the parts of the key held in a variable.
func (k keyType) split(variable string) []value {
	parts := make([]value, len(k))
	for i, info := range k {
		code := variable
		if i < len(k)-1 {
			code += ".first"
		}
		parts[i] = value{code: code, rep: info.Rep()}
		if info.Nullable {
			parts[i].code, parts[i].valid = code+".value", code+".valid"
		}
		variable += ".rest"
	}
	return parts
}

func (s scope) evalAll(exprs []scalar.Expr) []value {
	values := make([]value, len(exprs))
	for i, e := range exprs {
		values[i] = s.eval(e)
	}
	return values
}
