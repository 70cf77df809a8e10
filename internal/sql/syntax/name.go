package syntax

import (
	"strings"
	"unicode/utf8"

	pg "github.com/pganalyze/pg_query_go/v6"
)

// longestName is the number of bytes that the parser keeps of a name.
const longestName = 63

// Name is an identifier as the user wrote it, without its quotes.
type Name struct {
	Text   string
	Quoted bool
}

// Matches reports whether n names actual: exactly if it is quoted, and otherwise
// without regard to case.
func (n Name) Matches(actual string) bool {
	return n.Text == actual || !n.Quoted && strings.EqualFold(n.Text, actual)
}

// Name recovers the identifier that the parser, which folds and cuts names, has
// turned into parsed. It is the first such at or after from, or else the first of all.
func (s *Statement) Name(parsed string, from int32) Name { return s.nameFrom(parsed, s.tokenAt(from)) }

// Alias is [Statement.Name] for the alias of a select item.
func (s *Statement) Alias(target *pg.ResTarget) Name {
	if target.GetName() == "" {
		return Name{}
	}
	from := s.tokenAt(target.GetLocation())
	if value := s.spanOf(target.GetVal()); value.exists() {
		from = value.last + 1
	}
	for s.is(from, ")") {
		from++
	}
	if s.is(from, "as") {
		from++
	}
	return s.nameFrom(target.GetName(), from)
}

func (s *Statement) nameFrom(parsed string, first int) Name {
	for n := range s.tokens {
		t := s.tokens[(first+n)%len(s.tokens)]
		switch text := s.Text[t.start:t.end]; t.kind {
		case word:
			if foldsTo(kept(text), parsed) {
				return Name{Text: text}
			}
		case quotedName:
			if text = strings.ReplaceAll(text[1:len(text)-1], `""`, `"`); kept(text) == parsed {
				return Name{Text: text, Quoted: true}
			}
		}
	}
	return Name{Text: parsed}
}

func kept(name string) string {
	if len(name) <= longestName {
		return name
	}
	n := longestName
	for !utf8.RuneStart(name[n]) {
		n--
	}
	return name[:n]
}
