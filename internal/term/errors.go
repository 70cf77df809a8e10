package term

import (
	"errors"
	"fmt"
	"strings"

	"github.com/quiver-frame/quiver/internal/ident"
	"github.com/quiver-frame/quiver/plan"
)

// The ways in which an expression does not fit a schema.
var (
	ErrUnknownColumn = errors.New("unknown column")
	ErrType          = errors.New("type mismatch")
	ErrNoColumns     = errors.New("no columns are given")
)

// Mismatch makes cause an ErrType of an expression. It returns nil for a nil cause.
func Mismatch(expr fmt.Stringer, cause error) error {
	if cause == nil {
		return nil
	}
	return fmt.Errorf("%w in %s: %w", ErrType, expr, cause)
}

// shown returns what the user wrote for e, which may be part of a shorthand's meaning.
func (r Resolver) shown(e Expr) Expr {
	if r.written != nil {
		return *r.written
	}
	return e
}

// mismatch is Mismatch in the user's words: Median's error does not speak of quantile.
func (r Resolver) mismatch(e Expr, cause error) error {
	if cause != nil && r.written != nil {
		if function, need, ok := strings.Cut(cause.Error(), " needs "); ok && !strings.Contains(function, " ") {
			cause = fmt.Errorf("%s needs %s", r.written.term.(Shorthand).Name, need)
		}
	}
	return Mismatch(r.shown(e), cause)
}

// DistinctNames refuses a name that occurs twice, and advises what to do about it.
func DistinctNames(names []string, advice string) error {
	seen := map[string]bool{}
	for _, name := range names {
		if seen[name] {
			return fmt.Errorf("two columns are named %q; %s", name, advice)
		}
		seen[name] = true
	}
	return nil
}

// UnknownColumn lists the names nearest to the one that was not found.
func UnknownColumn(name string, schema plan.Schema) error {
	if name == "*" {
		return fmt.Errorf("%w %q; for every column, use All()", ErrUnknownColumn, name)
	}
	if len(schema) == 0 {
		return fmt.Errorf("%w %q: there are no columns", ErrUnknownColumn, name)
	}
	return fmt.Errorf("%w %q; nearest: %s", ErrUnknownColumn, name, ident.Nearest(name, schema.Names()))
}
