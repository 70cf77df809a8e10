package set

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/apache/arrow/go/v15/arrow/decimal128"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// A domain is what a list is searched for.
type domain struct {
	scalar.Type
	wide bool // its values may need 128 bits
}

func domainOf(i scalar.Info) domain {
	return domain{i.Type, i.Kind == scalar.Decimal || i.Rep() == scalar.RepI128}
}

// members holds those values of a list that a value of the domain can equal, in
// the domain's own unit.
type members struct {
	domain
	least, greatest count

	counts []count
	floats []float64
	texts  []string
}

func (l *List) membersIn(d domain) (*members, error) {
	m := &members{domain: d}
	all := scalar.Any(d.Type, false)
	if d.wide {
		all = scalar.Any(scalar.DecimalOf(scalar.MaxPrecision, 0), false)
	}
	if d.Kind.IsCounted() {
		m.least, m.greatest = decimal128.FromBigInt(all.Min), decimal128.FromBigInt(all.Max)
	}
	for _, b := range l.batches {
		if err := m.addBatch(b); err != nil {
			return nil, err
		}
	}
	return m, nil
}

func (m *members) addBatch(b *batch) error {
	return cmp.Or(
		addEach(m, b.counts, func(v count) bool { return m.tryCount(v, b.Type) },
			func(v count) *scalar.Literal { return scalar.NewCounted(b.Type, v.BigInt()) }),
		addEach(m, b.floats, func(v float64) bool { return m.tryFloat(v, 8*b.Rep().Size()) },
			func(v float64) *scalar.Literal { return scalar.NewFloat(b.Kind, v) }),
		addEach(m, b.texts, m.tryText, func(v string) *scalar.Literal { return scalar.NewText(b.Kind, v) }),
		addEach(m, b.instants, m.tryInstant, scalar.NewTimestamp),
		addEach(m, b.literals, func(*scalar.Literal) bool { return false }, func(l *scalar.Literal) *scalar.Literal { return l }),
	)
}

// addEach adds values directly where it can, and otherwise each distinct one as a literal.
func addEach[T comparable](m *members, values []T, direct func(T) bool, literal func(T) *scalar.Literal) error {
	seen := map[T]bool{}
	for _, v := range values {
		if direct(v) || seen[v] {
			continue
		}
		seen[v] = true
		if err := m.addLiteral(literal(v)); err != nil {
			return err
		}
	}
	return nil
}

// addLiteral asks Eq what a constant means beside the domain, so that the two
// agree on every rule and every error. Eq gives x = c in the unit of x, unless
// no x is equal.
func (m *members) addLiteral(l *scalar.Literal) error {
	x := scalar.NewRef("x", scalar.Any(m.Type, false))
	e, err := scalar.Origin{}.Apply(scalar.Eq, x, l)
	if err != nil {
		return err
	}
	eq, ok := e.(*scalar.Call)
	if !ok || eq.Func != scalar.Eq || eq.Args[0] != scalar.Expr(x) {
		return nil
	}
	switch c, ok := eq.Args[1].(*scalar.Literal); {
	case !ok:
	case m.Kind.IsFloat():
		m.addFloat(c.Float)
	case m.Kind.IsText():
		m.texts = append(m.texts, c.Text)
	default:
		low, high := scalar.Words(c.Int())
		m.addCount(decimal128.New(int64(high), low), m.Scale)
	}
	return nil
}

func (m *members) addCount(v count, scale int) {
	if v, ok := rescaled(v, m.Scale-scale); ok && !v.Less(m.least) && !v.Greater(m.greatest) {
		m.counts = append(m.counts, v)
	}
}

func (m *members) addFloat(v float64) {
	if m.Kind == scalar.Float32 {
		if math.Abs(v) > math.MaxFloat32 && !math.IsInf(v, 0) {
			return
		}
		v = float64(float32(v))
	}
	m.floats = append(m.floats, v)
}

func (m *members) tryCount(v count, t scalar.Type) bool {
	switch {
	case m.Kind == t.Kind || m.Kind.IsExact() && t.Kind.IsExact():
		m.addCount(v, t.Scale)
	case m.Kind.IsFloat() && t.Kind.IsInteger() && fitsInt64(v):
		m.addFloat(float64(int64(v.LowBits())))
	default:
		return false
	}
	return true
}

func (m *members) tryText(v string) bool {
	if m.Kind.IsText() {
		m.texts = append(m.texts, v)
	}
	return m.Kind.IsText()
}

// tryFloat adds a float. Beside an exact value, it means the digits that it prints as.
func (m *members) tryFloat(v float64, bitSize int) bool {
	switch {
	case m.Kind.IsFloat():
		m.addFloat(v)
	case !m.Kind.IsExact() || !(math.Abs(v) < 1<<63):
		return false
	case v == math.Trunc(v):
		m.addCount(decimal128.FromI64(int64(v)), 0)
	case m.Scale > 0:
		var buffer [32]byte
		whole, fraction, _ := bytes.Cut(strconv.AppendFloat(buffer[:0], v, 'f', -1, bitSize), []byte("."))
		digits, err := strconv.ParseInt(string(whole)+string(fraction), 10, 64)
		if err != nil {
			return false
		}
		m.addCount(decimal128.FromI64(digits), len(fraction))
	}
	return true
}

func (m *members) tryInstant(t time.Time) bool {
	const secondsPerDay = 86400
	switch m.Kind {
	case scalar.Timestamp:
		nanos, _ := rescaled(decimal128.FromI64(t.Unix()), 9)
		m.addCount(nanos.Add(decimal128.FromI64(int64(t.Nanosecond()))), 9)
	case scalar.Date:
		// Dates have no zone, so they meet the time that the value's own clock shows.
		_, offset := t.Zone()
		if seconds := t.Unix() + int64(offset); seconds%secondsPerDay == 0 && t.Nanosecond() == 0 {
			m.addCount(decimal128.FromI64(seconds/secondsPerDay), 0)
		}
	default:
		return false
	}
	return true
}

// literals returns the members as constants of the domain's type.
// span returns the least and the greatest member, unless they are floats.
func (m *members) span() (least, most *scalar.Literal) {
	switch {
	case len(m.texts) > 0:
		return scalar.NewText(m.Kind, slices.Min(m.texts)), scalar.NewText(m.Kind, slices.Max(m.texts))
	case len(m.counts) > 0:
		low, high := slices.MinFunc(m.counts, count.Cmp), slices.MaxFunc(m.counts, count.Cmp)
		return scalar.NewCounted(m.Type, low.BigInt()), scalar.NewCounted(m.Type, high.BigInt())
	}
	return nil, nil
}

func (m *members) literals() (literals []scalar.Expr) {
	for _, v := range m.counts {
		literals = append(literals, scalar.NewCounted(m.Type, v.BigInt()))
	}
	for _, v := range m.floats {
		literals = append(literals, scalar.NewFloat(m.Kind, v))
	}
	for _, v := range m.texts {
		literals = append(literals, scalar.NewText(m.Kind, v))
	}
	return literals
}
