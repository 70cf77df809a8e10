package main

import (
	"fmt"
	"math"
	"math/big"
	"slices"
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
	blobKind
	timeKind // dates and timestamps, as instants
	clockKind
	durationKind
	listKind
	structKind
)

// A cell is a value without the details of its type, in which engines may differ.
type cell struct {
	kind  cellKind
	text  string // the one spelling of a value that is not a float; a struct's field names
	float float64
	rough bool // the float may be off by roughTolerance
	parts row  // of a list or a struct
}

type row []cell

func boolCell(v bool) cell     { return cell{kind: boolKind, text: strconv.FormatBool(v)} }
func intCell(v int64) cell     { return cell{kind: exactKind, text: strconv.FormatInt(v, 10)} }
func floatCell(v float64) cell { return cell{kind: floatKind, float: v} }
func textCell(v string) cell   { return cell{kind: textKind, text: v} }
func blobCell(v []byte) cell   { return cell{kind: blobKind, text: string(v)} }

const secondsPerDay = 24 * 60 * 60

// secondsCell is a duration or a time of day, whatever its unit.
func secondsCell(kind cellKind, count int64, unit arrow.TimeUnit) cell {
	text := decimalCell(big.NewInt(count), 3*int(unit)).text + " s"
	if kind == clockKind {
		text += " after midnight"
	}
	return cell{kind: kind, text: text}
}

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
	case blobKind:
		return fmt.Sprintf("blob(%q)", c.text)
	case listKind:
		return fmt.Sprint(c.parts)
	case structKind:
		return fmt.Sprintf("struct(%s)%v", c.text, c.parts)
	}
	return c.text
}

// tolerance is the relative error allowed in floats, whose sums depend on order.
const tolerance = 1e-9

// roughTolerance admits a quotient that is cut to six places.
const roughTolerance = 1e-4

func (c cell) matches(d cell) bool { return c.within(tolerance, d) }

func (c cell) within(tolerance float64, d cell) bool {
	if c.kind != floatKind || d.kind != floatKind {
		return c.kind == d.kind && c.text == d.text &&
			slices.EqualFunc(c.parts, d.parts, func(x, y cell) bool { return x.within(tolerance, y) })
	}
	if c.rough {
		tolerance = roughTolerance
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
		return blobCell(a.Value(i)), nil
	case *array.LargeBinary:
		return blobCell(a.Value(i)), nil
	case *array.Date32:
		return timeCell(time.Unix(int64(a.Value(i))*secondsPerDay, 0)), nil
	case *array.Timestamp:
		unit := a.DataType().(*arrow.TimestampType).Unit.Multiplier()
		v, perSecond := int64(a.Value(i)), int64(time.Second/unit)
		return timeCell(time.Unix(v/perSecond, v%perSecond*int64(unit))), nil
	case *array.Time32:
		return secondsCell(clockKind, int64(a.Value(i)), a.DataType().(*arrow.Time32Type).Unit), nil
	case *array.Time64:
		return secondsCell(clockKind, int64(a.Value(i)), a.DataType().(*arrow.Time64Type).Unit), nil
	case *array.Duration:
		return secondsCell(durationKind, int64(a.Value(i)), a.DataType().(*arrow.DurationType).Unit), nil
	case *array.Dictionary:
		return cellOf(a.Dictionary(), a.GetValueIndex(i))
	case array.ListLike:
		return listCell(a, i)
	case *array.Struct:
		return structCell(a, i)
	}
	return cell{}, fmt.Errorf("cannot compare values of type %s", column.DataType())
}

func listCell(a array.ListLike, i int) (cell, error) {
	c := cell{kind: listKind}
	for j, end := a.ValueOffsets(i); j < end; j++ {
		part, err := cellOf(a.ListValues(), int(j))
		if err != nil {
			return cell{}, err
		}
		c.parts = append(c.parts, part)
	}
	return c, nil
}

func structCell(a *array.Struct, i int) (cell, error) {
	var names []string
	var parts row
	for j, f := range a.DataType().(*arrow.StructType).Fields() {
		part, err := cellOf(a.Field(j), i)
		if err != nil {
			return cell{}, err
		}
		names, parts = append(names, f.Name), append(parts, part)
	}
	return cell{kind: structKind, text: strings.Join(names, ", "), parts: parts}, nil
}
