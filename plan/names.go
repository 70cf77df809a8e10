package plan

import (
	"strconv"
	"strings"

	"github.com/quiver-frame/quiver/alir"
)

// Names hands out ASCII identifiers that differ from each other, and from the
// words of ALIR. It is the one way in for a user's names.
type Names struct{ uses map[string]int }

// longestName keeps a sentence used as a column name from filling the source.
const longestName = 32

// Fresh returns a new name that looks like hint.
func (n *Names) Fresh(hint string) string {
	if n.uses == nil {
		n.uses = map[string]int{}
	}
	base := strings.Join(strings.FieldsFunc(hint, func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9')
	}), "_")
	if base == "" || base[0] <= '9' {
		base = "c" + base
	}
	base = base[:min(len(base), longestName)]
	for {
		n.uses[base]++
		name := base
		if k := n.uses[base]; k > 1 {
			name += "_" + strconv.Itoa(k)
			if n.uses[name]++; n.uses[name] > 1 {
				continue
			}
		}
		if !alir.IsKeyword(name) {
			return name
		}
	}
}
