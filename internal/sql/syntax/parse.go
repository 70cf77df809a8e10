// Package syntax parses SQL with PostgreSQL's parser, and keeps what the parse
// tree forgets: how the user wrote each name and expression, and where.
package syntax

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	pg "github.com/pganalyze/pg_query_go/v6"
	"github.com/pganalyze/pg_query_go/v6/parser"

	"github.com/quiver-frame/quiver/internal/recent"
)

// MaxLength is the size of the longest statement, in bytes.
const MaxLength = 16 << 20

// Statement is one parsed statement. The locations in its tree are byte offsets
// into Text. It is immutable.
type Statement struct {
	Text string
	Node *pg.Node

	tokens    []placed
	collapsed string // the tokens, with one space wherever the text has a gap
}

var statements = recent.Cache[string, *Statement]{Budget: 16 << 20}

// Parse reads exactly one statement, which may end with a semicolon. Its error is an [*Error].
func Parse(text string) (*Statement, error) {
	if s, ok := statements.Get(text); ok {
		return s, nil
	}
	s, err := parse(strings.Clone(text)) // it may be a small part of a script
	if err == nil {
		const bytesOfAToken = 256 // with its nodes
		statements.Put(s.Text, s, 3*len(text)+bytesOfAToken*len(s.tokens))
	}
	return s, err
}

func parse(text string) (*Statement, error) {
	s := &Statement{Text: text}
	if err := s.checkBytes(); err != nil {
		return nil, err
	}
	if err := s.outline(); err != nil {
		return nil, err
	}
	readable, meant := s.standIn()
	tree, err := pg.Parse(readable)
	if err != nil {
		return nil, s.parserError(err)
	}
	switch found := tree.GetStmts(); len(found) {
	case 0:
		return nil, s.errorAt(len(text), fmt.Errorf("%w: there is no statement", ErrSyntax))
	case 1:
		if s.Node = found[0].GetStmt(); len(meant) > 0 {
			restore(s.Node.ProtoReflect(), meant)
		}
		return s, nil
	default:
		second := s.tokens[s.tokenAt(found[1].GetStmtLocation())]
		return nil, s.errorAt(second.start, fmt.Errorf("%w: one statement is expected, but there are %d", ErrSyntax, len(found)))
	}
}

func (s *Statement) checkBytes() error {
	if len(s.Text) > MaxLength {
		return s.errorAt(0, Unsupported(fmt.Sprintf("a statement of more than %d MiB", MaxLength>>20)))
	}
	if i := strings.IndexByte(s.Text, 0); i >= 0 {
		return s.errorAt(i, fmt.Errorf("%w: the text has a NUL byte", ErrSyntax))
	}
	if utf8.ValidString(s.Text) {
		return nil
	}
	for i := 0; ; {
		r, n := utf8.DecodeRuneInString(s.Text[i:])
		if r == utf8.RuneError && n == 1 {
			return s.errorAt(i, fmt.Errorf("%w: the text is not valid UTF-8", ErrSyntax))
		}
		i += n
	}
}

func (s *Statement) parserError(err error) error {
	var refusal *parser.Error
	if !errors.As(err, &refusal) {
		return s.errorAt(0, fmt.Errorf("%w: %w", ErrSyntax, err))
	}
	// The parser counts characters, from 1.
	offset := 0
	for range refusal.Cursorpos - 1 {
		_, n := utf8.DecodeRuneInString(s.Text[offset:])
		offset += n
	}
	// The message quotes a token, which can be all the rest of the text.
	message, _, cut := strings.Cut(refusal.Message, "\n")
	if runes := []rune(message); len(runes) > 2*shownAround {
		message, cut = string(runes[:2*shownAround]), true
	}
	if cut {
		message += ellipsis + `"`
	}
	if rest, ok := strings.CutPrefix(message, ErrSyntax.Error()); ok {
		return s.errorAt(offset, fmt.Errorf("%w%s", ErrSyntax, rest))
	}
	return s.errorAt(offset, fmt.Errorf("%w: %s", ErrSyntax, message))
}

// Piece is one statement of a script, and the place where it starts.
type Piece struct {
	Text         string
	Line, Column int // from 1, in characters
}

// Split cuts a script at each semicolon outside quotes and comments. A piece
// runs from its first token to its last, and one without any is dropped.
func Split(script string) []Piece {
	var pieces []Piece
	here, counted := position{1, 1}, 0
	start, end := -1, 0
	flush := func() {
		if start >= 0 {
			here, counted = here.after(script[counted:start]), start
			pieces = append(pieces, Piece{script[start:end], here.line, here.column})
		}
		start = -1
	}
	for t, ok := nextToken(script, 0); ok; t, ok = nextToken(script, t.end) {
		if script[t.start] == ';' {
			flush()
			continue
		}
		if end = t.end; start < 0 {
			start = t.start
		}
	}
	flush()
	return pieces
}
