package ipc

import (
	"fmt"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/decimal128"
	"github.com/apache/arrow/go/v15/arrow/decimal256"
)

// fixed looks at values only if their type rules some out.
func (w *window) fixed() error {
	const day, notTime = 24 * time.Hour, "the time %d, which is not within a day"
	switch t := w.typ.(type) {
	case *arrow.Decimal128Type:
		switch w.width {
		case 4:
			return widenDecimals[int32](w, t.Precision)
		case 8:
			return widenDecimals[int64](w, t.Precision)
		}
		return w.decimals(t.Precision)
	case *arrow.Decimal256Type:
		return w.wideDecimals(t.Precision)
	case *arrow.Time32Type:
		return takeBelow[int32](w, int64(day/t.Unit.Multiplier())+1, notTime)
	case *arrow.Time64Type:
		return takeBelow[int64](w, int64(day/t.Unit.Multiplier())+1, notTime)
	}
	b, err := w.part(1, w.from, w.count, w.width)
	w.out = append(w.out, b)
	return err
}

// takeBelow takes values that are NULL, or from 0 to below a limit.
func takeBelow[T int8 | int16 | offset | uint8 | uint16 | uint32 | uint64](w *window, limit int64, problem string) error {
	values, err := take[T](w, 1, w.count)
	for i, v := range values {
		if uint64(v) >= uint64(limit) && w.isValid(i) {
			return w.badRow(i, problem, v)
		}
	}
	return err
}

var indexTakers = map[arrow.Type]func(*window, int64, string) error{
	arrow.INT8: takeBelow[int8], arrow.INT16: takeBelow[int16], arrow.INT32: takeBelow[int32], arrow.INT64: takeBelow[int64],
	arrow.UINT8: takeBelow[uint8], arrow.UINT16: takeBelow[uint16], arrow.UINT32: takeBelow[uint32], arrow.UINT64: takeBelow[uint64],
}

func (w *window) indices() error {
	problem := fmt.Sprintf("the index %%d, into a dictionary of %d entries", w.known)
	return indexTakers[w.typ.(*arrow.DictionaryType).IndexType.ID()](w, w.known, problem)
}

func (w *window) tooManyDigits(i int, precision int32) error {
	if precision == 38 { // a 128-bit integer is not corrupt for that
		return fmt.Errorf("row %d has a number of more than 38 digits", w.from+int64(i))
	}
	return w.badRow(i, "a decimal of more than its %d digits", precision)
}

func (w *window) decimals(precision int32) error {
	values, err := take[decimal128.Num](w, 1, w.count)
	most := decimal128.GetMaxValue(precision)
	least := most.Negate()
	if w.unsigned {
		least = decimal128.Num{}
	}
	// One unsigned comparison settles a value that fits an int64, as nearly all do.
	const narrow = 1e18 - 1
	low, high := int64(decimal128.Max(least, decimal128.FromI64(-narrow)).LowBits()), decimal128.Min(most, decimal128.FromI64(narrow)).LowBits()
	for i, v := range values {
		if v.HighBits() == int64(v.LowBits())>>63 && v.LowBits()-uint64(low) <= high-uint64(low) {
			continue
		}
		if (v.Less(least) || v.Greater(most)) && w.isValid(i) {
			return w.tooManyDigits(i, precision)
		}
	}
	return err
}

func (w *window) wideDecimals(precision int32) error {
	values, err := take[decimal256.Num](w, 1, w.count)
	most := decimal256.GetMaxValue(precision)
	least := most.Negate()
	for i, v := range values {
		if (v.Less(least) || v.Greater(most)) && w.isValid(i) {
			return w.tooManyDigits(i, precision)
		}
	}
	return err
}

// widenDecimals copies decimal32 and decimal64, which Arrow v15 lacks.
func widenDecimals[T offset](w *window, precision int32) error {
	values, err := take[T](w, 1, w.count)
	if err != nil {
		return err
	}
	most, wide := T(decimal128.GetMaxValue(precision).LowBits()), make([]decimal128.Num, len(values))
	for i, v := range values {
		if (v < -most || v > most) && w.isValid(i) {
			return w.tooManyDigits(i, precision)
		}
		wide[i] = decimal128.FromI64(int64(v))
	}
	replace(w, wide)
	return nil
}
