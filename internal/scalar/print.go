package scalar

import (
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/quiver-frame/quiver/internal/ident"
)

// QuoteName returns a name as it is, or quoted if it is not an identifier.
func QuoteName(name string) string {
	if ident.Valid(name) {
		return name
	}
	return strconv.Quote(name)
}

func (r *Ref) String() string {
	if r.Relation != "" {
		return r.Relation + "." + QuoteName(r.Name)
	}
	return QuoteName(r.Name)
}

func (l *Literal) String() string {
	switch k := l.info.Kind; {
	case l.IsNull():
		return "null"
	case k == Bool:
		return strconv.FormatBool(l.Int().Sign() != 0)
	case k.IsText():
		return strconv.Quote(l.Text)
	case k.IsFloat():
		return floatLiteral(l.Float, 8*l.info.Rep().Size())
	case k == Date:
		return `date "` + l.date().Format(time.DateOnly) + `"`
	case k == Timestamp:
		seconds, fraction := new(big.Int).DivMod(l.Int(), Pow10(l.info.Scale), new(big.Int))
		instant := time.Unix(seconds.Int64(), times(fraction, Pow10(9-l.info.Scale)).Int64())
		return `timestamp "` + instant.UTC().Format(time.RFC3339Nano) + `"`
	case k == Time:
		return `time "` + l.clockText() + `"`
	case k == Duration:
		return `duration "` + l.durationText() + `"`
	case l.info.Scale != 0:
		return `decimal "` + scaled(l.Int(), -l.info.Scale).FloatString(max(l.info.Scale, 0)) + `"`
	}
	return l.Int().String()
}

// Label returns the literal as a name for a column: without its type and quotes.
func (l *Literal) Label() string {
	if l.info.Kind.IsText() && !l.IsNull() {
		return l.Text
	}
	if _, quoted, typed := strings.Cut(l.String(), `"`); typed {
		return strings.TrimSuffix(quoted, `"`)
	}
	return l.String()
}

func floatLiteral(v float64, bits int) string {
	s := strconv.FormatFloat(v, 'g', -1, bits)
	switch {
	case math.IsNaN(v) || math.IsInf(v, 0):
		return `float64 "` + s + `"`
	case !strings.ContainsAny(s, ".e"):
		return s + ".0"
	}
	return s
}

func (c *Call) String() string { return format(c, 0, false) }

// Redacted prints e with a question mark for each of the user's literals and
// without types, which can name a time zone. It is safe in a kernel's source.
func Redacted(e Expr) string { return format(e, 0, true) }

// format prints e, in parentheses if it binds less tightly than context.
func format(e Expr, context int, redact bool) string {
	c, ok := e.(*Call)
	if !ok {
		if l, ok := e.(*Literal); ok && redact && !l.Fixed {
			return "?"
		}
		return e.String()
	}
	f := c.Func
	var s string
	switch {
	case f == castFunc && redact:
		return "cast(" + format(c.Args[0], 0, redact) + ")"
	case f == castFunc:
		return "cast(" + format(c.Args[0], 0, redact) + " as " + c.info.String() + ")"
	case f.precedence == 0:
		args := make([]string, len(c.Args))
		for i, a := range c.Args {
			args[i] = format(a, 0, redact)
		}
		for _, t := range c.Tables {
			if t.Label != "" && !redact {
				args = append(args, "<"+t.Label+">")
			}
		}
		if f.typed && !redact {
			args[len(args)-1] += " as " + c.info.String()
		}
		return f.Name + "(" + strings.Join(args, ", ") + ")"
	case len(c.Args) == 1:
		s = f.symbol + format(c.Args[0], f.precedence+1, redact)
	default:
		left := f.precedence
		if left == PrecCompare {
			left++
		}
		s = format(c.Args[0], left, redact) + " " + f.symbol + " " + format(c.Args[1], f.precedence+1, redact)
	}
	if f.precedence < context {
		return "(" + s + ")"
	}
	return s
}

// Spell writes a call to f on arguments that are already text, as users see it
// in an error.
func Spell(f *Func, args []string) string {
	switch {
	case f.precedence == 0 || len(args) > 2:
		return f.Name + "(" + strings.Join(args, ", ") + ")"
	case len(args) == 1:
		return "(" + f.symbol + args[0] + ")"
	}
	return "(" + strings.Join(args, " "+f.symbol+" ") + ")"
}
