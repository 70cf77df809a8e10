package regex

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/quiver-frame/quiver/internal/function/text"
	"github.com/quiver-frame/quiver/internal/scalar"
)

// A part of a replacement is literal text, and then the first of some groups
// that took part in the match.
type part struct {
	literal string
	groups  []int
}

// parseDollars reads a template of [regexp.Regexp.Expand]. names has one for each group.
func parseDollars(template string, names []string) []part {
	var parts []part
	for template != "" {
		literal, rest, found := strings.Cut(template, "$")
		p := part{literal: literal}
		if name, after, ok := cutName(rest); ok {
			p.groups, rest = groupsNamed(name, names), after
		} else if found {
			p.literal, rest = literal+"$", strings.TrimPrefix(rest, "$")
		}
		parts, template = append(parts, p), rest
	}
	return parts
}

// cutName reads name or {name}.
func cutName(s string) (name, rest string, ok bool) {
	s, braced := strings.CutPrefix(s, "{")
	rest = strings.TrimLeftFunc(s, func(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) })
	name, ok = s[:len(s)-len(rest)], true
	if braced {
		rest, ok = strings.CutPrefix(rest, "}")
	}
	return name, rest, ok && name != ""
}

func groupsNamed(name string, names []string) (groups []int) {
	n, err := strconv.Atoi(name)
	numbered := err == nil && strconv.Itoa(n) == name
	for i := range names {
		if numbered && i == n || !numbered && names[i] == name {
			groups = append(groups, i)
		}
	}
	return groups
}

// parseBackslashes reads SQL's template, which has \0 to \9, and \\.
func parseBackslashes(template string, names []string) ([]part, error) {
	var parts []part
	for rest := template; rest != ""; {
		literal, after, found := strings.Cut(rest, `\`)
		switch {
		case !found:
			return append(parts, part{literal: literal}), nil
		case strings.HasPrefix(after, `\`):
			parts = append(parts, part{literal: literal + `\`})
		case after == "" || after[0] < '0' || after[0] > '9':
			return nil, fmt.Errorf(`the replacement %q has a \ that neither a digit nor a \ follows`, template)
		case int(after[0]-'0') >= len(names):
			return nil, noGroup(after[:1], names)
		default:
			parts = append(parts, part{literal, []int{int(after[0] - '0')}})
		}
		rest = after[1:]
	}
	return parts, nil
}

func noGroup(number string, names []string) error {
	return fmt.Errorf("there is no group %s; the pattern's last is %d", number, len(names)-1)
}

// The limits of a qv::regex::Replacement.
const (
	everyMatch = 0
	firstMatch = 1
)

// maxReplacement bounds a replacement's bytes, and its references to groups, which
// keeps offsets within 32 bits.
const maxReplacement = 1 << 24

// replacementTable lays out a qv::regex::Replacement. It also returns the groups
// that the program must save, in the order in which the table counts them.
func replacementTable(parts []part, limit int32) (*scalar.Table, []int, error) {
	const headerSize, partSize = 2, 4
	var saved []int
	var literals []byte
	words := []int32{limit, 0}
	for _, p := range parts {
		offset, size := int32(len(literals)), int32(len(p.literal))
		if literals = append(literals, p.literal...); len(literals) > maxReplacement || len(words) > maxReplacement {
			return nil, nil, errors.New("the replacement is too long")
		}
		if len(p.groups) == 0 {
			words = append(words, offset, size, -1, 0)
		}
		for i, group := range p.groups {
			if group > 0 && !slices.Contains(saved, group) {
				saved = append(saved, group)
			}
			words, size = append(words, offset, size, int32(1+slices.Index(saved, group)), int32(len(p.groups)-1-i)), 0
		}
	}
	words[1] = int32((len(words) - headerSize) / partSize)
	for i := headerSize; i < len(words); i += partSize {
		words[i] += int32(4 * len(words))
	}
	return scalar.NewTable("", text.AppendBytes(words, literals)), saved, nil
}
