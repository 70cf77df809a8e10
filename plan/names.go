package plan

import (
	"strings"

	"github.com/quiver-frame/quiver/alir"
	"github.com/quiver-frame/quiver/internal/ident"
)

// Names hands out ASCII identifiers that differ from each other, and from the
// words of ALIR. It is the one way in for a user's names.
type Names struct{ taken ident.Set }

// longestName keeps a sentence used as a column name from filling the source.
const longestName = 32

// Fresh returns a new name that looks like hint.
func (n *Names) Fresh(hint string) string {
	base := strings.Join(strings.FieldsFunc(hint, func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9')
	}), "_")
	if base == "" || base[0] <= '9' {
		base = "c" + base
	}
	return n.taken.Fresh(base[:min(len(base), longestName)], alir.IsKeyword)
}
