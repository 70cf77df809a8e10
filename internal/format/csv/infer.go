package csv

import (
	"context"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/format/scan"
	"github.com/quiver-frame/quiver/internal/format/spelling"
)

// forms is the set of the forms that a column's values take. The sets of a
// file's pieces combine by union, in any order.
type forms uint16

const (
	formBool      forms = 1 << iota
	formInt             // an integer that a float64 also holds
	formWideInt         // an int64 that a float64 would round
	formFloat           // a number with a point or an exponent
	formNonFinite       // NaN or an infinity
	formDate
	formLocalTime
	formInstant
	formText
)

// columnType is a type that a column can have.
type columnType struct {
	arrow      arrow.DataType
	allows     forms // every value must take one of these forms
	needs      forms // and some value one of these
	newBuilder func(typ arrow.DataType, rows int) builder
}

// columnTypes lists the types in order of preference. The last takes anything.
var columnTypes = []columnType{
	{arrow.FixedWidthTypes.Boolean, formBool, formBool, fixedOf(spelling.Bool)},
	{arrow.PrimitiveTypes.Int64, formInt | formWideInt, formInt | formWideInt, fixedOf(spelling.Int)},
	// "Nan" and "Inf" are words unless there are numbers beside them.
	{arrow.PrimitiveTypes.Float64, formInt | formFloat | formNonFinite, formInt | formFloat, fixedOf(spelling.Float)},
	{arrow.FixedWidthTypes.Date32, formDate, formDate, fixedOf(spelling.Date)},
	{&arrow.TimestampType{Unit: arrow.Microsecond}, formDate | formLocalTime, formLocalTime, fixedOf(spelling.LocalTime)},
	{&arrow.TimestampType{Unit: arrow.Microsecond, TimeZone: "UTC"}, formInstant, formInstant, fixedOf(spelling.Instant)},
	{arrow: arrow.BinaryTypes.String, newBuilder: newTextBuilder},
}

func (f forms) arrowType() arrow.DataType {
	for _, t := range columnTypes {
		if f&^t.allows == 0 && f&t.needs != 0 {
			return t.arrow
		}
	}
	return arrow.BinaryTypes.String
}

// formOf classifies a trimmed cell. A NULL has no form.
func formOf(s []byte) forms {
	if v, ok := spelling.Int(s); ok {
		if spelling.FitsFloat(v) {
			return formInt
		}
		return formWideInt
	}
	if _, ok := spelling.Date(s); ok {
		return formDate
	}
	if _, ok := spelling.NonFinite(s); ok {
		return formNonFinite
	}
	if _, ok := spelling.Float(s); ok {
		return formFloat
	}
	if _, ok := spelling.LocalTime(s); ok {
		return formLocalTime
	}
	if _, ok := spelling.Instant(s); ok {
		return formInstant
	}
	if _, ok := spelling.Bool(s); ok {
		return formBool
	}
	if spelling.IsNull(s) {
		return 0
	}
	return formText
}

// infer returns the fields of the columns at the given positions.
func (d *document) infer(ctx context.Context, positions []int, threads int) ([]arrow.Field, error) {
	seen := make([][]forms, len(d.pieces))
	err := scan.Parallel(ctx, len(d.pieces), threads, func(b *batch, p int) error {
		seen[p] = make([]forms, len(positions))
		_, err := d.eachBatch(d.pieces[p], b, func() error {
			for c, position := range positions {
				f := seen[p][c]
				for i := position; i < len(b.cells) && f&formText == 0; i += b.width {
					f |= formOf(b.cells[i].trimmed(b.text))
				}
				seen[p][c] = f
			}
			return nil
		})
		return err
	})
	if err != nil {
		return nil, err
	}
	fields := make([]arrow.Field, len(positions))
	for c, position := range positions {
		var f forms
		for p := range seen {
			f |= seen[p][c]
		}
		fields[c] = arrow.Field{Name: d.names[position], Type: f.arrowType(), Nullable: true}
	}
	return fields, nil
}
