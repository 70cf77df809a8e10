package frame

import (
	"cmp"
	"iter"
	"reflect"

	"github.com/quiver-frame/quiver/internal/govalue"
	"github.com/quiver-frame/quiver/plan"
)

// FromStructs starts a chain at a slice of structs, or of pointers to structs,
// with a column for each exported field, including those of embedded structs.
// The tag `quiver:"name"` renames a field, and `quiver:"-"` leaves it out.
//
// A field may be a bool, a number, a string, a []byte or [N]byte, a [time.Time],
// a [time.Duration], a slice or array (a list), a struct, or a type defined from
// one. A nil pointer is NULL, and so is a [database/sql.Null], or one of its kin,
// that is not valid. A nil slice is empty. Other types, and recursive ones, are errors.
//
// A time.Time becomes a UTC timestamp: in microseconds, unless a value of the
// column needs nanoseconds. A tag such as `quiver:"at,ms"` fixes the unit (s, ms,
// us or ns) and drops finer digits, and `quiver:"day,date"` keeps the day that the
// time's own clock shows. A time.Duration takes a unit too, or the option "time"
// for a time of day.
//
// Numbers, bools and durations are read in place, so the slice must not change
// afterwards. The rest is copied once, when the frame is first used.
func FromStructs[T any](rows []T) *Frame {
	return newFrame("FromStructs", func() (plan.Node, error) {
		names, table, err := govalue.FromStructs(rows)
		if err != nil {
			return nil, conversionError(err)
		}
		t := reflect.TypeFor[T]()
		if t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		return scanColumns("FromStructs", cmp.Or(t.Name(), "structs"), names, table)
	})
}

// Structs copies the rows of a table into structs. T may also be a pointer to a
// struct, or map[string]any.
//
// The fields are those of [FromStructs], and are read as by [Column]. Each takes
// the column of its tag or name, or else the one that differs only in case and
// underscores. A field without a column is an error; a column without a field is
// left out.
func Structs[T any](t *Table) ([]T, error) {
	read, err := govalue.RowReader[T](t.orEmpty().record)
	rows := make([]T, t.NumRows())
	for i := 0; err == nil && i < len(rows); i++ {
		err = read(i, &rows[i])
	}
	if err != nil {
		return nil, failure("Structs", conversionError(err))
	}
	return rows, nil
}

// Rows is [Structs], one row at a time:
//
//	for flight, err := range frame.Rows[Flight](table) {
//
// An error comes with a zero T, and is the last that the loop sees. Rows share
// no memory with the table or with each other, so they may be kept.
func Rows[T any](t *Table) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var row, zero T
		read, err := govalue.RowReader[T](t.orEmpty().record)
		for i, n := 0, t.NumRows(); err == nil && i < n; i++ {
			row = zero
			if err = read(i, &row); err == nil && !yield(row, nil) {
				return
			}
		}
		if err != nil {
			yield(zero, failure("Rows", conversionError(err)))
		}
	}
}
