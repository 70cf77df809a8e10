package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"quiver": main}) }

// firstQuery builds the runtime library, which each of the parallel processes
// would otherwise build for itself.
var firstQuery = sync.OnceValue(func() error { return exec.Command("quiver", "sql", "SELECT 1").Run() })

// The scripts share a few queries, since each new one waits for the compiler.
func TestScripts(t *testing.T) {
	require.NoError(t, firstQuery())
	data, err := filepath.Abs("../../examples/flights/data")
	require.NoError(t, err)
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("DATA", data)
			for _, name := range []string{"QUIVER_CXX", "QUIVER_CACHE_DIR", "XDG_CACHE_HOME", "HOME"} {
				env.Setenv(name, os.Getenv(name))
			}
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": status, "reports": reports},
	})
}

// status N ARGS runs quiver and requires an exit status.
func status(ts *testscript.TestScript, _ bool, args []string) {
	got := 0
	err := ts.Exec("quiver", args[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("the exit status is %d", got)
	}
}

// reports ROWS... requires standard error to be the lines of --repeat, with times that agree.
func reports(ts *testscript.TestScript, _ bool, args []string) {
	var rows []string
	for line := range strings.Lines(ts.ReadFile("stderr")) {
		var r report
		ts.Check(json.Unmarshal([]byte(line), &r))
		rows = append(rows, strconv.Itoa(r.Rows))
		if r.Statement != len(rows) || r.Plan <= 0 || r.Plan > r.Best || r.Best > r.First || r.Compile > r.First {
			ts.Fatalf("line %d is %s", len(rows), line)
		}
	}
	if fmt.Sprint(rows) != fmt.Sprint(args) {
		ts.Fatalf("the rows are %v", rows)
	}
}

// numbers writes a table of more rows than a pipe holds, and returns its folder.
func numbers(t *testing.T) string {
	require.NoError(t, firstQuery())
	dir, text := t.TempDir(), []byte("n\n")
	for i := range int64(200_000) {
		text = append(strconv.AppendInt(text, i, 10), '\n')
	}
	require.NoError(t, os.WriteFile(filepath.Join(dir, "t.csv"), text, 0o600))
	return dir
}

const endless = "SELECT count(*) FROM t a, t b, t c WHERE (a.n + b.n + c.n) % 7 = 3"

func TestAClosedPipeEndsQuietly(t *testing.T) {
	t.Parallel()
	cmd := exec.Command("quiver", "sql", "-d", numbers(t), "SELECT * FROM t")
	var stderr strings.Builder
	cmd.Stderr = &stderr
	pipe, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	header, err := bufio.NewReader(pipe).ReadString('\n')
	require.NoError(t, err)
	assert.Equal(t, "n\n", header)
	require.NoError(t, pipe.Close())
	assert.NoError(t, cmd.Wait())
	assert.Empty(t, stderr.String())
}

func TestLimits(t *testing.T) {
	t.Parallel()
	dir := numbers(t)
	for want, args := range map[string][]string{
		"quiver: timed out after 300ms\n":                          {"--timeout", "300ms", endless},
		"quiver: timed out after 1ns\n":                            {"--timeout", "1ns", "--repeat", "2", endless},
		"quiver: out of memory: the query needs more than 1 MiB\n": {"--memory-limit", "1MiB", "SELECT * FROM t"},
	} {
		cmd := exec.Command("quiver", append([]string{"sql", "-d", dir}, args...)...)
		out, _ := cmd.CombinedOutput()
		assert.Equal(t, want, string(out))
		assert.Equal(t, statusFailed, cmd.ProcessState.ExitCode())
	}
}

func TestASignalLeavesTheOldFile(t *testing.T) {
	t.Parallel()
	dir := numbers(t)
	out := filepath.Join(dir, "out.csv")
	require.NoError(t, os.WriteFile(out, []byte("old"), 0o600))
	temporaries := func() []string {
		paths, _ := filepath.Glob(filepath.Join(dir, ".*"))
		return paths
	}
	for _, s := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		cmd := exec.CommandContext(t.Context(), "quiver", "sql", "-d", dir, "-o", out, "SELECT * FROM t;"+endless)
		require.NoError(t, cmd.Start())
		require.Eventually(t, func() bool {
			open, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", cmd.Process.Pid)) // the file may have no name yet
			for _, path := range append(open, temporaries()...) {
				target, _ := os.Readlink(path)
				if info, err := os.Stat(path); err == nil && info.Size() > 0 && (target == "" || strings.HasPrefix(target, dir+"/#")) {
					return true
				}
			}
			return false
		}, time.Minute, 5*time.Millisecond)
		require.NoError(t, cmd.Process.Signal(s))
		require.Error(t, cmd.Wait())
		// A process that was started with the signal ignored cannot die of it.
		state := cmd.ProcessState.Sys().(syscall.WaitStatus)
		assert.True(t, state.Signal() == s || state.ExitStatus() == 128+int(s), "%v", cmd.ProcessState)

		text, err := os.ReadFile(out)
		require.NoError(t, err)
		assert.Equal(t, "old", string(text))
		assert.Empty(t, temporaries())
	}
}
