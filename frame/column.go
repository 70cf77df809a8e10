package frame

import (
	"github.com/quiver-frame/quiver/internal/govalue"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
)

// Value is a Go type that the values of a column can have: a bool, a number, a
// string, a []byte or [N]byte, a [time.Time], a [time.Duration], a slice for a
// list, a struct, or a pointer to one or a [database/sql.Null] of one. These nest
// freely, which no constraint can say, so any other type is an error at run time.
type Value = any

// Column copies a column into a Go slice. A NULL is an error unless T is a
// pointer, which is then nil, or a [database/sql.Null] or one of its kin.
//
// Integers can be read as any integer type that holds their values, and dates and
// timestamps as [time.Time]. Durations are read as [time.Duration], and so are times
// of day, from midnight. A decimal can be read exactly as a string, unscaled as a
// [github.com/apache/arrow/go/v15/arrow/decimal128.Num], or as the nearest float64.
// A list is read as a slice, a struct as by [Structs], and any column as the type
// any, with the values of [Table.Rows].
func Column[T Value](t *Table, name string) ([]T, error) {
	rec := t.orEmpty().record
	found := rec.Schema().FieldIndices(name)
	if len(found) == 0 {
		return nil, failure("Column", unknownName(name, fieldNames(rec.Schema())))
	}
	values, err := govalue.ToSlice[T](name, rec.Column(found[0]))
	return values, failure("Column", conversionError(err))
}

func unknownName(name string, names []string) error {
	schema := make(plan.Schema, len(names))
	for i := range names {
		schema[i].Name = names[i]
	}
	return term.UnknownColumn(name, schema)
}
