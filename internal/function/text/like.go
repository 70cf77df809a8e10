package text

import (
	"encoding/binary"
	"fmt"
	"unicode"
	"unicode/utf8"

	"github.com/quiver-frame/quiver/internal/scalar"
)

const likeHeader = "fn_text_like.h"

// Like(s, pattern[, escape]) has no escape unless it is given one. ILike compares
// characters in lower case.
var (
	Like  = liker{name: "like"}.define()
	ILike = liker{name: "ilike", ignoresCase: true}.define()
)

// wellEscaped passes on a pattern from a column. It is a call of its own so that
// its error shows the pattern.
var wellEscaped = scalar.Define(scalar.Definition{
	Name: "like_pattern", Header: likeHeader, Routine: "qv::text::like_pattern",
	Params: []scalar.Param{scalar.StringParam, scalar.StringParam}, Result: stringType, Fault: scalar.BadValue,
})

const (
	noEscape = -1
	// longestPrepared keeps a table's offsets within 32 bits.
	longestPrepared = 1 << 24
)

type liker struct {
	name        string
	ignoresCase bool
	prepared    *scalar.Func // for a constant pattern
}

func (l liker) define() *scalar.Func {
	params := []scalar.Param{scalar.StringParam, scalar.StringParam, scalar.StringParam.Constant()}
	l.prepared = scalar.Definition{Name: l.name, Header: likeHeader, Routine: "qv::text::" + l.name, Params: params, Allocates: l.ignoresCase}.Func()
	return scalar.Define(scalar.Definition{
		Name: l.name, Header: likeHeader, Routine: "qv::text::like_row", Params: params, Optional: 1, Check: l.check,
		Allocates: true, // the arena leads to the run, which a long match polls
	})
}

func (l liker) check(r scalar.Request, args []scalar.Expr) (scalar.Expr, error) {
	escape, err := escapeOf(args[2:])
	if err != nil {
		return nil, err
	}
	var tables []*scalar.Table
	pattern, constant := args[1].(*scalar.Literal)
	switch {
	case constant && utf8.ValidString(pattern.Text) && len(pattern.Text) <= longestPrepared:
		pieces, err := l.parse(pattern.Text, escape)
		if err != nil {
			return nil, err
		}
		r.Func, tables = l.prepared, append(tables, likeTable(pieces))
		if !l.ignoresCase {
			tables[0].Least, tables[0].Most = Around(string(pieces[0].literal))
		}
	case escape != noEscape:
		if args[1], err = r.Apply(wellEscaped, args[1:]...); err != nil {
			return nil, err
		}
	}
	if l.ignoresCase {
		tables = append(tables, lowerTable())
	}
	return r.Call(boolType, args, tables...), nil
}

func escapeOf(optional []scalar.Expr) (rune, error) {
	if len(optional) == 0 {
		return noEscape, nil
	}
	switch text := optional[0].(*scalar.Literal).Text; {
	case text == "":
		return noEscape, nil
	case utf8.ValidString(text) && utf8.RuneCountInString(text) == 1:
		return []rune(text)[0], nil
	default:
		return 0, fmt.Errorf("the escape %q is not one character", text)
	}
}

// A piece is literal text and then some `_`. If a `%` comes before it, it floats.
type piece struct {
	floats  bool
	literal []byte
	skipped int
}

// parse reads "%_" as "_%", which means the same. So every floating piece but the
// last starts with text to search for.
func (l liker) parse(pattern string, escape rune) ([]piece, error) {
	pieces := make([]piece, 1)
	var escaped, gap bool
	for _, c := range pattern {
		last := &pieces[len(pieces)-1]
		switch {
		case c == escape && !escaped:
			escaped = true
		case c == '%' && !escaped:
			gap = true
		case c == '_' && !escaped:
			last.skipped++
		default:
			if gap || last.skipped > 0 {
				pieces = append(pieces, piece{floats: gap})
				last = &pieces[len(pieces)-1]
			}
			if l.ignoresCase {
				c = unicode.ToLower(c)
			}
			last.literal = utf8.AppendRune(last.literal, c)
			escaped, gap = false, false
		}
	}
	if escaped {
		return nil, fmt.Errorf("the pattern %q ends with its escape", pattern)
	}
	if gap {
		pieces = append(pieces, piece{floats: true})
	}
	return pieces, nil
}

// likeTable lays out a qv::text::LikePattern: two words, four for each piece, and the literals.
func likeTable(pieces []piece) *scalar.Table {
	words := []int32{int32(len(pieces)), 0}
	var literals []byte
	for i, p := range pieces {
		var floats int32
		if p.floats {
			floats, words[1] = 1, int32(i)
		}
		offset := 4*(2+4*len(pieces)) + len(literals)
		words = append(words, floats, int32(offset), int32(len(p.literal)), int32(p.skipped))
		literals = append(literals, p.literal...)
	}
	return scalar.NewTable("", AppendBytes(words, literals))
}

// AppendBytes adds bytes to the words of a table, with zeros up to a whole word.
func AppendBytes(words []int32, bytes []byte) []int32 {
	for len(bytes) > 0 {
		var word [4]byte
		bytes = bytes[copy(word[:], bytes):]
		words = append(words, int32(binary.NativeEndian.Uint32(word[:])))
	}
	return words
}
