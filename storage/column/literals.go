package column

import (
	"math/big"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// Literals returns the values of an array that a kernel has made, as constants.
func Literals(a arrow.Array) ([]*scalar.Literal, error) {
	c, err := FromArrow(a.DataType(), []arrow.Array{a}, int64(a.Len()))
	if err == nil {
		err = c.Type.CheckOrdered()
	}
	if err != nil {
		return nil, err
	}
	t, literals := c.Type, make([]*scalar.Literal, a.Len())
	for i := range literals {
		if t.Kind == scalar.Null || a.IsNull(i) {
			literals[i] = scalar.NewNull(t)
			continue
		}
		switch a := a.(type) {
		case *array.Float32:
			literals[i] = scalar.NewFloat(t.Kind, float64(a.Value(i)))
		case *array.Float64:
			literals[i] = scalar.NewFloat(t.Kind, a.Value(i))
		case *array.Decimal128:
			literals[i] = scalar.NewCounted(t, a.Value(i).BigInt())
		default:
			word, bytes := c.form.read(&c.chunks[0], i)
			switch shift := 64 - 8*t.Rep().Size(); {
			case t.Kind.IsText():
				literals[i] = scalar.NewText(t.Kind, string(bytes))
			case t.Kind.IsUnsigned():
				literals[i] = scalar.NewCounted(t, bigOf(word))
			default:
				literals[i] = scalar.NewCounted(t, big.NewInt(int64(word<<shift)>>shift))
			}
		}
	}
	return literals, nil
}
