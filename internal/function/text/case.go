package text

import (
	"sync"
	"unicode"

	"github.com/quiver-frame/quiver/internal/scalar"
)

// Upper and Lower map each character to one other.
var (
	Upper = caseChanger("upper", upperTable)
	Lower = caseChanger("lower", lowerTable)
)

var (
	upperTable = sync.OnceValue(func() *scalar.Table { return caseTable(toUpper) })
	lowerTable = sync.OnceValue(func() *scalar.Table { return caseTable(unicode.ToLower) })
)

// toUpper gives ß its capital, as DuckDB does. Unicode's simple mapping leaves it.
func toUpper(r rune) rune {
	if r == 'ß' {
		return 'ẞ'
	}
	return unicode.ToUpper(r)
}

func caseChanger(name string, table func() *scalar.Table) *scalar.Func {
	return scalar.Define(scalar.Definition{
		Name: name, Header: "fn_text_case.h", Routine: "qv::text::" + name, Params: oneString, Allocates: true,
		Check: func(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
			return r.Call(stringType, args, table()), nil
		},
	})
}

// caseTable holds the number of blocks of 64 characters, where each block lies,
// and then the distinct blocks: what to add to each character.
func caseTable(mapping func(rune) rune) *scalar.Table {
	const blockSize = 64
	blocks := int32(unicode.CaseRanges[len(unicode.CaseRanges)-1].Hi/blockSize + 1)
	words := make([]int32, 1+blocks)
	words[0] = blocks
	places := map[[blockSize]int32]int32{}
	for block := range blocks {
		var deltas [blockSize]int32
		for i := range deltas {
			r := block*blockSize + rune(i)
			deltas[i] = mapping(r) - r
		}
		if _, ok := places[deltas]; !ok {
			places[deltas] = int32(len(words))
			words = append(words, deltas[:]...)
		}
		words[1+block] = places[deltas]
	}
	return scalar.NewTable("", words)
}
