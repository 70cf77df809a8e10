package codegen

import (
	"regexp"
	"slices"
	"strings"
)

// nestCode is a function that the entry runs in parallel.
type nestCode struct {
	head string
	body *code
}

const (
	mostParts = 63
	// smallestSplit is the size in bytes of the nests of a kernel that is worth compiling in parts.
	smallestSplit = 6000
)

var ownHeader = regexp.MustCompile(`^#include "(fn|layer|window)\w*\.h"$`)

// inParts reports whether the nests can be compiled side by side. A user's own C++
// cannot be, since what it defines would then exist twice.
func (u *unit) inParts() bool {
	size := 0
	for _, n := range u.nestCode {
		size += n.body.size()
	}
	foreign := func(source string) bool { return !ownHeader.MatchString(source) }
	return len(u.nestCode) > 1 && size >= smallestSplit && !slices.ContainsFunc(u.preamble, foreign)
}

// writeNests gives the kernel its parts, if it has any. Part 0 is the entry.
func (u *unit) writeNests(file *code, entry *code, split bool) {
	if split {
		u.kernel.Parts = make([]int, min(len(u.nestCode)+1, mostParts))
		u.kernel.Parts[0] = entry.size()/2 + u.functions.size()
	}
	for i, n := range u.nestCode {
		if !split {
			file.open("}\n", "%s {", n.head).add(n.body)
			continue
		}
		part := 1 + i%(mostParts-1)
		u.kernel.Parts[part] += n.body.size()
		file.line("%s;\n#if QV_HAS_PART(%d)", n.head, part)
		file.open("}\n#endif\n", "%s {", n.head).add(n.body)
	}
}

// size is the length of the code without its comments, which is a measure of the time to compile it.
func (c *code) size() (bytes int) {
	for _, it := range c.items {
		if it.inner != nil {
			bytes += it.inner.size()
		} else if !strings.HasPrefix(it.text, "//") {
			bytes += len(it.text)
		}
	}
	return bytes
}
