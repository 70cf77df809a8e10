package jit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// ErrNoCompiler reports that no working C++ compiler was found.
var ErrNoCompiler = errors.New("no C++ compiler")

const installAdvice = "install g++ (Debian, Ubuntu: apt install g++; Fedora, RHEL: dnf install gcc-c++) " +
	"or set QUIVER_CXX to the path of a C++17 compiler with OpenMP"

// A recipe says how one kind of unit is built and opened.
type recipe struct {
	name  string
	flags []string
	libs  []string // these follow the source, because the linker reads left to right
	scope scope
}

// Both kinds of unit include the same headers, so they must agree on what
// arithmetic means.
var sharedFlags = []string{
	"-std=c++17", "-O2", "-march=native", "-fopenmp", "-fPIC", "-shared", "-pipe",
	"-fwrapv", "-fno-strict-aliasing", "-ffp-contract=off", "-fno-math-errno",
}

// noPacking keeps the compiler from gathering the fields of a group into a vector,
// which makes each update wait for the last.
const noPacking = "-fno-tree-slp-vectorize"

var (
	runtimeRecipe = recipe{
		name: "runtime",
		// -Bsymbolic keeps a second copy from initialising the first one's globals again.
		flags: slices.Concat(sharedFlags, []string{"-fvisibility-inlines-hidden", "-Wl,-Bsymbolic"}),
		scope: globalScope,
	}
	kernelRecipe = recipe{
		name:  "kernel",
		flags: slices.Concat(sharedFlags, []string{"-nostdlib", "-fno-exceptions", "-fno-rtti", "-fvisibility=hidden", noPacking}),
		libs:  []string{"-lgcc"}, // __int128 division
		scope: localScope,
	}
	hostedRecipe = recipe{
		name:  "kernel",
		flags: slices.Concat(sharedFlags, []string{"-fvisibility=hidden", noPacking}),
		scope: localScope,
	}
)

func (r recipe) sourceName() string { return r.name + ".cpp" }
func (r recipe) outputName() string { return r.name + ".so" }

// args builds the library from the source, or from objects.
func (r recipe) args(inputs ...string) []string {
	// With -I, a header of ours named string.h would hide the system's.
	return slices.Concat(r.flags, []string{"-idirafter", ".", "-o", r.outputName()}, inputs, r.libs)
}

// shareArgs compiles some parts of the source.
func (r recipe) shareArgs(parts uint64, object string) []string {
	return slices.Concat(r.flags, []string{"-idirafter", ".", fmt.Sprintf("-DQV_PARTS=%#x", parts), "-c", "-o", object, r.sourceName()})
}

// A toolchain is a C++ compiler that is known to start.
type toolchain struct {
	path    string
	version string // all that --version prints
}

// findToolchain locates the named compiler, or g++ if name is empty.
func findToolchain(name string) (toolchain, error) {
	path, err := exec.LookPath(cmp.Or(name, "g++"))
	if err == nil {
		path, err = filepath.Abs(path)
	}
	if err != nil {
		return toolchain{}, noCompiler(err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 30*time.Second)
	defer cancel()
	t := toolchain{path: path}
	out, err := t.command(ctx, "--version").Output()
	if err != nil {
		return toolchain{}, noCompiler(fmt.Errorf("%s --version: %w", path, err))
	}
	t.version = strings.TrimSpace(string(out))
	return t, nil
}

func noCompiler(cause error) error {
	return fmt.Errorf("jit: %w (%w): %s", ErrNoCompiler, cause, installAdvice)
}

func (t toolchain) command(ctx context.Context, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, t.path, args...)
	// A translated --version would split the cache by locale.
	cmd.Env = append(os.Environ(), "LC_ALL=C")
	// A child that outlives the compiler must not hold us by its output pipe.
	cmd.WaitDelay = time.Second
	killGroupOnCancel(cmd)
	return cmd
}

// run runs the compiler inside dir.
func (t toolchain) run(ctx context.Context, r recipe, dir string, args []string) error {
	cmd := t.command(ctx, args...)
	cmd.Dir = dir
	// A killed compiler cannot remove its temporary files; here they go with dir.
	cmd.Env = append(cmd.Env, "TMPDIR="+dir)
	out, err := cmd.CombinedOutput()
	switch {
	case err == nil, errors.Is(err, exec.ErrWaitDelay):
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case cmd.Process == nil:
		return noCompiler(err)
	default:
		return fmt.Errorf("jit: compile %s: %s: %w%s", r.name, t.path, err, firstLines(string(out)))
	}
}

// firstLines returns the start of a compiler's output, each line after a newline.
func firstLines(out string) string {
	const maxLines, maxLineBytes = 20, 400
	var b strings.Builder
	n := 0
	for line := range strings.Lines(out) {
		if n++; n > maxLines {
			return b.String() + "\n..."
		}
		line = strings.TrimRight(line, "\n")
		if len(line) > maxLineBytes {
			line = strings.ToValidUTF8(line[:maxLineBytes], "") + "..."
		}
		b.WriteString("\n" + line)
	}
	return b.String()
}
