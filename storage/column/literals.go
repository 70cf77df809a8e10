package column

import (
	"encoding/binary"
	"math"
	"math/big"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/bitutil"
	"github.com/apache/arrow/go/v15/arrow/memory"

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

// FromLiterals returns a column of values that have one type, if they are all constants.
func FromLiterals(values []scalar.Expr) (*Column, bool) {
	t, n := values[0].Info().Type, len(values)
	if !t.Kind.IsOrdered() {
		return nil, false
	}
	validity, width := make([]byte, (n+7)/8), t.Rep().Size()
	var data, text []byte
	if t.Kind == scalar.Bool {
		data = make([]byte, len(validity))
	} else if t.Kind.IsText() {
		data = make([]byte, 4)
	}
	for i, value := range values {
		l, ok := value.(*scalar.Literal)
		if !ok || len(text)+len(l.Text) > math.MaxInt32 {
			return nil, false
		}
		bitutil.SetBitTo(validity, i, !l.IsNull())
		switch {
		case t.Kind == scalar.Bool:
			bitutil.SetBitTo(data, i, l.Int().Sign() != 0)
		case t.Kind.IsText():
			text = append(text, l.Text...)
			data = binary.LittleEndian.AppendUint32(data, uint32(len(text)))
		case t.Kind == scalar.Float32:
			data = binary.LittleEndian.AppendUint32(data, math.Float32bits(float32(l.Float)))
		case t.Kind == scalar.Float64:
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(l.Float))
		case t.Kind.IsCounted():
			lo, hi := scalar.Words(l.Int())
			data = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(data, lo), hi)[:(i+1)*width]
		}
	}
	buffers := []*memory.Buffer{memory.NewBufferBytes(validity), memory.NewBufferBytes(data), memory.NewBufferBytes(text)}
	if t.Kind == scalar.Null {
		buffers = []*memory.Buffer{nil}
	} else if !t.Kind.IsText() {
		buffers = buffers[:2]
	}
	a := array.MakeFromData(array.NewData(ArrowType(t), n, buffers, nil, array.UnknownNullCount, 0))
	c, err := FromArrow(a.DataType(), []arrow.Array{a}, int64(n))
	if err == nil {
		_, err = c.Stats()
	}
	return c, err == nil
}
