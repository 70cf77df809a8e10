// Quiver runs SQL and ALIR over Parquet, CSV, JSON and Arrow files. See docs/command.md, or
// quiver --help.
package main

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/quiver-frame/quiver/frame"
	"github.com/quiver-frame/quiver/internal/sql/syntax"
)

// The exit statuses.
const (
	statusOK = iota
	statusFailed
	statusUsage
)

func main() {
	status, stoppedBy := run(os.Args[1:])
	if stoppedBy != 0 {
		raise(stoppedBy)
	}
	os.Exit(status)
}

func run(args []string) (status int, stoppedBy syscall.Signal) {
	root := newRoot()
	root.SetArgs(protectComments(args))
	cmd, err := root.ExecuteC()
	if stop, ok := errors.AsType[interruption](err); ok {
		return statusFailed, stop.signal
	}
	if err == nil || errors.Is(err, errReaderLeft) {
		return statusOK, 0
	}
	fmt.Fprintln(os.Stderr, "quiver:", message(err))
	if _, ok := errors.AsType[failure](err); ok {
		return statusFailed, 0
	}
	fmt.Fprintf(os.Stderr, "See '%s --help'.\n", cmd.CommandPath())
	return statusUsage, 0
}

// message spells an error without the prefixes of package frame, wherever they are in it.
func message(err error) string {
	text := err.Error()
	for {
		inner, ok := errors.AsType[*frame.Error](err)
		if !ok {
			return text
		}
		text, err = strings.Replace(text, inner.Error(), inner.Err.Error(), 1), inner.Err
	}
}

// failure is the error of a query or a file. Any other, such as cobra's own, is
// one of usage.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

func failed(err error) error {
	if err == nil {
		return nil
	}
	return failure{err}
}

// cause drops the name of the Go operation from an error of package frame.
func cause(err error) error {
	for {
		inner, ok := errors.AsType[*frame.Error](err)
		if placed, is := errors.AsType[*syntax.Error](err); ok && is && placed.Error() == err.Error() && placed.Err.Error() == inner.Error() {
			err = placed.Err // the fault is in a table's files, not where the SQL names it
		}
		if !ok || inner.Error() != err.Error() { // something around it may say more
			return err
		}
		err = inner.Err
	}
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "quiver",
		Short: "Query Parquet, CSV, JSON and Arrow files with compiled SQL",
		Long: `Quiver compiles a query into fused C++ loops, and runs them on Parquet, CSV, JSON
and Arrow files.

It needs g++, or the compiler that QUIVER_CXX names. Compiled queries are kept in
QUIVER_CACHE_DIR, by default ~/.cache/quiver.

The exit status is 0, 1 for a failed query or an unreadable file, or 2 for wrong usage.`,
		Example: `  quiver sql -t flights=flights.parquet "SELECT origin, count(*) FROM flights GROUP BY origin"
  quiver sql -d data -f report.sql -o report.csv
  quiver explain -d data --stage cpp "SELECT max(delay) FROM flights"
  source <(quiver completion bash)`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE: func(*cobra.Command, []string) error {
			return errors.New("give a command: sql, explain or alir")
		},
	}
	root.Flags().Bool("version", false, "print the version") // cobra's own would also claim -v
	root.AddCommand(newSQL(), newExplain(), newALIR())
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		// Cobra would answer an unknown shell with help on standard output, which gets sourced.
		completion.Args = cobra.ArbitraryArgs
		completion.RunE = func(*cobra.Command, []string) error {
			return errors.New("give a shell: bash, zsh, fish or powershell")
		}
	}
	return root
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// protectComments keeps a query that starts with a comment from passing for a flag.
func protectComments(args []string) []string {
	protected := make([]string, len(args))
	for i, arg := range args {
		protected[i] = arg
		isValue := i > 0 && (args[i-1] == "-p" || args[i-1] == "--param")
		if strings.HasPrefix(arg, "--") && strings.Contains(arg, "\n") && !isValue && !strings.HasPrefix(arg, "--param=") {
			protected[i] = " " + arg
		}
	}
	return protected
}
