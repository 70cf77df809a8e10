package expr

import (
	"encoding/hex"
	"fmt"
	"math/big"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
)

func constantValue(c *pg.A_Const) (Value, error) {
	switch v := c.Val.(type) {
	case *pg.A_Const_Ival:
		return Of(scalar.NewInt(int64(v.Ival.GetIval()))), nil
	case *pg.A_Const_Fval:
		l, err := number(v.Fval.GetFval())
		if err != nil {
			return Value{}, err
		}
		return Of(l), nil
	case *pg.A_Const_Boolval:
		return Of(scalar.NewBool(v.Boolval.GetBoolval())), nil
	case *pg.A_Const_Sval:
		return Param(str(v.Sval.GetSval())), nil
	case *pg.A_Const_Bsval:
		digits, isHex := strings.CutPrefix(v.Bsval.GetBsval(), "x")
		bytes, err := hex.DecodeString(digits)
		if !isHex || err != nil {
			return Value{}, syntax.Unsupported("a bit string other than whole bytes in hexadecimal")
		}
		return Of(scalar.NewText(scalar.Binary, string(bytes))), nil
	}
	return Of(scalar.NewNull(nullType)), nil
}

// number reads a constant that is no small integer. It is exact unless it has an
// exponent, or more digits than a decimal holds.
func number(text string) (*scalar.Literal, error) {
	text = strings.ReplaceAll(text, "_", "")
	if strings.ContainsAny(text, "xXoObB") {
		if v, ok := new(big.Int).SetString(text, 0); ok {
			text = v.String()
		}
	}
	if v, err := strconv.ParseInt(text, 10, 64); err == nil {
		return scalar.NewInt(v), nil
	}
	if l, err := scalar.ParseDecimal(text); err == nil {
		// The 0 of 0.5 is a digit of the type, and so is printed.
		t := l.Info().Type
		return scalar.NewCounted(scalar.DecimalOf(len(strings.TrimPrefix(text, "-"))-strings.Count(text, "."), t.Scale), l.Int()), nil
	}
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return nil, fmt.Errorf("%w: no float holds %.50s", scalar.ErrOverflow, text)
	}
	return scalar.NewTypedFloat(scalar.Float64, v), nil
}
