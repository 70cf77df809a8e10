package regex

import (
	"fmt"
	"regexp/syntax"
	"slices"
	"unicode"
	"unicode/utf8"
)

// A runeSet is the first and last rune of each of its ranges, in order.
type runeSet []rune

func setOf(in *syntax.Inst) runeSet {
	if len(in.Rune) != 1 {
		return in.Rune
	}
	r := in.Rune[0]
	set := runeSet{r, r}
	if syntax.Flags(in.Arg)&syntax.FoldCase != 0 {
		for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
			set = append(set, other, other)
		}
		slices.Sort(set)
	}
	return set
}

func (s runeSet) has(r rune) bool {
	i, found := slices.BinarySearch(s, r)
	return found || i%2 == 1
}

func (s runeSet) asciiBits() (bits [4]int32) {
	for i := 0; i < len(s) && s[i] < utf8.RuneSelf; i += 2 {
		for r := s[i]; r <= min(s[i+1], unicode.MaxASCII); r++ {
			bits[r/32] |= 1 << (r % 32)
		}
	}
	return bits
}

// appendTo lays out a qv::regex::RuneSet.
func (s runeSet) appendTo(words []int32) []int32 {
	ascii := s.asciiBits()
	for len(s) > 0 && s[1] < utf8.RuneSelf {
		s = s[2:]
	}
	words = append(words, ascii[:]...)
	return append(append(words, int32(len(s)/2)), s...)
}

// A setPool holds each distinct set once.
type setPool struct {
	all       []runeSet
	byContent map[string]int32
	// The copies that a repetition makes of a class share its memory, and may be many.
	byAddress map[*rune]int32
}

func (p *setPool) index(in *syntax.Inst) int32 {
	if p.all == nil {
		p.byContent, p.byAddress = map[string]int32{}, map[*rune]int32{}
	}
	set := setOf(in)
	if len(set) > 0 {
		if i, ok := p.byAddress[&set[0]]; ok {
			return i
		}
	}
	content := fmt.Sprint(set)
	i, ok := p.byContent[content]
	if !ok {
		i = int32(len(p.all))
		p.byContent[content], p.all = i, append(p.all, set)
	}
	if len(set) > 0 {
		p.byAddress[&set[0]] = i
	}
	return i
}
