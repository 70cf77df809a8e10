package expr

import (
	"fmt"
	"maps"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/quiver-frame/quiver/internal/function/convert"
	"github.com/quiver-frame/quiver/internal/ident"
	"github.com/quiver-frame/quiver/internal/scalar"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
)

// types has the names as the parser leaves them: it turns BIGINT into int8, and REAL into float4.
var types = spelled(map[string]scalar.Type{
	"bool boolean logical":                boolType,
	"tinyint int1":                        scalar.Of(scalar.Int8),
	"int2 smallint short int16":           scalar.Of(scalar.Int16),
	"int4 integer int signed int32":       scalar.Of(scalar.Int32),
	"int8 bigint long int64":              int64Type,
	"hugeint int128":                      scalar.DecimalOf(scalar.MaxPrecision, 0),
	"utinyint uint8":                      scalar.Of(scalar.Uint8),
	"usmallint uint16":                    scalar.Of(scalar.Uint16),
	"uinteger uint32":                     scalar.Of(scalar.Uint32),
	"ubigint uint64":                      scalar.Of(scalar.Uint64),
	"float4 real":                         scalar.Of(scalar.Float32),
	"float8 double":                       float64Type,
	"numeric decimal":                     scalar.DecimalOf(18, 3),
	"text varchar bpchar string nvarchar": stringType,
	"bytea blob binary varbinary":         scalar.Of(scalar.Binary),
	"date":                                dateType,
	"time":                                timeType,
	"time_ns":                             {Kind: scalar.Time, Scale: 9},
	"timestamp datetime timestamp_us":     timestampType,
	"timestamp_s":                         {Kind: scalar.Timestamp},
	"timestamp_ms":                        {Kind: scalar.Timestamp, Scale: 3},
	"timestamp_ns":                        {Kind: scalar.Timestamp, Scale: 9},
	"timestamptz":                         instantType,
	"interval":                            durationType,
})

// typeCast binds a cast. If it is lenient, a value that the type cannot hold gives NULL.
func (b *builder) typeCast(x *pg.TypeCast, lenient bool) Value {
	if len(x.TypeName.ArrayBounds) > 0 {
		return Of(b.refuse("a cast to an array outside ANY or ALL"))
	}
	return b.castTo(b.bind(x.Arg), x.TypeName, lenient)
}

// castTo casts to a type or, if that is an array, to the type of its elements.
func (b *builder) castTo(v Value, name *pg.TypeName, lenient bool) Value {
	t, modifiers := b.namedType(name)
	switch {
	case t.Kind != scalar.Duration:
		return Of(b.converted(v, b.modified(t, modifiers), lenient))
	case lenient:
		return Of(b.refuse("TRY_CAST to an interval"))
	}
	return b.toInterval(v, b.finestUnit(modifiers))
}

// converted is a cast that the user has written.
func (b *builder) converted(v Value, to scalar.Type, lenient bool) scalar.Expr {
	switch from := v.typeOf(); {
	case b.err != nil:
		return placeholder
	case from.Kind.IsTime() && to.Kind.IsNumber() || from.Kind.IsNumber() && to.Kind.IsTime():
		return b.mismatch("cannot cast %s to %s; see epoch and to_timestamp", from, to)
	case to.Kind == scalar.String && from.Kind == scalar.Duration:
		return b.intervalText(v)
	case !lenient:
		return b.cast(b.typed(v), to)
	}
	e := b.typed(v)
	if l, ok := literal(e); ok {
		if constant := castConstant(l, to); constant != nil {
			return constant
		}
	}
	return b.checked(convert.Cast(b.Origin, e, to, true))
}

func (b *builder) namedType(name *pg.TypeName) (scalar.Type, []int) {
	spelling := b.builtIn(name.Names)
	t, ok := types[spelling]
	switch {
	case !ok:
		nearest := ident.Nearest(spelling, slices.Sorted(maps.Keys(types)))
		b.fail(fmt.Errorf("%w; nearest: %s", syntax.Unsupported(fmt.Sprintf("the type %q", spelling)), nearest))
	case name.Setof:
		b.refuse("SETOF")
	}
	modifiers := make([]int, len(name.Typmods))
	for i, n := range name.Typmods {
		number := n.GetAConst().GetIval()
		if number == nil {
			b.mismatch("the type %s takes only whole numbers", spelling)
		}
		modifiers[i] = int(number.GetIval())
	}
	return t, modifiers
}

// modified applies the numbers that follow the name of a type.
func (b *builder) modified(t scalar.Type, modifiers []int) scalar.Type {
	switch n := len(modifiers); {
	case n == 0, n == 1 && t.Kind == scalar.String: // as in DuckDB, a length cuts nothing
	case n <= 2 && t.Kind == scalar.Decimal:
		t.Precision, t.Scale = modifiers[0], append(modifiers, 0)[1]
		if t.Precision < 1 || t.Precision > scalar.MaxPrecision || t.Scale < 0 || t.Scale > t.Precision {
			b.mismatch("a decimal needs a precision of 1 to %d, and a scale of 0 to its precision", scalar.MaxPrecision)
		}
	case n == 1 && t.Kind.HasSeconds():
		if t.Scale = (modifiers[0] + 2) / 3 * 3; modifiers[0] < 0 || t.Scale > 9 {
			b.mismatch("seconds have 0 to 9 digits after the point")
		}
	default:
		b.mismatch("the type %s does not take %d numbers", t, n)
	}
	return t
}

// intervalFields names the bits of an interval's first modifier.
var intervalFields = map[int]string{1 << 2: "year", 1 << 1: "month", 1 << 3: "day", 1 << 10: "hour", 1 << 11: "minute", 1 << 12: "second"}

// finestUnit returns the unit after an interval, as in INTERVAL '3' MONTH.
func (b *builder) finestUnit(modifiers []int) unit {
	if len(modifiers) == 0 {
		return unit{}
	}
	name, ok := intervalFields[modifiers[0]]
	if !ok || len(modifiers) > 1 {
		b.refuse("an interval with a precision or a range of units")
	}
	return units[name]
}

func (b *builder) cast(e scalar.Expr, to scalar.Type) scalar.Expr {
	if b.err != nil {
		return placeholder
	}
	if l, ok := literal(e); ok {
		if to.Kind == scalar.Duration && l.Info().Kind == scalar.String {
			return b.cast(b.typed(b.toInterval(Of(l), unit{})), to)
		}
		if converted := castConstant(l, to); converted != nil {
			return converted
		}
	}
	return b.checked(convert.Cast(b.Origin, e, to, false))
}
