package frame

import (
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/internal/govalue"
	"github.com/quiver-frame/quiver/internal/term"
	"github.com/quiver-frame/quiver/plan"
	"github.com/quiver-frame/quiver/storage/column"
)

// NamedSlice is a column for [FromColumns]. [Series] makes one.
type NamedSlice struct {
	name   string
	rows   int
	column func() (*column.Column, error)
}

// Series names a slice as a column. Its values may have any type that a field
// of [FromStructs] may have.
func Series[T Value](name string, values []T) NamedSlice {
	return NamedSlice{name, len(values), func() (*column.Column, error) { return govalue.FromSlice(name, values) }}
}

// FromColumns starts a chain at slices of one length:
//
//	frame.FromColumns(frame.Series("id", ids), frame.Series("name", names))
//
// Numbers, bools and durations are read in place, so the slices must not change
// afterwards. The rest is copied once, when the frame is first used.
func FromColumns(columns ...NamedSlice) *Frame {
	columns = slices.Clone(columns)
	return newFrame("FromColumns", func() (plan.Node, error) {
		if len(columns) == 0 {
			return nil, term.ErrNoColumns
		}
		names, table := make([]string, len(columns)), &column.Table{Rows: int64(columns[0].rows)}
		for i, s := range columns {
			switch {
			case s.column == nil:
				return nil, fmt.Errorf("column %d is a zero NamedSlice; make it with Series", i)
			case s.rows != columns[0].rows:
				return nil, fmt.Errorf("column %q has %d rows, but column %q has %d", s.name, s.rows, columns[0].name, columns[0].rows)
			}
			c, err := s.column()
			if err != nil {
				return nil, conversionError(err)
			}
			names[i], table.Columns = s.name, append(table.Columns, c)
		}
		return scanColumns("FromColumns", "columns", names, table)
	})
}

// FromSQLRows starts a chain at the result of a database query. It reads all of
// rows and closes them before it returns; an error travels down the chain.
//
// A column has the type that the driver declares, or else the narrowest one that
// holds all of its values. Timestamps follow the rule of [FromStructs].
func FromSQLRows(rows *sql.Rows) *Frame {
	return inMemory("FromSQLRows", "rows", func() (*arrow.Schema, *column.Table, error) {
		if rows == nil {
			return nil, nil, errors.New("the rows are nil")
		}
		rec, err := govalue.FromSQLRows(rows)
		if err != nil {
			return nil, nil, conversionError(err)
		}
		table, err := wrapRecord(rec)
		return rec.Schema(), table, err
	})
}

// conversionError gives an error of govalue the cause that users test for.
func conversionError(err error) error {
	var e *govalue.Error
	switch {
	case !errors.As(err, &e):
	case errors.Is(e, govalue.ErrType):
		e.Cause = ErrType
	case errors.Is(e, govalue.ErrOverflow):
		e.Cause = ErrOverflow
	case errors.Is(e, govalue.ErrInvalid):
		e.Cause = ErrInvalidValue
	case errors.Is(e, govalue.ErrMissing):
		e.Cause = unknownName(e.Wanted, e.Names)
	}
	return err
}
