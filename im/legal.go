package im

import (
	"errors"
	"fmt"
	"slices"
)

// ErrIllegal reports a domain that has values which no iterator supplies.
var ErrIllegal = errors.New("domain cannot be iterated over")

// UniverseName is the name of the input that [Machine.Legalize] adds: a set,
// read by iteration, that holds every value.
const UniverseName = "𝕌"

// Legal returns an [ErrIllegal] unless iterators supply all the values of e,
// or the error of [Check]. It builds no machine and goes by the form of e, so
// it also refuses a filter that cancels out, such as P − P. If it accepts e,
// the machine for e is legal.
func Legal(e Expr) error {
	s, err := shapeOf(e)
	if err == nil && s.filter {
		return fmt.Errorf("%w: %s needs an iterator to filter", ErrIllegal, e)
	}
	return err
}

// Legal returns an [ErrIllegal] with the reason if m cannot be run.
func (m *Machine) Legal() error {
	for _, s := range slices.Backward(m.States) {
		switch {
		case s.Label != Producer || !s.Step.IsZero():
		case s.Cursors == 0:
			return fmt.Errorf("%w: %s holds values that are in none of its inputs", ErrIllegal, m.Expr)
		case s.Cursors&m.Iterators == 0:
			return fmt.Errorf("%w: %s holds values found only in %s, by look-up", ErrIllegal, m.Expr, m.format(s.Cursors))
		default:
			return fmt.Errorf("%w: %s only filters the values in %s", ErrIllegal, m.Expr, m.format(s.Cursors))
		}
	}
	return nil
}

// Legalize returns m if it is legal. Otherwise it returns a machine in which
// each filter that has to supply values draws one copy of them from the input
// named [UniverseName]: A + P becomes A + (𝕌 ∩ P). Cursors are numbered afresh,
// and the state limit of m applies.
func (m *Machine) Legalize() (*Machine, error) {
	if errors.Is(m.Legal(), ErrIllegal) {
		return Build(overUniverse(m.Expr), m.maxStates)
	}
	return m, nil
}

func overUniverse(e Expr) Expr {
	if s, _ := shapeOf(e); !s.filter {
		return e
	}
	switch e := e.(type) {
	case Tagged:
		return Tagged{X: overUniverse(e.X), Index: e.Index}
	case Binary:
		if e.Op != Difference {
			e.Right = overUniverse(e.Right)
		}
		e.Left = overUniverse(e.Left)
		return e
	default:
		return Binary{Op: Intersect, Left: Input{Name: UniverseName, IsSet: true}, Right: e}
	}
}
