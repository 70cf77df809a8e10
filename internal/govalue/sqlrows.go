package govalue

import (
	"database/sql"
	"errors"
	"fmt"
	"math/big"
	"reflect"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// FromSQLRows reads what is left of the current result set, and closes rows.
func FromSQLRows(rows *sql.Rows) (rec arrow.Record, err error) {
	defer func() {
		if closing := rows.Close(); err == nil && closing != nil {
			rec, err = nil, fmt.Errorf("closing the rows: %w", closing)
		}
	}()
	types, err := rows.ColumnTypes()
	if err != nil {
		return nil, err
	}
	scanners, targets := make([]scanner, len(types)), make([]any, len(types))
	for i, t := range types {
		scanners[i], targets[i] = scanner{t.Name(), declarationOf(t).sink()}, &scanners[i]
	}
	count := 0
	for ; rows.Next(); count++ {
		if err := rows.Scan(targets...); err != nil {
			if own := (*Error)(nil); errors.As(err, &own) {
				return nil, own.inRow(count)
			}
			return nil, fmt.Errorf("row %d: %w", count, err)
		}
	}
	if err := rows.Err(); err != nil {
		return nil, fmt.Errorf("row %d: %w", count, err)
	}
	fields, arrays := make([]arrow.Field, len(types)), make([]arrow.Array, len(types))
	for i, s := range scanners {
		a, err := s.sink.finish()
		if err != nil {
			return nil, err.inColumn(s.name)
		}
		fields[i], arrays[i] = arrow.Field{Name: s.name, Type: a.DataType(), Nullable: true}, a
		scanners[i].sink = nil // so that a column is held twice only while it is copied
	}
	return array.NewRecord(arrow.NewSchema(fields, nil), arrays, int64(count)), nil
}

// scanner is a sql.Scanner, and so gets the driver's values as they are.
type scanner struct {
	name string
	sink sink
}

func (s *scanner) Scan(value any) error {
	if err := s.sink.add(value); err != nil {
		return err.inColumn(s.name)
	}
	return nil
}

// declaration is what a driver says about a column. Any of it may be missing.
type declaration struct {
	name     string // of the type, in capitals and without parameters
	scan     *shape // of the Go type to scan into, without its NULL
	sized    bool
	decimal  scalar.Type // if it is sized, and a decimal can be of that size
	elements string      // the type of a list's elements
}

func declarationOf(t *sql.ColumnType) declaration {
	d := declarationNamed(t.DatabaseTypeName())
	if precision, scale, ok := t.DecimalSize(); ok {
		d.setSize(precision, scale)
	}
	switch scan := t.ScanType(); scan {
	case nil:
	case reflect.TypeFor[*big.Int]():
		d.name, d.decimal = "DECIMAL", scalar.DecimalOf(scalar.MaxPrecision, 0)
	default:
		if s, err := shapeOf(scan); err == nil {
			for s.class == pointerClass || s.class == nullClass {
				s = s.elem
			}
			d.scan = s
		}
	}
	return d
}

func declarationNamed(name string) declaration {
	name = strings.ToUpper(strings.TrimSpace(name))
	if bracket := strings.LastIndexByte(name, '['); bracket > 0 && strings.HasSuffix(name, "]") {
		return declaration{name: "LIST", elements: name[:bracket]}
	}
	name, parameters, _ := strings.Cut(name, "(")
	d := declaration{name: strings.TrimSpace(name)}
	var precision, scale int64
	if n, _ := fmt.Sscanf(strings.ReplaceAll(parameters, " ", ""), "%d,%d", &precision, &scale); n > 0 {
		d.setSize(precision, scale)
	}
	return d
}

func (d *declaration) setSize(precision, scale int64) {
	d.sized = true
	if 0 < precision && precision <= scalar.MaxPrecision && 0 <= scale && scale <= precision {
		d.decimal = scalar.DecimalOf(int(precision), int(scale))
	}
}

// namedKinds are the type names on which databases agree. Integers and floats get
// the widest type, since databases do not agree on the widths.
var namedKinds = func() map[string]scalar.Kind {
	kinds := map[string]scalar.Kind{}
	for kind, names := range map[scalar.Kind]string{
		scalar.Bool:      "BOOL,BOOLEAN",
		scalar.Int64:     "INT,INTEGER,TINYINT,SMALLINT,MEDIUMINT,BIGINT,INT2,INT4,INT8",
		scalar.Float64:   "REAL,FLOAT,FLOAT4,FLOAT8,DOUBLE,DOUBLE PRECISION",
		scalar.Decimal:   "DECIMAL,NUMERIC,NUMBER",
		scalar.String:    "TEXT,TINYTEXT,MEDIUMTEXT,LONGTEXT,NTEXT,CLOB,CHAR,NCHAR,BPCHAR,CHARACTER,CHARACTER VARYING,VARCHAR,NVARCHAR,VARCHAR2,ENUM",
		scalar.Binary:    "BLOB,TINYBLOB,MEDIUMBLOB,LONGBLOB,BYTEA,BINARY,VARBINARY,BIT,GEOMETRY,UNIQUEIDENTIFIER",
		scalar.Date:      "DATE",
		scalar.Time:      "TIME",
		scalar.Timestamp: "TIMESTAMP,TIMESTAMPTZ,TIMESTAMP WITH TIME ZONE,DATETIME,DATETIME2",
	} {
		for name := range strings.SplitSeq(names, ",") {
			kinds[name] = kind
		}
	}
	return kinds
}()

// kind returns the kind of the column, or Invalid if its values must tell.
func (d declaration) kind() scalar.Kind {
	named, scanned := namedKinds[d.name], scalar.Invalid
	if d.scan != nil {
		switch d.scan.class {
		case plainClass, boolClass:
			scanned = d.scan.plain.Kind
		case stringClass:
			scanned = scalar.String
		case timeClass:
			scanned = scalar.Timestamp
		}
	}
	switch {
	case named == scalar.Decimal, d.name == "" && d.sized && (scanned == scalar.Invalid || scanned == scalar.String):
		return scalar.Decimal
	case named == scalar.Date, named == scalar.Time && scanned == scalar.Timestamp:
		return named
	case scanned != scalar.Invalid:
		return scanned
	case named == scalar.Time: // it may be a span of hours, as text
		return scalar.Invalid
	}
	return named
}

func (d declaration) sink() sink {
	switch kind := d.kind(); {
	case d.name == "UUID":
		return sinkOf(uuidFrom)
	case kind == scalar.Decimal && d.decimal.Kind == scalar.Decimal:
		return decimalSink(d.decimal)
	case kind == scalar.Decimal, kind == scalar.Invalid:
		return &undecided{declared: d}
	default:
		return sinkFor(kind)
	}
}
