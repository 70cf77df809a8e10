package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
	"github.com/quiver-frame/quiver/sql"
)

// scriptFlags say where SQL comes from, and what it can refer to.
type scriptFlags struct {
	tables tableFlags
	file   string
	params []string
	keep   bool // the tables stay in memory
}

func (f *scriptFlags) register(cmd *cobra.Command) {
	f.tables.register(cmd)
	cmd.Flags().StringVarP(&f.file, "file", "f", "", "read the statements from `FILE`")
	cmd.Flags().StringArrayVarP(&f.params, "param", "p", nil, "the `VALUE` of $1, then of $2 and so on; it adapts as a quoted literal does")
	complete(cmd, "param", cobra.NoFileCompletions)
	cmd.ValidArgsFunction = cobra.NoFileCompletions
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		switch hasFile := cmd.Flags().Changed("file"); {
		case len(args) > 1:
			return fmt.Errorf("there are %d arguments; put the SQL in quotes, as one", len(args))
		case len(args) == 1 && hasFile:
			return errors.New("give the SQL as an argument or with --file, not both")
		case hasFile && f.file == "":
			return errors.New("--file is empty")
		case len(args) == 0 && !hasFile && term.IsTerminal(int(os.Stdin.Fd())):
			return errors.New("give the SQL as an argument, with --file, or on standard input")
		}
		return nil
	}
}

// script is the statements of a command, and what they can refer to.
type script struct {
	file   string // empty if it has no name
	pieces []syntax.Piece
	tables sql.Tables
	args   []frame.Operand
}

func (f *scriptFlags) load(args []string) (*script, error) {
	tables, err := f.tables.catalog(len(args) == 1 && args[0] == "-" || len(args) == 0 && (f.file == "" || f.file == "-"))
	if err != nil {
		return nil, err
	}
	s := &script{tables: tables.Frames(f.keep, nil)}
	var text string
	switch {
	case len(args) == 1 && args[0] != "-":
		text = args[0]
	case f.file == "" || f.file == "-":
		text, err = readSource("-")
	default:
		s.file = f.file
		text, err = readSource(f.file)
	}
	if err != nil {
		return nil, err
	}
	if s.pieces = syntax.Split(text); len(s.pieces) == 0 {
		return nil, errors.New("there is no SQL statement")
	}
	for _, p := range f.params {
		s.args = append(s.args, p)
	}
	return s, nil
}

// statement is one of a script.
type statement struct {
	*script
	number int    // from 1
	text   string // padded to its place in the script, which errors then name
}

func (s statement) query() *frame.Frame { return sql.Query(s.text, s.tables, s.args...) }

// each stops at the first statement that fails, and says which it is.
func (s *script) each(run func(statement) error) error {
	for i, p := range s.pieces {
		err := run(statement{s, i + 1, strings.Repeat("\n", p.Line-1) + strings.Repeat(" ", p.Column-1) + p.Text})
		if err == nil {
			continue
		}
		switch _, placed := errors.AsType[*syntax.Error](err); {
		case len(s.pieces) == 1:
		case placed:
			err = fmt.Errorf("statement %d: %w", i+1, err)
		default:
			err = fmt.Errorf("statement %d, at line %d: %w", i+1, p.Line, err)
		}
		if s.file != "" {
			err = fmt.Errorf("%s: %w", s.file, err)
		}
		return err
	}
	return nil
}
