package calendar

import (
	"fmt"
	"strings"

	"github.com/quiver-frame/quiver/internal/scalar"
)

var (
	// ToString is the ISO form, as DuckDB prints it.
	ToString = byKind(scalar.Define(scalar.Definition{
		Name: "time_text", Header: formatHeader, Allocates: true, Params: []scalar.Param{anyTimeParam},
		Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
			return withOffsets(r, args[0].Info().Type, stringType, args)
		},
	}), func(c *scalar.Call) string {
		t := c.Args[0].Info().Type
		if t.Kind == scalar.Date {
			return "qv::date_text"
		}
		if t.Kind == scalar.Time {
			t.Kind = scalar.Duration
		}
		return fmt.Sprintf("qv::%s_text<%d>", kindName(t), perSecond(t))
	})

	// fromText reads it.
	fromText = func() fallible {
		f := defineFallible(scalar.Definition{
			Name: "text_to_time", Header: parseHeader, Typed: true, Params: []scalar.Param{scalar.StringParam}, Fault: scalar.BadValue,
			Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
				if !r.To.Kind.IsTime() {
					return nil, fmt.Errorf("%s cannot give %s", r.Func.Name, r.To)
				}
				return withOffsets(r, r.To, r.To, args)
			},
		})
		routine := func(c *scalar.Call) string {
			if c.Info().Kind == scalar.Date {
				return "qv::text_to_date"
			}
			return fmt.Sprintf("qv::text_to_%s<%s>", kindName(c.Info().Type), perOfResult(c))
		}
		return fallible{byKind(f.strict, routine), byKind(f.lenient, routine)}
	}()

	// Strftime (x, format) writes a date, timestamp or time.
	Strftime = defineStrftime()

	// byFormat (text, format as type) reads one.
	byFormat = defineFallible(scalar.Definition{
		Name: "parse_time", Header: parseHeader, Typed: true, Params: []scalar.Param{scalar.StringParam, wordParam}, Fault: scalar.BadValue,
		Template: func(c *scalar.Call) string { return perOfResult(c) + ", qv::TimeField::" + kindName(c.Info().Type) },
		Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
			if !r.To.Kind.IsTemporal() && r.To.Kind != scalar.Time || shifted(r.To) {
				return nil, fmt.Errorf("%s cannot give %s", r.Func.Name, r.To)
			}
			p, err := compile(word(args[1]))
			if err != nil {
				return nil, err
			}
			table, err := p.forReading()
			if err != nil {
				return nil, fmt.Errorf("format %s: %w", args[1], err)
			}
			return r.Call(r.To, args, table), nil
		},
	})
)

// The functions that take text and a format, which is empty for ISO. Those named
// try_ give NULL for text that does not match.
var (
	ParseDate         = parsing("strptime_date", dateType)
	ParseTimestamp    = parsing("strptime", naiveType)
	ParseTime         = parsing("strptime_time", timeType)
	TryParseDate      = parsing("try_strptime_date", dateType)
	TryParseTimestamp = parsing("try_strptime", naiveType)
	TryParseTime      = parsing("try_strptime_time", timeType)
)

func kindName(t scalar.Type) string {
	name, _, _ := strings.Cut(t.String(), "(")
	return name
}

// byKind lets each call of f choose its routine.
func byKind(f *scalar.Func, routine func(*scalar.Call) string) *scalar.Func {
	f.Cxx = func(c *scalar.Call, args []string) string { return routine(c) + "(" + strings.Join(args, ", ") + ")" }
	f.Try = func(c *scalar.Call, args []string, out string) string {
		return "!" + f.Cxx(c, append([]string{out}, args...))
	}
	return f
}

// withOffsets is inZone for ISO text, which has an offset even in UTC.
func withOffsets(r scalar.Request, clock, result scalar.Type, args []scalar.Expr) (scalar.Expr, error) {
	if clock.Zone == "UTC" {
		clock.Zone = "+00:00"
	}
	return inZone(r, clock, result, args)
}

func defineStrftime() *scalar.Func {
	f := scalar.Define(scalar.Definition{
		Name: "strftime", Header: formatHeader, Allocates: true, Params: []scalar.Param{pointParam, wordParam},
		Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
			t := args[0].Info().Type
			p, err := compile(word(args[1]))
			if err != nil {
				return nil, err
			}
			table, err := p.forWriting(t)
			if err != nil {
				return nil, err
			}
			return inZone(r, t, stringType, args, table)
		},
	})
	f.Cxx = func(c *scalar.Call, args []string) string {
		arena, value, zone, table := args[0], args[1], args[3:len(args)-1], args[len(args)-1]
		return fmt.Sprintf("qv::format_time(%s, %s, %s)", arena, local(c.Args[0].Info().Type, value, zone), table)
	}
	return f
}

func parsing(name string, t scalar.Type) *scalar.Func {
	return composed(name, func(b *builder, args []scalar.Expr) scalar.Expr {
		b.lenient = strings.HasPrefix(name, "try_")
		return b.parsed(args[0], args[1], t)
	}, scalar.StringParam, wordParam)
}

// parsed reads a value of type t, in nanoseconds or in UTC if the format calls for it.
func (b *builder) parsed(e, format scalar.Expr, t scalar.Type) scalar.Expr {
	if word(format) == "" {
		if t.Kind == scalar.Timestamp {
			e = b.cast(e, withZone(t, "UTC")) // so that an offset is not lost
		}
		return b.cast(e, t)
	}
	p, err := compile(word(format))
	if err != nil {
		return b.fail("%w", err)
	}
	if t.Kind != scalar.Date && p.has("n") {
		t.Scale = nanoseconds
	}
	if t.Kind == scalar.Timestamp && p.has("z") {
		t.Zone = "UTC"
	}
	return b.as(b.pick(byFormat), t, e, format)
}
