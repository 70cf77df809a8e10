package main

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
)

type cellKind uint8

const (
	nullKind cellKind = iota
	boolKind
	exactKind // integers and decimals, of any width and scale
	floatKind
	textKind
	timeKind // dates and timestamps
)

// A cell is a value without the details of its type, in which engines may differ.
type cell struct {
	kind  cellKind
	text  string // the one spelling of a value that is not a float
	float float64
}

type row []cell

func boolCell(v bool) cell     { return cell{kind: boolKind, text: strconv.FormatBool(v)} }
func intCell(v int64) cell     { return cell{kind: exactKind, text: strconv.FormatInt(v, 10)} }
func floatCell(v float64) cell { return cell{kind: floatKind, float: v} }
func textCell(v string) cell   { return cell{kind: textKind, text: v} }

func timeCell(v time.Time) cell {
	return cell{kind: timeKind, text: v.UTC().Format(time.RFC3339Nano)}
}

func decimalCell(unscaled *big.Int, scale int) cell {
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)
	text := new(big.Rat).SetFrac(unscaled, unit).FloatString(scale)
	if scale > 0 {
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return cell{kind: exactKind, text: text}
}

func (c cell) String() string {
	switch c.kind {
	case nullKind:
		return "NULL"
	case floatKind:
		return fmt.Sprintf("float(%v)", c.float)
	case textKind:
		return strconv.Quote(c.text)
	}
	return c.text
}

// tolerance is the relative error allowed in floats, whose sums depend on order.
const tolerance = 1e-9

func (c cell) matches(d cell) bool {
	if c.kind != floatKind || d.kind != floatKind {
		return c == d
	}
	x, y := c.float, d.float
	return x == y || math.IsNaN(x) && math.IsNaN(y) || math.Abs(x-y) <= tolerance*min(math.Abs(x), math.Abs(y)) && !math.IsInf(x, 0)
}

func rowsOf(rec arrow.Record) ([]row, error) {
	rows := make([]row, rec.NumRows())
	for i := range rows {
		for _, column := range rec.Columns() {
			c, err := cellOf(column, i)
			if err != nil {
				return nil, err
			}
			rows[i] = append(rows[i], c)
		}
	}
	return rows, nil
}

func cellOf(column arrow.Array, i int) (cell, error) {
	if column.IsNull(i) || column.DataType().ID() == arrow.NULL {
		return cell{}, nil
	}
	if arrow.IsInteger(column.DataType().ID()) {
		return cell{kind: exactKind, text: column.ValueStr(i)}, nil
	}
	switch a := column.(type) {
	case *array.Boolean:
		return boolCell(a.Value(i)), nil
	case *array.Float32:
		return floatCell(float64(a.Value(i))), nil
	case *array.Float64:
		return floatCell(a.Value(i)), nil
	case *array.Decimal128:
		return decimalCell(a.Value(i).BigInt(), int(a.DataType().(*arrow.Decimal128Type).Scale)), nil
	case *array.String, *array.LargeString:
		return textCell(a.ValueStr(i)), nil
	case *array.Binary:
		return textCell(a.ValueString(i)), nil
	case *array.Date32:
		return timeCell(a.Value(i).ToTime()), nil
	case *array.Timestamp:
		return timeCell(a.Value(i).ToTime(a.DataType().(*arrow.TimestampType).Unit)), nil
	}
	return cell{}, fmt.Errorf("cannot compare values of type %s", column.DataType())
}
